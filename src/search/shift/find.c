#include "src/search/shift/find.h"

#include <math.h>

#include "src/search/shift/judge.h"

#define CLOCKS_TRIED 6
#define WORDS_MIN 3 /* for a display that nobody named */
#define WORD_NS_MIN 4000
#define STRAY_COST 16.0   /* if every word were one */
#define FORETOLD_BITS 0.2 /* to say that a word is as expected */
#define NAMED_LATCH_WORTH 4.0
#define SCAN_WORTH 30.0 /* a whole scan can pass for one long static word */

typedef struct {
    const SegTimebase *timebase;
    const SegPins *given;
    const SegShiftFormat *fixed;
    bool named;
    uint64_t open; /* the channels that are free for any role */
    const SegLine *lines;
    const GArray *cuts; /* of the clock that is being tried */

    bool found;
    double rank;
    SegShiftFormat format;
    SegShiftFind *best;
} Finder;

static uint64_t
choices(const Finder *finder, SegRole role)
{
    const uint64_t given = seg_pin_mask(finder->given, role);

    return given != 0 ? given : finder->open;
}

static uint32_t
filter_ns(const Finder *finder, SegTicks ticks)
{
    return (uint32_t)MIN(seg_ticks_to_ns(finder->timebase, ticks), 1000000000);
}

/* Which of two explanations is the better one. Unlike evidence, it is not weighed against other
 * buses. */
static double
rank_of(const Finder *finder, const SegWordCut *cut, const SegShiftVerdict *verdict)
{
    const bool latched = cut->latch != SEG_LATCH_NONE;
    const bool as_named =
        finder->fixed != NULL && latched == (finder->fixed->framing.latch != SEG_LATCH_NONE);

    return verdict->evidence + (as_named ? NAMED_LATCH_WORTH : 0) +
           (verdict->format.scan.rows > 0 && verdict->evidence > 0 ? SCAN_WORTH + verdict->evidence
                                                                   : 0);
}

/* Pauses are no second explanation of a latch's words, nor, with `in_parts`, of parts or runs of
 * them. */
static bool
has_latch_instead(const Finder *finder, const SegWordCut *cut, int8_t data, bool in_parts)
{
    const GArray *cuts = finder->cuts;

    if (finder->fixed != NULL || cut->latch != SEG_LATCH_NONE)
        return false;
    for (uint32_t i = 0; i < cuts->len; i++) {
        const SegWordCut *other = &g_array_index(cuts, SegWordCut, i);
        const bool joins =
            in_parts && other->bits % cut->bits == 0 && other->ends.count >= WORDS_MIN;
        const bool splits =
            in_parts && other->bits < cut->bits && other->ends.count > cut->ends.count;
        if (other->latch != SEG_LATCH_NONE && other->channel != data &&
            (other->bits == cut->bits || joins || splits) &&
            other->share > (splits ? 0.8 : 0.95) * cut->share)
            return true;
    }
    return false;
}

static void
try_words(Finder *finder, const SegShiftClock *clock, const SegWordCut *cut, const SegLine *data,
          SegPins pins)
{
    const SegTimebase *timebase = finder->timebase;
    g_auto(SegWords) words = seg_words_read(clock, cut, data);

    if (finder->named ? words.count == 0 : words.count < WORDS_MIN || seg_words_are_flat(&words))
        return;

    SegShiftVerdict verdict =
        seg_judge_words(&words, finder->named, finder->fixed,
                        timebase->kind == SEG_TIMES_UNKNOWN ? 0 : seg_tick_ns(timebase));
    if (verdict.evidence <= SEG_NO_DISPLAY ||
        (verdict.format.scan.rows == 0 &&
         has_latch_instead(finder, cut, pins.channel[SEG_ROLE_DIO], true)))
        return;
    verdict.evidence -= STRAY_COST * (1 - cut->share);
    const double rank = rank_of(finder, cut, &verdict);
    if (finder->found && rank <= finder->rank)
        return;

    const double count = words.scale * (double)words.count;
    finder->found = true;
    finder->rank = rank;
    finder->format = verdict.format;
    finder->format.framing = (SegShiftFraming){
        .bits = (uint16_t)cut->bits,
        .latch = cut->latch,
        .clock_falls = words.clock_falls,
        .pause_ns = seg_ticks_to_ns(timebase, cut->pause),
        .glitch_ns = filter_ns(finder, clock->glitch),
        .latch_glitch_ns = filter_ns(finder, cut->latch_glitch),
    };
    *finder->best = (SegShiftFind){
        .pins = pins,
        .words = (uint64_t)count,
        .strays = (uint64_t)(words.scale * (double)words.strays),
        .bits = (uint64_t)count * cut->bits,
        .cost = cut->bits + count * (FORETOLD_BITS + verdict.surprise * cut->bits),
        .evidence = verdict.evidence,
    };
}

