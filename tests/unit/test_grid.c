#include <math.h>

#include "src/capture/grid.h"

#define EDGES 3000

typedef struct {
    const char *path;
    double period_ns;
    double tick_ns;
    double step_ns; /* what the times are rounded to */
    double (*rounding)(double);
    double offset_ns;
} RoundedCase;

static const RoundedCase rounded_cases[] = {
    {"/grid/exact-1mhz", 1000, 1, 1, round, 0},
    {"/grid/exact-offset", 1000, 1, 1, round, 123456789},
    {"/grid/exact-negative", 40, 0.001, 1, round, -2577828000},
    {"/grid/exact-odd-period", 660, 1, 1, round, 0},
    {"/grid/16mhz-rounded", 62.5, 1, 1, round, 0},
    {"/grid/16mhz-truncated", 62.5, 1, 1, floor, 0},
    {"/grid/16mhz-rounded-to-even", 62.5, 1, 1, rint, 0},
    {"/grid/24mhz-in-1ns", 1000.0 / 24, 1, 1, round, 0},
    {"/grid/24mhz-in-100ps", 1000.0 / 24, 0.1, 0.1, round, 0},
    {"/grid/24mhz-in-1ps", 1000.0 / 24, 0.001, 0.001, round, 0},
    {"/grid/24mhz-nine-decimals", 1000.0 / 24, 0.001, 1, round, 0},
    {"/grid/24mhz-eight-decimals", 1000.0 / 24, 0.001, 10, round, 0},
    {"/grid/24mhz-offset", 1000.0 / 24, 1, 1, round, 777.3},
    {"/grid/24mhz-after-an-hour", 1000.0 / 24, 0.001, 0.001, round, 36e11},
    {"/grid/14.7456mhz", 1000 / 14.7456, 1, 1, round, 0},
    {"/grid/168mhz", 1000.0 / 168, 1, 1, round, 0},
    {"/grid/32768hz-in-1us", 1e9 / 32768, 1000, 1000, round, 0},
};

/* Checks on the way that the estimate never grows. */
static double
estimate(const SegEdge *edges, size_t count, double tick_ns, size_t batch)
{
    double period = INFINITY;
    SegGrid grid;

    seg_grid_init(&grid, tick_ns);
    for (size_t at = 0; at < count; at += batch) {
        seg_grid_feed(&grid, edges + at, MIN(batch, count - at));
        g_assert_cmpfloat(seg_grid_period_ns(&grid), <=, period);
        period = seg_grid_period_ns(&grid);
    }
    seg_grid_finish(&grid);
    g_assert_cmpfloat(seg_grid_period_ns(&grid), <=, period);
    return seg_grid_period_ns(&grid);
}

/* Like a bus: a few interval lengths that each waver by a sample, and now and then a pause. */
static void
test_rounded(gconstpointer data)
{
    const RoundedCase *c = data;
    g_autofree SegEdge *edges = g_new0(SegEdge, EDGES);

    for (guint32 seed = 0; seed < 20; seed++) {
        g_autoptr(GRand) rand = g_rand_new_with_seed(seed);
        const int usual = g_rand_int_range(rand, 2, 300);
        int64_t sample = 0;
        for (size_t i = 0; i < EDGES; i++) {
            const double ns = c->offset_ns + (double)sample * c->period_ns;
            edges[i].time = llround(c->rounding(ns / c->step_ns) * (c->step_ns / c->tick_ns));
            sample += i % 97 == 96
                          ? g_rand_int_range(rand, 1000, 5000000)
                          : usual * g_rand_int_range(rand, 1, 4) + g_rand_int_range(rand, 0, 2);
        }

        const double period = estimate(edges, EDGES, c->tick_ns, EDGES);
        g_assert_cmpfloat_with_epsilon(period, c->period_ns, c->period_ns * 0.005);
        g_assert_cmpfloat(estimate(edges, EDGES, c->tick_ns, 1 + seed), ==, period);
    }
}

typedef struct {
    const char *path;
    SegTicks odd_interval; /* among intervals of 5000 ns */
    size_t place;
    double period_ns;
} ExactCase;

/* Exact times fit many a rounded grid by chance, and must not be taken for one. */
static const ExactCase exact_cases[] = {
    {"/grid/steady-clock", 5000, 9, 5000},
    {"/grid/one-short-pulse", 60, 9, 20},
    {"/grid/one-short-pulse-late", 90, 2500, 10},
    {"/grid/one-nanosecond-off", 4999, 9, 1},
    {"/grid/just-under-100ns", 99, 9, 1},
    {"/grid/24mhz-shows-late", 5042, 2500, 1000.0 / 24},
};

static void
test_exact(gconstpointer data)
{
    const ExactCase *c = data;
    g_autofree SegEdge *edges = g_new0(SegEdge, EDGES);

    for (size_t i = 1; i < EDGES; i++)
        edges[i].time = edges[i - 1].time + (i == c->place ? c->odd_interval : 5000);
    g_assert_cmpfloat_with_epsilon(estimate(edges, EDGES, 1, 100), c->period_ns, 1e-9);
}

static void
test_no_grid(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autofree SegEdge *edges = g_new0(SegEdge, EDGES);

    for (size_t i = 1; i < EDGES; i++)
        edges[i].time = edges[i - 1].time + g_rand_int_range(rand, 4900, 5100);
    g_assert_cmpfloat(estimate(edges, EDGES, 1, 100), ==, 1);
    g_assert_cmpfloat(estimate(edges, 1, 10, 1), ==, 10);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(rounded_cases); i++)
        g_test_add_data_func(rounded_cases[i].path, &rounded_cases[i], test_rounded);
    for (size_t i = 0; i < G_N_ELEMENTS(exact_cases); i++)
        g_test_add_data_func(exact_cases[i].path, &exact_cases[i], test_exact);
    g_test_add_func("/grid/none", test_no_grid);
    return g_test_run();
}
