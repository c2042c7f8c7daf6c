#include "src/analysis/search.h"

#include <string.h>

#define WINDOW_FIRST (8U * 1024)
#define WINDOW_MAX (512U * 1024)
#define WINDOW_OVERLAP 8 /* one part in this many is kept as the window slides */

/* No frame of any chip keeps one beat for this many edges. */
#define TICKER_EDGES 4096

/* A stream is looked at this often, and a doubtful match is taken after the longer time. */
#define STREAM_LOOK_US 200000
#define STREAM_PATIENCE_US 1000000

struct SegSearch {
    const SegSourceInfo *info;
    SegClues clues;
    uint32_t displays_wanted;
    SegEdge *window;
    uint32_t count;
    uint64_t changes; /* in the window, over all channels: what its index will hold */
    uint32_t window_size;
    uint64_t moved;          /* channels that have changed since the last look */
    uint64_t first_bytes[4]; /* seen on the wires of settled displays */
    uint64_t ignored;        /* channels that only tick */
    bool begun;
    bool fresh;      /* edges have come since the last look */
    bool doubt_open; /* a display is in sight, but not yet sure */
    bool done;
    int64_t last_look;
    int64_t first_match;
    GArray *settled; /* candidates of displays that are sure */
    uint32_t displays;
    GArray *doubtful; /* the best of the rest */
    SegActivity activity;
};

SegSearch *
seg_search_new(const SegSourceInfo *info, const SegClues *clues, uint32_t displays)
{
    SegSearch *search = g_new0(SegSearch, 1);

    search->info = info;
    search->clues = *clues;
    search->displays_wanted = displays;
    search->window = g_new(SegEdge, WINDOW_FIRST);
    search->window_size = WINDOW_FIRST;
    search->last_look = g_get_monotonic_time();
    search->settled = seg_candidates_new();
    return search;
}

void
seg_search_free(SegSearch *search)
{
    if (search == NULL)
        return;
    g_free(search->window);
    if (search->settled != NULL)
        g_array_unref(search->settled);
    if (search->doubtful != NULL)
        g_array_unref(search->doubtful);
    g_free(search);
}

static bool
is_known(const SegSearch *search, const SegCandidate *candidate)
{
    for (uint32_t i = 0; i < search->settled->len; i++) {
        if (seg_candidates_collide(&g_array_index(search->settled, SegCandidate, i), candidate))
            return true;
    }
    return false;
}

static bool
is_sure(const SegCandidate *leader)
{
    return !leader->forced &&
           (leader->frames >= 16 || (leader->frames >= 6 && leader->bytes >= 200));
}

/* Takes over the new displays among `found`: those that are sure, or else all. */
static void
settle(SegSearch *search, GArray *found, bool all)
{
    bool taking = false;

    for (uint32_t i = 0, display = 0; i < found->len; i++) {
        SegCandidate candidate = g_array_index(found, SegCandidate, i);

        if (candidate.display != display) {
            display = candidate.display;
            taking = (all || is_sure(&candidate)) && !is_known(search, &candidate) &&
                     (!candidate.forced || search->displays == 0);
            search->displays += taking;
        }
        if (taking) {
            candidate.display = search->displays;
            candidate.reason = g_strdup(candidate.reason);
            g_array_append_val(search->settled, candidate);
        }
    }
}

static double
promise(const SegSearch *search, const GArray *candidates)
{
    for (uint32_t i = 0; candidates != NULL && i < candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(candidates, SegCandidate, i);
        if (!is_known(search, candidate))
            return candidate->confidence;
    }
    return 0;
}

static void
note_first_byte(void *user, const SegFrameReport *report)
{
    uint64_t *first_bytes = user;

    if (report->frame->count > 1)
        first_bytes[report->frame->bytes[0].value / 64] |= UINT64_C(1)
                                                           << (report->frame->bytes[0].value % 64);
}

/* Once a display is settled, another needs wires of its own, or an I²C address not seen before. */
static bool
holds_news(SegSearch *search)
{
    const SegBatch batch = {search->window, search->count, search->window[search->count - 1].time};
    const SegSink sink = {.frame = note_first_byte, .user = search->first_bytes};
    uint64_t before[G_N_ELEMENTS(search->first_bytes)];
    uint64_t taken = 0;

    memcpy(before, search->first_bytes, sizeof before);
    for (uint32_t i = 0, display = 0; i < search->settled->len; i++) {
        const SegCandidate *leader = &g_array_index(search->settled, SegCandidate, i);
        if (leader->display == display)
            continue;
        display = leader->display;
        taken |= seg_pins_mask(&leader->pins);
        if (leader->chip->bus.ninth == SEG_NINTH_NONE || leader->chip->bus.lsb_first)
            continue;

        const SegDecoderConfig config = {
            seg_chip_find("i2c", NULL), leader->pins, 0, {1, 1, SEG_TIMES_UNKNOWN}};
        g_autoptr(SegDecoder) decoder = seg_decoder_new(&config, &sink);
        seg_decoder_push(decoder, &batch);
    }
    return taken == 0 || (search->moved & ~taken) != 0 || search->doubt_open ||
           memcmp(before, search->first_bytes, sizeof before) != 0;
}

