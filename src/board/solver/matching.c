#include "src/board/solver/matching.h"

#include <stdlib.h>
#include <string.h>

uint32_t
seg_set_count(const uint64_t *set, size_t words)
{
    uint32_t count = 0;
    for (size_t i = 0; i < words; i++)
        count += set[i] != 0 ? (uint32_t)__builtin_popcountll(set[i]) : 0;
    return count;
}

SegMatching *
seg_matching_new(uint32_t items, uint32_t places)
{
    SegMatching *matching = g_new(SegMatching, 1);
    *matching = (SegMatching){
        .items = items,
        .places = places,
        .words = SEG_WORDS(places),
        .allowed = g_new0(uint64_t, items * SEG_WORDS(places)),
        .place = g_new(int32_t, items),
        .owner = g_new(int32_t, places),
        .came_from = g_new(int32_t, places),
        .queue = g_new(uint32_t, items),
        .seen = g_new(uint64_t, SEG_WORDS(places)),
    };
    return matching;
}

void
seg_matching_free(SegMatching *matching)
{
    if (matching == NULL)
        return;
    g_free(matching->allowed);
    g_free(matching->place);
    g_free(matching->owner);
    g_free(matching->came_from);
    g_free(matching->queue);
    g_free(matching->seen);
    g_free(matching);
}

uint64_t *
seg_matching_allowed(const SegMatching *matching, uint32_t item)
{
    return matching->allowed + item * matching->words;
}

/* Moves each item on the path that ends at this free place one step along. */
static void
shift_items(SegMatching *matching, int32_t place)
{
    while (place >= 0) {
        const int32_t item = matching->came_from[place];
        const int32_t vacated = matching->place[item];
        matching->place[item] = place;
        matching->owner[place] = item;
        place = vacated;
    }
}

static bool
place_item(SegMatching *matching, uint32_t item)
{
    uint32_t queued = 0;

    memset(matching->seen, 0, matching->words * sizeof(uint64_t));
    matching->queue[queued++] = item;
    for (uint32_t next = 0; next < queued; next++) {
        const uint64_t *allowed = seg_matching_allowed(matching, matching->queue[next]);
        for (size_t word = 0; word < matching->words; word++) {
            uint64_t fresh = allowed[word] & ~matching->seen[word];
            matching->seen[word] |= fresh;
            for (; fresh != 0; fresh &= fresh - 1) {
                const int32_t place = (int32_t)word * 64 + __builtin_ctzll(fresh);
                matching->came_from[place] = (int32_t)matching->queue[next];
                if (matching->owner[place] < 0) {
                    shift_items(matching, place);
                    return true;
                }
                matching->queue[queued++] = (uint32_t)matching->owner[place];
            }
        }
    }
    return false;
}

bool
seg_matching_solve(SegMatching *matching)
{
    for (uint32_t item = 0; item < matching->items; item++)
        matching->place[item] = -1;
    for (uint32_t place = 0; place < matching->places; place++)
        matching->owner[place] = -1;
    for (uint32_t item = 0; item < matching->items; item++) {
        if (!place_item(matching, item))
            return false;
    }
    return true;
}

static bool
sets_meet(const uint64_t *a, const uint64_t *b, size_t words)
{
    for (size_t i = 0; i < words; i++) {
        if ((a[i] & b[i]) != 0)
            return true;
    }
    return false;
}

/* A place can be had if it is free, or the item's own, or its owner can move to such a place. */
void
seg_matching_options(const SegMatching *matching, uint32_t item, uint64_t *options)
{
    const uint64_t *allowed = seg_matching_allowed(matching, item);

    memcpy(options, allowed, matching->words * sizeof(uint64_t));
    if (seg_set_count(allowed, matching->words) == 1)
        return;

    memset(options, 0, matching->words * sizeof(uint64_t));
    for (uint32_t place = 0; place < matching->places; place++) {
        if (matching->owner[place] < 0 || matching->owner[place] == (int32_t)item)
            seg_set_add(options, place);
    }
    for (bool grew = true; grew;) {
        grew = false;
        for (uint32_t other = 0; other < matching->items; other++) {
            const uint32_t place = (uint32_t)matching->place[other];
            if (!seg_set_has(options, place) &&
                sets_meet(seg_matching_allowed(matching, other), options, matching->words)) {
                seg_set_add(options, place);
                grew = true;
            }
        }
    }
    for (size_t word = 0; word < matching->words; word++)
        options[word] &= allowed[word];
}

void
seg_matching_prefer(SegMatching *matching, uint32_t item, int32_t wanted)
{
    g_autofree uint64_t *options = g_new(uint64_t, matching->words);
    uint64_t *allowed = seg_matching_allowed(matching, item);
    int32_t best = matching->place[item];

    seg_matching_options(matching, item, options);
    for (int32_t place = 0; place < (int32_t)matching->places; place++) {
        if (seg_set_has(options, (uint32_t)place) && abs(place - wanted) < abs(best - wanted))
            best = place;
    }
    memset(allowed, 0, matching->words * sizeof(uint64_t));
    seg_set_add(allowed, (uint32_t)best);
    matching->owner[matching->place[item]] = -1;
    matching->place[item] = -1;
    place_item(matching, item);
}
