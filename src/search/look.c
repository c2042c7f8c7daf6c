#include "src/search/look.h"

#include "src/search/bare.h"
#include "src/search/guess.h"
#include "src/search/rank.h"
#include "src/search/shift/find.h"
#include "src/search/suspect.h"

#define WIRINGS_MAX 64U
#define DEFECT_WIRINGS_MAX 12U
#define FURTHER_IN_STEP 0.55
#define TAIL_EDGES 1024U
#define LIKELY_WIRINGS 4U
#define UNLIKELY_EDGES 1500U
/* A shift register takes any word, so it never explains as much as a chip's commands can. */
#define SCANNED_BITS_MAX 12.0
#define STATIC_BITS_MAX 0.25

typedef SegBeat (*BeatFunc)(const SegLine *line, const SegScale *scale);

/* A clock's data moves in its bursts and keeps to one phase, and its strobe frames all of it. */
static double
promise(const SegWiring *wiring)
{
    const SegPartner *partners = wiring->clock->partners;
    const SegRelation *data = &partners[wiring->pins.channel[SEG_ROLE_DIO]].relation;
    const double share = 0.5 + 0.5 * data->inside / MAX(data->edges, 1);
    const double promise = wiring->regularity * wiring->clock->beat.in_step * share;

    if (wiring->lines == 2)
        return promise;

    const SegDivision *cuts = partners[wiring->pins.channel[SEG_ROLE_STB]].selecting;
    return promise * (1 - (data->switches + 2.0) / (data->inside + 4)) *
           (wiring->dead_strobe ? 1.5 : 0.5 + 0.5 * MAX(cuts[0].coverage, cuts[1].coverage));
}

static int
compare_wirings(const void *a, const void *b)
{
    return (promise(a) < promise(b)) - (promise(a) > promise(b));
}

/* A UART comes up at every look, and its latest edges are enough to turn it down again. */
static bool
ends_in_step(const SegLine *line, const SegScale *scale)
{
    if (line->count <= 2 * TAIL_EDGES)
        return true;

    const SegLine tail = seg_line_after(line, line->times[line->count - TAIL_EDGES]);
    return seg_beat_of(&tail, scale).in_step >= FURTHER_IN_STEP;
}

static GPtrArray *
find_clocks(const SegWindow *window, const SegLookScope *scope, BeatFunc beat_of)
{
    GPtrArray *clocks = g_ptr_array_new_with_free_func((GDestroyNotify)seg_clock_forget);

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLine line = seg_window_line(window, channel);
        const bool worth = ((scope->clocks >> channel) & 1) &&
                           (scope->taken == 0 || ends_in_step(&line, &window->scale));
        const SegBeat beat = worth ? beat_of(&line, &window->scale) : (SegBeat){0};

        /* A further display has to be clear, and a UART keeps half a beat. */
        if (beat.clocks && (scope->taken == 0 || beat.in_step >= FURTHER_IN_STEP))
            g_ptr_array_add(clocks, seg_clock_study(window, channel, &beat));
    }
    return clocks;
}

static GArray *
find_wirings(const SegWindow *window, const SegClues *clues, const GPtrArray *clocks)
{
    GArray *wirings = g_array_new(FALSE, FALSE, sizeof(SegWiring));

    for (uint32_t i = 0; i < clocks->len; i++) {
        const SegClock *clock = clocks->pdata[i];
        if (seg_clues_allow(clues, SEG_ROLE_CLK, clock->channel, true))
            seg_wirings_find(window, clues, clock, wirings);
    }
    g_array_sort(wirings, compare_wirings);
    for (uint32_t i = LIKELY_WIRINGS; i < wirings->len; i++)
        g_array_index(wirings, SegWiring, i).edges_max = UNLIKELY_EDGES;
    return g_array_set_size(wirings, MIN(wirings->len, WIRINGS_MAX));
}

/* Beside a display that fits, a strobe adds nothing to a two-wire bus, nor does a stray line. */
static bool
is_idle_question(const SegWiring *wiring, uint64_t sound, uint64_t unstrobed)
{
    const SegRelation *data = &wiring->clock->partners[wiring->pins.channel[SEG_ROLE_DIO]].relation;

    return (sound & seg_pin_mask(&wiring->pins, SEG_ROLE_CLK)) != 0 &&
           (data->inside * 10 < data->edges * 7 ||
            (wiring->lines == 3 && (unstrobed & seg_pin_mask(&wiring->pins, SEG_ROLE_DIO)) != 0));
}

/* Data moves no more often than its clock, unless the clock is broken. */
static bool
data_outruns_clock(const SegWiring *wiring)
{
    return wiring->clock->partners[wiring->pins.channel[SEG_ROLE_DIO]].relation.edges >
           2 * wiring->clock->line.count;
}

