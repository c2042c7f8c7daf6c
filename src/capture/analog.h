/*
 * Turns one channel's volts into logic levels, in two passes: survey every sample, choose the
 * threshold, then feed the samples again.
 */
#pragma once

#include "src/capture/reader.h"

/* The channel moves to `volts`, and stays near that until the next step. */
typedef struct {
    SegTicks time;
    float volts;
    float lowest;
} SegVoltStep;

/* What the survey found. */
struct SegVolts {
    bool swings; /* between two levels, as logic does; else both are the median */
    double low;
    double high;
    double noise;
    const SegVoltStep *steps; /* the course of a channel that moves little, such as a supply */
    uint32_t step_count;      /* 0 for a busy one */
};

/* "VDD", "VCC_LCD", "3V3", "+5V", "3.3V". */
bool seg_names_a_supply(const char *name);

typedef struct SegAnalog SegAnalog;

SegAnalog *seg_analog_new(void);
void seg_analog_free(SegAnalog *analog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegAnalog, seg_analog_free)

/* The `count` samples from `time` on are at `volts`. Not-a-number and overrange are ignored. */
void seg_analog_survey(SegAnalog *analog, SegTicks time, double volts, uint64_t count);

/*
 * Applies --threshold or finds one, and marks the reader's channel as analog. The reader must have
 * all its channels and its timebase. A channel without two levels stays at one, with a warning
 * unless it is a supply.
 */
bool seg_analog_choose(SegAnalog *analog, SegReader *reader, uint32_t channel,
                       const SegSourceOptions *options, GError **error);

/* The level at this sample. It also keeps the channel's slowest rise and fall up to date. */
bool seg_analog_level(SegAnalog *analog, SegTicks time, double volts);
/* After a hole: the next sample does not follow from the last. */
void seg_analog_restart(SegAnalog *analog);
