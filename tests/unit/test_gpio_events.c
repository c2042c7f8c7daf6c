/* The kernel's habits, as its gpiolib-cdev.c has them, played to the event logic. */
#include <stdlib.h>

#include "src/live/gpio_events.h"

/*
 * Polls are separated by "|". Each is TIME=LEVELS, then its events as SEQNO:LINE+TIME for a rising
 * edge or SEQNO:LINE-TIME for a falling one. Times are in ms. The last poll ends the capture.
 * Expected are the edges as TIME=LEVELS, with "!" for a hole.
 */
typedef struct {
    const char *path, *polls, *edges;
} Case;

static const Case cases[] = {
    {"/in-order", "0=3 | 9=1 1:1-2 2:0-4 3:0+6", "0=3 2=1 4=0 6=1"},
    {"/swapped-in-one-read", "0=3 | 9=0 2:0-4 1:1-2", "0=3 2=1 4=0"},
    {"/swapped-across-reads", "0=3 | 5=0 2:0-4 | 9=0 1:1-2 | 200=0", "0=3 2=1 4=0"},
    {"/edge-before-the-first-look", "5=1 1:1-2 | 200=1", "0=3 2=1"},
    {"/overflow", "0=3 | 9=1 7:0-4 8:0+6 | 99=1 | 200=1", "0=3 ! 4=0 6=1"},
    {"/overflow-at-the-end", "0=3 | 9=1 7:0-4 8:0+6", "0=3 ! 4=0 6=1"},
    {"/other-line-moves-after-a-hole", "0=3 | 9=2 5:0-4 6:1+6", "0=3 ! 4=0 6=2"},
    {"/merged-pulse", "0=0 | 9=2 1:1+2 3:0-4 | 99=2", "0=0 2=2 ! 4=2"},
    {"/same-direction-twice", "0=0 | 9=0 1:0+2 2:0+4 3:0-6", "0=0 2=1 ! 4=1 6=0"},
    {"/two-holes", "0=0 | 9=1 2:0+2 4:0-4 5:0+6", "0=0 ! 2=1 ! 4=0 6=1"},
    {"/too-late", "0=0 | 5=3 2:0+4 | 99=3 | 100=3 1:1+2", "0=0 ! 4=3 ! 49=3"},
    {"/last-edge-missing", "0=0 | 9=0 1:0+2 | 60=0 | 120=0 | 200=0", "0=0 2=1 ! 60=0"},
    {"/edge-on-its-way", "0=0 | 5=1 | 6=1 1:0+4 | 99=1 | 200=1", "0=0 4=1"},
};

typedef struct {
    SegGpioEvents *events;
    GArray *edges; /* a hole is an edge at time -1 */
    SegTicks until;
} Run;

static Run
run_new(void)
{
    return (Run){seg_gpio_events_new(), g_array_new(FALSE, FALSE, sizeof(SegEdge)), -1};
}

static void
run_clear(Run *run)
{
    seg_gpio_events_free(run->events);
    g_array_unref(run->edges);
}

static void
feed(Run *run, const SegGpioPoll *poll)
{
    static const SegEdge hole = {.time = -1};
    SegBatch batch;

    seg_gpio_events_add(run->events, poll);
    for (bool more = true; more;) {
        more = seg_gpio_events_take(run->events, &batch);
        if (batch.gap != SEG_GAP_NONE) {
            g_assert_cmpint(batch.gap, ==, SEG_GAP_LOST);
            g_assert_cmpuint(batch.count, >, 0);
            g_array_append_val(run->edges, hole);
        }
        for (size_t n = 0; n < batch.count; n++) {
            g_assert_cmpint(batch.edges[n].time, >, run->until);
            run->until = batch.edges[n].time;
            g_array_append_val(run->edges, batch.edges[n]);
        }
        g_assert_cmpint(batch.until, >=, run->until);
        run->until = batch.until;
    }
}

static void
feed_text(Run *run, char *text, bool last)
{
    SegGpioEvent events[8];
    SegGpioPoll poll = {.events = events, .last = last};

    poll.time = strtol(text, &text, 10) * 1000;
    poll.levels = strtoul(text + 1, &text, 10);
    while (text[0] == ' ' && text[1] != '\0') {
        SegGpioEvent *event = &events[poll.count++];

        event->seqno = (uint32_t)strtoul(text, &text, 10);
        event->channel = (uint8_t)strtoul(text + 1, &text, 10);
        event->level = *text == '+';
        event->time = strtol(text + 1, &text, 10) * 1000;
    }
    feed(run, &poll);
}

