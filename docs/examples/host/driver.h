/* A portable driver for a BCT72328. The board, or the test, supplies the board_ functions. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

void board_select(bool selected);
void board_clock(bool high);
void board_data(bool high);
bool board_read(void);
void board_delay_us(uint32_t us);

void display_show(uint16_t hundredths);
/* Bit 0 is KS1/K1, bit 1 KS1/K2, and so on. */
uint32_t display_keys(void);
