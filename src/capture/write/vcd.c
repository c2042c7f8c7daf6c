#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "config.h"
#include "decoders/units.h"
#include "src/capture/write/sheet.h"

#define FIRST_IDENTIFIER '!'
#define BUFFER_SIZE 65536
#define RECORD_MAX 512 /* a timestamp, a keyword, and a value for every channel */
#define TIMESTAMP_SIZE 24
#define LOW_STEPS 10000

typedef struct {
    SegOutFile *file;
    FILE *stream;
    uint32_t channel_count;
    bool started;
    bool in_hole;
    int64_t step;
    int64_t first_step;
    uint64_t levels;

    /* Most timestamps differ from the last in their last four digits only. */
    int64_t base;              /* a multiple of LOW_STEPS */
    char stem[TIMESTAMP_SIZE]; /* '#', and the digits before those four */
    size_t stem_length;
    char low_digits[LOW_STEPS][4];
    char buffer[BUFFER_SIZE + RECORD_MAX];
} VcdSheet;

/* A name must be one word, and must not look like a keyword. */
static char *
word_for(const char *name)
{
    char *word = g_strdelimit(seg_printable(name[0] != '\0' ? name : "_"), " ", '_');

    if (word[0] == '$')
        word[0] = '_';
    return word;
}

static void
write_rate(FILE *stream, const SegLayout *layout)
{
    const double hertz = layout->period_ns > 0 ? 1e9 / layout->period_ns : layout->samplerate;
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    /* These are sigrok's words, and the only place for a rate that other readers know. */
    if (hertz >= 1)
        fprintf(stream, "$comment\n  Acquisition with %u/%u channels at %s Hz\n$end\n",
                layout->channel_count, layout->channel_count,
                g_ascii_formatd(number, sizeof number, "%.13g", hertz));
}

static void *
vcd_open(SegOutFile *file, const SegLayout *layout)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    static const int sizes[] = {1, 10, 100};
    const long decade = CLAMP(lround(log10(layout->step_ns)) + 6, 0, 17);
    VcdSheet *vcd = g_new0(VcdSheet, 1);
    FILE *stream = seg_outfile_stream(file);

    for (uint32_t number = 0; number < LOW_STEPS; number++) {
        for (uint32_t place = 4, rest = number; place-- > 0; rest /= 10)
            vcd->low_digits[number][place] = (char)('0' + rest % 10);
    }
    vcd->file = file;
    vcd->stream = stream;
    vcd->channel_count = layout->channel_count;
    fprintf(stream, "$version segscope %s $end\n", SEG_VERSION);
    write_rate(stream, layout);
    if (layout->provenance != NULL)
        fprintf(stream, "$comment segscope %s $end\n", layout->provenance);
    fprintf(stream, "$timescale %d %s $end\n", sizes[decade % 3], units[decade / 3]);
    if (layout->origin != 0)
        fprintf(stream, "$timezero %" PRId64 " $end\n", layout->origin);
    fputs("$scope module segscope $end\n", stream);
    for (uint32_t i = 0; i < layout->channel_count; i++) {
        g_autofree char *word = word_for(layout->names[i]);
        fprintf(stream, "$var wire 1 %c %s $end\n", (char)(FIRST_IDENTIFIER + i), word);
    }
    fputs("$upscope $end\n$enddefinitions $end\n", stream);
    return vcd;
}

static void
set_stem(VcdSheet *vcd, int64_t step)
{
    char *start = vcd->stem + sizeof vcd->stem;

    vcd->base = step - step % LOW_STEPS;
    for (step /= LOW_STEPS; step > 0; step /= 10)
        *--start = (char)('0' + step % 10);
    *--start = '#';
    vcd->stem_length = (size_t)(vcd->stem + sizeof vcd->stem - start);
    memmove(vcd->stem, start, vcd->stem_length);
}

