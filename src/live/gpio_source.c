/* The source "gpio:/dev/gpiochipN": edge events from the kernel. */
#include <errno.h>
#include <linux/gpio.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "src/capture/reader.h"
#include "src/live/feed.h"
#include "src/live/gpio_events.h"
#include "src/live/gpio_lines.h"

/* An edge is stamped when its interrupt is served. This allows for a stock kernel's delay. */
#define STAMP_ERROR_NS 100000.0
#define TICKS_PER_SECOND 1e6

#define POLL_MS 50
#define EVENTS_MAX 1024 /* all that the kernel can hold */
#define QUEUE_BYTES ((size_t)16 << 20)

typedef struct {
    size_t size;
    SegGpioPoll poll;
    SegGpioEvent events[];
} Item;

typedef struct {
    SegReader reader;
    SegGpioLines *lines;
    uint32_t offsets[SEG_CHANNEL_MAX];
    int64_t start_us;
    SegFeed feed;
    GError *failure; /* the thread sets it before it sends its last item */

    SegGpioEvents *events;
    bool more;
    bool ended;
    bool warned;
    SegTicks until;
    bool failure_told;
} GpioSource;

static uint8_t
channel_of(const GpioSource *source, uint32_t offset)
{
    uint8_t channel = 0;

    while (channel + 1U < source->reader.info.channel_count && source->offsets[channel] != offset)
        channel++;
    return channel;
}

static bool
wait_for_events(const GpioSource *source, int timeout_ms)
{
    struct pollfd ready = {.fd = seg_gpio_lines_fd(source->lines), .events = POLLIN};

    return poll(&ready, 1, timeout_ms) > 0;
}

static size_t
read_events(GpioSource *source, struct gpio_v2_line_event *raw)
{
    if (source->failure || !wait_for_events(source, 0))
        return 0;

    const ssize_t length = read(seg_gpio_lines_fd(source->lines), raw, EVENTS_MAX * sizeof *raw);
    if (length > 0)
        return (size_t)length / sizeof *raw;
    if (length == 0 || (errno != EAGAIN && errno != EINTR))
        g_set_error(&source->failure, SEG_ERROR, SEG_ERROR_INPUT,
                    "the GPIO chip stopped reporting edges (%s); check that it is still attached",
                    g_strerror(length == 0 ? ENODEV : errno));
    return 0;
}

static Item *
look_at_lines(GpioSource *source, struct gpio_v2_line_event *raw, uint64_t *levels)
{
    const bool stopping = seg_feed_stopping(&source->feed);
    const SegTicks time = g_get_monotonic_time() - source->start_us;

    seg_gpio_lines_get(source->lines, levels, &source->failure);

    const size_t count = read_events(source, raw);
    const size_t size = sizeof(Item) + count * sizeof(SegGpioEvent);
    Item *item = g_malloc(size);

    item->size = size;
    item->poll = (SegGpioPoll){time, *levels, item->events, count, stopping || source->failure};
    for (size_t n = 0; n < count; n++)
        item->events[n] = (SegGpioEvent){
            .time = (int64_t)(raw[n].timestamp_ns / 1000) - source->start_us,
            .seqno = raw[n].seqno,
            .channel = channel_of(source, raw[n].offset),
            .level = raw[n].id == GPIO_V2_LINE_EVENT_RISING_EDGE,
        };
    return item;
}

static void *
acquire(void *user)
{
    GpioSource *source = user;
    g_autofree struct gpio_v2_line_event *raw = g_new(struct gpio_v2_line_event, EVENTS_MAX);
    uint64_t levels = 0;

    for (;;) {
        /* While the queue is full the kernel's buffer overflows, which the numbering reveals. */
        while (seg_feed_is_full(&source->feed) && !seg_feed_stopping(&source->feed))
            g_usleep(1000);

        Item *item = look_at_lines(source, raw, &levels);
        const bool last = item->poll.last;
        const bool busy = item->poll.count > 0;

        seg_feed_push(&source->feed, item);
        if (last)
            return NULL;
        /* Waking for every edge would take the processor from the kernel's own edge threads. */
        if (busy)
            g_usleep(1000);
        wait_for_events(source, POLL_MS);
    }
}

static SegRead
finish(GpioSource *source, SegBatch *batch)
{
    if (!source->failure || source->failure_told)
        return SEG_READ_END;
    source->failure_told = true;
    *batch = (SegBatch){
        .until = source->until, .gap = SEG_GAP_TRUNCATED, .gap_text = source->failure->message};
    return SEG_READ_BATCH;
}

