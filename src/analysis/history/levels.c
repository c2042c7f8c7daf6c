#include "src/analysis/history/levels.h"

#include "src/capture/analog.h"

#define RESET_VOLTS                                                                                \
    2.0                 /* where no source gives a reset level, no chip is taken to run below it   \
                         */
#define RESET_SHARE 0.7 /* or below this share of its lowest supply */
#define RESET_VOLTS_UNKNOWN 1.6
#define HYSTERESIS_VOLTS 0.1
#define TOLERANCE 0.02 /* of an oscilloscope's gain */
#define NARROW_RANGE 1.4

static const SegVolts *
volts_of(const SegDecoderConfig *config, const SegSourceInfo *info, SegRole role)
{
    const int8_t channel = config->pins.channel[role];

    return channel != SEG_NO_CHANNEL ? info->channels[channel].volts : NULL;
}

static double
reset_volts(const SegSupply *supply)
{
    if (supply->reset_min_mv > 0)
        return supply->reset_min_mv / 1e3;
    return supply->min_mv > 0 ? MIN(RESET_VOLTS, RESET_SHARE * supply->min_mv / 1e3)
                              : RESET_VOLTS_UNKNOWN;
}

/* The last crossings decide the final state, so with too many the ones before them give way. */
static void
add_crossing(SegSupplyCourse *course, SegTicks time)
{
    if (course->count == SEG_CROSSINGS_MAX) {
        course->crossings[SEG_CROSSINGS_MAX - 3] = course->crossings[SEG_CROSSINGS_MAX - 1];
        course->count -= 2;
    }
    course->crossings[course->count++] = time;
}

void
seg_levels_configure(SegDecoderConfig *config, const SegSourceInfo *info)
{
    const SegVolts *volts = volts_of(config, info, SEG_ROLE_VDD);
    const double reset = reset_volts(&config->chip->supply);
    SegSupplyCourse *course = &config->supply;

    *course = (SegSupplyCourse){0};
    if (volts == NULL || volts->step_count == 0)
        return;
    course->volts = volts->high;
    course->measured = true;
    course->present = volts->steps[0].volts >= reset;

    bool present = course->present;
    for (uint32_t i = 1; i < volts->step_count; i++) {
        const double now = volts->steps[i].volts;
        if (present ? now < reset : now >= reset + HYSTERESIS_VOLTS) {
            present = !present;
            add_crossing(course, volts->steps[i].time);
        }
    }
}

static void
raise_level(SegDecoder *decoder, SegTicks time, char *text)
{
    seg_decoder_raise(decoder, &(SegEvent){SEG_RULE_LEVEL, SEG_SEVERITY_ERROR, time, time}, text);
    g_free(text);
}

/* The deepest sag from within the range that stops short of a reset; NULL if there is none. */
static const SegVoltStep *
deepest_sag(const SegVolts *volts, double least, double reset, const SegTotals *totals)
{
    const SegVoltStep *deepest = NULL;
    const SegVoltStep *sag = NULL;
    /* Noise takes a supply that is still coming up in and out of the range. */
    const double settled = least + MIN(2 * HYSTERESIS_VOLTS, (volts->high - least) / 2);
    bool falling_from_range = false;

    for (uint32_t i = 0; i < volts->step_count && volts->steps[i].time <= totals->end; i++) {
        const SegVoltStep *step = &volts->steps[i];
        if (step->volts < reset) {
            falling_from_range = false;
            sag = NULL;
        } else if (step->lowest >= least) {
            falling_from_range |= step->volts >= settled;
            if (sag != NULL && (deepest == NULL || sag->lowest < deepest->lowest))
                deepest = sag;
            sag = NULL;
        } else if (falling_from_range && step->time >= totals->start &&
                   (sag == NULL || step->lowest < sag->lowest)) {
            sag = step;
        }
    }
    return deepest != NULL && (sag == NULL || deepest->lowest <= sag->lowest) ? deepest : sag;
}

