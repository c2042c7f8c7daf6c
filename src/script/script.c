#include "src/script/script.h"

#include <inttypes.h>
#include <string.h>

#define READ_MAX_BYTES SEG_FRAME_BYTES_MAX
#define WAIT_MAX_NS (INT64_C(24) * 3600 * 1000000000)

struct SegScriptParser {
    const SegChip *chip; /* or NULL */
    bool begun;
    GByteArray *bytes; /* of the current line: what is sent, then the expected reply */
};

SegScriptParser *
seg_script_parser_new(const SegChip *chip)
{
    SegScriptParser *parser = g_new(SegScriptParser, 1);

    *parser = (SegScriptParser){.chip = chip, .bytes = g_byte_array_sized_new(64)};
    return parser;
}

void
seg_script_parser_free(SegScriptParser *parser)
{
    if (parser == NULL)
        return;
    g_byte_array_unref(parser->bytes);
    g_free(parser);
}

const SegChip *
seg_script_parser_chip(const SegScriptParser *parser)
{
    return parser->chip;
}

static bool
expected(const char *what, const char *word, GError **error)
{
    if (word == NULL)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "expected %s, but the line ends", what);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "expected %s, not \"%.40s\"", what, word);
    return false;
}

static bool
take_word(char ***words, const char *word)
{
    if (**words == NULL || g_ascii_strcasecmp(**words, word) != 0)
        return false;
    (*words)++;
    return true;
}

static uint32_t
take_bytes(char ***words, GByteArray *bytes)
{
    uint32_t count = 0;

    for (; **words != NULL; (*words)++, count++) {
        const char *word = **words + (g_ascii_strncasecmp(**words, "0x", 2) == 0 ? 2 : 0);
        if (strlen(word) != 2 || !g_ascii_isxdigit(word[0]) || !g_ascii_isxdigit(word[1]))
            break;
        const uint8_t byte = (uint8_t)g_ascii_strtoull(word, NULL, 16);
        g_byte_array_append(bytes, &byte, 1);
    }
    return count;
}

static bool
has_conditions(const SegScriptParser *parser)
{
    return parser->chip == NULL || parser->chip->bus.kind->has_conditions;
}

static void
add_bit(SegScriptParser *parser, SegTransfer *transfer, bool bit)
{
    const uint8_t empty = 0;

    if (transfer->bits % 8 == 0)
        g_byte_array_append(parser->bytes, &empty, 1);

    uint8_t *last = &parser->bytes->data[parser->bytes->len - 1];
    *last |= (uint8_t)(bit << (7 - transfer->bits % 8));
    if (++transfer->bits % 8 == 0 && parser->chip != NULL && parser->chip->bus.lsb_first)
        *last = seg_reverse_bits(*last);
}

static bool
take_bits(SegScriptParser *parser, char ***words, SegTransfer *transfer, GError **error)
{
    const uint32_t before = transfer->bits;

    for (; **words != NULL && (**words)[strspn(**words, "01")] == '\0'; (*words)++) {
        for (const char *digit = **words; *digit != '\0'; digit++)
            add_bit(parser, transfer, *digit == '1');
    }
    return transfer->bits > before || expected("bits such as 101", **words, error);
}

static bool
take_read(SegScriptParser *parser, char ***words, SegTransfer *transfer, GError **error)
{
    const uint8_t idle = parser->chip != NULL ? seg_idle_reply(parser->chip) : 0;
    guint64 count = 0;

    /* Its data line is driven both ways, and would fight whatever answered. */
    if (parser->chip != NULL && !seg_bus_shares_data(parser->chip)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "nothing can be read from the %s. Take the read out", parser->chip->name);
        return false;
    }
    if (transfer->bits % 8 != 0)
        return expected("whole bytes before a read", "bits", error);
    if (**words == NULL ||
        !g_ascii_string_to_unsigned(**words, 10, 1, READ_MAX_BYTES, &count, NULL))
        return expected("the number of bytes to read, from 1 to 65536", **words, error);
    (*words)++;
    transfer->reply_bytes = (uint32_t)count;

    if (take_word(words, "expect"))
        return take_bytes(words, parser->bytes) == count ||
               expected("as many bytes after \"expect\" as are read", **words, error);
    for (guint64 i = 0; i < count; i++)
        g_byte_array_append(parser->bytes, &idle, 1);
    return true;
}

static bool
parse_send(SegScriptParser *parser, char **words, SegTransfer *transfer, GError **error)
{
    transfer->bits = 8 * take_bytes(&words, parser->bytes);
    if (take_word(&words, "bits") && !take_bits(parser, &words, transfer, error))
        return false;
    if (transfer->bits == 0)
        return expected("a byte as two hex digits, or \"bits\"", *words, error);
    if (take_word(&words, "read") && !take_read(parser, &words, transfer, error))
        return false;
    if (has_conditions(parser) && take_word(&words, "restart"))
        transfer->close = SEG_CLOSE_RESTART;
    transfer->bytes = parser->bytes->data;
    transfer->reply = transfer->bytes + transfer->bits / 8;
    return *words == NULL ||
           expected("bytes as two hex digits each, then \"bits\", \"read\" or, on a two-wire bus, "
                    "\"restart\", in that order",
                    *words, error);
}

