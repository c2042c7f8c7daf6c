#include "src/search/shift/cuts.h"

#include <math.h>

#include "decoders/bus/timing.h"

#define GLITCH_SHARE 5 /* of the clock's shorter phase */
#define SHARE_MIN 0.4  /* a bus may carry a second kind of word, such as a key poll */
#define SHARE_MARGIN 0.02
#define WORDS_SAMPLED 512
#define PAUSE_STEP 1.5

SegShiftClock
seg_shift_clock_from(const SegLine *raw)
{
    const SegTicks high = seg_line_usual_pulse(raw, true);
    const SegTicks low = seg_line_usual_pulse(raw, false);
    SegShiftClock clock = {.glitch = MIN(high, low) / GLITCH_SHARE, .period = MAX(high + low, 1)};

    clock.edges = seg_line_filtered(raw, clock.glitch);
    clock.rises = seg_line_edges_to(&clock.edges, true);
    return clock;
}

void
seg_shift_clock_clear(SegShiftClock *clock)
{
    seg_line_clear(&clock->edges);
    seg_line_clear(&clock->rises);
}

static void
clear_cut(void *cut)
{
    seg_line_clear(&((SegWordCut *)cut)->ends);
}

GArray *
seg_cuts_new(void)
{
    GArray *cuts = g_array_new(false, false, sizeof(SegWordCut));

    g_array_set_clear_func(cuts, clear_cut);
    return cuts;
}

/* Finds the length that most clocks belong to, from a sample of the words. */
static void
measure(const SegShiftClock *clock, uint32_t wanted, SegWordCut *cut)
{
    const size_t taken = MIN(cut->ends.count, WORDS_SAMPLED);
    size_t clocks[SEG_SHIFT_BITS_MAX + 1] = {0};
    size_t total = 0;

    for (size_t i = 0; i < taken; i++) {
        const size_t word = MIN(i / 8 * 8 * cut->ends.count / taken + i % 8, cut->ends.count - 1);
        const size_t before =
            word > 0 ? seg_line_count_until(&clock->rises, cut->ends.times[word - 1]) : 0;
        const size_t length = seg_line_count_until(&clock->rises, cut->ends.times[word]) - before;
        total += length;
        clocks[length <= SEG_SHIFT_BITS_MAX ? length : 0] += length;
    }
    cut->bits = wanted != 0 ? wanted : SEG_SHIFT_BITS_MIN;
    for (uint32_t bits = cut->bits; wanted == 0 && bits <= SEG_SHIFT_BITS_MAX; bits++)
        cut->bits = clocks[bits] >= clocks[cut->bits] ? bits : cut->bits;

    /* A line that moves in only a part of the window frames only that part. */
    const size_t covered =
        taken > 0 ? seg_line_count_until(&clock->rises, cut->ends.times[cut->ends.count - 1]) : 0;
    const double reach =
        fmin(1, (double)(covered + cut->bits) / (double)MAX(clock->rises.count, 1));
    cut->share = total > 0 ? reach * (double)clocks[cut->bits] / (double)total : 0;
}

/* A latch pulse may be far shorter than a clock's, so the widest filter that does no harm is taken.
 */
static SegWordCut
cut_at_edges(const SegShiftClock *clock, const SegLine *latch, SegLatch edge, uint32_t bits)
{
    const SegTicks filters[] = {clock->glitch, clock->glitch / 4, clock->glitch / 16, 0};
    SegWordCut best = {0};
    size_t edges_before = SIZE_MAX;

    for (size_t i = 0; i < G_N_ELEMENTS(filters); i++) {
        g_auto(SegLine) filtered = seg_line_filtered(latch, filters[i]);
        if (filtered.count == edges_before)
            continue;
        edges_before = filtered.count;

        SegWordCut cut = {.latch = edge,
                          .latch_glitch = filters[i],
                          .ends = seg_line_edges_to(&filtered, edge == SEG_LATCH_RISING)};
        measure(clock, bits, &cut);
        if (cut.share > best.share + SHARE_MARGIN) {
            clear_cut(&best);
            best = cut;
        } else {
            clear_cut(&cut);
        }
        if (filtered.count == latch->count)
            break;
    }
    return best;
}

/* Where a latch's edges lie between clocks, as the means of logarithms, in octaves. */
typedef struct {
    double gap;   /* from the clock before to the clock after */
    double delay; /* from the clock before */
} Place;

