#include "src/capture/writer.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "src/capture/busy.h"
#include "src/capture/outfile.h"
#include "src/capture/write/sheet.h"
#include "src/capture/write/waiting.h"

#define STEP_EDGES 1024
#define SALVAGE_TRIES 4
#define STEP_MAX (INT64_C(1) << 60)
/* A .sr file starts at time zero. Up to this many samples before the first edge are filled in. */
#define PADDING_MAX 250000000

struct SegWriter {
    char *path;
    const SegSheetOps *ops;
    SegOutFile *file;
    SegOutFile *spool; /* never committed */
    SegSurvey survey;
    bool spool_is_cut;
    bool in_hole;
    double period_ns;
    GPtrArray *warnings;

    SegLayout layout;
    SegTimebase steps; /* a step lasts ns_num / ns_den ticks */
    void *sheet;
    SegEdge held; /* in steps: later edges may fall into the same one */

    int64_t until;
    uint64_t holes;
    uint64_t merged;
};

static const SegSheetOps *
ops_for(const char *path, GError **error)
{
    const char *ending = strrchr(path, '.');

    if (ending != NULL && g_ascii_strcasecmp(ending, ".sr") == 0)
        return &seg_sheet_sr;
    if (ending != NULL && g_ascii_strcasecmp(ending, ".vcd") == 0)
        return &seg_sheet_vcd;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "cannot tell which format %s should have. Give it a name that ends in .sr or .vcd",
                path);
    return NULL;
}

bool
seg_writer_is_vcd(const char *path)
{
    return ops_for(path, NULL) == &seg_sheet_vcd;
}

bool
seg_writer_check_path(const char *path, const char *source, GError **error)
{
    return ops_for(path, error) != NULL && seg_outfile_check(path, source, error);
}

SegWriter *
seg_writer_open(const char *path, const char *const *names, const SegTimebase *timebase,
                double samplerate, GError **error)
{
    g_autoptr(SegWriter) writer = g_new0(SegWriter, 1);
    const bool timed = timebase->kind != SEG_TIMES_UNKNOWN;

    writer->path = g_strdup(path);
    writer->warnings = g_ptr_array_new_with_free_func(g_free);
    writer->layout.names = g_strdupv((char **)names);
    writer->layout.channel_count = g_strv_length(writer->layout.names);
    writer->survey.timebase = *timebase;
    writer->survey.samplerate = timed ? samplerate : 0;
    writer->survey.shortest = INT64_MAX;
    writer->period_ns = timebase->period_ns;
    seg_grid_init(&writer->survey.grid, seg_tick_ns(timebase));
    writer->ops = ops_for(path, error);
    if (writer->ops == NULL)
        return NULL;
    if (!timed && writer->ops == &seg_sheet_vcd) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a .vcd file needs times, but the capture states no sample rate. Add "
                    "--samplerate, or write a .sr file");
        return NULL;
    }
    writer->file = seg_outfile_open(path, error);
    if (writer->file == NULL)
        return NULL;
    if (timed && samplerate <= 0 && (writer->spool = seg_outfile_open(path, error)) == NULL)
        return NULL;
    return g_steal_pointer(&writer);
}

void
seg_writer_set_provenance(SegWriter *writer, char *text)
{
    g_free(writer->layout.provenance);
    writer->layout.provenance = text;
}

static bool
choose_rate(SegWriter *writer, SegTimebase *step, GError **error)
{
    const SegSurvey *survey = &writer->survey;
    SegLayout *layout = &writer->layout;
    bool lowered = false;

    *step = survey->timebase;
    if (survey->timebase.kind == SEG_TIMES_UNKNOWN)
        return true;
    layout->samplerate = MAX(round(survey->samplerate), 1);
    if (survey->samplerate == 0 && !seg_scale_samplerate(survey, (layout->channel_count + 7) / 8,
                                                         &layout->samplerate, &lowered, error))
        return false;
    *step = seg_timebase_from_rate(layout->samplerate);
    if (lowered)
        g_ptr_array_add(writer->warnings,
                        g_strdup_printf("%s is sampled at %s to keep it small, which moves edges "
                                        "by up to %s. A .vcd file keeps them exact",
                                        writer->path, seg_label_rate(layout->samplerate).text,
                                        seg_label_duration(step->period_ns / 2).text));
    return true;
}

