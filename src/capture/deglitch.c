#include "src/capture/deglitch.h"

/* The earliest pending time, and the channels that changed then. */
static SegTicks
oldest_pending(const SegDeglitch *filter, uint64_t *channels)
{
    SegTicks oldest = INT64_MAX;

    *channels = 0;
    for (uint64_t rest = filter->pending; rest != 0; rest &= rest - 1) {
        const int channel = __builtin_ctzll(rest);
        if (filter->since[channel] < oldest) {
            oldest = filter->since[channel];
            *channels = 0;
        }
        if (filter->since[channel] == oldest)
            *channels |= UINT64_C(1) << channel;
    }
    return oldest;
}

/* Hands out the changes up to `time`, and returns the time of the next that is pending. */
static SegTicks
release(SegDeglitch *filter, SegTicks time, GArray *out)
{
    for (;;) {
        uint64_t channels = 0;
        const SegTicks oldest = oldest_pending(filter, &channels);
        if (channels == 0 || oldest > time)
            return oldest;
        filter->pending &= ~channels;
        filter->levels ^= channels;
        g_array_append_vals(out, &(SegEdge){oldest, filter->levels}, 1);
    }
}

SegTicks
seg_deglitch_push(SegDeglitch *filter, const SegBatch *batch, GArray *out)
{
    for (size_t i = 0; i < batch->count; i++) {
        const SegEdge *edge = &batch->edges[i];
        if (!filter->started) {
            filter->started = true;
            filter->levels = edge->levels;
            g_array_append_vals(out, edge, 1);
            continue;
        }
        release(filter, edge->time - filter->shortest, out);

        const uint64_t changed = edge->levels ^ filter->levels ^ filter->pending;
        for (uint64_t rest = changed; rest != 0; rest &= rest - 1) {
            const int channel = __builtin_ctzll(rest);
            if (filter->pending >> channel & 1) {
                filter->removed[channel]++;
                if (filter->total++ == 0)
                    filter->first_removed = filter->since[channel];
            }
            filter->since[channel] = edge->time;
        }
        filter->pending ^= changed;
    }

    const SegTicks next = release(filter, batch->until - filter->shortest, out);
    return MIN(batch->until, next);
}

void
seg_deglitch_flush(SegDeglitch *filter, GArray *out)
{
    release(filter, INT64_MAX, out);
    filter->started = false;
}
