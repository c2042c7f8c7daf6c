/* Builds the index, in one pass over the store. */
#include "src/timeline/index.h"

#include "src/analysis/diff/align.h"
#include "src/timeline/sections.h"

#define SAMPLES_MAX 64
#define EDGES_PER_ADVANCE 8192
#define UNSETTLED_MAX 4096
#define UNCLAIMED_MAX 16
#define SPARE_STRETCHES 4

typedef struct {
    SegTicks end;
    uint64_t number;
} Unsettled;

static void
free_section(gpointer data)
{
    SegSection *section = data;

    seg_decoder_free(section->checkpoint);
    g_byte_array_unref(section->traits);
    g_array_unref(section->samples);
    g_array_unref(section->carried);
    g_free(section);
}

static void
begin_section(SegIndex *index, SegPlace start, SegTicks since, uint64_t first_frame)
{
    SegSection *section = g_new(SegSection, 1);

    *section = (SegSection){
        .checkpoint = seg_decoder_copy(index->decoder, NULL),
        .start = start,
        .end = start,
        .since = since,
        .until = since,
        .period_ns = seg_decoder_config(index->decoder)->timebase.period_ns,
        .first_frame = first_frame,
        .traits = g_byte_array_new(),
        .carried = g_array_new(FALSE, FALSE, sizeof(SegOccurrence)),
        .handed_on = INT64_MAX,
        .gravest = -1,
        .event_start = INT64_MAX,
        .event_end = INT64_MIN,
        .samples = g_array_new(FALSE, FALSE, sizeof(SegEvent)),
        .sample_stride = 1,
    };
    if (index->sections->len > 0 &&
        seg_decoder_open_frame(index->decoder, &seg_index_open_section(index)->handed_on))
        g_array_append_vals(section->carried, index->unclaimed->data, index->unclaimed->len);
    g_ptr_array_add(index->sections, section);
}

static void
on_reading(void *user, const SegReading *reading)
{
    SegIndex *index = user;
    const Unsettled *frames = (const Unsettled *)index->unsettled->data;
    guint passed = 0;

    seg_samples_add(&index->samples, reading->state);
    while (passed < index->unsettled->len && frames[passed].end <= reading->time)
        passed++;
    if (passed == 0)
        return;

    const Unsettled frame = frames[passed - 1];
    g_array_remove_range(index->unsettled, 0, passed);
    if (frame.number >= seg_index_first_frame(index)) {
        SegSection *section =
            seg_index_section(index, seg_index_section_of_frame(index, frame.number));
        section->traits->data[frame.number - section->first_frame] |= SEG_FRAME_CHANGE;
        section->any_traits |= SEG_FRAME_CHANGE;
    }
}

static void
on_state(void *user, SegTicks time, const SegState *state)
{
    SegIndex *index = user;

    if (index->profiler != NULL)
        seg_profiler_state(index->profiler, time, state);
}

static void
note_for_comparison(SegIndex *index, const SegFrameReport *report, bool hidden)
{
    const uint64_t key = seg_frame_key(report);

    seg_profiler_frame(index->profiler, report);
    if (!hidden)
        g_array_append_val(index->keys, key);
}

static void
stop_comparing(SegIndex *index)
{
    g_clear_pointer(&index->profiler, seg_profiler_free);
    g_clear_pointer(&index->profile, seg_profile_free);
    g_clear_pointer(&index->keys, g_array_unref);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    SegIndex *index = user;
    SegSection *section = seg_index_open_section(index);
    const bool changes = seg_frame_changes_state(seg_decoder_config(index->decoder)->chip, report);
    const bool repeat = seg_repeats_note(&index->repeats, report->frame) && !changes;
    const uint8_t traits = SEG_FRAME_ANY | (repeat ? 0 : SEG_FRAME_NOVEL);
    const bool hidden = report->frame->start < seg_store_hidden_before(index->store);

    if (hidden)
        index->hidden_frames = seg_index_frame_end(index) + 1;
    if (index->profiler != NULL)
        note_for_comparison(index, report, hidden);
    g_array_set_size(index->unclaimed, 0);
    if (index->unsettled->len == UNSETTLED_MAX)
        g_array_remove_range(index->unsettled, 0, UNSETTLED_MAX / 2);
    if (changes) {
        const Unsettled frame = {report->frame->end, seg_index_frame_end(index)};
        g_array_append_val(index->unsettled, frame);
    }
    if (section->traits->len == 0)
        section->first_frame_start = report->frame->start;
    g_byte_array_append(section->traits, &traits, 1);
    section->any_traits |= traits;
    for (size_t i = 0; i < G_N_ELEMENTS(section->writes.cells); i++)
        section->writes.cells[i] |= report->effect.cells[i];
}

