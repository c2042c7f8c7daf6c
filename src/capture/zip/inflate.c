#include "src/capture/zip/inflate.h"

#include <glib.h>
#include <string.h>

#include "src/capture/zip/inflate_steps.h"
#include "src/capture/zip/pages.h"

#define WINDOW 32768
#define PIECE_SIZE ((size_t)128 << 10) /* small enough to stay in the cache for the CRC */
#define INPUT_SIZE 32768
#define INPUT_MARGIN 24
#define MATCH_MAX 258
#define RUN_MIN WINDOW
/* What one piece can add. A run's stand-in can be nearly two windows long, for a run of one. */
#define PIECE_ROOM (2 * (size_t)WINDOW + PIECE_SIZE + 1024)
G_STATIC_ASSERT(MATCH_MAX + 2 * COPY_STEP <= 1024);
G_STATIC_ASSERT(PIECE_SIZE + PIECE_ROOM <= SEG_SMALL_PAGES_SIZE);

typedef enum { AT_HEADER, IN_CODES, IN_STORED } Stage;

struct SegInflate {
    SegInflateRead read;
    void *user;
    uint32_t unit;
    bool stored;

    Bits bits;
    const uint8_t *input_end;
    const uint8_t *input_low; /* past this, more input is due */
    bool input_ended;

    Stage stage;
    bool last_block;
    bool has_fixed_codes;
    uint32_t stored_left;
    uint64_t copy_left; /* of a long match */
    uint32_t copy_distance;
    bool after_run;
    bool has_slid;
    bool lent;
    uint8_t *out;
    const uint8_t *stop; /* the piece ends at or just after this */

    SegHuffman lengths;
    SegHuffman distances;
    uint8_t input[INPUT_SIZE + 2 * INPUT_MARGIN];
    uint8_t *output;
    size_t room;
    void *allocation;
};

/* Keeps the last few bytes, so that unused ones in the bit buffer can be given back. */
static const uint8_t *
load_input(SegInflate *inflate, const uint8_t *next)
{
    if (inflate->input_ended)
        return next;

    size_t length = (size_t)(inflate->input_end - next) + sizeof(uint64_t);
    memmove(inflate->input, next - sizeof(uint64_t), length);
    while (length < 4 * INPUT_MARGIN && !inflate->input_ended) {
        const size_t count =
            inflate->read(inflate->user, inflate->input + length, INPUT_SIZE - length);
        inflate->input_ended = count == 0;
        length += count;
    }
    memset(inflate->input + length, 0, 2 * INPUT_MARGIN);
    inflate->input_end = inflate->input + length;
    inflate->input_low = inflate->input_end - (inflate->input_ended ? 0 : INPUT_MARGIN);
    return inflate->input + sizeof(uint64_t);
}

/* Past the input's end the bits are zeros. */
INLINE void
refill(SegInflate *inflate, Bits *bits)
{
    if (G_UNLIKELY(bits->next >= inflate->input_low))
        bits->next = load_input(inflate, bits->next);
    top_up(bits);
}

/* Whether the bits taken, and `more` after them, include any of those zeros. */
INLINE bool
overran(const SegInflate *inflate, const Bits *bits, uint32_t more)
{
    return G_UNLIKELY((bits->next - inflate->input_end) * 8 + more > (ptrdiff_t)bits->count);
}

static void
use_fixed_codes(SegInflate *inflate)
{
    uint8_t lengths[SEG_HUFFMAN_SYMBOLS_MAX];

    if (inflate->has_fixed_codes)
        return;
    memset(lengths, 8, sizeof lengths);
    memset(lengths + 144, 9, 256 - 144);
    memset(lengths + 256, 7, 280 - 256);
    seg_huffman_build(&inflate->lengths, SEG_ALPHABET_LENGTHS, lengths, sizeof lengths);
    memset(lengths, 5, 32);
    seg_huffman_build(&inflate->distances, SEG_ALPHABET_DISTANCES, lengths, 32);
    inflate->has_fixed_codes = true;
}

