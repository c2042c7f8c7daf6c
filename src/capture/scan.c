#include "src/capture/scan.h"

#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#include <arm_neon.h>
#define HAVE_NEON
#endif

#define INLINE static inline __attribute__((always_inline))
#define BLOCK 64 /* bytes compared at a time */

/* Bit n tells whether byte n of a block differs from the byte `unit` earlier, under `pattern`. */
typedef uint64_t (*Compare)(const uint8_t *block, size_t unit, uint64_t pattern);

typedef struct {
    const uint8_t *data;
    size_t next; /* sample */
    size_t samples;
    SegEdge *out;
    SegEdge *limit; /* there is room for a block's edges up to here */
} Cursor;

INLINE uint64_t
load(const uint8_t *sample, size_t unit)
{
    uint64_t value = 0;

    memcpy(&value, sample, unit);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    value = __builtin_bswap64(value);
#endif
    return value;
}

INLINE void
scan_one(SegScan *scan, Cursor *cursor, size_t sample, size_t unit)
{
    const uint64_t levels = load(cursor->data + sample * unit, unit) & scan->mask;

    if (levels != scan->levels || !scan->started)
        *cursor->out++ = (SegEdge){scan->time + (SegTicks)sample, levels};
    scan->levels = levels;
    scan->started = true;
}

static void
scan_scalar(SegScan *scan, Cursor *cursor, size_t end)
{
    for (; cursor->next < end && cursor->out <= cursor->limit; cursor->next++)
        scan_one(scan, cursor, cursor->next, scan->unit);
}

/* Leaves one bit for each sample, at its first byte. */
INLINE uint64_t
fold(uint64_t bytes, size_t unit)
{
    for (size_t shift = 1; shift < unit; shift *= 2)
        bytes |= bytes >> shift;
    return bytes & (UINT64_MAX / ((UINT64_C(1) << unit) - 1));
}

/* For a unit that divides a block. `unit` and `compare` are constants once this is inlined. */
INLINE void
scan_whole_units(SegScan *scan, Cursor *cursor, size_t unit, Compare compare)
{
    const uint64_t ones = UINT64_MAX >> (64 - 8 * unit);
    const uint64_t mask = scan->mask & ones;
    const uint64_t pattern = mask * (UINT64_MAX / ones);
    const uint64_t last_sample = UINT64_C(1) << (BLOCK - unit);
    const uint8_t *block = cursor->data + cursor->next * unit;
    const SegEdge *const limit = cursor->limit;
    SegEdge *out = cursor->out;
    SegTicks time = scan->time + (SegTicks)cursor->next;

    for (size_t left = (cursor->samples - cursor->next) * unit / BLOCK; left > 0 && out <= limit;
         left--, block += BLOCK, time += (SegTicks)(BLOCK / unit)) {
        uint64_t changes = fold(compare(block, unit, pattern), unit);
        if (changes == 0)
            continue;

        /* Four at a time, needed or not: a mispredicted loop costs more than the spare stores. */
        SegEdge *slot = out;
        out += __builtin_popcountll(changes);
        do {
#pragma GCC unroll 4
            for (int i = 0; i < 4; i++) {
                const size_t at = (size_t)__builtin_ctzll(changes | last_sample);
                *slot++ = (SegEdge){time + (SegTicks)(at / unit), load(block + at, unit) & mask};
                changes &= changes - 1;
            }
        } while (changes != 0);
    }
    cursor->next = (size_t)(time - scan->time);
    cursor->out = out;
    scan->levels = load(block - unit, unit) & mask;
}

/* Other units straddle blocks: the vectors only point out which samples are worth a look. */
INLINE void
scan_odd_units(SegScan *scan, Cursor *cursor, Compare compare)
{
    const size_t unit = scan->unit;
    const size_t step = BLOCK / unit;

    while ((cursor->samples - cursor->next) * unit >= BLOCK && cursor->out <= cursor->limit) {
        uint64_t changes = compare(cursor->data + cursor->next * unit, unit, UINT64_MAX);
        for (size_t i = 0; i < step && changes != 0; i++, changes >>= unit) {
            if ((changes & ((1U << unit) - 1)) != 0)
                scan_one(scan, cursor, cursor->next + i, unit);
        }
        cursor->next += step;
    }
}

INLINE void
scan_blocks(SegScan *scan, Cursor *cursor, Compare compare)
{
    switch (scan->unit) {
    case 1:
        scan_whole_units(scan, cursor, 1, compare);
        break;
    case 2:
        scan_whole_units(scan, cursor, 2, compare);
        break;
    case 4:
        scan_whole_units(scan, cursor, 4, compare);
        break;
    case 8:
        scan_whole_units(scan, cursor, 8, compare);
        break;
    default:
        scan_odd_units(scan, cursor, compare);
    }
}

