/* Opens an ELF or HEX file as a source: its processor, its clock, its channels and how long it
 * runs. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "src/firmware/presses.h"
#include "src/firmware/run.h"

#define FILE_BYTES_MAX (64 << 20) /* far more than any AVR's program with its debugging data */
#define DEFAULT_MCU "atmega328p"
#define DEFAULT_CLOCK 16e6
#define CLOCK_MIN 1e4
#define CLOCK_MAX 1e8
#define RUN_ON_NS INT64_C(1000000000) /* past the latest time that an option names */

typedef SegImage *(*Loader)(const uint8_t *bytes, size_t size, GError **error);

/* Which pins become channels, on a processor that has too many: the lowest ranks. */
typedef enum { RANK_WANTED, RANK_USED, RANK_ON_BOARD, RANK_OTHER, RANK_COUNT } PinRank;

static SegImage *
read_image(SegInput *input, Loader load, GError **error)
{
    uint64_t size = 0;
    const int descriptor = seg_input_spool(input, &size, error);

    if (descriptor < 0)
        return NULL;
    size = MIN(size, FILE_BYTES_MAX);

    g_autofree uint8_t *bytes = g_malloc(MAX(size, 1));
    const ssize_t got = pread(descriptor, bytes, size, 0);
    if (got < 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "it cannot be read: %s", g_strerror(errno));
        return NULL;
    }
    return load(bytes, (size_t)got, error);
}

static bool
choose_processor(SegRunPlan *plan, const SegSourceOptions *options, GError **error)
{
    const SegImage *image = plan->image;
    const char *named = options->firmware.mcu != NULL ? options->firmware.mcu : image->mcu;
    g_autofree char *mcu = g_ascii_strdown(named != NULL ? named : DEFAULT_MCU, -1);
    const double stated = options->firmware.clock > 0 ? options->firmware.clock : image->clock;
    const double clock = stated > 0 ? stated : DEFAULT_CLOCK;

    if (options->samplerate > 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "firmware is not sampled: its times are exact. Leave --samplerate out, or give "
                    "the processor's clock with --mcu-clock");
        return false;
    }
    if (clock < CLOCK_MIN || clock > CLOCK_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "no AVR runs at %s. Give its clock like --mcu-clock 8MHz",
                    seg_label_rate(clock).text);
        return false;
    }
    g_strlcpy(plan->mcu.text, mcu, sizeof plan->mcu.text);
    plan->mcu_assumed = named == NULL;
    plan->clock = (uint32_t)(clock + 0.5);
    return true;
}

static bool
is_wanted(const SegPinout *pinout, int pin, const char *const *wanted)
{
    g_autofree char *list =
        g_strdup_printf("%s %s", seg_pin_name(pin).text, seg_pinout_aliases(pinout, pin).text);
    g_auto(GStrv) names = g_strsplit(list, " ", -1);

    for (; wanted != NULL && *wanted != NULL; wanted++) {
        for (char **name = names; *name != NULL; name++) {
            if (g_ascii_strcasecmp(*name, *wanted) == 0)
                return true;
        }
    }
    return false;
}

/* Returns how many pins of a rank up to RANK_USED found no channel. */
static uint32_t
assign_channels(SegRunPlan *plan, const bool has[SEG_PIN_COUNT], const PinRank ranks[SEG_PIN_COUNT])
{
    bool chosen[SEG_PIN_COUNT] = {0};
    uint32_t count = 0;
    uint32_t missed = 0;

    for (PinRank rank = 0; rank < RANK_COUNT; rank++) {
        for (int pin = 0; pin < SEG_PIN_COUNT; pin++) {
            if (!has[pin] || ranks[pin] != rank)
                continue;
            chosen[pin] = count++ < SEG_CHANNEL_MAX;
            missed += !chosen[pin] && rank <= RANK_USED;
        }
    }
    count = 0;
    for (int pin = 0; pin < SEG_PIN_COUNT; pin++)
        plan->channel[pin] = (int8_t)(chosen[pin] ? (int)count++ : SEG_NO_CHANNEL);
    return missed;
}