static Place
place_of(const SegShiftClock *clock, const SegWordCut *cut)
{
    const SegLine *edges = &clock->edges;
    Place sum = {0};
    double count = 0;

    for (size_t i = 0; i < MIN(cut->ends.count, WORDS_SAMPLED); i++) {
        const size_t rank = seg_line_count_until(edges, cut->ends.times[i]);
        if (rank == 0 || rank == edges->count)
            continue;
        sum.gap +=
            log2((double)(seg_span(edges->times[rank - 1], edges->times[rank]) + clock->period));
        sum.delay +=
            log2((double)(seg_span(edges->times[rank - 1], cut->ends.times[i]) + clock->period));
        count++;
    }
    return count > 0 ? (Place){sum.gap / count, sum.delay / count} : sum;
}

/* Registers latch on the rise, unless that falls inside the word, or only just before the next. */
static bool
latches_on_fall(const SegShiftClock *clock, const SegWordCut *rising, const SegWordCut *falling)
{
    if (fabs(falling->share - rising->share) > 5 * SHARE_MARGIN)
        return falling->share > rising->share;

    const Place rise = place_of(clock, rising);
    const Place fall = place_of(clock, falling);
    if (fabs(fall.gap - rise.gap) > 0.5)
        return fall.gap > rise.gap;
    return rise.delay > fall.delay + 2 && rise.delay > rise.gap - 1;
}

void
seg_cut_by_latch(const SegShiftClock *clock, const SegLine *latch, int8_t channel, uint32_t bits,
                 GArray *cuts)
{
    SegWordCut both[] = {cut_at_edges(clock, latch, SEG_LATCH_RISING, bits),
                         cut_at_edges(clock, latch, SEG_LATCH_FALLING, bits)};
    const bool falls = latches_on_fall(clock, &both[0], &both[1]);

    both[falls].channel = channel;
    if (both[falls].share >= SHARE_MIN)
        g_array_append_val(cuts, both[falls]);
    else
        clear_cut(&both[falls]);
    clear_cut(&both[!falls]);
}

/* The last clock edge before each rest of at least `pause`, and the very last. */
static SegLine
ends_before(const SegLine *edges, const GArray *rests, SegTicks pause)
{
    SegTicks *ends = g_new(SegTicks, rests->len + 1);
    uint32_t count = 0;

    for (uint32_t i = 0; i < rests->len; i++) {
        const SegTicks *at = &edges->times[g_array_index(rests, size_t, i)];
        if (seg_span(at[0], at[1]) >= pause)
            ends[count++] = at[0];
    }
    ends[count++] = edges->times[edges->count - 1];
    return (SegLine){ends, count, false};
}

/* The pauses from `cut->pause` to `longest` give the same words, so the middle one is safest. */
static void
keep_cut(const SegShiftClock *clock, const GArray *rests, SegWordCut cut, SegTicks longest,
         GArray *cuts)
{
    if (cut.share < SHARE_MIN)
        return;
    cut.pause = (SegTicks)sqrt((double)cut.pause * (double)longest);
    cut.ends = ends_before(&clock->edges, rests, cut.pause);
    g_array_append_val(cuts, cut);
}

void
seg_cut_by_pauses(const SegShiftClock *clock, uint32_t bits, GArray *cuts)
{
    const SegLine *edges = &clock->edges;
    const SegTicks shortest = clock->period + clock->period / 2 + 1;
    g_autoptr(GArray) rests = g_array_new(false, false, sizeof(size_t));
    SegWordCut best = {0};
    SegTicks longest = 0;

    for (size_t i = 0; i + 1 < edges->count; i++) {
        if (seg_span(edges->times[i], edges->times[i + 1]) >= shortest)
            g_array_append_val(rests, i);
    }
    for (SegTicks pause = shortest; edges->count > 0;
         pause = (SegTicks)ceil((double)pause * PAUSE_STEP)) {
        SegWordCut cut = {.latch = SEG_LATCH_NONE,
                          .channel = SEG_NO_CHANNEL,
                          .pause = pause,
                          .ends = ends_before(edges, rests, pause)};
        const bool last = cut.ends.count == 1;

        measure(clock, bits, &cut);
        clear_cut(&cut);
        if (cut.bits != best.bits || cut.share > best.share + SHARE_MARGIN) {
            if (cut.bits != best.bits)
                keep_cut(clock, rests, best, longest, cuts);
            best = cut;
        }
        if (cut.share >= best.share - SHARE_MARGIN)
            longest = pause;
        if (last)
            break;
    }
    keep_cut(clock, rests, best, longest, cuts);
}
