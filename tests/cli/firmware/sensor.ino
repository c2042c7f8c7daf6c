// Reads a thermometer at 48, and writes 12 once to an HT16K33 at 71.
#include <Wire.h>

static void send(uint8_t address, const uint8_t *bytes, uint8_t count) {
  Wire.beginTransmission(address);
  Wire.write(bytes, count);
  Wire.endTransmission();
}

void setup() {
  const uint8_t zero = 0, wake = 0x21, on = 0x81, ram[17] = {0, 0x06, 0, 0x5B};

  Wire.begin();
  delay(10);
  send(0x48, &zero, 1);
  Wire.requestFrom(0x48, 2);
  send(0x71, &wake, 1);
  send(0x71, ram, sizeof ram);
  send(0x71, &on, 1);
}

void loop() {}