static SegTimebase
choose_timescale(SegWriter *writer)
{
    const double ns = seg_scale_timescale(&writer->survey);

    writer->layout.samplerate = writer->survey.samplerate;
    return (SegTimebase){.ns_num = (uint64_t)round(MAX(ns, 1)),
                         .ns_den = (uint64_t)round(MAX(1 / ns, 1))};
}

/* The ratio of two lengths, such that seg_ns_to_ticks() turns ticks into steps. */
static SegTimebase
steps_in_ticks(const SegTimebase *step, const SegTimebase *tick)
{
    const uint64_t nums = seg_common_divisor(step->ns_num, tick->ns_num);
    const uint64_t dens = seg_common_divisor(step->ns_den, tick->ns_den);
    const double ratio = seg_tick_ns(step) / seg_tick_ns(tick);
    SegTimebase result = {0};

    if (__builtin_mul_overflow(step->ns_num / nums, tick->ns_den / dens, &result.ns_num) ||
        __builtin_mul_overflow(step->ns_den / dens, tick->ns_num / nums, &result.ns_den)) {
        result.ns_num = (uint64_t)MAX(0x1p62 * MIN(ratio, 1), 1);
        result.ns_den = (uint64_t)MAX(0x1p62 / MAX(ratio, 1), 1);
    }
    return result;
}

static inline int64_t
step_of(const SegWriter *writer, SegTicks time)
{
    const SegTimebase *steps = &writer->steps;
    /* The same sum as seg_ns_to_ticks(), which needs 128 bits only for larger numbers. */
    const bool small = (uint64_t)time >> 42 == 0 && (steps->ns_num | steps->ns_den) >> 20 == 0;
    const int64_t step =
        small ? (int64_t)(((uint64_t)time * steps->ns_den + steps->ns_num / 2) / steps->ns_num)
              : seg_ns_to_ticks(steps, time);

    return CLAMP(step, -STEP_MAX, STEP_MAX) - writer->layout.origin;
}

static bool
begin_sheet(SegWriter *writer, const SegEdge *first, GError **error)
{
    const SegTimebase *timebase = &writer->survey.timebase;
    const bool is_sr = writer->ops == &seg_sheet_sr;
    SegLayout *layout = &writer->layout;
    SegTimebase step = is_sr ? *timebase : choose_timescale(writer);

    if (is_sr && !choose_rate(writer, &step, error))
        return false;
    writer->steps = steps_in_ticks(&step, timebase);
    layout->step_ns = timebase->kind != SEG_TIMES_UNKNOWN ? seg_tick_ns(&step) : 0;
    /* Reading a VCD estimates the grid again, but cannot guess a period that was stated. */
    if ((is_sr || timebase->kind == SEG_TIMES_SAMPLED) &&
        writer->period_ns * layout->samplerate > (layout->samplerate > 0 ? 1.001e9 : -1))
        layout->period_ns = writer->period_ns;

    const int64_t start = step_of(writer, first->time);
    if (start < 0 || (is_sr && start > PADDING_MAX)) {
        layout->origin = start;
        g_ptr_array_add(writer->warnings,
                        g_strdup_printf("the capture starts at %s, but PulseView will show that "
                                        "moment of %s as zero",
                                        seg_label_time(seg_ticks_to_ns(timebase, first->time)).text,
                                        writer->path));
    }
    writer->held = (SegEdge){step_of(writer, first->time), first->levels};
    writer->until = writer->held.time;
    writer->sheet = writer->ops->open(writer->file, layout);
    return true;
}

static bool
put_held(SegWriter *writer, GError **error)
{
    return writer->ops->edges(writer->sheet, &writer->held, 1, error);
}

