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

static bool
is_seen(const SegFlicker *flicker, const SegLane *lane, double blip_ns)
{
    const bool dark = lane->direction < 0;
    const bool resets = lane->cell < 0 && flicker->chip->lcd;
    const double least_ns = resets ? SEEN_RESET_NS : flicker->chip->lcd ? SEEN_LCD_NS : SEEN_NS;

    if (blip_ns < least_ns &&
        blip_ns < (resets ? 2 : 1) * DIMMING_SHARE * (blip_ns + lane->former_ns))
        return false;
    return blip_ns < BLINK_NS || (dark && blip_ns < WINK_NS && 2 * blip_ns <= lane->former_ns);
}

/* How much one blip counts towards PROOF. `low` and `high` are the cell's two states. */
static uint32_t
weigh(const SegFlicker *flicker, const SegLane *lane, double blip_ns, uint8_t low, uint8_t high)
{
    const double period_ns = blip_ns + lane->former_ns;
    const bool regular =
        period_ns < 1.5 * lane->last_period_ns && lane->last_period_ns < 1.5 * period_ns;
    const bool lopsided = 3.5 * blip_ns < lane->former_ns;
    const bool alone = flicker->redraws == lane->redraws;

    if (low != 0)
        return regular && lopsided ? 2 : 0;
    if (alone && __builtin_popcount(high) >= 2)
        return 4;
    if (alone && lopsided && (regular || high == DOT_BIT))
        return 3;
    if (regular && (lopsided || (alone && high == DOT_BIT)))
        return 2;
    return regular && alone;
}

/* The cell is about to leave its value for `next`, which undoes its last change. */
static void
note_return(SegFlicker *flicker, SegLane *lane, uint8_t next, double blip_ns)
{
    const bool dark = lane->direction < 0;
    const uint8_t low = dark ? lane->value : next;
    const uint8_t high = dark ? next : lane->value;

    if (blip_ns > 1.25 * lane->former_ns || lane->writes < 2 || !is_seen(flicker, lane, blip_ns) ||
        (next != lane->former && low != 0))
        return;

    const uint32_t weight = weigh(flicker, lane, blip_ns, low, high);
    SegBlips *run = &lane->run;
    if (lane->writes > WRITES_IN_LOOP || run->count == 0 || weight == 0)
        *run =
            (SegBlips){.first = lane->since, .dark = dark, .bits = low ^ high, .whole = low == 0};
    lane->writes = 0;
    lane->last_period_ns = blip_ns + lane->former_ns;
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

static void
change(SegFlicker *flicker, SegLane *lane, uint8_t next, SegTicks time, bool counts)
{
    const int8_t direction = direction_of(lane->value, next);
    const double stood_ns = ((double)time - (double)lane->since) * flicker->tick_ns;

    if (counts && direction * lane->direction < 0)
        note_return(flicker, lane, next, stood_ns);
    lane->former = lane->value;
    lane->former_ns = stood_ns;
    lane->value = next;
    lane->direction = direction;
    lane->since = time;
    lane->redraws = flicker->redraws;
}

static void
follow_lanes(SegFlicker *flicker, SegLane *lanes, uint8_t mask, const SegRam *patterns,
             const SegUpdate *update)
{
    for (uint32_t cell = 0; cell < patterns->size; cell++) {
        const uint8_t value = patterns->cell[cell] & mask;
        lanes[cell].writes += seg_cells_have(&update->written, cell);
        if (lanes[cell].value != value)
            change(flicker, &lanes[cell], value, update->end, flicker->display.value != 0);
    }
}

static void
follow_cells(SegFlicker *flicker, const SegState *state, const SegUpdate *update)
{
    SegRam scratch;
    const SegRam *patterns = seg_patterns_of(flicker->chip, state, &scratch);
    bool redrawn = false;

    for (uint32_t cell = 0; cell < patterns->size && update->changes && !redrawn; cell++) {
        const uint8_t was = flicker->cells[cell].value;
        const uint8_t is = patterns->cell[cell] & ~DOT_BIT;
        redrawn = was != 0 && is != 0 && was != is;
    }
    flicker->redraws += redrawn;
    follow_lanes(flicker, flicker->cells, (uint8_t)~DOT_BIT, patterns, update);
    follow_lanes(flicker, flicker->dots, DOT_BIT, patterns, update);
}

/* Switching off and on is how some drivers dim or blink. Around a write, it only flickers. */
void
seg_flicker_frame(SegFlicker *flicker, const SegFrameReport *report, const SegUpdate *update)
{
    SegLane *display = &flicker->display;

    if (report->effect.settings & SEG_BIT(SEG_SET_DISPLAY))
        display->writes++;
    if (update->changes || display->since == 0) {
        const uint8_t value = seg_state_lit(flicker->chip, report->after, NULL) != 0 ? 0xFF : 0;
        if (value != display->value) {
            display->redraws = flicker->redraws;
            change(flicker, display, value, update->end, value != 0 && flicker->written_in_dark);
            flicker->written_in_dark = false;
        }
    }
    if (report->effect.did & SEG_DID_WRITE) {
        flicker->written_in_dark |= display->value == 0;
        follow_cells(flicker, report->after, update);
    }
}

static char *
what_flickers(const SegFlicker *flicker)
{
    const SegBlips *blips = &flicker->worst;

    if (flicker->worst_cell < 0)
        return g_strdup("the display is switched off around each write");
    if (blips->whole && __builtin_popcount(blips->bits) > 1)
        return g_strdup(blips->dark ? "each refresh clears the digits before it draws them"
                                    : "each refresh draws the digits and then clears them");
    return g_strdup_printf("each refresh %s %s in RAM cell %02X and %s again",
                           blips->dark ? "wipes" : "sets",
                           blips->bits == DOT_BIT                 ? "the dot or colon"
                           : __builtin_popcount(blips->bits) == 1 ? "a segment"
                                                                  : "a group of segments",
                           flicker->worst_cell, blips->dark ? "sets it" : "wipes it");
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
                        what, blips->dark ? "dark" : "lit", seg_label_duration(blip_ns).text,
                        seg_label_duration(period_ns).text, 1e9 / period_ns, blips->count);
    seg_decoder_raise(decoder, &event, text);
}
