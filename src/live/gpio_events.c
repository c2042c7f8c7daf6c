#include "src/live/gpio_events.h"

/* Four times the kernel's buffer: an event that is still missing then will not come. */
#define WAITING_MAX 4096

typedef struct {
    SegGpioEvent event;
    SegTicks arrived;
} Waiting;

struct SegGpioEvents {
    GArray *waiting; /* of Waiting, by sequence number */
    GArray *edges;
    SegGpioPoll poll; /* the latest, without its events */
    bool started;
    uint32_t next_seqno;
    uint64_t levels;
    SegTicks until;
    SegTicks last_event; /* the stamp of the latest event that became an edge */
    SegTicks odd_since;  /* when the wires began to differ from `levels`, or -1 */
    bool too_close;
};

SegGpioEvents *
seg_gpio_events_new(void)
{
    SegGpioEvents *events = g_new0(SegGpioEvents, 1);

    events->waiting = g_array_new(FALSE, FALSE, sizeof(Waiting));
    events->edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    events->next_seqno = 1;
    events->until = -1;
    events->last_event = -SEG_GPIO_PATIENCE_US;
    events->odd_since = -1;
    return events;
}

void
seg_gpio_events_free(SegGpioEvents *events)
{
    if (!events)
        return;
    g_array_unref(events->waiting);
    g_array_unref(events->edges);
    g_free(events);
}

/* Sequence numbers wrap round. */
static bool
precedes(uint32_t a, uint32_t b)
{
    return a - b > (uint32_t)INT32_MAX;
}

static const Waiting *
waiting_at(const SegGpioEvents *events, guint index)
{
    return &g_array_index(events->waiting, Waiting, index);
}

void
seg_gpio_events_add(SegGpioEvents *events, const SegGpioPoll *poll)
{
    events->poll = (SegGpioPoll){.time = poll->time, .levels = poll->levels, .last = poll->last};
    for (size_t n = 0; n < poll->count; n++) {
        const Waiting arrival = {poll->events[n], poll->time};
        guint place = events->waiting->len;

        while (place > 0 &&
               precedes(arrival.event.seqno, waiting_at(events, place - 1)->event.seqno))
            place--;
        g_array_insert_val(events->waiting, place, arrival);
        events->odd_since = -1;
    }
}

static uint64_t
with_level(uint64_t levels, uint8_t channel, bool level)
{
    return (levels & ~(UINT64_C(1) << channel)) | (uint64_t)level << channel;
}

/*
 * The levels before the waiting event `index`: each line's next event tells, and the wires tell
 * for a line that has none. Should this be wrong, that line's next event opens another hole.
 */
static uint64_t
levels_before(const SegGpioEvents *events, guint index)
{
    uint64_t levels = events->poll.levels;

    for (guint n = events->waiting->len; n > index; n--) {
        const SegGpioEvent *event = &waiting_at(events, n - 1)->event;

        levels = with_level(levels, event->channel, !event->level);
    }
    return levels;
}

/* The sequence number decides the order, so a stamp that disagrees is moved up. */
static void
add_edge(SegGpioEvents *events, SegTicks time, uint64_t levels)
{
    const SegEdge edge = {MAX(time, events->until + 1), levels};

    g_array_append_val(events->edges, edge);
    events->levels = levels;
    events->until = edge.time;
}

static bool
is_overdue(const SegGpioEvents *events, guint index)
{
    return events->poll.last || events->waiting->len - index > WAITING_MAX ||
           events->poll.time - waiting_at(events, index)->arrived >= SEG_GPIO_PATIENCE_US;
}

/* Why `event` does not follow on from the edges so far, or NULL if it does. */
static const char *
flaw_of(const SegGpioEvents *events, const SegGpioEvent *event)
{
    if (precedes(event->seqno, events->next_seqno))
        return "the kernel reported an edge too late to place it";
    if (event->seqno != events->next_seqno)
        return "the kernel dropped or merged edges that came too fast";
    if (((events->levels >> event->channel) & 1U) == event->level)
        return "the kernel missed a pulse that was too short";
    return NULL;
}

/* Returns true where it stopped at a hole, which has to open a batch of its own. */
static bool
release_events(SegGpioEvents *events, SegBatch *batch)
{
    bool at_hole = false;
    guint index = 0;

    for (; index < events->waiting->len; index++) {
        const SegGpioEvent *event = &waiting_at(events, index)->event;

        if (precedes(events->next_seqno, event->seqno) && !is_overdue(events, index))
            break;

        const char *flaw = flaw_of(events, event);
        at_hole = flaw && events->edges->len > 0;
        if (at_hole)
            break;
        if (flaw) {
            batch->gap = SEG_GAP_LOST;
            batch->gap_text = flaw;
            events->levels = levels_before(events, index);
        } else if (event->time - events->last_event < SEG_GPIO_TOO_CLOSE_US) {
            events->too_close = true;
        }
        add_edge(events, event->time, with_level(events->levels, event->channel, event->level));
        events->last_event = event->time;
        if (!precedes(event->seqno, events->next_seqno))
            events->next_seqno = event->seqno + 1;
    }
    g_array_remove_range(events->waiting, 0, index);
    return at_hole;
}

/* The last edge of a burst can go missing with no later event to show it, but the wires do. */
static void
compare_with_wires(SegGpioEvents *events, SegBatch *batch)
{
    if (events->poll.levels == events->levels) {
        events->odd_since = -1;
    } else if (events->odd_since < 0) {
        events->odd_since = events->poll.time;
    } else if (events->poll.time - events->odd_since >= SEG_GPIO_PATIENCE_US) {
        batch->gap = SEG_GAP_LOST;
        batch->gap_text = "a line changed, but the kernel reported no edge";
        add_edge(events, events->odd_since, events->poll.levels);
        events->odd_since = -1;
    }
}

bool
seg_gpio_events_take(SegGpioEvents *events, SegBatch *batch)
{
    *batch = (SegBatch){0};
    g_array_set_size(events->edges, 0);
    if (!events->started)
        add_edge(events, 0, levels_before(events, 0));
    events->started = true;

    const bool more = release_events(events, batch);
    if (events->waiting->len == 0) {
        if (events->edges->len == 0)
            compare_with_wires(events, batch);
        events->until =
            MAX(events->until, events->poll.time - (events->poll.last ? 0 : SEG_GPIO_PATIENCE_US));
    }
    batch->edges = (const void *)events->edges->data;
    batch->count = events->edges->len;
    batch->until = events->until;
    return more;
}

bool
seg_gpio_events_too_close(const SegGpioEvents *events)
{
    return events->too_close;
}