static bool
parse_wait(char **words, SegScriptAction *action, GError **error)
{
    g_autofree char *time = g_strjoinv(" ", words);

    if (!seg_parse_time(time, &action->wait_ns, error))
        return false;
    return (action->wait_ns >= 0 && action->wait_ns <= WAIT_MAX_NS) ||
           expected("a wait from 0 s to a day", time, error);
}

static bool
parse_action(SegScriptParser *parser, char **words, SegScriptAction *action, GError **error)
{
    if (take_word(&words, "wait"))
        return parse_wait(words, action, error);
    action->sends = true;
    if (take_word(&words, "send"))
        return parse_send(parser, words, &action->transfer, error);
    if (!has_conditions(parser))
        return expected("\"send\" or \"wait\"", *words, error);
    if (!take_word(&words, "stop"))
        return expected("\"send\", \"wait\" or \"stop\"", *words, error);
    action->transfer.continued = true;
    return *words == NULL || expected("nothing after \"stop\"", *words, error);
}

static bool
parse_header(char **words, GError **error)
{
    if (!take_word(&words, SEG_SCRIPT_HEADER) || *words == NULL || words[1] != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "a script begins with the line \"" SEG_SCRIPT_HEADER " " SEG_SCRIPT_VERSION
                    "\". --dry-run prints an example");
        return false;
    }
    if (take_word(&words, SEG_SCRIPT_VERSION))
        return true;
    g_set_error(
        error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
        "the script is of version %.40s, but this segscope reads version " SEG_SCRIPT_VERSION
        ". Use a newer segscope",
        *words);
    return false;
}

/* The words point into the line, and end with NULL. */
static GPtrArray *
split_words(char *line)
{
    GPtrArray *words = g_ptr_array_new();
    char *rest = NULL;

    line[strcspn(line, "#")] = '\0';
    /* No-break spaces come with text that was copied from a web page. */
    for (char *space = line; (space = strstr(space, "\xc2\xa0")) != NULL;)
        memset(space, ' ', 2);
    for (char *word = strtok_r(line, " \t", &rest); word != NULL;
         word = strtok_r(NULL, " \t", &rest))
        g_ptr_array_add(words, word);
    g_ptr_array_add(words, NULL);
    return words;
}

static const SegChip *
chip_in_comment(const char *line)
{
    for (size_t i = 0; i < seg_chip_count() && *line == '#'; i++) {
        g_autofree char *opening = g_strdup_printf("# %s on ", seg_chip_at(i)->name);
        if (g_str_has_prefix(line, opening))
            return seg_chip_at(i);
    }
    return NULL;
}

bool
seg_script_parse_line(SegScriptParser *parser, char *line, SegScriptAction *action, GError **error)
{
    if (parser->chip == NULL)
        parser->chip = chip_in_comment(line);

    g_autoptr(GPtrArray) list = split_words(line);
    char **words = (char **)list->pdata;

    *action = (SegScriptAction){0};
    g_byte_array_set_size(parser->bytes, 0);
    if (*words == NULL)
        return true;
    if (parser->begun)
        return parse_action(parser, words, action, error);
    parser->begun = true;
    return parse_header(words, error);
}

bool
seg_script_begins(const char *text, size_t size)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    g_autofree char *copy = g_strndup(text, size);
    const char *at = copy + (g_str_has_prefix(copy, byte_order_mark) ? strlen(byte_order_mark) : 0);

    for (at += strspn(at, " \t\r\n"); *at == '#'; at += strspn(at, " \t\r\n"))
        at += strcspn(at, "\n");
    return g_ascii_strncasecmp(at, SEG_SCRIPT_HEADER, strlen(SEG_SCRIPT_HEADER)) == 0;
}

void
seg_script_append_bytes(GString *line, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        g_string_append_printf(line, " %02x", bytes[i]);
}

char *
seg_script_transfer_line(const SegChip *chip, const SegTransfer *transfer)
{
    if (transfer->bits == 0 && transfer->reply_bytes == 0)
        return transfer->continued && chip->bus.kind->has_conditions ? g_strdup("stop") : NULL;

    GString *line = g_string_new(transfer->continued ? "# the frame goes on:" : "send");
    const uint32_t whole = chip->bus.counts_bits ? 0 : transfer->bits / 8;

    seg_script_append_bytes(line, transfer->bytes, whole);
    if (whole * 8 < transfer->bits)
        g_string_append(line, " bits ");
    for (uint32_t i = whole * 8; i < transfer->bits; i++)
        g_string_append_c(line, (transfer->bytes[i / 8] >> (7 - i % 8)) & 1U ? '1' : '0');
    if (transfer->reply_bytes > 0) {
        g_string_append_printf(line, " read %u expect", transfer->reply_bytes);
        seg_script_append_bytes(line, transfer->reply, transfer->reply_bytes);
    }
    if (transfer->close == SEG_CLOSE_RESTART)
        g_string_append(line, " restart");
    return g_string_free(line, FALSE);
}

char *
seg_script_wait_line(int64_t ns)
{
    static const char *const units[] = {"ns", "us", "ms", "s"};
    size_t unit = 0;

    for (; unit + 1 < G_N_ELEMENTS(units) && ns % 1000 == 0; unit++)
        ns /= 1000;
    return g_strdup_printf("wait %" PRId64 "%s", ns, units[unit]);
}
