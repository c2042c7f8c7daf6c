#include "src/capture/deglitch.h"

#define SAMPLES 2000
#define SHORTEST 5

/* The definition, sample by sample: a level counts if it lasts, or runs into the end. */
static void
remove_short_pulses(const uint64_t *levels, uint64_t *clean)
{
    clean[0] = levels[0];
    for (int i = 1; i < SAMPLES; i++) {
        uint64_t lasting = levels[i] ^ levels[i - 1];
        for (int later = i + 1; later < MIN(i + SHORTEST, SAMPLES); later++)
            lasting &= ~(levels[later] ^ levels[i]);
        clean[i] = (clean[i - 1] & ~lasting) | (levels[i] & lasting);
    }
}

static GArray *
edges_of(const uint64_t *levels)
{
    GArray *edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));

    for (int i = 0; i < SAMPLES; i++) {
        if (i == 0 || levels[i] != levels[i - 1])
            g_array_append_vals(edges, &(SegEdge){i, levels[i]}, 1);
    }
    return edges;
}

static void
test_any_batch_size(void)
{
    for (guint size = 1; size < 40; size++) {
        g_autoptr(GRand) rand = g_rand_new_with_seed(size);
        uint64_t levels[SAMPLES] = {5};
        uint64_t clean[SAMPLES];
        for (int i = 1; i < SAMPLES; i++)
            levels[i] = levels[i - 1] ^ (g_rand_int(rand) % 3 == 0 ? g_rand_int(rand) % 8 : 0);
        remove_short_pulses(levels, clean);

        g_autoptr(GArray) edges = edges_of(levels);
        g_autoptr(GArray) expected = edges_of(clean);
        g_autoptr(GArray) out = g_array_new(FALSE, FALSE, sizeof(SegEdge));
        SegDeglitch filter = {.shortest = SHORTEST};
        SegTicks promised = 0;
        for (guint at = 0; at < edges->len; at += size) {
            SegBatch batch = {&g_array_index(edges, SegEdge, at), MIN(size, edges->len - at)};
            const guint before = out->len;
            batch.until = at + size < edges->len ? batch.edges[size].time : SAMPLES;
            const SegTicks until = seg_deglitch_push(&filter, &batch, out);
            if (out->len > before)
                g_assert_cmpint(g_array_index(out, SegEdge, before).time, >=, promised);
            promised = until;
        }
        seg_deglitch_flush(&filter, out);
        g_assert_cmpmem(out->data, out->len * sizeof(SegEdge), expected->data,
                        expected->len * sizeof(SegEdge));
        g_assert_cmpuint(filter.total, >, 0);
    }
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/deglitch/any-batch-size", test_any_batch_size);
    return g_test_run();
}
