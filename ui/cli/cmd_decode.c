#include <inttypes.h>

#include "src/analysis/history/monitor.h"
#include "ui/cli/cli.h"
#include "ui/cli/decode/guests.h"
#include "ui/cli/defect.h"

static void
explain_gaps(const SegListing *listing, const SegListingFilter *filter)
{
    const SegFrameCounts frames = seg_listing_counts(listing);
    const SegRule unlisted = seg_listing_unlisted_fault(listing);

    if (frames.inside == 0 && (filter->from != INT64_MIN || filter->until != INT64_MAX))
        seg_message(
            "no whole frame lies in that stretch. \"segscope info\" shows the capture's times");
    else if (frames.all == 0)
        seg_message("there are no frames on these pins. \"segscope info\" shows which channels "
                    "move, and \"segscope why\" what may be wrong");
    else if (frames.listed == 0)
        seg_message("--only leaves none of the %" PRIu64 " frame%s", frames.inside,
                    frames.inside == 1 ? "" : "s");
    if ((filter->only & SEG_ONLY_FAULTS) && unlisted != SEG_RULE_COUNT)
        seg_message("%s belongs to no frame, and is not listed. \"segscope check\" shows it",
                    seg_rule_info(unlisted)->id);
}

typedef struct {
    SegSession *session;
    const SegListingFormat *format;
    SegListingFilter filter;
    SegListing *listing;
} Job;

/* What shows only over time costs more to find, so it is looked for when faults are asked for. */
static bool
decode(const Job *job, const SegSink *sink, GError **error)
{
    if (job->filter.only & SEG_ONLY_FAULTS) {
        g_autoptr(SegMonitor) monitor =
            seg_monitor_session(job->session, &(SegMonitorOptions){.sink = *sink}, error);
        return monitor != NULL;
    }

    g_autoptr(SegDecoder) decoder = seg_session_decode(job->session, sink, error);
    return decoder != NULL;
}

static bool
list_frames(const Job *job, GError **error)
{
    const SegSink sink = seg_listing_sink(job->listing, seg_session_config(job->session));

    if (job->format == &seg_listing_text)
        seg_print_heading(job->session);
    else
        seg_cli_mention_defect(job->session);

    const bool read = decode(job, &sink, error);
    seg_listing_end_frames(job->listing);
    if (read)
        explain_gaps(job->listing, &job->filter);
    return read;
}

static bool
read_for_guests(SegSession *session, const SegGuests *guests, GError **error)
{
    SegBatch batch;
    SegRead result = SEG_READ_BATCH;

    while (result == SEG_READ_BATCH && seg_guests_running(guests))
        result = seg_session_read(session, &batch, error);
    return result != SEG_READ_FAILED;
}

/* sigrok's decoders need no display chip. */
static bool
list_any_frames(const Job *job, const SegGuests *guests, GError **error)
{
    g_autoptr(GError) failure = NULL;

    if (seg_session_identify(job->session, &failure))
        return list_frames(job, error);
    if (!g_error_matches(failure, SEG_ERROR, SEG_ERROR_NO_CHIP)) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return false;
    }
    if (job->format == &seg_listing_text)
        seg_print_styled(SEG_STYLE_DIM, "No display chip found: these are sigrok's annotations.\n");
    return read_for_guests(job->session, guests, error);
}

static bool
list_with_guests(const Job *job, const char *const *stacks, GError **error)
{
    SegGuests *guests = seg_guests_new(job->session, stacks, job->listing);
    const bool read = seg_guests_start(guests, error) && list_any_frames(job, guests, error);

    seg_guests_finish(guests);
    /* What was decoded before a failure is still worth seeing. */
    return seg_listing_release(job->listing, INT64_MAX, read ? error : NULL) && read &&
           seg_guests_report(guests, error);
}

static bool
read_only(const SegArgs *args, uint32_t *only, GError **error)
{
    static const char *const names[] = {"faults", "changes", "display", NULL}; /* as in SegOnly */
    g_autofree char *joined = g_strjoinv(",", (char **)seg_args_values(args, "only"));
    g_auto(GStrv) words = g_strsplit(joined, ",", -1);

    for (char **word = words; *word != NULL; word++) {
        uint32_t index = 0;
        while (names[index] != NULL && g_ascii_strcasecmp(names[index], *word) != 0)
            index++;
        if (names[index] == NULL) {
            seg_set_unknown_error(error, "kind of frame", *word, names,
                                  "--only takes faults, changes or display");
            return false;
        }
        *only |= 1U << index;
    }
    return true;
}

static bool
read_format(const SegArgs *args, Job *job, GError **error)
{
    job->format = seg_args_has(args, "json")  ? &seg_listing_json
                  : seg_args_has(args, "csv") ? &seg_listing_csv
                                              : &seg_listing_text;
    if (!seg_args_has(args, "json") || !seg_args_has(args, "csv"))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "--csv and --json are two formats. Give one of them");
    return false;
}

static bool
open_source(const SegArgs *args, Job *job, GError **error)
{
    SegRequest request;

    if (!seg_cli_request(args, seg_args_operand(args, 0), &request, error))
        return false;
    job->session = seg_cli_open(args, request.source, error);
    if (job->session == NULL)
        return false;

    const SegTimebase *timebase = &seg_session_info(job->session)->timebase;
    const SegTimeWindow *window = &request.options.window;
    job->filter.from = window->has_from ? seg_ns_to_ticks(timebase, window->from_ns) : INT64_MIN;
    job->filter.until = window->has_until ? seg_ns_to_ticks(timebase, window->until_ns) : INT64_MAX;
    return true;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const bool hosting = seg_args_has(args, "pd");
    Job job = {0};

    if (!read_format(args, &job, error) || !read_only(args, &job.filter.only, error) ||
        !open_source(args, &job, error) || (!hosting && !seg_session_identify(job.session, error)))
        return SEG_EXIT_FAILED;

    g_autoptr(SegListing) listing = seg_listing_new(job.format, &job.filter, hosting);
    job.listing = listing;
    if (job.format->header != NULL)
        seg_print("%s", job.format->header);

    const bool done = hosting ? list_with_guests(&job, seg_args_values(args, "pd"), error)
                              : list_frames(&job, error);
    return done ? SEG_EXIT_DONE : SEG_EXIT_FAILED;
}

const SegCommand seg_command_decode = {
    .name = "decode",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "List the frames, with what each one means",
    .description =
        "Lists each frame with its time and meaning, then its bytes field by field, then the "
        "findings that it raised. Bytes are in hex as the chip reads them, and \"nak\" follows one "
        "that was not acknowledged. Loose bits start with 0b and are in the order they were sent."
        "\n\n"
        "--pd runs sigrok's protocol decoders on the same capture and lists their annotations "
        "between the frames, in time order. It needs no display chip. \"segscope decoders\" lists "
        "the decoders.",
    .examples = "segscope decode capture.sr\n"
                "segscope decode capture.sr --json\n"
                "segscope decode capture.sr --only faults --from 2s --until 3s\n"
                "segscope decode capture.sr --pd uart:rx=D3:baudrate=9600\n"
                "segscope decode capture.sr --pd i2c:scl=D4:sda=D5,ds1307",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"only", "faults|changes|display",
             "List only the frames with a warning or error, that change the chip's state, or that "
             "are the display's own; repeatable"},
            {"csv", NULL, "A row for each frame, as CSV"},
            {"pd", "STACK", "Also run sigrok decoders, written as for sigrok-cli -P; repeatable"},
            {NULL},
        },
    .run = run,
};