static void
judge_supply(const SegVolts *volts, SegDecoder *decoder, const SegTotals *totals)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    const SegChip *chip = config->chip;
    const double min = chip->supply.min_mv / 1e3;
    const double max = chip->supply.max_mv / 1e3;
    const double reset = reset_volts(&chip->supply);
    const double least = min * (1 - TOLERANCE);

    if (!config->supply.present && config->supply.count == 0) {
        g_autofree char *text =
            g_strdup_printf("the supply stands at %.1f V, and the %s does not run below %.1f V",
                            volts->high, chip->name, MAX(min, reset));
        seg_decoder_reword(decoder, SEG_RULE_UNPOWERED, text);
        return;
    }
    if (max == 0)
        return;
    if (volts->high < least || volts->high > max * (1 + TOLERANCE)) {
        raise_level(decoder, totals->start,
                    g_strdup_printf("the supply stands at %.2f V, and the %s needs %.1f to %.1f V",
                                    volts->high, chip->name, min, max));
        return;
    }

    const SegVoltStep *sag = deepest_sag(volts, least - 3 * volts->noise, reset, totals);
    if (sag != NULL)
        raise_level(decoder, sag->time,
                    g_strdup_printf(
                        "the supply dips to %.2f V at %s, and the %s needs %.1f V%s", sag->lowest,
                        seg_label_moment(&config->timebase, sag->time).text, chip->name, min,
                        sag->lowest * 1e3 < chip->supply.reset_max_mv
                            ? "; that may be low enough to reset it"
                            : ""));
}

/* With no channel for it, a chip made for one supply is taken to have that; others, the kindest. */
static double
supply_for(const SegDecoderConfig *config, bool high)
{
    const SegSupply *supply = &config->chip->supply;

    if (config->supply.measured)
        return config->supply.volts;
    if (supply->max_mv < NARROW_RANGE * supply->min_mv)
        return (supply->min_mv + supply->max_mv) / 2e3;
    return (high ? supply->min_mv : supply->max_mv) / 1e3;
}

static void
judge_input(const SegChannel *channel, bool high, SegDecoder *decoder, const SegTotals *totals)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    const SegThreshold threshold = high ? config->chip->supply.vih : config->chip->supply.vil;
    const double supply = supply_for(config, high);
    const double limit = seg_threshold_volts(threshold, supply);
    const double level = high ? channel->volts->high : channel->volts->low;

    if (limit == 0 || (high ? level >= limit * (1 - TOLERANCE) : level <= limit * (1 + TOLERANCE)))
        return;

    g_autofree char *name = seg_printable(channel->name);
    g_autofree char *basis =
        threshold.mv > 0 ? g_strdup("")
                         : g_strdup_printf(" (%.2g VDD, %s %.1f V)", threshold.percent / 100.0,
                                           config->supply.measured ? "at" : "assuming", supply);
    raise_level(decoder, totals->start,
                g_strdup_printf("the %s of %s %s %.2f V, and the %s needs %s %.2f V%s",
                                high ? "highs" : "lows", name, high ? "reach only" : "stay at",
                                level, config->chip->name, high ? "at least" : "at most", limit,
                                basis));
}

void
seg_levels_judge(const SegSourceInfo *info, SegDecoder *decoder)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    if (config->supply.measured)
        judge_supply(volts_of(config, info, SEG_ROLE_VDD), decoder, &totals);
    for (SegRole role = SEG_ROLE_CLK; role <= SEG_ROLE_STB && totals.own_frames > 0; role++) {
        const SegVolts *volts = volts_of(config, info, role);
        if (volts == NULL || !volts->swings)
            continue;
        judge_input(&info->channels[config->pins.channel[role]], true, decoder, &totals);
        judge_input(&info->channels[config->pins.channel[role]], false, decoder, &totals);
    }
}
