/*
 * A refresh writes each cell once. So it ends at a pause, or, where refreshes run back to back,
 * somewhere between two writes of the same cell: at the longest gap, or else where the address
 * wraps round. That needs no knowledge of the driver, and finds its step again from any start.
 */
#include "src/analysis/refresh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PAUSE_NS 1e6
#define GLIMPSE_NS 10e6
#define REST_NS 30e6
#define PAUSE_BYTES 3
#define REST_BYTES 8
#define USUAL_BYTE_NS 90e3 /* stands in for the clock where the capture has no sample rate */
#define ALIKE 2.5          /* gaps within this factor of each other are of one kind */
#define HABIT 3            /* this many refreshes of the same cells show how the driver works */

/* Whether we saw the driver begin, and so know which write comes first, whatever its address. */
typedef enum { ANCHOR_NONE, ANCHOR_FRESH, ANCHOR_KEPT } Anchor;

struct SegRefreshes {
    SegRefreshFunc func;
    void *user;
    double tick_ns; /* 0 if unknown */
    double byte_time;
    GArray *open; /* of SegUpdate; no cell or setting is in it twice, which bounds it */
    SegCells ever_lit;
    double pace; /* the usual gap inside a sweep; negative until there has been one */
    SegCells habit;
    int32_t habit_first;
    uint32_t habit_count;
    Anchor anchor;
};

SegRefreshes *
seg_refreshes_new(const SegTimebase *timebase, SegRefreshFunc func, void *user)
{
    SegRefreshes *refreshes = g_new(SegRefreshes, 1);
    *refreshes = (SegRefreshes){
        .func = func,
        .user = user,
        .tick_ns = timebase->kind == SEG_TIMES_UNKNOWN ? 0 : seg_tick_ns(timebase),
        .open = g_array_new(false, false, sizeof(SegUpdate)),
        .pace = -1,
    };
    return refreshes;
}

void
seg_refreshes_free(SegRefreshes *refreshes)
{
    if (refreshes == NULL)
        return;
    g_array_unref(refreshes->open);
    g_free(refreshes);
}

SegPatience
seg_refreshes_patience(const SegRefreshes *refreshes)
{
    const double byte = refreshes->byte_time;
    const double ticks_per_ns =
        refreshes->tick_ns > 0 ? 1 / refreshes->tick_ns : byte / USUAL_BYTE_NS;
    const double rest = MAX(REST_NS * ticks_per_ns, REST_BYTES * byte);
    const double unpaced = MAX(PAUSE_NS * ticks_per_ns, PAUSE_BYTES * byte);
    const double pause = CLAMP(ALIKE * refreshes->pace, unpaced, rest);

    return (SegPatience){pause, MAX(GLIMPSE_NS * ticks_per_ns, pause), rest};
}

static SegUpdate *
open_at(const SegRefreshes *refreshes, uint32_t index)
{
    return &g_array_index(refreshes->open, SegUpdate, index);
}

/* The RAM writes among the first updates of the open refresh. */
typedef struct {
    uint32_t count;
    uint32_t first, last;
    SegCells cells;
    bool ordered;   /* their addresses only rise, or only fall */
    bool redundant; /* one changed nothing, so the driver writes whether it needs to or not */
    double gap;     /* the usual one between them */
} Writes;

static Writes
survey_writes(const SegRefreshes *refreshes, uint32_t count)
{
    Writes writes = {0};
    double gaps[SEG_RAM_MAX];
    int32_t previous = -1;
    uint32_t rises = 0;

    for (uint32_t i = 0; i < count; i++) {
        const SegUpdate *update = open_at(refreshes, i);
        const int32_t cell = seg_cells_first(&update->written);
        if (cell < 0)
            continue;
        if (writes.count == 0) {
            writes.first = i;
        } else {
            gaps[writes.count - 1] = update->idle;
            rises += cell > previous;
        }
        writes.count++;
        writes.last = i;
        writes.redundant |= !update->changes;
        seg_cells_add(&writes.cells, &update->written);
        previous = cell;
    }
    writes.ordered = rises == 0 || rises + 1 == writes.count;
    if (writes.count > 1) {
        qsort(gaps, writes.count - 1, sizeof gaps[0], seg_compare_doubles);
        writes.gap = gaps[(writes.count - 2) / 4];
    }
    return writes;
}

