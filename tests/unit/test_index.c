/* The index over many checkpoints, on BDP650A traffic whose every frame is known. */
#include "src/timeline/search.h"

#define FRAMES 4000
#define FRAME_NS 100000
#define GLITCHED 2777 /* this frame has a clock low of 40 ns */
#define HELD 400      /* each reading stands for this many frames */

typedef struct {
    SegStore *store;
    SegIndex *index;
    SegEdge edge;
} Bus;

static const uint8_t numerals[] = {0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f};

static void
drive(Bus *bus, SegTicks delay, bool clock, bool data)
{
    bus->edge = (SegEdge){bus->edge.time + delay, (uint64_t)clock | (uint64_t)data << 1};
    seg_store_append(bus->store, &(SegBatch){&bus->edge, 1, bus->edge.time, .period_ns = 1});
}

static SegTicks
start_of(uint32_t frame)
{
    return (SegTicks)(frame + 1) * FRAME_NS;
}

static void
send_frame(Bus *bus, uint32_t frame, uint8_t command, uint8_t value)
{
    const uint32_t bits = (uint32_t)command << 11 | (uint32_t)value << 2;

    drive(bus, start_of(frame) - bus->edge.time, true, false);
    for (int bit = 18; bit >= 0; bit--) {
        const bool level = (bits >> bit & 1) != 0;
        drive(bus, 1000, false, (bus->edge.levels & 2) != 0);
        drive(bus, 5, false, level);
        drive(bus, frame == GLITCHED && bit == 12 ? 35 : 1000, true, level);
    }
    drive(bus, 1000, true, true);
}

/* The four digits in turn, all showing frame / HELD. The very last frame is display-on. */
static void
set_up(Bus *bus, gconstpointer unused)
{
    SegDecoderConfig config = {seg_chip_find("bdp650a", NULL), seg_pins_none(),
                               .timebase = seg_timebase_from_rate(1e9)};

    config.pins.channel[SEG_ROLE_CLK] = 0;
    config.pins.channel[SEG_ROLE_DIO] = 1;
    *bus = (Bus){.store = seg_store_new()};
    bus->index = seg_index_new(bus->store, &config, &(SegIndexOptions){0});
    drive(bus, 0, true, true);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        send_frame(bus, frame, (uint8_t)(0x68 + frame % 4 * 2), numerals[frame / HELD]);
        /* Looking while it grows must not change what is found later. */
        if (frame % 333 == 0 && !seg_index_advance(bus->index))
            seg_index_frame_at(bus->index, bus->edge.time);
    }
    send_frame(bus, FRAMES, 0x48, 0x01);
    while (seg_index_advance(bus->index))
        continue;
    seg_index_finish(bus->index, NULL);
}

static void
tear_down(Bus *bus, gconstpointer unused)
{
    seg_index_free(bus->index);
    seg_store_free(bus->store);
}

static void
assert_frames_from(const Bus *bus, uint32_t first)
{
    g_assert_cmpuint(seg_index_frame_end(bus->index), ==, FRAMES + 1);
    for (uint32_t number = first; number < FRAMES; number++) {
        const SegIndexedFrame *frame = seg_index_frame(bus->index, number);
        SegState state;

        g_assert_cmpint(frame->frame.start, ==, start_of(number));
        g_assert_cmphex(frame->frame.bytes[1].value, ==, numerals[number / HELD]);
        g_assert_cmpint(frame->has_fault, ==, number == GLITCHED);
        g_assert_true(seg_index_frame_at(bus->index, start_of(number)) == frame);
        g_assert_true(seg_index_frame_at(bus->index, start_of(number + 1) - 1) == frame);
        seg_index_state_at(bus->index, start_of(number + 1) - 1, &state);
        g_assert_cmphex(state.ram.cell[number % 4], ==, numerals[number / HELD]);
        seg_index_trim(bus->index);
    }
}

static void
test_frames(Bus *bus, gconstpointer unused)
{
    g_assert_null(seg_index_frame_at(bus->index, start_of(0) - 1));
    assert_frames_from(bus, 0);
}