static void
sample_fault(SegSection *section, const SegEvent *event)
{
    GArray *samples = section->samples;

    if (section->fault_count++ % section->sample_stride != 0)
        return;
    if (samples->len == SAMPLES_MAX) {
        for (size_t i = 0; i < SAMPLES_MAX / 2; i++)
            g_array_index(samples, SegEvent, i) = g_array_index(samples, SegEvent, 2 * i);
        g_array_set_size(samples, SAMPLES_MAX / 2);
        section->sample_stride *= 2;
    }
    g_array_append_val(samples, *event);
}

static void
on_event(void *user, const SegEvent *event)
{
    SegIndex *index = user;
    SegSection *section = seg_index_open_section(index);

    if (index->unclaimed->len == UNCLAIMED_MAX)
        g_array_remove_range(index->unclaimed, 0, UNCLAIMED_MAX / 2);
    g_array_append_vals(index->unclaimed, &(SegOccurrence){*event, event->start}, 1);
    section->gravest = MAX(section->gravest, (int)event->severity);
    section->event_start = MIN(section->event_start, event->start);
    section->event_end = MAX(section->event_end, MAX(event->start, event->end));
    if (event->severity != SEG_SEVERITY_NOTE) {
        index->repeats.faulty = true;
        sample_fault(section, event);
    }
}

SegIndex *
seg_index_new(const SegStore *store, const SegDecoderConfig *config, const SegIndexOptions *options)
{
    SegIndex *index = g_new0(SegIndex, 1);
    const SegPlace first = seg_store_first(store);
    SegDecoderConfig own = *config;

    own.histograms = true;
    own.from_power_on &= first.edges == 0;
    index->store = store;
    index->monitor = seg_monitor_new(
        &own, &(SegMonitorOptions){
                  .sink = {.frame = on_frame, .event = on_event, .state = on_state, .user = index},
                  .reading = on_reading,
                  .diagnoses = true,
                  .all_channels = true,
                  .board = options->board,
                  .info = options->info,
              });
    index->decoder = seg_monitor_decoder(index->monitor);
    index->unsettled = g_array_new(FALSE, FALSE, sizeof(Unsettled));
    index->sections = g_ptr_array_new_with_free_func(free_section);
    index->decoded = g_ptr_array_new();
    index->unclaimed = g_array_new(FALSE, FALSE, sizeof(SegOccurrence));
    if (options->compared && options->board != NULL && first.edges == 0) {
        index->profiler = seg_profiler_new(&own, options->board);
        index->keys = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    }
    begin_section(index, first, INT64_MIN, 0);
    return index;
}

static void
drop_results(SegIndex *index)
{
    seg_index_drop_stretch(index, seg_index_open_section(index));
    g_clear_pointer(&index->findings, g_array_unref);
    g_clear_pointer(&index->limits, g_array_unref);
}

void
seg_index_free(SegIndex *index)
{
    if (index == NULL)
        return;
    drop_results(index);
    while (index->decoded->len > 0)
        seg_index_drop_stretch(index, index->decoded->pdata[0]);
    g_ptr_array_unref(index->decoded);
    g_ptr_array_unref(index->sections);
    seg_monitor_free(index->monitor);
    g_array_unref(index->unsettled);
    g_array_unref(index->unclaimed);
    stop_comparing(index);
    g_free(index);
}

