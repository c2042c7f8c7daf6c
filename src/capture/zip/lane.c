#include "src/capture/zip/lane.h"

#include <inttypes.h>
#include <sched.h>
#include <string.h>

#include "src/capture/busy.h"
#include "src/capture/zip/crew.h"

#define BATCH_EDGES 2048             /* they stay in the first-level cache for the decoder */
#define MAIN_ROOM ((size_t)32 << 20) /* for all the chunks that are held at once */
#define SIDE_ROOM ((size_t)384 << 10)
#define THREADS_MAX 3 /* with more, they would only wait for the decoder */
#define THREADED_BYTES_MIN (UINT64_C(6) << 20)

typedef struct {
    SegLaneSpec spec; /* its `samples` is where reading stands */
    SegCrew *crew;
    SegJob *job; /* NULL between chunks */
    guint next_chunk;
    SegPiece piece;   /* what is left of it */
    size_t next_edge; /* of a job that a thread has scanned */
    uint64_t watched;
    uint64_t levels; /* of the last edge */
    uint32_t skip;   /* bytes left of a sample that began before the chunk */

    bool joined; /* the next edge follows from the last without a hole */
    SegTicks until;
    GString *damage; /* what has yet to be reported */
    uint64_t more_damage;
    char *reported;

    bool analog_level;
    double volts;
    SegEdge edges[BATCH_EDGES];
} Lane;

static uint32_t
useful_threads(const SegLaneSpec *spec, size_t room)
{
    cpu_set_t cores;

    if (!spec->main || seg_chunks_length(spec->chunks) < THREADED_BYTES_MIN ||
        sched_getaffinity(0, sizeof cores, &cores) != 0)
        return 0;

    const uint32_t affordable = (uint32_t)MIN(MAIN_ROOM / room - 2, THREADS_MAX);
    return MIN(MIN((uint32_t)CPU_COUNT(&cores), spec->chunks->len) - 1, affordable);
}

static Lane *
lane_new(const SegLaneSpec *spec)
{
    Lane *lane = g_new0(Lane, 1);
    uint64_t largest = 1;

    for (guint i = 0; i < spec->chunks->len; i++)
        largest = MAX(largest, g_array_index(spec->chunks, SegChunk, i).entry->size);

    const size_t room = (size_t)MIN(largest, spec->main ? MAIN_ROOM / 3 : SIDE_ROOM);
    lane->spec = *spec;
    lane->damage = g_string_new(NULL);
    lane->crew = seg_crew_new(spec->zip, g_array_ref(spec->chunks), spec->samples.unit, room,
                              useful_threads(spec, room));
    lane->watched = UINT64_MAX;
    seg_crew_watch(lane->crew, &spec->samples);
    return lane;
}

static void
lane_free(void *strand)
{
    Lane *lane = strand;

    seg_crew_free(lane->crew);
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
    if (lane->damage->len > 0)
        lane->skip = seg_samples_seek(&lane->spec.samples, chunk->start);
    lane->job = seg_crew_next(lane->crew);
    lane->next_edge = 0;
}

/* Notes what was wrong with the chunk that has been used up, and with the end if that follows. */
static void
finish_chunk(Lane *lane)
{
    const SegMemberStatus verdict = g_steal_pointer(&lane->job)->verdict;
    const char *name = g_array_index(lane->spec.chunks, SegChunk, lane->next_chunk - 1).entry->name;

    if (verdict != SEG_MEMBER_SOUND)
        note_damage(lane, "chunk %s %s", name, seg_member_problem(verdict));
    if (lane->next_chunk < lane->spec.chunks->len || lane->damage->len > 0)
        return;
    if (lane->until < lane->spec.length)
        note_damage(lane, "the chunks after %s are missing", name);
    else if (lane->spec.samples.partial_length > 0)
        note_damage(lane, "chunk %s ends inside a sample", name);
}

static bool
is_used_up(const SegPiece *piece)
{
    return piece->length == 0 && piece->repeats == 0;
}

static bool
has_more(Lane *lane)
{
    if (lane->job->scanned)
        return lane->next_edge < lane->job->edge_count;
    while (is_used_up(&lane->piece)) {
        if (!seg_job_take(lane->job, &lane->piece))
            return false;
    }
    return true;
}

