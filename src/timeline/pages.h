/* How the store is laid out: edges packed in blocks, blocks in pages, and a summary of each. */
#pragma once

#include "src/timeline/thinning.h"

#define SEG_PAGE_BLOCKS 32
#define SEG_PAGE_EDGES ((uint64_t)SEG_PAGE_BLOCKS * SEG_STORE_BLOCK)

typedef struct {
    SegTicks first;
    SegTicks last;
    uint64_t before; /* the levels before the first edge, and after the last */
    uint64_t after;
    uint64_t changed;
    uint64_t changed_again;
    uint32_t count;
    uint32_t offset; /* of a block's bytes in its page */
} SegSummary;

typedef struct {
    SegSummary all;
    SegSummary blocks[SEG_PAGE_BLOCKS];
    uint8_t *bytes;
    uint32_t length;
} SegPage;

typedef struct {
    uint64_t edges; /* that came before it */
    SegTicks start;
    SegTicks end; /* INT64_MAX until the record goes on */
    SegGap kind;
    char *text;
} SegStoredGap;

struct SegStore {
    GPtrArray *pages;
    GArray *gaps;
    SegPlace first;
    uint64_t edge_count;
    uint64_t levels;
    bool starting; /* the next edge gives the starting levels, and is no change */
    SegExtent extent;
    SegTicks shown_from;
    uint64_t changes[SEG_CHANNEL_MAX];
    SegThinning thinning;
};

static inline uint32_t
seg_page_block_count(const SegPage *page)
{
    return (page->all.count + SEG_STORE_BLOCK - 1) / SEG_STORE_BLOCK;
}

void seg_page_unpack(const SegPage *page, uint32_t block, SegEdge edges[SEG_STORE_BLOCK]);
