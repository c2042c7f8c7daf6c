#include "src/capture/lanes/lanes.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#define BUFFERED 2048 /* edges */
#define NO_TIME INT64_MIN
#define STEPS_PER_BATCH 65536

typedef enum {
    EVENT_LEVEL,
    EVENT_BAD_TIME, /* the level is unknown until the next sound edge */
    EVENT_PAUSE,    /* likewise, until the next stretch */
    EVENT_CUT,
    EVENT_END,
    EVENT_NONE, /* after the end */
} EventKind;

typedef struct {
    int fd;
    GArray *stretches;
    bool cut;

    guint stretch;
    bool begun;
    uint64_t taken;   /* edges of the stretch */
    uint64_t fetched; /* the same, and the one ahead */
    int64_t ahead;
    uint8_t buffer[BUFFERED * sizeof(double)];

    EventKind event; /* the next thing to happen, at `time` */
    int64_t time;
    bool level;
} Lane;

struct SegLanes {
    SegReader reader;
    SegLaneEncoding encoding;
    SegClock clock;
    Lane *lanes[SEG_CHANNEL_MAX];
    uint64_t unknown; /* channels without a level just now */
    char *damage;
    bool ended;
    int64_t begin, now, end;
    SegChanges changes;
};

bool
seg_read_at(int fd, void *buffer, size_t size, uint64_t offset)
{
    return offset <= INT64_MAX - size && pread(fd, buffer, size, (off_t)offset) == (ssize_t)size;
}

bool
seg_lanes_picoseconds(double seconds, int64_t *ps)
{
    if (!(fabs(seconds) < 4e6))
        return false;
    *ps = llround(seconds * 1e12);
    return true;
}

static const SegStretch *
stretch_of(const Lane *lane)
{
    return &g_array_index(lane->stretches, SegStretch, lane->stretch);
}

/* The next edge's time, or NO_TIME if there is none or it lies outside the stretch. */
static int64_t
fetch(const SegLanes *lanes, Lane *lane)
{
    const SegStretch *stretch = stretch_of(lane);
    const size_t size = lanes->encoding == SEG_LANE_SAMPLES ? 5 : sizeof(double);
    const uint64_t index = lane->fetched++;
    int64_t time = NO_TIME;

    if (index >= stretch->count)
        return NO_TIME;
    if (index % BUFFERED == 0 &&
        !seg_read_at(lane->fd, lane->buffer, MIN(stretch->count - index, BUFFERED) * size,
                     stretch->offset + index * size))
        memset(lane->buffer, 0xff, sizeof lane->buffer);

    const uint8_t *bytes = lane->buffer + index % BUFFERED * size;
    if (lanes->encoding != SEG_LANE_SECONDS)
        time = (int64_t)seg_little_endian(bytes, size);
    else
        seg_lanes_picoseconds(seg_little_endian_double(bytes), &time);
    return time >= stretch->begin && time <= stretch->end ? time : NO_TIME;
}

static void
leave_stretch(Lane *lane)
{
    const int64_t end = stretch_of(lane)->end;
    const bool last = lane->stretch + 1 == lane->stretches->len;

    lane->event = !last ? EVENT_PAUSE : lane->cut ? EVENT_CUT : EVENT_END;
    if (lane->event != EVENT_CUT)
        lane->time = MAX(lane->time, end);
    lane->stretch += !last;
    lane->begun = last;
}

static void
advance(const SegLanes *lanes, Lane *lane)
{
    if (lane->event >= EVENT_CUT) {
        lane->event = EVENT_NONE;
    } else if (!lane->begun) {
        lane->begun = true;
        lane->taken = lane->fetched = 0;
        lane->ahead = fetch(lanes, lane);
        lane->event = EVENT_LEVEL;
        lane->time = MAX(lane->time, stretch_of(lane)->begin);
        lane->level = stretch_of(lane)->level;
    } else if (lane->taken++ < stretch_of(lane)->count) {
        const int64_t time = lane->ahead;
        lane->ahead = fetch(lanes, lane);
        lane->level = !lane->level;
        /* A time that leaps ahead of the next one is the wrong one of the two. */
        const bool sound = time != NO_TIME && time >= lane->time &&
                           !(lane->ahead > lane->time && lane->ahead < time);
        lane->event = sound ? EVENT_LEVEL : EVENT_BAD_TIME;
        lane->time = sound ? time : lane->time;
    } else {
        leave_stretch(lane);
        /* Stretches that touch leave no hole. */
        if (lane->event == EVENT_PAUSE && stretch_of(lane)->begin <= lane->time)
            advance(lanes, lane);
    }
}

static char *
describe(const SegLanes *lanes, uint32_t channel, const char *what)
{
    g_autofree char *name = seg_printable(lanes->reader.info.channels[channel].name);

    return g_strdup_printf("channel %.40s, after edge %" PRIu64 ": %s", name,
                           MAX(lanes->lanes[channel]->taken, 1) - 1, what);
}

static void
lose_channel(SegLanes *lanes, uint32_t channel, const char *what)
{
    const bool open = lanes->changes.state == SEG_CHANGES_SKIPPING;
    g_autofree char *text = open ? NULL : describe(lanes, channel, what);

    lanes->unknown |= UINT64_C(1) << channel;
    seg_changes_hole(&lanes->changes, SEG_GAP_DAMAGED, 0, text);
}

