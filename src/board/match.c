#include "src/board/match.h"

#include <string.h>

#include "src/board/private.h"

static char *
trimmed(const char *text)
{
    const char *start = text + strspn(text, " ?");
    size_t length = strlen(start);

    while (length > 0 && strchr(" ?", start[length - 1]) != NULL)
        length--;
    return g_strndup(start, length);
}

/* Without one, a dot stands in for it. */
static bool
has_colon(const SegBoard *board)
{
    uint16_t wired = 0;

    for (uint32_t i = 0; i < board->digits->len; i++)
        wired |= seg_digit_wired(&g_array_index(board->digits, SegDigitWiring, i));
    return (wired & SEG_MASK(SEG_SEGMENT_COLON)) != 0;
}

/* Whether some digit of the board, asked to show `wanted`, would read as `read`. */
static bool
looks_like(const SegBoard *board, gunichar read, gunichar wanted)
{
    uint16_t tried = 0;

    if (seg_board_has_characters(board))
        return read == wanted;
    if (wanted == ':' && read == '.')
        return !has_colon(board);
    for (uint32_t i = 0; i < board->digits->len && read != wanted; i++) {
        const uint16_t wired = seg_digit_wired(&g_array_index(board->digits, SegDigitWiring, i));
        uint16_t shape = 0;

        if (wired == tried)
            continue;
        tried = wired;
        if (seg_board_draw_glyph(board, wanted, wired, &shape) &&
            seg_board_read_glyph(board, wired, shape) == read)
            return true;
    }
    return read == wanted;
}

/* What follows `wanted` at the start of the reading, or NULL if it does not start so. */
static const char *
after_prefix(const SegBoard *board, const char *reading, const char *wanted)
{
    for (; *wanted != '\0'; wanted = g_utf8_next_char(wanted)) {
        if (*reading == '\0' ||
            !looks_like(board, g_utf8_get_char(reading), g_utf8_get_char(wanted)))
            return NULL;
        reading = g_utf8_next_char(reading);
    }
    return reading;
}

bool
seg_reading_is(const SegBoard *board, const char *reading, const char *wanted)
{
    if (reading[strspn(reading, "?")] == '\0' || !g_utf8_validate(wanted, -1, NULL))
        return false;

    g_autofree char *core = trimmed(reading);
    g_autofree char *wanted_core = trimmed(wanted);
    const char *rest = after_prefix(board, core, wanted_core);
    return rest != NULL && *rest == '\0';
}

bool
seg_reading_contains(const SegBoard *board, const char *reading, const char *part)
{
    if (!g_utf8_validate(part, -1, NULL))
        return false;
    for (; *reading != '\0'; reading = g_utf8_next_char(reading)) {
        if (after_prefix(board, reading, part) != NULL)
            return true;
    }
    return false;
}
