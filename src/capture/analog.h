/*
 * Turns one channel's volts into logic levels, in two passes: survey every sample, choose the
 * threshold, then feed the samples again.
 */
#pragma once

#include "src/capture/reader.h"

typedef struct SegAnalog SegAnalog;

SegAnalog *seg_analog_new(void);
void seg_analog_free(SegAnalog *analog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegAnalog, seg_analog_free)

/* The `count` samples from `time` on are at `volts`. Not-a-number and overrange marks are passed
 * over. */
void seg_analog_survey(SegAnalog *analog, SegTicks time, double volts, uint64_t count);

/*
 * Applies --threshold or finds one, and marks the reader's channel as analog. The reader must have
 * all its channels and its timebase. A channel without two levels stays at one, with a warning.
 */
bool seg_analog_choose(SegAnalog *analog, SegReader *reader, uint32_t channel,
                       const SegSourceOptions *options, GError **error);

/* The level at this sample. It also keeps the channel's slowest rise and fall up to date. */
bool seg_analog_level(SegAnalog *analog, SegTicks time, double volts);
/* After a hole: the next sample does not follow from the last. */
void seg_analog_restart(SegAnalog *analog);
