#include "src/board/text.h"

GArray *
seg_text_places(const char *text, GError **error)
{
    if (!g_utf8_validate(text, -1, NULL)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the text is not valid UTF-8. Write it with plain letters and digits");
        return NULL;
    }

    GArray *places = g_array_new(false, false, sizeof(SegPlace));
    for (const char *at = text; *at != '\0'; at = g_utf8_next_char(at)) {
        const uint16_t mark = *at == '.'   ? SEG_MASK(SEG_SEGMENT_DOT)
                              : *at == ':' ? SEG_MASK(SEG_SEGMENT_COLON)
                                           : 0;
        SegPlace *last = places->len > 0 ? &g_array_index(places, SegPlace, places->len - 1) : NULL;

        /* The dot's bit is below the colon's, so ".:" shares a digit and ".." does not. */
        if (last != NULL && last->marks < mark) {
            last->marks |= mark;
        } else {
            const SegPlace place = {mark != 0 ? ' ' : g_utf8_get_char(at), mark};
            g_array_append_val(places, place);
        }
    }
    return places;
}

gunichar
seg_other_case(gunichar character)
{
    return g_unichar_isupper(character) ? g_unichar_tolower(character)
                                        : g_unichar_toupper(character);
}
