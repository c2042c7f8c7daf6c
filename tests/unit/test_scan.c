/* Every vector path against the definition of an edge. It uses no GLib: see tests/arm64/run. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/capture/scan.h"

#define SAMPLES_MAX 700
#define ROUNDS 6

static uint64_t
random_bits(uint64_t *state)
{
    *state ^= *state << 13;
    *state ^= *state >> 7;
    *state ^= *state << 17;
    return *state;
}

/* From a change in every sample to hardly any, in one bit or in all. */
static void
make_samples(uint8_t *data, size_t count, size_t unit, uint64_t *seed)
{
    const uint64_t rarity = UINT64_C(1) << random_bits(seed) % 9;
    uint64_t levels = random_bits(seed);

    for (size_t i = 0; i < count; i++) {
        if (random_bits(seed) % rarity == 0)
            levels ^= random_bits(seed) % 4 == 0 ? random_bits(seed)
                                                 : UINT64_C(1) << random_bits(seed) % (8 * unit);
        for (size_t byte = 0; byte < unit; byte++)
            data[i * unit + byte] = (uint8_t)(levels >> 8 * byte);
    }
}

static size_t
plain_edges(const uint8_t *data, size_t count, const SegScan *scan, SegEdge *edges)
{
    size_t found = 0;

    for (size_t i = 0; i < count; i++) {
        uint64_t levels = 0;
        for (size_t byte = 0; byte < scan->unit; byte++)
            levels |= (uint64_t)data[i * scan->unit + byte] << 8 * byte;
        levels &= scan->mask;
        if (found == 0 || levels != edges[found - 1].levels)
            edges[found++] = (SegEdge){scan->time + (SegTicks)i, levels};
    }
    return found;
}

/* The buffers are no larger than promised, so that a sanitizer sees any step outside. */
static bool
scans_alike(SegScan scan, const uint8_t *data, size_t count, uint64_t *seed)
{
    SegEdge expected[SAMPLES_MAX];
    const size_t total = plain_edges(data, count, &scan, expected);
    const size_t capacity = SEG_SCAN_ROOM + random_bits(seed) % 400;
    const SegTicks end = scan.time + (SegTicks)count;
    SegEdge *edges = malloc(capacity * sizeof *edges);
    size_t matched = 0;
    bool alike = edges != NULL;

    for (size_t done = 0; done < count && alike;) {
        const size_t left = count - done;
        const size_t piece = random_bits(seed) % 2 == 0 ? left : 1 + random_bits(seed) % left;
        size_t found = 0;
        const size_t taken =
            seg_scan(&scan, data + done * scan.unit, piece, edges, &found, capacity);
        alike = taken > 0 && matched + found <= total &&
                memcmp(edges, expected + matched, found * sizeof *edges) == 0;
        done += taken;
        matched += found;
    }
    free(edges);
    return alike && matched == total && scan.time == end;
}

static bool
holds_for(SegScanKind kind, uint32_t unit)
{
    uint64_t seed = 0x5e65c09e + unit;
    bool holds = true;

    for (size_t round = 0; round < (size_t)64 * ROUNDS && holds; round++) {
        const size_t alignment = round % 64;
        const size_t count = 1 + random_bits(&seed) % SAMPLES_MAX;
        const SegScan scan = {
            .kind = kind,
            .unit = unit,
            .mask = round % 3 == 0 ? UINT64_MAX : random_bits(&seed),
            .time = (SegTicks)(random_bits(&seed) >> 20),
        };
        void *memory = NULL;
        if (posix_memalign(&memory, 64, alignment + count * unit) != 0)
            return false;
        make_samples((uint8_t *)memory + alignment, count, unit, &seed);
        holds = scans_alike(scan, (uint8_t *)memory + alignment, count, &seed);
        free(memory);
    }
    return holds;
}

int
main(void)
{
    static const char *const names[SEG_SCAN_KIND_COUNT] = {"scalar", "sse2", "avx2", "neon"};
    int number = 0;
    bool passed = true;

    for (SegScanKind kind = 0; kind < SEG_SCAN_KIND_COUNT; kind++) {
        for (uint32_t unit = 1; unit <= SEG_SCAN_UNIT_MAX && seg_scan_supported(kind); unit++) {
            const bool holds = holds_for(kind, unit);
            printf("%s %d /scan/%s/unit-%u\n", holds ? "ok" : "not ok", ++number, names[kind],
                   unit);
            passed &= holds;
        }
    }
    printf("1..%d\n", number);
    return passed ? 0 : 1;
}
