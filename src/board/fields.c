#include "src/board/fields.h"

#include <string.h>

#include "src/board/private.h"

#define NUMERALS "0123456789"

SegNumber
seg_reading_number(const char *reading)
{
    const char *at = reading + strspn(reading, " ");
    const bool negative = *at == '-';
    at += negative || *at == '+';
    at += strspn(at, " ");

    const size_t whole = strspn(at, NUMERALS);
    const bool has_dot = at[whole] == '.';
    const size_t decimals = has_dot ? strspn(at + whole + 1, NUMERALS) : 0;
    const char *end = at + whole + has_dot + decimals;
    SegNumber number = {0};

    if (whole + decimals == 0 || whole + decimals > sizeof number.decimal.text - sizeof "-0." ||
        end[strspn(end, " ?")] != '\0')
        return number;
    g_snprintf(number.decimal.text, sizeof number.decimal.text, "%s%s%.*s", negative ? "-" : "",
               whole == 0 ? "0" : "", (int)(decimals > 0 ? whole + 1 + decimals : whole), at);
    number.valid = true;
    number.value = g_ascii_strtod(number.decimal.text, NULL);
    return number;
}

uint32_t
seg_board_field_count(const SegBoard *board)
{
    return board->fields->len;
}

SegFieldName
seg_board_field_name(const SegBoard *board, uint32_t field)
{
    const SegFieldWiring *wiring = &g_array_index(board->fields, SegFieldWiring, field);

    return (SegFieldName){wiring->name, wiring->unit};
}

bool
seg_board_field_touches(const SegBoard *board, uint32_t field, const uint64_t *digits)
{
    const GByteArray *own = g_array_index(board->fields, SegFieldWiring, field).digits;

    for (uint32_t i = 0; i < own->len; i++) {
        if ((digits[own->data[i] / 64] >> (own->data[i] % 64)) & 1)
            return true;
    }
    return false;
}

/* For a point that is painted on the panel, and so is in no reading. */
static SegNumber
with_decimals(const SegNumber *whole, uint32_t decimals)
{
    g_autoptr(GString) text = g_string_new(whole->decimal.text);
    const size_t sign = text->str[0] == '-';

    while (text->len - sign < decimals)
        g_string_insert_c(text, (gssize)sign, '0');
    g_string_insert_c(text, (gssize)(text->len - decimals), '.');
    return seg_reading_number(text->str);
}

char *
seg_board_field_text(const SegBoard *board, const SegFace *face, uint32_t field, SegNumber *number)
{
    const SegFieldWiring *wiring = &g_array_index(board->fields, SegFieldWiring, field);
    GString *text = g_string_new(NULL);

    for (uint32_t i = 0; i < wiring->digits->len; i++) {
        if (wiring->digits->data[i] < face->digit_count)
            seg_board_append_digit(board, &face->digits[wiring->digits->data[i]], text);
        else
            g_string_append_c(text, '?');
    }
    /* Every digit of a field is meant to be there, so "12??" is not yet 12. */
    *number = seg_reading_number(strchr(text->str, '?') != NULL ? "" : text->str);
    if (number->valid && wiring->decimals > 0 && strchr(text->str, '.') == NULL)
        *number = with_decimals(number, wiring->decimals);
    return g_string_free(text, false);
}
