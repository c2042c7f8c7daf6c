/* The parts of a board file that place things in RAM. */
#include <string.h>

#include "src/board/parser.h"

#define LIST_MAX 256
#define BIT_MAX 63

typedef struct {
    uint32_t count;
    uint32_t item[LIST_MAX];
} List;

typedef enum { LIST_CELLS, LIST_BITS, LIST_SEGMENTS } ListKind;

bool
seg_parse_digits(const char *text, uint32_t base, uint32_t max, uint32_t *number)
{
    guint64 value = 0;
    if (base == 16 && g_ascii_strncasecmp(text, "0x", 2) == 0)
        text += 2;
    if (!g_ascii_string_to_unsigned(text, base, 0, max, &value, NULL))
        return false;
    *number = (uint32_t)value;
    return true;
}

/* A board with no chain= may spell out a whole daisy chain. */
static uint32_t
last_cell(const SegBoard *board)
{
    const bool chains = board->chip->chains && board->chain == SEG_CHAIN_NONE;
    return (chains ? SEG_RAM_MAX : board->chip->ram_cells) - 1U;
}

static bool
parse_cell(SegParser *parser, SegEntry entry, const char *word, uint32_t *cell)
{
    const SegChip *chip = parser->board->chip;

    if (seg_parse_digits(word, 16, last_cell(parser->board), cell))
        return true;
    return seg_parser_fail(parser, entry,
                           "expected a RAM cell of the %s, in hex from 00 to %02X, not \"%.20s\"",
                           chip->name, last_cell(parser->board), word);
}

bool
seg_parser_wire(SegParser *parser, SegEntry entry, SegWire *wire)
{
    g_autofree char *text = seg_key_file_text(parser->file, entry);
    g_auto(GStrv) parts = g_strsplit(text, ".", 2);
    const uint32_t last_bit = parser->board->chip->cell_bits - 1U;
    uint32_t cell = 0;
    uint32_t bit = 0;

    *wire = SEG_NO_WIRE;
    if (strcmp(text, "-") == 0)
        return true;
    if (g_strv_length(parts) != 2 || !seg_parse_digits(parts[1], 10, last_bit, &bit))
        return seg_parser_fail(parser, entry,
                               "expected CELL.BIT such as 01.3, with a bit from 0 to %u, or - for "
                               "none, not \"%.40s\"",
                               last_bit, text);
    if (!parse_cell(parser, entry, parts[0], &cell))
        return false;
    *wire = seg_wire(cell, bit);
    return true;
}

static bool
parse_item(SegParser *parser, SegEntry entry, ListKind kind, const char *word, uint32_t *item)
{
    SegSegment segment = SEG_SEGMENT_COUNT;

    if (kind == LIST_CELLS)
        return parse_cell(parser, entry, word, item);
    if (kind == LIST_BITS)
        return seg_parse_digits(word, 10, BIT_MAX, item) ||
               seg_parser_fail(parser, entry, "expected a bit from 0 to %d, not \"%.20s\"", BIT_MAX,
                               word);
    if (strcmp(word, "-") != 0 && !seg_segment_find(word, &segment))
        return seg_parser_fail(
            parser, entry,
            "expected a segment (" SEG_SEGMENT_CHOICES ") or - for none, not \"%.20s\"", word);
    *item = segment;
    return true;
}

/* Spells out each "04-01" as the numbers that it spans. */
static GStrv
expand_ranges(GStrv words, uint32_t base)
{
    g_auto(GStrv) given = words;
    g_autoptr(GStrvBuilder) all = g_strv_builder_new();

    for (size_t i = 0; given[i] != NULL; i++) {
        g_auto(GStrv) ends = g_strsplit(given[i], "-", 2);
        uint32_t first = 0, last = 0;
        if (ends[1] == NULL || !seg_parse_digits(ends[0], base, UINT8_MAX, &first) ||
            !seg_parse_digits(ends[1], base, UINT8_MAX, &last)) {
            g_strv_builder_add(all, given[i]);
            continue;
        }
        for (uint32_t step = 0; step <= MAX(first, last) - MIN(first, last); step++) {
            char word[8];
            g_snprintf(word, sizeof word, base == 16 ? "%02X" : "%u",
                       first < last ? first + step : first - step);
            g_strv_builder_add(all, word);
        }
    }
    return g_strv_builder_end(all);
}

