/* Polls the TWI, and reports each status: to an HT16K33 at 70, and to nobody at 71. */
#include "serial.h"

static uint8_t statuses[16];
static uint8_t count;

static void
step(uint8_t control)
{
    TWCR = control | 1 << TWINT | 1 << TWEN;
    loop_until_bit_is_set(TWCR, TWINT);
    statuses[count++] = TWSR & 0xF8;
}

static void
send(uint8_t byte)
{
    TWDR = byte;
    step(0);
}

static void
stop(void)
{
    TWCR = 1 << TWINT | 1 << TWEN | 1 << TWSTO;
    loop_until_bit_is_clear(TWCR, TWSTO);
    say("status", statuses, count);
    count = 0;
}

int
main(void)
{
    uint8_t ram[2];

    TWBR = 18;
    TWSR = 1; /* 16 + 2 × 18 × 4 cycles: 100 kHz */
    step(1 << TWSTA);
    send(0xE0);
    send(0x00);
    send(0x5B);
    step(1 << TWSTA);
    send(0xE0);
    send(0x00);
    step(1 << TWSTA);
    send(0xE1);
    step(1 << TWEA);
    ram[0] = TWDR;
    step(0);
    ram[1] = TWDR;
    stop();
    say("ram", ram, 2);

    step(1 << TWSTA);
    send(0xE2);
    send(0x00);
    step(1 << TWSTA);
    send(0xE3);
    stop();
    return 0;
}
