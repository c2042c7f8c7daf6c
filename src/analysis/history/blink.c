#include "src/analysis/history/blink.h"

#include <string.h>

#define PHASE_MIN_NS 40e6
#define PHASE_MAX_NS 1.6e9
#define DOT_BIT 0x80

void
seg_blinker_init(SegBlinker *blinker, const SegDecoderConfig *config)
{
    *blinker = (SegBlinker){.chip = config->chip, .tick_ns = seg_tick_ns(&config->timebase)};
}

/* A colon, a sign or an icon that flashes leaves the number as good as it was. */
static bool
is_digit(uint8_t pattern)
{
    return __builtin_popcount(pattern & ~DOT_BIT) >= 2;
}

typedef struct {
    SegCells wiped;
    SegCells relit;
    bool others; /* a digit became another */
} Step;

static Step
compare(const SegRam *before, const SegRam *after)
{
    Step step = {0};

    for (uint32_t cell = 0; cell < MIN(before->size, after->size); cell++) {
        const uint8_t was = before->cell[cell] & ~DOT_BIT;
        const uint8_t is = after->cell[cell] & ~DOT_BIT;
        if (is == 0 && is_digit(was))
            seg_cells_set(&step.wiped, cell);
        else if (was == 0 && is_digit(is))
            seg_cells_set(&step.relit, cell);
        else
            step.others |= was != is && is_digit(was | is);
    }
    return step;
}

static void
follow(SegBlinker *blinker, const Step *step, double stood_ns)
{
    const bool wipes = seg_cells_first(&step->wiped) >= 0;
    const bool relights = seg_cells_first(&step->relit) >= 0;
    const bool was_flashing = seg_cells_first(&blinker->flashing) >= 0;
    const bool in_time = stood_ns <= PHASE_MAX_NS && (was_flashing || stood_ns >= PHASE_MIN_NS);

    if (in_time && relights && !wipes && (was_flashing || !step->others) &&
        seg_cells_overlap(&step->relit, &blinker->wiped))
        blinker->flashing = step->relit;
    else if (in_time && wipes && !relights && seg_cells_overlap(&step->wiped, &blinker->flashing))
        blinker->flashing = step->wiped;
    else if (!in_time || wipes || relights || step->others)
        blinker->flashing = (SegCells){0};
    if (wipes || relights || step->others)
        blinker->wiped = relights || (step->others && !was_flashing) ? (SegCells){0} : step->wiped;
}

void
seg_blinker_mark(SegBlinker *blinker, SegReading *reading)
{
    const SegState *state = reading->state;

    if (reading->pressed == 0 && reading->released == 0) {
        SegRam shown;
        seg_state_patterns(blinker->chip, state, &shown);
        if (seg_state_lit(blinker->chip, state, NULL) == 0)
            memset(shown.cell, 0, sizeof shown.cell);

        const Step step = compare(&blinker->shown, &shown);
        follow(blinker, &step, ((double)reading->time - (double)blinker->since) * blinker->tick_ns);
        blinker->shown = shown;
        blinker->since = reading->time;
    }
    reading->flashing = blinker->flashing;
    if (state->setting[SEG_SET_BLINK] > 0)
        memset(&reading->flashing, 0xFF, sizeof reading->flashing);
    reading->blinking = seg_cells_first(&reading->flashing) >= 0;
}