static bool
parse_list(SegParser *parser, SegEntry entry, ListKind kind, uint32_t most, List *list)
{
    g_auto(GStrv) words = seg_key_file_words(parser->file, entry);

    list->count = 0;
    if (words == NULL)
        return seg_parser_fail(parser, ((SegEntry){entry.group, NULL}), "expected %s= in [%s]",
                               entry.key, entry.group);
    if (kind != LIST_SEGMENTS)
        words = expand_ranges(words, kind == LIST_CELLS ? 16 : 10);
    if (words[0] == NULL || g_strv_length(words) > most)
        return seg_parser_fail(parser, entry, "expected from 1 to %u values after %s=", most,
                               entry.key);
    for (; words[list->count] != NULL; list->count++) {
        const char *word = words[list->count];
        if (!parse_item(parser, entry, kind, word, &list->item[list->count]))
            return false;
        for (uint32_t i = 0; i < list->count && strcmp(word, "-") != 0; i++) {
            if (list->item[i] == list->item[list->count])
                return seg_parser_fail(parser, entry, "expected \"%.20s\" only once in %s=", word,
                                       entry.key);
        }
    }
    return true;
}

/* Bits beyond a cell's last one carry on in the next cell. */
static bool
wire_from(SegParser *parser, SegEntry entry, uint32_t cell, uint32_t bit, SegWire *wire)
{
    const SegChip *chip = parser->board->chip;
    const uint32_t reached = cell + bit / chip->cell_bits;

    *wire = seg_wire(reached, bit % chip->cell_bits);
    return reached <= last_cell(parser->board) ||
           seg_parser_fail(parser, entry,
                           "bit %u from cell %02X lies in cell %02X; expected the %s's cells 00 to "
                           "%02X",
                           bit, cell, reached, chip->name, last_cell(parser->board));
}

static bool
has(const SegParser *parser, SegEntry entry)
{
    return seg_key_file_line(parser->file, entry) != 0;
}

static bool
parse_segments(SegParser *parser, List *segments)
{
    const SegEntry entry = {"digits", "segments"};

    if (has(parser, entry))
        return parse_list(parser, entry, LIST_SEGMENTS, BIT_MAX + 1, segments);
    for (segments->count = 0; segments->count <= SEG_SEGMENT_DOT; segments->count++)
        segments->item[segments->count] = segments->count;
    return true;
}

static bool
parse_character_cells(SegParser *parser)
{
    static const char *const known[] = {"cells", NULL};
    const SegEntry entry = {"digits", "cells"};
    const SegChip *chip = parser->board->chip;
    List cells = {0};

    if (!seg_key_file_check_keys(parser->file, "digits", known, parser->error) ||
        !parse_list(parser, entry, LIST_CELLS, SEG_DIGIT_MAX, &cells))
        return false;
    for (uint32_t i = 0; i < cells.count; i++) {
        if (cells.item[i] >= chip->characters)
            return seg_parser_fail(parser, entry,
                                   "expected the %s's character cells, 00 to %02X, not %02X",
                                   chip->name, chip->characters - 1, cells.item[i]);
        seg_board_add_character(parser->board, cells.item[i]);
    }
    return true;
}

bool
seg_parser_digits(SegParser *parser)
{
    static const char *const known[] = {"cells", "segments", "bits", "segment-cells", NULL};
    const SegEntry cells = {"digits", "cells"};
    const SegEntry bits = {"digits", "bits"};
    const SegEntry segment_cells = {"digits", "segment-cells"};
    const bool transposed = has(parser, bits) || has(parser, segment_cells);
    const SegEntry origin = transposed ? bits : cells;
    List segments = {0}, digits = {0}, homes = {0};

    if (seg_board_has_characters(parser->board))
        return parse_character_cells(parser);
    if (!seg_key_file_check_keys(parser->file, "digits", known, parser->error))
        return false;
    if (transposed && has(parser, cells))
        return seg_parser_fail(parser, cells,
                               "expected either cells=, or bits= with segment-cells=, not both");
    if (!parse_segments(parser, &segments) ||
        !parse_list(parser, origin, transposed ? LIST_BITS : LIST_CELLS, SEG_DIGIT_MAX, &digits) ||
        (transposed && !parse_list(parser, segment_cells, LIST_CELLS, LIST_MAX, &homes)))
        return false;
    if (transposed && homes.count != segments.count)
        return seg_parser_fail(parser, segment_cells,
                               "expected %u cells, one for each of the segments, not %u",
                               segments.count, homes.count);

    for (uint32_t digit = 0; digit < digits.count; digit++) {
        for (uint32_t i = 0; i < segments.count; i++) {
            SegWire wire = SEG_NO_WIRE;
            if (segments.item[i] == SEG_SEGMENT_COUNT)
                continue;
            if (!wire_from(parser, origin, transposed ? homes.item[i] : digits.item[digit],
                           transposed ? digits.item[digit] : i, &wire))
                return false;
            seg_board_connect(parser->board, digit, segments.item[i], wire);
            parser->digit_lines[digit][segments.item[i]] = seg_key_file_line(parser->file, origin);
        }
    }
    return true;
}

