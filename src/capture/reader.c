#include "src/capture/reader.h"

#define WARNINGS_MAX 32

void
seg_reader_init(SegReader *reader, const SegReaderOps *ops, const char *format)
{
    *reader = (SegReader){
        .ops = ops,
        .info.format = format,
        .info.timebase = {.ns_num = 1, .ns_den = 1, .kind = SEG_TIMES_ESTIMATED},
        .info.warnings = g_ptr_array_new_with_free_func(g_free),
    };
}

void
seg_reader_clear(SegReader *reader)
{
    for (uint32_t i = 0; i < reader->info.channel_count; i++)
        g_clear_pointer(&reader->info.channels[i].name, g_free);
    reader->info.channel_count = 0;
    g_clear_pointer(&reader->info.dialect, g_free);
    g_clear_pointer(&reader->info.cut.source, g_free);
    g_clear_pointer(&reader->info.warnings, g_ptr_array_unref);
}

bool
seg_reader_add_channel(SegReader *reader, const char *name)
{
    if (reader->info.channel_count == SEG_CHANNEL_MAX)
        return false;
    reader->info.channels[reader->info.channel_count++] =
        (SegChannel){.name = g_utf8_make_valid(name, -1)};
    return true;
}

void
seg_reader_warn(SegReader *reader, const char *format, ...)
{
    GPtrArray *warnings = reader->info.warnings;
    va_list args;

    va_start(args, format);
    g_autofree char *text = g_strdup_vprintf(format, args);
    va_end(args);

    if (warnings->len > WARNINGS_MAX ||
        g_ptr_array_find_with_equal_func(warnings, text, g_str_equal, NULL))
        return;
    g_ptr_array_add(warnings, warnings->len < WARNINGS_MAX
                                  ? g_steal_pointer(&text)
                                  : g_strdup("further warnings are left out"));
}

uint32_t
seg_reader_choose_channels(SegReader *reader, const char *const *names, uint32_t count,
                           const SegSourceOptions *options, uint32_t kept[SEG_CHANNEL_MAX])
{
    g_autofree bool *chosen = g_new0(bool, count + 1);
    uint32_t total = 0;

    for (uint32_t i = 0; i < count && total < SEG_CHANNEL_MAX && options->wanted != NULL; i++) {
        chosen[i] = g_strv_contains(options->wanted, names[i]);
        total += chosen[i];
    }
    for (uint32_t i = 0; i < count && total < SEG_CHANNEL_MAX; i++) {
        total += !chosen[i];
        chosen[i] = true;
    }
    total = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (chosen[i])
            kept[total++] = i;
    }
    if (total < count)
        seg_reader_warn(reader, "only %u of the %u channels are read. Name others with --pins",
                        total, count);
    return total;
}

void
seg_reader_count_samples(SegReader *reader, double hertz)
{
    const SegTimebase unknown = {.ns_num = 1, .ns_den = 1, .kind = SEG_TIMES_UNKNOWN};

    reader->counts_samples = true;
    reader->info.samplerate = hertz;
    reader->info.timebase = hertz > 0 ? seg_timebase_from_rate(hertz) : unknown;
}

SegWallClock
seg_wall_clock_from_ms(int64_t unix_ms)
{
    const int64_t year_ms = INT64_C(31557600000);
    const bool known = unix_ms > 20 * year_ms && unix_ms < 200 * year_ms;

    return (SegWallClock){.known = known, .zero_ns = known ? unix_ms * 1000000 : 0};
}