static bool
read_code_lengths(SegInflate *inflate, const SegHuffman *huffman, uint8_t *lengths, uint32_t total)
{
    Bits *bits = &inflate->bits;

    for (uint32_t done = 0; done < total;) {
        refill(inflate, bits);
        const SegCode code = take_code(huffman, bits);
        uint8_t length = code.value < 16 ? (uint8_t)code.value : 0;
        uint32_t times = 1;
        if (code.value == 16 && done > 0)
            length = lengths[done - 1];
        if (code.value >= 16)
            times = code.value == 18 ? 11 + take(bits, 7) : 3 + take(bits, code.value - 14U);
        if (code.extra == SEG_CODE_INVALID || (code.value == 16 && done == 0) ||
            done + times > total || overran(inflate, bits, 0))
            return false;
        memset(lengths + done, length, times);
        done += times;
    }
    return true;
}

static bool
read_dynamic_codes(SegInflate *inflate)
{
    static const uint8_t order[] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                    11, 4,  12, 3, 13, 2, 14, 1, 15};
    Bits *bits = &inflate->bits;
    const uint32_t length_count = 257 + take(bits, 5);
    const uint32_t distance_count = 1 + take(bits, 5);
    const uint32_t order_count = 4 + take(bits, 4);
    uint8_t lengths[SEG_HUFFMAN_SYMBOLS_MAX + 32] = {0};

    inflate->has_fixed_codes = false;
    for (uint32_t i = 0; i < order_count; i++) {
        refill(inflate, bits);
        lengths[order[i]] = (uint8_t)take(bits, 3);
    }
    return !overran(inflate, bits, 0) &&
           seg_huffman_build(&inflate->lengths, SEG_ALPHABET_PLAIN, lengths, sizeof order) &&
           read_code_lengths(inflate, &inflate->lengths, lengths, length_count + distance_count) &&
           seg_huffman_build(&inflate->lengths, SEG_ALPHABET_LENGTHS, lengths, length_count) &&
           seg_huffman_build(&inflate->distances, SEG_ALPHABET_DISTANCES, lengths + length_count,
                             distance_count);
}

static SegInflateStatus
read_header(SegInflate *inflate)
{
    Bits *bits = &inflate->bits;
    bool sound = true;

    if (inflate->last_block)
        return SEG_INFLATE_END;
    refill(inflate, bits);
    inflate->last_block = take(bits, 1) != 0;
    const uint32_t type = take(bits, 2);
    if (type == 0) {
        take(bits, bits->count % 8);
        inflate->stored_left = take(bits, 16);
        sound = (take(bits, 16) ^ inflate->stored_left) == 0xffff;
        *bits = (Bits){.next = bits->next - bits->count / 8};
    } else if (type == 1) {
        use_fixed_codes(inflate);
    } else {
        sound = type == 2 && read_dynamic_codes(inflate);
    }
    inflate->stage = type == 0 ? IN_STORED : IN_CODES;
    if (overran(inflate, bits, 0))
        return SEG_INFLATE_CUT;
    return sound ? SEG_INFLATE_MORE : SEG_INFLATE_CORRUPT;
}

static SegInflateStatus
copy_stored(SegInflate *inflate)
{
    Bits *bits = &inflate->bits;

    if (bits->next == inflate->input_end)
        bits->next = load_input(inflate, bits->next);

    const size_t room = (size_t)(inflate->stop - inflate->out);
    const size_t arrived = (size_t)(inflate->input_end - bits->next);
    const size_t count = MIN(MIN(room, arrived), inflate->stored_left);
    memcpy(inflate->out, bits->next, count);
    inflate->out += count;
    bits->next += count;
    inflate->stored_left -= (uint32_t)count;
    if (inflate->stored_left == 0)
        inflate->stage = AT_HEADER;
    return inflate->stored_left > 0 && arrived == 0 ? SEG_INFLATE_CUT : SEG_INFLATE_MORE;
}

/* Takes as many more copies of the `size` bits in `match` as follow, and counts them. */
static uint64_t
take_repeats(SegInflate *inflate, uint64_t match, uint32_t size)
{
    Bits bits = inflate->bits;
    uint64_t repeats = 0;

    for (uint32_t times = 56 / size; times > 0; times /= 2) {
        const uint32_t span = times * size;
        const uint64_t mask = (UINT64_C(1) << span) - 1;
        const uint64_t wanted = match * (mask / ((UINT64_C(1) << size) - 1));
        for (refill(inflate, &bits);
             (bits.buffer & mask) == wanted && !overran(inflate, &bits, span);
             refill(inflate, &bits)) {
            take(&bits, span);
            repeats += times;
        }
    }
    inflate->bits = bits;
    return repeats;
}

