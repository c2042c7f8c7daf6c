#include "src/search/wiring.h"

/* A quarter of all frames are whole bytes by chance, and a faulty bus may lose half of its own. */
#define TWO_WIRE_REGULARITY 0.4
#define STROBED_REGULARITY 0.5
#define CHATTER_EDGES_MIN 8U
#define QUIET_PERIODS 20
#define LOOSE_RATIO 20
#define CLOCK (1U << SEG_ROLE_CLK)
#define DATA (1U << SEG_ROLE_DIO)
#define STROBE (1U << SEG_ROLE_STB)

/* Clocks in frames, and those of them in frames of a likely length. */
typedef struct {
    uint32_t all;
    uint32_t likely;
    uint32_t frames;
    uint32_t empty;
    uint32_t loose; /* frames whose clocks take up next to none of their time */
} Tally;

static SegDivision
cut_of(const Tally *tally, const SegLine *clock)
{
    return (SegDivision){(double)tally->likely / MAX(tally->all, 1),
                         (double)tally->likely / MAX(clock->count / 2, 1), tally->frames};
}

static void
count_frame(Tally *tally, uint32_t clocks, bool likely)
{
    tally->all += clocks;
    tally->likely += likely ? clocks : 0;
    tally->frames += likely;
}

/* The rising edges among a line's first `edges`. */
static uint32_t
rises(uint32_t edges, bool first_level)
{
    return (edges + !first_level) / 2;
}

static void
count_two_wire_frame(Tally *tally, uint32_t clocks)
{
    const bool miscounted = clocks % 7 == 1 || clocks % 10 == 1;

    count_frame(tally, clocks, clocks >= 8 && (clocks % 9 <= 1 || clocks % 8 <= 1 || miscounted));
}

static SegDivision
cut_by_conditions(SegLine clock, SegLine data, uint32_t inverted)
{
    Tally tally = {0};
    uint32_t passed = 0;
    uint32_t begun = 0;
    bool open = false;

    clock.first_level ^= (inverted >> SEG_ROLE_CLK) & 1;
    data.first_level ^= (inverted >> SEG_ROLE_DIO) & 1;
    for (uint32_t edge = 0; edge < data.count; edge++) {
        while (passed < clock.count && clock.times[passed] <= data.times[edge])
            passed++;
        if (!seg_line_level(&clock, passed) ||
            (open && passed > 0 && clock.times[passed - 1] == data.times[edge]))
            continue;

        const uint32_t clocks = rises(passed, clock.first_level) - begun;
        if (open)
            count_two_wire_frame(&tally, clocks);
        /* An acknowledgement that ends early looks like a STOP after the ninth clock. */
        open = !seg_line_level_after(&data, edge) || (open && clocks == 9);
        begun += clocks;
    }
    /* The record, or the data line, may end inside a frame. */
    if (open && tally.frames == 0)
        count_two_wire_frame(&tally, rises(clock.count, clock.first_level) - begun);
    return cut_of(&tally, &clock);
}

/* Whole bytes, bytes that are a bit short or long, or an id and nibbles or nine-bit commands. */
static bool
is_strobed_length(uint32_t clocks)
{
    return clocks >= 7 && (clocks % 8 <= 1 || clocks % 7 == 0 || clocks % 9 == 0 || clocks == 15 ||
                           (clocks >= 12 && (clocks % 9 == 3 || clocks % 4 == 1)));
}

