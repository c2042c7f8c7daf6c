/* One display's decoder: edges in; frames, states and findings out. It does no I/O. */
#pragma once

#include "decoders/config.h"

typedef struct {
    const SegFrame *frame;
    const SegState *before;
    const SegState *after;
    SegEffect effect;
} SegFrameReport;

/*
 * Any callback may be NULL. What they are passed lasts for the call only. A frame's events come
 * before the frame itself. Timing events are the violations under the period known so far.
 */
typedef struct {
    void (*frame)(void *user, const SegFrameReport *report);
    void (*event)(void *user, const SegEvent *event);
    void (*mark)(void *user, const SegMark *mark);
    /* The state changed without a frame: a hole, or the supply came or went. */
    void (*state)(void *user, SegTicks time, const SegState *state);
    void *user;
    /* `judge_from` has come: the frames so far were passed on for their state alone. */
    void (*afresh)(void *user);
} SegSink;

typedef struct SegDecoder SegDecoder;

SegDecoder *seg_decoder_new(const SegDecoderConfig *config, const SegSink *sink);
/* A checkpoint of a few kilobytes, without histograms, that carries on into `sink` or NULL. */
SegDecoder *seg_decoder_copy(const SegDecoder *decoder, const SegSink *sink);
void seg_decoder_free(SegDecoder *decoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegDecoder, seg_decoder_free)

/* The final result is the same however the edges are split into batches. */
void seg_decoder_push(SegDecoder *decoder, const SegBatch *batch);
/* Closes an open frame and raises the findings that need the whole capture. */
void seg_decoder_finish(SegDecoder *decoder);

const SegDecoderConfig *
seg_decoder_config(const SegDecoder *decoder);                /* period, address: current */
const SegState *seg_decoder_state(const SegDecoder *decoder); /* after the last frame */
/* The state now: with the whole bytes of a frame that is still open. */
void seg_decoder_peek(const SegDecoder *decoder, SegState *state);
/* The start of the open frame, if there is one: no later frame can start before it. */
bool seg_decoder_open_frame(const SegDecoder *decoder, SegTicks *start);

/* Known to be dark, or a start-up that is in the capture has not lit it. */
bool seg_decoder_is_dark(const SegDecoder *decoder);

/* Whether the start-up is in the capture. */
typedef enum {
    SEG_STARTUP_UNSEEN,
    SEG_STARTUP_INFERRED, /* the lines come up from nothing, or a set-up follows a quiet lead-in */
    SEG_STARTUP_KNOWN,    /* the user says so, the supply comes up, or the chip is reset */
} SegStartupSign;

/* The value of a SEG_RULE_NEVER_ON event. */
typedef enum { SEG_OMITS_PERHAPS, SEG_OMITS_DISPLAY_ON, SEG_OMITS_OSCILLATOR } SegOmission;
/* The value of a SEG_RULE_POWER_LOST event: what shows the loss. */
typedef enum { SEG_LOSS_SUPPLY, SEG_LOSS_MISSED_REFRESH, SEG_LOSS_SILENT } SegLoss;

typedef struct {
    SegTicks start; /* of the capture, or `judge_from` */
    SegTicks end;
    uint64_t frames; /* those with a whole byte, other devices' included */
    uint64_t own_frames;
    SegTicks last_frame; /* the start of the latest with a whole byte */
    uint64_t runts;
    uint64_t acks_due;
    uint64_t acks_missed;
    uint64_t lapses; /* how often the chip stopped answering for a refresh or more */
    SegStartupSign startup;
    bool cut_short;          /* see seg_decoder_note_cut() */
    bool starting;           /* and that while the driver may still be setting up */
    uint64_t earlier_frames; /* the chip's own, before `judge_from` */
    double unwritten_ns;     /* how long cells were on show before the driver wrote them */
    bool hung;               /* the bus stops for good with a line held; known at the finish */
    bool lopsided;           /* in most frames the clock is slow enough, yet high only briefly */
    uint64_t edges[SEG_ROLE_COUNT];
    bool level[SEG_ROLE_COUNT]; /* the latest */
} SegTotals;

void seg_decoder_totals(const SegDecoder *decoder, SegTotals *totals);

/* For what only the caller can know. `text` replaces the usual message and may be NULL. */
void seg_decoder_raise(SegDecoder *decoder, const SegEvent *event, const char *text);
/* Gives a finding that has been raised a message that says more. */
void seg_decoder_reword(SegDecoder *decoder, SegRule rule, const char *text);
/* The rule's finding proves nothing: it becomes a note that ends in `remark`, and is no cause. */
void seg_decoder_excuse(SegDecoder *decoder, SegRule rule, const char *remark);
/* These limits, a bit for each SegLimitKind, are not judged: their times are not the driver's. */
void seg_decoder_waive(SegDecoder *decoder, uint32_t limits);
/* An analog channel's slowest edge: SEG_LIMIT_RISE or SEG_LIMIT_FALL. Call before finishing. */
void seg_decoder_note_slope(SegDecoder *decoder, SegLimitKind kind, SegTicks time, double ns);
/* The user has ended the record while the source goes on. Call before finishing. */
void seg_decoder_note_cut(SegDecoder *decoder);

/* ---- Results. They can be asked for at any time, and are provisional until the finish. ---- */

/* A GArray of SegLimitResult: every limit that applies to the chip. */
GArray *seg_decoder_limits(const SegDecoder *decoder);
const char *seg_verdict_name(SegVerdict verdict); /* "pass", "violation", "not-checked", ... */

typedef struct {
    SegRule rule;
    SegSeverity severity;
    uint64_t count;
    SegTicks first;
    int32_t value; /* of the first event */
    char *message;
    bool timed; /* the next two are set */
    double worst_ns;
    double limit_ns;
    bool excused;
    uint8_t conviction; /* as in SegEvent */
} SegFinding;

/* A GArray of SegFinding that owns its messages: one for each rule, gravest first, then by time. */
GArray *seg_decoder_findings(const SegDecoder *decoder);
const SegFinding *seg_findings_find(const GArray *findings, SegRule rule); /* or NULL */

/* One occurrence in words: "clock low 42 ns, needs 100 ns". */
char *seg_event_message(const SegDecoderConfig *config, const SegEvent *event);
