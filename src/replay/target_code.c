/* A portable .c file or an Arduino sketch: a table of frames or pin steps, and its player. */
#include <inttypes.h>
#include <string.h>

#include "src/capture/outfile.h"
#include "src/replay/code_text.h"

#define LINE_WIDTH 100
#define INDENT 4
/* avr-gcc refuses a larger array. */
#define AVR_TABLE_MAX_BYTES 32767
/* A pause that a report does not noticeably lengthen. */
#define REPORT_PAUSE_US 10000

#define ENTRY_MAX 48
#define STEP_TEXTS 251

/* A capture has millions of steps but few different ones, and formatting each would take most of
 * the time. */
typedef struct {
    const char *action;
    SegTicks hold;
    int64_t pause_us; /* what does not fit the entry */
    size_t length;
    char text[ENTRY_MAX];
} StepText;

typedef struct {
    SegTarget target;
    SegOutFile *file;
    SegPhrases *phrases; /* of a sketch; NULL for plain C */
    bool has_pins;
    bool silent;
    uint64_t read_frame; /* with the original timing: the frame whose bits are being read */
    uint32_t read_bits;
    char line[LINE_WIDTH + 1];
    size_t column;
    StepText steps[STEP_TEXTS];
    uint64_t table_bytes;
} CodeTarget;

static void
end_line(CodeTarget *self)
{
    if (self->column == 0)
        return;
    self->line[self->column] = '\n';
    fwrite(self->line, 1, self->column + 1, seg_outfile_stream(self->file));
    self->column = 0;
}

static void
add_text(CodeTarget *self, uint32_t size, const char *entry, size_t length)
{
    if (self->column + length + 2 > LINE_WIDTH)
        end_line(self);
    do
        self->line[self->column++] = ' ';
    while (self->column < INDENT);
    memcpy(self->line + self->column, entry, length);
    self->column += length;
    self->line[self->column++] = ',';
    self->table_bytes += size;
}

/* Adds an entry that takes `size` bytes of the table. */
static void add(CodeTarget *self, uint32_t size, const char *format, ...) G_GNUC_PRINTF(3, 4);

static void
add(CodeTarget *self, uint32_t size, const char *format, ...)
{
    char entry[ENTRY_MAX];
    va_list arguments;

    va_start(arguments, format);
    g_vsnprintf(entry, sizeof entry, format, arguments);
    va_end(arguments);
    add_text(self, size, entry, strlen(entry));
}

static void
add_ack_report(CodeTarget *self)
{
    if (self->phrases != NULL)
        add(self, 1, "TELL_ACKS");
}

static void
add_key_report(CodeTarget *self)
{
    seg_phrases_add_keys(self->phrases, self->target.chip, self->target.config.board);
    add(self, 1, "TELL_KEYS");
}

/* A table of steps has no frames, so a read is taken for the keys by its length. */
static void
add_read_bit(CodeTarget *self)
{
    const SegChip *chip = self->target.chip;

    if (self->read_frame != self->target.totals.frames)
        self->read_bits = 0;
    self->read_frame = self->target.totals.frames;
    if (self->read_bits >= chip->key_bytes * 8U)
        return;

    const uint32_t bit = chip->bus.lsb_first ? self->read_bits % 8 : 7 - self->read_bits % 8;
    add(self, 3, "READ_BIT(%u, 0x%02x)", self->read_bits / 8, 1U << bit);
    if (++self->read_bits == chip->key_bytes * 8U)
        add_key_report(self);
}

static void
add_pause(CodeTarget *self, int64_t microseconds)
{
    if (microseconds >= REPORT_PAUSE_US && self->target.totals.frames > 0 &&
        self->target.chip->bus.ninth == SEG_NINTH_ACK)
        add_ack_report(self);
    for (; microseconds > 0; microseconds -= UINT32_MAX)
        add(self, 5, "PAUSE_US(%" PRId64 "u)", MIN(microseconds, UINT32_MAX));
    end_line(self);
}

static bool
code_wait(SegTarget *target, SegTicks ticks, GError **error)
{
    CodeTarget *self = (CodeTarget *)target;

    add_pause(self, (seg_target_ns(target, ticks) + 999) / 1000);
    return seg_outfile_is_sound(self->file, error);
}

