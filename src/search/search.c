#include "src/search/search.h"

#include "decoders/chips/shift.h"
#include "src/search/look.h"
#include "src/search/texture.h"

#define QUIET_EDGES 32

struct SegSearch {
    const SegSourceInfo *info;
    SegTimebase timebase;
    SegClues clues;
    uint32_t displays_wanted;
    SegWindow *window;
    uint64_t ruled_out;
    uint64_t familiar;       /* channels that were already moving at the last look */
    uint64_t first_bytes[4]; /* seen on the wires of settled displays */
    uint64_t awaited;
    uint32_t looks;
    bool done;
    GArray *settled; /* candidates of displays that are sure */
    uint32_t displays;
    GArray *doubtful; /* the best of the rest */
};

SegSearch *
seg_search_new(const SegSourceInfo *info, const SegClues *clues, uint32_t displays, uint64_t spared)
{
    SegSearch *search = g_new0(SegSearch, 1);

    search->info = info;
    search->timebase = info->timebase;
    search->clues = *clues;
    search->displays_wanted = displays;
    search->window = seg_window_new(info->channel_count, spared | seg_pins_mask(&clues->pins));
    search->settled = seg_candidates_new();
    return search;
}

void
seg_search_free(SegSearch *search)
{
    if (search == NULL)
        return;
    seg_window_free(search->window);
    if (search->settled != NULL)
        g_array_unref(search->settled);
    if (search->doubtful != NULL)
        g_array_unref(search->doubtful);
    g_free(search);
}

void
seg_search_await(SegSearch *search, uint64_t channels)
{
    search->awaited = channels;
}

bool
seg_search_awaits(const SegSearch *search)
{
    return search->awaited != 0 && (search->awaited & search->window->readmitted) == 0;
}

static bool
is_known(const SegSearch *search, const SegCandidate *candidate)
{
    for (uint32_t i = 0; i < search->settled->len; i++) {
        if (seg_candidates_collide(&g_array_index(search->settled, SegCandidate, i), candidate))
            return true;
    }
    return search->displays > 0 && candidate->footing != SEG_FOOTING_FITS;
}

/* Quiet channels that may yet turn out to carry the keys of a chip that is read only on request. */
static uint64_t
awaited_outputs(const SegSearch *search, const SegCandidate *leader)
{
    const SegWindow *window = search->window;
    uint64_t quiet = 0;

    if (leader == NULL || leader->footing != SEG_FOOTING_FITS ||
        !leader->chip->bus.kind->dout_apart || leader->chip->key_bytes == 0 ||
        leader->pins.channel[SEG_ROLE_DOUT] != SEG_NO_CHANNEL)
        return 0;
    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        quiet |= (uint64_t)(window->lanes[channel].count < QUIET_EDGES) << channel;
    return quiet & window->ever_high & ~window->ruled_out & ~seg_pins_mask(&leader->pins);
}

/* A lane that is full will not tell any more. */
static bool
is_sure(const SegSearch *search, const SegCandidate *leader)
{
    const SegLane *clock = &search->window->lanes[leader->pins.channel[SEG_ROLE_CLK]];

    return leader->footing == SEG_FOOTING_FITS && awaited_outputs(search, leader) == 0 &&
           (leader->ripe || (clock->count == SEG_LANE_EDGES_MAX &&
                             (leader->score >= 2 || seg_chip_is_shift(leader->chip)) &&
                             seg_candidate_defect(leader, SEG_RULE_NO_ACK) == NULL));
}

/* Takes over the new displays among `found`: those that are sure, or else all. */
static void
settle(SegSearch *search, const GArray *found, bool all)
{
    bool taking = false;

    for (uint32_t i = 0, display = 0; i < found->len; i++) {
        SegCandidate candidate = g_array_index(found, SegCandidate, i);

        if (candidate.display != display) {
            display = candidate.display;
            taking = (all || is_sure(search, &candidate)) && !is_known(search, &candidate);
            search->displays += taking;
        }
        if (taking) {
            candidate.display = search->displays;
            candidate.reason = g_strdup(candidate.reason);
            g_array_append_val(search->settled, candidate);
        }
    }
}