static void
cut_by_strobe(const SegLine *clock, const SegLine *strobe, SegDivision cuts[2])
{
    Tally tallies[2] = {{0}};
    uint32_t passed = 0;
    uint32_t begun = 0;

    for (uint32_t edge = 0; edge < strobe->count; edge++) {
        const bool level = seg_line_level(strobe, edge);
        const uint32_t first = passed;

        /* Clocks in the strobe's own sample belong to the frame that is under way. */
        while (passed < clock->count && clock->times[passed] < strobe->times[edge])
            passed++;
        if (passed < clock->count && clock->times[passed] == strobe->times[edge] &&
            (rises(passed, clock->first_level) - begun) % 8 == 7)
            passed++;

        const uint32_t clocks = rises(passed, clock->first_level) - begun;
        if (edge > 0 || is_strobed_length(clocks))
            count_frame(&tallies[level], clocks, is_strobed_length(clocks));
        tallies[level].loose += edge > 0 && passed > first &&
                                (strobe->times[edge] - strobe->times[edge - 1]) / LOOSE_RATIO >
                                    clock->times[passed - 1] - clock->times[first];
        tallies[level].empty += clocks == 0 && passed < clock->count;
        begun += clocks;
    }
    for (size_t level = 0; level < 2; level++) {
        const Tally *tally = &tallies[level];
        const SegDivision cut = cut_of(tally, clock);
        /* A signal that has nothing to do with the clock mostly frames none of it. */
        const bool idle = tally->empty > 4 + tally->frames;
        /* A button catches a refresh now and then. */
        const bool stray = tally->loose * 2 > tally->frames && cut.coverage < 0.3;
        cuts[level] = idle || stray ? (SegDivision){0} : cut;
    }
}

/* The line from `time` on without bounces, which may take new `*room`. */
static SegLine
clean_line(const SegWindow *window, uint32_t channel, const SegBeat *beat, SegTicks time,
           SegTicks **room)
{
    const SegLine whole = seg_window_line(window, channel);
    const SegLine line = seg_line_after(&whole, time);

    if (seg_line_bounces(&line, beat->bounce, NULL).count == 0)
        return line;
    *room = g_new(SegTicks, line.count);
    return seg_line_debounce(&line, beat->bounce, *room);
}

static void
study_partner(const SegWindow *window, SegClock *clock, uint32_t channel)
{
    SegPartner *partner = &clock->partners[channel];
    g_autofree SegTicks *room = NULL;
    const SegTicks from =
        MAX(clock->beat.first - QUIET_PERIODS * clock->beat.period, window->lanes[channel].begins);
    const SegLine line = clean_line(window, channel, &clock->beat, from, &room);
    const SegLine beats = seg_line_after(&clock->line, from);

    if (line.count == 0)
        return;
    partner->relation = seg_beat_relate(&clock->beat, &beats, &line);
    partner->accompanies = seg_beat_is_accompanied(&clock->beat, &partner->relation);
    for (uint32_t inverted = 0; inverted < 4 && partner->accompanies; inverted++)
        partner->two_wire[inverted] = cut_by_conditions(beats, line, inverted);
    if (partner->relation.inside * 3 <= beats.count)
        cut_by_strobe(&beats, &line, partner->selecting);
}

SegClock *
seg_clock_study(const SegWindow *window, uint32_t channel, const SegBeat *beat)
{
    SegClock *clock = g_new0(SegClock, 1);

    clock->channel = channel;
    clock->beat = *beat;
    clock->line = clean_line(window, channel, beat, beat->first - 1, &clock->room);
    for (uint32_t other = 0; other < window->channel_count; other++) {
        if (other != channel)
            study_partner(window, clock, other);
    }
    return clock;
}

void
seg_clock_forget(SegClock *clock)
{
    if (clock != NULL)
        g_free(clock->room);
    g_free(clock);
}

uint64_t
seg_dead_channels(const SegWindow *window, const SegClues *clues, SegRole role, SegTicks time)
{
    uint64_t dead = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLine line = seg_window_line(window, channel);
        if (seg_line_after(&line, time).count <= 1 && !window->lanes[channel].worn &&
            seg_clues_allow(clues, role, channel, false))
            dead |= UINT64_C(1) << channel;
    }
    dead &= ~seg_pin_mask(&clues->named, SEG_ROLE_VDD);
    return dead & seg_pin_mask(&clues->named, role) ? seg_pin_mask(&clues->named, role) : dead;
}

static void
add_wiring(GArray *wirings, const SegWiring *base, uint32_t strobe, double regularity)
{
    SegWiring wiring = *base;

    wiring.lines = 3;
    wiring.pins.channel[SEG_ROLE_STB] = (int8_t)strobe;
    wiring.regularity = regularity;
    g_array_append_val(wirings, wiring);
}

