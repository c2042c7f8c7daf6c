/* Chunks unpacked on several threads give the edges that were written. */
#include <glib/gstdio.h>

#include "src/capture/samples.h"
#include "src/capture/source.h"
#include "src/capture/writer.h"
#include "src/capture/zip/crew.h"

#define EDGES 150000

typedef struct {
    char *folder;
    char *path;
    SegEdge *edges;
} Capture;

static Capture capture;

/* Some 60 million samples: busy stretches, with pauses that span whole chunks. */
static void
write_capture(void)
{
    static const char *const names[] = {"a", "b", "c", NULL};
    const SegTimebase timebase = seg_timebase_from_rate(24e6);
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    SegEdge edge = {0, 0};

    capture.folder = g_dir_make_tmp("segscope-XXXXXX", NULL);
    capture.path = g_build_filename(capture.folder, "long.sr", NULL);
    capture.edges = g_new(SegEdge, EDGES);
    for (size_t i = 0; i < EDGES; i++) {
        capture.edges[i] = edge;
        edge.time += i % 25000 == 24999 ? 9000000 : g_rand_int_range(rand, 1, 60);
        edge.levels ^= (uint64_t)g_rand_int_range(rand, 1, 8);
    }

    g_autoptr(SegWriter) writer = seg_writer_open(capture.path, names, &timebase, 24e6, NULL);
    g_assert_true(seg_writer_write(writer, &(SegBatch){capture.edges, EDGES, edge.time}, NULL));
    g_assert_true(seg_writer_commit(writer, NULL));
}

/* Checks the changes on `channels`, and moves `*next` past them. */
static void
follow(const SegEdge *edges, size_t count, uint64_t channels, size_t *next)
{
    const SegEdge *expected = capture.edges;

    for (size_t i = 0; i < count; i++) {
        if (*next > 0 && ((edges[i].levels ^ expected[*next - 1].levels) & channels) == 0)
            continue;
        while (*next > 0 && *next < EDGES &&
               ((expected[*next].levels ^ expected[*next - 1].levels) & channels) == 0)
            ++*next;
        g_assert_cmpuint(*next, <, EDGES);
        g_assert_cmpint(edges[i].time, ==, expected[*next].time);
        g_assert_cmpuint(edges[i].levels & channels, ==, expected[*next].levels & channels);
        ++*next;
    }
}

static void
test_watch_and_rewind(void)
{
    g_autoptr(SegSource) source = seg_source_open(capture.path, NULL, NULL);
    SegBatch batch;

    for (uint64_t channels = 5; channels <= 7; channels += 2) {
        size_t next = 0;
        while (seg_source_read(source, &batch, NULL) == SEG_READ_BATCH) {
            g_assert_cmpint(batch.gap, ==, SEG_GAP_NONE);
            follow(batch.edges, batch.count, channels, &next);
            if (next > EDGES / 5)
                seg_source_watch(source, channels);
        }
        g_assert_cmpuint(next, >=, channels == 7 ? EDGES : EDGES - 20);
        g_assert_cmpfloat(seg_source_progress(source), ==, 1);
        g_assert_true(seg_source_rewind(source, NULL));
    }
}

static void *
stop_source(void *source)
{
    seg_source_stop(source);
    return NULL;
}

static void
test_stop(void)
{
    g_autoptr(SegSource) source = seg_source_open(capture.path, NULL, NULL);
    SegBatch batch;

    g_assert_cmpint(seg_source_read(source, &batch, NULL), ==, SEG_READ_BATCH);
    g_thread_join(g_thread_new("stop", stop_source, source));
    while (seg_source_read(source, &batch, NULL) == SEG_READ_BATCH)
        g_assert_cmpuint(batch.count, ==, 0);
    g_assert_cmpint(batch.until, <, capture.edges[EDGES - 1].time);
}

/* More threads than this machine may have cores, with room for a whole chunk or for little. */
static void
test_crew(gconstpointer room)
{
    g_autoptr(SegInput) input = seg_input_open(capture.path, NULL, NULL);
    g_autoptr(SegZip) zip = seg_zip_open(input, NULL);
    g_autoptr(GArray) chunks = seg_chunks_find(zip, "logic-1-", 1, NULL, NULL);
    SegCrew *crew = seg_crew_new(zip, chunks, 1, *(const uint32_t *)room, 6);
    g_autofree SegEdge *edges = g_new(SegEdge, EDGES);
    SegSamples samples;
    size_t next = 0;

    seg_samples_init(&samples, 1, NULL, 3);
    seg_crew_watch(crew, &samples);
    for (guint i = 0; i < chunks->len; i++) {
        SegJob *job = seg_crew_next(crew);
        g_assert_cmpint(job->verdict, ==, SEG_MEMBER_SOUND);
        if (job->scanned) {
            follow(job->edges, job->edge_count, 7, &next);
            samples = job->samples;
            continue;
        }
        for (SegPiece piece; seg_job_take(job, &piece);) {
            size_t count = 0;
            seg_samples_feed(&samples, piece.data, piece.length, edges, &count, EDGES);
            samples.scan.time += (SegTicks)piece.repeats;
            follow(edges, count, 7, &next);
        }
    }
    seg_crew_free(crew);
    g_assert_cmpuint(next, ==, EDGES);
}

int
main(int argc, char **argv)
{
    static const uint32_t rooms[] = {4 << 20, 1};

    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/threads/watch-and-rewind", test_watch_and_rewind);
    g_test_add_func("/threads/stop", test_stop);
    g_test_add_data_func("/threads/crew", &rooms[0], test_crew);
    g_test_add_data_func("/threads/crew-short-of-memory", &rooms[1], test_crew);
    write_capture();

    const int status = g_test_run();
    g_remove(capture.path);
    g_remove(capture.folder);
    return status;
}