static void
apply(SegLanes *lanes, uint32_t channel)
{
    const Lane *lane = lanes->lanes[channel];
    const uint64_t mask = UINT64_C(1) << channel;
    SegChanges *changes = &lanes->changes;

    lanes->now = lane->time;
    if (lane->event == EVENT_LEVEL)
        lanes->unknown &= ~mask;
    if (lanes->unknown == 0)
        seg_changes_at(changes, seg_clock_ticks(&lanes->clock, lane->time));
    else if (changes->state == SEG_CHANGES_SKIPPING)
        changes->faults++;

    if (lane->event == EVENT_LEVEL) {
        changes->levels = (changes->levels & ~mask) | (lane->level ? mask : 0);
    } else if (lane->event == EVENT_BAD_TIME) {
        lose_channel(lanes, channel,
                     "a time is unreadable, runs backwards or lies outside the capture");
    } else if (lane->event == EVENT_PAUSE) {
        lose_channel(lanes, channel, "nothing was recorded for a while");
    } else if (lane->event == EVENT_CUT) {
        g_autofree char *text = describe(lanes, channel, "the file is cut short");
        seg_lanes_note_damage(lanes, text);
        lanes->ended = (changes->watched & mask) != 0;
    }
}

static void
step(SegLanes *lanes)
{
    const Lane *earliest = NULL;
    uint32_t channel = 0;

    /* At one time, every level is set before anything else happens. */
    for (uint32_t i = 0; i < lanes->reader.info.channel_count; i++) {
        const Lane *lane = lanes->lanes[i];
        if (lane->event != EVENT_NONE &&
            (earliest == NULL || lane->time < earliest->time ||
             (lane->time == earliest->time && lane->event < earliest->event))) {
            earliest = lane;
            channel = i;
        }
    }
    lanes->ended = earliest == NULL;
    if (earliest != NULL) {
        apply(lanes, channel);
        advance(lanes, lanes->lanes[channel]);
    }
    if (lanes->ended && lanes->damage != NULL)
        seg_changes_cut(&lanes->changes, lanes->damage);
}

static SegRead
lanes_read(SegReader *reader, SegBatch *batch, GError **error)
{
    SegLanes *lanes = (SegLanes *)reader;

    for (int i = 0; i < STEPS_PER_BATCH && !lanes->ended && !seg_changes_due(&lanes->changes); i++)
        step(lanes);
    if (lanes->ended)
        return seg_changes_drain(&lanes->changes, batch);
    seg_changes_take(&lanes->changes, batch);
    return SEG_READ_BATCH;
}

static void
lanes_watch(SegReader *reader, uint64_t channels)
{
    ((SegLanes *)reader)->changes.watched = channels;
}

static double
lanes_progress(const SegReader *reader)
{
    const SegLanes *lanes = (const SegLanes *)reader;
    const double length = (double)lanes->end - (double)lanes->begin;

    return length > 0 ? CLAMP(((double)lanes->now - (double)lanes->begin) / length, 0, 1) : 1;
}

static void
lanes_free(SegReader *reader)
{
    SegLanes *lanes = (SegLanes *)reader;

    for (uint32_t i = 0; i < reader->info.channel_count; i++) {
        close(lanes->lanes[i]->fd);
        g_array_unref(lanes->lanes[i]->stretches);
        g_free(lanes->lanes[i]);
    }
    g_free(lanes->damage);
    seg_reader_clear(reader);
    g_free(lanes);
}

SegLanes *
seg_lanes_new(const char *format, SegLaneEncoding encoding)
{
    static const SegReaderOps ops = {lanes_read, lanes_watch, lanes_progress, lanes_free};
    SegLanes *lanes = g_new0(SegLanes, 1);

    seg_reader_init(&lanes->reader, &ops, format);
    lanes->encoding = encoding;
    lanes->reader.ordered = true;
    return lanes;
}

SegReader *
seg_lanes_reader(SegLanes *lanes)
{
    return &lanes->reader;
}

void
seg_lanes_add(SegLanes *lanes, const char *name, int fd, GArray *stretches, bool cut)
{
    Lane *lane = g_new0(Lane, 1);

    lane->fd = fd;
    lane->stretches = stretches;
    lane->cut = cut;
    lane->time = NO_TIME;
    lanes->lanes[lanes->reader.info.channel_count] = lane;
    seg_reader_add_channel(&lanes->reader, name);
}

void
seg_lanes_note_damage(SegLanes *lanes, const char *what)
{
    if (lanes->damage == NULL)
        lanes->damage = g_strdup(what);
}

void
seg_lanes_start(SegLanes *lanes, const SegClock *clock)
{
    const uint32_t count = lanes->reader.info.channel_count;

    lanes->clock = *clock;
    lanes->reader.info.timebase = clock->timebase;
    lanes->unknown = UINT64_MAX >> (64 - count);
    lanes->begin = INT64_MAX;
    lanes->end = INT64_MIN;
    for (uint32_t i = 0; i < count; i++) {
        GArray *stretches = lanes->lanes[i]->stretches;
        for (guint n = 0; n < stretches->len; n++) {
            SegStretch *stretch = &g_array_index(stretches, SegStretch, n);
            stretch->begin = CLAMP(stretch->begin, -clock->most, clock->most);
            stretch->end = CLAMP(stretch->end, stretch->begin, clock->most);
            lanes->begin = MIN(lanes->begin, stretch->begin);
            lanes->end = MAX(lanes->end, stretch->end);
        }
        advance(lanes, lanes->lanes[i]);
    }
    lanes->now = lanes->begin;
    seg_changes_init(&lanes->changes, count);
}