static void
rank_used_pins(const SegRunPlan *plan, PinRank ranks[SEG_PIN_COUNT])
{
    g_autoptr(SegFirmware) trial = seg_firmware_new(plan, true);

    seg_firmware_keep_brief(trial);
    if (!seg_firmware_power_on(trial, NULL))
        return;
    while (seg_firmware_run_slice(trial))
        continue;
    for (int pin = 0; pin < SEG_PIN_COUNT; pin++) {
        if (seg_machine_habits(trial->machine)->moved[pin])
            ranks[pin] = MIN(ranks[pin], RANK_USED);
    }
}

static bool
choose_channels(SegRunPlan *plan, const char *const *wanted, uint32_t *missed, GError **error)
{
    const SegPinout *pinout = seg_pinout_find(plan->mcu.text);
    bool has[SEG_PIN_COUNT];
    PinRank ranks[SEG_PIN_COUNT];
    uint32_t count = 0;

    if (!seg_machine_pins(plan->mcu.text, has, error))
        return false;
    for (int pin = 0; pin < SEG_PIN_COUNT; pin++) {
        const bool on_board = seg_pinout_aliases(pinout, pin).text[0] != '\0';
        ranks[pin] = on_board ? RANK_ON_BOARD : RANK_OTHER;
        if (is_wanted(pinout, pin, wanted))
            ranks[pin] = RANK_WANTED;
        count += has[pin];
    }
    for (size_t function = 0; function < SEG_PIN_FUNCTION_COUNT; function++) {
        if (seg_pinout_function(pinout, function) != SEG_NO_PIN)
            ranks[seg_pinout_function(pinout, function)] = RANK_WANTED;
    }
    *missed = assign_channels(plan, has, ranks);
    if (count > SEG_CHANNEL_MAX) {
        rank_used_pins(plan, ranks);
        *missed = assign_channels(plan, has, ranks);
    }
    return true;
}

/* "atmega328p" as it is printed on the package. */
static char *
part_name(const char *mcu)
{
    const size_t series = strcspn(mcu, "0123456789");
    char *name = g_ascii_strup(mcu, -1);

    if (series > 2)
        memcpy(name + 2, mcu + 2, series - 2);
    return name;
}

static void
describe(SegFirmware *firmware, const SegSourceOptions *options)
{
    const SegRunPlan *plan = &firmware->plan;
    const bool clock_assumed = options->firmware.clock == 0 && plan->image->clock == 0;
    const bool time_assumed = options->duration_ns == 0 && !options->window.has_until;
    g_autofree char *part = part_name(plan->mcu.text);
    GString *text = g_string_new(NULL);

    firmware->reader.info.dialect =
        g_strdup_printf("%s at %s", part, seg_label_rate(plan->clock).text);
    firmware->reader.info.cut_short = options->duration_ns == 0 && options->window.has_until;
    g_string_append(text, firmware->reader.info.dialect);
    if (plan->mcu_assumed && clock_assumed)
        g_string_append(text, " (assumed; see --mcu and --mcu-clock)");
    else if (plan->mcu_assumed || clock_assumed)
        g_string_append_printf(text, " (%s assumed; see --mcu%s)",
                               clock_assumed ? "clock" : "processor",
                               clock_assumed ? "-clock" : "");
    if (!options->firmware.live)
        g_string_append_printf(text, ", for %s%s",
                               seg_label_duration((double)plan->duration_ns).text,
                               time_assumed ? " (see --duration)" : "");
    if (options->firmware.absent)
        g_string_append(text, ", with no chip");
    firmware->summary = g_string_free(text, FALSE);
}