/*
 * Whether these writes go over the whole display in one sweep. Where each changes something, they
 * could be separate updates that happen to be in order, unless they are quick, and either a longer
 * pause follows or the driver has just done the same.
 */
static bool
is_sweep(const SegRefreshes *refreshes, const Writes *writes, double idle_after)
{
    if (writes->count == 0 || !seg_cells_within(&refreshes->ever_lit, &writes->cells))
        return false;
    if (refreshes->pace < 0 || (writes->ordered && writes->redundant))
        return true;

    const SegPatience patience = seg_refreshes_patience(refreshes);
    return writes->ordered && writes->gap < patience.glimpse &&
           (writes->gap < patience.pause || ALIKE * writes->gap < idle_after ||
            (refreshes->habit_count > 1 && seg_cells_equal(&writes->cells, &refreshes->habit)));
}

static void
note_habit(SegRefreshes *refreshes, const Writes *writes)
{
    if (writes->count == 0)
        return;
    if (!seg_cells_equal(&writes->cells, &refreshes->habit))
        refreshes->habit_count = 0;
    refreshes->habit_count = MIN(refreshes->habit_count + 1, HABIT);
    refreshes->habit = writes->cells;
    refreshes->habit_first = seg_cells_first(&open_at(refreshes, writes->first)->written);
}

/* Reports the first `count` updates, as several refreshes if there are pauses among them. */
static void
report(SegRefreshes *refreshes, uint32_t count, double idle_after)
{
    for (uint32_t i = 0; i < count; i++)
        seg_cells_add(&refreshes->ever_lit, &open_at(refreshes, i)->lit);

    const Writes writes = survey_writes(refreshes, count);
    const bool sweep = is_sweep(refreshes, &writes, idle_after);
    if (sweep)
        refreshes->pace = writes.gap;
    note_habit(refreshes, &writes);

    const SegPatience patience = seg_refreshes_patience(refreshes);
    /* An interrupt can stall a sweep, but not for as long as the pause after it. */
    const double stall = CLAMP(idle_after / ALIKE, patience.pause, patience.glimpse);
    uint32_t first = 0;
    for (uint32_t next = 1; next <= count; next++) {
        const double idle = next < count ? open_at(refreshes, next)->idle : idle_after;
        const bool in_sweep = sweep && next > writes.first && next <= writes.last;
        if (next < count && idle < (in_sweep ? stall : patience.pause))
            continue;
        const SegRefresh refresh = {open_at(refreshes, first), next - first, idle, patience};
        refreshes->func(refreshes->user, &refresh);
        first = next;
    }
    g_array_remove_range(refreshes->open, 0, count);
}

/* How far the address moves across the gap before update `next`. */
static int32_t
address_jump(const SegRefreshes *refreshes, uint32_t next)
{
    int32_t from = -1;
    int32_t to = -1;

    for (uint32_t i = next; i > 0 && from < 0; i--)
        from = seg_cells_first(&open_at(refreshes, i - 1)->written);
    for (uint32_t i = next; i < refreshes->open->len && to < 0; i++)
        to = seg_cells_first(&open_at(refreshes, i)->written);
    return from < 0 || to < 0 ? 0 : abs(to - from);
}

/* The anchor holds while each round starts at the same cell and covers the same ones. */
static void
check_anchor(SegRefreshes *refreshes, uint32_t earlier)
{
    if (refreshes->anchor == ANCHOR_NONE)
        return;

    const Writes writes = survey_writes(refreshes, refreshes->open->len - 1);
    const bool same_cells =
        refreshes->anchor == ANCHOR_FRESH || seg_cells_equal(&writes.cells, &refreshes->habit);
    refreshes->anchor = earlier == writes.first && same_cells ? ANCHOR_KEPT : ANCHOR_NONE;
}

