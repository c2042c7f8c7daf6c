#include "src/capture/analog.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Bins follow the bits of a float, so no range is needed beforehand: 1 mV to 16 kV, to 0.4 %. */
#define STEP_BITS 8
#define LOWEST_EXPONENT (-10)
#define OCTAVES 24
#define SIDE (OCTAVES << STEP_BITS)
#define BINS (2 * SIDE + 1)
#define VOLTS_MAX 16000

#define SAG_VOLTS 2.0
#define STEPS_MAX 4096
#define FINEST_STEP 0.04 /* volts; it doubles whenever the steps run out */
#define COARSEST_STEP 0.7

/* A line also follows its supply up and down, slowly and seldom. A weak pull-up slows every rise.
 */
#define RAMP_NS 10e3
#define RAMPS_MAX 7

#define IDLE_THRESHOLD 0.8 /* between low and high in every logic family from 1.2 V up */

typedef struct {
    uint64_t counts[BINS];
} Histogram;

typedef struct {
    Histogram volts;
    Histogram bends; /* second differences: noise shows in them, slopes hardly */
    double previous[2];
    uint64_t runs;
} Survey;

typedef struct {
    double low;
    double high;
    double spread; /* of the less steady level: half of its samples are within this */
    double share;  /* of the rarer level */
} Levels;

typedef enum { ZONE_NONE, ZONE_LOW, ZONE_HIGH } Zone;

struct SegAnalog {
    Survey *survey;
    GArray *steps; /* of SegVoltStep */
    double step;
    SegVolts found;
    SegChannel *channel;
    double tick_ns; /* 0: no slopes are measured */
    double threshold, rises_at, falls_at;
    double low_mark, high_mark; /* 30 % and 70 % of the swing */

    bool started;
    bool level;
    SegTicks time;
    double volts;
    Zone zone;     /* the last one it was in */
    bool between;  /* it has left that zone */
    SegTicks left; /* the last sample in it */
    double left_after;
    uint32_t ramps[2]; /* slopes of RAMP_NS or more: falling, rising */
};

static int
bin_of(double volts)
{
    const float size = (float)fabs(volts);
    uint32_t bits = 0;

    memcpy(&bits, &size, sizeof bits);
    const int step = (int)(bits >> (23 - STEP_BITS)) - ((127 + LOWEST_EXPONENT) << STEP_BITS) + 1;
    return SIDE + (volts < 0 ? -1 : 1) * CLAMP(step, 0, SIDE);
}

static double
volts_of(int bin)
{
    const int step = abs(bin - SIDE) - 1;

    if (step < 0)
        return 0;
    const double mantissa = 1 + (step % (1 << STEP_BITS) + 0.5) / (1 << STEP_BITS);
    return copysign(ldexp(mantissa, (step >> STEP_BITS) + LOWEST_EXPONENT), bin - SIDE);
}

static double
total(const Histogram *histogram, int from, int to)
{
    uint64_t sum = 0;

    for (int bin = from; bin < to; bin++)
        sum += histogram->counts[bin];
    return (double)sum;
}

static double
quantile(const Histogram *histogram, int from, int to, double fraction)
{
    const double wanted = total(histogram, from, to) * fraction;
    uint64_t sum = 0;

    for (int bin = from; bin < to; bin++) {
        sum += histogram->counts[bin];
        if (sum > 0 && (double)sum >= wanted)
            return volts_of(bin);
    }
    return 0;
}

/* Otsu's method: the split with the most variance between its sides. */
static int
widest_split(const Histogram *histogram)
{
    const double count = total(histogram, 0, BINS);
    double sum = 0;
    double count_below = 0;
    double sum_below = 0;
    double best = 0;
    int split = 0;

    for (int bin = 0; bin < BINS; bin++) {
        if (histogram->counts[bin] > 0)
            sum += volts_of(bin) * (double)histogram->counts[bin];
    }
    for (int bin = 0; bin < BINS; bin++) {
        if (histogram->counts[bin] == 0)
            continue;
        count_below += (double)histogram->counts[bin];
        sum_below += volts_of(bin) * (double)histogram->counts[bin];
        if (count_below >= count)
            break;
        const double apart = (sum - sum_below) / (count - count_below) - sum_below / count_below;
        const double variance = count_below * (count - count_below) * apart * apart;
        if (variance > best) {
            best = variance;
            split = bin + 1;
        }
    }
    return split;
}

