#include "src/analysis/bus_scan.h"

/* A quarter of all frames are whole bytes by chance, and a faulty bus may lose half of its own. */
#define REGULARITY_MIN 0.4
#define CLOCK_EDGES_MIN 15U /* one byte */

SegTraffic *
seg_traffic_new(const SegEdge *edges, size_t count, uint32_t channel_count)
{
    SegTraffic *traffic = g_new0(SegTraffic, 1);
    const uint64_t channels = channel_count < 64 ? (UINT64_C(1) << channel_count) - 1 : UINT64_MAX;
    uint32_t filled[SEG_CHANNEL_MAX] = {0};

    traffic->edges = edges;
    traffic->count = count;
    traffic->channel_count = channel_count;
    for (size_t i = 1; i < count; i++) {
        for (uint64_t moved = (edges[i].levels ^ edges[i - 1].levels) & channels; moved != 0;
             moved &= moved - 1)
            traffic->change_count[__builtin_ctzll(moved)]++;
    }
    for (uint32_t channel = 0; channel < channel_count; channel++) {
        traffic->active += traffic->change_count[channel] >= 2;
        traffic->changes[channel] = g_new(uint32_t, traffic->change_count[channel] + 1);
        traffic->changes[channel][traffic->change_count[channel]] = UINT32_MAX;
    }
    for (size_t i = 1; i < count; i++) {
        for (uint64_t moved = (edges[i].levels ^ edges[i - 1].levels) & channels; moved != 0;
             moved &= moved - 1) {
            const int channel = __builtin_ctzll(moved);
            traffic->changes[channel][filled[channel]++] = (uint32_t)i;
        }
    }
    return traffic;
}

void
seg_traffic_free(SegTraffic *traffic)
{
    if (traffic == NULL)
        return;
    for (uint32_t channel = 0; channel < traffic->channel_count; channel++)
        g_free(traffic->changes[channel]);
    g_free(traffic);
}

GArray *
seg_traffic_pick(const SegTraffic *traffic, const SegPins *pins)
{
    static const uint32_t none = UINT32_MAX;
    const uint32_t *next[SEG_ROLE_COUNT];
    uint32_t total = 1;

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        const int channel = (int)pins->channel[role];
        next[role] = channel == SEG_NO_CHANNEL ? &none : traffic->changes[channel];
        total += channel == SEG_NO_CHANNEL ? 0 : traffic->change_count[channel];
    }

    GArray *picked = g_array_sized_new(FALSE, FALSE, sizeof(SegEdge), total);
    /* Where the other channels are all but quiet, merging would cost more than it saves. */
    if (total * (uint64_t)10 >= traffic->count * 9)
        return g_array_append_vals(picked, traffic->edges, (guint)traffic->count);
    uint32_t count = 0;
    g_array_set_size(picked, total);
    for (uint32_t index = traffic->count > 0 ? 0 : UINT32_MAX; index != UINT32_MAX;) {
        uint32_t following = UINT32_MAX;
        g_array_index(picked, SegEdge, count++) = traffic->edges[index];
        for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
            next[role] += *next[role] == index;
            following = MIN(following, *next[role]);
        }
        index = following;
    }
    return g_array_set_size(picked, count);
}

SegShape
seg_bus_shape(const SegBus *bus)
{
    if (bus->kind->selects)
        return SEG_SHAPE_STROBED;
    return bus->ninth == SEG_NINTH_NONE ? SEG_SHAPE_EIGHT_CLOCKS : SEG_SHAPE_NINE_CLOCKS;
}

/* Clocks in frames, and those of them in frames that have each shape. */
typedef struct {
    uint64_t all;
    uint64_t shaped[3];
} ClockCounts;

static bool
level_at(const SegTraffic *traffic, uint32_t index, uint32_t channel)
{
    return (traffic->edges[index].levels >> channel) & 1;
}

static void
count_two_wire_frame(ClockCounts *counts, uint32_t clocks)
{
    counts->all += clocks;
    if (clocks >= 9 && clocks % 9 <= 1)
        counts->shaped[SEG_SHAPE_NINE_CLOCKS] += clocks;
    if (clocks >= 8 && clocks % 8 <= 1)
        counts->shaped[SEG_SHAPE_EIGHT_CLOCKS] += clocks;
}

