/* Gives each item a place of its own from among those it is allowed: bipartite matching. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define SEG_WORDS(bits) (((size_t)(bits) + 63) / 64)

static inline bool
seg_set_has(const uint64_t *set, uint32_t member)
{
    return (set[member / 64] >> (member % 64)) & 1U;
}

static inline void
seg_set_add(uint64_t *set, uint32_t member)
{
    set[member / 64] |= 1ULL << (member % 64);
}

uint32_t seg_set_count(const uint64_t *set, size_t words);

typedef struct {
    uint32_t items;
    uint32_t places;
    size_t words;
    uint64_t *allowed; /* a set of places for each item */
    int32_t *place;    /* of each item, or -1 */
    int32_t *owner;    /* of each place, or -1 */
    int32_t *came_from;
    uint32_t *queue;
    uint64_t *seen;
} SegMatching;

SegMatching *seg_matching_new(uint32_t items, uint32_t places); /* nothing is allowed yet */
void seg_matching_free(SegMatching *matching);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMatching, seg_matching_free)

uint64_t *seg_matching_allowed(const SegMatching *matching, uint32_t item);

/* Starts afresh. False if not every item can have a place. */
bool seg_matching_solve(SegMatching *matching);

/* The rest need a solved matching. This gives the places that an item has in any solution. */
void seg_matching_options(const SegMatching *matching, uint32_t item, uint64_t *options);
/* Fixes the item at whichever of its options is nearest to `wanted`. */
void seg_matching_prefer(SegMatching *matching, uint32_t item, int32_t wanted);
