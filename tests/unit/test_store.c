/* The edge store against a plain array of the same edges. */
#include "src/timeline/store.h"

#define EDGES 60000
#define SPANS 97

typedef struct {
    SegEdge *edges;
    SegStore *store;
} Record;

/* Delays from one tick to days, on few channels and now and then on many at once. */
static void
set_up(Record *record, gconstpointer unused)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    SegEdge edge = {-5000, 1};

    record->edges = g_new(SegEdge, EDGES);
    record->store = seg_store_new();
    for (size_t i = 0; i < EDGES; i++) {
        record->edges[i] = edge;
        edge.time += i % 9973 == 0 ? INT64_C(1) << 47 : g_rand_int_range(random, 1, 300);
        edge.levels ^= i % 50 == 0 ? (uint64_t)g_rand_int(random) << 32 | 1
                                   : UINT64_C(1) << g_rand_int_range(random, 0, 3);
        edge.levels ^= i == 41234 || i == 41235 ? 1U << 7 : 0;
    }
    for (size_t done = 0; done < EDGES;) {
        const size_t wanted = (size_t)g_rand_int_range(random, 1, 3000);
        const size_t count = MIN(wanted, EDGES - done);
        seg_store_append(record->store, &(SegBatch){record->edges + done, count,
                                                    record->edges[done + count - 1].time});
        done += count;
    }
}

static void
tear_down(Record *record, gconstpointer unused)
{
    g_free(record->edges);
    seg_store_free(record->store);
}

static void
assert_reads_back(const Record *record)
{
    SegPlace place = seg_store_first(record->store);
    size_t at = place.edges;
    SegEdge edges[SEG_STORE_BLOCK];
    SegBatch batch;

    while (seg_store_read(record->store, &place, seg_store_last(record->store), edges, &batch)) {
        g_assert_cmpmem(batch.edges, batch.count * sizeof(SegEdge), record->edges + at,
                        batch.count * sizeof(SegEdge));
        at += batch.count;
    }
    g_assert_cmpuint(at, ==, EDGES);
}

static void
test_read(Record *record, gconstpointer unused)
{
    assert_reads_back(record);
}

static void
test_forget(Record *record, gconstpointer unused)
{
    const size_t before = seg_store_bytes(record->store);

    seg_store_forget(record->store, (SegPlace){.edges = 40000});

    const uint64_t first = seg_store_first(record->store).edges;
    g_assert_cmpuint(first, >, 20000);
    g_assert_cmpuint(first, <=, 40000);
    g_assert_cmpint(seg_store_extent(record->store).start, ==, record->edges[first].time);
    g_assert_cmpuint(seg_store_bytes(record->store), <, before);
    assert_reads_back(record);
}

static void
assert_survey(const Record *record, SegTicks left, SegTicks step)
{
    SegTicks bounds[SPANS + 1];
    SegColumn spans[SPANS];
    size_t at = 1;

    for (int i = 0; i <= SPANS; i++)
        bounds[i] = left + i * step;
    seg_store_survey(record->store, bounds, SPANS, spans);
    for (int i = 0; i < SPANS; i++) {
        SegColumn expected = {0};
        for (; at < EDGES && record->edges[at].time < bounds[i + 1]; at++) {
            const uint64_t changed = record->edges[at].levels ^ record->edges[at - 1].levels;
            if (record->edges[at].time >= bounds[i]) {
                expected.changed_again |= expected.changed & changed;
                expected.changed |= changed;
            }
        }
        g_assert_cmphex(spans[i].changed, ==, expected.changed);
        g_assert_cmphex(spans[i].changed_again, ==, expected.changed_again);
        g_assert_cmphex(spans[i].levels, ==, record->edges[at - 1].levels);
    }
}

static void
test_survey(Record *record, gconstpointer unused)
{
    for (size_t start = 0; start < EDGES; start += 8191) {
        for (SegTicks step = 1; step < INT64_C(1) << 52; step *= 11)
            assert_survey(record, record->edges[start].time - step, step);
    }
}

