/* KingstVIS captures: settings in XML, then the sample numbers of each channel's edges. */
#include "src/capture/lanes/lanes.h"
#include "src/capture/text/text.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

#define MARK "kvdat\0\0"
#define SETTINGS_MAX (4 << 20)
#define HEADER_SIZE 32
#define CHANNEL_MARK 0x00442323
#define CHANNEL_HEADER_SIZE 16
#define POSITION_SIZE 5
#define NAME_ELEMENT "chnShowName"
#define EXPORT_ADVICE "In KingstVIS, export the data as CSV instead"

typedef struct {
    char *names[UINT8_MAX + 1];
    uint32_t enabled; /* the fewest that any device's settings switch on; 0 if unknown */
} Settings;

typedef struct {
    int fd;
    uint64_t size;
    uint64_t offset;
    uint64_t samples;
    uint64_t samplerate;
    Settings settings;
} File;

static void
clear_file(File *file)
{
    for (size_t i = 0; i < G_N_ELEMENTS(file->settings.names); i++)
        g_free(file->settings.names[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(File, clear_file)

static void
take_text(GMarkupParseContext *context, const char *text, gsize length, void *data, GError **error)
{
    Settings *settings = data;
    const char *element = g_markup_parse_context_get_element(context);
    guint64 number = 0;

    if (length > 0 && g_str_has_prefix(element, NAME_ELEMENT) &&
        g_ascii_string_to_unsigned(element + strlen(NAME_ELEMENT), 10, 0, UINT8_MAX, &number,
                                   NULL)) {
        g_free(settings->names[number]);
        settings->names[number] = g_strndup(text, MIN(length, 4096));
    } else if (strcmp(element, "chnEnable") == 0) {
        uint32_t count = 0;
        for (gsize i = 0; i < length; i++)
            count += text[i] == '1';
        settings->enabled = settings->enabled > 0 ? MIN(settings->enabled, count) : count;
    }
}

static bool
refuse(GError **error, const char *why)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s. " EXPORT_ADVICE, why);
    return false;
}

/* Settings that cannot be parsed cost only the channels' names. */
static bool
read_settings(File *file, SegReader *reader, GError **error)
{
    static const GMarkupParser parser = {.text = take_text};
    const size_t size = MIN(file->size, SETTINGS_MAX);
    g_autofree char *start = g_malloc(size + 1);
    const char *mark =
        seg_read_at(file->fd, start, size, 0) ? memmem(start, size, MARK, sizeof MARK) : NULL;

    if (mark == NULL)
        return refuse(error, size == SETTINGS_MAX
                                 ? "the XML settings are larger than the limit of 4 MiB"
                                 : "this XML holds no samples: it is cut short, or no .kvdat file");

    g_autoptr(GMarkupParseContext) context =
        g_markup_parse_context_new(&parser, 0, &file->settings, NULL);
    const char *xml = memchr(start, '<', (size_t)(mark - start));
    if (xml == NULL || !g_markup_parse_context_parse(context, xml, mark - xml, NULL))
        seg_reader_warn(reader, "the XML settings are damaged, so channels may lack their names");
    file->offset = (uint64_t)(mark - start) + sizeof MARK;
    return true;
}

static bool
read_header(File *file, GError **error)
{
    uint8_t header[HEADER_SIZE];

    if (!seg_read_at(file->fd, header, sizeof header, file->offset))
        return refuse(error, "the .kvdat file is cut short before its samples");
    file->offset += sizeof header;
    file->samples = seg_little_endian(header, 8);
    file->samplerate = seg_little_endian(header + 8, 8);
    if (file->samples >> 8 * POSITION_SIZE != 0 || file->samplerate > 1000000000000)
        return refuse(error, "the .kvdat header is damaged: its length or rate is impossible");
    return true;
}

/* The last position closes the list, and is no edge. */
static void
drop_closing_position(const File *file, SegStretch *stretch)
{
    uint8_t last[POSITION_SIZE];

    if (stretch->count > 0 &&
        seg_read_at(file->fd, last, sizeof last, file->offset - sizeof last) &&
        seg_little_endian(last, sizeof last) == file->samples)
        stretch->count--;
}

/* False if no channel starts at the file's offset. */
static bool
add_channel(File *file, SegLanes *lanes)
{
    uint8_t header[CHANNEL_HEADER_SIZE];

    if (!seg_read_at(file->fd, header, sizeof header, file->offset) ||
        file->offset + sizeof header > file->size || seg_little_endian(header, 4) != CHANNEL_MARK ||
        header[5] > 1)
        return false;

    const uint64_t count = seg_little_endian(header + 8, 8);
    SegStretch stretch = {
        .end = (int64_t)file->samples,
        .level = header[5] != 0,
        .offset = file->offset + sizeof header,
    };
    stretch.count = MIN(count, (file->size - stretch.offset) / POSITION_SIZE);

    const bool cut = stretch.count < count;
    file->offset = cut ? file->size : stretch.offset + count * POSITION_SIZE;
    if (!cut)
        drop_closing_position(file, &stretch);

    const char *given = file->settings.names[header[4]];
    g_autofree char *name = given != NULL ? seg_text_name(given) : g_strdup_printf("%u", header[4]);
    GArray *stretches = g_array_new(FALSE, FALSE, sizeof stretch);
    g_array_append_val(stretches, stretch);
    seg_lanes_add(lanes, name, fcntl(file->fd, F_DUPFD_CLOEXEC, 3), stretches, cut);
    return true;
}

static bool
add_channels(File *file, SegLanes *lanes, GError **error)
{
    const SegSourceInfo *info = &seg_lanes_reader(lanes)->info;
    g_autofree char *damage = NULL;

    while (file->offset < file->size && damage == NULL) {
        if (info->channel_count == SEG_CHANNEL_MAX)
            return refuse(error, "the .kvdat file has more channels than the limit of 64");
        if (!add_channel(file, lanes))
            damage = g_strdup_printf("byte %" PRIu64 ": no channel starts here, so any further "
                                     "ones are lost",
                                     file->offset);
    }
    if (info->channel_count == 0)
        return refuse(error, "the .kvdat file holds no channel that can be read");
    if (damage == NULL && info->channel_count < file->settings.enabled)
        damage = g_strdup_printf("the file is cut short: it holds %u of its %u channels",
                                 info->channel_count, file->settings.enabled);
    if (damage != NULL)
        seg_lanes_note_damage(lanes, damage);
    return true;
}

static SegReader *
kvdat_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    g_auto(File) file = {0};

    file.fd = seg_input_spool(input, &file.size, error);
    if (file.fd < 0)
        return NULL;

    SegLanes *lanes = seg_lanes_new("kvdat", SEG_LANE_SAMPLES);
    SegReader *reader = seg_lanes_reader(lanes);
    if (!read_settings(&file, reader, error) || !read_header(&file, error) ||
        !add_channels(&file, lanes, error)) {
        reader->ops->free(reader);
        return NULL;
    }

    const SegClock clock = seg_clock_of_samples((double)file.samplerate);
    seg_reader_count_samples(reader, (double)file.samplerate);
    reader->info.dialect = g_strdup("KingstVIS");
    seg_lanes_start(lanes, &clock);
    return reader;
}

static int
kvdat_sniff(const uint8_t *head, size_t length)
{
    if (memmem(head, MIN(length, 8), "<?xml", 5) == NULL)
        return 0;
    if (memmem(head, length, MARK, sizeof MARK) != NULL)
        return 100;
    return memmem(head, length, "<settings", 9) != NULL ? 70 : 20;
}

const SegFormat seg_format_kvdat = {.id = "kvdat", .sniff = kvdat_sniff, .open = kvdat_open};
