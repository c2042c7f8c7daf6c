/* Saleae Logic 2's own files: a member for each channel, and names and trigger in meta.json. */
#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

#include "src/capture/text/text.h"
#include "src/capture/zip/member.h"
#include "src/capture/zip/runs.h"

#define META_MIB_MAX 4
#define CHANNELS_MAX 1024
#define EXPORT_ADVICE                                                                              \
    "Open it in Logic 2, choose File > Export Raw Data, and save it as CSV or binary"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

typedef struct {
    const SegZipEntry *entry;
    uint64_t number;
} Member;

typedef struct {
    const SegZip *zip;
    SegMerger *merger;
    json_t *data; /* of meta.json, or NULL */
} File;

/* The N of "digital-N.bin", or of a newer instrument's "instrument-PORT-digital-N.bin". */
static bool
member_number(const char *name, const char *kind, uint64_t *number)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    const char *found = strstr(lower, kind);
    char *end = NULL;

    if (found == NULL || strchr(lower, '/') != NULL || !g_ascii_isdigit(found[strlen(kind)]))
        return false;
    *number = g_ascii_strtoull(found + strlen(kind), &end, 10);
    return strcmp(end, ".bin") == 0;
}

static int
compare_members(const void *a, const void *b)
{
    const Member *left = a;
    const Member *right = b;

    return (left->number > right->number) - (left->number < right->number);
}

static GArray *
list_members(const SegZip *zip, const char *kind)
{
    GArray *members = g_array_new(FALSE, FALSE, sizeof(Member));

    for (guint i = 0; i < zip->entries->len && members->len < CHANNELS_MAX; i++) {
        Member member = {.entry = &g_array_index(zip->entries, SegZipEntry, i)};
        if (member_number(member.entry->name, kind, &member.number))
            g_array_append_val(members, member);
    }
    g_array_sort(members, compare_members);
    return members;
}

/* The earliest files describe the channel in the row itself, and call its number "index". */
static bool
is_digital(const json_t *row, uint64_t number)
{
    const json_t *nested = json_object_get(row, "channel");
    const json_t *channel = nested != NULL ? nested : row;
    const json_t *stated = json_object_get(channel, "deviceChannel");

    if (stated == NULL)
        stated = json_object_get(channel, "index");
    return g_strcmp0(json_string_value(json_object_get(channel, "type")), "Digital") == 0 &&
           json_is_number(stated) && json_number_value(stated) == (double)number;
}

static char *
channel_name(const File *file, uint64_t number)
{
    const json_t *rows = json_object_get(file->data, "rowsSettings");

    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        const char *name = json_string_value(json_object_get(row, "name"));
        if (name != NULL && *name != '\0' && is_digital(row, number))
            return seg_text_name(name);
    }
    return g_strdup_printf("Channel %" PRIu64, number);
}

static json_t *
read_meta(const File *file)
{
    const SegZipEntry *entry = seg_zip_find(file->zip, "meta.json");
    g_autofree char *text =
        entry != NULL ? seg_member_text(file->zip, entry, META_MIB_MAX, NULL) : NULL;
    json_t *meta = text != NULL ? json_loads(text, JSON_DECODE_INT_AS_REAL, NULL) : NULL;

    if (meta == NULL)
        seg_reader_warn(seg_merger_reader(file->merger),
                        "its meta.json is missing, damaged or over %d MiB, so channels go by their "
                        "numbers, and times count from the start",
                        META_MIB_MAX);
    return meta;
}

/* A channel that meta.json lists and the archive lacks. */
static void
check_listed(const File *file, const json_t *meta)
{
    const json_t *listed = json_object_get(meta, "binData");

    for (size_t i = 0; i < MIN(json_array_size(listed), CHANNELS_MAX); i++) {
        const char *path = json_string_value(json_object_get(json_array_get(listed, i), "file"));
        const char *name = path != NULL && g_str_has_prefix(path, "./") ? path + 2 : path;
        if (name != NULL && member_number(name, "digital-", &(uint64_t){0}) &&
            seg_zip_find(file->zip, name) == NULL) {
            g_autofree char *text = g_strdup_printf("%.64s is missing", name);
            seg_merger_note_damage(file->merger, text);
        }
    }
}