static ClockCounts
scan_two_wire(const SegTraffic *traffic, uint32_t clk, uint32_t dio)
{
    const uint32_t *clock = traffic->changes[clk];
    ClockCounts counts = {0};
    uint32_t clocks = 0;
    bool open = false;

    for (const uint32_t *data = traffic->changes[dio];; data++) {
        for (; *clock <= *data && *clock != UINT32_MAX; clock++)
            clocks += level_at(traffic, *clock, clk);
        if (*data == UINT32_MAX)
            break;
        if (!level_at(traffic, *data, clk) || (open && !level_at(traffic, *data - 1, clk)))
            continue;
        if (open)
            count_two_wire_frame(&counts, clocks);
        /* An acknowledgement that ends early looks like a STOP after the ninth clock. */
        open = !level_at(traffic, *data, dio) || (open && clocks == 9);
        clocks = 0;
    }
    if (open)
        count_two_wire_frame(&counts, clocks);
    return counts;
}

static bool
is_strobed_length(uint32_t clocks)
{
    const bool ht1621 = clocks >= 12 && ((clocks - 3) % 9 == 0 || (clocks - 9) % 4 == 0);

    return (clocks >= 8 && clocks % 8 <= 1) || ht1621;
}

static ClockCounts
scan_strobed(const SegTraffic *traffic, uint32_t clk, uint32_t stb)
{
    const uint32_t *clock = traffic->changes[clk];
    ClockCounts counts = {0};
    uint32_t unselected = 0;

    for (const uint32_t *strobe = traffic->changes[stb]; *strobe != UINT32_MAX; strobe++) {
        const bool rises = level_at(traffic, *strobe, stb);
        uint32_t clocks = 0;

        for (; *clock < *strobe + rises; clock++)
            clocks += level_at(traffic, *clock, clk);
        if (!rises) {
            unselected = clocks;
            continue;
        }
        /* A MAX7219 may be given its bits first and a pulse on LOAD afterwards. */
        if (clocks == 0)
            clocks = unselected % 16 == 0 ? unselected : MIN(unselected, 7);
        counts.all += clocks;
        counts.shaped[SEG_SHAPE_STROBED] += is_strobed_length(clocks) ? clocks : 0;
    }
    return counts;
}

/* Data keeps to one phase of its clock. An unrelated signal moves in both alike. */
static bool
follows_clock(const SegTraffic *traffic, const SegPins *pins)
{
    const uint32_t clk = (uint32_t)pins->channel[SEG_ROLE_CLK];
    uint32_t moves = 0;
    uint32_t switches = 0;
    bool phase = false;

    for (const uint32_t *data = traffic->changes[pins->channel[SEG_ROLE_DIO]]; *data != UINT32_MAX;
         data++) {
        const bool level = level_at(traffic, *data, clk);
        if (level_at(traffic, *data, (uint32_t)pins->channel[SEG_ROLE_STB]))
            continue;
        moves++;
        if (level == level_at(traffic, *data - 1, clk)) {
            switches += moves > 1 && level != phase;
            phase = level;
        }
    }
    return switches < 4 || switches * 100 < moves * 38;
}

/* A bus clock keeps a beat, which noise does not, and pauses, which PWM does not. */
static bool
is_clock_like(const SegTraffic *traffic, uint32_t channel)
{
    const uint32_t *changes = traffic->changes[channel];
    uint64_t previous = 0;
    uint32_t periods = 0;
    uint32_t in_step = 0;
    uint32_t pauses = 0;

    for (uint32_t i = 2; i < traffic->change_count[channel]; i += 2) {
        const uint64_t period = (uint64_t)traffic->edges[changes[i]].time -
                                (uint64_t)traffic->edges[changes[i - 2]].time;
        const uint64_t shorter = MIN(period, previous);
        const uint64_t change = MAX(period, previous) - shorter;

        if (periods++ > 0) {
            in_step += change <= shorter / 3;
            pauses += change > shorter / 8 + 1;
        }
        previous = period;
    }
    return in_step * 5 >= periods * 2 && pauses > 0;
}

static bool
may_be(const SegTraffic *traffic, const SegPins *known, SegRole role, uint32_t channel)
{
    if (traffic->change_count[channel] < (role == SEG_ROLE_CLK ? CLOCK_EDGES_MIN : 2U))
        return false;
    if (known->channel[role] != SEG_NO_CHANNEL)
        return known->channel[role] == (int8_t)channel;
    return (seg_pins_mask(known) & (UINT64_C(1) << channel)) == 0;
}

