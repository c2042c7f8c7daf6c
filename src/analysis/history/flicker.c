/*
 * A value that dithers also takes segments to and fro, and so does a deliberate blink. Flicker is
 * brief, comes with every refresh, and happens while no digit is being redrawn.
 */
#include "src/analysis/history/flicker.h"

#include <string.h>

#include "decoders/chips/family.h"

#define DOT_BIT 0x80
#define SEEN_NS 3e6        /* about one scan of a multiplexed LED display */
#define SEEN_LCD_NS 5e6    /* liquid crystal is slower */
#define SEEN_RESET_NS 20e6 /* a set-up that is sent again darkens some chips for a moment */
#define DIMMING_SHARE 0.15
#define BLINK_NS 45e6 /* an even blink is no faster than this */
#define WINK_NS 95e6  /* nor is a deliberate gap in a longer showing shorter */
#define WRITES_IN_LOOP 4
#define PROOF 12

void
seg_flicker_init(SegFlicker *flicker, const SegDecoderConfig *config)
{
    memset(flicker, 0, sizeof *flicker);
    flicker->chip = config->chip;
    flicker->tick_ns = seg_tick_ns(&config->timebase);
    flicker->display.cell = -1;
    for (int32_t cell = 0; cell < SEG_RAM_MAX; cell++)
        flicker->cells[cell].cell = flicker->dots[cell].cell = cell;
}

/* How long the value before this one stood. */
static double
former_ns(const SegFlicker *flicker, const SegLane *lane)
{
    return seg_ns_between(flicker->tick_ns, lane->former_since, lane->since);
}

static bool
is_seen(const SegFlicker *flicker, const SegLane *lane, double blip_ns)
{
    const bool dark = lane->direction < 0;
    const bool resets = lane->cell < 0 && flicker->chip->lcd;
    const double least_ns = resets ? SEEN_RESET_NS : flicker->chip->lcd ? SEEN_LCD_NS : SEEN_NS;

    /* However short a flash is, segments that were meant to be lit are dimmed to it. */
    if (dark && blip_ns < least_ns &&
        blip_ns < (resets ? 2 : 1) * DIMMING_SHARE * (blip_ns + former_ns(flicker, lane)))
        return false;
    return blip_ns < BLINK_NS ||
           (dark && blip_ns < WINK_NS && 2 * blip_ns <= former_ns(flicker, lane));
}

/* How much one blip counts towards PROOF. `low` and `high` are the cell's two states. */
static uint32_t
weigh(const SegFlicker *flicker, const SegLane *lane, double blip_ns, uint8_t low, uint8_t high)
{
    const double period_ns = blip_ns + former_ns(flicker, lane);
    const bool regular =
        period_ns < 1.5 * lane->last_period_ns && lane->last_period_ns < 1.5 * period_ns;
    const bool lopsided = 3.5 * blip_ns < former_ns(flicker, lane);
    const bool alone = flicker->redraws == lane->redraws;

    if (low != 0)
        return regular && lopsided ? 2 : 0;
    if (alone && (high & (high - 1)) != 0)
        return 4;
    if (alone && lopsided && (regular || high == DOT_BIT))
        return 3;
    if (regular && (lopsided || (alone && high == DOT_BIT)))
        return 2;
    return regular && alone;
}

/* One write, as the lanes see it. */
typedef struct {
    SegTicks time;
    uint64_t number;
    bool counts; /* it can end a blip */
} Write;

/* The cell is about to leave its value for `next`, which undoes its last change. */
static void
note_return(SegFlicker *flicker, SegLane *lane, uint8_t next, const Write *write)
{
    const double blip_ns = seg_ns_between(flicker->tick_ns, lane->since, write->time);
    const uint64_t writes = write->number - lane->blip_write;
    const bool dark = lane->direction < 0;
    const uint8_t low = dark ? lane->value : next;
    const uint8_t high = dark ? next : lane->value;

    if (blip_ns > 1.25 * former_ns(flicker, lane) || writes < 2 ||
        !is_seen(flicker, lane, blip_ns) || (next != lane->former && low != 0))
        return;

    const uint32_t weight = weigh(flicker, lane, blip_ns, low, high);
    SegBlips *run = &lane->run;
    if (writes > WRITES_IN_LOOP || run->count == 0 || weight == 0)
        *run = (SegBlips){.first = lane->since, .bits = low ^ high, .whole = low == 0};
    run->darks += dark;
    lane->blip_write = write->number;
    lane->last_period_ns = blip_ns + former_ns(flicker, lane);
    run->weight = MIN(run->weight + weight, PROOF);
    run->blip_ns += blip_ns;
    /* The first period may begin with the start-up. */
    run->period_ns += run->count++ > 0 ? lane->last_period_ns : 0;
    if (run->weight == PROOF && run->count > flicker->worst.count) {
        flicker->worst = *run;
        flicker->worst_cell = lane->cell;
    }
}