bool
seg_parser_matrix(SegParser *parser)
{
    static const char *const by_rows[] = {"row-cells", "column-bits", NULL};
    static const char *const by_columns[] = {"row-bits", "column-cells", NULL};
    const bool transposed = has(parser, (SegEntry){"matrix", "column-cells"});
    const char *const *keys = transposed ? by_columns : by_rows;
    const SegEntry row_entry = {"matrix", keys[0]};
    List rows = {0}, columns = {0};

    if (!seg_key_file_check_keys(parser->file, "matrix", keys, parser->error) ||
        !parse_list(parser, row_entry, transposed ? LIST_BITS : LIST_CELLS, SEG_MATRIX_ROWS_MAX,
                    &rows) ||
        !parse_list(parser, (SegEntry){"matrix", keys[1]}, transposed ? LIST_CELLS : LIST_BITS,
                    SEG_MATRIX_COLUMNS_MAX, &columns))
        return false;

    for (uint32_t i = 0; i < rows.count * columns.count; i++) {
        const uint32_t row = rows.item[i / columns.count];
        const uint32_t column = columns.item[i % columns.count];
        SegWire wire = SEG_NO_WIRE;
        if (!wire_from(parser, row_entry, transposed ? column : row, transposed ? row : column,
                       &wire))
            return false;
        g_array_append_val(parser->board->dots, wire);
    }
    parser->board->columns = (uint16_t)columns.count;
    parser->matrix_line = seg_key_file_line(parser->file, row_entry);
    return true;
}

typedef struct {
    uint32_t line; /* 0 while the wire is free */
    int32_t digit; /* -1 for anything else */
    SegSegment segment;
    const char *name;
} Use;

static char *
describe_use(const Use *use)
{
    if (use->digit < 0)
        return g_strdup(use->name);
    return g_strdup_printf("segment %s of digit %d", seg_segment_name(use->segment),
                           use->digit + 1);
}

/* Glass often ties two bars of one digit together, so that is the one sharing allowed. */
static bool
claim(SegParser *parser, Use *uses, SegWire wire, Use use)
{
    if (wire == SEG_NO_WIRE)
        return true;

    const Use *first = &uses[wire];
    if (first->line == 0 || (use.digit >= 0 && first->digit == use.digit)) {
        uses[wire] = use;
        return true;
    }
    g_autofree char *one = describe_use(first);
    g_autofree char *other = describe_use(&use);
    return seg_key_file_fail(parser->file, MAX(first->line, use.line), parser->error,
                             "expected each RAM bit to have one use, but %s is both %s (line %u) "
                             "and %s (line %u)",
                             seg_wire_label(wire).text, one, first->line, other, use.line);
}

bool
seg_parser_check_uses(SegParser *parser)
{
    const SegBoard *board = parser->board;
    g_autofree Use *uses = g_new0(Use, SEG_WIRE_COUNT);
    bool fine = true;

    for (uint32_t i = 0; fine && i < board->digits->len * SEG_SEGMENT_COUNT; i++) {
        const uint32_t digit = i / SEG_SEGMENT_COUNT;
        const SegSegment segment = i % SEG_SEGMENT_COUNT;
        fine = claim(parser, uses, seg_board_wire(board, digit, segment),
                     (Use){parser->digit_lines[digit][segment], (int32_t)digit, segment, NULL});
    }
    for (uint32_t i = 0; fine && i < board->icons->len; i++) {
        const SegIconWiring *icon = &g_array_index(board->icons, SegIconWiring, i);
        fine = claim(parser, uses, icon->wire, (Use){parser->icon_lines[i], -1, 0, icon->name});
    }
    for (uint32_t i = 0; fine && i < board->dots->len; i++)
        fine = claim(parser, uses, g_array_index(board->dots, SegWire, i),
                     (Use){parser->matrix_line, -1, 0, "a dot of the matrix"});
    return fine;
}
