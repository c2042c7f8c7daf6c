/* Saleae Logic 2's binary export: a file for each channel, with the times of its edges. */
#include "src/capture/lanes/lanes.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "<SALEAE>"
#define HEADER_SIZE 16
#define CHUNK_MAX 10000 /* in one file */
#define FILE_MAX 1024
#define EXPORT_ADVICE                                                                              \
    "In Logic 2, choose File > Export Raw Data, with the digital channels, as CSV or binary"

enum { TYPE_DIGITAL, TYPE_ANALOG };

typedef struct {
    int fd;
    uint64_t size;
    uint64_t offset;
    uint32_t version;
    double samplerate;
    bool cut;
} File;

static bool
refuse(GError **error, const char *why)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s. " EXPORT_ADVICE, why);
    return false;
}

static bool
read_header(File *file, uint64_t *chunks, GError **error)
{
    uint8_t header[HEADER_SIZE + 8];

    if (!seg_read_at(file->fd, header, sizeof header, 0))
        return refuse(error, "the Saleae export is cut short inside its header");
    if (memcmp(header, MAGIC, strlen(MAGIC)) != 0)
        return refuse(error, "this is no binary export of Saleae Logic 2");

    const uint64_t type = seg_little_endian(header + 12, 4);
    file->version = (uint32_t)seg_little_endian(header + 8, 4);
    if (type == TYPE_ANALOG)
        return refuse(error,
                      "this is an analog channel in Saleae's binary form, which is not read");
    if (type != TYPE_DIGITAL)
        return refuse(error, "this is one part of a Saleae .sal file, which opens only as a whole");
    if (file->version > 1)
        return refuse(error, "this version of Saleae's binary export is unknown, so use CSV");

    *chunks = file->version == 0 ? 1 : seg_little_endian(header + HEADER_SIZE, 8);
    file->offset = file->version == 0 ? HEADER_SIZE : sizeof header;
    return *chunks <= CHUNK_MAX ||
           refuse(error,
                  "the Saleae export has more chunks than the limit of " G_STRINGIFY(CHUNK_MAX));
}

/* False if its header is cut or makes no sense. */
static bool
read_chunk(File *file, SegStretch *stretch)
{
    uint8_t header[36];
    const size_t size = file->version == 0 ? 28 : 36;
    const uint8_t *times = header + size - 24;

    if (!seg_read_at(file->fd, header, size, file->offset) || file->offset + size > file->size ||
        !seg_lanes_picoseconds(seg_little_endian_double(times), &stretch->begin) ||
        !seg_lanes_picoseconds(seg_little_endian_double(times + 8), &stretch->end) ||
        stretch->end < stretch->begin || seg_little_endian(header, 4) > 1)
        return false;

    const double rate = file->version == 0 ? 0 : seg_little_endian_double(header + 4);
    if (rate >= 1 && rate <= 1e12)
        file->samplerate = file->samplerate > 0 ? MIN(file->samplerate, rate) : rate;

    const uint64_t count = seg_little_endian(times + 16, 8);
    stretch->level = header[0] != 0;
    stretch->offset = file->offset + size;
    stretch->count = MIN(count, (file->size - stretch->offset) / sizeof(double));
    file->offset = stretch->offset + stretch->count * sizeof(double);
    file->cut = stretch->count < count;
    return true;
}

/* Takes `fd`. */
static bool
add_file(SegLanes *lanes, const char *name, int fd, GError **error)
{
    g_autoptr(GArray) stretches = g_array_new(FALSE, FALSE, sizeof(SegStretch));
    SegSourceInfo *info = &seg_lanes_reader(lanes)->info;
    File file = {.fd = fd, .samplerate = info->samplerate};
    struct stat status;
    uint64_t chunks = 0;

    if (fd < 0 || fstat(fd, &status) != 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "cannot open it: %s", g_strerror(errno));
        return false;
    }
    file.size = (uint64_t)status.st_size;

    const bool known = read_header(&file, &chunks, error);
    while (known && stretches->len < chunks && !file.cut) {
        SegStretch stretch;
        if (read_chunk(&file, &stretch))
            g_array_append_val(stretches, stretch);
        else
            file.cut = true;
    }
    if (stretches->len == 0) {
        close(fd);
        return known && refuse(error, "the Saleae export is empty, or its header is damaged");
    }
    if (!file.cut && file.offset < file.size)
        seg_lanes_note_damage(lanes, "a file holds more edges than its header counts");
    info->samplerate = file.samplerate;
    seg_lanes_add(lanes, name, fd, g_steal_pointer(&stretches), file.cut);
    return true;
}