static void
push(SegIndex *index, SegSection *section, SegBatch *batch)
{
    batch->until = MAX(batch->until, section->until);
    index->outdated |= section->until != INT64_MIN && batch->period_ns < section->period_ns;
    seg_monitor_push(index->monitor, batch);
    section->until = batch->until;
    section->period_ns = batch->period_ns;
}

/* A checkpoint holds the open frame's bytes, so none is taken far into a very long frame. */
static bool
is_full(const SegIndex *index, const SegSection *section)
{
    SegTicks start = 0;

    return section->end.edges - section->start.edges >= SEG_SECTION_EDGES &&
           (!seg_decoder_open_frame(index->decoder, &start) || start > section->since);
}

bool
seg_index_advance(SegIndex *index)
{
    const SegPlace last = seg_store_last(index->store);
    const SegExtent extent = seg_store_extent(index->store);
    SegSection *section = seg_index_open_section(index);
    SegEdge edges[SEG_STORE_BLOCK];
    SegBatch batch;

    for (uint32_t done = 0; done < EDGES_PER_ADVANCE; done += SEG_STORE_BLOCK) {
        if (!seg_store_read(index->store, &section->end, last, edges, &batch)) {
            /* The last word on an estimated period can come with no more time at all. */
            if (!extent.empty &&
                (extent.end > section->until || extent.period_ns != section->period_ns)) {
                drop_results(index);
                push(index, section,
                     &(SegBatch){.until = extent.end, .period_ns = extent.period_ns});
            }
            return false;
        }
        drop_results(index);
        push(index, section, &batch);
        if (is_full(index, section)) {
            begin_section(index, section->end, section->until, seg_index_frame_end(index));
            section = seg_index_open_section(index);
        }
    }
    return true;
}

void
seg_index_hear(SegIndex *index, SegSource *source)
{
    seg_source_testify(source, seg_monitor_decoder(index->monitor));
}

void
seg_index_finish(SegIndex *index, SegSession *session)
{
    drop_results(index);
    seg_monitor_finish(index->monitor, session);
    if (index->profiler != NULL)
        index->profile = seg_profiler_finish(index->profiler, index->decoder);
    seg_index_open_section(index)->final = true;
    /* The findings that need the whole capture may pass a filter too. */
    seg_index_unsift(index);
}

bool
seg_index_is_outdated(const SegIndex *index)
{
    return index->outdated;
}

SegPlace
seg_index_place(const SegIndex *index)
{
    return seg_index_open_section(index)->end;
}

SegPlace
seg_index_forget(SegIndex *index, uint64_t edge)
{
    while (index->sections->len > 1 && seg_index_section(index, 0)->end.edges <= edge) {
        seg_index_drop_stretch(index, seg_index_section(index, 0));
        g_ptr_array_remove_index(index->sections, 0);
        stop_comparing(index);
    }
    return seg_index_section(index, 0)->start;
}

const SegDecoder *
seg_index_decoder(const SegIndex *index)
{
    return index->decoder;
}

const SegMonitor *
seg_index_monitor(const SegIndex *index)
{
    return index->monitor;
}

const SegSamples *
seg_index_samples(const SegIndex *index)
{
    return &index->samples;
}

const SegProfile *
seg_index_profile(const SegIndex *index)
{
    return index->profile;
}

GArray *
seg_index_keys(const SegIndex *index)
{
    return index->profile != NULL ? index->keys : NULL;
}

const GArray *
seg_index_findings(SegIndex *index)
{
    if (index->findings == NULL)
        index->findings = seg_monitor_findings(index->monitor);
    return index->findings;
}

const GArray *
seg_index_limits(SegIndex *index)
{
    if (index->limits == NULL)
        index->limits = seg_decoder_limits(index->decoder);
    return index->limits;
}

void
seg_index_trim(SegIndex *index)
{
    for (guint i = 0; i < index->decoded->len && index->decoded->len > SPARE_STRETCHES;) {
        SegSection *section = index->decoded->pdata[i];
        if (section->used != index->round)
            seg_index_drop_stretch(index, section);
        else
            i++;
    }
    index->round++;
}
