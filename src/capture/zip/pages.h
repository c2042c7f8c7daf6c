/* Buffers of megabytes, which may be used whole or hardly at all. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <sys/mman.h>

#define SEG_HUGE_PAGE ((size_t)2 << 20)
#define SEG_SMALL_PAGES_SIZE ((size_t)384 << 10)

/*
 * One huge page saves 500 page faults, but takes a while to clear, so the buffer's start is left
 * in small ones. `*allocation` is what to free.
 */
static inline void *
seg_pages_new(size_t size, void **allocation)
{
    const size_t slack = size >= SEG_HUGE_PAGE ? SEG_HUGE_PAGE : 0;
    uint8_t *start = *allocation = g_malloc(size + slack);

    if (slack > 0) {
        start += slack - ((uintptr_t)start + SEG_SMALL_PAGES_SIZE) % SEG_HUGE_PAGE;
        madvise(start + SEG_SMALL_PAGES_SIZE, size - SEG_SMALL_PAGES_SIZE, MADV_HUGEPAGE);
    }
    return start;
}