/* Where a level is only approached, as on a slow edge, it lies beyond the median. */
static Levels
levels_around(const Histogram *histogram, int split)
{
    const double below = total(histogram, 0, split);
    const double above = total(histogram, split, BINS);

    if (below == 0 || above == 0)
        return (Levels){0};

    Levels levels = {
        .low = quantile(histogram, 0, split, 0.5),
        .high = quantile(histogram, split, BINS, 0.5),
        .share = MIN(below, above) / (below + above),
    };
    const double low_tail = quantile(histogram, 0, split, 0.75) - levels.low;
    const double high_tail = levels.high - quantile(histogram, split, BINS, 0.25);
    const double steady = (levels.high - levels.low) / 16;
    levels.spread = MAX(low_tail, high_tail);
    if (low_tail > steady)
        levels.low = quantile(histogram, 0, split, 0.1);
    if (high_tail > steady)
        levels.high = quantile(histogram, split, BINS, 0.9);
    return levels;
}

/* The smaller the swing, the more it must look like logic rather than noise or crosstalk. */
static bool
is_signal(const Levels *levels, double noise)
{
    const double swing = levels->high - levels->low;
    const bool from_ground = swing >= 0.4 * MAX(fabs(levels->low), fabs(levels->high));
    const bool clean = swing >= 10 * levels->spread && levels->share >= 0.02;

    if (swing < 5 * noise && swing < 10 * levels->spread)
        return false;
    return swing >= 1.5 || (swing >= 0.9 && from_ground) || (swing >= 0.6 && clean) ||
           (swing >= 0.25 && from_ground && clean);
}

static bool
find_levels(const Histogram *histogram, double noise, Levels *levels)
{
    *levels = levels_around(histogram, widest_split(histogram));
    if (is_signal(levels, noise))
        return true;

    /* One short pulse in a long idle time weighs less than the noise does. */
    const double middle = (quantile(histogram, 0, BINS, 0) + quantile(histogram, 0, BINS, 1)) / 2;
    *levels = levels_around(histogram, bin_of(middle));
    return is_signal(levels, noise) && levels->high - levels->low >= 10 * noise;
}

static bool
parse_volts(const char *text, double *volts, GError **error)
{
    char *unit = NULL;

    *volts = g_ascii_strtod(text, &unit);
    const bool number = unit != text && fabs(*volts) < VOLTS_MAX;
    unit += strspn(unit, " ");
    if (number && g_ascii_strcasecmp(unit, "mV") == 0)
        *volts /= 1000;
    else if (!number || (*unit != '\0' && g_ascii_strcasecmp(unit, "V") != 0)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is not a voltage. Write --threshold 1.65, or CH1=1.65 for one channel",
                    text);
        return false;
    }
    return true;
}

/* Leaves NAN if none is given. One for this channel wins over one for all. */
static bool
given_threshold(const SegSourceInfo *info, uint32_t channel, const char *const *entries,
                double *threshold, GError **error)
{
    bool own = false;

    *threshold = NAN;
    for (; entries != NULL && *entries != NULL; entries++) {
        const char *equals = strrchr(*entries, '=');
        g_autofree char *name = equals != NULL ? g_strndup(*entries, equals - *entries) : NULL;
        uint32_t meant = channel;
        double volts = 0;
        if (!parse_volts(equals != NULL ? equals + 1 : *entries, &volts, error) ||
            (name != NULL && !seg_source_find_channel(info, name, &meant, error)))
            return false;
        if (meant == channel && (name != NULL || !own)) {
            *threshold = volts;
            own = name != NULL;
        }
    }
    return true;
}