static inline char *
put_time(VcdSheet *vcd, char *out, int64_t step)
{
    if (G_UNLIKELY(!vcd->started))
        vcd->first_step = step;
    else if (step <= vcd->step)
        return out;
    vcd->started = true;
    vcd->step = step;
    if (G_UNLIKELY(step < LOW_STEPS))
        return out + g_snprintf(out, TIMESTAMP_SIZE, "#%" PRId64 "\n", step);
    if (G_UNLIKELY(step - vcd->base >= LOW_STEPS))
        set_stem(vcd, step);
    memcpy(out, vcd->stem, sizeof vcd->stem);
    out += vcd->stem_length;
    memcpy(out, vcd->low_digits[step - vcd->base], 4);
    out[4] = '\n';
    return out + 5;
}

static inline char *
put_value(char *out, uint32_t channel, char value)
{
    out[0] = value;
    out[1] = (char)(FIRST_IDENTIFIER + channel);
    out[2] = '\n';
    return out + 3;
}

static char *
flush(VcdSheet *vcd, const char *end)
{
    seg_outfile_write(vcd->file, vcd->buffer, (size_t)(end - vcd->buffer));
    return vcd->buffer;
}

static inline char *
put_edge(VcdSheet *vcd, char *out, SegEdge edge, uint64_t changed)
{
    if (changed == 0)
        return out;
    for (out = put_time(vcd, out, edge.time); changed != 0; changed &= changed - 1) {
        const uint32_t channel = (uint32_t)__builtin_ctzll(changed);
        out = put_value(out, channel, (char)('0' + (edge.levels >> channel & 1)));
    }
    return out;
}

static bool
vcd_edges(void *sheet, const SegEdge *edges, size_t count, GError **error)
{
    VcdSheet *vcd = sheet;
    const uint64_t all = UINT64_MAX >> (64 - vcd->channel_count);
    const bool fresh = !vcd->started || vcd->in_hole;
    char *out = vcd->buffer;

    if (vcd->in_hole)
        out = g_stpcpy(put_time(vcd, out, edges[0].time), "$dumpon\n");
    out = put_edge(vcd, out, edges[0], fresh ? all : (edges[0].levels ^ vcd->levels) & all);
    if (vcd->in_hole)
        out = g_stpcpy(out, "$end\n");
    for (size_t i = 1; i < count; i++) {
        if (out >= vcd->buffer + BUFFER_SIZE)
            out = flush(vcd, out);
        out = put_edge(vcd, out, edges[i], (edges[i].levels ^ edges[i - 1].levels) & all);
    }
    flush(vcd, out);
    vcd->in_hole = false;
    vcd->levels = edges[count - 1].levels;
    return seg_outfile_is_sound(vcd->file, error);
}

static void
vcd_hole(void *sheet, int64_t step)
{
    VcdSheet *vcd = sheet;
    char *out = g_stpcpy(put_time(vcd, vcd->buffer, step), "$dumpoff\n");

    for (uint32_t i = 0; i < vcd->channel_count; i++)
        out = put_value(out, i, 'x');
    flush(vcd, g_stpcpy(out, "$end\n"));
    vcd->in_hole = true;
}

static bool
vcd_finish(void *sheet, int64_t step, GError **error)
{
    VcdSheet *vcd = sheet;

    flush(vcd, put_time(vcd, vcd->buffer, step));
    fflush(vcd->stream);
    return seg_outfile_is_sound(vcd->file, error);
}

/* The file ends with its last whole timestamp. */
static bool
vcd_salvage(void *sheet, int64_t *step)
{
    VcdSheet *vcd = sheet;
    char *tail = vcd->buffer;
    const uint64_t size = seg_outfile_cut(vcd->file, UINT64_MAX);
    const size_t length = (size_t)MIN(size, 2 * (size_t)RECORD_MAX);

    if (pread(fileno(vcd->stream), tail, length, (off_t)(size - length)) != (ssize_t)length)
        return false;
    tail[length] = '\0';
    for (size_t at = length; at-- > 1;) {
        char *end = NULL;
        if (tail[at] != '#' || tail[at - 1] != '\n')
            continue;
        *step = g_ascii_strtoll(tail + at + 1, &end, 10);
        if (*end == '\n') {
            seg_outfile_cut(vcd->file, size - (uint64_t)(tail + length - end) + 1);
            return *step > vcd->first_step;
        }
    }
    return false;
}

const SegSheetOps seg_sheet_vcd = {vcd_open, vcd_edges, vcd_hole, vcd_finish, vcd_salvage, g_free};
