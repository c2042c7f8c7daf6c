/*
 * An edge is two numbers: the time since the last, and the levels that changed. A time of zero
 * marks a hole, and comes with how long after the last edge that began.
 */
#include "src/capture/write/waiting.h"

static void
put_number(FILE *stream, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        putc_unlocked((int)(number & 0x7F) | 0x80, stream);
    putc_unlocked((int)number, stream);
}

static bool
take_number(FILE *stream, uint64_t *number)
{
    int byte = 0x80;

    *number = 0;
    for (uint32_t shift = 0; byte >= 0x80 && shift < 64; shift += 7) {
        byte = getc_unlocked(stream);
        *number |= (uint64_t)(byte & 0x7F) << shift;
    }
    return byte != EOF;
}

void
seg_waiting_add(FILE *stream, SegSurvey *survey, const SegBatch *batch)
{
    if (batch->count > 0 && !survey->has_edges) {
        survey->first = batch->edges[0].time;
        survey->last = (SegEdge){.time = survey->first - 1};
    } else if (batch->count > 0 && batch->gap != SEG_GAP_NONE) {
        put_number(stream, 0);
        put_number(stream, (uint64_t)(survey->end - survey->last.time));
    }
    for (size_t i = 0; i < batch->count; survey->last = batch->edges[i++]) {
        const SegTicks interval = batch->edges[i].time - survey->last.time;
        if (survey->has_edges)
            survey->shortest = MIN(survey->shortest, interval);
        survey->has_edges = true;
        put_number(stream, (uint64_t)interval);
        put_number(stream, batch->edges[i].levels ^ survey->last.levels);
    }
    survey->end = MAX(batch->until, survey->last.time);
    seg_grid_feed(&survey->grid, batch->edges, batch->count);
}

void
seg_waiting_start(SegWaiting *waiting, FILE *stream, const SegSurvey *survey)
{
    rewind(stream);
    waiting->stream = stream;
    waiting->last = (SegEdge){.time = survey->first - 1};
    waiting->after_hole = false;
}

bool
seg_waiting_read(SegWaiting *waiting, SegBatch *batch)
{
    SegEdge *last = &waiting->last;
    uint64_t interval = 0;
    uint64_t second = 0;

    *batch = (SegBatch){.edges = waiting->edges,
                        .gap = waiting->after_hole ? SEG_GAP_DAMAGED : SEG_GAP_NONE};
    waiting->after_hole = false;
    while (batch->count < SEG_WAITING_BATCH && !waiting->after_hole &&
           take_number(waiting->stream, &interval) && take_number(waiting->stream, &second)) {
        waiting->after_hole = interval == 0;
        if (interval > 0)
            waiting->edges[batch->count++] = *last =
                (SegEdge){last->time + (SegTicks)interval, last->levels ^ second};
    }
    batch->until = last->time + (waiting->after_hole ? (SegTicks)second : 0);
    return batch->count > 0 || waiting->after_hole;
}
