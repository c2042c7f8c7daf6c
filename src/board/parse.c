/* Reads a board file, section by section. docs/boards.md describes the format. */
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/file.h"
#include "src/board/parser.h"

#define DIGIT_PREFIX "digit "

static bool
check_version(SegParser *parser)
{
    const SegEntry group = {"board", NULL};
    const SegEntry entry = {"board", "version"};
    g_autofree char *text = seg_key_file_text(parser->file, entry);
    uint32_t version = 0;

    if (text == NULL)
        return seg_parser_fail(parser, group, "expected [board] with version=%d under it",
                               SEG_BOARD_VERSION);
    if (!seg_parse_digits(text, 10, UINT32_MAX, &version) || version == 0)
        return seg_parser_fail(parser, entry, "expected version=%d, not \"%.20s\"",
                               SEG_BOARD_VERSION, text);
    if (version > SEG_BOARD_VERSION)
        return seg_parser_fail(parser, entry,
                               "this board file is version %u, and this segscope reads up to "
                               "version %d. Install a newer segscope",
                               version, SEG_BOARD_VERSION);
    return true;
}

static bool
take_shift_format(SegParser *parser)
{
    const SegEntry group = {"shift", NULL};
    SegBoard *board = parser->board;

    if (seg_key_file_line(parser->file, group) == 0)
        return true;
    if (board->chip != NULL && !seg_chip_is_shift(board->chip))
        return seg_parser_fail(parser, group,
                               "expected no [shift] for the %s, which is a driver chip",
                               board->chip->name);
    board->chip = seg_parser_shift(parser);
    return board->chip != NULL;
}

static bool
parse_chips(SegParser *parser)
{
    const SegEntry entry = {"board", "chips"};
    SegBoard *board = parser->board;
    GStrv chips = seg_key_file_words(parser->file, entry);

    if (chips != NULL) {
        g_strfreev(board->chips);
        board->chips = chips;
    }
    for (size_t i = 0; board->chips[i] != NULL; i++) {
        g_autoptr(GError) cause = NULL;
        const SegChip *chip = seg_chip_find(board->chips[i], &cause);
        if (chip == NULL)
            return seg_parser_fail(
                parser, entry, "expected a chip: %s. One from a chip file needs --chip FILE too",
                cause->message);
        g_free(board->chips[i]);
        board->chips[i] = g_strdup(chip->id);
        if (board->chip == NULL)
            board->chip = chip;
    }
    if (!take_shift_format(parser))
        return false;
    if (board->chip == NULL || board->chip->ram_cells == 0)
        return seg_parser_fail(parser, ((SegEntry){"board", NULL}),
                               "expected a display chip, from chips= here or from --chip");
    return true;
}

static bool
parse_header(SegParser *parser)
{
    static const char *const known[] = {"version", "description", "chips", "chain", NULL};
    const SegEntry entry = {"board", "chain"};
    g_autofree char *chain = seg_key_file_text(parser->file, entry);
    SegBoard *board = parser->board;

    if (!check_version(parser) ||
        !seg_key_file_check_keys(parser->file, "board", known, parser->error))
        return false;
    board->description = seg_key_file_text(parser->file, (SegEntry){"board", "description"});
    if (chain != NULL && g_ascii_strcasecmp(chain, "left") == 0)
        board->chain = SEG_CHAIN_LEFT;
    else if (chain != NULL && g_ascii_strcasecmp(chain, "right") == 0)
        board->chain = SEG_CHAIN_RIGHT;
    else if (chain != NULL)
        return seg_parser_fail(parser, entry, "expected chain=left or chain=right, not \"%.20s\"",
                               chain);
    return parse_chips(parser);
}

/* A colon or an icon often sits on the bit that [digits] took for a dot. */
static void
take_over_dot(SegParser *parser, SegWire wire)
{
    const uint32_t cells = seg_key_file_line(parser->file, (SegEntry){"digits", "cells"});
    const uint32_t bits = seg_key_file_line(parser->file, (SegEntry){"digits", "bits"});

    for (uint32_t digit = 0; digit < parser->board->digits->len; digit++) {
        if (seg_board_wire(parser->board, digit, SEG_SEGMENT_DOT) == wire &&
            parser->digit_lines[digit][SEG_SEGMENT_DOT] == MAX(cells, bits))
            seg_board_connect(parser->board, digit, SEG_SEGMENT_DOT, SEG_NO_WIRE);
    }
}