/* The last update repeats update `earlier`. Returns the one that begins the new refresh. */
static uint32_t
find_boundary(const SegRefreshes *refreshes, uint32_t earlier)
{
    const uint32_t last = refreshes->open->len - 1;
    const bool by_address =
        refreshes->anchor == ANCHOR_NONE && seg_cells_overlap(&open_at(refreshes, earlier)->written,
                                                              &open_at(refreshes, last)->written);
    /* Adding a short frame's length keeps jitter in tiny gaps from counting. */
    const double frame = 2 * refreshes->byte_time;
    double longest = 0;
    for (uint32_t next = earlier + 1; next <= last; next++)
        longest = MAX(longest, open_at(refreshes, next)->idle);

    uint32_t best = last;
    int32_t best_jump = -1;
    for (uint32_t next = earlier + 1; next <= last; next++) {
        if ((open_at(refreshes, next)->idle + frame) * ALIKE < longest + frame)
            continue;
        const int32_t jump = by_address ? address_jump(refreshes, next) : 0;
        if (jump >= best_jump) {
            best = next;
            best_jump = jump;
        }
    }
    return best;
}

/* Some drivers blank each digit just before they write it. The two frames are one update. */
static bool
absorb_blanking(SegRefreshes *refreshes, const SegUpdate *update)
{
    if (refreshes->open->len < 2 || update->idle >= seg_refreshes_patience(refreshes).pause)
        return false;

    SegUpdate *last = open_at(refreshes, refreshes->open->len - 1);
    if (seg_cells_first(&last->lit) >= 0 || seg_cells_first(&update->lit) < 0 ||
        !seg_cells_equal(&last->written, &update->written) || update->settings != 0)
        return false;

    bool anything_lit = false;
    for (uint32_t i = 0; i < refreshes->open->len; i++)
        anything_lit |= seg_cells_first(&open_at(refreshes, i)->lit) >= 0;
    if (!anything_lit)
        return false;

    const SegUpdate blanking = *last;
    *last = *update;
    last->start = blanking.start;
    last->idle = blanking.idle;
    last->settings = blanking.settings;
    return true;
}

void
seg_refreshes_add(SegRefreshes *refreshes, const SegUpdate *update)
{
    seg_refreshes_idle(refreshes, update->idle);
    refreshes->byte_time = update->byte_time;
    if (absorb_blanking(refreshes, update))
        return;

    /* Only the capture's very first update can come in the middle of a round unannounced. */
    if (refreshes->open->len == 0 &&
        (isfinite(update->idle) || seg_cells_first(&update->written) < 0))
        refreshes->anchor = ANCHOR_FRESH;
    g_array_set_size(refreshes->open, refreshes->open->len + 1);
    memcpy(open_at(refreshes, refreshes->open->len - 1), update,
           update->changes ? sizeof *update : offsetof(SegUpdate, state));
    for (uint32_t after = refreshes->open->len - 1; after > 0; after--) {
        const SegUpdate *earlier = open_at(refreshes, after - 1);
        if (seg_cells_overlap(&earlier->written, &update->written) ||
            (earlier->settings & update->settings) != 0) {
            check_anchor(refreshes, after - 1);
            const uint32_t boundary = find_boundary(refreshes, after - 1);
            report(refreshes, boundary, open_at(refreshes, boundary)->idle);
            return;
        }
    }
}

void
seg_refreshes_idle(SegRefreshes *refreshes, double idle)
{
    if (refreshes->open->len > 0 && idle >= seg_refreshes_patience(refreshes).rest)
        report(refreshes, refreshes->open->len, INFINITY);
}

bool
seg_refreshes_midway(const SegRefreshes *refreshes)
{
    const Writes writes = survey_writes(refreshes, refreshes->open->len);

    return writes.count > 0 && refreshes->habit_count == HABIT &&
           seg_cells_first(&open_at(refreshes, writes.first)->written) == refreshes->habit_first &&
           !seg_cells_within(&refreshes->habit, &writes.cells);
}

void
seg_refreshes_end(SegRefreshes *refreshes, double idle)
{
    if (idle < seg_refreshes_patience(refreshes).pause && seg_refreshes_midway(refreshes))
        g_array_set_size(refreshes->open, survey_writes(refreshes, refreshes->open->len).first);
    seg_refreshes_idle(refreshes, INFINITY);
}

bool
seg_refreshes_pending(const SegRefreshes *refreshes, SegTicks *time)
{
    for (uint32_t i = 0; i < refreshes->open->len; i++) {
        if (open_at(refreshes, i)->changes) {
            *time = open_at(refreshes, i)->end;
            return true;
        }
    }
    return false;
}
