/*
 * Turns a file's timestamps and levels into batches of edges. It keeps time rising, and turns
 * what cannot be read into holes.
 *
 * A reader calls seg_changes_at() for each timestamp and then sets `levels`. The edge is made only
 * when the next timestamp shows that this one was sound.
 */
#pragma once

#include "src/capture/source_types.h"

#define SEG_CHANGES_BATCH 2048
#define SEG_CHANGES_TEXT_MAX 200

/* Times stay below this in ticks and in nanoseconds, so that their differences cannot overflow. */
#define SEG_TIME_MAX (INT64_MAX / 2)

typedef enum {
    SEG_CHANGES_EMPTY,    /* no timestamp yet */
    SEG_CHANGES_FIRST,    /* the open timestamp gives starting levels */
    SEG_CHANGES_FLOWING,  /* the usual state */
    SEG_CHANGES_SETTLED,  /* the open timestamp's edge went out early, on an idle stream */
    SEG_CHANGES_SKIPPING, /* in a hole, until a sound timestamp comes */
} SegChangesState;

typedef struct {
    SegGap kind;
    char text[SEG_CHANGES_TEXT_MAX];
} SegHole;

typedef struct {
    uint64_t levels;
    uint64_t watched;

    SegChangesState state;
    SegTicks time;  /* the open timestamp */
    SegTicks sound; /* the last closed one */
    uint64_t sent;  /* the last edge's levels */
    bool started;   /* an edge has been made */
    bool late;      /* changes came for a timestamp whose edge had gone out */
    size_t count;
    size_t room; /* the batch is due at this count */
    SegEdge edges[SEG_CHANGES_BATCH + 2];

    SegHole before;  /* lies before these edges */
    SegHole next;    /* lies after them */
    SegHole handed;  /* the last batch's */
    uint64_t faults; /* how many records the open hole has swallowed */
} SegChanges;

/* A channel that has no level yet is taken to rest high, as the lines of these buses do. */
void seg_changes_init(SegChanges *changes, uint32_t channel_count);

bool seg_changes_at_slowly(SegChanges *changes, SegTicks time);

/* Only in SEG_CHANGES_FLOWING, and for a later time. */
static inline void
seg_changes_advance(SegChanges *changes, SegTicks time)
{
    changes->edges[changes->count] = (SegEdge){changes->time, changes->levels};
    changes->count += ((changes->levels ^ changes->sent) & changes->watched) != 0;
    changes->sent = changes->levels;
    changes->sound = changes->time;
    changes->time = time;
}

/* False if time runs backwards: the caller then calls seg_changes_backwards(). */
static inline bool
seg_changes_at(SegChanges *changes, SegTicks time)
{
    if (G_UNLIKELY(changes->state != SEG_CHANGES_FLOWING || time <= changes->time))
        return seg_changes_at_slowly(changes, time);
    seg_changes_advance(changes, time);
    return true;
}

/* The batch must be taken before the next timestamp. */
static inline bool
seg_changes_due(const SegChanges *changes)
{
    return changes->count >= changes->room;
}

void seg_changes_backwards(SegChanges *changes, SegTicks time, uint64_t line);

/* Opens a hole after the open timestamp, unless one is open. `line` may be 0. */
void seg_changes_hole(SegChanges *changes, SegGap kind, uint64_t line, const char *what);

/* The input ended early. A last line that this cut short is part of the same damage. */
void seg_changes_cut(SegChanges *changes, const char *why);

/* Makes the open timestamp's edge now, because nothing more is expected for it. */
void seg_changes_settle(SegChanges *changes);

/* The batch lasts until `changes` is next used. */
void seg_changes_take(SegChanges *changes, SegBatch *batch);

/* At the end of the file: call it, in place of seg_changes_take(), until it gives SEG_READ_END. */
SegRead seg_changes_drain(SegChanges *changes, SegBatch *batch);