static SegRead
gpio_read(SegReader *reader, SegBatch *batch, GError **error)
{
    GpioSource *source = (GpioSource *)reader;

    if (!source->more && source->ended)
        return finish(source, batch);
    if (!source->more) {
        g_autofree Item *item = seg_feed_pop(&source->feed);

        if (!item) {
            *batch = (SegBatch){.until = source->until};
            return SEG_READ_BATCH;
        }
        seg_gpio_events_add(source->events, &item->poll);
        source->ended = item->poll.last;
    }
    source->more = seg_gpio_events_take(source->events, batch);
    source->until = batch->until;
    if (!source->warned && seg_gpio_events_too_close(source->events)) {
        source->warned = true;
        seg_reader_warn(reader,
                        "some edges came less than %d µs apart, so the kernel may have them in "
                        "the wrong order; slow the bus down or use a logic analyzer",
                        SEG_GPIO_TOO_CLOSE_US);
    }
    return SEG_READ_BATCH;
}

static void
gpio_free(SegReader *reader)
{
    GpioSource *source = (GpioSource *)reader;

    seg_feed_clear(&source->feed);
    seg_gpio_lines_free(source->lines);
    seg_gpio_events_free(source->events);
    g_clear_error(&source->failure);
    seg_reader_clear(reader);
    g_free(source);
}

static const SegReaderOps gpio_ops = {.read = gpio_read, .free = gpio_free};

static bool
has_channel(const SegSourceInfo *info, const char *name)
{
    for (uint32_t n = 0; n < info->channel_count; n++)
        if (strcmp(info->channels[n].name, name) == 0)
            return true;
    return false;
}

/* A channel bears the name that the user gave its line, so that --pins finds it again. */
static bool
request_lines(GpioSource *source, const SegGpioChip *chip, const char *const *wanted,
              GError **error)
{
    const SegSourceInfo *info = &source->reader.info;
    SegGpioLine lines[SEG_CHANNEL_MAX];

    if (!wanted || !wanted[0]) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "say which lines of %s the bus is wired to, as in --pins clk=17,dio=27; "
                    "`segscope devices gpio:%s` lists them",
                    chip->path, chip->path);
        return false;
    }
    for (; *wanted && info->channel_count < SEG_CHANNEL_MAX; wanted++) {
        const uint32_t channel = info->channel_count;

        if (has_channel(info, *wanted))
            continue;
        if (!seg_gpio_find_line(chip, *wanted, &source->offsets[channel], error))
            return false;
        lines[channel] = (SegGpioLine){.offset = source->offsets[channel], .mode = SEG_GPIO_EDGES};
        seg_reader_add_channel(&source->reader, *wanted);
    }
    source->start_us = g_get_monotonic_time();
    source->lines = seg_gpio_lines_request(chip, lines, info->channel_count, error);
    return source->lines != NULL;
}

SegReader *
seg_gpio_source_open(const char *spec, const SegSourceOptions *options, const atomic_bool *stop,
                     GError **error)
{
    if (options->samplerate > 0 || options->exact_times) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "GPIO lines are not sampled, and their times are never exact; leave out %s",
                    options->exact_times ? "--exact-times" : "--samplerate");
        return NULL;
    }

    g_autoptr(SegGpioChip) chip = seg_gpio_chip_open(spec, error);
    if (!chip)
        return NULL;

    GpioSource *source = g_new0(GpioSource, 1);
    SegReader *reader = &source->reader;

    seg_reader_init(reader, &gpio_ops, "gpio");
    if (!request_lines(source, chip, options->wanted, error)) {
        gpio_free(reader);
        return NULL;
    }
    reader->info.stream = true;
    reader->info.dialect = g_strdup(chip->label);
    reader->info.timebase = seg_timebase_from_rate(TICKS_PER_SECOND);
    reader->info.timebase.period_ns = STAMP_ERROR_NS;
    seg_reader_warn(reader,
                    "GPIO capture suits slow buses only, with a clock of a few kHz at most, and "
                    "its times can be %s off; use a logic analyzer for more",
                    seg_label_duration(STAMP_ERROR_NS).text);
    source->events = seg_gpio_events_new();
    seg_feed_start(&source->feed, QUEUE_BYTES, stop, acquire, source);
    return reader;
}
