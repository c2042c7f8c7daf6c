/* Real-time playing, against pins and a clock that exist only in memory. */
#include <string.h>

#include "src/replay/bitbang.h"
#include "src/replay/drive.h"

#define MILLISECOND INT64_C(1000000)

/* Pins with a TM1637 on them, modelled from its datasheet. */
typedef struct {
    bool absent;
    int64_t cost_ns[2]; /* of a change; they take turns, as on a system that is busy at times */
    int64_t key_from_ns;
    int64_t key_until_ns;
    uint32_t stop_at_change;
    atomic_bool stop;

    int64_t now_ns;
    bool clk, dio;
    bool in_frame;
    uint32_t clocks;
    uint8_t byte;
    uint8_t command;
    uint8_t reply;
    bool pulls_low;

    GString *heard;
    uint32_t changes;
    uint32_t held_in_slot; /* clocks that were the chip's, with the controller pulling low */
    int64_t clock_edge_ns;
    int64_t shortest_phase_ns;
    bool released;
} Bench;

static GString *printed;

static void
print(const char *line)
{
    g_string_append_printf(printed, "%s\n", line);
}

static bool
is_chips_slot(const Bench *bench)
{
    return bench->clocks % 9 == 8 || (bench->command == 0x42 && bench->clocks / 9 == 1);
}

static void
clock_rose(Bench *bench)
{
    bench->held_in_slot += is_chips_slot(bench) && !bench->dio;
    bench->byte = (uint8_t)(bench->byte >> 1 | (bench->dio && !bench->pulls_low) << 7);
    if (++bench->clocks % 9 != 8)
        return;
    g_string_append_printf(bench->heard, "%02x ", bench->byte);
    if (bench->clocks == 8) {
        const bool down =
            bench->now_ns >= bench->key_from_ns && bench->now_ns < bench->key_until_ns;
        bench->command = bench->byte;
        bench->reply = down ? 0xf7 : 0xff;
    }
}

static void
set_clock(Bench *bench, bool high)
{
    const uint32_t bit = bench->clocks % 9;

    bench->shortest_phase_ns = MIN(bench->shortest_phase_ns, bench->now_ns - bench->clock_edge_ns);
    bench->clock_edge_ns = bench->now_ns;
    bench->clk = high;
    if (bench->in_frame && high)
        clock_rose(bench);
    else if (bench->in_frame && !bench->absent)
        bench->pulls_low = is_chips_slot(bench) && (bit == 8 || ((bench->reply >> bit) & 1U) == 0);
}

static bool
fake_set(void *port, SegRole line, bool high, GError **error)
{
    Bench *bench = port;

    bench->now_ns += bench->cost_ns[bench->changes++ % 2];
    if (bench->changes == bench->stop_at_change)
        atomic_store(&bench->stop, true);
    if (line == SEG_ROLE_CLK) {
        set_clock(bench, high);
        return true;
    }
    bench->dio = high;
    if (bench->clk) {
        g_string_append(bench->heard, high ? "P " : "S ");
        bench->in_frame = !high;
        bench->clocks = 0;
        bench->command = 0;
    }
    return true;
}

static bool
fake_get_data(void *port, bool *high, GError **error)
{
    *high = ((Bench *)port)->dio && !((Bench *)port)->pulls_low;
    return true;
}

static int64_t
fake_now_ns(void *port)
{
    return ((Bench *)port)->now_ns;
}

static void
fake_sleep_until(void *port, int64_t ns, const atomic_bool *stop)
{
    ((Bench *)port)->now_ns = MAX(((Bench *)port)->now_ns, ns);
}

static void
fake_release(void *port)
{
    ((Bench *)port)->released = true;
}

