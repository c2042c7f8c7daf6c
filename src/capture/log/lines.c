#include "src/capture/log/lines.h"

#include <string.h>

/* Every step lasts as long, and long enough not to look like a glitch. */
#define STEP_TICKS 10
#define FRAME_BYTES_MAX 2048

void
seg_log_lines_init(SegLogLines *lines, const SegLogStyle *style)
{
    *lines = (SegLogLines){
        .style = *style,
        .script = style->is_script ? seg_script_parser_new(style->chip) : NULL,
        .bytes = g_byte_array_new(),
        .steps = g_array_new(FALSE, FALSE, sizeof(SegPinStep)),
    };
    seg_pace_init(&lines->pace, style->chip, 0, NULL);
    for (SegRole line = 0; line < seg_line_count(style->chip); line++)
        lines->levels |= (uint64_t)seg_idle_level(style->chip, line) << line;
}

void
seg_log_lines_clear(SegLogLines *lines)
{
    g_clear_pointer(&lines->script, seg_script_parser_free);
    g_clear_pointer(&lines->bytes, g_byte_array_unref);
    g_clear_pointer(&lines->steps, g_array_unref);
}

static SegHexLine
parse_hex(SegLogLines *lines, const char *line, SegTransfer *transfer, GError **error)
{
    size_t place = 0;
    const SegHexLine kind =
        seg_hex_parse_line(line, lines->style.frame_labels, lines->bytes, &place);
    const char *stray = line + place;
    uint8_t *bytes = lines->bytes->data;

    if (kind == SEG_HEX_BROKEN) {
        g_autofree char *word = g_strndup(stray, MIN(strcspn(stray, " \t,"), 24));
        g_autofree char *printable = seg_printable(word);
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "\"%s\" is no hex byte. Mend it, or put # before a comment", printable);
    }
    if (kind != SEG_HEX_BYTES)
        return kind;
    if (lines->style.short_address)
        bytes[0] = (uint8_t)(bytes[0] << 1);

    const uint32_t sent = seg_chip_reads_after(lines->style.chip, bytes[0]) ? 1 : lines->bytes->len;
    *transfer = (SegTransfer){.bytes = bytes,
                              .bits = 8 * sent,
                              .reply = bytes + sent,
                              .reply_bytes = lines->bytes->len - sent};
    return kind;
}

static SegHexLine
parse_script(SegLogLines *lines, char *line, SegTransfer *transfer, GError **error)
{
    SegScriptAction action;

    if (!seg_script_parse_line(lines->script, line, &action, error))
        return SEG_HEX_BROKEN;
    *transfer = action.transfer;
    return action.sends ? SEG_HEX_BYTES : SEG_HEX_BLANK;
}

static void
add_edge(GArray *edges, SegTicks time, uint64_t levels)
{
    g_array_append_vals(edges, &(SegEdge){time, levels}, 1);
}

SegHexLine
seg_log_lines_play(SegLogLines *lines, char *line, uint64_t number, GArray *edges, GError **error)
{
    SegTransfer transfer = {0};
    const SegHexLine kind = lines->script != NULL ? parse_script(lines, line, &transfer, error)
                                                  : parse_hex(lines, line, &transfer, error);
    SegTicks time = (SegTicks)number * SEG_LOG_LINE_TICKS;

    if (kind != SEG_HEX_BYTES)
        return kind;
    if (transfer.bits / 8 + transfer.reply_bytes > FRAME_BYTES_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the frame is longer than the limit of %d bytes. Give each frame a line",
                    FRAME_BYTES_MAX);
        return SEG_HEX_BROKEN;
    }
    g_array_set_size(lines->steps, 0);
    seg_encode_transfer(&lines->pace, &transfer, lines->steps);
    add_edge(edges, time, lines->levels);
    for (guint i = 0; i < lines->steps->len; i++) {
        const SegPinStep *step = &g_array_index(lines->steps, SegPinStep, i);
        const uint64_t mask = UINT64_C(1) << step->line;
        lines->levels = step->level ? lines->levels | mask : lines->levels & ~mask;
        if (step->hold > 0 || i + 1 == lines->steps->len)
            add_edge(edges, time += STEP_TICKS, lines->levels);
    }
    add_edge(edges, (SegTicks)(number + 1) * SEG_LOG_LINE_TICKS - 1, lines->levels);
    return kind;
}
