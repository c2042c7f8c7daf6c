/* A frame's meaning in words: the interpreter runs again on a copy of the state, speaking. */
#include <stdarg.h>

#include "decoders/chips/family.h"

#define SUMMARY_MAX 240

SegLabel
seg_label(const char *format, ...)
{
    SegLabel label;
    va_list arguments;

    va_start(arguments, format);
    g_vsnprintf(label.text, sizeof label.text, format, arguments);
    va_end(arguments);
    return label;
}

/* Only what every driver draws alike. Letters depend on a font, which is the board's business. */
static char
numeral(uint8_t pattern)
{
    static const uint8_t shapes[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D,
                                     0x07, 0x7F, 0x6F, 0x27, 0x40, 0x00};
    static const char characters[] = "01234567897- ";

    for (size_t i = 0; i < G_N_ELEMENTS(shapes); i++) {
        if (shapes[i] == (pattern & 0x7F))
            return characters[i];
    }
    return '\0';
}

SegLabel
seg_pattern_text(uint8_t pattern)
{
    const char character = numeral(pattern);
    char segments[8] = "";
    size_t count = 0;

    if (pattern == 0)
        return seg_label("00 (blank)");
    if (character != '\0')
        return seg_label("%02X \"%c%s\"", pattern, character, pattern & 0x80 ? "." : "");
    for (uint32_t bit = 0; bit < 7; bit++) {
        if ((pattern >> bit) & 1)
            segments[count++] = (char)('a' + bit);
    }
    return seg_label("%02X (%s%s)", pattern, segments, pattern & 0x80 ? "." : "");
}

void
seg_run_say(SegRun *run, bool in_summary, uint32_t first_bit, uint32_t bit_count,
            const char *format, ...)
{
    char text[512];
    va_list arguments;

    va_start(arguments, format);
    g_vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    /* A frame of thousands of commands still gets a summary of one line. */
    if (in_summary && run->summary->len < SUMMARY_MAX)
        g_string_append(g_string_append(run->summary, run->summary->len > 0 ? "; " : ""), text);
    else if (in_summary && !g_str_has_suffix(run->summary->str, "..."))
        g_string_append(run->summary, "; ...");
    if (bit_count > 0) {
        const SegField field = {first_bit, bit_count, g_strdup(text)};
        g_array_append_val(run->fields, field);
    }
}

void
seg_run_say_burst(SegRun *run, uint32_t index, uint32_t count, uint32_t cell)
{
    const bool digit = !run->chip->lcd && cell % (uint32_t)seg_chip_digit_step(run->chip) == 0;

    if (count == 1 && digit)
        SEG_SUMMARY(run, "RAM %02X = %s", cell, seg_pattern_text(seg_run_byte(run, index)).text);
    else if (count == 1)
        SEG_SUMMARY(run, "RAM %02X = %02X", cell, seg_run_byte(run, index));
    else if (count > 1)
        SEG_SUMMARY(run, "write %u bytes to RAM from %02X", count, cell);
}

static void
clear_field(void *field)
{
    g_free(((SegField *)field)->text);
}

SegMeaning *
seg_frame_describe(const SegChip *chip, uint8_t address, const SegFrame *frame,
                   const SegState *before)
{
    SegState state = *before;
    SegMeaning *meaning = g_new(SegMeaning, 1);
    SegRun run = {
        .chip = chip,
        .frame = frame,
        .state = &state,
        .address = address,
        .fields = g_array_sized_new(FALSE, FALSE, sizeof(SegField), frame->count + 1),
        .summary = g_string_new(NULL),
    };

    g_array_set_clear_func(run.fields, clear_field);
    seg_run_frame(&run);
    meaning->fields = run.fields;
    meaning->summary = g_string_free(run.summary, FALSE);
    return meaning;
}

void
seg_meaning_free(SegMeaning *meaning)
{
    if (meaning == NULL)
        return;
    g_array_unref(meaning->fields);
    g_free(meaning->summary);
    g_free(meaning);
}

char *
seg_chip_event_message(const SegChip *chip, const SegEvent *event)
{
    if (event->rule == SEG_RULE_KEY_BITS)
        return g_strdup_printf("key byte %02X has bits set that the %s always sends as 0",
                               event->value, chip->name);
    return chip->family->message != NULL ? chip->family->message(chip, event) : NULL;
}
