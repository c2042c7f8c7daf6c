/*
 * The common divisor of the intervals is always a grid. A coarser one may hide behind rounding:
 * 24 MHz written in whole nanoseconds has the divisor 1. But a handful of exact intervals fit some
 * rounded grid by chance, so one is believed only if it is a usual clock rate, or if the intervals
 * show rounding at work.
 */
#include "src/capture/grid.h"

#include <math.h>
#include <string.h>

#define SETTLING_INTERVALS 1024
#define SPANS 256
#define WITNESSES_MAX (SEG_GRID_LENGTHS_MAX - SPANS)
#define FIRST_WITNESSES (WITNESSES_MAX - 64)
#define UNSETTLED_NS 1e9
#define NOISE_NS 0.01 /* times that went through floating point can be off by a little */
#define ROUNDED_PAIRS_MIN 3
#define FINEST_STEPS 3.5 /* every length is within a step of a multiple of three */
#define STEPS_MAX 20000
#define GUESSES_MAX 64

static void
add_length(SegGridLengths *lengths, uint64_t ticks)
{
    uint32_t at = lengths->count;

    while (at > 0 && lengths->ticks[at - 1] > ticks)
        at--;
    if (at > 0 && lengths->ticks[at - 1] == ticks)
        return;
    memmove(lengths->ticks + at + 1, lengths->ticks + at, (lengths->count++ - at) * sizeof ticks);
    lengths->ticks[at] = ticks;
}

static void
add_witness(SegGrid *grid, uint64_t interval)
{
    add_length(&grid->witnesses, interval);
    add_length(&grid->evidence, interval);
}

/* How many periods of the fit an interval can be: none if `fewest` exceeds `most`. */
typedef struct {
    double shortest, longest;
    double fewest, most;
} Multiples;

static Multiples
multiples_in(const SegGridFit *fit, uint64_t interval)
{
    const double slack = fit->slack + (double)interval * 1e-15;
    Multiples found = {.shortest = (double)interval - slack, .longest = (double)interval + slack};

    found.fewest = MAX(ceil(found.shortest / fit->high), 1);
    found.most = floor(found.longest / fit->low);
    return found;
}

static SegGridFit
narrowed(const SegGridFit *fit, const Multiples *found, double multiple)
{
    return (SegGridFit){MAX(fit->low, found->shortest / multiple),
                        MIN(fit->high, found->longest / multiple), fit->slack};
}

/* False if no period of the fit divides the interval. One that several divide tells nothing. */
static bool
narrow(SegGridFit *fit, uint64_t interval)
{
    const Multiples found = multiples_in(fit, interval);

    if (found.fewest == found.most)
        *fit = narrowed(fit, &found, found.most);
    return found.fewest <= found.most;
}

static bool
fits_evidence(const SegGrid *grid, SegGridFit *fit)
{
    for (uint32_t i = 0; i < grid->evidence.count; i++) {
        if (!narrow(fit, grid->evidence.ticks[i]))
            return false;
    }
    return true;
}

/*
 * Narrows a wide fit to its coarsest part that all evidence agrees on. Where a length can be
 * several multiples, the fewest is tried first. The shortest cannot be left undecided.
 */
static bool
find_within(const SegGrid *grid, SegGridFit *fit)
{
    const uint32_t total = grid->evidence.count;

    for (int step = 0; step < STEPS_MAX && fit->low <= fit->high; step++) {
        SegGridFit part = *fit;
        uint32_t i = 0;
        for (; i < total; i++) {
            const Multiples found = multiples_in(&part, grid->evidence.ticks[i]);
            if (found.fewest > found.most)
                break;
            if (i == 0 || found.most - found.fewest <= GUESSES_MAX)
                part = narrowed(&part, &found, found.fewest);
        }
        if (i == total) {
            *fit = part;
            return true;
        }
        /* Nothing from there up fits, so go on below it. */
        fit->high = part.low * (1 - 1e-12);
    }
    return false;
}

/* The last decimal place that the times use, in ticks, but no coarser than `most_ns`. */
static double
resolution(const SegGrid *grid, double most_ns)
{
    uint64_t step = 1;

    while (grid->divisor / step % 10 == 0 && (double)step * 10 * grid->tick_ns <= most_ns * 1.001)
        step *= 10;
    return MAX((double)step, NOISE_NS / grid->tick_ns);
}

/* Two rounded times are less than a step off, unless halves occur and are rounded to even. */
static double
slack_for(const SegGrid *grid, double period, double step)
{
    for (uint32_t i = 0; i < grid->witnesses.count; i++) {
        if (fabs(fabs(remainder((double)grid->witnesses.ticks[i], period)) / step - 0.5) < 1e-3)
            return step * 1.001;
    }
    return step * 0.999;
}

static bool
find_usual_rate(const SegGrid *grid, double coarsest, SegGridFit *fit)
{
    static const double rates[] = {1,   1.2, 1.25, 1.5, 1.6, 2,   2.4, 2.5, 3,
                                   3.2, 4,   4.8,  5,   6,   6.4, 7.2, 8,   9.6};
    const double step = resolution(grid, 1);
    const double finest = MAX(10 * step, (double)grid->divisor * 1.001);

    for (int decade = 0; decade < 12; decade++) {
        for (size_t i = 0; i < G_N_ELEMENTS(rates); i++) {
            const double period = 1e9 / (rates[i] * pow(10, decade)) / grid->tick_ns;
            if (period < finest)
                return false;
            if (period > coarsest + step)
                continue;
            *fit = (SegGridFit){period, period, step * 1.001};
            if (!fits_evidence(grid, fit))
                continue;
            fit->slack = slack_for(grid, period, step);
            if (fits_evidence(grid, fit))
                return true;
        }
    }
    return false;
}