static const SegCandidate *
first_unknown(const SegSearch *search, const GArray *candidates)
{
    for (uint32_t i = 0; candidates != NULL && i < candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(candidates, SegCandidate, i);
        if (!is_known(search, candidate))
            return candidate;
    }
    return NULL;
}

/* A later look has seen more, unless a lane has lost what an earlier one saw. */
static bool
supersedes(const SegSearch *search, const GArray *found)
{
    const SegCandidate *before = first_unknown(search, search->doubtful);
    const SegCandidate *now = first_unknown(search, found);

    if (before == NULL || now == NULL)
        return before == NULL;
    if (now->footing != before->footing)
        return now->footing < before->footing;
    return now->score >= before->score ||
           !search->window->lanes[before->pins.channel[SEG_ROLE_CLK]].worn;
}

/* Another display on a settled one's clock needs a line of its own, or a new I²C address. */
static bool
holds_news(SegSearch *search, const SegCandidate *settled, uint64_t moving)
{
    const SegLine clock =
        seg_window_line(search->window, (uint32_t)settled->pins.channel[SEG_ROLE_CLK]);
    const SegLine data =
        seg_window_line(search->window, (uint32_t)settled->pins.channel[SEG_ROLE_DIO]);
    const bool shares = seg_bus_has_i2c_bytes(&settled->chip->bus);

    return (shares && seg_two_wire_first_bytes(&clock, &data, search->first_bytes)) ||
           (moving & ~search->familiar) != 0 || first_unknown(search, search->doubtful) != NULL;
}

/* Leaves the settled displays' lines out of the scope, unless there is news on them. */
static void
spare_settled(SegSearch *search, SegLookScope *scope)
{
    const SegWindow *window = search->window;
    uint64_t moving = 0;
    uint64_t newsworthy = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        moving |= (uint64_t)(window->lanes[channel].count >= QUIET_EDGES / 4) << channel;
    for (uint32_t i = 0, display = 0; i < search->settled->len; i++) {
        const SegCandidate *leader = &g_array_index(search->settled, SegCandidate, i);
        const uint64_t clock = seg_pin_mask(&leader->pins, SEG_ROLE_CLK);

        if (leader->display == display)
            continue;
        display = leader->display;
        scope->taken |= seg_pins_mask(&leader->pins);
        if (!(scope->clocks & clock) || holds_news(search, leader, moving))
            newsworthy |= clock;
    }
    if (scope->taken == 0 || (newsworthy & scope->clocks) != 0)
        search->familiar |= moving;
    scope->clocks &= ~scope->taken | newsworthy;
}

static void
look(SegSearch *search, SegLookScope scope)
{
    SegWindow *window = search->window;

    const uint64_t looked_at = scope.clocks;

    if (seg_search_awaits(search))
        return;
    spare_settled(search, &scope);
    window->scale = seg_scale_of(&search->timebase);

    g_autoptr(GArray) found = seg_look(window, &search->timebase, &search->clues, &scope);
    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        if ((looked_at >> channel) & 1)
            window->lanes[channel].seen = window->lanes[channel].count;
    }
    settle(search, found, false);
    if (supersedes(search, found)) {
        if (search->doubtful != NULL)
            g_array_unref(search->doubtful);
        search->doubtful = g_steal_pointer(&found);
    }
    search->done = search->displays >= search->displays_wanted;
}

/* The channels with enough new edges to be worth another look as a clock. */
static uint64_t
fresh_clocks(const SegWindow *window, uint32_t parts)
{
    uint64_t fresh = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLane *lane = &window->lanes[channel];
        if ((uint64_t)(lane->count - lane->seen) * parts > lane->count)
            fresh |= UINT64_C(1) << channel;
    }
    return fresh;
}

/* With every pin given, waiting longer can only find a defect, and the first frames show that. */
static bool
has_seen_given_pins(const SegSearch *search)
{
    const SegClues *clues = &search->clues;

    if (clues->chip == NULL || !seg_pins_complete(&clues->pins, seg_line_count(clues->chip)) ||
        search->displays_wanted > 1)
        return false;
    for (uint32_t role = 0; role < seg_line_count(clues->chip); role++) {
        if (search->window->lanes[clues->pins.channel[role]].count == SEG_LANE_EDGES_MAX)
            return true;
    }
    return false;
}