/* Drives "12" at the lowest brightness, and returns the closing report. */
static char *
drive(Bench *bench, SegDrive job)
{
    static const SegPortOps ops = {fake_set, fake_get_data, fake_now_ns, fake_sleep_until,
                                   fake_release};
    const SegChip *chip = seg_chip_find("tm1637", NULL);
    g_autoptr(SegBoard) board = seg_board_open(NULL, chip, NULL);
    SegTargetConfig config = {.name = "bench", .stop = &bench->stop};
    uint64_t skipped = 0;

    bench->clk = bench->dio = true;
    bench->shortest_phase_ns = INT64_MAX;
    job.board = board;
    job.shows = job.wish.on = true;
    job.units = job.wish.brightness = 1;
    job.rounds = MAX(job.rounds, 1);
    job.print = print;
    g_assert_true(seg_board_render(board, "12", &job.wish.ram, NULL));
    g_assert_true(seg_pace_init(&config.pace, chip, 0, NULL));

    g_autoptr(SegTarget) target = seg_bitbang_new(&config, &ops, bench);
    g_assert_true(seg_drive(&job, target, &skipped, NULL));
    g_assert_true(seg_target_finish(target, NULL));
    g_assert_cmpint(seg_target_went_unanswered(target), ==, bench->absent);

    g_auto(GStrv) lines = seg_target_report(target);
    return g_strjoinv("\n", lines);
}

static void
set_up(Bench *bench, gconstpointer data)
{
    bench->heard = g_string_new(NULL);
    printed = g_string_new(NULL);
}

static void
tear_down(Bench *bench, gconstpointer data)
{
    g_assert_true(bench->released);
    g_assert_false(bench->in_frame);
    g_assert_cmpuint(bench->held_in_slot, ==, 0);
    g_string_free(bench->heard, TRUE);
    g_string_free(printed, TRUE);
}

static void
test_text(Bench *bench, gconstpointer data)
{
    g_autofree char *report = drive(bench, (SegDrive){0});

    g_assert_cmpstr(bench->heard->str, ==, "S 40 P S c0 06 5b 00 00 00 00 P S 88 P ");
    g_assert_nonnull(strstr(report, "9 of 9 bytes were acknowledged"));
}

static void
test_no_chip(Bench *bench, gconstpointer data)
{
    bench->absent = true;
    g_autofree char *report = drive(bench, (SegDrive){0});

    g_assert_nonnull(strstr(report, "9 of 9 bytes were not acknowledged"));
}

static void
test_lateness_is_never_made_up(Bench *bench, gconstpointer data)
{
    bench->cost_ns[0] = 40000;
    g_autofree char *report = drive(bench, (SegDrive){0});

    g_assert_cmpint(bench->shortest_phase_ns, ==, 5000);
    g_assert_nonnull(strstr(report, "40 µs at worst"));
}

static void
test_keys(Bench *bench, gconstpointer data)
{
    bench->key_from_ns = 120 * MILLISECOND;
    bench->key_until_ns = 320 * MILLISECOND;
    g_free(drive(bench, (SegDrive){.polls_keys = true, .duration_ns = 500 * MILLISECOND}));

    g_assert_true(g_regex_match_simple(
        "^0\\.15\\d s  SG1/K1 pressed\n0\\.35\\d s  SG1/K1 released\n$", printed->str, 0, 0));
}

static void
test_stop_ends_the_frame_first(Bench *bench, gconstpointer data)
{
    bench->stop_at_change = 60;
    g_free(drive(bench, (SegDrive){.rounds = UINT64_MAX}));

    g_assert_cmpstr(bench->heard->str, ==, "S 40 P S c0 06 5b 00 00 00 00 P ");
}

int
main(int argc, char **argv)
{
    static const struct {
        const char *path;
        void (*test)(Bench *, gconstpointer);
    } cases[] = {
        {"/bitbang/text", test_text},
        {"/bitbang/no-chip", test_no_chip},
        {"/bitbang/lateness", test_lateness_is_never_made_up},
        {"/bitbang/keys", test_keys},
        {"/bitbang/stop", test_stop_ends_the_frame_first},
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_test_add(cases[i].path, Bench, NULL, set_up, cases[i].test, tear_down);
    return g_test_run();
}
