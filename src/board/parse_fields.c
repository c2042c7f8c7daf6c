/* The parts of a board file that say what the digits mean, and how the chip is set up. */
#include <string.h>

#include "decoders/chips/settings.h"
#include "src/board/fields.h"
#include "src/board/parser.h"

#define DECIMALS_MAX 9

/* "3", or "1-4". */
static bool
append_digits(const char *word, uint32_t most, GByteArray *digits)
{
    g_auto(GStrv) ends = g_strsplit(word, "-", 2);
    uint32_t first = 0;
    uint32_t last = 0;

    if (!seg_parse_digits(ends[0], 10, most, &first) ||
        !seg_parse_digits(ends[ends[1] != NULL], 10, most, &last) || first == 0 || last < first)
        return false;
    for (uint32_t digit = first; digit <= last; digit++)
        g_byte_array_append(digits, &(uint8_t){(uint8_t)(digit - 1)}, 1);
    return digits->len <= SEG_DIGIT_MAX;
}

static bool
parse_field_digits(SegParser *parser, const char *group, GByteArray *digits)
{
    const SegEntry entry = {group, "digits"};
    const SegBoard *board = parser->board;
    const uint32_t most =
        board->chain != SEG_CHAIN_NONE ? SEG_DIGIT_MAX : seg_board_digit_count(board);
    g_auto(GStrv) words = seg_key_file_words(parser->file, entry);

    if (words == NULL || words[0] == NULL)
        return seg_parser_fail(parser, ((SegEntry){group, NULL}),
                               "expected digits= under [%.60s], as in digits=1-4", group);

    g_autofree char *joined = g_strjoinv(" ", words);
    g_autoptr(GString) list = g_string_new(joined);
    g_string_replace(list, " - ", "-", 0);
    g_auto(GStrv) items = g_strsplit(list->str, " ", -1);
    for (size_t i = 0; items[i] != NULL; i++) {
        if (!append_digits(items[i], most, digits))
            return seg_parser_fail(parser, entry,
                                   "expected digits from 1 to %u, counted from the left, as in 1-4 "
                                   "or 1 2 5, not \"%.20s\"",
                                   most, items[i]);
    }
    return true;
}

bool
seg_parser_field(SegParser *parser, const char *group)
{
    static const char *const known[] = {"digits", "unit", "decimals", NULL};
    const SegEntry heading = {group, NULL};
    const SegEntry decimals = {group, "decimals"};
    const char *name = group + MIN(strlen(group), strlen(SEG_FIELD_PREFIX));
    GArray *fields = parser->board->fields;

    if (!seg_board_name_is_fit(name))
        return seg_parser_fail(
            parser, heading, "expected a printable name of at most %zu bytes, as in [field volts]",
            sizeof(SegLabel) - 1);
    if (fields->len == SEG_FIELD_MAX)
        return seg_parser_fail(parser, heading, "expected at most %d fields", SEG_FIELD_MAX);
    if (!seg_key_file_check_keys(parser->file, group, known, parser->error))
        return false;

    g_autofree char *unit = seg_key_file_text(parser->file, (SegEntry){group, "unit"});
    g_autofree char *places = seg_key_file_text(parser->file, decimals);
    SegFieldWiring field = {0};
    if (places != NULL && !seg_parse_digits(places, 10, DECIMALS_MAX, &field.decimals))
        return seg_parser_fail(parser, decimals, "expected from 0 to %d decimals, not \"%.20s\"",
                               DECIMALS_MAX, places);
    field.name = g_strdup(name);
    field.unit = unit != NULL && unit[0] != '\0' ? seg_printable(unit) : NULL;
    field.digits = g_byte_array_new();
    g_array_append_val(fields, field);
    return parse_field_digits(parser, group, field.digits);
}

/* Settings belong to the chip that the board was made for. Another takes those that it has too. */
bool
seg_parser_setting(SegParser *parser, SegEntry entry)
{
    SegBoard *board = parser->board;
    const bool at_home = board->chips[0] == NULL || strcmp(board->chips[0], board->chip->id) == 0;
    g_autofree char *value = seg_key_file_text(parser->file, entry);
    g_autoptr(GError) cause = NULL;
    SegWish wish = {0};

    if (seg_wish_set(board->chip, &wish, entry.key, value, &cause))
        seg_board_add_setting(board, entry.key, value);
    else if (at_home)
        return seg_parser_fail(parser, entry, "%s", cause->message);
    return true;
}
