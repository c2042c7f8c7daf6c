/*
 * Reads the input as the format that $SEGSCOPE_FUZZ_FORMAT names, or now and then by content,
 * and holds every batch to what decoders/edges.h promises.
 */
#include "src/capture/reader.h"
#include "src/capture/source.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

/* A few bytes can stand for gigabytes of samples. Time on those is not a finding. */
#define BATCHES_MAX 300
#define MEMBER_MARK "\n@@ "

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* No input opens a device. */
SegReader *
seg_gpio_source_open(const char *spec, const SegSourceOptions *options, const atomic_bool *stop,
                     GError **error)
{
    g_assert_not_reached();
}

SegReader *
seg_sigrok_source_open(const char *spec, const SegSourceOptions *options, const atomic_bool *stop,
                       GError **error)
{
    g_assert_not_reached();
}

/* Nor does any run a simulator. */
static int
never(const uint8_t *head, size_t length)
{
    return 0;
}

const SegFormat seg_format_elf = {"elf", never};
const SegFormat seg_format_ihex = {"ihex", never};

static void
put(GByteArray *bytes, uint64_t value, guint size)
{
    value = GUINT64_TO_LE(value);
    g_byte_array_append(bytes, (const uint8_t *)&value, size);
}

/* The fields that a local header and a directory entry share. */
static void
put_entry(GByteArray *bytes, const uint8_t *content, size_t size, size_t name_size)
{
    put(bytes, 20, 2);
    put(bytes, 0, 8);
    put(bytes, crc32(0, content, (uInt)size), 4);
    put(bytes, size, 4);
    put(bytes, size, 4);
    put(bytes, name_size, 4);
}

/*
 * Mutations of a ZIP file seldom get past its checksums. So an input may list members instead,
 * each as MEMBER_MARK, a name, a newline and the content, and is made into a sound archive.
 */
static GByteArray *
pack_members(const uint8_t *at, const uint8_t *end)
{
    g_autoptr(GByteArray) directory = g_byte_array_new();
    GByteArray *zip = g_byte_array_new();
    const size_t mark = strlen(MEMBER_MARK);
    uint64_t count = 0;

    for (const uint8_t *next; at < end; at = next, count++) {
        const uint8_t *name = at + mark;
        next = memmem(name, (size_t)(end - name), MEMBER_MARK, mark);
        next = next != NULL ? next : end;
        const uint8_t *newline = memchr(name, '\n', (size_t)(next - name));
        const uint8_t *content = newline != NULL ? newline + 1 : next;
        const guint name_size = (guint)((newline != NULL ? newline : next) - name);

        put(directory, 0x001402014b50, 6);
        put_entry(directory, content, (size_t)(next - content), name_size);
        put(directory, 0, 2);
        put(directory, 0, 8);
        put(directory, zip->len, 4);
        g_byte_array_append(directory, name, name_size);
        put(zip, 0x04034b50, 4);
        put_entry(zip, content, (size_t)(next - content), name_size);
        g_byte_array_append(zip, name, name_size);
        g_byte_array_append(zip, content, (guint)(next - content));
    }

    const guint offset = zip->len;
    g_byte_array_append(zip, directory->data, directory->len);
    put(zip, 0x06054b50, 8);
    put(zip, count << 16 | count, 4);
    put(zip, directory->len, 4);
    put(zip, offset, 6);
    return zip;
}

static char *
store(const uint8_t *data, size_t size)
{
    static int fd = -1;
    g_autoptr(GByteArray) zip = NULL;

    if (size >= strlen(MEMBER_MARK) && memcmp(data, MEMBER_MARK, strlen(MEMBER_MARK)) == 0) {
        zip = pack_members(data, data + size);
        data = zip->data;
        size = zip->len;
    }
    if (fd < 0)
        fd = memfd_create("capture", MFD_CLOEXEC);
    g_assert_true(ftruncate(fd, (off_t)size) == 0 && pwrite(fd, data, size, 0) == (ssize_t)size);
    return g_strdup_printf("/proc/self/fd/%d", fd);
}

/* The size picks the options, so that a seed stays a file of its format. */
static SegSourceOptions
options_for(size_t size)
{
    static const char *const first[] = {"0", NULL};
    static const char *const wanted[] = {"clk", "tb.dut.pins[1]", "dut.i[40]", NULL};
    static const char *const threshold[] = {"1.5", NULL};
    const char *format = size % 19 < 4 ? NULL : g_getenv("SEGSCOPE_FUZZ_FORMAT");

    return (SegSourceOptions){
        .format = format,
        .unitsize = g_strcmp0(format, "raw") == 0 ? size % 9 : 0,
        .samplerate = size % 5 == 1 ? (size % 2 == 0 ? 24e6 : 1.5) : 0,
        .deglitch_ns = size % 7 == 1 ? 1500 : 0,
        .invert = size % 11 == 1 ? first : NULL,
        .duration_ns = size % 13 == 1 ? 100000 : 0,
        .threshold = size % 17 == 1 ? threshold : NULL,
        .window = {size % 23 == 1, size % 29 < 2, 2000, 9000},
        .chip = size % 4 == 2 ? seg_chip_at(size / 4 % seg_chip_count())->id : NULL,
        .wanted = size % 3 == 1 ? wanted : NULL,
    };
}

static void
check_info(const SegSourceInfo *info)
{
    g_assert_true(info->channel_count >= 1 && info->channel_count <= SEG_CHANNEL_MAX);
    g_assert_true(info->timebase.ns_num > 0 && info->timebase.ns_den > 0);
    g_assert_true(info->timebase.period_ns >= 0 && info->samplerate >= 0);
    g_assert_true(info->dialect == NULL || g_utf8_validate(info->dialect, -1, NULL));
    for (uint32_t i = 0; i < info->channel_count; i++)
        g_assert_true(g_utf8_validate(info->channels[i].name, -1, NULL));
}

static void
read_all(SegSource *source)
{
    g_autoptr(GError) error = NULL;
    SegTicks last = INT64_MIN;

    for (int count = 0; count < BATCHES_MAX; count++) {
        SegBatch batch;
        const SegRead result = seg_source_read(source, &batch, &error);
        g_assert_true((result == SEG_READ_FAILED) == (error != NULL));
        if (result != SEG_READ_BATCH)
            break;
        g_assert_true(batch.gap == SEG_GAP_NONE || *batch.gap_text != '\0');
        for (size_t i = 0; i < batch.count; i++) {
            g_assert_cmpint(batch.edges[i].time, >, last);
            last = batch.edges[i].time;
        }
        g_assert_cmpint(batch.until, >=, last);
    }
    check_info(seg_source_info(source));
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *path = store(data, size);
    const SegSourceOptions options = options_for(size);
    g_autoptr(GError) error = NULL;
    g_autoptr(SegSource) source = seg_source_open(path, &options, &error);

    g_assert_true((source == NULL) == (error != NULL));
    if (source == NULL)
        return 0;
    read_all(source);
    if (size % 4 == 1 && seg_source_rewind(source, NULL)) {
        seg_source_watch(source, 0x5);
        read_all(source);
    }
    return 0;
}
