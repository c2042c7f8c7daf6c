#include <math.h>

#include "src/capture/analog.h"

#define SAMPLES 40000
#define HALF_PERIOD 500

/* A square wave through an RC filter, sampled every 10 ns. */
typedef struct {
    const char *path;
    double low, high;
    double noise;       /* standard deviation */
    double quantum;     /* the scope's step in volts */
    double tau;         /* in samples */
    int pulses;         /* of HALF_PERIOD each, from `low` to `high` and back */
    int expected_edges; /* -1: none, and the level is high */
} Case;

static const Case cases[] = {
    {"/analog/5v", 0, 5, 0.05, 0.04, 2, 30, 60},
    {"/analog/1v2", 0, 1.2, 0.03, 0.02, 2, 30, 60},
    {"/analog/wrong-probe-factor", 0, 0.33, 0.004, 0.004, 2, 30, 60},
    {"/analog/negative", -5, 0, 0.05, 0.04, 2, 30, 60},
    {"/analog/ground-offset", 10, 13.3, 0.05, 0.04, 2, 30, 60},
    {"/analog/slow-and-noisy", 0, 3.3, 0.15, 0.08, 80, 30, 60},
    {"/analog/one-pulse", 0, 3.3, 0.1, 0.08, 2, 1, 2},
    {"/analog/flat-low", 0, 0, 0, 0.04, 1, 0, 0},
    {"/analog/noisy-low", 0, 0, 0.2, 0.08, 1, 0, 0},
    {"/analog/noisy-high", 3.3, 3.3, 0.2, 0.08, 1, 0, -1},
    {"/analog/last-bit-flickers", 0.1, 0.1, 0.02, 0.2, 1, 0, 0},
    {"/analog/ripple-on-the-supply", 4.8, 5.2, 0.01, 0.02, 20, 39, -1},
};

static double *
make_volts(const Case *c)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    double *volts = g_new(double, SAMPLES);
    double now = c->low;

    for (int i = 0; i < SAMPLES; i++) {
        const bool high = i / HALF_PERIOD % 2 == 1 && i / (2 * HALF_PERIOD) < c->pulses;
        const double normal =
            sqrt(-2 * log(1 - g_rand_double(rand))) * cos(2 * G_PI * g_rand_double(rand));
        now += ((high ? c->high : c->low) - now) * (1 - exp(-1 / c->tau));
        volts[i] = round((now + c->noise * normal) / c->quantum) * c->quantum;
    }
    return volts;
}

/* Returns the number of edges, or -1 if the level is high all along. */
static int
digitize(const Case *c, const SegSourceOptions *options, SegChannel *channel)
{
    g_autofree double *volts = make_volts(c);
    g_autoptr(SegAnalog) analog = seg_analog_new();
    SegReader reader;
    int edges = 0;

    seg_reader_init(&reader, NULL, "test");
    seg_reader_count_samples(&reader, 100e6);
    seg_reader_add_channel(&reader, "CH1");
    for (int i = 0; i < SAMPLES; i++)
        seg_analog_survey(analog, (SegTicks)i, volts[i], 1);
    seg_analog_survey(analog, 0, NAN, 1);
    seg_analog_survey(analog, 0, 9.9e37, 1);
    g_assert_true(seg_analog_choose(analog, &reader, 0, options, NULL));

    bool level = seg_analog_level(analog, 0, volts[0]);
    for (int i = 1; i < SAMPLES; i++) {
        const bool next = seg_analog_level(analog, i, volts[i]);
        edges += next != level;
        level = next;
    }
    *channel = reader.info.channels[0];
    seg_reader_clear(&reader);
    return edges == 0 && level ? -1 : edges;
}

static void
test_edges(gconstpointer data)
{
    const Case *c = data;
    SegChannel channel;

    g_assert_cmpint(digitize(c, &(SegSourceOptions){0}, &channel), ==, c->expected_edges);
    if (c->expected_edges > 0)
        g_assert_cmpfloat_with_epsilon(channel.threshold, (c->low + c->high) / 2,
                                       (c->high - c->low) * 0.06);
}

/* An RC edge takes ln(7/3) time constants from 30 % to 70 %. */
static void
test_slopes(void)
{
    const Case slow = {"", 0, 5, 0, 0.001, 50, 30, 60};
    const Case sharp = {"", 0, 5, 0, 0.001, 0.01, 30, 60};
    SegChannel channel;

    digitize(&slow, &(SegSourceOptions){0}, &channel);
    g_assert_cmpfloat_with_epsilon(channel.rise.ns, 500 * log(7.0 / 3), 10);
    g_assert_cmpfloat_with_epsilon(channel.fall.ns, 500 * log(7.0 / 3), 10);
    digitize(&sharp, &(SegSourceOptions){0}, &channel);
    g_assert_cmpfloat(channel.rise.ns, ==, 0);
}

static void
test_given_threshold(void)
{
    const char *const near_the_rail[] = {"CH1=400mV", "2.5", NULL};
    const char *const too_high[] = {"6V", NULL};
    SegChannel channel;

    g_assert_cmpint(digitize(&cases[0], &(SegSourceOptions){.threshold = near_the_rail}, &channel),
                    ==, 60);
    g_assert_cmpfloat(channel.threshold, ==, 0.4);
    g_assert_cmpint(digitize(&cases[0], &(SegSourceOptions){.threshold = too_high}, &channel), ==,
                    0);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_test_add_data_func(cases[i].path, &cases[i], test_edges);
    g_test_add_func("/analog/slopes", test_slopes);
    g_test_add_func("/analog/given-threshold", test_given_threshold);
    return g_test_run();
}
