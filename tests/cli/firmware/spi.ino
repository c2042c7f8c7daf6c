// Drives a BCT72328 by the SPI library, with CE on pin 10: shows 12.34, and reports its keys.
#include <SPI.h>

#ifndef RATE
#define RATE 500000
#endif

static void exchange(uint8_t command, uint8_t *bytes, uint8_t count) {
  SPI.beginTransaction(SPISettings(RATE, LSBFIRST, SPI_MODE3));
  digitalWrite(10, LOW);
  SPI.transfer(command);
  delayMicroseconds(3);
  SPI.transfer(bytes, count);
  digitalWrite(10, HIGH);
  SPI.endTransaction();
}

void setup() {
  uint8_t ram[14] = {0x06, 0, 0xDB, 0, 0x4F, 0, 0x66};

  Serial.begin(115200);
  SPI.begin();
  pinMode(10, OUTPUT);
  exchange(0x02, NULL, 0);
  exchange(0x60, NULL, 0);
  exchange(0xC0, ram, sizeof ram);
  exchange(0x8C, NULL, 0);
}

void loop() {
  static uint8_t last;
  uint8_t keys[3] = {0xFF, 0xFF, 0xFF};

  exchange(0x62, keys, sizeof keys);
  if (keys[1] != last) Serial.println(last = keys[1], HEX);
  delay(20);
}