/* Words that come at megahertz, or that the data line mostly sits out, are not worth reading. */
static bool
could_be_read(const Finder *finder, const SegWordCut *cut, const SegLine *data)
{
    const double span = (double)cut->ends.times[cut->ends.count - 1] - (double)cut->ends.times[0];

    return data->count * 8 >= cut->ends.count &&
           (finder->timebase->kind == SEG_TIMES_UNKNOWN ||
            span * seg_tick_ns(finder->timebase) >= WORD_NS_MIN * (double)(cut->ends.count - 1));
}

static void
try_data(Finder *finder, const SegShiftClock *clock, SegPins pins)
{
    const GArray *cuts = finder->cuts;
    g_auto(SegLine) data =
        seg_line_filtered(&finder->lines[pins.channel[SEG_ROLE_DIO]], clock->glitch);

    if (!finder->named && (!seg_follows_clock(clock, &data) || seg_is_two_wire(clock, &data)))
        return;
    for (uint32_t i = 0; i < cuts->len; i++) {
        const SegWordCut *cut = &g_array_index(cuts, SegWordCut, i);
        if (has_latch_instead(finder, cut, pins.channel[SEG_ROLE_DIO], false))
            continue;
        pins.channel[SEG_ROLE_STB] = cut->channel;
        if (cut->channel != pins.channel[SEG_ROLE_DIO] &&
            (finder->named || could_be_read(finder, cut, &data)))
            try_words(finder, clock, cut, &data, pins);
    }
}

static void
try_clock(Finder *finder, int8_t channel)
{
    const uint32_t bits = finder->fixed != NULL ? finder->fixed->framing.bits : 0;
    const uint64_t others = ~(UINT64_C(1) << channel);
    if (!finder->named && !seg_line_is_regular(&finder->lines[channel]))
        return;

    g_auto(SegShiftClock) clock = seg_shift_clock_from(&finder->lines[channel]);
    g_autoptr(GArray) cuts = seg_cuts_new();
    SegPins pins = *finder->given;

    for (uint64_t rest = choices(finder, SEG_ROLE_STB) & others; rest != 0; rest &= rest - 1)
        seg_cut_by_latch(&clock, &finder->lines[__builtin_ctzll(rest)],
                         (int8_t)__builtin_ctzll(rest), bits, cuts);
    if (pins.channel[SEG_ROLE_STB] == SEG_NO_CHANNEL)
        seg_cut_by_pauses(&clock, bits, cuts);

    finder->cuts = cuts;
    pins.channel[SEG_ROLE_CLK] = channel;
    for (uint64_t rest = choices(finder, SEG_ROLE_DIO) & others; rest != 0 && cuts->len > 0;
         rest &= rest - 1) {
        pins.channel[SEG_ROLE_DIO] = (int8_t)__builtin_ctzll(rest);
        try_data(finder, &clock, pins);
    }
}

static void
try_clocks(Finder *finder)
{
    uint64_t untried = choices(finder, SEG_ROLE_CLK);

    for (uint32_t tried = 0; tried < CLOCKS_TRIED && untried != 0; tried++) {
        int busiest = __builtin_ctzll(untried);
        for (uint64_t rest = untried; rest != 0; rest &= rest - 1) {
            if (finder->lines[__builtin_ctzll(rest)].count > finder->lines[busiest].count)
                busiest = __builtin_ctzll(rest);
        }
        untried &= ~(UINT64_C(1) << busiest);
        if (finder->lines[busiest].count >= (size_t)2 * SEG_SHIFT_BITS_MIN)
            try_clock(finder, (int8_t)busiest);
    }
}

bool
seg_shift_find(const SegLine *lines, const SegTimebase *timebase, uint64_t channels,
               const SegPins *given, const SegChip *named, SegShiftFind *found)
{
    Finder finder = {
        .lines = lines,
        .timebase = timebase,
        .given = given,
        .fixed = named != NULL && named != &seg_any_shift_chip ? seg_shift_format(named) : NULL,
        .named = named != NULL,
        .open = channels & ~seg_pins_mask(given),
        .best = found,
    };

    try_clocks(&finder);
    if (!finder.found)
        return false;

    g_autofree char *description = seg_shift_describe(&finder.format);
    found->chip = seg_shift_chip(&finder.format);
    g_strlcpy(found->reason, description, sizeof found->reason);
    return true;
}