bool
seg_names_a_supply(const char *name)
{
    return strpbrk(name, "vV") != NULL &&
           g_regex_match_simple(
               "^\\+?(v(dd|cc|bus|supply)([_ -]?[a-z0-9]+)?|[1-9]v[0-9]?|[1-9]\\.[0-9] ?v)$", name,
               G_REGEX_CASELESS, 0);
}

SegAnalog *
seg_analog_new(void)
{
    SegAnalog *analog = g_new0(SegAnalog, 1);

    analog->survey = g_new0(Survey, 1);
    analog->steps = g_array_new(false, false, sizeof(SegVoltStep));
    analog->step = FINEST_STEP;
    return analog;
}

void
seg_analog_free(SegAnalog *analog)
{
    if (analog == NULL)
        return;
    g_free(analog->survey);
    g_array_unref(analog->steps);
    g_free(analog);
}

/* Appends `next` to the `count` steps, or merges it into the last. Returns the new count. */
static uint32_t
merge_step(SegVoltStep *steps, uint32_t count, SegVoltStep next, double size)
{
    if (count > 0 && fabsf(next.volts - steps[count - 1].volts) < size) {
        steps[count - 1].lowest = MIN(steps[count - 1].lowest, next.lowest);
        return count;
    }
    steps[count] = next;
    return count + 1;
}

static void
follow_course(SegAnalog *analog, SegTicks time, double volts)
{
    GArray *steps = analog->steps;
    uint32_t count = steps->len;

    g_array_set_size(steps, count + 1);
    SegVoltStep *all = (SegVoltStep *)steps->data;
    count = merge_step(all, count, (SegVoltStep){time, (float)volts, (float)volts}, analog->step);
    while (count == STEPS_MAX && (analog->step *= 2) < COARSEST_STEP) {
        count = 0;
        for (uint32_t i = 0; i < STEPS_MAX; i++)
            count = merge_step(all, count, all[i], analog->step);
    }
    g_array_set_size(steps, analog->step < COARSEST_STEP ? count : 0);
}

static double
median_of(double a, double b, double c)
{
    return CLAMP(a, MIN(b, c), MAX(b, c));
}

void
seg_analog_survey(SegAnalog *analog, SegTicks time, double volts, uint64_t count)
{
    Survey *survey = analog->survey;

    if (!(fabs(volts) < VOLTS_MAX) || count == 0)
        return;
    /* A spike of one sample is the probe's as often as the supply's. */
    if (analog->step < COARSEST_STEP)
        follow_course(analog, time,
                      count > 1 || survey->runs < 2
                          ? volts
                          : median_of(volts, survey->previous[0], survey->previous[1]));
    survey->volts.counts[bin_of(volts)] += count;
    if (survey->runs++ >= 2)
        survey->bends.counts[bin_of(fabs(volts - 2 * survey->previous[0] + survey->previous[1]))]++;
    survey->bends.counts[SIDE] += count - 1;
    survey->previous[1] = count > 1 ? volts : survey->previous[0];
    survey->previous[0] = volts;
}

/* Half the width of the hysteresis. It must leave both levels within reach. */
static double
hysteresis(const Levels *levels, double threshold, double noise)
{
    const double swing = levels->high - levels->low;
    const double room = MIN(fabs(threshold - levels->low), fabs(levels->high - threshold));

    return MIN(MAX(4 * noise, 0.1 * swing), room / 2);
}

