#include "ui/cli/cli.h"
#include "ui/cli/output.h"

typedef struct {
    uint64_t edges[SEG_CHANNEL_MAX];
    uint64_t levels;
    bool begun;
    SegTicks from; /* of the window */
    SegTicks start;
    SegTicks end;
    double period_ns;
} Survey;

static void
count_edges(Survey *survey, const SegBatch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        const SegEdge *edge = &batch->edges[i];
        const bool counts =
            survey->begun && (i > 0 || batch->gap == SEG_GAP_NONE) && edge->time >= survey->from;

        for (uint64_t moved = counts ? edge->levels ^ survey->levels : 0; moved != 0;
             moved &= moved - 1)
            survey->edges[__builtin_ctzll(moved)]++;
        if (!survey->begun)
            survey->start = MAX(edge->time, survey->from);
        survey->begun = true;
        survey->levels = edge->levels;
    }
    survey->end = survey->begun ? MAX(batch->until, survey->start) : 0;
    survey->period_ns = batch->period_ns;
}

/* ISO 8601, in UTC. NULL where it is not known. */
static char *
wall_start(const SegSourceInfo *info, const Survey *survey)
{
    const int64_t us =
        info->wall.zero_ns / 1000 + seg_ticks_to_ns(&info->timebase, survey->start) / 1000;
    g_autoptr(GDateTime) second =
        info->wall.known && us >= 0 ? g_date_time_new_from_unix_utc(us / G_USEC_PER_SEC) : NULL;
    g_autofree char *text = second != NULL ? g_date_time_format(second, "%FT%T") : NULL;

    return text != NULL ? g_strdup_printf("%s.%06dZ", text, (int)(us % G_USEC_PER_SEC)) : NULL;
}

static double
duration(const Survey *survey, const SegTimebase *timebase)
{
    return (double)((uint64_t)survey->end - (uint64_t)survey->start) * seg_tick_ns(timebase);
}

static json_t *
json_rate(double hertz)
{
    if (hertz <= 0)
        return json_null();
    return hertz == (double)(json_int_t)hertz ? json_integer((json_int_t)hertz) : json_real(hertz);
}

static void
print_json(const SegSourceInfo *info, const Survey *survey)
{
    const SegTimebase *timebase = &info->timebase;
    const bool timed = timebase->kind != SEG_TIMES_UNKNOWN;
    json_t *channels = json_array();

    for (uint32_t i = 0; i < info->channel_count; i++) {
        const SegChannel *channel = &info->channels[i];
        json_t *entry = json_pack("{so sI}", "name", seg_json_text(channel->name), "edges",
                                  (json_int_t)survey->edges[i]);
        if (channel->analog) {
            json_object_set_new(entry, "threshold", json_real(channel->threshold));
            json_object_set_new(entry, "rise_ns",
                                channel->rise.ns > 0 ? seg_json_ns(channel->rise.ns) : json_null());
            json_object_set_new(entry, "fall_ns",
                                channel->fall.ns > 0 ? seg_json_ns(channel->fall.ns) : json_null());
        }
        json_array_append_new(channels, entry);
    }

    g_autofree char *wall = wall_start(info, survey);
    json_t *cut = info->cut.known ? json_pack("{so sI}", "source", seg_json_text(info->cut.source),
                                              "start_ns", (json_int_t)info->cut.at_ns)
                                  : json_null();
    seg_print_json(json_pack("{ss so so so so so sb so so so}", "format", info->format, "dialect",
                             seg_json_text(info->dialect), "samplerate",
                             json_rate(info->samplerate), "start_ns",
                             seg_json_time(timebase, survey->start), "duration_ns",
                             timed ? seg_json_ns(duration(survey, timebase)) : json_null(),
                             "period_ns", timed ? json_real(survey->period_ns) : json_null(),
                             "period_estimated", timebase->kind == SEG_TIMES_ESTIMATED, "wall_time",
                             seg_json_text(wall), "cut_from", cut, "channels", channels));
}