static void
look(SegSearch *search, bool last_chance)
{
    if (!holds_news(search)) {
        search->fresh = false;
        return;
    }
    GArray *found = seg_detect(search->window, search->count, search->info->channel_count,
                               &search->info->timebase, &search->clues);
    const bool matches = found->len > 0 && !g_array_index(found, SegCandidate, 0).forced;

    search->fresh = false;
    search->last_look = g_get_monotonic_time();
    if (matches && search->first_match == 0)
        search->first_match = search->last_look;
    settle(search, found, last_chance && matches);
    if (promise(search, found) >= promise(search, search->doubtful)) {
        if (search->doubtful != NULL)
            g_array_unref(search->doubtful);
        search->doubtful = found;
    } else {
        g_array_unref(found);
    }
    search->moved = 0;
    search->doubt_open = promise(search, search->doubtful) > 0;
    search->done = search->displays >= search->displays_wanted;
}

/* PWM and free-running clocks would crowd the bus out of the window. */
static bool
only_ticks(const SegSearch *search, uint32_t channel)
{
    const SegEdge *edges = search->window;
    uint64_t shortest = UINT64_MAX;
    uint64_t longest = 0;
    uint32_t rises = 0;
    SegTicks last = 0;

    for (uint32_t i = 1; i < search->count; i++) {
        if (((edges[i].levels & ~edges[i - 1].levels) >> channel) & 1) {
            const uint64_t period = (uint64_t)edges[i].time - (uint64_t)last;
            shortest = rises > 0 ? MIN(shortest, period) : shortest;
            longest = rises > 0 ? MAX(longest, period) : longest;
            if (rises++ > 1 && longest - shortest > shortest / 8 + 1)
                return false;
            last = edges[i].time;
        }
    }
    return rises >= TICKER_EDGES / 2;
}

static void
make_room(SegSearch *search)
{
    SegEdge *edges = search->window;
    const uint64_t before = search->ignored;
    uint32_t kept = 1;

    for (uint32_t channel = 0; channel < search->info->channel_count; channel++) {
        if (search->activity.edges[channel] >= TICKER_EDGES && only_ticks(search, channel))
            search->ignored |= UINT64_C(1) << channel;
    }
    search->ignored &= ~seg_pins_mask(&search->clues.pins);
    if (search->ignored != before) {
        edges[0].levels &= ~search->ignored;
        for (uint32_t i = 1; i < search->count; i++) {
            edges[kept] = (SegEdge){edges[i].time, edges[i].levels & ~search->ignored};
            kept += edges[kept].levels != edges[kept - 1].levels;
        }
        search->changes = search->changes * kept / search->count;
        search->count = kept;
    } else if (search->window_size < WINDOW_MAX) {
        search->window_size = MIN(search->window_size * 4, WINDOW_MAX);
        search->window = g_renew(SegEdge, search->window, search->window_size);
    } else {
        kept = search->count / WINDOW_OVERLAP;
        memmove(edges, edges + search->count - kept, kept * sizeof *edges);
        search->count = kept;
        search->changes /= WINDOW_OVERLAP;
    }
}

static void
add_edge(SegSearch *search, const SegEdge *edge)
{
    const uint64_t changed = search->begun ? edge->levels ^ search->activity.levels : 0;

    for (uint64_t moved = changed; moved != 0; moved &= moved - 1)
        search->activity.edges[__builtin_ctzll(moved)]++;
    search->activity.levels = edge->levels;
    if (!search->begun || (changed & ~search->ignored) != 0) {
        search->window[search->count++] = (SegEdge){edge->time, edge->levels & ~search->ignored};
        search->changes += (uint64_t)__builtin_popcountll(changed & ~search->ignored);
        search->moved |= changed & ~search->ignored;
        search->fresh = true;
    }
    search->begun = true;
}

bool
seg_search_feed(SegSearch *search, const SegBatch *batch)
{
    for (size_t i = 0; i < batch->count && !search->done; i++) {
        add_edge(search, &batch->edges[i]);
        if (search->count >= search->window_size ||
            search->changes >= 2 * (uint64_t)search->window_size) {
            look(search, search->window_size == WINDOW_MAX);
            if (!search->done)
                make_room(search);
        }
    }
    if (search->info->stream && !search->done) {
        const int64_t now = g_get_monotonic_time();
        const bool patience_over =
            search->first_match != 0 && now - search->first_match > STREAM_PATIENCE_US;
        if ((search->fresh || patience_over) && now - search->last_look > STREAM_LOOK_US)
            look(search, patience_over);
    }
    return search->done;
}

GArray *
seg_search_finish(SegSearch *search)
{
    if (!search->done && search->fresh)
        look(search, true);
    if (search->doubtful != NULL)
        settle(search, search->doubtful, true);
    return g_steal_pointer(&search->settled);
}

const SegActivity *
seg_search_activity(const SegSearch *search)
{
    return &search->activity;
}
