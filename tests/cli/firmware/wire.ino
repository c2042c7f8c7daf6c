// Scans the bus for an HT16K33, shows 12.34, and reports its keys.
#include <Wire.h>

#ifndef RATE
#define RATE 100000
#endif

static uint8_t address;

static void command(uint8_t byte) {
  Wire.beginTransmission(address);
  Wire.write(byte);
  Wire.endTransmission();
}

void setup() {
  Serial.begin(115200);
  while (!Serial) {}
  Wire.begin();
  Wire.setClock(RATE);
  for (uint8_t tried = 0x70; tried < 0x7A; tried++) {
    Wire.beginTransmission(tried);
    uint8_t result = Wire.endTransmission();
    Serial.print(result);
    if (result == 0 && address == 0) address = tried;
  }
  Serial.println();
  if (address == 0) address = 0x70;

  const uint8_t ram[17] = {0, 0x06, 0, 0xDB, 0, 0x4F, 0, 0x66};
  command(0x21);
  Wire.beginTransmission(address);
  Wire.write(ram, sizeof ram);
  Wire.endTransmission();
  command(0xE7);
  command(0x81);
}

void loop() {
  static uint8_t last;

  Wire.beginTransmission(address);
  Wire.write(0x40);
  Wire.endTransmission(false);
  if (Wire.requestFrom(address, (uint8_t)6) == 6) {
    uint8_t keys = Wire.read();
    if (keys != last) Serial.println(last = keys, HEX);
  }
  delay(20);
}