/* False at the end of the last chunk. */
static bool
find_samples(Lane *lane)
{
    while (lane->job == NULL || !has_more(lane)) {
        if (lane->job != NULL)
            finish_chunk(lane);
        if (lane->next_chunk == lane->spec.chunks->len)
            return false;
        start_chunk(lane);
    }
    return true;
}

/*
 * Where no thread has done so, edges are made only now, and so a channel costs nothing from the
 * moment nobody watches it. A batch stays within one chunk.
 */
static size_t
make_edges(Lane *lane)
{
    SegSamples *samples = &lane->spec.samples;
    SegPiece *piece = &lane->piece;
    size_t count = 0;

    while (count + SEG_SCAN_ROOM <= BATCH_EDGES &&
           (!is_used_up(piece) || seg_job_take(lane->job, piece))) {
        if (piece->length > 0) {
            size_t used = MIN(lane->skip, piece->length);
            lane->skip -= (uint32_t)used;
            used += seg_samples_feed(samples, piece->data + used, piece->length - used, lane->edges,
                                     &count, BATCH_EDGES);
            piece->data += used;
            piece->length -= used;
        } else if (piece->repeats > 0) {
            piece->repeats -= seg_samples_repeat(samples, piece->repeated, piece->repeats,
                                                 lane->edges, &count, BATCH_EDGES);
        }
    }
    return count;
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

/* Drops what was made for channels that are no longer watched. */
static size_t
narrow(SegEdge *edges, size_t count, uint64_t levels, uint64_t watched, bool starts)
{
    size_t kept = 0;

    for (size_t i = 0; i < count; i++) {
        const SegEdge edge = {edges[i].time, edges[i].levels & watched};
        edges[kept] = edge;
        kept += edge.levels != (levels & watched) || (starts && i == 0);
        levels = edge.levels;
    }
    return kept;
}

/* The next edges that a thread has found. Its chunk starts with one, change or not. */
static SegEdge *
take_scanned(Lane *lane, size_t *count)
{
    const SegJob *job = lane->job;
    SegSamples *samples = &lane->spec.samples;
    SegEdge *edges = job->edges + lane->next_edge;
    const uint64_t mask = samples->scan.mask;

    *count = MIN(job->edge_count - lane->next_edge, BATCH_EDGES);
    lane->next_edge += *count;
    *samples = job->samples;
    samples->scan.mask = mask;
    if (lane->next_edge < job->edge_count)
        samples->scan.time = job->edges[lane->next_edge].time;
    if (mask != job->samples.scan.mask) {
        *count = narrow(edges, *count, lane->levels, lane->watched, !lane->joined);
    } else if (lane->joined && edges->levels == (lane->levels & lane->watched)) {
        edges++;
        --*count;
    }
    return edges;
}

static void
hand_out(Lane *lane, SegEdge *edges, size_t count, SegBatch *batch)
{
    const SegTicks end = lane->spec.length > 0 ? lane->spec.length : INT64_MAX;
    const SegTicks until = MIN(lane->spec.samples.scan.time, end);

    while (count > 0 && edges[count - 1].time >= until)
        count--;
    if (count > 0) {
        lane->levels = edges[count - 1].levels;
        if (lane->damage->len > 0)
            report_damage(lane, batch, SEG_GAP_DAMAGED);
        if (lane->spec.analog != NULL)
            count = apply_threshold(lane, edges, count);
        lane->joined = true;
    }
    if (lane->joined)
        lane->until = until;
    batch->edges = edges;
    batch->count = count;
    batch->until = lane->until;
}

static bool
lane_read(void *strand, SegBatch *batch)
{
    Lane *lane = strand;

    *batch = (SegBatch){.until = lane->until};
    if (!find_samples(lane)) {
        if (lane->damage->len == 0)
            return false;
        report_damage(lane, batch, SEG_GAP_TRUNCATED);
    } else if (lane->job->scanned) {
        size_t count = 0;
        SegEdge *edges = take_scanned(lane, &count);
        hand_out(lane, edges, count, batch);
    } else {
        hand_out(lane, lane->edges, make_edges(lane), batch);
    }
    return true;
}

static void
lane_watch(void *strand, uint64_t channels)
{
    Lane *lane = strand;

    if (lane->spec.analog != NULL)
        return;
    lane->watched = channels;
    seg_samples_watch(&lane->spec.samples, channels);
    seg_crew_watch(lane->crew, &lane->spec.samples);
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
        seg_busy("finding the levels", lane_progress(lane));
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