bool
seg_analog_choose(SegAnalog *analog, SegReader *reader, uint32_t channel,
                  const SegSourceOptions *options, GError **error)
{
    g_autofree Survey *survey = g_steal_pointer(&analog->survey);
    /* As a standard deviation: for normal noise, the median bend is 1.65 times that. */
    const double noise = quantile(&survey->bends, 0, BINS, 0.5) / 1.65;
    double band = MAX(4 * noise, 0.05);
    Levels levels;

    analog->channel = &reader->info.channels[channel];
    if (!given_threshold(&reader->info, channel, options->threshold, &analog->threshold, error))
        return false;

    const double median = quantile(&survey->volts, 0, BINS, 0.5);
    const bool swings = find_levels(&survey->volts, noise, &levels);
    analog->found = (SegVolts){
        .swings = swings,
        .low = swings ? levels.low : median,
        .high = swings ? levels.high : median,
        .noise = noise,
        .steps = (const SegVoltStep *)analog->steps->data,
        .step_count = analog->steps->len,
    };
    analog->channel->volts = &analog->found;
    /* As a logic level, a supply that only sags would be one that goes off. */
    const bool supply = seg_names_a_supply(analog->channel->name);
    if (swings && !(supply && isnan(analog->threshold) && levels.low > SAG_VOLTS)) {
        if (isnan(analog->threshold))
            analog->threshold = (levels.low + levels.high) / 2;
        else if (analog->threshold <= levels.low || analog->threshold >= levels.high)
            seg_reader_warn(reader, "%s swings from %.2f V to %.2f V, which --threshold is outside",
                            analog->channel->name, levels.low, levels.high);
        band = hysteresis(&levels, analog->threshold, noise);
        analog->low_mark = 0.7 * levels.low + 0.3 * levels.high;
        analog->high_mark = 0.3 * levels.low + 0.7 * levels.high;
        if (reader->info.timebase.kind != SEG_TIMES_UNKNOWN)
            analog->tick_ns = seg_tick_ns(&reader->info.timebase);
    } else if (isnan(analog->threshold)) {
        analog->threshold = IDLE_THRESHOLD;
        analog->level = median > IDLE_THRESHOLD;
        band = INFINITY;
        if (!supply)
            seg_reader_warn(
                reader,
                "%s stays near %.2f V, so it is read as always %s. --threshold overrides "
                "that",
                analog->channel->name, median, analog->level ? "high" : "low");
    }
    analog->rises_at = analog->threshold + band;
    analog->falls_at = analog->threshold - band;
    analog->channel->analog = true;
    analog->channel->threshold = analog->threshold;
    return true;
}

/* How many ticks after the previous sample the line to this one passes `mark`. */
static double
crossing(const SegAnalog *analog, SegTicks time, double volts, double mark)
{
    return (double)(time - analog->time) * (mark - analog->volts) / (volts - analog->volts);
}

/* An edge with no sample on it is faster than the capture can tell, and is not measured. */
static void
follow_slope(SegAnalog *analog, SegTicks time, double volts)
{
    const Zone zone = volts <= analog->low_mark    ? ZONE_LOW
                      : volts >= analog->high_mark ? ZONE_HIGH
                                                   : ZONE_NONE;
    const bool rising = analog->zone == ZONE_LOW;

    if (zone == ZONE_NONE) {
        if (!analog->between && analog->zone != ZONE_NONE) {
            analog->between = true;
            analog->left = analog->time;
            analog->left_after =
                crossing(analog, time, volts, rising ? analog->low_mark : analog->high_mark);
        }
        return;
    }
    if (analog->between && zone != analog->zone) {
        SegSlope *slowest = rising ? &analog->channel->rise : &analog->channel->fall;
        const double ticks =
            (double)(analog->time - analog->left) - analog->left_after +
            crossing(analog, time, volts, rising ? analog->high_mark : analog->low_mark);
        const double ns = ticks * analog->tick_ns;
        if (ns >= RAMP_NS && analog->ramps[rising] < RAMPS_MAX)
            analog->ramps[rising]++;
        else if (ns > slowest->ns)
            *slowest = (SegSlope){ns, analog->left};
    }
    analog->zone = zone;
    analog->between = false;
}

bool
seg_analog_level(SegAnalog *analog, SegTicks time, double volts)
{
    if (!(fabs(volts) < VOLTS_MAX))
        return analog->level;
    if (!analog->started && isfinite(analog->rises_at))
        analog->level = volts > analog->threshold;
    else if (analog->level ? volts < analog->falls_at : volts > analog->rises_at)
        analog->level = !analog->level;
    if (analog->tick_ns > 0)
        follow_slope(analog, time, volts);
    analog->started = true;
    analog->time = time;
    analog->volts = volts;
    return analog->level;
}

void
seg_analog_restart(SegAnalog *analog)
{
    analog->started = analog->between = false;
    analog->zone = ZONE_NONE;
}