#if defined(__x86_64__)
INLINE uint64_t
compare_sse2(const uint8_t *block, size_t unit, uint64_t pattern)
{
    const __m128i mask = _mm_set1_epi64x((long long)pattern);
    uint64_t same = 0;

#pragma GCC unroll 4
    for (size_t at = 0; at < BLOCK; at += 16) {
        const __m128i now = _mm_loadu_si128((const __m128i *)(block + at));
        const __m128i before = _mm_loadu_si128((const __m128i *)(block + at - unit));
        const __m128i changed = _mm_and_si128(_mm_xor_si128(now, before), mask);
        same |= (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(changed, _mm_setzero_si128())) << at;
    }
    return ~same;
}

static void
scan_sse2(SegScan *scan, Cursor *cursor)
{
    scan_blocks(scan, cursor, compare_sse2);
}

#define AVX2 __attribute__((target("avx2,bmi,popcnt")))

AVX2 INLINE uint64_t
compare_avx2(const uint8_t *block, size_t unit, uint64_t pattern)
{
    const __m256i mask = _mm256_set1_epi64x((long long)pattern);
    uint64_t same = 0;

#pragma GCC unroll 2
    for (size_t at = 0; at < BLOCK; at += 32) {
        const __m256i now = _mm256_loadu_si256((const __m256i *)(block + at));
        const __m256i before = _mm256_loadu_si256((const __m256i *)(block + at - unit));
        const __m256i changed = _mm256_and_si256(_mm256_xor_si256(now, before), mask);
        const __m256i equal = _mm256_cmpeq_epi8(changed, _mm256_setzero_si256());
        same |= (uint64_t)(uint32_t)_mm256_movemask_epi8(equal) << at;
    }
    return ~same;
}

AVX2 static void
scan_avx2(SegScan *scan, Cursor *cursor)
{
    scan_blocks(scan, cursor, compare_avx2);
}
#endif

#ifdef HAVE_NEON
INLINE uint64_t
compare_neon(const uint8_t *block, size_t unit, uint64_t pattern)
{
    const uint8x16_t mask = vreinterpretq_u8_u64(vdupq_n_u64(pattern));
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    uint8x16_t bits[4];

#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        const uint8_t *at = block + 16 * i;
        bits[i] = vandq_u8(vtstq_u8(veorq_u8(vld1q_u8(at), vld1q_u8(at - unit)), mask), weights);
    }
    /* NEON has no movemask: three rounds of pairwise sums pack eight weighted bytes into one. */
    const uint8x16_t sums = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sums, sums)), 0);
}

static void
scan_neon(SegScan *scan, Cursor *cursor)
{
    scan_blocks(scan, cursor, compare_neon);
}
#endif

static void (*const vector_scans[SEG_SCAN_KIND_COUNT])(SegScan *, Cursor *) = {
    [SEG_SCAN_SCALAR] = NULL,
#if defined(__x86_64__)
    [SEG_SCAN_SSE2] = scan_sse2,
    [SEG_SCAN_AVX2] = scan_avx2,
#endif
#ifdef HAVE_NEON
    [SEG_SCAN_NEON] = scan_neon,
#endif
};

bool
seg_scan_supported(SegScanKind kind)
{
#if defined(__x86_64__)
    if (kind == SEG_SCAN_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
               __builtin_cpu_supports("popcnt");
#endif
    return kind == SEG_SCAN_SCALAR || vector_scans[kind] != NULL;
}

SegScanKind
seg_scan_fastest(void)
{
    SegScanKind kind = SEG_SCAN_KIND_COUNT - 1;

    while (!seg_scan_supported(kind))
        kind--;
    return kind;
}

size_t
seg_scan(SegScan *scan, const uint8_t *data, size_t samples, SegEdge *edges, size_t *count,
         size_t capacity)
{
    if (samples == 0 || *count + SEG_SCAN_ROOM > capacity)
        return 0;

    Cursor cursor = {data, 0, samples, edges + *count, edges + capacity - SEG_SCAN_ROOM};
    scan->levels &= scan->mask;
    /* The vectors look one sample back, which the first one cannot. */
    scan_scalar(scan, &cursor, 1);
    if (vector_scans[scan->kind] != NULL)
        vector_scans[scan->kind](scan, &cursor);
    scan_scalar(scan, &cursor, samples);

    scan->time += (SegTicks)cursor.next;
    *count = (size_t)(cursor.out - edges);
    return cursor.next;
}