static void
test_bounded_history(Bus *bus, gconstpointer unused)
{
    const uint64_t edges = seg_store_last(bus->store).edges;

    seg_store_forget(bus->store, seg_index_forget(bus->index, edges / 2));

    const uint64_t first = seg_index_first_frame(bus->index);
    g_assert_cmpuint(first, >, FRAMES / 3);
    g_assert_cmpuint(first, <=, FRAMES / 2);
    g_assert_cmpuint(seg_store_first(bus->store).edges, >, edges / 4);
    g_assert_null(seg_index_frame(bus->index, first - 1));
    assert_frames_from(bus, (uint32_t)first);
}

static void
test_changes_and_folding(Bus *bus, gconstpointer unused)
{
    int64_t number = -1;

    for (int64_t reading = 0; reading < FRAMES / HELD; reading++) {
        g_assert_true(seg_index_find_frame(bus->index, &number, 1, SEG_FRAME_CHANGE));
        g_assert_cmpint(number, ==, reading * HELD + 3);
    }
    for (uint32_t frame = 0; frame < FRAMES; frame++)
        g_assert_cmpint(seg_index_frame_is(bus->index, frame, SEG_FRAME_NOVEL), ==,
                        frame % HELD < 4 || frame == GLITCHED);
}

static void
test_findings(Bus *bus, gconstpointer unused)
{
    SegOccurrence found;

    for (int direction = -1; direction <= 1; direction += 2) {
        g_assert_true(seg_index_find_finding(bus->index, direction > 0 ? INT64_MIN : INT64_MAX,
                                             direction, &found));
        g_assert_cmpint(found.event.rule, ==, SEG_RULE_CLK_LOW);
        g_assert_cmpint(found.event.end - found.event.start, ==, 40);
        g_assert_cmpuint(seg_index_frame_at(bus->index, found.at)->number, ==, GLITCHED);
        g_assert_false(seg_index_find_finding(bus->index, found.at, direction, &found));
    }

    g_autoptr(SegSpan) whole = seg_index_span(bus->index, 0, start_of(FRAMES));
    g_assert_false(whole->detailed);
    g_assert_cmpuint(whole->events->len, >, 0);
    for (guint i = 0; i < whole->events->len; i++)
        g_assert_cmpint(g_array_index(whole->events, SegOccurrence, i).at / FRAME_NS, ==,
                        GLITCHED + 1);
}

static int64_t
search(const Bus *bus, const char *query, int64_t from, int direction)
{
    g_autoptr(SegBoard) board = seg_board_open(NULL, seg_chip_find("bdp650a", NULL), NULL);
    g_autoptr(SegQuery) parsed = seg_query_new(query);
    SegFrameSearch search = {from, direction};
    SegFrameSearchStatus status = SEG_SEARCH_GOING;

    seg_query_aim(parsed, bus->index, board);
    while (status == SEG_SEARCH_GOING)
        status = seg_frame_search_step(&search, bus->index, parsed);
    return status == SEG_SEARCH_FOUND ? search.number : -1;
}

static void
test_search(Bus *bus, gconstpointer unused)
{
    uint64_t number = FRAMES;

    g_assert_cmpint(search(bus, "6a 7F", -1, 1), ==, 8 * HELD + 1);
    g_assert_cmpint(search(bus, "0x6a,0x06", 100, -1), ==, 2 * HELD - 3);
    g_assert_cmpint(search(bus, "?? 7f", -1, 1), ==, 8 * HELD);
    g_assert_cmpint(search(bus, "?a * 7?", 7 * HELD, 1), ==, 8 * HELD + 1);
    g_assert_cmpint(search(bus, "6a ?? ??", -1, 1), ==, -1);
    g_assert_cmpint(search(bus, "5555", FRAMES - 1, 1), ==, 5 * HELD + 3);
    g_assert_cmpint(search(bus, "Display ON", 0, 1), ==, FRAMES);
    g_assert_cmpint(search(bus, "no such thing", 0, 1), ==, -1);
    g_assert_true(seg_index_find_write(bus->index, &number, 1));
    g_assert_cmpuint(number, ==, FRAMES - 3);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add("/index/frames", Bus, NULL, set_up, test_frames, tear_down);
    g_test_add("/index/bounded-history", Bus, NULL, set_up, test_bounded_history, tear_down);
    g_test_add("/index/changes", Bus, NULL, set_up, test_changes_and_folding, tear_down);
    g_test_add("/index/findings", Bus, NULL, set_up, test_findings, tear_down);
    g_test_add("/index/search", Bus, NULL, set_up, test_search, tear_down);
    return g_test_run();
}
