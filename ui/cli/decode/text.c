/*
 *     7  12.310125 ms  digit 2 = "2."
 *                  6A  digit 2
 *                  DB  segments A B D E G DP
 *               error  clock low 42 ns, needs 100 ns (timing.clk-low, 9 times)
 */
#include "ui/cli/decode/format.h"
#include "ui/cli/decode/page.h"

#define NUMBER_WIDTH 5
#define TIME_WIDTH 15
#define LEFT_WIDTH (NUMBER_WIDTH + 1 + TIME_WIDTH)
#define GUTTER "  "
#define TEXT_WIDTH_MIN 24

static uint32_t
text_width(void)
{
    static uint32_t width;

    if (width == 0)
        width = MAX(seg_output_width(), LEFT_WIDTH + 2 + TEXT_WIDTH_MIN) - LEFT_WIDTH - 2;
    return width;
}

static void
end_line(GString *out, SegStyle style, const char **text)
{
    if (**text != '\0') {
        g_string_append(out, GUTTER);
        seg_page_add_part(out, style, text_width(), text);
    }
    g_string_append_c(out, '\n');
}

/* Two columns, each of which wraps. */
static void
add_lines(GString *out, SegStyle left_style, const char *left, SegStyle style, const char *text)
{
    g_autoptr(GString) part = g_string_new(NULL);

    while (*left != '\0' || *text != '\0') {
        g_string_truncate(part, 0);
        seg_page_add_part(part, SEG_STYLE_PLAIN, LEFT_WIDTH - 1, &left);
        seg_page_add_cell(out, left_style, LEFT_WIDTH, part->str);
        end_line(out, style, &text);
    }
}

static void
add_head(GString *out, const char *number, SegLabel time, SegStyle style, const char *text)
{
    seg_page_add_cell(out, SEG_STYLE_DIM, NUMBER_WIDTH, number);
    g_string_append_c(out, ' ');
    seg_page_add_cell(out, SEG_STYLE_PLAIN, TIME_WIDTH, time.text);
    end_line(out, style, &text);
    add_lines(out, SEG_STYLE_PLAIN, "", style, text);
}

static char *
finding_text(const SegDecoderConfig *config, const SegRepeat *finding)
{
    g_autofree char *message = seg_event_message(config, &finding->first);
    const char *id = seg_rule_info(finding->first.rule)->id;

    if (finding->count == 1)
        return g_strdup_printf("%s (%s)", message, id);
    return g_strdup_printf("%s (%s, %" G_GUINT64_FORMAT " times)", message, id, finding->count);
}

static void
add_lone_finding(GString *out, const SegDecoderConfig *config, const SegRepeat *finding)
{
    const SegSeverity severity = finding->first.severity;
    g_autofree char *text = finding_text(config, finding);
    g_autofree char *line = g_strconcat(seg_severity_name(severity), ": ", text, NULL);

    add_head(out, "", seg_moment(&config->timebase, finding->first.start),
             seg_severity_style(severity), line);
}

/* In the order of the wire. */
static bool
bit_at(const SegBus *bus, const SegFrame *frame, uint32_t index)
{
    const uint32_t within = index % 8;

    if (index / 8 == frame->count)
        return (frame->spare_value >> (frame->spare_bits - 1 - within)) & 1;
    return (frame->bytes[index / 8].value >> (bus->lsb_first ? within : 7 - within)) & 1;
}

/* A read ends with a high ninth bit, and some chips never answer. */
static bool
lacks_ack(const SegBus *bus, const SegByte *byte)
{
    return byte->ack == SEG_ACK_HIGH && !byte->from_chip && bus->ninth != SEG_NINTH_HIGH;
}

/* Whole bytes in hex, and anything else as bits. */
static char *
raw_text(const SegBus *bus, const SegFrame *frame, uint32_t first, uint32_t end)
{
    const bool whole = first % 8 == 0 && end % 8 == 0;
    GString *text = g_string_new(whole || first == end ? "" : "0b");

    for (uint32_t i = first / 8; whole && i < end / 8; i++) {
        static const char hex[] = "0123456789ABCDEF";
        if (text->len > 0)
            g_string_append_c(text, ' ');
        g_string_append_c(text, hex[frame->bytes[i].value >> 4]);
        g_string_append_c(text, hex[frame->bytes[i].value & 15]);
        if (lacks_ack(bus, &frame->bytes[i]))
            g_string_append(text, " nak");
    }
    for (uint32_t i = first; !whole && i < end; i++)
        g_string_append_c(text, bit_at(bus, frame, i) ? '1' : '0');
    return g_string_free(text, FALSE);
}

static void
add_field(GString *out, const SegListedFrame *listed, uint32_t first, uint32_t end,
          const char *text)
{
    g_autofree char *raw = raw_text(&listed->config->chip->bus, listed->report->frame, first, end);

    add_lines(out, SEG_STYLE_PLAIN, raw, SEG_STYLE_DIM, text);
}

/* Bits that no field explains are shown all the same. */
static void
add_unexplained(GString *out, const SegListedFrame *listed, uint32_t first, uint32_t end)
{
    const uint32_t whole_end = first % 8 == 0 ? end / 8 * 8 : first;

    if (first < whole_end)
        add_field(out, listed, first, whole_end, "");
    if (MAX(first, whole_end) < end)
        add_field(out, listed, MAX(first, whole_end), end, "");
}

static void
add_fields(GString *out, const SegListedFrame *listed)
{
    const SegFrame *frame = listed->report->frame;
    const uint32_t bits = frame->count * 8 + frame->spare_bits;
    uint32_t shown = 0;

    for (uint32_t i = 0; i < listed->meaning->fields->len; i++) {
        const SegField *field = &g_array_index(listed->meaning->fields, SegField, i);
        const uint32_t first = MIN(field->first_bit, bits);
        const uint32_t end = MIN(first + field->bit_count, bits);
        add_unexplained(out, listed, shown, first);
        add_field(out, listed, first, end, field->text);
        shown = MAX(shown, end);
    }
    add_unexplained(out, listed, shown, bits);
}

static void
add_frame(GString *out, const SegListedFrame *listed)
{
    const bool foreign = (listed->report->effect.did & SEG_DID_FOREIGN) != 0;
    SegLabel number;

    g_snprintf(number.text, sizeof number.text, "%" G_GUINT64_FORMAT, listed->number);
    add_head(out, number.text, seg_moment(&listed->config->timebase, listed->report->frame->start),
             foreign ? SEG_STYLE_DIM : SEG_STYLE_BOLD, listed->meaning->summary);
    add_fields(out, listed);
    for (size_t i = 0; i < listed->finding_count; i++) {
        const SegSeverity severity = listed->findings[i].first.severity;
        g_autofree char *text = finding_text(listed->config, &listed->findings[i]);
        add_lines(out, seg_severity_style(severity), seg_severity_name(severity),
                  seg_severity_style(severity), text);
    }
}

static void
add_annotation(GString *out, const SegTimebase *timebase, const SegPdRow *row,
               const SegAnnotation *annotation)
{
    g_autofree char *text = seg_printable(annotation->text);
    g_autofree char *line = g_strdup_printf("%s %s: %s", row->label, row->id, text);

    add_head(out, "", seg_moment(timebase, annotation->start), SEG_STYLE_PLAIN, line);
}

const SegListingFormat seg_listing_text = {
    .frame = add_frame,
    .finding = add_lone_finding,
    .annotation = add_annotation,
    .print = seg_page_print,
};
