/* Writes a board as a file, in the short form wherever its digits share a pattern. */
#include <errno.h>
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/builtin.h"
#include "src/board/file.h"
#include "src/board/private.h"
#include "src/capture/outfile.h"
#include "src/capture/source.h"

#define OFFSET_MAX 63
#define HEAD_BYTES 16384
#define NONE UINT32_MAX

/* Counted in bits of RAM, a segment lies at its digit's origin plus its own offset. */
typedef struct {
    bool transposed; /* offsets are whole cells, rather than origins */
    uint32_t origin[SEG_DIGIT_MAX];
    uint32_t offset[SEG_SEGMENT_COUNT];
} Pattern;

static uint32_t
position(const SegBoard *board, uint32_t digit, SegSegment segment)
{
    const SegWire wire = seg_board_wire(board, digit, segment);
    if (wire == SEG_NO_WIRE)
        return NONE;
    return seg_wire_cell(wire) * board->chip->cell_bits + seg_wire_bit(wire);
}

static uint32_t
predicted(const Pattern *pattern, uint32_t digit, SegSegment segment)
{
    return pattern->offset[segment] == NONE ? NONE
                                            : pattern->origin[digit] + pattern->offset[segment];
}

static bool
is_bar(SegSegment segment)
{
    return (SEG_MASK(segment) & SEG_MASK_MARKS) == 0;
}

static uint32_t
whole_cells(const SegBoard *board, uint32_t bits)
{
    return bits == NONE ? NONE : bits - bits % board->chip->cell_bits;
}

static void
propose_straight(const SegBoard *board, Pattern *pattern)
{
    for (uint32_t digit = 0; digit < board->digits->len; digit++) {
        uint32_t lowest = NONE;
        for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++)
            lowest = MIN(lowest, is_bar(segment) ? position(board, digit, segment) : NONE);
        pattern->origin[digit] = whole_cells(board, lowest);

        for (SegSegment segment = 0; segment < SEG_SEGMENT_COLON; segment++) {
            const uint32_t at = position(board, digit, segment);
            if (pattern->offset[segment] == NONE && at != NONE &&
                at - pattern->origin[digit] <= OFFSET_MAX)
                pattern->offset[segment] = at - pattern->origin[digit];
        }
    }
}

static void
propose_transposed(const SegBoard *board, Pattern *pattern)
{
    for (uint32_t digit = 0; digit < board->digits->len; digit++) {
        for (SegSegment segment = 0; segment < SEG_SEGMENT_COLON; segment++)
            pattern->offset[segment] =
                MIN(pattern->offset[segment], whole_cells(board, position(board, digit, segment)));
    }
    for (uint32_t digit = 0; digit < board->digits->len; digit++) {
        const uint32_t at = position(board, digit, SEG_SEGMENT_A);
        const uint32_t bit = at - pattern->offset[SEG_SEGMENT_A];
        pattern->origin[digit] = at != NONE && bit <= OFFSET_MAX ? bit : NONE;
    }
}

static bool
has_repeats(const uint32_t *values, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t k = 0; k < i; k++) {
            if (values[i] != NONE && values[i] == values[k])
                return true;
        }
    }
    return false;
}

/* Every bar must fit the pattern. Dots and colons that do not are written out one by one. */
static bool
find_pattern(const SegBoard *board, bool transposed, Pattern *pattern)
{
    const uint32_t ram_bits = (uint32_t)board->chip->ram_cells * board->chip->cell_bits;

    pattern->transposed = transposed;
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++)
        pattern->offset[segment] = NONE;
    (transposed ? propose_transposed : propose_straight)(board, pattern);

    for (uint32_t digit = 0; digit < board->digits->len; digit++) {
        if (pattern->origin[digit] == NONE)
            return false;
        for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
            const uint32_t at = predicted(pattern, digit, segment);
            if (is_bar(segment) ? at != position(board, digit, segment)
                                : at != NONE && at >= ram_bits)
                return false;
        }
    }
    return board->digits->len > 0 && !has_repeats(pattern->origin, board->digits->len) &&
           !has_repeats(pattern->offset, SEG_SEGMENT_COUNT);
}

static void
append_word(GString *text, const char *word)
{
    g_string_append_printf(text, "%s%s", text->str[text->len - 1] == '=' ? "" : " ", word);
}

static void
append_number(GString *text, const char *format, uint32_t number)
{
    char word[16];
    g_snprintf(word, sizeof word, format, number);
    append_word(text, word);
}

