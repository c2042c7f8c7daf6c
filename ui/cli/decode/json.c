/*
 * A long capture has millions of numbers, and a jansson tree for each frame would cost more than
 * the decoding. So the lines are written directly, and jansson only escapes text that needs it.
 */
#include <string.h>

#include "ui/cli/decode/format.h"
#include "ui/cli/decode/page.h"

#define ADD(out, literal) add(out, "" literal, sizeof(literal) - 1)

/* g_string_append_len() is inline only from GLib 2.76 on. */
static inline void
add(GString *out, const char *text, size_t size)
{
    if (out->len + size >= out->allocated_len) {
        g_string_append_len(out, text, (gssize)size);
        return;
    }
    memcpy(out->str + out->len, text, size);
    out->len += size;
    out->str[out->len] = '\0';
}

static void
add_number(GString *out, int64_t value)
{
    char digits[24];
    char *first = digits + sizeof digits;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;

    do {
        *--first = (char)('0' + rest % 10);
        rest /= 10;
    } while (rest != 0);
    if (value < 0)
        *--first = '-';
    add(out, first, (size_t)(digits + sizeof digits - first));
}

static int
add_dump(const char *part, size_t size, void *out)
{
    add(out, part, size);
    return 0;
}

static void
add_string(GString *out, const char *text)
{
    size_t ascii = 0;

    while (text[ascii] >= ' ' && text[ascii] <= '~' && text[ascii] != '\\')
        ascii++;
    if (text[ascii] != '\0') {
        g_autoptr(json_t) value = seg_json_text(text);
        json_dump_callback(value, add_dump, out, JSON_ENCODE_ANY | JSON_ENSURE_ASCII);
        return;
    }
    g_string_append_c(out, '"');
    for (const char *quote = NULL; (quote = strchr(text, '"')) != NULL; text = quote + 1) {
        add(out, text, (size_t)(quote - text));
        ADD(out, "\\\"");
    }
    add(out, text, strlen(text));
    g_string_append_c(out, '"');
}

static void
add_time(GString *out, const SegTimebase *timebase, SegTicks time)
{
    if (timebase->kind == SEG_TIMES_UNKNOWN)
        ADD(out, "null");
    else
        add_number(out, seg_ticks_to_ns(timebase, time));
}

static void
open_line(GString *out, const SegTimebase *timebase, SegTicks start, SegTicks end)
{
    ADD(out, "{\"start_ns\":");
    add_time(out, timebase, start);
    ADD(out, ",\"end_ns\":");
    add_time(out, timebase, end);
    if (timebase->kind == SEG_TIMES_UNKNOWN) {
        ADD(out, ",\"start_sample\":");
        add_number(out, start);
        ADD(out, ",\"end_sample\":");
        add_number(out, end);
    }
}

/* Each item of a list is written with a comma after it. */
static void
close_list(GString *out)
{
    if (out->str[out->len - 1] == ',')
        g_string_truncate(out, out->len - 1);
    g_string_append_c(out, ']');
}

static void
add_bytes(GString *out, const SegBus *bus, const SegFrame *frame)
{
    ADD(out, ",\"bytes\":[");
    for (uint32_t i = 0; i < frame->count; i++) {
        add_number(out, frame->bytes[i].value);
        g_string_append_c(out, ',');
    }
    close_list(out);
    ADD(out, ",\"acks\":[");
    for (uint32_t i = 0; bus->ninth != SEG_NINTH_NONE && i < frame->count; i++) {
        if (frame->bytes[i].ack == SEG_ACK_LOW)
            ADD(out, "true,");
        else
            ADD(out, "false,");
    }
    close_list(out);
    ADD(out, ",\"bits\":");
    add_number(out, (int64_t)frame->count * 8 + frame->spare_bits);
    if (frame->spare_bits > 0) {
        ADD(out, ",\"spare_bits\":\"");
        for (int bit = frame->spare_bits - 1; bit >= 0; bit--)
            g_string_append_c(out, (frame->spare_value >> bit) & 1 ? '1' : '0');
        g_string_append_c(out, '"');
    }
}

static void
add_fields(GString *out, const GArray *fields)
{
    ADD(out, ",\"fields\":[");
    for (uint32_t i = 0; i < fields->len; i++) {
        const SegField *field = &g_array_index(fields, SegField, i);
        ADD(out, "{\"first_bit\":");
        add_number(out, field->first_bit);
        ADD(out, ",\"bits\":");
        add_number(out, field->bit_count);
        ADD(out, ",\"text\":");
        add_string(out, field->text);
        ADD(out, "},");
    }
    close_list(out);
}

static void
add_findings(GString *out, const SegListedFrame *listed)
{
    ADD(out, ",\"findings\":[");
    for (size_t i = 0; i < listed->finding_count; i++) {
        const SegEvent *event = &listed->findings[i].first;
        g_autofree char *message = seg_event_message(listed->config, event);
        ADD(out, "{\"rule\":");
        add_string(out, seg_rule_info(event->rule)->id);
        ADD(out, ",\"severity\":");
        add_string(out, seg_severity_name(event->severity));
        ADD(out, ",\"count\":");
        add_number(out, (int64_t)listed->findings[i].count);
        ADD(out, ",\"first_ns\":");
        add_time(out, &listed->config->timebase, event->start);
        ADD(out, ",\"message\":");
        add_string(out, message);
        ADD(out, "},");
    }
    close_list(out);
}

static void
add_frame(GString *out, const SegListedFrame *listed)
{
    const SegFrame *frame = listed->report->frame;

    open_line(out, &listed->config->timebase, frame->start, frame->end);
    add_bytes(out, &listed->config->chip->bus, frame);
    ADD(out, ",\"summary\":");
    add_string(out, listed->meaning->summary);
    add_fields(out, listed->meaning->fields);
    add_findings(out, listed);
    ADD(out, "}\n");
}

static void
add_annotation(GString *out, const SegTimebase *timebase, const SegPdRow *row,
               const SegAnnotation *annotation)
{
    open_line(out, timebase, annotation->start, annotation->end);
    ADD(out, ",\"decoder\":");
    add_string(out, row->decoder);
    ADD(out, ",\"instance\":");
    add_string(out, row->instance);
    ADD(out, ",\"row\":");
    add_string(out, row->id);
    ADD(out, ",\"class\":");
    add_string(out, annotation->kind);
    ADD(out, ",\"text\":");
    add_string(out, annotation->text);
    ADD(out, "}\n");
}

const SegListingFormat seg_listing_json = {
    .frame = add_frame,
    .annotation = add_annotation,
    .print = seg_page_print_plain,
};
