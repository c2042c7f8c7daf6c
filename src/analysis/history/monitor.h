/*
 * Everything that is known of one display, from edges alone: its decoder, its settled readings,
 * what shows only over time, and the diagnosis. It needs no file, and its memory is bounded.
 */
#pragma once

#include "src/analysis/diagnosis.h"
#include "src/analysis/history/blink.h"
#include "src/analysis/history/pace.h"

/* All zeros gives findings and pace alone. */
typedef struct {
    SegSink sink;           /* hears all that the decoder says */
    SegReadingFunc reading; /* may be NULL; it gets `sink.user` */
    bool every_state;       /* readings are not settled: see seg_readings_new() */
    bool restates;          /* a reading comes again when the refresh stops or resumes */
    SegBlinkWait blinks;
    bool diagnoses;    /* gathers what seg_monitor_diagnose() needs */
    bool all_channels; /* the batches hold them, so that glitches can be traced to one */
    /* Both may be NULL, and must outlast the monitor. */
    const SegBoard *board;     /* NULL reads the chip's plain layout */
    const SegSourceInfo *info; /* names the other channels, and has the analog ones' volts */
} SegMonitorOptions;

typedef struct SegMonitor SegMonitor;

SegMonitor *seg_monitor_new(const SegDecoderConfig *config, const SegMonitorOptions *options);
void seg_monitor_free(SegMonitor *monitor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMonitor, seg_monitor_free)

/* The final result is the same however the edges are split into batches. */
void seg_monitor_push(SegMonitor *monitor, const SegBatch *batch);
/*
 * Ends the record: the last readings are reported, and the findings that need the whole capture
 * are raised on the decoder. `session` adds what the source knows, and may be NULL.
 */
void seg_monitor_finish(SegMonitor *monitor, SegSession *session);

/*
 * Reads an identified session to its end. `options` may be NULL; board and info are filled in.
 * For a diagnosis, a file with glitches is read again, for the channels that may cause them.
 */
SegMonitor *seg_monitor_session(SegSession *session, const SegMonitorOptions *options,
                                GError **error);

/* For state, totals, limits, checkpoints and seg_decoder_raise(). Push only through the monitor. */
SegDecoder *seg_monitor_decoder(const SegMonitor *monitor);

/* ---- Results. Before the finish, they are what they would be if the record ended now. ---- */

/* As seg_decoder_findings(), with those over time. */
GArray *seg_monitor_findings(const SegMonitor *monitor);
SegCadence seg_monitor_pace(const SegMonitor *monitor);
/* Whether the display is known to be dark, or a start-up in the capture has not lit it. */
bool seg_monitor_is_dark(const SegMonitor *monitor);
/* Needs `diagnoses`. */
SegDiagnosis *seg_monitor_diagnose(const SegMonitor *monitor);
