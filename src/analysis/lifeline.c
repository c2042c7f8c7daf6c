#include "src/analysis/lifeline.h"

#include "decoders/chips/shift.h"
#include "src/search/line.h"

#define LINES 3
#define TAIL_EDGES 2048U
#define BURST_GAPS 24 /* a rest of this many usual gaps ends a burst */

typedef struct {
    bool moved;
    SegTicks since;
    uint32_t count;
    SegEdge tail[TAIL_EDGES]; /* from its last change on: the edges that come near a line's */
} Lifeline;

struct SegLifelines {
    const SegChip *chip;
    uint32_t count;
    uint64_t masks[LINES];
    uint64_t all;
    bool begun;
    uint64_t levels;
    Lifeline lines[LINES];
};

SegLifelines *
seg_lifelines_new(const SegDecoderConfig *config)
{
    SegLifelines *lifelines = g_new(SegLifelines, 1);

    lifelines->chip = config->chip;
    lifelines->count = MIN(seg_line_count(config->chip), LINES);
    lifelines->all = 0;
    for (uint32_t role = 0; role < LINES; role++) {
        lifelines->masks[role] = seg_pin_mask(&config->pins, (SegRole)role);
        lifelines->all |= lifelines->masks[role];
    }
    seg_lifelines_reset(lifelines);
    return lifelines;
}

void
seg_lifelines_free(SegLifelines *lifelines)
{
    g_free(lifelines);
}

void
seg_lifelines_reset(SegLifelines *lifelines)
{
    lifelines->begun = false;
    for (uint32_t role = 0; role < LINES; role++) {
        lifelines->lines[role].moved = false;
        lifelines->lines[role].count = 0;
    }
}

/* Of the edges between two of the bus's own, only the last is kept: it shows who else has moved. */
static void
extend_tail(const SegLifelines *lifelines, Lifeline *line, const SegEdge *edges, size_t count)
{
    for (size_t i = 0; i < count && line->count < TAIL_EDGES; i++) {
        const SegEdge *last = &line->tail[line->count - 1];
        const bool idle =
            line->count > 1 && ((last->levels ^ last[-1].levels) & lifelines->all) == 0;

        line->count -= idle && ((edges[i].levels ^ last->levels) & lifelines->all) == 0;
        line->tail[line->count++] = edges[i];
    }
}

void
seg_lifelines_push(SegLifelines *lifelines, const SegBatch *batch)
{
    const SegEdge *edges = batch->edges;

    if (batch->gap != SEG_GAP_NONE && batch->gap != SEG_GAP_TRUNCATED)
        seg_lifelines_reset(lifelines);
    if (batch->count == 0)
        return;

    const uint64_t before = lifelines->begun ? lifelines->levels : edges[0].levels;
    lifelines->begun = true;
    lifelines->levels = edges[batch->count - 1].levels;
    for (uint32_t role = 0; role < lifelines->count; role++) {
        const uint64_t mask = lifelines->masks[role];
        Lifeline *line = &lifelines->lines[role];
        size_t first = batch->count;

        while (first > 0 && ((edges[first - 1].levels ^ lifelines->levels) & mask) == 0)
            first--;
        if (first > 0 || ((before ^ lifelines->levels) & mask) != 0) {
            line->moved = true;
            line->since = edges[first].time;
            line->tail[0] = edges[first++];
            line->count = 1;
        }
        if (line->moved)
            extend_tail(lifelines, line, edges + first, batch->count - first);
    }
}

typedef struct {
    uint32_t edges[LINES];
    uint32_t total;
    uint32_t bursts;
    uint32_t near[SEG_CHANNEL_MAX]; /* changes of other channels inside those bursts */
    uint32_t far[SEG_CHANNEL_MAX];
} Aftermath;

static SegTicks
span(SegTicks from, SegTicks to)
{
    return (SegTicks)MIN((uint64_t)to - (uint64_t)from, (uint64_t)SEG_LINE_TIME_MAX);
}