static void
add_strobed(const SegWindow *window, const SegClues *clues, const SegWiring *base, GArray *wirings)
{
    const SegClock *clock = base->clock;
    const uint64_t dead = seg_dead_channels(window, clues, SEG_ROLE_STB, clock->beat.first) &
                          ~seg_pins_mask(&base->pins);
    /* A bus that START and STOP frame needs no strobe. */
    bool selected = clock->partners[base->pins.channel[SEG_ROLE_DIO]].two_wire[0].coverage > 0.8;

    for (uint32_t strobe = 0; strobe < window->channel_count; strobe++) {
        const SegDivision *cuts = clock->partners[strobe].selecting;
        const double regularity = MAX(cuts[0].regularity, cuts[1].regularity);

        if (regularity < STROBED_REGULARITY || (int)strobe == base->pins.channel[SEG_ROLE_DIO])
            continue;
        selected = selected || (MAX(cuts[0].coverage, cuts[1].coverage) > 0.9 &&
                                clock->partners[strobe].accompanies);
        if (seg_clues_allow(clues, SEG_ROLE_STB, strobe, true))
            add_wiring(wirings, base, strobe, regularity);
    }
    if (dead != 0 && !selected) {
        SegWiring wiring = *base;
        wiring.dead_strobe = true;
        wiring.spare = dead & (dead - 1);
        add_wiring(wirings, &wiring, (uint32_t)__builtin_ctzll(dead), STROBED_REGULARITY);
    }
}

void
seg_wirings_find(const SegWindow *window, const SegClues *clues, const SegClock *clock,
                 GArray *wirings)
{
    const uint32_t lines = clues->chip != NULL ? seg_line_count(clues->chip) : 0;
    uint32_t company = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        company += clock->partners[channel].accompanies;
    for (uint32_t data = 0; data < window->channel_count; data++) {
        const SegPartner *partner = &clock->partners[data];
        SegWiring wiring = {clock, seg_pins_none(), 2, .edges_max = UINT32_MAX};
        const bool given = clues->pins.channel[SEG_ROLE_DIO] == (int)data;

        if (!(partner->accompanies || (given && partner->relation.edges > 0)) ||
            !seg_clues_allow(clues, SEG_ROLE_DIO, data, true))
            continue;
        wiring.pins.channel[SEG_ROLE_CLK] = (int8_t)clock->channel;
        wiring.pins.channel[SEG_ROLE_DIO] = (int8_t)data;
        for (size_t inverted = 0; inverted < G_N_ELEMENTS(partner->two_wire); inverted++)
            wiring.regularity = MAX(wiring.regularity, partner->two_wire[inverted].regularity);
        if (wiring.regularity >= TWO_WIRE_REGULARITY && lines != 3 &&
            clues->pins.channel[SEG_ROLE_STB] == SEG_NO_CHANNEL)
            g_array_append_val(wirings, wiring);
        if (lines != 2 && (given || company <= 3 || seg_relation_keeps_phase(&partner->relation)))
            add_strobed(window, clues, &wiring, wirings);
    }
}

/*
 * The index of the edge that opens the first frame of whole bytes, or `count`. Chatter hardly ever
 * keeps its data still through every high phase, as a frame does however uneven its clock.
 */
static uint32_t
first_orderly_frame(const SegEdge *edges, uint32_t count, bool strobed, bool idles_high)
{
    uint32_t opened = count;
    uint32_t clocks = 0;
    uint32_t moves = 0;
    uint32_t turns = 0; /* bits that differ from the one before */
    uint64_t bit = 0;

    for (uint32_t i = 1; i < count; i++) {
        const uint64_t changed = edges[i].levels ^ edges[i - 1].levels;
        const bool high = (edges[i].levels & CLOCK) != 0;
        const bool condition = high && (changed & (CLOCK | DATA)) == DATA;

        if (high && (changed & CLOCK) != 0) {
            clocks++;
            turns += (edges[i].levels & DATA) != bit;
            bit = edges[i].levels & DATA;
        }
        if (!condition && !(changed & STROBE)) {
            moves += (changed & DATA) != 0;
            continue;
        }
        /* Between two bits, data moves to and fro only around an acknowledgement. */
        if (opened < count && clocks >= 8 && moves >= 2 &&
            (strobed || moves <= turns + clocks / 8 * 4 + 1) &&
            (strobed ? (changed & STROBE) && clocks % 8 == 0 : clocks % 9 == 1 || clocks % 8 == 1))
            return opened;
        opened = !strobed || (changed & STROBE) ? i : count;
        clocks = moves = turns = 0;
        bit = edges[i].levels & DATA;
    }
    /* After a stall, the first proper burst may be the rest of a frame. */
    return !strobed && idles_high && opened < count && !(edges[opened].levels & DATA) ? opened
                                                                                      : count;
}