static void
add_guess(GArray *guesses, const ClockCounts *counts, SegShape shape, const SegPins *pins)
{
    const SegBusGuess guess = {shape, *pins,
                               (double)counts->shaped[shape] / (double)MAX(counts->all, 1)};

    if (guess.regularity >= REGULARITY_MIN)
        g_array_append_val(guesses, guess);
}

static void
try_partners(const SegTraffic *traffic, const SegPins *known, uint32_t clk, GArray *guesses)
{
    const uint32_t clock_edges = traffic->change_count[clk];

    for (uint32_t other = 0; other < traffic->channel_count; other++) {
        SegPins pins = *known;

        pins.channel[SEG_ROLE_CLK] = (int8_t)clk;
        if (other == clk)
            continue;
        if (may_be(traffic, known, SEG_ROLE_DIO, other) &&
            known->channel[SEG_ROLE_STB] == SEG_NO_CHANNEL) {
            const ClockCounts counts = scan_two_wire(traffic, clk, other);
            pins.channel[SEG_ROLE_DIO] = (int8_t)other;
            add_guess(guesses, &counts, SEG_SHAPE_NINE_CLOCKS, &pins);
            add_guess(guesses, &counts, SEG_SHAPE_EIGHT_CLOCKS, &pins);
        }
        if (!may_be(traffic, known, SEG_ROLE_STB, other) ||
            traffic->change_count[other] * 2 > clock_edges)
            continue;

        const ClockCounts counts = scan_strobed(traffic, clk, other);
        pins.channel[SEG_ROLE_STB] = (int8_t)other;
        for (uint32_t dio = 0; dio < traffic->channel_count; dio++) {
            pins.channel[SEG_ROLE_DIO] = (int8_t)dio;
            if (counts.shaped[SEG_SHAPE_STROBED] > 0 && dio != clk && dio != other &&
                may_be(traffic, known, SEG_ROLE_DIO, dio) &&
                (known->channel[SEG_ROLE_DIO] != SEG_NO_CHANNEL || traffic->active <= 3 ||
                 follows_clock(traffic, &pins)))
                add_guess(guesses, &counts, SEG_SHAPE_STROBED, &pins);
        }
    }
}

GArray *
seg_bus_scan(const SegTraffic *traffic, const SegPins *known)
{
    GArray *guesses = g_array_new(FALSE, FALSE, sizeof(SegBusGuess));

    for (uint32_t clk = 0; clk < traffic->channel_count; clk++) {
        if (may_be(traffic, known, SEG_ROLE_CLK, clk) &&
            (known->channel[SEG_ROLE_CLK] != SEG_NO_CHANNEL || traffic->active <= 3 ||
             is_clock_like(traffic, clk)))
            try_partners(traffic, known, clk, guesses);
    }
    return guesses;
}

static bool
selects_whole_bytes(const SegTraffic *traffic, uint32_t clk, uint32_t select, bool active)
{
    const uint32_t *clock = traffic->changes[clk];
    uint64_t in_bytes = 0;
    bool level = level_at(traffic, 0, select);

    for (const uint32_t *change = traffic->changes[select];; change++, level = !level) {
        uint32_t clocks = 0;

        for (; *clock < *change; clock++)
            clocks += level_at(traffic, *clock, clk);
        /* The capture may end inside a frame, but then a finished one has to come before it. */
        if (level == active && (*change != UINT32_MAX ? clocks % 8 == 0 : in_bytes > 0))
            in_bytes += clocks;
        if (*change == UINT32_MAX)
            return in_bytes * 2 * 10 >= traffic->change_count[clk] * (uint64_t)7;
    }
}

bool
seg_bus_has_select(const SegTraffic *traffic)
{
    for (uint32_t clk = 0; clk < traffic->channel_count && traffic->active >= 3; clk++) {
        for (uint32_t select = 0; select < traffic->channel_count; select++) {
            if (traffic->change_count[clk] >= CLOCK_EDGES_MIN &&
                traffic->change_count[select] >= 2 &&
                (selects_whole_bytes(traffic, clk, select, false) ||
                 selects_whole_bytes(traffic, clk, select, true)))
                return true;
        }
    }
    return false;
}
