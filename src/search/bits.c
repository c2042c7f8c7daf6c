#include "src/search/bits.h"

#include <math.h>

#include "decoders/chips/family.h"
#include "src/search/prices.h"

#define USUAL_ORDERS 5

static bool
has_pattern(const SegScorer *scorer, uint8_t pattern)
{
    return (scorer->patterns[pattern >> 6] >> (pattern & 63)) & 1;
}

/* A byte is one of these by chance once in ten times. */
static double
shape_bits(const SegScorer *scorer)
{
    static const uint8_t telling[] = {0x3F, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x6F, 0x27, 0x67};
    static const uint8_t plain[] = {0x06, 0x07, 0x7F, 0x77, 0x7C, 0x39, 0x5E, 0x79,
                                    0x71, 0x76, 0x38, 0x73, 0x54, 0x5C, 0x50, 0x40};
    int others = __builtin_popcountll(scorer->patterns[0] & ~UINT64_C(1)) +
                 __builtin_popcountll(scorer->patterns[1]);
    double bits = 0;

    if (scorer->trial->chip->digits == SEG_DIGITS_CHARACTERS) {
        for (int code = '0'; code <= 'Z'; code++)
            bits += has_pattern(scorer, (uint8_t)code) ? 1.5 : 0;
        return CLAMP(bits - 0.5 * others, 0, SEG_BITS_SHAPES_MAX / 2);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(telling); i++) {
        bits += has_pattern(scorer, telling[i]) ? 3 : 0;
        others -= has_pattern(scorer, telling[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(plain); i++) {
        bits += has_pattern(scorer, plain[i]) ? 1 : 0;
        others -= has_pattern(scorer, plain[i]);
    }
    return CLAMP(bits - 1.5 * others, 0, SEG_BITS_SHAPES_MAX);
}

static double
command_bits(const SegScorer *scorer)
{
    uint32_t fitting = 0;
    double faults = 0;

    for (const SegCommandSeen *command = scorer->commands;
         command < scorer->commands + scorer->command_count; command++) {
        fitting += command->misfit <= SEG_FITS_BELOW;
        faults += command->misfit > SEG_FITS_BELOW ? command->misfit : 0;
    }
    /* Once a few commands fit, their neighbours are no surprise. */
    const double counted = fitting <= 3 ? fitting : MIN(3 + (fitting - 3) / 2.0, 6);
    int orders = -USUAL_ORDERS;

    /* A driver has a few settings commands. Another device's bytes come in all kinds. */
    for (size_t word = 0; word < G_N_ELEMENTS(scorer->orders); word++)
        orders += __builtin_popcountll(scorer->orders[word]);
    return scorer->trial->chip->family->command_bits * counted - MIN(faults, 6) -
           CLAMP(orders, 0, 16);
}

static double
job_bits(const SegScorer *scorer)
{
    const SegFit *fit = scorer->fit;
    const bool switches = (fit->settings & SEG_BIT(SEG_SET_DISPLAY)) != 0;
    const bool fed = fit->writes > 0 || scorer->spills;

    if (!fed && fit->key_reads == 0 && !fit->abandoned)
        return -1.5 * SEG_BITS_JOB;
    /* It takes two kinds of frame to tell a display from a device with one register. */
    return (fed && fit->settings != 0 ? SEG_BITS_JOB : 0) + (fed && switches ? SEG_BITS_JOB : 0) +
           (scorer->fills ? SEG_BITS_JOB * (scorer->trial->chip->address != 0 ? 2 : 1) : 0) +
           (fit->key_reads > 0 && (fed || switches) ? SEG_BITS_JOB / 2 : 0);
}

/* A write of just the size of a relative's RAM speaks for the family. */
static bool
writes_whole_ram(const SegScorer *scorer)
{
    for (size_t i = 0; i < seg_chip_count() && scorer->longest >= 6; i++) {
        const SegChip *chip = seg_chip_at(i);
        if (chip->family == scorer->trial->chip->family && chip->ram_cells == scorer->longest)
            return true;
    }
    return false;
}

/* A refresh that never draws a complaint. */
static double
refresh_bits(const SegScorer *scorer)
{
    /* An I²C controller would have given up on bytes that nobody acknowledges. */
    const double steady =
        scorer->fit->acks_high > 0 && scorer->fit->acks_low == 0 && scorer->writes_zero
            ? 1.5 * SEG_BITS_JOB
        : scorer->fit->writes >= 12 && scorer->fit->settings != 0 ? SEG_BITS_JOB
                                                                  : SEG_BITS_JOB / 2;

    if (scorer->fit->writes == 0)
        return 0;
    /* Few other I²C devices get the same run of registers from 0, over and over. */
    if (scorer->trial->chip->address != 0)
        return scorer->fit->writes >= 8 && scorer->longest >= 4 &&
                       scorer->longest == scorer->reach && scorer->fit->misfit < 0.03
                   ? SEG_BITS_JOB
                   : 0;
    return (writes_whole_ram(scorer) ? SEG_BITS_JOB : 0) +
           (scorer->fit->writes >= 3 && scorer->fit->misfit < 0.03 ? steady : 0);
}

/* Marks that order the chips that fit. */
static double
mark_bits(const SegScorer *scorer)
{
    const SegChip *chip = scorer->trial->chip;
    const SegFit *fit = scorer->fit;
    /* Digits 4 to 7 of sixteen are more likely all four digits of a smaller chip. */
    const bool offset = fit->writes > 0 && !scorer->writes_zero;
    const bool oversized =
        chip->digits == SEG_DIGITS_EVEN && chip->ram_cells > 32 && scorer->reach <= 16;
    /* Bursts that never touch the first digit are another chip's frames, which nobody answers. */
    const bool astray = offset && chip->bus.ninth == SEG_NINTH_HIGH && fit->bytes > 4 * fit->frames;

    return 2 * fit->worst_misfit + (astray ? 2 * SEG_BITS_JOB : 0) + (scorer->misplaced ? 0.3 : 0) +
           (fit->hides ? 0.1 : 0) + (oversized ? 0.2 : 0) + (offset ? 0.01 : 0);
}

/* Framing that few other buses have. */
static double
framing_bits(const SegScorer *scorer)
{
    const SegBus *bus = &scorer->trial->chip->bus;
    const SegFraming *framing = scorer->trial->framing;
    const SegFit *fit = scorer->fit;

    if (fit->abandoned)
        return fit->frames >= 3 * scorer->command_count ? SEG_BITS_PERSISTENCE
               : fit->frames > scorer->command_count    ? SEG_BITS_PERSISTENCE / 2
                                                        : 0;
    if (!seg_bus_takes_bytes(bus))
        return framing->ragged * 2 > framing->whole ? SEG_BITS_RARE_FRAMING
                                                    : -SEG_BITS_RARE_FRAMING;
    if (bus->kind->has_conditions && fit->acks_low == 0 && fit->bytes > fit->frames)
        return SEG_BITS_RARE_FRAMING;
    return 0;
}

double
seg_scorer_bits(SegScorer *scorer)
{
    const SegTrial *trial = scorer->trial;
    const SegChip *chip = trial->chip;
    SegFit *fit = scorer->fit;
    const double strays = 0.5 * (scorer->junk + trial->framing->fragments * (double)scorer->seen /
                                                    MAX(trial->framing->whole, 1));
    const int neighbours =
        __builtin_popcountll(scorer->neighbours[0]) + __builtin_popcountll(scorer->neighbours[1]);
    fit->hides = chip->mode_count > 0 && fit->writes > 0 &&
                 seg_state_hidden_segments(chip, &scorer->state) > 0;

    fit->misfit = (scorer->misfit + strays) / (fit->frames + strays);
    return command_bits(scorer) + job_bits(scorer) + shape_bits(scorer) + framing_bits(scorer) +
           (trial->any_address ? 0 : chip->family->address_bits) - SEG_BITS_MISFIT * fit->misfit -
           log2(1 + neighbours) - mark_bits(scorer) + refresh_bits(scorer) - SEG_BITS_OTHER_BUS;
}