static SegReader *
finish_opening(SegLanes *lanes, bool sound)
{
    SegReader *reader = seg_lanes_reader(lanes);

    if (!sound) {
        reader->ops->free(reader);
        return NULL;
    }
    /* A double holds a time of a few hours to about a picosecond. */
    const SegClock clock = seg_clock_new(1000, 1, reader->info.samplerate);
    reader->info.dialect = g_strdup("Saleae Logic 2 binary export");
    seg_lanes_start(lanes, &clock);
    return reader;
}

/* The N of "digital_N.bin", or -1. */
static int
channel_number(const char *file_name)
{
    static const char prefix[] = "digital_";
    char *end = NULL;

    if (g_ascii_strncasecmp(file_name, prefix, strlen(prefix)) != 0 ||
        !g_ascii_isdigit(file_name[strlen(prefix)]))
        return -1;
    const guint64 number = g_ascii_strtoull(file_name + strlen(prefix), &end, 10);
    return g_ascii_strcasecmp(end, ".bin") == 0 && number < FILE_MAX ? (int)number : -1;
}

static SegReader *
saleae_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    uint64_t size = 0;
    const int fd = seg_input_spool(input, &size, error);

    if (fd < 0)
        return NULL;

    g_autofree char *file_name = g_path_get_basename(seg_input_path(input));
    g_autofree char *name = g_strdup_printf("%d", MAX(channel_number(file_name), 0));
    SegLanes *lanes = seg_lanes_new("saleae", SEG_LANE_SECONDS);
    if (channel_number(file_name) >= 0)
        seg_reader_warn(seg_lanes_reader(lanes),
                        "this file holds one channel. To read them all, name its folder");
    return finish_opening(lanes, add_file(lanes, name, fcntl(fd, F_DUPFD_CLOEXEC, 3), error));
}

/* The files' names, by channel number, with NULL for those that are missing. */
static GPtrArray *
list_folder(const char *path, bool *has_analog, GError **error)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);

    if (folder == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "cannot open it: %s", g_strerror(errno));
        return NULL;
    }

    GPtrArray *files = g_ptr_array_new_with_free_func(g_free);
    for (const char *name; (name = g_dir_read_name(folder)) != NULL;) {
        const int number = channel_number(name);
        *has_analog |= g_str_has_prefix(name, "analog_");
        if (number < 0)
            continue;
        g_ptr_array_set_size(files, MAX((int)files->len, number + 1));
        g_free(files->pdata[number]);
        files->pdata[number] = g_strdup(name);
    }
    return files;
}

static bool
add_folder(SegLanes *lanes, const char *path, const GPtrArray *files,
           const SegSourceOptions *options, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) present = g_ptr_array_new();
    uint32_t kept[SEG_CHANNEL_MAX];

    for (guint number = 0; number < files->len; number++) {
        if (files->pdata[number] != NULL) {
            g_ptr_array_add(names, g_strdup_printf("%u", number));
            g_ptr_array_add(present, files->pdata[number]);
        }
    }

    const uint32_t count = seg_reader_choose_channels(
        seg_lanes_reader(lanes), (const char *const *)names->pdata, names->len, options, kept);
    for (uint32_t i = 0; i < count; i++) {
        const char *file_name = present->pdata[kept[i]];
        g_autofree char *file = g_build_filename(path, file_name, NULL);
        if (!add_file(lanes, names->pdata[kept[i]], open(file, O_RDONLY | O_CLOEXEC | O_NONBLOCK),
                      error)) {
            g_prefix_error(error, "%s: ", file_name);
            return false;
        }
    }
    return true;
}

SegReader *
seg_saleae_open_folder(const char *path, const SegSourceOptions *options, GError **error)
{
    bool has_analog = false;
    g_autoptr(GPtrArray) files = list_folder(path, &has_analog, error);

    if (files == NULL)
        return NULL;
    if (files->len == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it is a folder, and holds no digital_N.bin files of a Saleae binary export. "
                    "Name a capture file instead");
        return NULL;
    }

    SegLanes *lanes = seg_lanes_new("saleae", SEG_LANE_SECONDS);
    if (has_analog)
        seg_reader_warn(seg_lanes_reader(lanes),
                        "the analog_N.bin files are left out. To use them, export them as CSV");
    return finish_opening(lanes, add_folder(lanes, path, files, options, error));
}

static int
saleae_sniff(const uint8_t *head, size_t length)
{
    return length >= strlen(MAGIC) && memcmp(head, MAGIC, strlen(MAGIC)) == 0 ? 100 : 0;
}

const SegFormat seg_format_saleae = {.id = "saleae", .sniff = saleae_sniff, .open = saleae_open};