static void
warn_of_oddities(SegFirmware *firmware, uint32_t missed_pins)
{
    const SegRunPlan *plan = &firmware->plan;
    SegReader *reader = &firmware->reader;

    if (plan->image->mcu != NULL && !g_str_has_prefix(plan->image->mcu, plan->mcu.text) &&
        !g_str_has_prefix(plan->mcu.text, plan->image->mcu))
        seg_reader_warn(reader, "it was built for %s, but --mcu says %s", plan->image->mcu,
                        plan->mcu.text);
    if (missed_pins > 0)
        seg_reader_warn(reader,
                        "%u pins that the firmware uses are not among the %d channels. Those "
                        "that --pins names always are",
                        missed_pins, SEG_CHANNEL_MAX);
    for (uint32_t i = 0; i < firmware->presses->len; i++) {
        const SegPress *press = &g_array_index(firmware->presses, SegPress, i);
        if (press->start >= firmware->end)
            seg_reader_warn(reader, "the run ends before %s is pressed. Give a longer --duration",
                            press->name);
    }
}

static int64_t
duration_of(const SegSourceOptions *options)
{
    if (options->duration_ns > 0)
        return options->duration_ns;
    if (options->window.has_until)
        return MAX(options->window.until_ns, 1);

    int64_t latest =
        MAX(options->firmware.asked_ns, seg_presses_last_ns(options->firmware.presses));
    if (options->window.has_from)
        latest = MAX(latest, options->window.from_ns);
    return MAX(MIN(latest, INT64_MAX - RUN_ON_NS) + RUN_ON_NS, SEG_FIRMWARE_DEFAULT_NS);
}

static SegReader *
open_firmware(const char *format, Loader load, SegInput *input, const SegSourceOptions *options,
              GError **error)
{
    g_autoptr(SegImage) image = read_image(input, load, error);
    SegRunPlan plan = {
        .format = format,
        .image = image,
        .duration_ns = duration_of(options),
        .judge_from_ns = options->window.has_from ? options->window.from_ns : 0,
    };
    uint32_t missed_pins = 0;

    if (image == NULL || !choose_processor(&plan, options, error) ||
        !choose_channels(&plan, options->wanted, &missed_pins, error))
        return NULL;

    g_autoptr(SegFirmware) firmware = seg_firmware_new(&plan, false);
    SegSourceInfo *info = &firmware->reader.info;
    g_array_unref(firmware->presses);
    firmware->presses = seg_presses_parse(options->firmware.presses, &info->timebase, error);
    if (firmware->presses == NULL || !seg_firmware_power_on(firmware, error))
        return NULL;
    info->stream = options->firmware.live;
    if (info->stream && options->duration_ns == 0)
        firmware->end = SEG_RUN_TICKS_MAX;
    describe(firmware, options);
    warn_of_oddities(firmware, missed_pins);
    return &g_steal_pointer(&firmware)->reader;
}

static int
sniff_elf(const uint8_t *head, size_t length)
{
    return length >= 4 && memcmp(head, "\177ELF", 4) == 0 ? 100 : 0;
}

static int
sniff_ihex(const uint8_t *head, size_t length)
{
    const size_t shortest_record = 11;
    size_t start = length >= 3 && memcmp(head, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;

    while (start < length && g_ascii_isspace(head[start]))
        start++;
    if (length - start < shortest_record || head[start] != ':')
        return 0;
    for (size_t i = 1; i < shortest_record; i++) {
        if (!g_ascii_isxdigit(head[start + i]))
            return 0;
    }
    return 100;
}

static SegReader *
open_elf(SegInput *input, const SegSourceOptions *options, GError **error)
{
    return open_firmware(seg_format_elf.id, seg_image_from_elf, input, options, error);
}

static SegReader *
open_ihex(SegInput *input, const SegSourceOptions *options, GError **error)
{
    return open_firmware(seg_format_ihex.id, seg_image_from_ihex, input, options, error);
}

const SegFormat seg_format_elf = {.id = "elf", .sniff = sniff_elf, .open = open_elf};
const SegFormat seg_format_ihex = {.id = "ihex", .sniff = sniff_ihex, .open = open_ihex};