static bool
find_any_rate(const SegGrid *grid, double coarsest, SegGridFit *fit)
{
    const double step = resolution(grid, UNSETTLED_NS);
    uint32_t pairs = 0;

    /* Rounding makes one length appear as two neighbours. Other differences lie on the grid too. */
    *fit = (SegGridFit){FINEST_STEPS * step, coarsest + step, step * 1.001};
    for (uint32_t i = 1; i < grid->witnesses.count; i++) {
        const double apart = (double)(grid->witnesses.ticks[i] - grid->witnesses.ticks[i - 1]);
        pairs += apart <= step;
        if (apart > 2 * step)
            fit->high = MIN(fit->high, apart + 2 * step);
    }
    return pairs >= ROUNDED_PAIRS_MIN && find_within(grid, fit);
}

static void
search(SegGrid *grid)
{
    SegGridFit usual = {0};
    SegGridFit any = {0};
    const bool room = grid->witnesses.count < WITNESSES_MAX;
    const bool has_usual = room && find_usual_rate(grid, grid->period, &usual);
    const bool has_any = room && find_any_rate(grid, grid->period, &any);

    /* An unusual rate must be clearly coarser, as one that the usual rate is a multiple of is. */
    grid->fit = has_any && (!has_usual || any.low > 1.5 * usual.high) ? any : usual;
    grid->rounded = has_usual || has_any;
    grid->settled = true;

    const double found =
        grid->rounded ? (grid->fit.low + grid->fit.high) / 2 : (double)grid->divisor;
    grid->period = MIN(grid->period, found);
}

static void
take(SegGrid *grid, uint64_t interval)
{
    const uint64_t divisor = grid->divisor;

    grid->divisor = seg_common_divisor(interval, divisor);
    if (!grid->settled) {
        add_witness(grid, interval);
        grid->span += interval;
        if (grid->intervals < SPANS)
            add_length(&grid->evidence, grid->span);
        if (++grid->intervals >= SETTLING_INTERVALS || grid->witnesses.count >= FIRST_WITNESSES)
            search(grid);
    } else if (grid->rounded ? !narrow(&grid->fit, interval) : grid->divisor != divisor) {
        if (grid->witnesses.count < WITNESSES_MAX)
            add_witness(grid, interval);
        search(grid);
    }
}

/* How far `value` is from a multiple of `step`. The sum rounds without a call to libm. */
static inline double
off_grid(double value, double step, double per_step)
{
    return fabs(value - ((value * per_step + 0x1p52) - 0x1p52) * step);
}

/* Passes over the edges that plainly change nothing, without dividing. */
static size_t
skip_fitting(SegGrid *grid, const SegEdge *edges, size_t at, size_t count)
{
    const double divisor = (double)grid->divisor;
    const double period = grid->rounded ? (grid->fit.low + grid->fit.high) / 2 : divisor;
    const double slack = grid->rounded ? grid->fit.slack : 0;
    const double per_divisor = 1 / divisor;
    const double per_period = 1 / period;
    const bool check_divisor = grid->rounded && grid->divisor > 1;
    SegTicks last = grid->last;

    if (!grid->rounded && grid->divisor == 1) {
        grid->last = edges[count - 1].time;
        return count;
    }
    for (; at < count; last = edges[at++].time) {
        const double interval = (double)(edges[at].time - last);
        if (interval > 0x1p51 || interval <= slack ||
            off_grid(interval, period, per_period) > slack ||
            (check_divisor && off_grid(interval, divisor, per_divisor) > 0))
            break;
    }
    grid->last = last;
    return at;
}

void
seg_grid_init(SegGrid *grid, double tick_ns)
{
    *grid = (SegGrid){.tick_ns = tick_ns, .period = MAX(UNSETTLED_NS / tick_ns, 1)};
}

void
seg_grid_feed(SegGrid *grid, const SegEdge *edges, size_t count)
{
    size_t at = 0;

    if (count > 0 && !grid->started) {
        grid->started = true;
        grid->last = edges[0].time;
    }
    while (at < count && edges[at].time <= grid->last)
        at++;
    while (at < count) {
        if (grid->settled && (at = skip_fitting(grid, edges, at, count)) == count)
            break;
        take(grid, (uint64_t)(edges[at].time - grid->last));
        grid->last = edges[at++].time;
    }
}

void
seg_grid_finish(SegGrid *grid)
{
    if (grid->witnesses.count == 0)
        grid->period = 1;
    else if (!grid->settled)
        search(grid);
}

double
seg_grid_period_ns(const SegGrid *grid)
{
    /* Until it settles: no grid is coarser than the shortest interval, rounding aside. */
    if (!grid->settled && grid->witnesses.count > 0)
        return MIN(grid->period, (double)grid->witnesses.ticks[0] + (double)grid->divisor) *
               grid->tick_ns;
    return grid->period * grid->tick_ns;
}
