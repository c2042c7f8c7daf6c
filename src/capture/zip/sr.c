/* sigrok's session files, versions 1 and 2. */
#include <inttypes.h>
#include <string.h>

#include "src/capture/zip/ini.h"
#include "src/capture/zip/lane.h"
#include "src/capture/zip/member.h"

#define PROBES_MAX 4096
#define ANALOG_MAX 256

/* What the metadata lists, before the choice of which channels to keep. */
typedef struct {
    const SegZip *zip;
    GHashTable *ini;
    SegMerger *merger;
    uint64_t unit;
    GArray *logic;     /* the chunks */
    GPtrArray *names;  /* of the logic channels, then of the analog ones */
    GArray *bits;      /* of uint32_t: where each logic channel is in a sample */
    GPtrArray *analog; /* the chunks of each analog channel */
} Contents;

static void
clear_contents(Contents *contents)
{
    g_clear_pointer(&contents->ini, g_hash_table_unref);
    g_clear_pointer(&contents->merger, seg_merger_free);
    g_clear_pointer(&contents->logic, g_array_unref);
    g_clear_pointer(&contents->names, g_ptr_array_unref);
    g_clear_pointer(&contents->bits, g_array_unref);
    g_clear_pointer(&contents->analog, g_ptr_array_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Contents, clear_contents)

static void
note_no_samples(Contents *contents, const char *whose)
{
    g_autofree char *text = g_strdup_printf("the samples of %s are missing", whose);

    seg_merger_note_damage(contents->merger, text);
}

/* A probe without a name was switched off. One beyond the unit size was never stored. */
static void
list_probes(Contents *contents, uint64_t total)
{
    g_autoptr(GArray) numbers = seg_ini_numbered_keys(contents->ini, "probe");
    uint32_t beyond = 0;

    for (guint i = 0; i < numbers->len; i++) {
        const uint64_t number = g_array_index(numbers, uint64_t, i);
        const uint32_t bit = (uint32_t)number - 1;
        if (number == 0 || number > 8 * contents->unit) {
            beyond++;
            continue;
        }
        g_array_append_val(contents->bits, bit);
        g_ptr_array_add(contents->names, seg_ini_name(contents->ini, "probe", number));
    }
    for (uint32_t bit = 0; numbers->len == 0 && bit < MIN(total, 8 * contents->unit); bit++) {
        g_array_append_val(contents->bits, bit);
        g_ptr_array_add(contents->names, g_strdup_printf("%u", bit));
    }
    if (beyond > 0)
        seg_reader_warn(seg_merger_reader(contents->merger),
                        "%u of the channels that it names have no data: its samples have only "
                        "%" PRIu64 " bits",
                        beyond, 8 * contents->unit);
}

static bool
list_logic(Contents *contents, const SegSourceOptions *options, GError **error)
{
    const char *stated = g_hash_table_lookup(contents->ini, "capturefile");
    const char *whole = stated != NULL ? stated : "logic-1";
    g_autofree char *prefix = g_strconcat(whole, "-", NULL);
    uint64_t total = PROBES_MAX;

    contents->unit = MIN(options->unitsize, SEG_UNITSIZE_MAX);
    contents->logic = seg_chunks_find(contents->zip, prefix, 1, whole, error);
    if (contents->logic == NULL ||
        !seg_ini_number(contents->ini, "total probes", 0, PROBES_MAX, &total, error))
        return false;
    if (contents->logic->len == 0) {
        if (g_hash_table_contains(contents->ini, "probe1"))
            note_no_samples(contents, "the logic channels");
        return true;
    }
    if (!seg_ini_number(contents->ini, "unitsize", 1, SEG_UNITSIZE_MAX, &contents->unit, error))
        return false;
    if (contents->unit == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "%s, so the size of a sample is not known. Give it with --unitsize (1 for up "
                    "to 8 channels)",
                    g_hash_table_size(contents->ini) > 0 ? "its metadata has no unitsize"
                                                         : "it is damaged: its metadata is lost");
        return false;
    }
    list_probes(contents, total);
    return true;
}

static bool
list_analog(Contents *contents, GError **error)
{
    g_autoptr(GArray) numbers = seg_ini_numbered_keys(contents->ini, "analog");

    if (numbers->len > ANALOG_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it has %u analog channels, and the limit is %d. Save it with fewer",
                    numbers->len, ANALOG_MAX);
        return false;
    }
    for (guint i = 0; i < numbers->len; i++) {
        const uint64_t number = g_array_index(numbers, uint64_t, i);
        g_autofree char *whole = g_strdup_printf("analog-1-%" PRIu64, number);
        g_autofree char *prefix = g_strconcat(whole, "-", NULL);
        g_autofree char *name = seg_ini_name(contents->ini, "analog", number);
        g_autoptr(GArray) chunks = seg_chunks_find(contents->zip, prefix, 1, whole, error);
        if (chunks == NULL)
            return false;
        if (chunks->len == 0) {
            seg_reader_warn(seg_merger_reader(contents->merger), "the channel %s has no data",
                            name);
            continue;
        }
        g_ptr_array_add(contents->names, g_steal_pointer(&name));
        g_ptr_array_add(contents->analog, g_steal_pointer(&chunks));
    }
    return true;
}

