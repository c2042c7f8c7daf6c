#include "src/capture/csv/pairs.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>

#include "src/capture/busy.h"
#include "src/capture/lanes/lanes.h"

typedef struct {
    FILE *times;
    SegStretch stretch;
    bool begun;
    bool level;
} Pair;

/* A cell that cannot be read counts as a change at no time, which the lanes take for a hole. */
static void
take_cells(Pair *pair, SegCsvAxis *axis, SegSpan time_cell, SegSpan level_cell)
{
    const SegCellLevel level = seg_csv_level(level_cell);
    SegDecimal written;
    int unit = SEG_NO_UNIT;
    SegTicks time = 0;

    if (time_cell.start == time_cell.end && level_cell.start == level_cell.end)
        return;

    const bool sound = level <= SEG_CELL_HIGH &&
                       seg_csv_time(time_cell, axis->point, &written, &unit) &&
                       seg_csv_axis_ticks(axis, written, unit, &time);
    if (sound && !pair->begun) {
        pair->stretch = (SegStretch){.begin = time, .end = time, .level = level == SEG_CELL_HIGH};
        pair->level = pair->stretch.level;
        pair->begun = true;
    }
    if (sound)
        pair->stretch.end = MAX(pair->stretch.end, time);
    if (!pair->begun || (sound && pair->level == (level == SEG_CELL_HIGH)))
        return;

    const int64_t stored = GINT64_TO_LE(sound ? time : INT64_MIN);
    fwrite(&stored, sizeof stored, 1, pair->times);
    pair->stretch.count++;
    pair->level = !pair->level;
}

static bool
take_rows(Pair *pairs, SegCsvLayout *layout, SegText *text, GError **error)
{
    g_autofree SegCells *cells = g_new(SegCells, 1);
    SegInputStatus status = SEG_INPUT_DATA;

    for (; status != SEG_INPUT_END && status != SEG_INPUT_FAILED;
         status = seg_text_fill(text, error)) {
        seg_busy("sorting", seg_input_progress(text->input));
        while (text->at < text->limit) {
            const SegSpan line = seg_csv_next_line(&text->at, text->limit);
            seg_csv_split(line, layout->separator, cells);
            for (uint32_t i = 0;
                 i < layout->channel_count && !seg_csv_is_comment(line, layout->separator); i++)
                take_cells(&pairs[i], &layout->axis,
                           seg_csv_cell(cells, layout->channels[i].column - 1),
                           seg_csv_cell(cells, layout->channels[i].column));
        }
    }
    return status == SEG_INPUT_END;
}

static bool
open_pair(Pair *pair, GError **error)
{
    const int fd = seg_temporary_file(error);

    pair->times = fd >= 0 ? fdopen(fd, "w") : NULL;
    g_assert(fd < 0 || pair->times != NULL);
    return pair->times != NULL;
}

static bool
add_lane(SegLanes *lanes, const Pair *pair, const char *name, GError **error)
{
    if (fflush(pair->times) != 0 || ferror(pair->times)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "cannot sort its columns in a temporary file: %s. Set TMPDIR to a folder with "
                    "room",
                    g_strerror(errno));
        return false;
    }
    if (!pair->begun) {
        g_autofree char *printable = seg_printable(name);
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the channel %s has no row with a time and a level. Export it again",
                    printable);
        return false;
    }

    GArray *stretches = g_array_new(FALSE, FALSE, sizeof(SegStretch));
    g_array_append_val(stretches, pair->stretch);
    seg_lanes_add(lanes, name, fcntl(fileno(pair->times), F_DUPFD_CLOEXEC, 3), stretches, false);
    return true;
}

static void
describe(SegLanes *lanes, const SegReader *described, const SegCsvAxis *axis)
{
    SegReader *reader = seg_lanes_reader(lanes);
    const SegClock ticks = {.timebase = axis->clock.timebase, .most = SEG_TIME_MAX, .factor = 1};

    reader->counts_samples = described->counts_samples;
    reader->info.samplerate = described->info.samplerate;
    reader->info.wall = described->info.wall;
    reader->info.dialect = g_strdup("Saleae Logic 1, with times for each channel");
    for (guint i = 0; i < described->info.warnings->len; i++)
        seg_reader_warn(reader, "%s", (const char *)described->info.warnings->pdata[i]);
    seg_lanes_start(lanes, &ticks);
}

SegReader *
seg_csv_read_pairs(SegCsvLayout *layout, SegText *text, const SegReader *described, GError **error)
{
    SegLanes *lanes = seg_lanes_new("csv", SEG_LANE_TICKS);
    SegReader *reader = seg_lanes_reader(lanes);
    Pair pairs[SEG_CHANNEL_MAX] = {0};
    bool sound = true;

    for (uint32_t i = 0; i < layout->channel_count && sound; i++)
        sound = open_pair(&pairs[i], error);
    sound = sound && take_rows(pairs, layout, text, error);
    for (uint32_t i = 0; i < layout->channel_count && pairs[i].times != NULL; i++) {
        sound = sound && add_lane(lanes, &pairs[i], described->info.channels[i].name, error);
        fclose(pairs[i].times);
    }
    if (!sound) {
        reader->ops->free(reader);
        return NULL;
    }
    if (text->damage != NULL)
        seg_lanes_note_damage(lanes, text->damage);
    describe(lanes, described, &layout->axis);
    return reader;
}
