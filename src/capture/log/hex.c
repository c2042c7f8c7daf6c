#include "src/capture/log/hex.h"

#include <string.h>

#define BETWEEN " \t,;{}[]|\"\x1a"
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define WORD_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS

static const char *const sending[] = {
    "tx",      "send", "sending", "sent",  "write", "writing", "wrote", "wr",  "w",   "cmd",
    "command", "data", "byte",    "bytes", "frame", "mosi",    "spi",   "i2c", "out", NULL};
static const char *const receiving[] = {"rx", "read", "recv", "received", "miso", NULL};

static bool
starts_last_comment(const char *at, const char *line)
{
    const bool apart = at == line || g_ascii_isspace(at[-1]);

    return *at == '#' || g_str_has_prefix(at, "//") ||
           (apart && (*at == ';' || g_str_has_prefix(at, "--")));
}

/* What is left keeps its place in the line. */
static char *
without_comments(const char *line)
{
    char *content = g_strdup(line);

    for (char *at = content; *at != '\0'; at++) {
        const char *closer = *at == '(' ? ")" : g_str_has_prefix(at, "/*") ? "*/" : NULL;
        const char *close = closer != NULL ? strstr(at + 1, closer) : NULL;

        if (close != NULL) {
            memset(at, ' ', (size_t)(close - at) + strlen(closer));
        } else if (g_str_has_prefix(at, "*/")) {
            memset(content, ' ', (size_t)(at - content) + 2);
        } else if (closer != NULL || starts_last_comment(at, content)) {
            *at = '\0';
            break;
        }
    }
    return content;
}

static bool
is_among(const char *const *words, const char *word, size_t length)
{
    for (; words != NULL && *words != NULL; words++) {
        if (strlen(*words) == length && g_ascii_strncasecmp(*words, word, length) == 0)
            return true;
    }
    return false;
}

/* As in "12:01:02.345 -> ", "[1024] ", "TX: " and "Sending ". */
static const char *
after_label(const char *start)
{
    const char *end = start + strlen(start);
    const char *after = start;

    for (const char *at = start; at < end; at++) {
        const bool closes_stamp = *at == ']' && at + 1 + strspn(at + 1, BETWEEN) < end;
        if (*at == '>' || *at == '=' || closes_stamp ||
            (*at == ':' &&
             (g_ascii_isspace(at[1]) || at + 1 == end || g_str_has_prefix(at, ":0x"))))
            after = at + 1;
    }

    const char *word = after + strspn(after, BETWEEN);
    const size_t length = strspn(word, WORD_CHARACTERS);
    return is_among(sending, word, length) ? word + length : after;
}

/* The label's last word that is no number, or an empty one. */
static char *
label_word(const char *line, const char *end)
{
    const char *word = line;
    size_t kept = 0;

    for (const char *at = line; at < end; at++) {
        const size_t length = strspn(at, WORD_CHARACTERS);
        if (g_ascii_isalpha(*at) && strspn(at, HEX_DIGITS) < length) {
            word = at;
            kept = length;
        }
        at += length;
    }
    return g_strndup(word, kept);
}

