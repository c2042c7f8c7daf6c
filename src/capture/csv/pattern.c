#include "src/capture/csv/pattern.h"

/* "1", "0" or "1.000": a level that its first digit decides. */
static bool
is_plain_level(SegSpan cell)
{
    const char *at = cell.start + 1;

    if (cell.start == cell.end || (*cell.start & ~1) != '0')
        return false;
    if (at < cell.end && (*at == '.' || *at == ',')) {
        do
            at++;
        while (at < cell.end && *at == '0');
    }
    return at == cell.end;
}

static void
fill_word(SegCsvPattern *pattern, size_t index, const char *tail, const bool *is_level,
          unsigned *channel)
{
    uint8_t *levels = pattern->words[index].levels;
    uint64_t fixed = 0;
    unsigned count = 0;

    levels[0] = 0;
    for (size_t byte = 0; byte < 8; byte++) {
        const size_t offset = 8 * index + byte;
        const unsigned bit = is_level[offset] ? 1U << count++ : 0;
        if (offset < pattern->length)
            fixed |= (uint64_t)(is_level[offset] ? 0xfe : 0xff) << 8 * byte;
        for (size_t lower = 0; lower < 1U << byte; lower++)
            levels[1U << byte | lower] = (uint8_t)(levels[lower] | bit);
    }
    pattern->words[index].fixed = fixed;
    pattern->words[index].bytes = seg_load_eight(tail + 8 * index) & fixed;
    pattern->words[index].first_channel = count > 0 ? *channel : 0;
    *channel += count;
}

void
seg_csv_pattern_learn(SegCsvPattern *pattern, const SegCsvLayout *layout, const SegCsvRow *row,
                      SegSpan line)
{
    const bool timed = layout->axis.kind != SEG_AXIS_ROWS;
    const char *tail = timed ? row->cells.at[0].end : line.start;
    const size_t length = (size_t)(line.end - tail);
    bool is_level[8 * SEG_PATTERN_WORDS] = {0};

    pattern->length = 0;
    if (length > sizeof is_level || layout->split_time ||
        (timed && (layout->axis.column != 0 || row->cells.at[0].start != line.start)))
        return;
    for (uint32_t i = 0; i < layout->channel_count; i++) {
        const SegSpan cell = seg_csv_cell(&row->cells, layout->channels[i].column);
        if (layout->channels[i].role != SEG_COLUMN_LEVELS || !is_plain_level(cell))
            return;
        is_level[cell.start - tail] = true;
    }

    unsigned channel = 0;
    pattern->length = length;
    pattern->word_count = (length + 7) / 8;
    for (size_t i = 0; i < pattern->word_count; i++)
        fill_word(pattern, i, tail, is_level, &channel);
}