static void
test_find_edge(Record *record, gconstpointer unused)
{
    const SegEdge *edges = record->edges;
    SegTicks found = 0;

    g_assert_true(seg_store_find_edge(record->store, INT64_MIN, 1, 1U << 7, &found));
    g_assert_cmpint(found, ==, edges[41235].time);
    g_assert_true(seg_store_find_edge(record->store, INT64_MAX, -1, 1U << 7, &found));
    g_assert_cmpint(found, ==, edges[41236].time);
    g_assert_false(seg_store_find_edge(record->store, found, 1, 1U << 7, &found));
    for (size_t i = 2; i + 1 < EDGES; i += 511) {
        g_assert_true(seg_store_find_edge(record->store, edges[i].time, 1, UINT64_MAX, &found));
        g_assert_cmpint(found, ==, edges[i + 1].time);
        g_assert_true(seg_store_find_edge(record->store, edges[i].time, -1, UINT64_MAX, &found));
        g_assert_cmpint(found, ==, edges[i - 1].time);
    }
}

static void
test_hole(void)
{
    static const SegEdge before[] = {{0, 0}, {10, 1}};
    static const SegEdge after[] = {{100, 1}, {110, 0}};
    static const SegTicks bounds[] = {-10, 0, 30, 60, 90, 130, 200};
    static const bool recorded[] = {false, true, false, false, true, false};
    g_autoptr(SegStore) store = seg_store_new();
    SegColumn spans[G_N_ELEMENTS(recorded)];
    SegEdge edges[SEG_STORE_BLOCK];
    SegPlace place = {0};
    SegBatch batch;

    seg_store_append(store, &(SegBatch){before, 2, 20});
    seg_store_append(store, &(SegBatch){after, 2, 120, SEG_GAP_LOST, "overrun"});
    seg_store_survey(store, bounds, G_N_ELEMENTS(spans), spans);
    for (size_t i = 0; i < G_N_ELEMENTS(spans); i++)
        g_assert_cmpint(spans[i].recorded, ==, recorded[i]);

    g_assert_true(seg_store_read(store, &place, seg_store_last(store), edges, &batch));
    g_assert_cmpint(batch.until, ==, 20);
    g_assert_true(seg_store_read(store, &place, seg_store_last(store), edges, &batch));
    g_assert_cmpint(batch.gap, ==, SEG_GAP_LOST);
    g_assert_cmpstr(batch.gap_text, ==, "overrun");
    g_assert_cmpmem(batch.edges, batch.count * sizeof(SegEdge), after, sizeof after);
}

/* Channel 0 is the bus and changes every 1000 ticks; channel 1 bursts; channel 2 changes once. */
static void
test_thinning(void)
{
    enum { TICKS = 3000000, RATION = 10000, BURST = 100, PERIOD = 400 };
    g_autoptr(SegStore) store = seg_store_new();
    uint64_t bus_changes = 0;
    uint64_t bursts_changes = 0;
    SegEdge edge = {0};

    seg_store_ration(store, 1, RATION);
    seg_store_append(store, &(SegBatch){.edges = &edge, .count = 1});
    for (edge.time = 1; edge.time < TICKS; edge.time++) {
        const bool bus = edge.time % 1000 == 0;
        const bool burst = edge.time % PERIOD < BURST && edge.time < TICKS / 3 * 2;

        edge.levels ^= (uint64_t)(bus | burst << 1 | (edge.time == TICKS - 7) << 2);
        bus_changes += bus;
        bursts_changes += burst;
        if (bus || burst || edge.time == TICKS - 7)
            seg_store_append(store, &(SegBatch){.edges = &edge, .count = 1, .until = edge.time});
    }
    g_assert_cmpuint(seg_store_thinned(store), ==, 2);
    g_assert_cmpuint(seg_store_last(store).edges, <=, bus_changes + RATION + 3);
    g_assert_cmpuint(seg_store_changes(store, 0), ==, bus_changes);
    g_assert_cmpuint(seg_store_changes(store, 1), ==, bursts_changes);

    const SegTicks bounds[] = {TICKS / 3, TICKS / 3 * 2 + PERIOD, TICKS};
    SegColumn spans[2];
    seg_store_survey(store, bounds, 2, spans);
    g_assert_cmpuint(spans[0].blurred, ==, 2);
    g_assert_cmpuint(spans[1].blurred, ==, 0);
    g_assert_cmpuint(spans[1].changed, ==, 5);
    g_assert_cmpuint(spans[1].levels, ==, edge.levels);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add("/store/read", Record, NULL, set_up, test_read, tear_down);
    g_test_add("/store/forget", Record, NULL, set_up, test_forget, tear_down);
    g_test_add("/store/survey", Record, NULL, set_up, test_survey, tear_down);
    g_test_add("/store/find-edge", Record, NULL, set_up, test_find_edge, tear_down);
    g_test_add_func("/store/hole", test_hole);
    g_test_add_func("/store/thinning", test_thinning);
    return g_test_run();
}
