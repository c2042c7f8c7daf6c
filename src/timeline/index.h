/*
 * One display's frames, states and findings at any time in a store.
 *
 * The index keeps a decoder checkpoint every few thousand edges and one byte for each frame.
 * Everything else is decoded again from the nearest checkpoint when it is asked for.
 */
#pragma once

#include "src/analysis/diff/profile.h"
#include "src/analysis/history/monitor.h"
#include "src/board/solver/guess.h"
#include "src/timeline/records.h"
#include "src/timeline/store.h"

typedef struct SegIndex SegIndex;

typedef struct {
    const SegBoard *board;     /* or NULL */
    const SegSourceInfo *info; /* likewise */
    bool compared;             /* also gathers what a comparison with another capture needs */
} SegIndexOptions;

/* The store, and what the options point to, must outlive the index. */
SegIndex *seg_index_new(const SegStore *store, const SegDecoderConfig *config,
                        const SegIndexOptions *options);
void seg_index_free(SegIndex *index);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegIndex, seg_index_free)

/* Adds what a simulator knows so far. Only the thread that reads the source may call it. */
void seg_index_hear(SegIndex *index, SegSource *source);
/* Decodes a little more of the store. False once it has caught up. */
bool seg_index_advance(SegIndex *index);
/* `session`, which may be NULL, adds what only the source knows. */
void seg_index_finish(SegIndex *index, SegSession *session);
/* Whether timing was first judged with a coarser estimate of the period than the latest. */
bool seg_index_is_outdated(const SegIndex *index);
SegPlace seg_index_place(const SegIndex *index); /* how far it has come */

/* Drops what is wholly before edge number `edge`, and returns the first place it still needs. */
SegPlace seg_index_forget(SegIndex *index, uint64_t edge);
/* Frees what has not been asked for lately. Pointers from the index last until this or a change. */
void seg_index_trim(SegIndex *index);

const SegDecoder *seg_index_decoder(const SegIndex *index);
const SegMonitor *seg_index_monitor(const SegIndex *index);
const SegSamples *seg_index_samples(const SegIndex *index); /* of the settled readings */
/* NULL unless it is compared, finished and whole. The keys, of uint64_t, are from the first frame.
 */
const SegProfile *seg_index_profile(const SegIndex *index);
GArray *seg_index_keys(const SegIndex *index);
const GArray *seg_index_findings(SegIndex *index); /* of SegFinding */
const GArray *seg_index_limits(SegIndex *index);   /* of SegLimitResult */

/* ---- Frames. They are numbered from 0, and keep their numbers when older ones are dropped. ----
 */

uint64_t seg_index_first_frame(const SegIndex *index);
uint64_t seg_index_frame_end(const SegIndex *index); /* one past the last */

/* Both give NULL where there is no such frame. */
const SegIndexedFrame *seg_index_frame(SegIndex *index, uint64_t number);
const SegIndexedFrame *seg_index_frame_at(SegIndex *index, SegTicks time); /* the last begun */

bool seg_index_frame_is(const SegIndex *index, uint64_t number, SegFrameTrait trait);
/* Moves `*number` to the nearest frame beyond it that has all the traits. It may start at -1. */
bool seg_index_find_frame(const SegIndex *index, int64_t *number, int direction,
                          SegFrameTrait trait);
/*
 * Filtering. Gives SEG_FRAME_SIFTED to those that `passes` of a few more frames, the ones around
 * frame `near` first. False once it has seen them all.
 */
typedef bool (*SegSieve)(void *user, const SegIndexedFrame *frame);
bool seg_index_sift(SegIndex *index, uint64_t near, SegSieve passes, void *user);
void seg_index_unsift(SegIndex *index);

typedef struct {
    uint64_t unseen;
    uint64_t passed;
} SegSifting;

SegSifting seg_index_sifting(const SegIndex *index);

/* Moves `*number` to the last frame up to it that wrote the cell. */
bool seg_index_find_write(SegIndex *index, uint64_t *number, uint32_t cell);

/* What the chip holds once the frame at `time` is through. */
void seg_index_state_at(SegIndex *index, SegTicks time, SegState *state);

/*
 * The nearest error or warning beyond `time`, or the nearest note where there are only notes.
 * Of several that one rule raises in one frame, only the first counts.
 */
bool seg_index_find_finding(SegIndex *index, SegTicks time, int direction, SegOccurrence *found);
/* The first occurrence of a finding. False if it has no place in the record that is left. */
bool seg_index_locate(SegIndex *index, const SegFinding *finding, SegOccurrence *found);

/* ---- What to draw on a span of time ---- */

typedef struct {
    bool detailed;     /* else the span is too long: there are only some errors and warnings */
    GPtrArray *frames; /* of const SegIndexedFrame */
    GArray *marks;     /* of SegMark */
    GArray *events;    /* of SegOccurrence */
} SegSpan;

SegSpan *seg_index_span(SegIndex *index, SegTicks start, SegTicks end);
void seg_span_free(SegSpan *span);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSpan, seg_span_free)
