/* Bare samples, as `sigrok-cli -O binary` writes them. */
#include <string.h>

#include "src/capture/reader.h"
#include "src/capture/samples.h"

#define BUFFER_SIZE (128 * 1024)
#define BATCH_EDGES 4096
#define META "META samplerate: "
#define META_LINE_MAX 48

typedef struct {
    SegReader reader;
    SegInput *input;
    SegSamples samples;
    bool ended;
    char *damage;
    size_t used;
    size_t length;
    uint8_t buffer[BUFFER_SIZE];
    SegEdge edges[BATCH_EDGES];
} RawReader;

static SegRead
raw_end(RawReader *raw, SegBatch *batch, const GError *problem)
{
    raw->ended = true;
    if (problem != NULL)
        raw->damage = g_strdup(problem->message);
    else if (raw->samples.partial_length > 0)
        raw->damage = g_strdup_printf("the last sample has only %u of its %u bytes: the file is "
                                      "cut short, or --unitsize is wrong",
                                      raw->samples.partial_length, raw->samples.unit);
    else
        return SEG_READ_END;
    batch->gap = SEG_GAP_TRUNCATED;
    batch->gap_text = raw->damage;
    return SEG_READ_BATCH;
}

static SegRead
raw_read(SegReader *reader, SegBatch *batch, GError **error)
{
    RawReader *raw = (RawReader *)reader;

    *batch = (SegBatch){.edges = raw->edges, .until = raw->samples.scan.time};
    if (raw->ended)
        return SEG_READ_END;
    if (raw->used == raw->length) {
        g_autoptr(GError) problem = NULL;
        raw->used = 0;
        const SegInputStatus status =
            seg_input_read(raw->input, raw->buffer, sizeof raw->buffer, &raw->length, &problem);
        if (status == SEG_INPUT_FAILED) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return SEG_READ_FAILED;
        }
        if (status == SEG_INPUT_END || status == SEG_INPUT_DAMAGED)
            return raw_end(raw, batch, problem);
    }
    raw->used += seg_samples_feed(&raw->samples, raw->buffer + raw->used, raw->length - raw->used,
                                  raw->edges, &batch->count, BATCH_EDGES);
    batch->until = raw->samples.scan.time;
    return SEG_READ_BATCH;
}

static void
raw_watch(SegReader *reader, uint64_t channels)
{
    seg_samples_watch(&((RawReader *)reader)->samples, channels);
}

static void
raw_free(SegReader *reader)
{
    seg_reader_clear(reader);
    g_free(((RawReader *)reader)->damage);
    g_free(reader);
}

/* sigrok-cli puts a line of text before the samples when its own input was a VCD or raw file. */
static double
take_meta_line(SegInput *input)
{
    const size_t prefix = strlen(META);
    size_t length = 0;
    const char *head = NULL;
    const char *line_end = NULL;

    do {
        head = (const char *)seg_input_head(input, &length);
        if (memcmp(head, META, MIN(length, prefix)) != 0)
            return 0;
        line_end = memchr(head, '\n', MIN(length, META_LINE_MAX));
    } while (line_end == NULL && length < META_LINE_MAX && seg_input_grow_head(input));
    if (line_end == NULL)
        return 0;

    char line[META_LINE_MAX];
    double hertz = 0;
    seg_input_read(input, line, (size_t)(line_end + 1 - head), &length, NULL);
    line[length - 1] = '\0';
    return seg_parse_rate(line + prefix, &hertz, NULL) ? hertz : 0;
}

/* sigrok-cli prints analog values, as in "A0: -10.0000 V DC", into the same stream. */
static void
check_for_text(SegReader *reader, SegInput *input)
{
    static const char unit[] = " V DC\n";
    size_t length = 0;
    const uint8_t *head = seg_input_head(input, &length);

    if (memmem(head, length, unit, strlen(unit)) != NULL)
        seg_reader_warn(reader, "analog values are mixed in as text, and will be misread as "
                                "samples. Give sigrok-cli only the logic channels, with -C");
}

static SegReader *
raw_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    static const SegReaderOps ops = {raw_read, raw_watch, NULL, raw_free};
    const uint32_t unit = MAX(options->unitsize, 1);

    if (unit > SEG_UNITSIZE_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--unitsize counts the bytes in a sample, from 1 to %d", SEG_UNITSIZE_MAX);
        return NULL;
    }

    RawReader *raw = g_new0(RawReader, 1);
    seg_reader_init(&raw->reader, &ops, "raw");
    seg_reader_count_samples(&raw->reader, take_meta_line(input));
    raw->reader.ordered = true;
    raw->input = input;
    check_for_text(&raw->reader, input);

    g_auto(GStrv) names = g_new0(char *, 8 * unit + 1);
    for (uint32_t bit = 0; bit < 8 * unit; bit++)
        names[bit] = g_strdup_printf("%u", bit);
    uint32_t bits[SEG_CHANNEL_MAX];
    const uint32_t count = seg_reader_choose_channels(&raw->reader, (const char *const *)names,
                                                      8 * unit, options, bits);
    for (uint32_t i = 0; i < count; i++)
        seg_reader_add_channel(&raw->reader, names[bits[i]]);
    seg_samples_init(&raw->samples, unit, bits, count);
    return &raw->reader;
}

/* Only sigrok-cli's line gives bare samples away, and it comes before its text formats too. */
static int
raw_sniff(const uint8_t *head, size_t length)
{
    return length > strlen(META) && memcmp(head, META, strlen(META)) == 0 ? 1 : 0;
}

const SegFormat seg_format_raw = {"raw", raw_sniff, raw_open};
