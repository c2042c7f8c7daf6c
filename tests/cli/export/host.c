/* Runs exported C in no time at all, printing "NANOSECONDS PIN LEVEL" for each change. */
#include <stdio.h>

#include "pins.h"

static unsigned long long now_ns;

void
segscope_pin_write(uint8_t pin, uint8_t level)
{
    printf("%llu %d %d\n", now_ns, pin, level);
}

void
segscope_pin_release(uint8_t pin)
{
    segscope_pin_write(pin, 1);
}

uint8_t
segscope_pin_read(uint8_t pin)
{
    (void)pin;
    return 1;
}

void
segscope_delay_ns(uint32_t ns)
{
    now_ns += ns;
}

int
main(void)
{
    segscope_play();
    return 0;
}
