#include "src/capture/zip/lane.h"

#include <inttypes.h>
#include <sched.h>
#include <string.h>

#include "src/capture/zip/crew.h"

#define MAIN_BLOCKS 320 /* 20 MB */
#define SIDE_BLOCKS 1
#define THREADS_MAX 7 /* with more, they would only wait for the decoder */
#define THREADED_BYTES_MIN (UINT64_C(8) << 20)

typedef struct {
    SegLaneSpec spec;
    SegBlockPool pool;
    SegCrew *crew; /* NULL: `own_job` does each chunk in turn */
    SegJob own_job;
    SegJob *job;
    guint next_chunk;
    SegBlock *block; /* being used by the caller */

    bool joined; /* the next edge follows from the last without a hole */
    uint64_t levels;
    SegTicks until;
    bool ended;
    GString *damage; /* what has yet to be reported */
    uint64_t more_damage;
    char *reported;

    bool analog_level;
    double volts;
} Lane;

static uint32_t
useful_threads(const SegLaneSpec *spec)
{
    cpu_set_t cores;

    if (!spec->main || seg_chunks_length(spec->chunks) < THREADED_BYTES_MIN ||
        sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 0;
    for (guint i = 0; i < spec->chunks->len; i++) {
        if (g_array_index(spec->chunks, SegChunk, i).start % spec->samples.unit != 0)
            return 0;
    }
    return MIN(MIN((uint32_t)CPU_COUNT(&cores), spec->chunks->len) - 1, THREADS_MAX);
}

static Lane *
lane_new(const SegLaneSpec *spec)
{
    Lane *lane = g_new0(Lane, 1);
    const uint32_t threads = useful_threads(spec);

    lane->spec = *spec;
    g_array_ref(spec->chunks);
    lane->damage = g_string_new(NULL);
    seg_block_pool_init(&lane->pool, spec->main ? MAIN_BLOCKS : SIDE_BLOCKS);
    if (threads > 0)
        lane->crew = seg_crew_new(spec->zip, spec->chunks, &spec->samples, &lane->pool, threads);
    return lane;
}

static void
lane_free(void *strand)
{
    Lane *lane = strand;

    seg_crew_free(lane->crew);
    seg_job_clear(&lane->own_job, &lane->pool);
    seg_block_pool_give(&lane->pool, lane->block);
    seg_block_pool_clear(&lane->pool);
    seg_analog_free(lane->spec.analog);
    g_array_unref(lane->spec.chunks);
    g_string_free(lane->damage, TRUE);
    g_free(lane->reported);
    g_free(lane);
}

G_GNUC_PRINTF(2, 3)
static void
note_damage(Lane *lane, const char *format, ...)
{
    va_list args;

    lane->joined = false;
    if (lane->damage->len > 0) {
        lane->more_damage++;
        return;
    }
    va_start(args, format);
    g_string_append_vprintf(lane->damage, format, args);
    va_end(args);
}

static void
report_damage(Lane *lane, SegBatch *batch, SegGap gap)
{
    if (lane->more_damage > 0)
        g_string_append_printf(lane->damage, ", with more damage after it");
    g_free(lane->reported);
    batch->gap = gap;
    batch->gap_text = lane->reported = g_strdup(lane->damage->str);
    g_string_truncate(lane->damage, 0);
    lane->more_damage = 0;
}

static void
note_missing(Lane *lane, const SegChunk *chunk)
{
    const char *name = chunk->entry->name;
    int stem = (int)strlen(name);

    while (stem > 0 && g_ascii_isdigit(name[stem - 1]))
        stem--;
    if (chunk->missing == 1)
        note_damage(lane, "chunk %.*s%" PRIu64 " is missing", stem, name, chunk->number - 1);
    else
        note_damage(lane, "chunks %.*s%" PRIu64 " to %.*s%" PRIu64 " are missing", stem, name,
                    chunk->number - chunk->missing, stem, name, chunk->number - 1);
    if (lane->more_damage == 0)
        g_string_append(lane->damage, " (later times assume the usual chunk length)");
}

static void
start_chunk(Lane *lane)
{
    const SegChunk *chunk = &g_array_index(lane->spec.chunks, SegChunk, lane->next_chunk++);

    if (chunk->missing > 0)
        note_missing(lane, chunk);
    if (lane->crew != NULL) {
        lane->job = seg_crew_next(lane->crew);
    } else {
        const bool continues = lane->job != NULL && lane->damage->len == 0;
        const SegSamples samples = continues ? lane->job->samples : lane->spec.samples;
        lane->job = &lane->own_job;
        seg_job_start(lane->job, lane->spec.zip, chunk, &samples, continues);
        seg_job_fill(lane->job, &lane->pool);
    }
}

/* Notes what was wrong with the chunk that has been used up, and with the end if that follows. */
static void
finish_chunk(Lane *lane)
{
    const SegJob *job = lane->job;
    const char *name = job->chunk->entry->name;

    if (job->verdict != SEG_MEMBER_SOUND)
        note_damage(lane, "chunk %s %s", name, seg_member_problem(job->verdict));
    if (lane->next_chunk < lane->spec.chunks->len || lane->damage->len > 0)
        return;
    if (lane->until < lane->spec.length)
        note_damage(lane, "the chunks after %s are missing", name);
    else if (job->samples.partial_length > 0)
        note_damage(lane, "chunk %s ends inside a sample", name);
}

static SegBlock *
next_block(Lane *lane)
{
    while (!lane->ended) {
        if (lane->job != NULL) {
            SegBlock *block = seg_job_take(lane->job, &lane->pool);
            if (block != NULL)
                return block;
            finish_chunk(lane);
        }
        lane->ended = lane->next_chunk == lane->spec.chunks->len;
        if (!lane->ended)
            start_chunk(lane);
    }
    return NULL;
}

static double
volts_of(const SegEdge *edge)
{
    const uint32_t bits = (uint32_t)edge->levels;
    float volts = 0;

    memcpy(&volts, &bits, sizeof volts);
    return volts;
}

/* Replaces the changes of voltage with the changes of level, and returns their number. */
static size_t
apply_threshold(Lane *lane, SegEdge *edges, size_t count)
{
    SegAnalog *analog = lane->spec.analog;
    size_t kept = 0;

    if (!lane->joined)
        seg_analog_restart(analog);
    for (size_t i = 0; i < count; i++) {
        const bool first = i == 0 && !lane->joined;
        if (!first)
            seg_analog_level(analog, edges[i].time - 1, lane->volts);
        lane->volts = volts_of(&edges[i]);

        const bool level = seg_analog_level(analog, edges[i].time, lane->volts);
        if (first || level != lane->analog_level)
            edges[kept++] = (SegEdge){edges[i].time, level};
        lane->analog_level = level;
    }
    return kept;
}

static void
hand_out(Lane *lane, SegBlock *block, SegBatch *batch)
{
    SegEdge *edges = block->edges;
    size_t count = block->count;

    if (lane->spec.length > 0) {
        block->until = MIN(block->until, lane->spec.length);
        while (count > 0 && edges[count - 1].time >= block->until)
            count--;
    }
    /* A chunk that was scanned on its own starts with an edge, change or not. */
    if (count > 0 && lane->joined && edges[0].levels == lane->levels) {
        edges++;
        count--;
    }
    if (count > 0) {
        lane->levels = edges[count - 1].levels;
        if (lane->damage->len > 0)
            report_damage(lane, batch, SEG_GAP_DAMAGED);
        if (lane->spec.analog != NULL)
            count = apply_threshold(lane, edges, count);
        lane->joined = true;
    }
    if (lane->joined)
        lane->until = block->until;
    batch->edges = edges;
    batch->count = count;
    batch->until = lane->until;
}

static bool
lane_read(void *strand, SegBatch *batch)
{
    Lane *lane = strand;

    *batch = (SegBatch){.until = lane->until};
    seg_block_pool_give(&lane->pool, g_steal_pointer(&lane->block));
    lane->block = next_block(lane);
    if (lane->block != NULL)
        hand_out(lane, lane->block, batch);
    else if (lane->damage->len > 0)
        report_damage(lane, batch, SEG_GAP_TRUNCATED);
    else
        return false;
    return true;
}

static void
lane_watch(void *strand, uint64_t channels)
{
    Lane *lane = strand;

    if (lane->spec.analog != NULL)
        return;
    seg_samples_watch(&lane->spec.samples, channels);
    if (lane->job != NULL)
        seg_samples_watch(&lane->job->samples, channels);
    if (lane->crew != NULL)
        seg_crew_watch(lane->crew, channels);
}

static double
lane_progress(const void *strand)
{
    const Lane *lane = strand;
    const SegSamples *samples = &lane->spec.samples;
    const double done = (double)lane->until * (samples->bitstream ? 0.125 : samples->unit);

    return MIN(done / (double)MAX(seg_chunks_length(lane->spec.chunks), 1), 1);
}

void
seg_lane_add(SegMerger *merger, const SegLaneSpec *spec)
{
    static const SegStrandOps ops = {lane_read, lane_watch, lane_progress, lane_free};

    seg_merger_add(merger, &ops, lane_new(spec),
                   spec->analog != NULL ? 1 : spec->samples.channel_count);
}

void
seg_lane_survey(const SegLaneSpec *spec)
{
    SegLaneSpec bare = *spec;
    SegEdge last = {0};
    SegTicks until = 0;
    SegBatch batch;

    bare.analog = NULL;
    Lane *lane = lane_new(&bare);
    for (; lane_read(lane, &batch); until = batch.until) {
        for (size_t i = 0; i < batch.count; last = batch.edges[i++]) {
            const bool after_hole = i == 0 && batch.gap != SEG_GAP_NONE;
            const SegTicks end = after_hole ? until : batch.edges[i].time;
            seg_analog_survey(spec->analog, last.time, volts_of(&last),
                              (uint64_t)(end - last.time));
        }
    }
    seg_analog_survey(spec->analog, last.time, volts_of(&last), (uint64_t)(until - last.time));
    lane_free(lane);
}