/*
 * Goes on until the block ends, the piece is full, or a long match has to be weighed. Unless it is
 * `careful`, it also stops before the input runs low, and so need not look for its end.
 */
INLINE SegInflateStatus
decode_codes(SegInflate *inflate, bool careful)
{
    SegInflateStatus status = SEG_INFLATE_MORE;
    const uint8_t *const output = inflate->output;
    const uint8_t *const stop = inflate->stop;
    const uint8_t *const plenty = inflate->input_end - INPUT_MARGIN;
    Bits bits = inflate->bits;
    uint8_t *out = inflate->out;

    while (out < stop && (careful || bits.next < plenty)) {
        if (careful)
            refill(inflate, &bits);
        else
            top_up(&bits);

        SegCode code = seg_huffman_decode(&inflate->lengths, bits.buffer);
        if (code.extra == SEG_CODE_LITERAL && !careful) {
            *out++ = (uint8_t)code.value;
            take(&bits, code.bits);
            code = seg_huffman_decode(&inflate->lengths, bits.buffer);
            top_up(&bits);
        }

        const Bits before = bits;
        take(&bits, code.bits);
        if (code.extra == SEG_CODE_LITERAL && !(careful && overran(inflate, &bits, 0))) {
            *out++ = (uint8_t)code.value;
            continue;
        }
        if (G_UNLIKELY(code.extra >= SEG_CODE_LITERAL)) {
            inflate->stage = AT_HEADER;
            status = code.extra == SEG_CODE_BLOCK_END ? SEG_INFLATE_MORE : SEG_INFLATE_CORRUPT;
            break;
        }

        const uint32_t length = code.value + take(&bits, code.extra);
        const SegCode far = take_code(&inflate->distances, &bits);
        const uint32_t distance = far.value + take(&bits, far.extra);
        if (G_UNLIKELY(far.extra == SEG_CODE_INVALID || distance > out - output) ||
            (careful && overran(inflate, &bits, 0))) {
            status = SEG_INFLATE_CORRUPT;
            break;
        }
        const uint32_t size = before.count - bits.count;
        const uint64_t mask = (UINT64_C(1) << size) - 1;
        if (G_UNLIKELY(((bits.buffer ^ before.buffer) & mask) == 0 && length == MATCH_MAX)) {
            inflate->bits = bits;
            inflate->out = out;
            inflate->copy_left = length * (1 + take_repeats(inflate, before.buffer & mask, size));
            inflate->copy_distance = distance;
            return SEG_INFLATE_MORE;
        }
        copy_match(out, distance, length);
        out += length;
    }
    inflate->bits = bits;
    inflate->out = out;
    return overran(inflate, &bits, 0) ? SEG_INFLATE_CUT : status;
}

INLINE SegInflateStatus
decode_some_codes(SegInflate *inflate)
{
    if (inflate->bits.next >= inflate->input_low)
        inflate->bits.next = load_input(inflate, inflate->bits.next);
    return inflate->input_end - inflate->bits.next > INPUT_MARGIN ? decode_codes(inflate, false)
                                                                  : decode_codes(inflate, true);
}

/* If the last bytes repeat both at the match's distance and sample by sample, so do all to come. */
static bool
is_run(const SegInflate *inflate)
{
    const size_t unit = inflate->unit;
    const size_t distance = inflate->copy_distance;
    const size_t span = MAX(distance, unit);
    const uint8_t *out = inflate->out;

    return unit > 0 && inflate->copy_left >= RUN_MIN + unit &&
           span + unit <= (size_t)(out - inflate->output) &&
           memcmp(out - unit, out - unit - distance, unit) == 0 &&
           memcmp(out - span, out - span - unit, span) == 0;
}

/* Returns the number of samples that it left unwritten. */
INLINE uint64_t
copy_long_match(SegInflate *inflate)
{
    if (is_run(inflate)) {
        const uint64_t repeats = inflate->copy_left / inflate->unit;
        inflate->copy_left %= inflate->unit;
        inflate->after_run = true;
        return repeats;
    }

    const size_t room = (size_t)(inflate->stop - inflate->out);
    const size_t count = (size_t)MIN(inflate->copy_left, MIN(room, 2048));
    copy_match(inflate->out, inflate->copy_distance, count);
    inflate->out += count;
    inflate->copy_left -= count;
    return 0;
}

