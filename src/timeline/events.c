/* Looks up findings by time, and gathers what the waveform draws. */
#include "src/timeline/index.h"
#include "src/timeline/sections.h"

/* More sections than this on screen leave far less than a column for each frame. */
#define DETAILED_SECTIONS 3
#define SPAN_SAMPLES 4096

typedef struct {
    SegTicks time;
    SegTicks earliest;
    bool forward;
    SegSeverity least;
    bool found;
    SegOccurrence best;
} Hunt;

static bool
is_beyond(const Hunt *hunt, SegTicks time, SegTicks mark)
{
    return hunt->forward ? time > mark : time < mark;
}

static void
consider(Hunt *hunt, const SegOccurrence *occurrence)
{
    if (occurrence->event.severity < hunt->least || occurrence->at < hunt->earliest ||
        !is_beyond(hunt, occurrence->at, hunt->time))
        return;
    if (!hunt->found || is_beyond(hunt, hunt->best.at, occurrence->at) ||
        (hunt->best.at == occurrence->at && occurrence->event.severity > hunt->best.event.severity))
        hunt->best = *occurrence;
    hunt->found = true;
}

static void
hunt_in(Hunt *hunt, const SegStretch *stretch)
{
    const SegIndexedFrame *frames = (const SegIndexedFrame *)stretch->frames->data;
    guint begun = 0; /* the frames that have begun by the event's time */
    guint raised_in[SEG_RULE_COUNT] = {0};

    for (guint i = 0; i < stretch->events->len; i++) {
        const SegOccurrence *occurrence = &g_array_index(stretch->events, SegOccurrence, i);

        while (begun < stretch->frames->len && frames[begun].frame.start <= occurrence->at)
            begun++;
        if (raised_in[occurrence->event.rule] != begun + 1)
            consider(hunt, occurrence);
        raised_in[occurrence->event.rule] = begun + 1;
    }
}

static bool
may_improve(const Hunt *hunt, const SegSection *section)
{
    const SegTicks near = hunt->forward ? section->event_start : section->event_end;
    const SegTicks far = hunt->forward ? section->event_end : section->event_start;

    return section->gravest >= (int)hunt->least && is_beyond(hunt, far, hunt->time) &&
           (!hunt->found || !is_beyond(hunt, near, hunt->best.at));
}

bool
seg_index_locate(SegIndex *index, const SegFinding *finding, SegOccurrence *found)
{
    const size_t home = seg_index_section_of_time(index, finding->first);
    const SegExtent extent = seg_store_extent(index->store);

    /* It is raised in the section that holds it, or with the frame that ends in the next. */
    for (size_t at = home - (home > 0); at <= home + 1 && at < index->sections->len; at++) {
        SegSection *section = seg_index_section(index, at);
        if (finding->first < section->event_start || finding->first > section->event_end)
            continue;

        const GArray *events = seg_index_stretch(index, section)->events;
        for (guint i = 0; i < events->len; i++) {
            *found = g_array_index(events, SegOccurrence, i);
            if (found->event.rule == finding->rule && found->event.start == finding->first)
                return true;
        }
    }

    const SegTicks at = CLAMP(finding->first, extent.start, extent.end);
    *found = (SegOccurrence){{finding->rule, finding->severity, at, at, finding->value}, at};
    return finding->first >= extent.start || seg_store_first(index->store).edges == 0;
}

bool
seg_index_find_finding(SegIndex *index, SegTicks time, int direction, SegOccurrence *found)
{
    const GArray *findings = seg_index_findings(index);
    const size_t count = index->sections->len;
    Hunt hunt = {
        .time = time, .earliest = seg_store_extent(index->store).start, .forward = direction > 0};

    if (findings->len == 0)
        return false;
    hunt.least = MIN(g_array_index(findings, SegFinding, 0).severity, SEG_SEVERITY_WARNING);
    for (size_t n = 0; n < count; n++) {
        SegSection *section = seg_index_section(index, hunt.forward ? n : count - 1 - n);
        if (may_improve(&hunt, section))
            hunt_in(&hunt, seg_index_stretch(index, section));
    }
    /* Some findings are drawn from the whole capture, and have no event. */
    for (guint i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        SegOccurrence first;
        if (finding->severity >= hunt.least && seg_index_locate(index, finding, &first))
            consider(&hunt, &first);
    }
    *found = hunt.best;
    return hunt.found;
}

static void
add_event(SegSpan *span, const SegOccurrence *occurrence, SegTicks start, SegTicks end)
{
    if (occurrence->event.start <= end && MAX(occurrence->at, occurrence->event.end) >= start)
        g_array_append_vals(span->events, occurrence, 1);
}

static void
add_details(SegSpan *span, SegIndex *index, SegSection *section, SegTicks start, SegTicks end)
{
    const SegStretch *stretch = seg_index_stretch(index, section);

    for (guint i = 0; i < stretch->frames->len; i++) {
        SegIndexedFrame *frame = &g_array_index(stretch->frames, SegIndexedFrame, i);
        if (frame->frame.start <= end && frame->frame.end >= start)
            g_ptr_array_add(span->frames, frame);
    }
    for (guint i = 0; i < stretch->events->len; i++)
        add_event(span, &g_array_index(stretch->events, SegOccurrence, i), start, end);

    const GArray *marks = seg_index_marks(index, section);
    for (guint i = 0; i < marks->len; i++) {
        const SegMark *mark = &g_array_index(marks, SegMark, i);
        if (mark->time >= start && mark->time <= end)
            g_array_append_vals(span->marks, mark, 1);
    }
}

SegSpan *
seg_index_span(SegIndex *index, SegTicks start, SegTicks end)
{
    const size_t first = seg_index_section_of_time(index, start - (start > INT64_MIN));
    const size_t last = seg_index_section_of_time(index, end);
    SegSpan *span = g_new(SegSpan, 1);

    *span = (SegSpan){
        .detailed = last - first < DETAILED_SECTIONS,
        .frames = g_ptr_array_new(),
        .marks = g_array_new(FALSE, FALSE, sizeof(SegMark)),
        .events = g_array_new(FALSE, FALSE, sizeof(SegOccurrence)),
    };
    for (size_t at = first; at <= last + 1 && at < index->sections->len; at++) {
        SegSection *section = seg_index_section(index, at);
        const bool reaches_back = section->traits->len > 0 && section->first_frame_start <= end;

        if (span->detailed && (at <= last || reaches_back))
            add_details(span, index, section, start, end);
        /* A lone fault is always there; of a flood, enough to fill any screen. */
        const size_t stride = 1 + section->samples->len * (last - first) / SPAN_SAMPLES;
        for (size_t i = 0; !span->detailed && i < section->samples->len; i += stride) {
            const SegEvent *event = &g_array_index(section->samples, SegEvent, i);
            add_event(span, &(SegOccurrence){*event, event->start}, start, end);
        }
    }
    return span;
}

void
seg_span_free(SegSpan *span)
{
    if (span == NULL)
        return;
    g_ptr_array_unref(span->frames);
    g_array_unref(span->marks);
    g_array_unref(span->events);
    g_free(span);
}
