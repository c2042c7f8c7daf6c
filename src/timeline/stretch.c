/* Decodes a section again from its checkpoint, and keeps the few that are in use. */
#include <string.h>

#include "src/timeline/sections.h"

typedef struct {
    SegStretch *stretch;
    uint64_t first_frame;
    const GArray *carried;
    guint claimed; /* events up to here came before the previous frame */
    const SegState *state;
} Collector;

static void
replay(const SegIndex *index, const SegSection *section, const SegSink *sink)
{
    g_autoptr(SegDecoder) decoder = seg_decoder_copy(section->checkpoint, sink);
    SegEdge edges[SEG_STORE_BLOCK];
    SegPlace place = section->start;
    SegBatch batch;

    while (seg_store_read(index->store, &place, section->end, edges, &batch)) {
        batch.until = CLAMP(batch.until, section->since, section->until);
        batch.period_ns = section->period_ns;
        seg_decoder_push(decoder, &batch);
    }
    if (section->until != INT64_MIN)
        seg_decoder_push(decoder,
                         &(SegBatch){.until = section->until, .period_ns = section->period_ns});
    if (!section->final)
        return;

    SegTotals totals;
    seg_decoder_totals(index->decoder, &totals);
    if (totals.cut_short)
        seg_decoder_note_cut(decoder);
    seg_decoder_finish(decoder);
}

static const void *
keep(SegStretch *stretch, const void *data, size_t size)
{
    void *copy = g_memdup2(data, size);

    g_ptr_array_add(stretch->owned, copy);
    return copy;
}

/* Comparing padding too can only cost a needless copy. */
static const SegState *
keep_state(Collector *collector, const SegState *state)
{
    if (collector->state == NULL ||
        memcmp((const char *)collector->state, (const char *)state, sizeof *state) != 0)
        collector->state = keep(collector->stretch, state, sizeof *state);
    return collector->state;
}

static void
attach(SegIndexedFrame *frame, const SegOccurrence *occurrence)
{
    if (frame->events == NULL)
        frame->events = g_array_new(FALSE, FALSE, sizeof(SegOccurrence));
    g_array_append_vals(frame->events, occurrence, 1);
}

static SegIndexedFrame *
last_frame(const SegStretch *stretch)
{
    const GArray *frames = stretch->frames;

    return frames->len > 0 ? &g_array_index(frames, SegIndexedFrame, frames->len - 1) : NULL;
}

static void
claim(SegIndexedFrame *frame, SegOccurrence *occurrence)
{
    occurrence->at = MAX(occurrence->event.start, frame->frame.start);
    attach(frame, occurrence);
    if (occurrence->event.severity > frame->fault.severity) {
        frame->fault = occurrence->event;
        frame->has_fault = true;
    }
}

/* What happens on an idle bus is no fault of a frame, but is found with the one before it. */
static void
claim_events(Collector *collector, SegIndexedFrame *frame)
{
    GArray *events = collector->stretch->events;
    SegIndexedFrame *previous = last_frame(collector->stretch);

    for (guint i = 0; previous == NULL && i < collector->carried->len; i++) {
        SegOccurrence occurrence = g_array_index(collector->carried, SegOccurrence, i);
        if (occurrence.event.end >= frame->frame.start)
            claim(frame, &occurrence);
    }
    for (; collector->claimed < events->len; collector->claimed++) {
        SegOccurrence *occurrence = &g_array_index(events, SegOccurrence, collector->claimed);

        if (occurrence->event.end >= frame->frame.start)
            claim(frame, occurrence);
        else
            attach(previous != NULL ? previous : frame, occurrence);
    }
}

static void
attach_the_rest(const Collector *collector, SegTicks next_frame)
{
    const GArray *events = collector->stretch->events;
    SegIndexedFrame *last = last_frame(collector->stretch);

    for (guint i = collector->claimed; last != NULL && i < events->len; i++) {
        if (g_array_index(events, SegOccurrence, i).event.end < next_frame)
            attach(last, &g_array_index(events, SegOccurrence, i));
    }
}

static void
clear_frame(gpointer frame)
{
    g_clear_pointer(&((SegIndexedFrame *)frame)->events, g_array_unref);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    Collector *collector = user;
    SegStretch *stretch = collector->stretch;
    SegIndexedFrame frame = {
        .number = collector->first_frame + stretch->frames->len,
        .frame = *report->frame,
        .effect = report->effect,
    };

    frame.frame.bytes = keep(stretch, frame.frame.bytes, frame.frame.count * sizeof(SegByte));
    frame.before = keep_state(collector, report->before);
    frame.after = keep_state(collector, report->after);
    claim_events(collector, &frame);
    g_array_append_val(stretch->frames, frame);
}

static void
on_event(void *user, const SegEvent *event)
{
    const SegOccurrence occurrence = {*event, event->start};

    g_array_append_val(((Collector *)user)->stretch->events, occurrence);
}

static void
on_state(void *user, SegTicks time, const SegState *state)
{
    const SegStateChange change = {time, *state};

    g_array_append_val(((Collector *)user)->stretch->changes, change);
}

static SegStretch *
stretch_of(SegIndex *index, SegSection *section)
{
    if (section->stretch == NULL) {
        SegStretch *stretch = g_new(SegStretch, 1);
        Collector collector = {
            .stretch = stretch, .first_frame = section->first_frame, .carried = section->carried};

        *stretch = (SegStretch){
            .frames =
                g_array_sized_new(FALSE, FALSE, sizeof(SegIndexedFrame), section->traits->len),
            .events = g_array_new(FALSE, FALSE, sizeof(SegOccurrence)),
            .changes = g_array_new(FALSE, FALSE, sizeof(SegStateChange)),
            .owned = g_ptr_array_new_with_free_func(g_free),
        };
        replay(index, section,
               &(SegSink){
                   .frame = on_frame, .event = on_event, .state = on_state, .user = &collector});
        attach_the_rest(&collector, section->handed_on);
        g_array_set_clear_func(stretch->frames, clear_frame);
        section->stretch = stretch;
        g_ptr_array_add(index->decoded, section);
    }
    section->used = index->round;
    return section->stretch;
}

const SegStretch *
seg_index_stretch(SegIndex *index, SegSection *section)
{
    return stretch_of(index, section);
}

static void
on_mark(void *marks, const SegMark *mark)
{
    g_array_append_vals(marks, mark, 1);
}

const GArray *
seg_index_marks(SegIndex *index, SegSection *section)
{
    SegStretch *stretch = stretch_of(index, section);

    if (stretch->marks == NULL) {
        stretch->marks = g_array_new(FALSE, FALSE, sizeof(SegMark));
        replay(index, section, &(SegSink){.mark = on_mark, .user = stretch->marks});
    }
    return stretch->marks;
}

void
seg_index_drop_stretch(SegIndex *index, SegSection *section)
{
    SegStretch *stretch = g_steal_pointer(&section->stretch);

    if (stretch == NULL)
        return;
    g_ptr_array_remove(index->decoded, section);
    g_array_unref(stretch->frames);
    g_array_unref(stretch->events);
    g_array_unref(stretch->changes);
    g_clear_pointer(&stretch->marks, g_array_unref);
    g_ptr_array_unref(stretch->owned);
    g_free(stretch);
}
