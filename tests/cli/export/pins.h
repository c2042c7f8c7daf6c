/* The interface of exported C, as docs/replay.md gives it. */
#pragma once

#include <stdint.h>

void segscope_pin_write(uint8_t pin, uint8_t level);
void segscope_pin_release(uint8_t pin);
uint8_t segscope_pin_read(uint8_t pin);
void segscope_delay_ns(uint32_t ns);
uint32_t segscope_play(void);
