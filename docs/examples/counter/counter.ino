// Counts presses of the key SG1/K1 on a TM1637 display. CLK is pin 2, and DIO pin 3.
const uint8_t CLK = 2, DIO = 3;
const uint8_t FONT[] = {0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f};
const uint8_t KEY = 0xf7;

// The module has pull-ups, so a line is either pulled low or let go.
void set(uint8_t pin, bool high) {
  pinMode(pin, high ? INPUT : OUTPUT);
  delayMicroseconds(5);
}

// Sends a byte, or with 0xff reads one, and then clocks the acknowledgement.
uint8_t exchange(uint8_t out) {
  uint8_t in = 0;
  for (uint8_t bit = 0; bit < 9; bit++) {
    set(CLK, LOW);
    set(DIO, bit == 8 || bitRead(out, bit));
    set(CLK, HIGH);
    in |= digitalRead(DIO) << bit;
  }
  return in;
}

uint8_t frame(uint8_t command, const uint8_t *data, uint8_t count) {
  set(DIO, LOW);
  uint8_t last = exchange(command);
  for (uint8_t i = 0; i < count; i++) last = exchange(data[i]);
  set(CLK, LOW);
  set(DIO, LOW);
  set(CLK, HIGH);
  set(DIO, HIGH);
  return last;
}

void show(uint8_t number) {
  const uint8_t digits[6] = {0, 0, FONT[number / 10 % 10], FONT[number % 10]};
  frame(0x40, NULL, 0);
  frame(0xc0, digits, sizeof digits);
  frame(0x8f, NULL, 0);  // display on
}

void setup() {
  Serial.begin(9600);
  show(0);
}

void loop() {
  static uint8_t count, before;
  const uint8_t released = 0xff;
  const uint8_t key = frame(0x42, &released, 1);

  if (key == KEY && before != KEY) {
    show(++count);
    Serial.println(count);
  }
  before = key;
  delay(20);
}
