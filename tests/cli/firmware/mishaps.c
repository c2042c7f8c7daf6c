/* Says hello, and after 10 ms does what -DNAME picks. */
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <util/delay.h>

#include "serial.h"

static uint8_t EEMEM stored = 0x5A;

#ifdef RECURSES
static void __attribute__((noinline)) recurse(volatile uint8_t depth)
{
    if (depth != 1)
        recurse(depth + 2);
    PORTB = depth;
}
#endif

EMPTY_INTERRUPT(TIMER1_OVF_vect)

int
main(void)
{
    MCUSR = 0;
    WDTCSR = 1 << WDCE | 1 << WDE;
    WDTCSR = 0;
    say("hello\x1b[2J", (uint8_t[]){eeprom_read_byte(&stored)}, 1);
    _delay_ms(10);
#if defined WRITES_WILD
    *(volatile uint8_t *)0xF000 = 1;
#elif defined JUMPS_WILD
    ((void (*)(void))0x3000)();
#elif defined BAD_OPCODE
    __asm__(".word 0x0001");
#elif defined RECURSES
    recurse(0);
#elif defined WATCHDOG
    DDRB = 1;
    WDTCSR = 1 << WDE; /* 16 ms */
#elif defined TOGGLES
    DDRB = 1;
    for (uint8_t i = 0; i < 4; i++)
        PINB |= 1;
#elif defined SLEEPS_IN_PWM
    DDRB = 1 << PB1;
    OCR1A = 64;
    TCCR1A = 1 << COM1A1 | 1 << WGM10;
    TCCR1B = 1 << WGM12 | 1 << CS11 | 1 << CS10;
    TIMSK1 = 1 << TOIE1;
    sei();
    for (;;)
        sleep_mode();
#endif
    for (;;)
        continue;
}
