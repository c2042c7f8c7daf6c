#include "src/capture/log/hex.h"

#include <string.h>

#define BETWEEN " \t,;{}[]|\"\x1a"

static bool
starts_comment(const char *at, const char *line)
{
    const bool apart = at == line || g_ascii_isspace(at[-1]);

    return *at == '\0' || *at == '#' || *at == '(' || g_str_has_prefix(at, "//") ||
           g_str_has_prefix(at, "/*") || (apart && (*at == ';' || g_str_has_prefix(at, "--")));
}

static const char *
end_of_content(const char *line)
{
    const char *end = line;

    while (!starts_comment(end, line))
        end++;
    return end;
}

/* As in "12:01:02.345 -> ", "[1024] " and "TX: ". */
static const char *
after_label(const char *start, const char *end)
{
    const char *after = start;

    for (const char *at = start; at < end; at++) {
        const bool closes_stamp = *at == ']' && at + 1 + strspn(at + 1, BETWEEN) < end;
        if (*at == '>' || *at == '=' || closes_stamp ||
            (*at == ':' &&
             (g_ascii_isspace(at[1]) || at + 1 == end || g_str_has_prefix(at, ":0x"))))
            after = at + 1;
    }
    return after;
}

/* "0x4F", "4f", "F", "$4F", "4Fh", or several run together as in "C0064F". */
static bool
take_word(const char *word, size_t length, GByteArray *bytes)
{
    const size_t prefix = length > 2 && g_ascii_strncasecmp(word, "0x", 2) == 0 ? 2 : *word == '$';
    size_t digits = length - prefix - (prefix == 0 && g_ascii_tolower(word[length - 1]) == 'h');
    const char *at = word + prefix;

    if (digits == 0 || strspn(at, "0123456789abcdefABCDEF") < digits ||
        (digits > 2 && (digits % 2 == 1 || strcspn(at, "0123456789") >= digits)))
        return false;
    for (; digits > 0; at += 2, digits -= MIN(digits, 2)) {
        const int first = g_ascii_xdigit_value(at[0]);
        const uint8_t byte =
            (uint8_t)(digits > 1 ? first << 4 | g_ascii_xdigit_value(at[1]) : first);
        g_byte_array_append(bytes, &byte, 1);
    }
    return true;
}

static size_t
word_length(const char *at, const char *end)
{
    return MIN(strcspn(at, BETWEEN ":"), (size_t)(end - at));
}

/* As in "[0x70] " and "addr=0x70 data=": a byte that is spelled out belongs to the frame. */
static void
take_label_bytes(const char *line, const char *end, GByteArray *bytes)
{
    for (const char *at = line; at < end; at++) {
        const size_t length = strspn(at, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS);
        if (length <= 4 && g_ascii_strncasecmp(at, "0x", 2) == 0)
            take_word(at, length, bytes);
        at += length;
    }
}

SegHexLine
seg_hex_parse_line(const char *line, GByteArray *bytes, const char **stray)
{
    const char *end = end_of_content(line);
    const char *start = after_label(line, end);
    uint32_t plain_bytes = 0; /* words of two digits or more, which prose hardly has */
    uint32_t strays = 0;

    g_byte_array_set_size(bytes, 0);
    if (start + strspn(start, BETWEEN ":") < end)
        take_label_bytes(line, start, bytes);
    for (const char *at = start + strspn(start, BETWEEN ":"); at < end;
         at += strspn(at, BETWEEN ":")) {
        const size_t length = word_length(at, end);
        if (take_word(at, length, bytes))
            plain_bytes += length > 1;
        else if (strays++ == 0)
            *stray = at;
        at += length;
    }
    if (strays > 0)
        return plain_bytes >= strays ? SEG_HEX_BROKEN : SEG_HEX_PROSE;
    return bytes->len > 0 ? SEG_HEX_BYTES : start > line ? SEG_HEX_PROSE : SEG_HEX_BLANK;
}

typedef struct {
    uint32_t of_bytes;
    uint32_t others;
    uint32_t with_data; /* lines with a byte that could be neither a time nor a level */
    bool spelled;       /* some byte has 0x or a letter */
    bool headed;        /* prose comes first, with a word for each byte of the next line */
} Census;

static void
count_bytes_line(Census *census, const char *line, const GByteArray *bytes, const char *before)
{
    const char *end = end_of_content(line);
    const char *start = after_label(line, end);
    const char *first = start + strspn(start, BETWEEN);
    const size_t first_length = word_length(first, end);
    const bool spelled = first + strcspn(first, "xXabcdefABCDEF") < end;
    bool has_data = first_length > 1 && (bytes->len == 1 || spelled);

    if (census->of_bytes++ == 0 && before != NULL) {
        g_auto(GStrv) cells = g_strsplit_set(before, ",;\t", -1);
        census->headed = g_strv_length(cells) == bytes->len;
    }
    for (const char *at = first + first_length; at + 1 < end; at++)
        has_data |= g_ascii_isxdigit(at[0]) && g_ascii_isxdigit(at[1]);
    if (first_length > 2 && !spelled) {
        census->others++;
    } else if (has_data) {
        census->with_data++;
        census->spelled |= spelled;
    }
}

bool
seg_hex_is_log(const char *text)
{
    g_auto(GStrv) lines = g_strsplit_set(text, "\r\n", -1);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    const char *prose = NULL;
    const char *stray = NULL;
    Census census = {0};

    for (char **line = lines; *line != NULL; line++) {
        const SegHexLine kind = seg_hex_parse_line(*line, bytes, &stray);
        if (kind == SEG_HEX_BYTES)
            count_bytes_line(&census, *line, bytes, prose);
        else if (kind != SEG_HEX_BLANK)
            prose = *line;
        /* A program's messages are words. A table's rows start with numbers. */
        census.others += kind >= SEG_HEX_PROSE && !g_ascii_isalpha(**line) &&
                         strstr(*line, "->") == NULL && strchr("[*=", **line) == NULL;
    }
    return census.with_data > 0 && census.with_data * 4 >= census.of_bytes &&
           census.of_bytes >= 2 * census.others && (census.spelled || !census.headed);
}