static bool
parse_segment(SegParser *parser, SegEntry entry)
{
    uint32_t number = 0;
    SegSegment segment = SEG_SEGMENT_A;
    SegWire wire = SEG_NO_WIRE;

    if (!seg_parse_digits(entry.group + strlen(DIGIT_PREFIX), 10, SEG_DIGIT_MAX, &number) ||
        number == 0)
        return seg_parser_fail(parser, ((SegEntry){entry.group, NULL}),
                               "expected [digit 1] to [digit %d], counted from the left",
                               SEG_DIGIT_MAX);
    if (!seg_segment_find(entry.key, &segment))
        return seg_parser_fail(parser, entry,
                               "expected a segment (" SEG_SEGMENT_CHOICES "), not \"%.20s\"",
                               entry.key);
    if (seg_board_has_characters(parser->board) &&
        ((SEG_MASK(segment) & SEG_MASK_MARKS) == 0 || number > parser->board->digits->len))
        return seg_parser_fail(
            parser, entry,
            "expected only dot= or colon=, for one of the character cells under [digits]");
    if (!seg_parser_wire(parser, entry, &wire))
        return false;
    take_over_dot(parser, wire);
    seg_board_connect(parser->board, number - 1, segment, wire);
    parser->digit_lines[number - 1][segment] = seg_key_file_line(parser->file, entry);
    return true;
}

static bool
check_name(SegParser *parser, SegEntry entry)
{
    return seg_board_name_is_fit(entry.key) ||
           seg_parser_fail(parser, entry, "expected a printable name of at most %zu bytes",
                           sizeof(SegLabel) - 1);
}

static bool
parse_icon(SegParser *parser, SegEntry entry)
{
    SegWire wire = SEG_NO_WIRE;

    if (!check_name(parser, entry) || !seg_parser_wire(parser, entry, &wire))
        return false;
    if (wire == SEG_NO_WIRE)
        return true;
    if (!seg_board_add_icon(parser->board, entry.key, wire))
        return seg_parser_fail(parser, entry, "expected at most %d icons", SEG_ICON_MAX);
    take_over_dot(parser, wire);
    parser->icon_lines[parser->board->icons->len - 1] = seg_key_file_line(parser->file, entry);
    return true;
}

static bool
find_key(const SegChip *chip, const char *text, uint32_t *key)
{
    g_auto(GStrv) parts = g_strsplit(text, ".", 2);
    uint32_t byte = 0;
    uint32_t bit = 0;

    for (*key = 0; *key < SEG_KEY_MAX && text[0] != '\0'; (*key)++) {
        if (g_ascii_strcasecmp(seg_chip_key_name(chip, *key).text, text) == 0)
            return true;
    }
    if (g_strv_length(parts) != 2 || !seg_parse_digits(parts[0], 10, 7, &byte) ||
        !seg_parse_digits(parts[1], 10, 7, &bit))
        return false;
    *key = byte * 8 + bit;
    return true;
}

static bool
parse_key(SegParser *parser, SegEntry entry)
{
    g_autofree char *text = seg_key_file_text(parser->file, entry);
    SegBoard *board = parser->board;
    uint32_t key = 0;

    if (!check_name(parser, entry))
        return false;
    if (!find_key(board->chip, text, &key))
        return seg_parser_fail(parser, entry,
                               "expected a key of the %s as `segscope show --changes` names it, or "
                               "BYTE.BIT of the key read, not \"%.40s\"",
                               board->chip->name, text);
    if (board->key_names[key] != NULL)
        return seg_parser_fail(parser, entry, "expected one name for each key, but %.40s is \"%s\"",
                               text, board->key_names[key]);
    board->key_names[key] = g_strdup(entry.key);
    return true;
}

static bool
parse_character(const char *text, gunichar *character)
{
    if (g_utf8_strlen(text, -1) == 1)
        *character = g_utf8_get_char(text);
    else if (g_ascii_strncasecmp(text, "U+", 2) != 0 ||
             !seg_parse_digits(text + 2, 16, 0x10FFFF, character))
        return false;
    return g_unichar_isgraph(*character) || *character == ' ';
}

static bool
parse_codes(SegParser *parser, SegEntry entry, gunichar character, char **words)
{
    uint32_t code = 0;

    for (size_t i = 0; i == 0 || words[i] != NULL; i++) {
        if (words[i] == NULL || !seg_parse_digits(words[i], 16, UINT8_MAX, &code))
            return seg_parser_fail(parser, entry,
                                   "expected the codes that show it, in hex, as in E4 EB");
        if (seg_font_read(seg_board_glyphs(parser->board), (uint16_t)code) != 0)
            return seg_parser_fail(parser, entry, "expected one name for code %02X", code);
        g_array_append_vals(parser->board->glyphs, &(SegGlyph){character, (uint16_t)code}, 1);
    }
    return true;
}

