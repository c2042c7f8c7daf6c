/* Our inflater against zlib, on what zlib and libdeflate pack, whole, cut and corrupted. */
#include <glib.h>
#include <libdeflate.h>
#include <string.h>
#include <zlib.h>

#include "src/capture/zip/inflate.h"
#include "tests/unit/feed.h"

#define OUTPUT_MAX (8 << 20)

typedef struct {
    GByteArray *bytes;
    uint64_t counted; /* bytes that came as runs */
    SegInflateStatus status;
} Unpacked;

static void
append_repeated(GByteArray *bytes, const uint8_t *pattern, size_t size, size_t total)
{
    const size_t start = bytes->len;

    g_byte_array_set_size(bytes, (guint)(start + total));
    memcpy(bytes->data + start, pattern, MIN(size, total));
    for (size_t done = size; done < total; done *= 2)
        memcpy(bytes->data + start + done, bytes->data + start, MIN(done, total - done));
}

static Unpacked
unpack(const uint8_t *packed, size_t size, uint32_t unit, size_t step)
{
    Unpacked result = {.bytes = g_byte_array_sized_new(1)};
    Feed feed = {packed, size, step};
    SegInflate *inflate = seg_inflate_new(unit % 2 == 0 ? 0 : 1 << 20);

    seg_inflate_start(inflate, false, unit, read_feed, &feed);
    while (result.status == SEG_INFLATE_MORE && result.bytes->len < OUTPUT_MAX) {
        SegPiece piece;
        result.status = seg_inflate_next(inflate, &piece);
        g_byte_array_append(result.bytes, piece.data, (guint)piece.length);
        if (piece.repeats > 0)
            append_repeated(result.bytes, piece.repeated, unit, piece.repeats * unit);
        result.counted += piece.repeats * unit;
    }
    seg_inflate_free(inflate);
    return result;
}

/* Noise, short pulses, idle samples, and patterns whose period is not the sample's. */
static GByteArray *
make_content(GRand *rand, uint32_t unit, int longest)
{
    GByteArray *bytes = g_byte_array_sized_new(1);

    for (int part = g_rand_int_range(rand, 0, 24); part > 0; part--) {
        uint8_t pattern[600];
        const int kind = g_rand_int_range(rand, 0, 4);
        const uint32_t spread = g_rand_boolean(rand) ? 2 : 256;
        const size_t size =
            kind < 2 ? unit : (size_t)g_rand_int_range(rand, 1, kind == 2 ? 9 : 600);
        for (size_t i = 0; i < size; i++)
            pattern[i] = (uint8_t)(g_rand_int(rand) % spread);
        append_repeated(bytes, pattern, size,
                        (size_t)g_rand_int_range(rand, 1, g_rand_boolean(rand) ? 700 : longest));
    }
    return bytes;
}

static GByteArray *
pack(GRand *rand, const GByteArray *content)
{
    static const int strategies[] = {Z_DEFAULT_STRATEGY, Z_DEFAULT_STRATEGY, Z_RLE, Z_FIXED,
                                     Z_HUFFMAN_ONLY};
    const int level = g_rand_int_range(rand, 0, 8);
    GByteArray *packed = g_byte_array_set_size(g_byte_array_new(), 2 * content->len + 1024);

    if (g_rand_int_range(rand, 0, 4) == 0) {
        struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(level);
        packed->len = (guint)libdeflate_deflate_compress(compressor, content->data, content->len,
                                                         packed->data, packed->len);
        libdeflate_free_compressor(compressor);
        return packed;
    }

    z_stream stream = {.next_in = content->data,
                       .avail_in = content->len,
                       .next_out = packed->data,
                       .avail_out = packed->len};
    deflateInit2(&stream, level, Z_DEFLATED, -MAX_WBITS, g_rand_int_range(rand, 1, 10),
                 strategies[g_rand_int(rand) % G_N_ELEMENTS(strategies)]);
    g_assert_cmpint(deflate(&stream, Z_FINISH), ==, Z_STREAM_END);
    packed->len = (guint)stream.total_out;
    deflateEnd(&stream);
    return packed;
}