/* A hole is at least one step long, so that no reader can miss it. */
static bool
put_hole(SegWriter *writer, const SegEdge *after, GError **error)
{
    const int64_t earliest = writer->held.time + 1;
    const int64_t end = MAX(step_of(writer, after->time), earliest + 1);

    if (!put_held(writer, error))
        return false;
    writer->ops->hole(writer->sheet, CLAMP(writer->until, earliest, end - 1));
    writer->held = (SegEdge){end, after->levels};
    writer->holes++;
    return true;
}

static bool
put_as_they_are(SegWriter *writer, const SegEdge *edges, size_t count, GError **error)
{
    if (!put_held(writer, error) ||
        (count > 1 && !writer->ops->edges(writer->sheet, edges, count - 1, error)))
        return false;
    writer->held = edges[count - 1];
    return true;
}

/* At most STEP_EDGES. Those that fall into one step become one. */
static bool
put_in_steps(SegWriter *writer, const SegEdge *edges, size_t count, GError **error)
{
    SegEdge steps[STEP_EDGES];
    SegEdge held = writer->held;
    size_t made = 0;

    for (size_t i = 0; i < count; i++) {
        const int64_t step = step_of(writer, edges[i].time);
        if (step <= held.time)
            writer->merged += edges[i].levels != held.levels;
        else
            steps[made++] = held;
        held = (SegEdge){MAX(step, held.time), edges[i].levels};
    }
    writer->held = held;
    return made == 0 || writer->ops->edges(writer->sheet, steps, made, error);
}

static bool
put_batch(SegWriter *writer, const SegBatch *batch, GError **error)
{
    const SegEdge *next = batch->edges;
    size_t left = batch->count;

    if (left > 0 && (writer->sheet == NULL || batch->gap != SEG_GAP_NONE)) {
        if (!(writer->sheet == NULL ? begin_sheet : put_hole)(writer, next++, error))
            return false;
        left--;
    }
    while (left > 0) {
        const bool as_they_are = writer->steps.ns_num == writer->steps.ns_den &&
                                 writer->layout.origin == 0 && next->time > writer->held.time &&
                                 next[left - 1].time < STEP_MAX;
        const size_t count = as_they_are ? left : MIN(left, STEP_EDGES);
        if (!(as_they_are ? put_as_they_are : put_in_steps)(writer, next, count, error))
            return false;
        next += count;
        left -= count;
    }
    if (writer->sheet != NULL)
        writer->until = step_of(writer, batch->until);
    return true;
}

bool
seg_writer_write(SegWriter *writer, const SegBatch *batch, GError **error)
{
    SegBatch plain = *batch;

    /* A hole is told with the edge that ends it. Damage at the very end only shortens the file. */
    writer->in_hole |= batch->gap == SEG_GAP_DAMAGED || batch->gap == SEG_GAP_LOST;
    if (writer->in_hole && batch->count == 0)
        return true;
    plain.gap = writer->in_hole ? SEG_GAP_DAMAGED : SEG_GAP_NONE;
    writer->in_hole = false;
    if (writer->survey.timebase.kind == SEG_TIMES_ESTIMATED)
        writer->period_ns = batch->period_ns;
    if (writer->spool == NULL)
        return put_batch(writer, &plain, error);
    seg_waiting_add(seg_outfile_stream(writer->spool), &writer->survey, &plain);
    writer->spool_is_cut = !seg_outfile_is_sound(writer->spool, error);
    return !writer->spool_is_cut;
}

static bool
unspool(SegWriter *writer, GError **error)
{
    FILE *stream = seg_outfile_stream(writer->spool);
    g_autofree SegWaiting *waiting = g_new(SegWaiting, 1);
    SegBatch batch;

    fflush(stream);
    if (!seg_outfile_is_sound(writer->spool, error)) {
        writer->spool_is_cut = true;
        return false;
    }
    seg_grid_finish(&writer->survey.grid);
    seg_waiting_start(waiting, stream, &writer->survey);
    while (seg_waiting_read(waiting, &batch)) {
        const SegSurvey *survey = &writer->survey;
        seg_busy("writing", (double)(batch.until - survey->first) /
                                (double)MAX(survey->end - survey->first, 1));
        if (!put_batch(writer, &batch, error))
            return false;
    }
    if (!writer->spool_is_cut && writer->sheet != NULL)
        writer->until = step_of(writer, writer->survey.end);
    return seg_outfile_is_sound(writer->spool, error);
}

