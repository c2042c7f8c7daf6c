// Drives a TM1638 by shiftOut and shiftIn, whose clock rests low: shows 1, or 2 after a key.
enum { STB = 7, DIO = 8, CLK = 9 };

static void begin(uint8_t command) {
  digitalWrite(STB, LOW);
  shiftOut(DIO, CLK, LSBFIRST, command);
}

static void end() { digitalWrite(STB, HIGH); }

void setup() {
  end();
  pinMode(STB, OUTPUT);
  pinMode(DIO, OUTPUT);
  pinMode(CLK, OUTPUT);
  begin(0x8F);
  end();
}

void loop() {
  static uint8_t keys;

  begin(0x40);
  end();
  begin(0xC0);
  for (uint8_t cell = 0; cell < 16; cell++)
    shiftOut(DIO, CLK, LSBFIRST, cell > 0 ? 0 : keys ? 0x5B : 0x06);
  end();
  begin(0x42);
  pinMode(DIO, INPUT);
  for (uint8_t i = 0; i < 4; i++) keys |= shiftIn(DIO, CLK, LSBFIRST);
  pinMode(DIO, OUTPUT);
  end();
  delay(20);
}
