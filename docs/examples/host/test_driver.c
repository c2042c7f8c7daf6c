/*
 * Tests driver.c against the chip's model. On failure it leaves the traffic in failed.vcd.
 *
 *     cc test_driver.c driver.c $(pkg-config --cflags --libs segscope) -o test_driver
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <segscope.h>

#include "driver.h"

static SegscopeCapture *chip;
static int failures;

void
board_select(bool selected)
{
    segscope_set_pin(chip, SEGSCOPE_STB, selected ? SEGSCOPE_LOW : SEGSCOPE_HIGH);
}

void
board_clock(bool high)
{
    segscope_set_pin(chip, SEGSCOPE_CLK, high ? SEGSCOPE_HIGH : SEGSCOPE_LOW);
}

void
board_data(bool high)
{
    segscope_set_pin(chip, SEGSCOPE_DIO, high ? SEGSCOPE_HIGH : SEGSCOPE_LOW);
}

bool
board_read(void)
{
    return segscope_get_pin(chip, SEGSCOPE_DOUT);
}

void
board_delay_us(uint32_t us)
{
    segscope_wait(chip, (int64_t)us * 1000);
}

static void
check(bool passed, const char *what)
{
    if (!passed) {
        printf("FAILED: %s\n", what);
        failures++;
    }
}

int
main(void)
{
    char *error;

    chip = segscope_simulate("bct72328", NULL, &error);
    if (!chip) {
        puts(error);
        free(error);
        return 2;
    }

    display_show(1234);
    check(strcmp(segscope_text(chip), "12.34   ") == 0, "it reads 12.34");
    check(segscope_is_lit(chip) == 1, "it is lit");

    segscope_press(chip, "KS6/K1", true);
    board_delay_us(10000); /* a key scan takes 8 ms */
    check(display_keys() == 1U << 10, "the driver sees KS6/K1");

    const SegscopeFinding *found;
    for (size_t i = 0; (found = segscope_finding(chip, i)); i++)
        check(segscope_finding_severity(found) == SEGSCOPE_NOTE, segscope_finding_message(found));
    if (failures > 0 && (found = segscope_cause(chip, 0)))
        printf("Try: %s\n", segscope_finding_advice(found));
    if (failures > 0 && !segscope_save(chip, "failed.vcd"))
        puts(segscope_error(chip));
    segscope_close(chip);
    return failures > 0;
}
