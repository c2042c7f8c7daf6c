/* The settled reading over time, and key presses: what someone watching the display would note. */
#pragma once

#include "decoders/decoder.h"

/* Either the display changed, or keys did. Readings come in order of time. */
typedef struct {
    SegTicks time;         /* the end of the frame that brought it about */
    const SegState *state; /* lasts for the call; with keys, the reading that stood at the time */
    uint64_t pressed;      /* both are 0 where the display changed */
    uint64_t released;
} SegReading;

typedef void (*SegReadingFunc)(void *user, const SegReading *reading);

typedef struct SegReadings SegReadings;

/*
 * A reading is reported once it is known to have settled: a refresh or two later, or after 30 ms
 * of quiet. `every_state` reports each frame's change at once instead. Memory is bounded.
 */
SegReadings *seg_readings_new(const SegDecoderConfig *config, bool every_state, SegReadingFunc func,
                              void *user);
void seg_readings_free(SegReadings *readings);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegReadings, seg_readings_free)

/* Both fit SegSink, with the readings as `user`. */
void seg_readings_frame(void *user, const SegFrameReport *report);
void seg_readings_state(void *user, SegTicks time, const SegState *state);

/* Lets time pass, so that a quiet live bus delivers its reading. Call it after each push. */
void seg_readings_advance(SegReadings *readings, const SegDecoder *decoder, const SegBatch *batch);
/* Reports what is left. Call it after finishing the decoder. */
void seg_readings_finish(SegReadings *readings);