static void
test_case(const void *data)
{
    const Case *c = data;
    g_auto(GStrv) polls = g_strsplit(c->polls, "|", -1);
    g_autoptr(GString) text = g_string_new(NULL);
    Run run = run_new();

    for (char **poll = polls; *poll; poll++)
        feed_text(&run, *poll, !poll[1]);
    for (guint n = 0; n < run.edges->len; n++) {
        const SegEdge edge = g_array_index(run.edges, SegEdge, n);

        if (edge.time < 0)
            g_string_append(text, " !");
        else
            g_string_append_printf(text, " %d=%d", (int)(edge.time / 1000), (int)edge.levels);
    }
    g_assert_cmpstr(text->str + 1, ==, c->edges);
    g_assert_false(seg_gpio_events_too_close(run.events));
    run_clear(&run);
}

static void
test_sequence_numbers_outrank_stamps(void)
{
    const SegGpioEvent events[] = {{100, 1, 0, true}, {99, 2, 1, true}};
    Run run = run_new();

    feed(&run, &(SegGpioPoll){.time = 200, .levels = 3, .events = events, .count = 2});
    g_assert_cmpuint(run.edges->len, ==, 3);
    g_assert_cmpuint(g_array_index(run.edges, SegEdge, 1).levels, ==, 1);
    g_assert_true(seg_gpio_events_too_close(run.events));
    run_clear(&run);
}

static void
test_sequence_numbers_wrap(void)
{
    const SegGpioEvent half = {100, 1U << 31, 0, true};
    const SegGpioEvent wrap[] = {
        {100200, UINT32_MAX, 0, false}, {100400, 1, 0, false}, {100300, 0, 0, true}};
    Run run = run_new();

    feed(&run, &(SegGpioPoll){.time = 200, .levels = 1, .events = &half, .count = 1});
    feed(&run, &(SegGpioPoll){.time = 100000, .levels = 1});
    feed(&run, &(SegGpioPoll){.time = 100500, .events = wrap, .count = 3, .last = true});
    /* The start, a hole and an edge, another hole, and then three edges with none between. */
    g_assert_cmpuint(run.edges->len, ==, 7);
    g_assert_cmpint(g_array_index(run.edges, SegEdge, 5).time, ==, 100300);
    run_clear(&run);
}

enum { STEPS = 20000, STEP_US = 100, POLL_STEPS = 10 };

/* Returns how many events it dropped. */
static uint32_t
feed_shuffled(Run *run)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(4);
    SegGpioEvent events[POLL_STEPS] = {0};
    SegGpioPoll poll = {.events = events};
    uint32_t dropped = 0;

    feed(run, &poll);
    for (uint32_t step = 1; step <= STEPS; step++) {
        const uint8_t line = (uint8_t)g_rand_int_range(random, 0, 3);

        poll.levels ^= 1U << line;
        poll.time = (SegTicks)step * STEP_US;
        if (g_rand_int_range(random, 0, 500) == 0) {
            dropped++;
        } else {
            const size_t place = (size_t)g_rand_int_range(random, 0, (int)poll.count + 1);

            events[poll.count++] = events[place];
            events[place] = (SegGpioEvent){poll.time, step, line, (poll.levels >> line) & 1U};
        }
        poll.last = step == STEPS;
        if (step % POLL_STEPS == 0) {
            feed(run, &poll);
            poll.count = 0;
        }
    }
    return dropped;
}

/* Whatever is dropped or swapped, two edges with no hole between were neighbours on the wires. */
static void
test_no_silent_loss(void)
{
    Run run = run_new();
    const uint32_t dropped = feed_shuffled(&run);
    uint32_t holes = 0;

    for (guint n = 1; n < run.edges->len; n++) {
        const SegEdge *edge = &g_array_index(run.edges, SegEdge, n);

        holes += edge->time < 0;
        if (edge->time >= 0 && edge[-1].time >= 0) {
            g_assert_cmpint(edge->time - edge[-1].time, ==, STEP_US);
            g_assert_cmpint(__builtin_popcountll(edge->levels ^ edge[-1].levels), ==, 1);
        }
    }
    g_assert_cmpuint(dropped, >, 10);
    g_assert_cmpuint(run.edges->len - holes, ==, STEPS + 1 - dropped);
    run_clear(&run);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t n = 0; n < G_N_ELEMENTS(cases); n++)
        g_test_add_data_func(cases[n].path, &cases[n], test_case);
    g_test_add_func("/sequence-numbers-outrank-stamps", test_sequence_numbers_outrank_stamps);
    g_test_add_func("/sequence-numbers-wrap", test_sequence_numbers_wrap);
    g_test_add_func("/no-silent-loss", test_no_silent_loss);
    return g_test_run();
}
