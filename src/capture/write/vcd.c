#include <inttypes.h>
#include <math.h>

#include "config.h"
#include "decoders/units.h"
#include "src/capture/write/sheet.h"

#define FIRST_IDENTIFIER '!'

typedef struct {
    FILE *stream;
    uint32_t channel_count;
    bool started;
    bool in_hole;
    int64_t step;
    uint64_t levels;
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
vcd_open(FILE *stream, const SegLayout *layout)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    static const int sizes[] = {1, 10, 100};
    const long decade = CLAMP(lround(log10(layout->step_ns)) + 6, 0, 17);
    VcdSheet *vcd = g_new0(VcdSheet, 1);

    vcd->stream = stream;
    vcd->channel_count = layout->channel_count;
    fprintf(stream, "$version segscope %s $end\n", SEG_VERSION);
    write_rate(stream, layout);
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
write_time(VcdSheet *vcd, int64_t step)
{
    char text[24];
    char *start = text + sizeof text;

    if (vcd->started && step <= vcd->step)
        return;
    vcd->started = true;
    vcd->step = step;
    *--start = '\n';
    do {
        *--start = (char)('0' + step % 10);
        step /= 10;
    } while (step > 0);
    *--start = '#';
    fwrite_unlocked(start, 1, (size_t)(text + sizeof text - start), vcd->stream);
}

static void
write_value(const VcdSheet *vcd, uint32_t channel, char value)
{
    putc_unlocked(value, vcd->stream);
    putc_unlocked((char)(FIRST_IDENTIFIER + channel), vcd->stream);
    putc_unlocked('\n', vcd->stream);
}

static bool
vcd_change(void *sheet, int64_t step, uint64_t levels, GError **error)
{
    VcdSheet *vcd = sheet;
    const uint64_t changed = vcd->started && !vcd->in_hole ? levels ^ vcd->levels : UINT64_MAX;

    if (changed == 0)
        return true;
    write_time(vcd, step);
    if (vcd->in_hole)
        fputs("$dumpon\n", vcd->stream);
    for (uint32_t i = 0; i < vcd->channel_count; i++) {
        if (changed >> i & 1)
            write_value(vcd, i, levels >> i & 1 ? '1' : '0');
    }
    if (vcd->in_hole)
        fputs("$end\n", vcd->stream);
    vcd->in_hole = false;
    vcd->levels = levels;
    return true;
}

static void
vcd_hole(void *sheet, int64_t step)
{
    VcdSheet *vcd = sheet;

    write_time(vcd, step);
    fputs("$dumpoff\n", vcd->stream);
    for (uint32_t i = 0; i < vcd->channel_count; i++)
        write_value(vcd, i, 'x');
    fputs("$end\n", vcd->stream);
    vcd->in_hole = true;
}

static bool
vcd_finish(void *sheet, int64_t step, GError **error)
{
    write_time(sheet, step);
    return true;
}

const SegSheetOps seg_sheet_vcd = {vcd_open, vcd_change, vcd_hole, vcd_finish, g_free};