static const StepText *
text_of(CodeTarget *self, const SegPinStep *step)
{
    const char *action = seg_code_action(step);
    const uint64_t kind = step->released ? 0 : 1U + step->line * 2U + step->level;
    StepText *known = &self->steps[((uint64_t)step->hold * 8 + kind) % STEP_TEXTS];

    if (known->action != action || known->hold != step->hold) {
        const int64_t ns = seg_target_ns(&self->target, step->hold);
        const bool is_long = ns > UINT16_MAX;

        *known = (StepText){action, step->hold, is_long ? ns / 1000 : 0};
        g_snprintf(known->text, ENTRY_MAX, "STEP(%s, %" PRId64 "u)", action,
                   is_long ? ns % 1000 : ns);
        known->length = strlen(known->text);
    }
    return known;
}

static bool
code_step(SegTarget *target, const SegPinStep *step, GError **error)
{
    CodeTarget *self = (CodeTarget *)target;
    const StepText *entry = text_of(self, step);

    if (step->sample == SEG_SAMPLE_ACK && target->chip->bus.ninth == SEG_NINTH_ACK)
        add_text(self, 1, "CHECK_ACK", strlen("CHECK_ACK"));
    if (step->sample == SEG_SAMPLE_DATA && self->phrases != NULL)
        add_read_bit(self);
    add_text(self, 3, entry->text, entry->length);
    if (entry->pause_us == 0)
        return true;
    add_pause(self, entry->pause_us);
    return seg_outfile_is_sound(self->file, error);
}

static void
add_bytes(CodeTarget *self, const uint8_t *bytes, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (i % UINT8_MAX == 0)
            add(self, 2, "SEND(%u)", MIN(count - i, UINT8_MAX));
        add(self, 1, "0x%02x", bytes[i]);
    }
}

static bool
code_send(SegTarget *target, const SegTransfer *transfer, GError **error)
{
    CodeTarget *self = (CodeTarget *)target;
    const uint32_t whole = transfer->bits / 8;
    const uint32_t address =
        transfer->continued ? 0 : MIN(whole, target->chip->bus.kind->address_bytes);

    if (!transfer->continued)
        add(self, 1, "%s", transfer->reply_bytes > 0 ? "BEGIN_READ" : "BEGIN");
    add_bytes(self, transfer->bytes, address);
    if (address > 0)
        add(self, 1, "SELECT");
    if (whole > address)
        add_bytes(self, transfer->bytes + address, whole - address);
    if (transfer->bits % 8 != 0)
        add(self, 3, "SEND_BITS(%u, 0x%02x)", transfer->bits % 8, transfer->bytes[whole]);
    for (uint32_t done = 0; done < transfer->reply_bytes; done += UINT16_MAX)
        add(self, 3, "READ(%uu)", MIN(transfer->reply_bytes - done, UINT16_MAX));
    if (transfer->close != SEG_CLOSE_NOT)
        add(self, 1, "%s", transfer->close == SEG_CLOSE_STOP ? "END" : "END_OPEN");
    if (self->phrases != NULL && !transfer->foreign && transfer->reply_bytes > 0 &&
        transfer->reply_bytes == target->chip->key_bytes)
        add_key_report(self);
    end_line(self);
    return seg_outfile_is_sound(self->file, error);
}

static void
code_begin_loop(SegTarget *target)
{
    CodeTarget *self = (CodeTarget *)target;

    end_line(self);
    add(self, 1, "LOOP");
    end_line(self);
}

static void
code_end_loop(SegTarget *target, uint64_t rounds)
{
    CodeTarget *self = (CodeTarget *)target;

    end_line(self);
    add_ack_report(self);
    if (rounds == SEG_FOR_EVER)
        add(self, 5, "REPEAT(FOR_EVER)");
    else
        add(self, 5, "REPEAT(%" PRIu64 "u)", rounds);
    end_line(self);
}

/* In pieces, most of which other lines have too: "02", ".0", "  digit 1", ", segment a". */
static void
code_say(SegTarget *target, const char *line)
{
    CodeTarget *self = (CodeTarget *)target;

    if (self->phrases == NULL)
        return;

    g_autofree char *text = g_strconcat(line, "\r\n", NULL);
    for (const char *start = text, *end = text + 1; *start != '\0'; end++) {
        if (strchr(".,", *end) == NULL && !g_str_has_prefix(end, "  "))
            continue;

        g_autofree char *piece = g_strndup(start, (gsize)(end - start));
        add(self, 3, "SAY(%uu)", seg_phrases_add(self->phrases, piece));
        start = end;
    }
    end_line(self);
}

