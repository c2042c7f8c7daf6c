/* What the text formats' readers share: the loop that turns text into batches as it arrives. */
#pragma once

#include "src/capture/analog.h"
#include "src/capture/text/changes.h"
#include "src/capture/text/text.h"

typedef struct SegPump SegPump;

typedef struct {
    /* Turns text into changes, until a batch is due or it needs more. */
    void (*consume)(SegPump *pump);
    /* Whether the open timestamp is complete, on a pipe with nothing more to read for now. */
    bool (*is_complete)(const SegPump *pump);
    void (*finish)(SegPump *pump); /* at the end of the text */
} SegPumpOps;

/* The first member of a text format's reader. */
struct SegPump {
    SegReader reader;
    const SegPumpOps *ops;
    SegText text;
    unsigned idle_count; /* tenths of a second since the last text */
    bool starved;
    bool ended;
    bool warned_undefined;
    bool surveying; /* the first pass over a file with volts */
    SegAnalog *analog[SEG_CHANNEL_MAX];
    SegChanges changes;
};

/*
 * Call it at the first timestamp, once the reader has its channels and timebase. If `analog` marks
 * any channel, the whole text is consumed once to choose thresholds, and the format must then put
 * its own state back.
 */
bool seg_pump_start(SegPump *pump, uint64_t analog, const SegSourceOptions *options,
                    GError **error);
void seg_pump_clear(SegPump *pump);

/* An analog channel's level, as its bit in a set of levels. */
uint64_t seg_pump_volts(SegPump *pump, unsigned channel, SegTicks time, double volts);

SegRead seg_pump_read(SegReader *reader, SegBatch *batch, GError **error);
void seg_pump_watch(SegReader *reader, uint64_t channels);

/* The word or line at the text's position cannot be read. */
void seg_pump_damage(SegPump *pump, const char *what);
void seg_pump_damage_at(SegPump *pump, uint64_t line, const char *what);

/* Opens the timestamp at the text's position. */
void seg_pump_at(SegPump *pump, SegTicks time);

/* Says, once, that `channel` has no level at the text's position. */
void seg_pump_warn_undefined(SegPump *pump, unsigned channel);