static void
sum_up(SegWriter *writer)
{
    if (writer->holes > 0)
        g_ptr_array_add(writer->warnings,
                        g_strdup_printf("%s has %" PRIu64 " hole%s, which segscope will see but "
                                        "PulseView will show as steady levels",
                                        writer->path, writer->holes, writer->holes > 1 ? "s" : ""));
    if (writer->merged > 0)
        g_ptr_array_add(writer->warnings,
                        g_strdup_printf("in %s, %" PRIu64 " change%s fell into the same sample as "
                                        "the one before, so pulses may be lost",
                                        writer->path, writer->merged,
                                        writer->merged > 1 ? "s" : ""));
}

void
seg_writer_rename(SegWriter *writer, const char *path)
{
    g_free(writer->path);
    writer->path = g_strdup(path);
    seg_outfile_rename(writer->file, path);
}

static bool
finish_sheet(SegWriter *writer, GError **error)
{
    if (writer->spool != NULL && !unspool(writer, error))
        return false;
    if (writer->sheet == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT, "%s was not written: no sample was read",
                    writer->path);
        return false;
    }
    return put_held(writer, error) && writer->ops->finish(writer->sheet, writer->until, error);
}

bool
seg_writer_commit(SegWriter *writer, GError **error)
{
    if (!finish_sheet(writer, error))
        return false;
    sum_up(writer);
    return seg_outfile_commit(writer->file, error);
}

static void
forget_sheet(SegWriter *writer)
{
    if (writer->sheet != NULL)
        writer->ops->free(g_steal_pointer(&writer->sheet));
    seg_outfile_cut(writer->file, 0);
    g_ptr_array_set_size(writer->warnings, 0);
    writer->layout.origin = 0;
    writer->holes = writer->merged = 0;
}

/* The waiting edges hold the room that the file needs, so those that it will not reach give way. */
static bool
finish_from_spool(SegWriter *writer)
{
    bool finished = false;

    for (int tries = 0; tries < SALVAGE_TRIES && !finished; tries++) {
        const off_t reached = writer->sheet != NULL ? ftello(seg_outfile_stream(writer->spool)) : 0;
        const uint64_t size = seg_outfile_cut(writer->spool, UINT64_MAX);
        if (seg_outfile_filled_disk(writer->file)) {
            seg_outfile_cut(writer->spool, MIN(((uint64_t)reached + size) / 2, size / 4 * 3));
            writer->spool_is_cut = true;
        } else if (writer->sheet != NULL) {
            break;
        }
        forget_sheet(writer);
        finished = finish_sheet(writer, NULL);
    }
    g_clear_pointer(&writer->spool, seg_outfile_free);
    return finished;
}

bool
seg_writer_salvage(SegWriter *writer, SegTicks *until)
{
    const bool finished = writer->spool != NULL && finish_from_spool(writer);
    int64_t step = writer->until;

    if (!finished && (writer->sheet == NULL || !writer->ops->salvage(writer->sheet, &step)))
        return false;
    *until = seg_ticks_to_ns(&writer->steps, step + writer->layout.origin);
    sum_up(writer);
    return seg_outfile_commit(writer->file, NULL);
}

const GPtrArray *
seg_writer_warnings(const SegWriter *writer)
{
    return writer->warnings;
}

void
seg_writer_free(SegWriter *writer)
{
    if (writer == NULL)
        return;
    if (writer->sheet != NULL)
        writer->ops->free(writer->sheet);
    seg_outfile_free(writer->spool);
    seg_outfile_free(writer->file);
    g_strfreev(writer->layout.names);
    g_free(writer->layout.provenance);
    g_ptr_array_unref(writer->warnings);
    g_free(writer->path);
    g_free(writer);
}
