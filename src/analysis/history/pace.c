#include "src/analysis/history/pace.h"

#include <math.h>
#include <string.h>

#include "decoders/chips/family.h"

#define STEADY_ROUNDS 5
#define START_UP_ROUNDS 3
#define MISSED_ROUNDS 5
#define MISSED_SCANS 20
#define QUIET_NS 500e6 /* a shorter silence is not seen on a display that holds its picture */
#define SCAN_QUIET_NS 50e6
#define SAME_KIND 3 /* buckets, either way: within a factor of three */
#define ON_THE_BEAT 1

void
seg_pacer_init(SegPacer *pacer, const SegDecoderConfig *config)
{
    *pacer = (SegPacer){
        .tick_ns = config->timebase.kind == SEG_TIMES_UNKNOWN ? 0 : seg_tick_ns(&config->timebase),
        .latches = config->chip->bus.kind->latches,
        .scanned = config->chip->family->deadline != NULL,
    };
}

static void
note_period(SegPacer *pacer, double ns)
{
    int exponent = 0;

    frexp(ns * ns, &exponent);
    const int bucket = CLAMP(exponent, 0, SEG_PACE_BUCKETS - 1);
    pacer->count[bucket]++;
    pacer->sum_ns[bucket] += ns;
}

static void
note_gap(SegPacer *pacer, SegTicks end)
{
    const double ns = seg_ns_between(pacer->tick_ns, pacer->last_write, end);

    if (ns > pacer->longest_gap_ns) {
        pacer->longest_gap_ns = ns;
        pacer->longest_gap_start = pacer->last_write;
    }
    if (pacer->rounds > START_UP_ROUNDS)
        pacer->longest_pause_ns = MAX(pacer->longest_pause_ns, ns);
}

void
seg_pacer_add(SegPacer *pacer, const SegUpdate *update)
{
    if (seg_cells_first(&update->written) < 0) {
        pacer->round_changes |= update->changes;
        return;
    }

    const SegTicks start = pacer->latches ? update->end : update->start;
    if (pacer->rounds > 0)
        note_gap(pacer, start);

    const bool again = seg_cells_overlap(&pacer->round, &update->written);
    if (again) {
        note_period(pacer, seg_ns_between(pacer->tick_ns, pacer->round_start, start));
        pacer->idle_rounds += !pacer->round_changes;
    }
    if (again || seg_cells_first(&pacer->round) < 0) {
        pacer->rounds++;
        pacer->round = (SegCells){0};
        pacer->round_start = start;
        pacer->round_changes = false;
    }
    seg_cells_add(&pacer->round, &update->written);
    pacer->round_changes |= update->changes;
    pacer->last_write = update->end;
}

void
seg_pacer_skip(SegPacer *pacer, SegTicks until)
{
    pacer->round = (SegCells){0};
    pacer->last_write = MAX(pacer->last_write, until);
}

static uint64_t
count_between(const SegPacer *pacer, int first, int last)
{
    uint64_t count = 0;

    for (int bucket = MAX(first, 0); bucket <= MIN(last, SEG_PACE_BUCKETS - 1); bucket++)
        count += pacer->count[bucket];
    return count;
}

/*
 * A loop may write a cell several times in quick succession, and a start-up may pause. So the
 * period is the longest kind of interval that is common, with the shorter ones added to it.
 */
static void
find_period(const SegPacer *pacer, SegCadence *pace)
{
    const uint64_t total = count_between(pacer, 0, SEG_PACE_BUCKETS - 1);
    int usual = SEG_PACE_BUCKETS - 1;
    uint64_t longer = 0;
    double sum_ns = 0;

    if (total == 0 || pacer->tick_ns == 0)
        return;
    while ((longer += pacer->count[usual]) * 4 <= total)
        usual--;

    const uint64_t alike = count_between(pacer, usual - SAME_KIND, usual + SAME_KIND);
    const uint64_t on_beat = count_between(pacer, usual - ON_THE_BEAT, usual + ON_THE_BEAT);
    const uint64_t outliers = count_between(pacer, usual + SAME_KIND + 1, SEG_PACE_BUCKETS - 1);
    pace->regular = on_beat + 1 >= STEADY_ROUNDS && on_beat * 10 >= (alike + outliers) * 7;

    /* Where nearly all keep the beat, the odd ones belong to the start-up or to a stall. */
    const bool plain = on_beat * 10 >= total * 7;
    const int last = MIN(usual + (plain ? ON_THE_BEAT : SAME_KIND), SEG_PACE_BUCKETS - 1);
    for (int bucket = plain ? MAX(usual - ON_THE_BEAT, 0) : 0; bucket <= last; bucket++)
        sum_ns += pacer->sum_ns[bucket];
    pace->period_ns = sum_ns / (double)(plain ? on_beat : alike);
}

SegCadence
seg_pacer_pace(const SegPacer *pacer, SegTicks now)
{
    SegCadence pace = {.refreshes = pacer->rounds, .last_write = pacer->last_write};

    find_period(pacer, &pace);
    pace.steady =
        pace.regular &&
        (pacer->scanned || (pacer->idle_rounds >= 2 && pacer->idle_rounds * 10 >= pacer->rounds));
    if (pace.period_ns > 0) {
        pace.longest_gap_ns = pacer->longest_gap_ns;
        pace.longest_gap_start = pacer->longest_gap_start;
    }
    if (pacer->rounds > 0)
        pace.silence_ns = MAX(0, seg_ns_between(pacer->tick_ns, pacer->last_write, now));
    return pace;
}

bool
seg_pacer_is_quiet(const SegPacer *pacer, SegTicks now, SegTicks *since)
{
    const double least_ns = pacer->scanned ? SCAN_QUIET_NS : QUIET_NS;

    if (pacer->rounds < STEADY_ROUNDS ||
        seg_ns_between(pacer->tick_ns, pacer->last_write, now) <= least_ns)
        return false;

    const SegCadence pace = seg_pacer_pace(pacer, now);
    const double patience_ns =
        MAX(least_ns, (pacer->scanned ? MISSED_SCANS : MISSED_ROUNDS) * pace.period_ns);
    if (!pace.steady || pace.silence_ns <= patience_ns)
        return false;
    *since = (SegTicks)MIN((double)pacer->last_write + patience_ns / pacer->tick_ns,
                           nextafter((double)now, -INFINITY));
    return true;
}

bool
seg_pacer_has_stopped(const SegPacer *pacer, SegTicks now)
{
    SegTicks since = 0;

    return seg_pacer_is_quiet(pacer, now, &since) &&
           seg_ns_between(pacer->tick_ns, pacer->last_write, now) > 1.5 * pacer->longest_pause_ns;
}

char *
seg_pace_text(const SegCadence *pace)
{
    const double rate = seg_pace_rate(pace);

    if (rate == 0)
        return NULL;
    return g_strdup_printf("%s%.3g %s%s; longest gap %s", pace->regular ? "" : "about ",
                           rate >= 999.5 ? rate / 1e3 : rate, rate >= 999.5 ? "kHz" : "Hz",
                           pace->steady ? ", steady" : "",
                           seg_label_duration(pace->longest_gap_ns).text);
}