/* Logic counts time from the trigger where it is told to. */
static void
place_in_time(const File *file, const SegRunsHeader *header)
{
    SegReader *reader = seg_merger_reader(file->merger);
    const json_t *zero = json_object_get(json_object_get(file->data, "timeManager"), "t0");
    const double seconds = json_number_value(json_object_get(file->data, "digitalTriggerTime"));

    seg_reader_count_samples(reader, header->samplerate);
    reader->info.dialect = g_strdup_printf("Saleae Logic 2, version %u", header->version);
    reader->info.wall = header->wall;
    if (g_strcmp0(json_string_value(json_object_get(zero, "type")), "trigger") != 0 ||
        seconds <= 0 || seconds > 1e6)
        return;

    const SegTicks trigger = llround(seconds * header->samplerate);
    seg_merger_set_origin(file->merger, -trigger);
    reader->info.wall.zero_ns += seg_ticks_to_ns(&reader->info.timebase, trigger);
}

/* A damaged channel is left out. Only an unknown version fails. */
static bool
add_channel(const File *file, const SegZipEntry *entry, const char *name, GError **error)
{
    SegReader *reader = seg_merger_reader(file->merger);
    g_autoptr(GError) problem = NULL;
    SegRuns *runs = seg_runs_open(file->zip, entry, &problem);

    if (g_error_matches(problem, SEG_ERROR, SEG_ERROR_UNSUPPORTED)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s. " EXPORT_ADVICE, problem->message);
        return false;
    }
    if (runs == NULL) {
        g_autofree char *text = g_strdup_printf("the channel %s is left out: %s %s", name,
                                                entry->name, problem->message);
        seg_merger_note_damage(file->merger, text);
        seg_reader_warn(reader, "%s", text);
        return true;
    }
    if (reader->info.channel_count == 0)
        place_in_time(file, seg_runs_header(runs));
    if (seg_runs_header(runs)->samplerate != reader->info.samplerate) {
        seg_reader_warn(reader, "the channel %s is left out: it has another sample rate. %s", name,
                        EXPORT_ADVICE);
        seg_runs_ops.free(runs);
        return true;
    }
    seg_reader_add_channel(reader, name);
    seg_merger_add(file->merger, &seg_runs_ops, runs, 1);
    return true;
}

static bool
add_channels(const File *file, const SegSourceOptions *options, GError **error)
{
    g_autoptr(GArray) members = list_members(file->zip, "digital-");
    g_autoptr(GArray) analog = list_members(file->zip, "analog-");
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    SegReader *reader = seg_merger_reader(file->merger);
    uint32_t kept[SEG_CHANNEL_MAX];

    for (guint i = 0; i < members->len; i++)
        g_ptr_array_add(names, channel_name(file, g_array_index(members, Member, i).number));

    const uint32_t count = seg_reader_choose_channels(reader, (const char *const *)names->pdata,
                                                      names->len, options, kept);
    for (uint32_t i = 0; i < count; i++) {
        if (!add_channel(file, g_array_index(members, Member, kept[i]).entry, names->pdata[kept[i]],
                         error))
            return false;
    }
    if (analog->len > 0)
        seg_reader_warn(reader, "its analog channels are left out. To use them, export them from "
                                "Logic 2 as CSV");
    if (reader->info.channel_count > 0)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s. " EXPORT_ADVICE,
                count > 0 ? "it is damaged: none of its digital channels can be read"
                : analog->len > 0
                    ? "it has only analog channels, which are not read from a .sal file"
                    : "it holds no digital channel of a Saleae capture");
    return false;
}

static SegReader *
sal_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    SegZip *zip = seg_zip_open(input, error);

    if (zip == NULL)
        return NULL;

    g_autoptr(SegMerger) merger = seg_merger_new(zip, "sal", 0);
    File file = {.zip = zip, .merger = merger};
    g_autoptr(json_t) meta = read_meta(&file);
    file.data = json_object_get(meta, "data");
    check_listed(&file, meta);
    return add_channels(&file, options, error) ? seg_merger_reader(g_steal_pointer(&merger)) : NULL;
}

static int
sal_sniff(const uint8_t *head, size_t length)
{
    return seg_zip_starts_with(head, length, "meta.json") ||
                   seg_zip_starts_with(head, length, "digital-")
               ? 100
               : 0;
}

const SegFormat seg_format_sal = {"sal", sal_sniff, sal_open};