static bool
parse_glyph(SegParser *parser, SegEntry entry)
{
    g_auto(GStrv) words = seg_key_file_words(parser->file, entry);
    SegGlyph glyph = {0};

    const bool named = parse_character(entry.key, &glyph.character);
    if (named && seg_board_has_characters(parser->board))
        return parse_codes(parser, entry, glyph.character, words);
    if (!named || glyph.character == ' ' || glyph.character == '.' || glyph.character == ':')
        return seg_parser_fail(parser, entry,
                               "expected one character other than . and :, or a code such as "
                               "U+005B, not \"%.20s\"",
                               entry.key);
    if (words[0] == NULL)
        return seg_parser_fail(parser, entry, "expected the segments that it lights, as in a c e");
    for (size_t i = 0; words[i] != NULL; i++) {
        SegSegment segment = SEG_SEGMENT_A;
        if (!seg_segment_find(words[i], &segment) || (SEG_MASK(segment) & SEG_MASK_MARKS) != 0)
            return seg_parser_fail(parser, entry,
                                   "expected segments with spaces between them, as in a c e, not "
                                   "\"%.20s\"",
                                   words[i]);
        glyph.shape |= SEG_MASK(segment);
    }
    g_array_append_val(parser->board->glyphs, glyph);
    return true;
}

static bool
parse_each(SegParser *parser, const char *group, bool (*parse)(SegParser *, SegEntry))
{
    g_auto(GStrv) keys = seg_key_file_keys(parser->file, group);

    for (size_t i = 0; keys[i] != NULL; i++) {
        if (!parse(parser, (SegEntry){group, keys[i]}))
            return false;
    }
    return true;
}

static bool
is_field(const char *group)
{
    return g_str_has_prefix(group, SEG_FIELD_PREFIX) || strcmp(group, "field") == 0;
}

static bool
parse_group(SegParser *parser, const char *group)
{
    if (strcmp(group, "board") == 0 || strcmp(group, "digits") == 0 ||
        strcmp(group, "shift") == 0 || is_field(group))
        return true;
    if (strcmp(group, "settings") == 0)
        return parse_each(parser, group, seg_parser_setting);
    if (strcmp(group, "matrix") == 0)
        return seg_parser_matrix(parser);
    if (strcmp(group, "icons") == 0)
        return parse_each(parser, group, parse_icon);
    if (strcmp(group, "keys") == 0)
        return parse_each(parser, group, parse_key);
    if (strcmp(group, "glyphs") == 0)
        return parse_each(parser, group, parse_glyph);
    if (g_str_has_prefix(group, DIGIT_PREFIX))
        return parse_each(parser, group, parse_segment);
    return seg_parser_fail(parser, ((SegEntry){group, NULL}),
                           "expected [board], [digits], [digit N], [icons], [keys], [glyphs], "
                           "[matrix], [field NAME], [settings] or [shift], not [%.40s]",
                           group);
}

static bool
is_unwired(const SegBoard *board)
{
    return board->digits->len + board->icons->len + board->dots->len == 0;
}

/* Fields, glyphs and settings make sense on the plain layout too. */
static bool
annotates(char **groups)
{
    for (size_t i = 0; groups[i] != NULL; i++) {
        if (is_field(groups[i]) || strcmp(groups[i], "glyphs") == 0 ||
            strcmp(groups[i], "settings") == 0)
            return true;
    }
    return false;
}

static bool
parse_board(SegParser *parser)
{
    g_auto(GStrv) groups = seg_key_file_groups(parser->file);
    const SegBoard *board = parser->board;

    if (!parse_header(parser))
        return false;
    /* [digits] goes first wherever it stands, since the other sections amend it. */
    if (g_strv_contains((const char *const *)groups, "digits") && !seg_parser_digits(parser))
        return false;
    for (size_t i = 0; groups[i] != NULL; i++) {
        if (!parse_group(parser, groups[i]))
            return false;
    }
    if (is_unwired(board) && annotates(groups))
        seg_board_wire_plainly(parser->board);
    if (is_unwired(board))
        return seg_parser_fail(parser, ((SegEntry){"board", NULL}),
                               "this board shows nothing; expected [digits], [digit 1], [icons] or "
                               "[matrix] after this section");
    for (size_t i = 0; groups[i] != NULL; i++) {
        if (is_field(groups[i]) && !seg_parser_field(parser, groups[i]))
            return false;
    }
    return seg_parser_check_uses(parser);
}

SegBoard *
seg_board_parse(const char *text, size_t length, const char *name, const SegChip *chip,
                GError **error)
{
    static const char *const naming[] = {"icons", "keys", "glyphs", "digit", NULL};
    static const SegKeyFileKind kind = {"board", naming};
    g_autoptr(SegKeyFile) file = seg_key_file_load(&kind, text, length, name, error);
    if (file == NULL)
        return NULL;

    g_autoptr(SegBoard) board = seg_board_new(chip);
    g_autofree SegParser *parser = g_new0(SegParser, 1);
    parser->file = file;
    parser->board = board;
    parser->error = error;
    board->name = seg_printable(name);
    return parse_board(parser) ? g_steal_pointer(&board) : NULL;
}
