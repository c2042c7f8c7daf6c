#include "driver.h"

enum { MODE = 0x02, WRITE = 0x60, READ_KEYS = 0x62, ADDRESS = 0xc0, DISPLAY_ON = 0x8c };
enum { HALF_CLOCK_US = 1, RAM_BYTES = 14, DOT = 0x80 };

static uint8_t
exchange(uint8_t out)
{
    uint8_t in = 0;

    for (int bit = 0; bit < 8; bit++) {
        board_clock(false);
        board_data(out >> bit & 1);
        board_delay_us(HALF_CLOCK_US);
        board_clock(true);
        in |= (uint8_t)(board_read() << bit);
        board_delay_us(HALF_CLOCK_US);
    }
    return in;
}

static void
transfer(uint8_t command, uint8_t *bytes, int count)
{
    board_select(true);
    board_delay_us(1);
    exchange(command);
    for (int i = 0; i < count; i++)
        bytes[i] = exchange(bytes[i]);
    board_select(false);
    board_delay_us(1);
}

void
display_show(uint16_t hundredths)
{
    static const uint8_t font[] = {0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f};
    uint8_t ram[RAM_BYTES] = {0};

    for (int cell = 6; cell >= 0; cell -= 2, hundredths /= 10)
        ram[cell] = font[hundredths % 10];
    ram[2] |= DOT;
    transfer(MODE, ram, 0);
    transfer(WRITE, ram, 0);
    transfer(ADDRESS, ram, RAM_BYTES);
    transfer(DISPLAY_ON, ram, 0);
}

uint32_t
display_keys(void)
{
    uint8_t keys[3] = {0};

    transfer(READ_KEYS, keys, 3);
    return keys[0] | (uint32_t)keys[1] << 8 | (uint32_t)keys[2] << 16;
}