static bool
only_waits(const SegSearch *search)
{
    const uint64_t awaited = awaited_outputs(search, first_unknown(search, search->doubtful));

    return awaited != 0 && (awaited & fresh_clocks(search->window, UINT32_MAX)) == 0;
}

bool
seg_search_feed(SegSearch *search, const SegBatch *batch)
{
    SegWindow *window = search->window;
    bool full = false;

    if (batch->period_ns > 0)
        search->timebase.period_ns = batch->period_ns;
    window->scale = seg_scale_of(&search->timebase);
    search->ruled_out = window->ruled_out;
    window->returned = 0;
    for (size_t taken = 0; taken < batch->count && !search->done;) {
        taken += seg_window_feed(window, batch->edges + taken, batch->count - taken, &full);
        if (full && seg_window_sift(window) && !only_waits(search) && !seg_search_awaits(search)) {
            const bool last = has_seen_given_pins(search);
            /* A defect is in every frame, so a long search need not try them at every look. */
            const bool defects = ++search->looks <= 4 || __builtin_popcount(search->looks) == 1;

            look(search, (SegLookScope){last ? UINT64_MAX : fresh_clocks(window, 4),
                                        .defects = defects || last,
                                        .shifts = (defects && search->looks % 2 == 0) || last,
                                        .last = last});
            search->done = search->done || last;
        }
        if (full && !search->done)
            seg_window_advance(window);
    }
    search->ruled_out &= ~window->returned;
    return search->done;
}

bool
seg_search_hurry(SegSearch *search, bool last_call)
{
    if (last_call || fresh_clocks(search->window, UINT32_MAX) != 0)
        look(search, (SegLookScope){UINT64_MAX, .defects = true, .shifts = true, .uneven = true,
                                    .last = last_call});
    search->done = search->done || last_call;
    return search->done;
}

bool
seg_search_has_lead(const SegSearch *search)
{
    const SegCandidate *lead = first_unknown(search, search->doubtful);

    return (lead != NULL && lead->footing == SEG_FOOTING_FITS) ||
           (search->displays > 0 && search->displays_wanted == UINT32_MAX);
}

GArray *
seg_search_finish(SegSearch *search)
{
    if (!search->done)
        look(search, (SegLookScope){UINT64_MAX, .defects = true, .shifts = true, .last = true});
    if (search->doubtful != NULL)
        settle(search, search->doubtful, true);
    return g_steal_pointer(&search->settled);
}

uint64_t
seg_search_ruled_out(const SegSearch *search)
{
    return search->ruled_out;
}

uint64_t
seg_search_drop_hopeless(SegSearch *search)
{
    return search->window->dropped |= seg_window_hopeless(search->window);
}

bool
seg_search_was_ever_high(const SegSearch *search, uint32_t channel)
{
    return (search->window->ever_high >> channel) & 1;
}

uint64_t
seg_search_neighbours(const SegSearch *search, uint32_t clock)
{
    const SegWindow *window = search->window;
    const SegLine beats = seg_window_line(window, clock);
    const SegBeat beat =
        window->channel_count > 2 ? seg_beat_of(&beats, &window->scale) : (SegBeat){0};
    uint64_t neighbours = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLine whole = seg_window_line(window, channel);
        const SegLine line = seg_line_after(&whole, beat.first);
        const SegRelation relation =
            beat.clocks ? seg_beat_relate(&beat, &beats, &line) : (SegRelation){0};

        if (line.count < QUIET_EDGES || (relation.inside * 10 >= relation.edges * 9 &&
                                         !seg_line_only_ticks(&line, &window->scale)))
            neighbours |= UINT64_C(1) << channel;
    }
    return neighbours & ~window->ruled_out;
}

GArray *
seg_search_edges(const SegSearch *search, const SegPins *pins)
{
    const SegWindow *window = search->window;
    SegLine lines[SEG_CHANNEL_MAX];

    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        lines[channel] = seg_window_line(window, channel);
        if (!((seg_pins_mask(pins) >> channel) & 1))
            lines[channel].count = 0;
    }

    GArray *edges = seg_lines_merge(lines, window->channel_count, 0, UINT32_MAX);
    for (uint32_t i = 0; i < edges->len; i++) {
        SegEdge *edge = &g_array_index(edges, SegEdge, i);
        edge->time = seg_window_on_axis(window, edge->time);
    }
    return edges;
}