/* Each clock gets its share first, so that a neighbour with many partners takes not every trial. */
static void
try_defects(SegExplainer *explainer, const GArray *wirings, uint64_t sound)
{
    uint32_t of_clock[SEG_CHANNEL_MAX] = {0};
    bool done[WIRINGS_MAX] = {false};
    uint32_t tried = 0;

    for (uint32_t share = DEFECT_WIRINGS_MAX / 2; share <= DEFECT_WIRINGS_MAX; share *= 2) {
        for (uint32_t i = 0; i < wirings->len && tried < DEFECT_WIRINGS_MAX; i++) {
            const SegWiring *wiring = &g_array_index(wirings, SegWiring, i);
            const uint32_t clock = wiring->clock->channel;

            if (done[i] || of_clock[clock] >= share || ((sound >> clock) & 1) ||
                (sound != 0 && data_outruns_clock(wiring)))
                continue;
            seg_explain_by_defects(explainer, wiring);
            done[i] = true;
            of_clock[clock]++;
            tried++;
        }
    }
}

/* Returns the channels of the displays that fit as they are. */
static uint64_t
explain_wirings(SegExplainer *explainer, const GArray *wirings, const SegLookScope *scope)
{
    const SegChip *chip = explainer->clues->chip;
    uint64_t sound = scope->taken;
    uint64_t unstrobed = 0;

    for (uint32_t i = 0; i < wirings->len; i++) {
        const SegWiring *wiring = &g_array_index(wirings, SegWiring, i);

        if (chip != NULL && chip->ram_cells == 0) {
            seg_explain_bare(explainer, wiring);
        } else if (!is_idle_question(wiring, sound, unstrobed) &&
                   seg_explain_plainly(explainer, wiring)) {
            sound |= seg_pins_mask(&wiring->pins);
            unstrobed |= wiring->lines == 2 ? seg_pins_mask(&wiring->pins) : 0;
        }
    }
    if (scope->defects && (chip == NULL || chip->ram_cells > 0))
        try_defects(explainer, wirings, sound);
    return sound;
}

static bool
has_free_clock(const GPtrArray *clocks, uint64_t taken)
{
    for (uint32_t i = 0; i < clocks->len; i++) {
        if (!((taken >> ((const SegClock *)clocks->pdata[i])->channel) & 1))
            return true;
    }
    /* A noisy one may keep no beat until the shift finder has cleaned it. */
    return taken == 0;
}

/*
 * Select bits pass for a driver chip's addresses, but a scan explains why they skip some. A static
 * chain that spells numerals beats a chip that would complain of its words.
 */
static void
outbid_look_alikes(const SegExplainer *explainer, const SegShiftFind *found, SegCandidate *shift)
{
    const bool scans =
        seg_shift_is_scanned(found->chip) &&
        (seg_shift_format(found->chip)->scan.rows_seen >= 3 || found->evidence >= 10);

    for (uint32_t i = 0; i < explainer->explanations->len; i++) {
        const SegExplanation *other = &g_array_index(explainer->explanations, SegExplanation, i);
        const bool outbid =
            scans ? seg_explanation_may_be_scan(other) ||
                        (found->evidence >= 20 && other->fit.worst_misfit > 0)
                  : found->evidence >= 20 &&
                        (other->fit.misfit >= 0.15 ||
                         (other->candidate.score < 3 && other->candidate.defect_count == 0));

        if (outbid &&
            other->candidate.pins.channel[SEG_ROLE_CLK] == shift->pins.channel[SEG_ROLE_CLK])
            shift->score = MAX(shift->score, other->candidate.score + 1);
    }
}

/* With no scan to go by, ragged words are more likely a broken bus of another kind. */
static bool
is_convincing(const SegWindow *window, const SegShiftFind *found)
{
    const SegLine clock = seg_window_line(window, (uint32_t)found->pins.channel[SEG_ROLE_CLK]);

    if (seg_shift_is_scanned(found->chip))
        return found->evidence > 3;
    return found->evidence > 0 && found->strays <= 2 + found->words / 4 &&
           (found->strays == 0 || seg_line_narrow_share(&clock, &window->scale) < 0.5);
}