static bool
add_analog_lane(Contents *contents, GArray *chunks, uint32_t channel,
                const SegSourceOptions *options, GError **error)
{
    SegLaneSpec spec = {.zip = contents->zip, .chunks = chunks, .analog = seg_analog_new()};

    seg_samples_init(&spec.samples, sizeof(float), NULL, 8 * sizeof(float));
    seg_lane_survey(&spec);
    seg_lane_add(contents->merger, &spec);
    return seg_analog_choose(spec.analog, seg_merger_reader(contents->merger), channel, options,
                             error);
}

static bool
add_lanes(Contents *contents, const SegSourceOptions *options, GError **error)
{
    SegReader *reader = seg_merger_reader(contents->merger);
    const char *const *names = (const char *const *)contents->names->pdata;
    uint32_t kept[SEG_CHANNEL_MAX];
    uint32_t bits[SEG_CHANNEL_MAX];
    uint32_t logic_count = 0;

    if (contents->names->len == 0) {
        g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT,
                            contents->zip->rebuilt
                                ? "it is cut short before its first sample. Copy it again"
                                : "it holds no samples. Record or save the capture again");
        return false;
    }

    const uint32_t count =
        seg_reader_choose_channels(reader, names, contents->names->len, options, kept);
    for (uint32_t i = 0; i < count; i++) {
        seg_reader_add_channel(reader, names[kept[i]]);
        if (kept[i] < contents->bits->len)
            bits[logic_count++] = g_array_index(contents->bits, uint32_t, kept[i]);
    }
    if (logic_count > 0) {
        SegLaneSpec spec = {.zip = contents->zip, .chunks = contents->logic, .main = true};
        seg_samples_init(&spec.samples, (uint32_t)contents->unit, bits, logic_count);
        seg_lane_add(contents->merger, &spec);
    }
    for (uint32_t i = logic_count; i < count; i++) {
        GArray *chunks = contents->analog->pdata[kept[i] - contents->bits->len];
        if (!add_analog_lane(contents, chunks, i, options, error))
            return false;
    }
    return true;
}

static bool
has_member(const SegZip *zip, const char *prefix)
{
    for (guint i = 0; i < zip->entries->len; i++) {
        if (g_str_has_prefix(g_array_index(zip->entries, SegZipEntry, i).name, prefix))
            return true;
    }
    return false;
}

static const char *
stranger_advice(const SegZip *zip)
{
    if (has_member(zip, "xl/") || has_member(zip, "content.xml"))
        return "it is a spreadsheet. Save it as CSV";
    if (zip->rebuilt)
        return "it is a ZIP archive that is cut short before any sample. Copy it again";
    return "it is a ZIP archive, but not a capture by sigrok, DSView or Saleae. If one is inside, "
           "unpack "
           "it first";
}

static bool
check_version(const SegZip *zip, GError **error)
{
    const SegZipEntry *entry = seg_zip_find(zip, "version");
    g_autofree char *text = entry != NULL ? seg_member_text(zip, entry, 1, NULL) : NULL;

    if (text == NULL || strcmp(g_strstrip(text), "1") == 0 || strcmp(text, "2") == 0)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "it is a sigrok file of version \"%.20s\", and only 1 and 2 are known. Export it "
                "as VCD",
                text);
    return false;
}

/* Samples whose metadata is lost can still be read, given their size. */
static GHashTable *
read_metadata(const SegZip *zip, GError **error)
{
    const SegZipEntry *entry = seg_zip_find(zip, "metadata");
    const bool has_logic = has_member(zip, "logic-1");

    if (entry != NULL && !(entry->cut && has_logic))
        return seg_ini_read(zip, entry, "device 1", error);
    if (has_logic)
        return g_hash_table_new(g_str_hash, g_str_equal);
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT, stranger_advice(zip));
    return NULL;
}

static SegReader *
sr_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    g_autoptr(SegZip) zip = seg_zip_open(input, error);
    g_auto(Contents) contents = {.zip = zip};
    double samplerate = 0;

    if (zip == NULL)
        return NULL;
    /* The first member's name is all that sniffing sees, and archivers reorder them. */
    if (seg_zip_find(zip, "header") != NULL && seg_zip_find(zip, "metadata") == NULL)
        return seg_format_dsl.open(input, options, error);
    if (seg_zip_find(zip, "metadata") == NULL &&
        (has_member(zip, "meta.json") || has_member(zip, "digital-")))
        return seg_format_sal.open(input, options, error);

    contents.ini = read_metadata(zip, error);
    if (contents.ini == NULL || !check_version(zip, error) ||
        !seg_ini_rate(contents.ini, options->samplerate, &samplerate, error))
        return NULL;
    contents.merger = seg_merger_new(g_steal_pointer(&zip), "sr", samplerate);
    contents.names = g_ptr_array_new_with_free_func(g_free);
    contents.bits = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    contents.analog = g_ptr_array_new_with_free_func((GDestroyNotify)g_array_unref);
    if (g_hash_table_size(contents.ini) == 0)
        seg_merger_note_damage(contents.merger, "its metadata is lost");
    if (!list_logic(&contents, options, error) || !list_analog(&contents, error) ||
        !seg_merger_read_notes(contents.merger, error) || !add_lanes(&contents, options, error))
        return NULL;
    return seg_merger_reader(g_steal_pointer(&contents.merger));
}

static int
sr_sniff(const uint8_t *head, size_t length)
{
    const bool empty_zip = length >= 4 && memcmp(head, SEG_ZIP_END_MAGIC, 4) == 0;

    return empty_zip || seg_zip_starts_with(head, length, "") ? 95 : 0;
}

const SegFormat seg_format_sr = {"sr", sr_sniff, sr_open};
