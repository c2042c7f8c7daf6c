/* A board file's [shift] section: all that a display with no driver chip needs to be decoded. */
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/parser.h"

#define GROUP "shift"
#define REPEATS_MAX 16

static const char *const latches[] = {"rising", "falling", "none", NULL};
static const char *const edges[] = {"rising", "falling", NULL};
static const char *const levels[] = {"high", "low", NULL};

static bool
has(const SegParser *parser, const char *key)
{
    return seg_key_file_line(parser->file, (SegEntry){GROUP, key}) != 0;
}

/* A missing key gives the first choice. */
static bool
parse_choice(SegParser *parser, const char *key, const char *const *choices, uint32_t *choice)
{
    const SegEntry entry = {GROUP, key};
    g_autofree char *text = seg_key_file_text(parser->file, entry);

    for (*choice = 0; choices[*choice] != NULL; ++*choice) {
        if (text == NULL || g_ascii_strcasecmp(text, choices[*choice]) == 0)
            return true;
    }
    g_autofree char *all = g_strjoinv(" or ", (char **)choices);
    return seg_parser_fail(parser, entry, "expected %s=%s, not \"%.20s\"", key, all, text);
}

/* A missing key leaves `number` as it is. */
static bool
parse_number(SegParser *parser, const char *key, uint32_t least, uint32_t most, uint32_t *number)
{
    const SegEntry entry = {GROUP, key};
    g_autofree char *text = seg_key_file_text(parser->file, entry);

    return text == NULL || (seg_parse_digits(text, 10, most, number) && *number >= least) ||
           seg_parser_fail(parser, entry, "expected %s= from %u to %u, not \"%.20s\"", key, least,
                           most, text);
}

/* `used` holds the bits that have a job, and gains these. */
static bool
parse_bits(SegParser *parser, const char *key, uint32_t word_bits, uint32_t most, uint64_t *used,
           GByteArray *bits)
{
    const SegEntry entry = {GROUP, key};
    g_auto(GStrv) words = seg_key_file_words(parser->file, entry);

    if (words != NULL && word_bits > SEG_SHIFT_SCANNED_BITS_MAX)
        return seg_parser_fail(parser, entry, "expected %s= only with words of up to %d bits", key,
                               SEG_SHIFT_SCANNED_BITS_MAX);
    if (words != NULL && (words[0] == NULL || g_strv_length(words) > most))
        return seg_parser_fail(parser, entry, "expected from 1 to %u bits after %s=", most, key);
    for (size_t i = 0; words != NULL && words[i] != NULL; i++) {
        uint32_t bit = 0;
        if (!seg_parse_digits(words[i], 10, word_bits - 1, &bit))
            return seg_parser_fail(
                parser, entry,
                "expected a bit of the word from 0, the last one sent, to %u, not \"%.20s\"",
                word_bits - 1, words[i]);
        if ((*used >> bit) & 1)
            return seg_parser_fail(parser, entry, "expected bit %u only once under [shift]", bit);
        *used |= UINT64_C(1) << bit;
        g_byte_array_append(bits, &(uint8_t){(uint8_t)bit}, 1);
    }
    return true;
}

static bool
parse_framing(SegParser *parser, SegShiftFraming *framing)
{
    const SegEntry pause = {GROUP, "pause"};
    g_autofree char *time = seg_key_file_text(parser->file, pause);
    uint32_t bits = 0, latch = 0, edge = 0;

    if (!has(parser, "bits"))
        return seg_parser_fail(parser, ((SegEntry){GROUP, NULL}),
                               "expected bits= under [shift]: the length of a word");
    if (!parse_number(parser, "bits", SEG_SHIFT_BITS_MIN, SEG_SHIFT_BITS_MAX, &bits) ||
        !parse_choice(parser, "latch", latches, &latch) ||
        !parse_choice(parser, "clock", edges, &edge))
        return false;
    framing->bits = (uint16_t)bits;
    framing->latch = time != NULL && !has(parser, "latch") ? SEG_LATCH_NONE : (SegLatch)latch;
    framing->clock_falls = edge == 1;
    if ((framing->latch == SEG_LATCH_NONE) != (time != NULL))
        return seg_parser_fail(parser, ((SegEntry){GROUP, "latch"}),
                               "expected either a latch's edge, or latch=none with the pause that "
                               "ends a word, as in pause=2ms");
    return time == NULL ||
           (seg_parse_time(time, &framing->pause_ns, NULL) && framing->pause_ns > 0 &&
            framing->pause_ns <= SEG_SHIFT_PAUSE_MAX_NS) ||
           seg_parser_fail(parser, pause,
                           "expected a time of up to a minute, such as 2ms, not \"%.20s\"", time);
}