/* `found` must outlast the explanation. */
static void
explain_as_shift(SegExplainer *explainer, const SegTimebase *timebase, uint64_t channels,
                 SegShiftFind *found)
{
    const SegWindow *window = explainer->window;
    const SegClues *clues = explainer->clues;
    SegLine lines[SEG_CHANNEL_MAX];
    uint64_t moving = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        lines[channel] = seg_window_line(window, channel);
        if (!((channels >> channel) & 1))
            lines[channel].count = 0;
        moving |= (uint64_t)(lines[channel].count > 2) << channel;
    }
    if ((moving & (moving - 1)) == 0 ||
        !seg_shift_find(lines, timebase, moving, &clues->pins, clues->chip, found) ||
        (clues->chip == NULL && !is_convincing(window, found)))
        return;

    const double most = clues->chip != NULL                 ? SCANNED_BITS_MAX
                        : seg_shift_is_scanned(found->chip) ? SCANNED_BITS_MAX
                                                            : STATIC_BITS_MAX;
    SegExplanation explanation = {
        {found->chip, found->pins, .score = clues->chip != NULL ? most : MIN(found->evidence, most),
         .clear = found->evidence >= 8},
        .order = explainer->explanations->len,
        .reason = found->reason,
    };
    explanation.candidate.pins.channel[SEG_ROLE_VDD] = clues->pins.channel[SEG_ROLE_VDD];
    outbid_look_alikes(explainer, found, &explanation.candidate);
    g_array_append_val(explainer->explanations, explanation);
}

/* The user's word for the chip stands, on the pins that the user or the names give. */
static void
force_named_chip(SegExplainer *explainer)
{
    const SegClues *clues = explainer->clues;
    const uint32_t lines = seg_line_count(clues->chip);
    SegExplanation found = {{clues->chip, .address = clues->address, .footing = SEG_FOOTING_FORCED},
                            .order = explainer->explanations->len};

    if (!seg_guess_pins(explainer->window, clues, &found.candidate.pins))
        return;
    for (uint32_t i = 0; i < explainer->explanations->len; i++) {
        const SegCandidate *tried =
            &g_array_index(explainer->explanations, SegExplanation, i).candidate;
        if (tried->defect_count == 0 && seg_candidates_rival(tried, &found.candidate) &&
            !seg_pins_complete(&clues->named, lines))
            return;
    }
    /* Where the traffic does not convince, the channels' own names are the better guess. */
    found.candidate.score = seg_pins_complete(&clues->named, lines) ? 0 : -1000;
    g_array_append_val(explainer->explanations, found);
}

static GArray *
look_by(BeatFunc beat_of, const SegWindow *window, const SegTimebase *timebase,
        const SegClues *clues, const SegLookScope *scope)
{
    g_autoptr(GPtrArray) clocks = find_clocks(window, scope, beat_of);
    g_autoptr(GArray) wirings = find_wirings(window, clues, clocks);
    g_autoptr(GArray) explanations = g_array_new(FALSE, FALSE, sizeof(SegExplanation));
    SegExplainer explainer = {window, clues, explanations, wirings->len};

    const bool shift = clues->chip != NULL && seg_chip_is_shift(clues->chip);
    const uint64_t sound = shift ? 0 : explain_wirings(&explainer, wirings, scope);
    SegShiftFind found;

    if (shift || (clues->chip == NULL && clues->address == 0 && scope->shifts &&
                  scope->clocks != 0 && has_free_clock(clocks, sound)))
        explain_as_shift(&explainer, timebase, ~sound, &found);
    if (scope->last && scope->taken == 0 && !shift)
        seg_suspect_faults(&explainer, clocks);
    if (scope->last && clues->chip != NULL && clues->chip != &seg_any_shift_chip)
        force_named_chip(&explainer);
    return seg_rank(&explainer);
}

static const SegCandidate *
fitting_leader(const GArray *candidates)
{
    const SegCandidate *leader = (const SegCandidate *)candidates->data;

    return candidates->len > 0 && leader->footing == SEG_FOOTING_FITS ? leader : NULL;
}

GArray *
seg_look(const SegWindow *window, const SegTimebase *timebase, const SegClues *clues,
         const SegLookScope *scope)
{
    g_autoptr(GArray) found = look_by(seg_beat_of, window, timebase, clues, scope);
    const SegCandidate *even = fitting_leader(found);

    /* What was skipped as chatter may have been frames on an uneven clock. */
    if (!(scope->uneven || scope->last) || scope->taken != 0 ||
        (even != NULL && !even->mends.skips))
        return g_steal_pointer(&found);

    /* With no beat to vouch for a clock, the traffic has to fit as it is. */
    g_autoptr(GArray) uneven =
        look_by(seg_beat_uneven, window, timebase, clues, &(SegLookScope){.clocks = scope->clocks});
    const SegCandidate *leader = fitting_leader(uneven);
    const bool better = leader != NULL && leader->defect_count == 0 &&
                        (even == NULL || leader->score > 2 * even->score);
    return better ? g_steal_pointer(&uneven) : g_steal_pointer(&found);
}