/* Makes room for a piece. What later matches can refer to must lie before it. */
static void
begin_piece(SegInflate *inflate)
{
    const size_t kept = inflate->lent || inflate->has_slid ? PIECE_SIZE - 1 : inflate->room;

    if ((size_t)(inflate->out - inflate->output) > kept) {
        memmove(inflate->output, inflate->out - WINDOW, WINDOW);
        inflate->out = inflate->output + WINDOW;
        inflate->has_slid = true;
    }
    if (inflate->after_run) {
        uint8_t *sample = inflate->out - inflate->unit;
        size_t length = inflate->unit;
        for (; length < WINDOW; length *= 2)
            memcpy(sample + length, sample, length);
        inflate->out = sample + length;
        inflate->after_run = false;
    }
    inflate->stop = inflate->out + PIECE_SIZE;
}

INLINE SegInflateStatus
fill_piece(SegInflate *inflate, SegPiece *piece)
{
    SegInflateStatus status = SEG_INFLATE_MORE;

    while (status == SEG_INFLATE_MORE && piece->repeats == 0 && inflate->out < inflate->stop) {
        if (inflate->copy_left > 0)
            piece->repeats = copy_long_match(inflate);
        else if (inflate->stage == IN_CODES)
            status = decode_some_codes(inflate);
        else
            status = inflate->stage == AT_HEADER ? read_header(inflate) : copy_stored(inflate);
    }
    return status;
}

#if defined(__x86_64__)
__attribute__((target("avx2,bmi,bmi2"))) static SegInflateStatus
fill_piece_avx2(SegInflate *inflate, SegPiece *piece)
{
    return fill_piece(inflate, piece);
}
#endif

static SegInflateStatus
fill_piece_fastest(SegInflate *inflate, SegPiece *piece)
{
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
        return fill_piece_avx2(inflate, piece);
#endif
    return fill_piece(inflate, piece);
}

SegInflateStatus
seg_inflate_next(SegInflate *inflate, SegPiece *piece)
{
    begin_piece(inflate);
    *piece = (SegPiece){.data = inflate->out};
    if (inflate->stored) {
        piece->length = inflate->read(inflate->user, inflate->out, PIECE_SIZE);
        inflate->out += piece->length;
        return piece->length > 0 ? SEG_INFLATE_MORE : SEG_INFLATE_END;
    }

    const SegInflateStatus status = fill_piece_fastest(inflate, piece);
    piece->length = (size_t)(inflate->out - piece->data);
    if (piece->repeats > 0)
        piece->repeated = inflate->out - inflate->unit;
    return status;
}

void *
seg_inflate_lend(SegInflate *inflate)
{
    inflate->lent = true;
    return inflate->output + PIECE_SIZE + PIECE_ROOM;
}

void
seg_inflate_take_back(SegInflate *inflate)
{
    inflate->lent = false;
}

bool
seg_inflate_holds_all(const SegInflate *inflate)
{
    return !inflate->has_slid;
}

void
seg_inflate_start(SegInflate *inflate, bool stored, uint32_t unit, SegInflateRead read, void *user)
{
    memset(inflate, 0, offsetof(SegInflate, lengths));
    memset(inflate->input, 0, sizeof(uint64_t));
    inflate->read = read;
    inflate->user = user;
    inflate->unit = unit;
    inflate->stored = stored;
    inflate->bits.next = inflate->input + sizeof(uint64_t);
    inflate->input_end = inflate->input_low = inflate->bits.next;
    inflate->out = inflate->output;
}

SegInflate *
seg_inflate_new(size_t room)
{
    SegInflate *inflate = g_new(SegInflate, 1);

    inflate->room = MAX(room, WINDOW);
    inflate->output = seg_pages_new(SEG_SMALL_PAGES_SIZE + inflate->room, &inflate->allocation);
    return inflate;
}

void
seg_inflate_free(SegInflate *inflate)
{
    if (inflate != NULL)
        g_free(inflate->allocation);
    g_free(inflate);
}
