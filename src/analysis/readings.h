/* The settled reading over time, and key presses: what someone watching the display would note. */
#pragma once

#include "src/analysis/update.h"

/* Either the display changed, or keys did. Readings come in order of time. */
typedef struct {
    SegTicks time;         /* the end of the frame that brought it about */
    const SegState *state; /* lasts for the call; with keys, the reading that stood at the time */
    uint64_t pressed;      /* both are 0 where the display changed */
    uint64_t released;
    /* The rest is set only by a SegMonitor. */
    bool blinking;     /* digits flash on purpose; a colon or an icon alone does not count */
    SegCells flashing; /* which of the board's digits, from the left */
    bool quiet;        /* a steady refresh has stopped */
    bool restated;     /* nothing changed but `quiet` */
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

/* As seg_readings_frame(), for a caller that has used seg_update_from_frame() already. */
void seg_readings_update(SegReadings *readings, const SegFrameReport *report, SegUpdate *update);

/* The reading that was last reported, and whether a later one is waiting to settle. */
const SegState *seg_readings_shown(const SegReadings *readings);
bool seg_readings_pending(const SegReadings *readings);

/* No frame has come up to `now`. */
void seg_readings_wait(SegReadings *readings, SegTicks now);
/* Lets time pass, so that a quiet live bus delivers its reading. Call it after each push. */
void seg_readings_advance(SegReadings *readings, const SegDecoder *decoder, const SegBatch *batch);
/* Reports what is left. Call it after finishing the decoder. */
void seg_readings_finish(SegReadings *readings);