static int8_t
direction_of(uint8_t from, uint8_t to)
{
    return (int8_t)(((from & ~to) == 0) - ((to & ~from) == 0));
}

static inline void
change(SegFlicker *flicker, SegLane *lane, uint8_t next, const Write *write)
{
    const int8_t direction = direction_of(lane->value, next);

    /* Only a way through blank may lead to another value than the former one. */
    if (G_UNLIKELY(next == lane->former || lane->value == 0 || next == 0) && write->counts &&
        direction * lane->direction < 0)
        note_return(flicker, lane, next, write);
    lane->former = lane->value;
    lane->former_since = lane->since;
    lane->value = next;
    lane->direction = direction;
    lane->since = write->time;
    lane->redraws = flicker->redraws;
}

static void
follow_cells(SegFlicker *flicker, const SegState *state, const Write *write)
{
    SegRam scratch;
    const SegRam *patterns = seg_patterns_of(flicker->chip, state, &scratch);
    bool redrawn = false;

    for (uint32_t cell = 0; cell < patterns->size && !redrawn; cell++) {
        const uint8_t was = flicker->cells[cell].value;
        const uint8_t is = patterns->cell[cell] & ~DOT_BIT;
        redrawn = was != 0 && is != 0 && was != is;
    }
    flicker->redraws += redrawn;
    for (uint32_t cell = 0; cell < patterns->size; cell++) {
        const uint8_t digit = patterns->cell[cell] & ~DOT_BIT;
        const uint8_t dot = patterns->cell[cell] & DOT_BIT;
        if (flicker->cells[cell].value != digit)
            change(flicker, &flicker->cells[cell], digit, write);
        if (flicker->dots[cell].value != dot)
            change(flicker, &flicker->dots[cell], dot, write);
    }
}

/* Switching off and on is how some drivers dim or blink. Around a write, it only flickers. */
static void
follow_switch(SegFlicker *flicker, const SegState *state, SegTicks time)
{
    SegLane *display = &flicker->display;
    const uint8_t value = seg_state_lit(flicker->chip, state, NULL) != 0 ? 0xFF : 0;

    if (value == display->value)
        return;
    display->redraws = flicker->redraws;
    change(flicker, display, value,
           &(Write){time, flicker->switchings, value != 0 && flicker->written_in_dark});
    flicker->written_in_dark = false;
}

void
seg_flicker_frame(SegFlicker *flicker, const SegFrameReport *report, const SegUpdate *update,
                  uint64_t rounds)
{
    flicker->switchings += (report->effect.settings & SEG_BIT(SEG_SET_DISPLAY)) != 0;
    if (update->changes)
        follow_switch(flicker, report->after, update->end);
    if (!(report->effect.did & SEG_DID_WRITE))
        return;

    const bool lit = flicker->display.value != 0;
    flicker->written_in_dark |= !lit;
    if (update->changes)
        follow_cells(flicker, report->after, &(Write){update->end, rounds, lit});
}

/* The start-up can open a run with a blip of the other kind. */
static bool
are_dark(const SegBlips *blips)
{
    return 2 * blips->darks > blips->count;
}

static char *
what_flickers(const SegFlicker *flicker)
{
    const SegBlips *blips = &flicker->worst;

    if (flicker->worst_cell < 0)
        return g_strdup("the display is switched off around each write");
    if (blips->whole && __builtin_popcount(blips->bits) > 1)
        return g_strdup(are_dark(blips) ? "each refresh clears the digits before it draws them"
                                        : "each refresh draws the digits and then clears them");
    return g_strdup_printf("each refresh %s %s in RAM cell %02X and %s again",
                           are_dark(blips) ? "wipes" : "sets",
                           blips->bits == DOT_BIT                 ? "the dot or colon"
                           : __builtin_popcount(blips->bits) == 1 ? "a segment"
                                                                  : "a group of segments",
                           flicker->worst_cell, are_dark(blips) ? "sets it" : "wipes it");
}

void
seg_flicker_judge(const SegFlicker *flicker, SegDecoder *decoder)
{
    const SegBlips *blips = &flicker->worst;

    if (blips->count == 0)
        return;

    const double blip_ns = blips->blip_ns / (double)blips->count;
    const double period_ns = blips->period_ns / (double)(blips->count - 1);
    const SegEvent event = {SEG_RULE_FLICKER, SEG_SEVERITY_WARNING, blips->first, blips->first,
                            .measured_ns = blip_ns};
    g_autofree char *what = what_flickers(flicker);
    g_autofree char *text =
        g_strdup_printf("%s: %s for %s in every %s (%.3g Hz), %" G_GUINT64_FORMAT " times in a row",
                        what, are_dark(blips) ? "dark" : "lit", seg_label_duration(blip_ns).text,
                        seg_label_duration(period_ns).text, 1e9 / period_ns, blips->count);
    seg_decoder_raise(decoder, &event, text);
}