static void
write_straight(const SegBoard *board, const Pattern *pattern, GString *text)
{
    const char *names[OFFSET_MAX + 1] = {NULL};
    uint32_t count = 0;

    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (pattern->offset[segment] != NONE) {
            names[pattern->offset[segment]] = seg_segment_name(segment);
            count = MAX(count, pattern->offset[segment] + 1);
        }
    }
    g_string_append(text, "# Each digit's RAM cell, in hex, from left to right.\ncells=");
    for (uint32_t digit = 0; digit < board->digits->len; digit++)
        append_number(text, "%02X", pattern->origin[digit] / board->chip->cell_bits);
    g_string_append(text, "\n# What each bit lights, from bit 0 up.\nsegments=");
    for (uint32_t bit = 0; bit < count; bit++)
        append_word(text, names[bit] != NULL ? names[bit] : "-");
}

static void
write_transposed(const SegBoard *board, const Pattern *pattern, GString *text)
{
    g_string_append(text, "# Each digit's bit, from left to right.\nbits=");
    for (uint32_t digit = 0; digit < board->digits->len; digit++)
        append_number(text, "%u", pattern->origin[digit]);
    g_string_append(text, "\n# The segments, and the RAM cell of each, in hex.\nsegments=");
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (pattern->offset[segment] != NONE)
            append_word(text, seg_segment_name(segment));
    }
    g_string_append(text, "\nsegment-cells=");
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (pattern->offset[segment] != NONE)
            append_number(text, "%02X", pattern->offset[segment] / board->chip->cell_bits);
    }
}

/* `pattern` may be NULL. A digit with nothing wired keeps its place by its "a=-". */
static void
write_exceptions(const SegBoard *board, const Pattern *pattern, uint32_t digit, GString *text)
{
    bool opened = false;

    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        const uint32_t usual = pattern != NULL ? predicted(pattern, digit, segment) : NONE;
        if (position(board, digit, segment) == usual &&
            (pattern != NULL || segment > SEG_SEGMENT_G || seg_board_has_characters(board)))
            continue;
        if (!opened)
            g_string_append_printf(text, "\n[digit %u]\n", digit + 1);
        opened = true;
        g_string_append_printf(text, "%s=%s\n", seg_segment_name(segment),
                               seg_wire_label(seg_board_wire(board, digit, segment)).text);
    }
}

static void
write_header(const SegBoard *board, GString *text)
{
    g_auto(GStrv) notes = g_strsplit(board->notes != NULL ? board->notes : "", "\n", -1);

    for (size_t i = 0; notes[i] != NULL; i++) {
        g_autofree char *line = seg_printable(notes[i]);
        if (line[0] != '\0')
            g_string_append_printf(text, "# %s\n", line);
    }
    g_string_append_printf(text, "[board]\nversion=%d\n", SEG_BOARD_VERSION);
    if (board->description != NULL) {
        g_autofree char *description = seg_printable(board->description);
        g_string_append_printf(text, "description=%s\n", description);
    }
    g_string_append_printf(text, "chips=%s\n", board->chip->id);
    if (board->chain != SEG_CHAIN_NONE)
        g_string_append_printf(text, "chain=%s\n",
                               board->chain == SEG_CHAIN_LEFT ? "left" : "right");
}

static void
write_bars(const SegBoard *board, const SegGlyph *glyph, GString *text)
{
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if ((glyph->shape & SEG_MASK(segment)) != 0)
            append_word(text, seg_segment_name(segment));
    }
}

/* Every code that shows this glyph's character. */
static void
write_codes(const SegBoard *board, const SegGlyph *glyph, GString *text)
{
    const SegFont glyphs = seg_board_glyphs(board);

    for (size_t i = 0; i < glyphs.count; i++) {
        if (glyphs.glyphs[i].character == glyph->character)
            append_number(text, "%02X", glyphs.glyphs[i].shape);
    }
}

static void
write_character_cells(const SegBoard *board, GString *text)
{
    g_string_append(text,
                    "\n[digits]\n# Each character's RAM cell, in hex, from left to right.\ncells=");
    for (uint32_t i = 0; i < board->digits->len; i++)
        append_number(text, "%02X",
                      seg_wire_cell(g_array_index(board->digits, SegDigitWiring, i).code));
    g_string_append_c(text, '\n');
}