/* The last edge before the quiet that leads up to the first proper burst, if chatter ends there. */
static SegTicks
end_of_chatter(const SegLine *lines, uint32_t count, const SegBeat *beat)
{
    SegLine early[3] = {{0}};
    bool from_nothing = true;

    for (uint32_t role = 0; role < count; role++) {
        early[role] = lines[role];
        early[role].count = seg_line_count_until(&lines[role], beat->first);
        from_nothing = from_nothing && !lines[role].first_level;
    }
    if (!beat->chatters || (early[SEG_ROLE_CLK].count <= 4 && !from_nothing))
        return 0;

    g_autoptr(GArray) merged = seg_lines_merge(early, count, 0, UINT32_MAX);
    const SegEdge *edges = (const SegEdge *)merged->data;
    const bool idles_high =
        beat->idles_high || seg_line_level(&lines[SEG_ROLE_CLK], lines[SEG_ROLE_CLK].count);
    const uint32_t orderly = first_orderly_frame(edges, merged->len, count == 3, idles_high);
    for (uint32_t i = MIN(orderly, merged->len - 1); i > CHATTER_EDGES_MIN; i--) {
        if (edges[i].time - edges[i - 1].time > QUIET_PERIODS * beat->period)
            return edges[i - 1].time;
    }
    return 0;
}

static void
note_bounces(SegStrand *strand, const SegWiring *wiring, const SegLine *lines, SegRole role)
{
    const SegBeat *beat = &wiring->clock->beat;
    const SegLine line = seg_line_after(&lines[role], beat->first);
    const SegBounces bounces =
        seg_line_bounces(&line, beat->bounce, role == SEG_ROLE_DIO ? &wiring->clock->line : NULL);

    if (bounces.count == 0 || (role == SEG_ROLE_DIO && wiring->lines == 3))
        return;
    strand->bounces.first =
        strand->bouncing != 0 ? MIN(strand->bounces.first, bounces.first) : bounces.first;
    strand->bounces.count += bounces.count;
    strand->bounces.widest = MAX(strand->bounces.widest, bounces.widest);
    strand->bouncing |= 1U << role;
}

void
seg_strand_init(SegStrand *strand, const SegWindow *window, const SegWiring *wiring)
{
    const SegBeat *beat = &wiring->clock->beat;
    const uint32_t count = MIN(wiring->lines, 3);
    SegLine lines[3] = {{0}};
    SegTicks *room[3] = {NULL};
    SegTicks from = 0;
    SegTicks calm = 0;

    *strand = (SegStrand){.alive = INT64_MAX};
    for (uint32_t role = 0; role < count; role++) {
        const uint32_t channel = (uint32_t)wiring->pins.channel[role];
        lines[role] = seg_window_line(window, channel);
        from = MAX(from, window->lanes[channel].begins);
        if ((window->readmitted >> channel) & 1)
            calm = MAX(calm, window->lanes[channel].begins);
    }
    if (from == calm)
        from = calm = MAX(calm, end_of_chatter(lines, count, beat));
    strand->skips = calm > 0 && from == calm;
    for (uint32_t role = 0; role < count; role++) {
        note_bounces(strand, wiring, lines, (SegRole)role);
        lines[role] =
            clean_line(window, (uint32_t)wiring->pins.channel[role], beat, from, &room[role]);
        if (lines[role].count > 1)
            strand->alive = MIN(strand->alive, lines[role].times[lines[role].count - 1]);
    }
    strand->edges = seg_lines_merge(lines, count, from, wiring->edges_max);
    for (uint32_t role = 0; role < count; role++)
        g_free(room[role]);
}
