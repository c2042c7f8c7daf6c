#include "src/analysis/diff/align.h"

#include <string.h>

/* How far ahead a match is looked for. Lists that are no longer than this get the best one. */
#define WINDOW_MAX 256
/* The most frames in a refresh that is recognised when it repeats. */
#define PERIOD_MAX 80

uint64_t
seg_frame_key(const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;
    uint64_t key = seg_digest(seg_digest(SEG_DIGEST_SEED, frame->spare_bits), frame->spare_value);

    if (frame->count == 0 || frame->headless ||
        (frame->ending == SEG_END_CUT && frame->spare_bits > 0) ||
        (report->effect.did & (SEG_DID_FOREIGN | SEG_DID_PROBE | SEG_DID_KEYS)) != 0)
        return SEG_KEY_ASIDE;
    /* What the chip answers is not the driver's doing. */
    for (uint32_t i = 0; i < frame->count; i++)
        key = seg_digest(key, frame->bytes[i].from_chip ? 0x100 : frame->bytes[i].value);
    return key != SEG_KEY_ASIDE ? key : 1;
}

typedef struct {
    const uint64_t *all;
    size_t all_count;
    size_t placed;  /* of `all` */
    uint64_t *keys; /* those that are not aside */
    size_t count;
    size_t next;
} List;

typedef struct {
    List list[SEG_SIDES];
    GArray *runs;
    /* The longest common subsequences from each pair of places in a window, which starts here. */
    uint16_t *common;
    size_t origin[SEG_SIDES];
    size_t size[SEG_SIDES];
} Aligner;

static void
add_row(Aligner *self, SegRunKind kind, bool good, bool bad)
{
    GArray *runs = self->runs;
    SegAlignedRun *last = runs->len > 0 ? &g_array_index(runs, SegAlignedRun, runs->len - 1) : NULL;

    if (last == NULL || last->kind != kind) {
        const SegAlignedRun run = {kind, {self->list[SEG_GOOD].placed, self->list[SEG_BAD].placed}};
        g_array_append_val(runs, run);
        last = &g_array_index(runs, SegAlignedRun, runs->len - 1);
    }
    last->count[SEG_GOOD] += good;
    last->count[SEG_BAD] += bad;
    self->list[SEG_GOOD].placed += good;
    self->list[SEG_BAD].placed += bad;
}

static bool
stands_aside(const List *list)
{
    return list->placed < list->all_count && list->all[list->placed] == SEG_KEY_ASIDE;
}

static void
place_asides(Aligner *self)
{
    while (stands_aside(&self->list[SEG_GOOD]) || stands_aside(&self->list[SEG_BAD]))
        add_row(self, SEG_RUN_SPARE, stands_aside(&self->list[SEG_GOOD]),
                stands_aside(&self->list[SEG_BAD]));
}

static void
take(Aligner *self, SegRunKind kind, bool good, bool bad)
{
    add_row(self, kind, good, bad);
    self->list[SEG_GOOD].next += good;
    self->list[SEG_BAD].next += bad;
    place_asides(self);
}

static bool
same_keys(const uint64_t *these, const uint64_t *those, size_t count)
{
    return *these == *those && memcmp(these, those, count * sizeof *these) == 0;
}

/* How many of the next frames only say again what the ones before them said. */
static size_t
repeated(const List *list)
{
    const uint64_t *here = list->keys + list->next;
    const size_t left = list->count - list->next;

    for (size_t period = 1; left > 0 && period <= MIN(list->next, PERIOD_MAX); period++) {
        /* The end of a capture can cut a refresh short, if there was one to cut. */
        if (same_keys(here, here - period, MIN(period, left)) &&
            (period <= left ||
             (2 * period <= list->next && same_keys(here - period, here - 2 * period, period))))
            return MIN(period, left);
    }
    return 0;
}

static bool
skip_repeats(Aligner *self)
{
    for (SegSide side = 0; side < SEG_SIDES; side++) {
        const size_t count = repeated(&self->list[side]);

        for (size_t i = 0; i < count; i++)
            take(self, SEG_RUN_SPARE, side == SEG_GOOD, side == SEG_BAD);
        if (count > 0)
            return true;
    }
    return false;
}

static bool
window_serves(const Aligner *self)
{
    for (SegSide side = 0; side < SEG_SIDES; side++) {
        const List *list = &self->list[side];
        if (self->origin[side] + self->size[side] < list->count &&
            list->next - self->origin[side] >= self->size[side] / 2)
            return false;
    }
    return true;
}

static void
fill_window(Aligner *self)
{
    const uint64_t *good = self->list[SEG_GOOD].keys + self->list[SEG_GOOD].next;
    const uint64_t *bad = self->list[SEG_BAD].keys + self->list[SEG_BAD].next;

    for (SegSide side = 0; side < SEG_SIDES; side++) {
        self->origin[side] = self->list[side].next;
        self->size[side] = MIN(self->list[side].count - self->origin[side], WINDOW_MAX);
    }

    const size_t stride = self->size[SEG_BAD] + 1;
    memset(self->common, 0, (self->size[SEG_GOOD] + 1) * stride * sizeof *self->common);
    for (size_t i = self->size[SEG_GOOD]; i-- > 0;) {
        for (size_t j = self->size[SEG_BAD]; j-- > 0;) {
            uint16_t *here = &self->common[i * stride + j];
            *here = good[i] == bad[j] ? here[stride + 1] + 1 : MAX(here[stride], here[1]);
        }
    }
}

/* Frames that fall between the same two matches share a row. */
static void
take_difference(Aligner *self)
{
    if (!window_serves(self))
        fill_window(self);

    const size_t stride = self->size[SEG_BAD] + 1;
    const uint16_t *here =
        &self->common[(self->list[SEG_GOOD].next - self->origin[SEG_GOOD]) * stride +
                      self->list[SEG_BAD].next - self->origin[SEG_BAD]];
    const bool both = here[stride + 1] == *here;

    take(self, SEG_RUN_DIFFERS, both || here[stride] >= here[1], both || here[stride] < here[1]);
}

static List
list_of(const uint64_t *keys, size_t count)
{
    List list = {.all = keys, .all_count = count, .keys = g_new(uint64_t, count + 1)};

    for (size_t i = 0; i < count; i++) {
        if (keys[i] != SEG_KEY_ASIDE)
            list.keys[list.count++] = keys[i];
    }
    return list;
}

GArray *
seg_align(const uint64_t *good, size_t good_count, const uint64_t *bad, size_t bad_count)
{
    Aligner self = {.list = {list_of(good, good_count), list_of(bad, bad_count)},
                    .runs = g_array_new(FALSE, FALSE, sizeof(SegAlignedRun)),
                    .common = g_new(uint16_t, (size_t)(WINDOW_MAX + 1) * (WINDOW_MAX + 1))};
    const List *left = &self.list[SEG_GOOD];
    const List *right = &self.list[SEG_BAD];

    place_asides(&self);
    while (left->next < left->count || right->next < right->count) {
        const bool both = left->next < left->count && right->next < right->count;

        if (both && left->keys[left->next] == right->keys[right->next])
            take(&self, SEG_RUN_SAME, true, true);
        else if (skip_repeats(&self))
            continue;
        else if (both)
            take_difference(&self);
        else
            take(&self, SEG_RUN_DIFFERS, left->next < left->count, right->next < right->count);
    }
    g_free(left->keys);
    g_free(right->keys);
    g_free(self.common);
    return self.runs;
}
