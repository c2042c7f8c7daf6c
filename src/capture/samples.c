#include "src/capture/samples.h"

#include <string.h>

void
seg_samples_init(SegSamples *samples, uint32_t unit, const uint32_t *bits, uint32_t channel_count)
{
    *samples = (SegSamples){
        .scan = {.kind = seg_scan_fastest(), .unit = MIN(unit, SEG_SCAN_UNIT_MAX)},
        .unit = unit,
        .channel_count = channel_count,
        .in_place = true,
    };
    for (uint32_t i = 0; i < channel_count; i++) {
        samples->bits[i] = bits != NULL ? bits[i] : i;
        samples->in_place &= samples->bits[i] == i;
    }
    seg_samples_watch(samples, UINT64_MAX);
}

void
seg_samples_init_bitstream(SegSamples *samples)
{
    seg_samples_init(samples, 1, NULL, 1);
    samples->bitstream = true;
}

uint32_t
seg_samples_seek(SegSamples *samples, uint64_t offset)
{
    const uint64_t whole = (offset + samples->unit - 1) / samples->unit;

    samples->scan.time = (SegTicks)(samples->bitstream ? 8 * whole : whole);
    samples->scan.started = false;
    samples->partial_length = 0;
    return (uint32_t)(whole * samples->unit - offset);
}

void
seg_samples_watch(SegSamples *samples, uint64_t channels)
{
    const bool wide = samples->unit > SEG_SCAN_UNIT_MAX;

    samples->scan.mask = 0;
    for (uint32_t i = 0; i < samples->channel_count; i++)
        samples->scan.mask |= (channels >> i & 1) << (wide ? i : samples->bits[i]);
}

static uint64_t
gather(const SegSamples *samples, const uint8_t *sample)
{
    uint64_t levels = 0;

    for (uint32_t i = 0; i < samples->channel_count; i++)
        levels |= (uint64_t)(sample[samples->bits[i] / 8] >> samples->bits[i] % 8 & 1) << i;
    return levels;
}

/* Samples of more than 64 bits are rare enough to be taken one by one. */
static size_t
scan_wide(SegSamples *samples, const uint8_t *data, size_t total, SegEdge *edges, size_t *count,
          size_t capacity)
{
    SegScan *scan = &samples->scan;
    size_t done = 0;

    for (; done < total && *count + SEG_SCAN_ROOM <= capacity; done++, data += samples->unit) {
        if (done > 0 && memcmp(data, data - samples->unit, samples->unit) == 0)
            continue;
        const uint64_t levels = gather(samples, data) & scan->mask;
        if (levels != scan->levels || !scan->started)
            edges[(*count)++] = (SegEdge){scan->time + (SegTicks)done, levels};
        scan->levels = levels;
        scan->started = true;
    }
    scan->time += (SegTicks)done;
    return done;
}

static size_t
scan_bitstream(SegScan *scan, const uint8_t *data, size_t length, SegEdge *edges, size_t *count,
               size_t capacity)
{
    size_t done = scan->started && scan->mask == 0 ? length : 0;

    scan->time += (SegTicks)(8 * done);
    while (done < length && *count + SEG_SCAN_ROOM <= capacity) {
        const size_t size = length - done >= sizeof(uint64_t) ? sizeof(uint64_t) : 1;
        uint64_t bits = data[done];
        if (size > 1) {
            memcpy(&bits, data + done, sizeof bits);
            bits = GUINT64_FROM_LE(bits);
        }

        const uint64_t before = bits << 1 | (scan->started ? scan->levels : ~bits & 1);
        for (uint64_t changes = (bits ^ before) & UINT64_MAX >> (64 - 8 * size); changes != 0;
             changes &= changes - 1) {
            const int at = __builtin_ctzll(changes);
            edges[(*count)++] = (SegEdge){scan->time + at, bits >> at & 1};
        }
        scan->levels = bits >> (8 * size - 1);
        scan->started = true;
        scan->time += (SegTicks)(8 * size);
        done += size;
    }
    return done;
}

static size_t
scan_samples(SegSamples *samples, const uint8_t *data, size_t total, SegEdge *edges, size_t *count,
             size_t capacity)
{
    if (samples->bitstream)
        return scan_bitstream(&samples->scan, data, total, edges, count, capacity);
    if (samples->unit > SEG_SCAN_UNIT_MAX)
        return scan_wide(samples, data, total, edges, count, capacity);

    const size_t first = *count;
    const size_t done = seg_scan(&samples->scan, data, total, edges, count, capacity);
    for (size_t i = first; i < *count && !samples->in_place; i++) {
        const uint64_t packed = GUINT64_TO_LE(edges[i].levels);
        edges[i].levels = gather(samples, (const uint8_t *)&packed);
    }
    return done;
}

size_t
seg_samples_feed(SegSamples *samples, const uint8_t *data, size_t length, SegEdge *edges,
                 size_t *count, size_t capacity)
{
    const size_t unit = samples->unit;
    size_t used = 0;

    if (*count + SEG_SCAN_ROOM > capacity)
        return 0;
    if (samples->partial_length > 0) {
        used = MIN(length, unit - samples->partial_length);
        memcpy(samples->partial + samples->partial_length, data, used);
        samples->partial_length += (uint32_t)used;
        if (samples->partial_length < unit)
            return used;
        scan_samples(samples, samples->partial, 1, edges, count, capacity);
        samples->partial_length = 0;
    }
    used +=
        unit * scan_samples(samples, data + used, (length - used) / unit, edges, count, capacity);
    if (length - used >= unit)
        return used;
    samples->partial_length = (uint32_t)(length - used);
    memcpy(samples->partial, data + used, length - used);
    return length;
}

uint64_t
seg_samples_repeat(SegSamples *samples, const uint8_t *repeated, uint64_t times, SegEdge *edges,
                   size_t *count, size_t capacity)
{
    uint8_t copies[256];

    if (!samples->bitstream || *repeated == 0 || *repeated == UINT8_MAX ||
        samples->scan.mask == 0) {
        samples->scan.time += (SegTicks)times * (samples->bitstream ? 8 : 1);
        return times;
    }
    memset(copies, *repeated, sizeof copies);
    return seg_samples_feed(samples, copies, (size_t)MIN(times, sizeof copies), edges, count,
                            capacity);
}
