#include "src/capture/text/changes.h"

#include <inttypes.h>

void
seg_changes_init(SegChanges *changes, uint32_t channel_count)
{
    changes->levels = changes->sent = UINT64_MAX >> (64 - channel_count);
    changes->watched = UINT64_MAX;
    changes->state = SEG_CHANGES_EMPTY;
    changes->time = changes->sound = 0;
    changes->started = changes->late = false;
    changes->count = 0;
    changes->room = SEG_CHANGES_BATCH;
    changes->before.kind = changes->next.kind = SEG_GAP_NONE;
    changes->faults = 0;
}

static void
add_edge(SegChanges *changes)
{
    changes->edges[changes->count++] = (SegEdge){changes->time, changes->levels};
    changes->sent = changes->levels;
    changes->started = true;
}

static void
close_timestamp(SegChanges *changes)
{
    const bool changed = ((changes->levels ^ changes->sent) & changes->watched) != 0;

    switch (changes->state) {
    case SEG_CHANGES_FIRST:
        add_edge(changes);
        break;
    case SEG_CHANGES_FLOWING:
        if (changed)
            add_edge(changes);
        break;
    default:
        return;
    }
    changes->sound = changes->time;
}

/* Changes that come after their timestamp's edge has gone out can only follow it. */
static void
reopen_if_late(SegChanges *changes)
{
    if (changes->state == SEG_CHANGES_SETTLED &&
        ((changes->levels ^ changes->sent) & changes->watched) != 0) {
        changes->time++;
        changes->state = SEG_CHANGES_FLOWING;
        changes->late = true;
    }
}

static void
leave_hole(SegChanges *changes, SegTicks time)
{
    changes->time = time;
    changes->state = SEG_CHANGES_FIRST;
    changes->faults = 0;
    changes->room = 0;
}

bool
seg_changes_at_slowly(SegChanges *changes, SegTicks time)
{
    if (changes->state == SEG_CHANGES_EMPTY) {
        changes->time = changes->sound = time;
        changes->state = SEG_CHANGES_FIRST;
        return true;
    }
    if (changes->state == SEG_CHANGES_SKIPPING) {
        if (!changes->started || time > changes->sound)
            leave_hole(changes, time);
        else
            changes->faults++;
        return true;
    }
    if (time <= changes->time)
        return time == changes->time;

    reopen_if_late(changes);
    if (time > changes->time) {
        close_timestamp(changes);
        changes->time = time;
        changes->state = SEG_CHANGES_FLOWING;
    }
    return true;
}

void
seg_changes_hole(SegChanges *changes, SegGap kind, uint64_t line, const char *what)
{
    changes->faults++;
    if (changes->state == SEG_CHANGES_SKIPPING)
        return;

    reopen_if_late(changes);
    /* Starting levels that lead straight into another hole are no use: the two holes are one. */
    if (changes->next.kind == SEG_GAP_NONE) {
        close_timestamp(changes);
        changes->next.kind = kind;
        if (line > 0)
            g_snprintf(changes->next.text, SEG_CHANGES_TEXT_MAX, "line %" PRIu64 ": %s", line,
                       what);
        else
            g_strlcpy(changes->next.text, what, SEG_CHANGES_TEXT_MAX);
    }
    changes->state = SEG_CHANGES_SKIPPING;
}

void
seg_changes_cut(SegChanges *changes, const char *why)
{
    if (changes->state == SEG_CHANGES_SKIPPING && changes->faults == 1)
        g_strlcpy(changes->next.text, why, SEG_CHANGES_TEXT_MAX);
    else
        seg_changes_hole(changes, SEG_GAP_DAMAGED, 0, why);
}

void
seg_changes_backwards(SegChanges *changes, SegTicks time, uint64_t line)
{
    /*
     * If the new time fits the ones before, it may be the open timestamp that is wrong. Dropping
     * that one keeps a single leap forward from costing the rest of the file.
     */
    const bool fits =
        changes->state != SEG_CHANGES_SETTLED && (!changes->started || time > changes->sound);

    if (fits)
        changes->state = SEG_CHANGES_EMPTY;
    seg_changes_hole(changes, SEG_GAP_DAMAGED, line, "time runs backwards");
    if (fits)
        leave_hole(changes, time);
}

void
seg_changes_settle(SegChanges *changes)
{
    reopen_if_late(changes);
    if (changes->state == SEG_CHANGES_FIRST || changes->state == SEG_CHANGES_FLOWING) {
        close_timestamp(changes);
        changes->state = SEG_CHANGES_SETTLED;
    }
}

static void
hand_out(SegChanges *changes, SegBatch *batch)
{
    changes->handed.kind = changes->before.kind;
    if (changes->before.kind != SEG_GAP_NONE)
        changes->handed = changes->before;
    *batch = (SegBatch){
        .edges = changes->edges,
        .count = changes->count,
        .until = changes->sound,
        .gap = changes->handed.kind,
        .gap_text = changes->handed.kind != SEG_GAP_NONE ? changes->handed.text : NULL,
    };
    changes->count = 0;
    changes->before.kind = SEG_GAP_NONE;
}

void
seg_changes_take(SegChanges *changes, SegBatch *batch)
{
    hand_out(changes, batch);
    changes->room = SEG_CHANGES_BATCH;
    if (changes->next.kind != SEG_GAP_NONE && changes->state != SEG_CHANGES_SKIPPING) {
        changes->before = changes->next;
        changes->next.kind = SEG_GAP_NONE;
    }
}

SegRead
seg_changes_drain(SegChanges *changes, SegBatch *batch)
{
    const bool open = changes->state == SEG_CHANGES_FIRST || changes->state == SEG_CHANGES_FLOWING;

    if (seg_changes_due(changes)) {
        seg_changes_take(changes, batch);
        return SEG_READ_BATCH;
    }
    seg_changes_settle(changes);
    if (open || changes->count > 0 || changes->before.kind != SEG_GAP_NONE) {
        hand_out(changes, batch);
        return SEG_READ_BATCH;
    }

    /* Damage to the last record leaves the state as it was. More than that is a hole. */
    const bool damaged = changes->next.kind != SEG_GAP_NONE;
    changes->before = changes->next;
    changes->next.kind = SEG_GAP_NONE;
    if (damaged && changes->faults <= 1)
        changes->before.kind = SEG_GAP_TRUNCATED;
    hand_out(changes, batch);
    return damaged ? SEG_READ_BATCH : SEG_READ_END;
}