static SegTicks
usual_gap(const SegLifelines *lifelines, const Lifeline *line)
{
    SegTicks gaps[127];
    SegTicks last = line->since;
    uint32_t count = 0;

    for (uint32_t i = 1; i < line->count && count < G_N_ELEMENTS(gaps); i++) {
        if ((line->tail[i].levels ^ line->tail[i - 1].levels) & lifelines->all) {
            gaps[count++] = span(last, line->tail[i].time);
            last = line->tail[i].time;
        }
    }
    return seg_ticks_median(gaps, count);
}

static void
study(const SegLifelines *lifelines, const Lifeline *line, Aftermath *after)
{
    const SegTicks rest = BURST_GAPS * usual_gap(lifelines, line);
    SegTicks last = line->since;

    *after = (Aftermath){0};
    for (uint32_t i = 1; i < line->count; i++) {
        const uint64_t changed = line->tail[i].levels ^ line->tail[i - 1].levels;
        const SegTicks gap = span(last, line->tail[i].time);
        const bool leads =
            i + 1 < line->count && span(line->tail[i].time, line->tail[i + 1].time) <= rest;

        for (uint32_t role = 0; role < lifelines->count; role++)
            after->edges[role] += (changed & lifelines->masks[role]) != 0;
        for (uint64_t others = changed & ~lifelines->all; others != 0; others &= others - 1)
            (gap <= rest || leads ? after->near : after->far)[__builtin_ctzll(others)]++;
        if (changed & lifelines->all) {
            after->total++;
            after->bursts += gap > rest;
            last = line->tail[i].time;
        }
    }
}

static bool
serves_another(const Aftermath *after, uint64_t neighbours)
{
    for (uint64_t rest = neighbours; rest != 0; rest &= rest - 1) {
        const int channel = __builtin_ctzll(rest);
        if (after->near[channel] >= MAX(after->bursts, 2) &&
            after->near[channel] >= 4 * after->far[channel])
            return true;
    }
    return false;
}

/* Several frames must have gone by without the line, since a capture may end inside one. */
static bool
is_dead(const SegLifelines *lifelines, SegRole role, const Aftermath *after, uint64_t neighbours)
{
    const uint32_t *edges = after->edges;
    const uint32_t longest_frame =
        lifelines->chip->chains ? 520 : 18U * (lifelines->chip->ram_cells + 4U);
    const bool lasting = after->bursts >= 2 || after->total >= TAIL_EDGES * 3 / 4 ||
                         (role == SEG_ROLE_CLK ? after->total >= 64
                                               : edges[SEG_ROLE_CLK] > longest_frame &&
                                                     !seg_chip_is_shift(lifelines->chip));

    /* A chip's own strobe shows that the frames are meant for it. Shift registers take any word. */
    if (lifelines->count == 3 && role == SEG_ROLE_CLK)
        return edges[SEG_ROLE_STB] >= 4 && edges[SEG_ROLE_DIO] >= 4;
    if (role == SEG_ROLE_DIO && !lifelines->chip->bus.kind->has_conditions)
        return !seg_chip_is_shift(lifelines->chip) && edges[SEG_ROLE_CLK] >= 48 &&
               edges[SEG_ROLE_STB] >=
                   (lifelines->chip->chains && !(lifelines->levels & lifelines->masks[role]) ? 16
                                                                                             : 6);
    if (!lasting || serves_another(after, neighbours))
        return false;
    if (role == SEG_ROLE_CLK)
        return edges[SEG_ROLE_DIO] >= 16;
    return edges[SEG_ROLE_CLK] >= 64 && (role == SEG_ROLE_DIO || edges[SEG_ROLE_DIO] >= 8);
}

bool
seg_lifelines_find_dead(const SegLifelines *lifelines, uint64_t neighbours, SegDeadLine *dead)
{
    for (uint32_t role = 0; role < lifelines->count; role++) {
        const Lifeline *line = &lifelines->lines[role];
        Aftermath after;

        if (!line->moved)
            continue;
        study(lifelines, line, &after);
        if (is_dead(lifelines, (SegRole)role, &after, neighbours)) {
            *dead = (SegDeadLine){(SegRole)role, line->since,
                                  (lifelines->levels & lifelines->masks[role]) != 0};
            return true;
        }
    }
    return false;
}
