#include "src/search/bare.h"

#include <math.h>

#define FRAMING_BITS 24.0 /* if every clock falls into a whole byte of a frame */

/* Of two data lines, the controller's is the one whose frames begin in more ways. */
static double
command_bits(const SegFraming *framing)
{
    const SegByte *bytes = (const SegByte *)framing->bytes[0]->data;
    bool seen[256] = {[0x00] = true, [0xFF] = true};
    uint32_t kinds = 0;

    for (uint32_t i = 0; i < framing->frames->len; i++) {
        const uint32_t count = g_array_index(framing->frames, SegFrame, i).count;

        if (count == 0)
            continue;
        kinds += !seen[bytes->value];
        seen[bytes->value] = true;
        bytes += count;
    }
    return log2(1 + MIN(kinds, 15));
}

static double
framing_bits(const SegFraming *framing, const SegWiring *wiring)
{
    const uint32_t per_byte = wiring->lines == 2 ? 9 : 8;
    const double framed = 2.0 * per_byte * framing->bytes[0]->len / wiring->clock->line.count;
    const double whole =
        1 - (framing->ragged / 2.0 + framing->fragments) / (framing->whole + framing->fragments);

    /* Other devices may have the clock for most of the time. */
    return FRAMING_BITS * whole * sqrt(MIN(framed, 1)) + log2(MIN(framing->bytes[0]->len, 64)) -
           FRAMING_BITS / 2;
}

static void
try_polarity(SegExplainer *explainer, const SegWiring *wiring, const SegStrand *strand,
             bool select_high)
{
    const SegChip *chip = explainer->clues->chip;
    const SegMends mends = {.inverted = select_high ? 1U << SEG_ROLE_STB : 0};
    SegExplanation found = {{chip, wiring->pins}, .wiring = wiring};
    g_auto(SegView) view;

    seg_view_init(&view, strand, wiring->lines, &mends, UINT32_MAX);

    const SegFraming *framing = seg_view_frame(&view, chip, chip->bus.ninth);
    if (framing->whole == 0)
        return;
    found.order = explainer->explanations->len;
    found.fit.frames = framing->whole;
    found.fit.bytes = framing->bytes[0]->len;
    found.fit.acks_low = framing->whole - framing->unanswered_frames;
    found.fit.acks_high = framing->unanswered_frames;
    found.candidate.mends.inverted = select_high ? seg_pin_mask(&wiring->pins, SEG_ROLE_STB) : 0;
    found.candidate.score = framing_bits(framing, wiring) + command_bits(framing) - 2 * select_high;
    for (uint32_t role = 0; role < wiring->lines; role++) {
        if (!seg_clues_allow(explainer->clues, (SegRole)role, (uint32_t)wiring->pins.channel[role],
                             false))
            return;
        if (explainer->clues->named.channel[role] == wiring->pins.channel[role])
            found.candidate.score += 4;
    }
    g_array_append_val(explainer->explanations, found);
}

void
seg_explain_bare(SegExplainer *explainer, const SegWiring *wiring)
{
    SegStrand strand;

    if (wiring->dead_strobe)
        return;
    seg_strand_init(&strand, explainer->window, wiring);
    try_polarity(explainer, wiring, &strand, false);
    if (wiring->lines == 3)
        try_polarity(explainer, wiring, &strand, true);
    g_array_unref(strand.edges);
}
