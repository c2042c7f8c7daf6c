/*
 * Holds our inflater to zlib. The input is a byte for the sample size and the size of each read,
 * then a DEFLATE stream.
 */
#include "src/capture/zip/inflate.h"

#include <glib.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

#include "tests/unit/feed.h"

#define OUTPUT_MAX (1 << 20)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Returns whether the stream came to its regular end. */
static bool
inflate_ours(Feed input, uint32_t unit, GByteArray *output)
{
    SegInflate *inflater = seg_inflate_new(input.left % 2 == 0 ? 0 : 1 << 18);
    SegInflateStatus status = SEG_INFLATE_MORE;

    seg_inflate_start(inflater, false, unit, read_feed, &input);
    while (status == SEG_INFLATE_MORE && output->len <= OUTPUT_MAX) {
        SegPiece piece;
        status = seg_inflate_next(inflater, &piece);
        g_byte_array_append(output, piece.data, (guint)piece.length);
        for (uint64_t i = 0; i < piece.repeats && output->len <= OUTPUT_MAX; i++)
            g_byte_array_append(output, piece.repeated, unit);
    }
    seg_inflate_free(inflater);
    return status == SEG_INFLATE_END;
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t expected[OUTPUT_MAX];

    if (size < 2)
        return 0;

    z_stream reference = {
        .next_in = data + 1,
        .avail_in = (uInt)size - 1,
        .next_out = expected,
        .avail_out = sizeof expected,
    };
    g_assert_true(inflateInit2(&reference, -MAX_WBITS) == Z_OK);
    const bool whole = inflate(&reference, Z_FINISH) == Z_STREAM_END;
    const size_t length = reference.total_out;
    inflateEnd(&reference);

    g_autoptr(GByteArray) found = g_byte_array_sized_new(1);
    const Feed input = {data + 1, size - 1, data[0] < 128 ? SIZE_MAX : data[0] - 127U};
    const bool ended = inflate_ours(input, data[0] % 9, found);
    g_assert_true(!whole || (ended && found->len == length));
    g_assert_true(memcmp(found->data, expected, MIN(found->len, length)) == 0);
    return 0;
}