static void
write_glyphs(const SegBoard *board, GString *text)
{
    if (board->glyphs->len > 0)
        g_string_append(text, "\n[glyphs]\n");
    for (uint32_t i = 0; i < board->glyphs->len; i++) {
        const SegGlyph *glyph = &g_array_index(board->glyphs, SegGlyph, i);
        const bool simple = glyph->character < 0x80 && g_ascii_isalnum((char)glyph->character);
        uint16_t first = 0;
        seg_font_draw(seg_board_glyphs(board), glyph->character, UINT16_MAX, &first);
        if (first != glyph->shape)
            continue;
        g_string_append_printf(text, simple ? "%c=" : "U+%04X=", glyph->character);
        (seg_board_has_characters(board) ? write_codes : write_bars)(board, glyph, text);
        g_string_append_c(text, '\n');
    }
}

static void
write_settings(const SegBoard *board, GString *text)
{
    if (seg_board_settings(board)[0] != NULL)
        g_string_append(text,
                        "\n# As the capture set the chip up; `drive` does the same.\n[settings]\n");
    for (const char *const *setting = seg_board_settings(board); *setting != NULL; setting++)
        g_string_append_printf(text, "%s\n", *setting);
}

char *
seg_board_to_text(const SegBoard *board)
{
    /* A built-in board has keys and comments that only its own file tells. */
    const char *builtin = board->name != NULL ? seg_builtin_board(board->name) : NULL;
    GString *text = g_string_new(builtin);
    if (builtin != NULL) {
        write_settings(board, text);
        return g_string_free(text, false);
    }

    Pattern pattern = {0};
    const bool regular =
        find_pattern(board, false, &pattern) || find_pattern(board, true, &pattern);

    write_header(board, text);
    if (seg_chip_is_shift(board->chip))
        seg_board_write_shift(board, text);
    if (seg_board_has_characters(board))
        write_character_cells(board, text);
    if (regular) {
        g_string_append(text, "\n[digits]\n");
        (pattern.transposed ? write_transposed : write_straight)(board, &pattern, text);
        g_string_append_c(text, '\n');
    }
    for (uint32_t digit = 0; digit < board->digits->len; digit++)
        write_exceptions(board, regular ? &pattern : NULL, digit, text);

    if (board->icons->len > 0)
        g_string_append(text, "\n[icons]\n");
    for (uint32_t i = 0; i < board->icons->len; i++) {
        const SegIconWiring *icon = &g_array_index(board->icons, SegIconWiring, i);
        g_string_append_printf(text, "%s=%s\n", icon->name, seg_wire_label(icon->wire).text);
    }
    write_glyphs(board, text);
    write_settings(board, text);
    return g_string_free(text, false);
}

void
seg_board_set_notes(SegBoard *board, const char *notes)
{
    g_free(board->notes);
    board->notes = g_strdup(notes);
}

/* A file that is named as a board may hold any text, as long as that is no capture. */
static bool
is_board_by_name(const char *path, const char *head, size_t length)
{
    if (!g_str_has_suffix(path, ".board") || length == HEAD_BYTES ||
        !g_utf8_validate(head, (gssize)length, NULL))
        return false;

    g_autoptr(SegSource) source = seg_source_open(path, &(SegSourceOptions){0}, NULL);
    return source == NULL;
}

/* Even one with mistakes in it: its first line that is no comment says what it is. */
static bool
is_board_file(const char *path, FILE *file)
{
    static const char opening[] = "\\A(\\xEF\\xBB\\xBF)?(\\s|#.*+)*+\\[ *(board|digits?|icons)\\b";
    char head[HEAD_BYTES + 1];
    const size_t length = fread(head, 1, HEAD_BYTES, file);

    head[length] = '\0';
    return length == 0 || g_regex_match_simple(opening, head, G_REGEX_CASELESS | G_REGEX_RAW, 0) ||
           is_board_by_name(path, head, length);
}

bool
seg_board_check_path(const char *path, GError **error)
{
    if (!seg_outfile_check(path, NULL, error))
        return false;

    FILE *file = fopen(path, "rb");
    const bool fit = file != NULL ? is_board_file(path, file) : errno != EACCES;
    if (file != NULL)
        (void)fclose(file);
    if (!fit)
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s exists and is no board file, so it is left as it is. Give another name, "
                    "such as mine.board",
                    path);
    return fit;
}

bool
seg_board_save(const SegBoard *board, const char *path, GError **error)
{
    g_autofree char *text = seg_board_to_text(board);
    g_autoptr(SegOutFile) file =
        seg_board_check_path(path, error) ? seg_outfile_open(path, error) : NULL;

    if (file == NULL)
        return false;
    (void)fputs(text, seg_outfile_stream(file));
    return seg_outfile_commit(file, error);
}
