/* A row for each frame, and for each of sigrok's annotations. */
#include "ui/cli/csv.h"

#include <inttypes.h>

#include "ui/cli/decode/format.h"
#include "ui/cli/decode/page.h"

static void
add_time(GString *out, const SegTimebase *timebase, SegTicks time)
{
    g_string_append_c(out, ',');
    if (timebase->kind != SEG_TIMES_UNKNOWN)
        g_string_append_printf(out, "%" PRId64, seg_ticks_to_ns(timebase, time));
}

static void
add_bytes(GString *out, const SegBus *bus, const SegFrame *frame)
{
    static const char hex[] = "0123456789ABCDEF";

    g_string_append_c(out, ',');
    for (uint32_t i = 0; i < frame->count; i++) {
        const uint8_t value = frame->bytes[i].value;
        const char text[] = {' ', hex[value >> 4], hex[value & 15], '\0'};
        g_string_append(out, text + (i == 0));
    }
    g_string_append_c(out, ',');
    for (uint32_t i = 0; bus->ninth != SEG_NINTH_NONE && i < frame->count; i++)
        g_string_append_c(out, frame->bytes[i].ack == SEG_ACK_LOW ? 'A' : 'N');
    g_string_append_printf(out, ",%u", frame->count * 8 + frame->spare_bits);
}

static void
add_findings(GString *out, const SegListedFrame *listed)
{
    SegSeverity worst = SEG_SEVERITY_NOTE;

    g_string_append_c(out, ',');
    for (size_t i = 0; i < listed->finding_count; i++) {
        const SegEvent *event = &listed->findings[i].first;
        worst = MAX(worst, event->severity);
        g_string_append_printf(out, "%s%s", i > 0 ? " " : "", seg_rule_info(event->rule)->id);
    }
    g_string_append_printf(out, ",%s", listed->finding_count > 0 ? seg_severity_name(worst) : "");
}

static void
add_frame(GString *out, const SegListedFrame *listed)
{
    const SegFrame *frame = listed->report->frame;

    g_string_append_printf(out, "%" PRIu64, listed->number);
    add_time(out, &listed->config->timebase, frame->start);
    add_time(out, &listed->config->timebase, frame->end);
    add_bytes(out, &listed->config->chip->bus, frame);
    seg_csv_append_text(out, listed->meaning->summary, false);
    add_findings(out, listed);
    g_string_append(out, ",\n");
}

static void
add_annotation(GString *out, const SegTimebase *timebase, const SegPdRow *row,
               const SegAnnotation *annotation)
{
    g_autofree char *text = seg_printable(annotation->text);
    g_autofree char *origin = g_strdup_printf("%s %s", row->label, row->id);

    add_time(out, timebase, annotation->start);
    add_time(out, timebase, annotation->end);
    g_string_append(out, ",,,");
    seg_csv_append_text(out, text, false);
    g_string_append(out, ",,");
    seg_csv_append_text(out, origin, false);
    g_string_append_c(out, '\n');
}

const SegListingFormat seg_listing_csv = {
    .header = "frame,start_ns,end_ns,bytes,acks,bits,summary,findings,severity,decoder\n",
    .frame = add_frame,
    .annotation = add_annotation,
    .print = seg_page_print_plain,
};