static bool
parse_scan(SegParser *parser, uint32_t word_bits, SegShiftScan *scan)
{
    const bool addressed = has(parser, "address");
    g_autoptr(GByteArray) selects = g_byte_array_new();
    g_autoptr(GByteArray) held = g_byte_array_new();
    uint64_t used = 0;
    uint32_t level = 0;

    if (addressed && has(parser, "select"))
        return seg_parser_fail(parser, ((SegEntry){GROUP, "address"}),
                               "expected either select= or address=, not both");
    if (!parse_bits(parser, addressed ? "address" : "select", word_bits,
                    addressed ? SEG_SHIFT_ADDRESS_BITS_MAX : SEG_SHIFT_ROWS_MAX, &used, selects) ||
        !parse_bits(parser, "held", word_bits, word_bits, &used, held) ||
        !parse_choice(parser, "selected", levels, &level))
        return false;
    if (selects->len == 0 && (held->len > 0 || has(parser, "selected")))
        return seg_parser_fail(parser, ((SegEntry){GROUP, held->len > 0 ? "held" : "selected"}),
                               "expected select= too: this key is for a multiplexed display");

    for (uint32_t i = 0; i < selects->len; i++)
        scan->select[i] = selects->data[i];
    scan->address_bits = addressed ? (uint8_t)selects->len : 0;
    scan->rows = scan->rows_seen = (uint8_t)(addressed ? 1U << selects->len : selects->len);
    scan->select_low = level == 1;
    scan->held = used & ~seg_shift_select_mask(scan);
    return true;
}

const SegChip *
seg_parser_shift(SegParser *parser)
{
    static const char *const known[] = {"bits",     "latch",   "pause", "clock",   "lit", "select",
                                        "selected", "address", "held",  "repeats", NULL};
    SegShiftFormat format;
    uint32_t level = 0;

    memset(&format, 0, sizeof format);
    if (!seg_key_file_check_keys(parser->file, GROUP, known, parser->error) ||
        !parse_framing(parser, &format.framing) ||
        !parse_scan(parser, format.framing.bits, &format.scan) ||
        !parse_choice(parser, "lit", levels, &level))
        return NULL;

    uint32_t repeats = format.scan.rows > 0 ? 2 : 1;
    if (!parse_number(parser, "repeats", 1, REPEATS_MAX, &repeats))
        return NULL;
    format.lit_low = level == 1;
    format.repeats = (uint8_t)repeats;
    return seg_shift_chip(&format);
}

static void
write_scan(const SegBoard *board, const SegShiftFormat *format, GString *text)
{
    const SegShiftScan *scan = &format->scan;
    const uint32_t wired =
        seg_wire_cell(seg_board_last_wire(board)) / seg_shift_row_cells(format) + 1;
    const uint32_t count =
        scan->address_bits > 0 ? scan->address_bits : MAX(scan->rows_seen, wired);

    g_string_append_printf(
        text, "# Bit 0 is the last one sent. Each %s has %u cells of RAM, in this order.\n%s=",
        scan->address_bits > 0 ? "address" : "select bit", seg_shift_row_cells(format),
        scan->address_bits > 0 ? "address" : "select");
    for (uint32_t i = 0; i < count; i++)
        g_string_append_printf(text, "%u%c", scan->select[i], i + 1 < count ? ' ' : '\n');
    if (scan->address_bits == 0)
        g_string_append_printf(text, "selected=%s\n", levels[scan->select_low]);
    /* Select bits that were only suspected still idle as they did. */
    uint64_t held = scan->held;
    for (uint32_t i = count; scan->address_bits == 0 && i < scan->rows; i++)
        held |= (uint64_t)(scan->select_low != format->lit_low) << scan->select[i];
    if (held != 0)
        g_string_append(text, "held=");
    for (uint64_t rest = held; rest != 0; rest &= rest - 1)
        g_string_append_printf(text, "%d%c", __builtin_ctzll(rest),
                               (rest & (rest - 1)) != 0 ? ' ' : '\n');
}

void
seg_board_write_shift(const SegBoard *board, GString *text)
{
    const SegShiftFormat *format = seg_shift_format(board->chip);
    const SegShiftFraming *framing = &format->framing;

    g_string_append_printf(text, "\n[shift]\nbits=%u\nclock=%s\nlatch=%s\n", framing->bits,
                           edges[framing->clock_falls], latches[framing->latch]);
    if (framing->latch == SEG_LATCH_NONE) {
        const bool coarse = framing->pause_ns >= 100000;
        g_string_append_printf(text, "pause=%" G_GINT64_FORMAT "%s\n",
                               CLAMP(framing->pause_ns, 1, SEG_SHIFT_PAUSE_MAX_NS) /
                                   (coarse ? 1000 : 1),
                               coarse ? "us" : "ns");
    }
    g_string_append_printf(text, "lit=%s\nrepeats=%u\n", levels[format->lit_low], format->repeats);
    if (format->scan.rows > 0)
        write_scan(board, format, text);
}
