#include "decoders/bus/steps.h"

void
seg_steps_add(GArray *steps, SegRole line, bool level, SegTicks hold)
{
    const SegPinStep step = {.hold = hold, .line = line, .level = level};

    g_array_append_val(steps, step);
}

void
seg_steps_add_clock(GArray *steps, const SegPace *pace, bool level, bool released, SegTicks high)
{
    seg_steps_add(steps, SEG_ROLE_CLK, false, pace->hold);
    seg_steps_add(steps, SEG_ROLE_DIO, level, pace->setup);
    g_array_index(steps, SegPinStep, steps->len - 1).released = released;
    seg_steps_add(steps, SEG_ROLE_CLK, true, high);
}