/* As much as zlib gets out. Returns whether it found the stream whole. */
static bool
unpack_with_zlib(const uint8_t *packed, size_t size, GByteArray *bytes)
{
    g_byte_array_set_size(bytes, OUTPUT_MAX / 2);

    z_stream stream = {.next_in = (uint8_t *)packed,
                       .avail_in = (uInt)size,
                       .next_out = bytes->data,
                       .avail_out = bytes->len};
    inflateInit2(&stream, -MAX_WBITS);
    const bool whole = inflate(&stream, Z_FINISH) == Z_STREAM_END;
    bytes->len = (guint)stream.total_out;
    inflateEnd(&stream);
    return whole;
}

static void
test_round_trip(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    uint64_t counted = 0;

    for (uint32_t round = 0; round < 160; round++) {
        const uint32_t unit = round % 10 == 9 ? 64 : 1 + round % 8;
        g_autoptr(GByteArray) content = make_content(rand, unit, 120000);
        g_autoptr(GByteArray) packed = pack(rand, content);
        const Unpacked result = unpack(packed->data, packed->len, unit, round % 3 == 0 ? 7 : 99999);
        g_assert_cmpint(result.status, ==, SEG_INFLATE_END);
        g_assert_cmpmem(result.bytes->data, result.bytes->len, content->data, content->len);
        counted += result.counted;
        g_byte_array_unref(result.bytes);
    }
    g_assert_cmpuint(counted, >, 1000000);
}

static void
test_idle_time_is_counted(void)
{
    static const uint8_t sample[] = {3, 0};
    g_autoptr(GByteArray) content = g_byte_array_new();
    uint8_t packed[8192];
    uLongf size = sizeof packed;

    append_repeated(content, sample, sizeof sample, 4 << 20);
    g_assert_cmpint(compress(packed, &size, content->data, content->len), ==, Z_OK);

    const Unpacked result = unpack(packed + 2, size - 2, sizeof sample, size);
    g_assert_cmpmem(result.bytes->data, result.bytes->len, content->data, content->len);
    g_assert_cmpuint(result.counted, >, content->len - 4096);
    g_byte_array_unref(result.bytes);
}

static void
test_cut(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);
    g_autoptr(GByteArray) expected = g_byte_array_new();

    for (int round = 0; round < 600; round++) {
        g_autoptr(GByteArray) content = make_content(rand, 1, round % 20 == 0 ? 90000 : 900);
        g_autoptr(GByteArray) packed = pack(rand, content);
        const size_t size = g_rand_int(rand) % packed->len;
        const Unpacked result = unpack(packed->data, size, 1, 1000);
        unpack_with_zlib(packed->data, size, expected);
        g_assert_cmpint(result.status, ==, SEG_INFLATE_CUT);
        g_assert_cmpmem(result.bytes->data, result.bytes->len, expected->data, expected->len);
        g_byte_array_unref(result.bytes);
    }
}

static void
test_corrupt(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(3);
    g_autoptr(GByteArray) expected = g_byte_array_new();
    int refused = 0;

    for (int round = 0; round < 1500; round++) {
        g_autoptr(GByteArray) content = make_content(rand, 1, 900);
        g_autoptr(GByteArray) packed = pack(rand, content);
        packed->data[g_rand_int(rand) % packed->len] ^= (uint8_t)(1 << g_rand_int(rand) % 8);

        const Unpacked result = unpack(packed->data, packed->len, 1, 1000);
        if (unpack_with_zlib(packed->data, packed->len, expected)) {
            g_assert_cmpint(result.status, ==, SEG_INFLATE_END);
            g_assert_cmpmem(result.bytes->data, result.bytes->len, expected->data, expected->len);
        }
        refused += result.status == SEG_INFLATE_CORRUPT;
        g_byte_array_unref(result.bytes);
    }
    g_assert_cmpint(refused, >, 100);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/inflate/round-trip", test_round_trip);
    g_test_add_func("/inflate/idle-time-is-counted", test_idle_time_is_counted);
    g_test_add_func("/inflate/cut", test_cut);
    g_test_add_func("/inflate/corrupt", test_corrupt);
    return g_test_run();
}
