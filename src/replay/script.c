#include "src/replay/script.h"

#include <inttypes.h>
#include <string.h>

#include "src/replay/line_reader.h"

#define READ_MAX_BYTES SEG_FRAME_BYTES_MAX
#define WAIT_MAX_NS (INT64_C(24) * 3600 * 1000000000)

/* A frame, or with no bits, a wait. */
typedef struct {
    int64_t wait_ns;
    size_t offset; /* in the script's bytes: what is sent, then the expected reply */
    uint32_t bits;
    uint32_t reply_bytes;
    SegClose close;
} Action;

struct SegScript {
    const SegChip *chip;
    GArray *actions;
    GByteArray *bytes;
};

void
seg_script_free(SegScript *script)
{
    if (script == NULL)
        return;
    g_array_unref(script->actions);
    g_byte_array_unref(script->bytes);
    g_free(script);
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
    if (g_strcmp0(**words, word) != 0)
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

static void
add_bit(SegScript *script, Action *action, bool bit)
{
    const uint8_t empty = 0;

    if (action->bits % 8 == 0)
        g_byte_array_append(script->bytes, &empty, 1);

    uint8_t *last = &script->bytes->data[script->bytes->len - 1];
    *last |= (uint8_t)(bit << (7 - action->bits % 8));
    if (++action->bits % 8 == 0 && script->chip->bus.lsb_first)
        *last = seg_reverse_bits(*last);
}

static bool
take_bits(SegScript *script, char ***words, Action *action, GError **error)
{
    const uint32_t before = action->bits;

    for (; **words != NULL && (**words)[strspn(**words, "01")] == '\0'; (*words)++) {
        for (const char *digit = **words; *digit != '\0'; digit++)
            add_bit(script, action, *digit == '1');
    }
    return action->bits > before || expected("bits such as 101", **words, error);
}

static bool
take_read(SegScript *script, char ***words, Action *action, GError **error)
{
    const uint8_t idle = seg_idle_reply(script->chip);
    guint64 count = 0;

    /* Its data line is driven both ways, and would fight whatever answered. */
    if (!seg_bus_shares_data(script->chip)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "nothing can be read from the %s. Take the read out", script->chip->name);
        return false;
    }
    if (action->bits % 8 != 0)
        return expected("whole bytes before a read", "bits", error);
    if (**words == NULL ||
        !g_ascii_string_to_unsigned(**words, 10, 1, READ_MAX_BYTES, &count, NULL))
        return expected("the number of bytes to read, from 1 to 65536", **words, error);
    (*words)++;
    action->reply_bytes = (uint32_t)count;

    if (take_word(words, "expect"))
        return take_bytes(words, script->bytes) == count ||
               expected("as many bytes after \"expect\" as are read", **words, error);
    for (guint64 i = 0; i < count; i++)
        g_byte_array_append(script->bytes, &idle, 1);
    return true;
}

static bool
parse_send(SegScript *script, char **words, Action *action, GError **error)
{
    action->bits = 8 * take_bytes(&words, script->bytes);
    if (take_word(&words, "bits") && !take_bits(script, &words, action, error))
        return false;
    if (action->bits == 0)
        return expected("a byte as two hex digits, or \"bits\"", *words, error);
    if (take_word(&words, "read") && !take_read(script, &words, action, error))
        return false;
    if (script->chip->bus.kind->has_conditions && take_word(&words, "restart"))
        action->close = SEG_CLOSE_RESTART;
    return *words == NULL ||
           expected("bytes as two hex digits each, then \"bits\", \"read\" or, on a two-wire bus, "
                    "\"restart\", in that order",
                    *words, error);
}

static bool
parse_wait(char **words, Action *action, GError **error)
{
    g_autofree char *time = g_strjoinv(" ", words);

    if (!seg_parse_time(time, &action->wait_ns, error))
        return false;
    return (action->wait_ns >= 0 && action->wait_ns <= WAIT_MAX_NS) ||
           expected("a wait from 0 s to a day", time, error);
}

static bool
parse_action(SegScript *script, char **words, GError **error)
{
    Action action = {.offset = script->bytes->len};
    bool parsed = false;

    if (take_word(&words, "send"))
        parsed = parse_send(script, words, &action, error);
    else if (take_word(&words, "wait"))
        parsed = parse_wait(words, &action, error);
    else
        return expected("\"send\" or \"wait\"", *words, error);
    g_array_append_val(script->actions, action);
    return parsed;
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
    for (char *word = strtok_r(line, " \t", &rest); word != NULL;
         word = strtok_r(NULL, " \t", &rest))
        g_ptr_array_add(words, word);
    g_ptr_array_add(words, NULL);
    return words;
}

static bool
parse_lines(SegScript *script, SegLineReader *reader, GError **error)
{
    SegLineStatus status = SEG_LINE_READ;
    bool begun = false;
    char *line = NULL;

    while ((status = seg_line_reader_next(reader, true, &line, error)) == SEG_LINE_READ) {
        g_autoptr(GPtrArray) list = split_words(line);
        char **words = (char **)list->pdata;

        if (*words == NULL)
            continue;
        if (begun ? !parse_action(script, words, error) : !parse_header(words, error)) {
            seg_line_reader_blame(reader, error);
            return false;
        }
        begun = true;
    }
    if (status == SEG_LINE_END && script->actions->len == 0) {
        expected("a \"send\" line", "the end of the script", error);
        seg_line_reader_blame(reader, error);
        return false;
    }
    return status == SEG_LINE_END;
}

SegScript *
seg_script_load(const char *path, const SegChip *chip, GError **error)
{
    g_autoptr(SegLineReader) reader = seg_line_reader_open(path, NULL, error);
    if (reader == NULL)
        return NULL;

    g_autoptr(SegScript) script = g_new(SegScript, 1);
    *script = (SegScript){chip, g_array_new(FALSE, FALSE, sizeof(Action)), g_byte_array_new()};
    return parse_lines(script, reader, error) ? g_steal_pointer(&script) : NULL;
}

static bool
play_action(const SegScript *script, const Action *action, SegTarget *target, GError **error)
{
    if (action->bits == 0)
        return seg_target_wait(target, action->wait_ns, error);

    const uint8_t *bytes = script->bytes->data + action->offset;
    const SegTransfer transfer = {.bytes = bytes,
                                  .bits = action->bits,
                                  .reply = bytes + action->bits / 8,
                                  .reply_bytes = action->reply_bytes,
                                  .close = action->close};
    return seg_target_send(target, &transfer, error);
}

bool
seg_script_play(const SegScript *script, SegTarget *target, GError **error)
{
    for (guint i = 0; i < script->actions->len && !seg_target_stopped(target); i++) {
        if (!play_action(script, &g_array_index(script->actions, Action, i), target, error))
            return false;
    }
    return true;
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