static void
print_rate(const SegSourceInfo *info, const Survey *survey)
{
    const SegTimesKind kind = info->timebase.kind;

    seg_print("Sample rate  ");
    if (info->samplerate > 0)
        seg_print("%s\n", seg_label_rate(info->samplerate).text);
    else if (info->untimed)
        seg_print("none: it lists frames, with no times");
    else if (kind == SEG_TIMES_UNKNOWN)
        seg_print("not stated; give it with --samplerate\n");
    else if (kind == SEG_TIMES_EXACT || survey->period_ns <= 0)
        seg_print("none: the times are taken as exact\n");
    else
        seg_print("not stated; the times %s %s%s\n",
                  kind == SEG_TIMES_ESTIMATED ? "fit a period of" : "are good to",
                  seg_label_duration(survey->period_ns).text,
                  kind == SEG_TIMES_ESTIMATED ? " (an estimate)" : "");
}

static void
print_channel(const SegChannel *channel, uint64_t edges, bool level)
{
    g_autofree char *name = seg_printable(channel->name);

    seg_print_cell(SEG_STYLE_PLAIN, -16, name);
    seg_print(" %12" G_GUINT64_FORMAT, edges);
    if (edges == 0)
        seg_print("  always %s", level ? "high" : "low");
    if (channel->analog)
        seg_print("  analog, threshold %.3g V", channel->threshold);
    if (channel->rise.ns > 0)
        seg_print(", rise %s", seg_label_duration(channel->rise.ns).text);
    if (channel->fall.ns > 0)
        seg_print(", fall %s", seg_label_duration(channel->fall.ns).text);
    seg_print("\n");
}

static void
print_origin(const SegSourceInfo *info, const Survey *survey)
{
    g_autofree char *wall = wall_start(info, survey);
    g_autofree char *source = seg_printable(info->cut.source != NULL ? info->cut.source : "a pipe");

    if (wall != NULL)
        seg_print("\nTaken        %s", wall);
    if (info->cut.known)
        seg_print("\nCut from     %s, at %s", source, seg_label_time(info->cut.at_ns).text);
}

static void
print_text(const SegSourceInfo *info, const Survey *survey)
{
    g_autofree char *dialect = seg_printable(info->dialect != NULL ? info->dialect : "");

    seg_print(*dialect != '\0' ? "Format       %s (%s)\n" : "Format       %s%s\n", info->format,
              dialect);
    print_rate(info, survey);
    if (info->untimed) {
        seg_print("\nRead as      %s\n", info->chip != NULL ? info->chip->name : "bare bytes");
        return;
    }
    if (info->timebase.kind == SEG_TIMES_UNKNOWN)
        seg_print("Duration     %.0f samples", duration(survey, &info->timebase));
    else
        seg_print("Duration     %s",
                  seg_label_time((int64_t)MIN(duration(survey, &info->timebase) + 0.5, 9e18)).text);
    if (survey->start != 0)
        seg_print(", from %s", seg_moment(&info->timebase, survey->start).text);
    print_origin(info, survey);
    seg_print_styled(SEG_STYLE_BOLD, "\n\n #  %-16s %12s\n", "Channel", "Edges");
    for (uint32_t i = 0; i < info->channel_count; i++) {
        seg_print("%2u  ", i);
        print_channel(&info->channels[i], survey->edges[i], (survey->levels >> i) & 1);
    }
}

static SegExit
run(const SegArgs *args, GError **error)
{
    SegSession *session = seg_cli_open(args, seg_args_operand(args, 0), error);
    SegBatch batch;
    SegRead status = SEG_READ_FAILED;

    if (session == NULL)
        return SEG_EXIT_FAILED;

    const SegTimeWindow *window = seg_source_window(seg_session_source(session));
    const SegTimebase *timebase = &seg_session_info(session)->timebase;
    Survey survey = {.from =
                         window->has_from ? seg_ns_to_ticks(timebase, window->from_ns) : INT64_MIN};
    while ((status = seg_session_read(session, &batch, error)) == SEG_READ_BATCH)
        count_edges(&survey, &batch);
    if (status == SEG_READ_FAILED)
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "json"))
        print_json(seg_session_info(session), &survey);
    else
        print_text(seg_session_info(session), &survey);
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_info = {
    .name = "info",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Format, sample rate, duration and channels",
    .description =
        "Reads the whole source and prints its format, sample rate and duration, and how "
        "many edges each channel has.",
    .examples = "segscope info capture.sr\n"
                "segscope info samples.bin --format raw --samplerate 24MHz",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .run = run,
};