/* "0x4F", "4f", "F", "$4F", "4Fh", or several run together as in "C0064F". */
static bool
take_word(const char *word, size_t length, GByteArray *bytes)
{
    const size_t prefix = length > 2 && g_ascii_strncasecmp(word, "0x", 2) == 0 ? 2 : *word == '$';
    size_t digits = length - prefix - (prefix == 0 && g_ascii_tolower(word[length - 1]) == 'h');
    const char *at = word + prefix;

    if (digits == 0 || strspn(at, HEX_DIGITS) < digits ||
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
word_length(const char *at)
{
    return strcspn(at, BETWEEN ":");
}

/* As in "[0x70] ", "addr=0x70 data=" and "C0: ": a byte that cannot be a count is the frame's. */
static void
take_label_bytes(const char *line, const char *end, GByteArray *bytes)
{
    for (const char *at = line; at < end; at++) {
        const size_t length = strspn(at, WORD_CHARACTERS);
        if ((length <= 4 && g_ascii_strncasecmp(at, "0x", 2) == 0) ||
            (length == 2 && at[2] == ':' && strspn(at, G_CSET_DIGITS) < 2))
            take_word(at, length, bytes);
        at += length;
    }
}

/* `start` is where the label ends. */
static SegHexLine
parse_content(const char *line, const char *start, GByteArray *bytes, size_t *stray)
{
    const char *first = start + strspn(start, BETWEEN ":");
    uint32_t plain_bytes = 0; /* words of two digits or more, which prose hardly has */
    uint32_t strays = 0;

    g_byte_array_set_size(bytes, 0);
    if (*first != '\0')
        take_label_bytes(line, start, bytes);
    for (const char *at = first; *at != '\0'; at += strspn(at, BETWEEN ":")) {
        const size_t length = word_length(at);
        if (take_word(at, length, bytes))
            plain_bytes += length > 1;
        else if (strays++ == 0)
            *stray = (size_t)(at - line);
        at += length;
    }
    if (strays > 0)
        return plain_bytes >= strays ? SEG_HEX_BROKEN : SEG_HEX_PROSE;
    return bytes->len > 0 ? SEG_HEX_BYTES : start > line ? SEG_HEX_PROSE : SEG_HEX_BLANK;
}

GStrv
seg_hex_frame_labels(char *const *lines)
{
    GPtrArray *labels = g_ptr_array_new();
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    size_t stray = 0;

    for (; *lines != NULL; lines++) {
        g_autofree char *content = without_comments(*lines);
        const char *start = after_label(content);
        g_autofree char *label = label_word(content, start);
        if (parse_content(content, start, bytes, &stray) == SEG_HEX_BYTES && bytes->len > 1 &&
            !g_ptr_array_find_with_equal_func(labels, label, g_str_equal, NULL))
            g_ptr_array_add(labels, g_steal_pointer(&label));
    }
    g_ptr_array_add(labels, NULL);
    return (GStrv)g_ptr_array_free(labels, FALSE);
}

SegHexLine
seg_hex_parse_line(const char *line, const char *const *frame_labels, GByteArray *bytes,
                   size_t *stray)
{
    g_autofree char *content = without_comments(line);
    const char *start = after_label(content);
    g_autofree char *label = label_word(content, start);
    const size_t length = strlen(label);
    const SegHexLine kind = parse_content(content, start, bytes, stray);
    const bool is_message = length > 0 && bytes->len == 1 && !is_among(sending, label, length) &&
                            !is_among(frame_labels, label, length);

    return kind == SEG_HEX_BYTES && (is_message || is_among(receiving, label, length))
               ? SEG_HEX_PROSE
               : kind;
}

typedef struct {
    uint32_t of_bytes;
    uint32_t others;
    uint32_t with_data; /* lines with a byte that could be neither a time nor a level */
    bool spelled;       /* some byte has 0x or a letter */
    bool headed;        /* prose comes first, with a word for each byte of the next line */
} Census;

static void
count_bytes_line(Census *census, const char *start, const GByteArray *bytes, const char *before)
{
    const char *end = start + strlen(start);
    const char *first = start + strspn(start, BETWEEN);
    const size_t first_length = word_length(first);
    const bool spelled = first + strcspn(first, "xXabcdefABCDEF") < end;
    bool has_data = (first_length > 1 && (bytes->len == 1 || spelled)) ||
                    (census->of_bytes > 0 && bytes->len > 1 && g_ascii_isalpha(*first));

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
    size_t stray = 0;
    Census census = {0};

    for (char **line = lines; *line != NULL; line++) {
        g_autofree char *content = without_comments(*line);
        const char *start = after_label(content);
        const SegHexLine kind = parse_content(content, start, bytes, &stray);
        if (kind == SEG_HEX_BYTES)
            count_bytes_line(&census, start, bytes, prose);
        else if (kind != SEG_HEX_BLANK)
            prose = *line;
        /* A program's messages are words. A table's rows start with numbers. */
        census.others += kind >= SEG_HEX_PROSE && !g_ascii_isalpha(**line) &&
                         strstr(*line, "->") == NULL && strchr("[*=", **line) == NULL;
    }
    return census.with_data > 0 && census.with_data * 4 >= census.of_bytes &&
           census.of_bytes >= 2 * census.others && (census.spelled || !census.headed);
}