static bool
code_finish(SegTarget *target, GError **error)
{
    CodeTarget *self = (CodeTarget *)target;
    g_autoptr(GString) tail = g_string_new(NULL);

    end_line(self);
    seg_code_append_tail(tail, &target->config, self->phrases);
    fputs(tail->str, seg_outfile_stream(self->file));
    return seg_outfile_commit(self->file, error);
}

static void
code_report(const SegTarget *target, GPtrArray *lines)
{
    const CodeTarget *self = (const CodeTarget *)target;

    if (self->table_bytes >= AVR_TABLE_MAX_BYTES)
        g_ptr_array_add(
            lines,
            g_strdup_printf("its table of %" PRIu64 " bytes is too large for an "
                            "AVR. For one, export a shorter part%s",
                            self->table_bytes,
                            target->config.original != NULL ? ", or use --timing datasheet" : ""));
    if (self->phrases != NULL)
        g_ptr_array_add(
            lines,
            g_strdup(self->silent ? "the sketch makes no reports, since an Uno has Serial on pins "
                                    "0 and 1. On another board, set REPORTS at its top"
                                  : "the sketch reports over Serial, at " SEG_CODE_BAUD " baud"));
    if (self->phrases != NULL && !self->has_pins)
        g_ptr_array_add(lines, g_strdup("the sketch drives nothing until its pins are chosen: set "
                                        "them at its top, or give --to-pins"));
}

static void
code_clear(SegTarget *target)
{
    seg_phrases_free(((CodeTarget *)target)->phrases);
    seg_outfile_free(((CodeTarget *)target)->file);
}

/* The names become code, so only what can be an Arduino pin gets through. */
static bool
check_pins(const SegLineNames *pins, GError **error)
{
    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        const char *name = pins->name[role];
        if (name == NULL || g_regex_match_simple("^(0|[1-9][0-9]{0,2}|[A-Z][A-Z_]*[0-9][0-9_]*)\\z",
                                                 name, G_REGEX_RAW, 0))
            continue;
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is no Arduino pin. Give a number, or a name such as A4 or D2", name);
        return false;
    }
    return true;
}

/* A sketch is often named like the firmware or the capture that came of it. */
bool
seg_code_target_check(const SegTargetConfig *config, GError **error)
{
    char head[65536];
    FILE *old = fopen(config->name, "rbe");

    if (old == NULL)
        return true;
    head[fread(head, 1, sizeof head - 1, old)] = '\0';
    fclose(old);
    if (strpbrk(head, ";{#") == NULL || strstr(head, SEG_CODE_SIGNATURE) != NULL)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                "%s holds code that segscope did not write. Give another name, or remove it first",
                config->name);
    return false;
}

SegTarget *
seg_code_target_open(const SegTargetConfig *config, bool sketch, const SegLineNames *names,
                     GError **error)
{
    static const SegTargetOps ops = {.send = code_send,
                                     .step = code_step,
                                     .wait = code_wait,
                                     .begin_loop = code_begin_loop,
                                     .end_loop = code_end_loop,
                                     .say = code_say,
                                     .finish = code_finish,
                                     .report = code_report,
                                     .clear = code_clear};
    if (!check_pins(names, error))
        return NULL;

    CodeTarget *self = seg_target_new(sizeof *self, &ops, config);
    g_autoptr(SegTarget) target = &self->target;
    g_autoptr(GString) head = g_string_new(NULL);

    target->sketch = sketch;
    self->phrases = sketch ? seg_phrases_new() : NULL;
    self->silent = seg_code_takes_serial_pins(names);
    self->has_pins = names->name[SEG_ROLE_CLK] != NULL;
    self->file = seg_outfile_open(config->name, error);
    if (self->file == NULL)
        return NULL;
    seg_code_append_head(head, config, sketch, names);
    fputs(head->str, seg_outfile_stream(self->file));
    return g_steal_pointer(&target);
}
