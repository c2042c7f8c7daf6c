/* Hands the inflater a stream from memory, at most `step` bytes to a read. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *data;
    size_t left;
    size_t step;
} Feed;

static inline size_t
read_feed(void *user, uint8_t *buffer, size_t size)
{
    Feed *feed = user;
    const size_t count = MIN(MIN(size, feed->step), feed->left);

    memcpy(buffer, feed->data, count);
    feed->data += count;
    feed->left -= count;
    return count;
}
