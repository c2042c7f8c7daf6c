#include "ui/tui/pair.h"

#include "ui/tui/moves.h"

typedef struct {
    GArray *keys[SEG_SIDES];
    uint64_t first[SEG_SIDES];
    SegRows *rows;
} Alignment;

static void
align(void *data)
{
    Alignment *alignment = data;

    alignment->rows = seg_rows_new(alignment->keys, alignment->first);
}

static void
take_rows(SegPair *pair)
{
    g_autofree Alignment *alignment = seg_chore_finish(&pair->aligning);

    for (SegSide side = 0; side < SEG_SIDES; side++)
        g_array_unref(alignment->keys[side]);
    pair->rows = alignment->rows;
}

void
seg_pair_clear(SegPair *pair)
{
    if (pair->aligning != NULL)
        take_rows(pair);
    g_clear_pointer(&pair->rows, seg_rows_free);
    g_clear_pointer(&pair->diff, seg_diff_free);
}

static const SegProfile *
profile_of(const SegPair *pair, SegSide side)
{
    const SegIndex *index = pair->side[side]->contents->index;

    return index != NULL ? seg_index_profile(index) : NULL;
}

static void
compare(SegPair *pair)
{
    if (profile_of(pair, SEG_GOOD) == NULL || profile_of(pair, SEG_BAD) == NULL)
        return;

    Alignment *alignment = g_new0(Alignment, 1);
    for (SegSide side = 0; side < SEG_SIDES; side++) {
        const SegIndex *index = pair->side[side]->contents->index;

        alignment->keys[side] = g_array_ref(seg_index_keys(index));
        alignment->first[side] = seg_index_first_frame(index);
        pair->epoch[side] = pair->side[side]->epoch;
    }
    pair->diff = seg_diff(profile_of(pair, SEG_GOOD), profile_of(pair, SEG_BAD));
    pair->aligning = seg_chore_start(align, alignment);
}

/* A side that has no frame in the row stays on the one before. */
static void
move_to_row(SegPair *pair, SegSide side)
{
    SegTui *tui = pair->side[side];
    const SegRow row = seg_rows_at(pair->rows, pair->row);
    const uint64_t end = row.frame[side] + row.count[side];

    if (end > seg_index_first_frame(tui->contents->index))
        seg_go_to_frame(tui, end - 1);
    else
        seg_go_to_time(tui, INT64_MIN);
}

static bool
has_rows(const SegPair *pair)
{
    return pair->rows != NULL && seg_rows_count(pair->rows) > 0;
}

void
seg_pair_go_to_row(SegPair *pair, int64_t row)
{
    if (!has_rows(pair))
        return;
    pair->row = CLAMP(row, 0, seg_rows_count(pair->rows) - 1);
    for (SegSide side = 0; side < SEG_SIDES; side++)
        move_to_row(pair, side);
    pair->synced = pair->side[pair->active]->cursor;
}

static void
follow_side(SegPair *pair, SegSide side)
{
    const int64_t number = seg_tui_frame_number(pair->side[side]);

    if (has_rows(pair)) {
        pair->row = seg_rows_of_frame(pair->rows, side, (uint64_t)MAX(number, 0));
        move_to_row(pair, side == SEG_GOOD ? SEG_BAD : SEG_GOOD);
    }
    pair->synced = pair->side[pair->active]->cursor;
}

static void
go_to_side_of(SegPair *pair, const SegDifference *difference, SegSide side)
{
    SegTui *tui = pair->side[side];

    seg_go_to_time(tui, difference->time[side]);
    tui->window.refit = true;
    tui->frame_row = SEG_ROW_MIDDLE;
    if (difference->kind != SEG_DIFFERS_FINDING)
        return;

    /* A finding can begin just ahead of the frame that it belongs to. */
    const GArray *findings = seg_index_findings(tui->contents->index);
    for (guint i = findings->len; i-- > 0;) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        SegOccurrence spot;
        if (finding->first == difference->time[side] &&
            seg_index_locate(tui->contents->index, finding, &spot))
            seg_go_to_spot(tui, &spot, NULL);
    }
}

/* A difference that has no time is one between the two ends. */
void
seg_pair_go_to_difference(SegPair *pair, int at)
{
    const SegDifference *difference = &g_array_index(pair->diff->differences, SegDifference, at);
    const SegSide leader = difference->timed[SEG_BAD] ? SEG_BAD : SEG_GOOD;

    pair->differences.selected = at;
    if (!difference->timed[leader]) {
        seg_pair_go_to_row(pair, INT64_MAX);
        return;
    }
    go_to_side_of(pair, difference, leader);
    follow_side(pair, leader);
    if (leader == SEG_BAD && difference->timed[SEG_GOOD])
        go_to_side_of(pair, difference, SEG_GOOD);
    pair->synced = pair->side[pair->active]->cursor;
}

static void
settle(SegPair *pair, bool waits)
{
    const SegTui *active = pair->side[pair->active];
    const bool outdated = pair->epoch[SEG_GOOD] != pair->side[SEG_GOOD]->epoch ||
                          pair->epoch[SEG_BAD] != pair->side[SEG_BAD]->epoch;
    const bool aligned = pair->aligning != NULL && (waits || seg_chore_is_done(pair->aligning));

    if (aligned)
        take_rows(pair);
    if (outdated && pair->aligning == NULL)
        seg_pair_clear(pair);
    if (pair->diff == NULL)
        compare(pair);
    if (pair->diff == NULL || pair->rows == NULL)
        return;
    if (!pair->opened && active->following && pair->diff->differences->len > 0)
        seg_pair_go_to_difference(pair, 0);
    else if (aligned || active->cursor != pair->synced)
        follow_side(pair, pair->active);
    pair->opened = true;
}

void
seg_pair_settle(SegPair *pair)
{
    settle(pair, false);
}

bool
seg_pair_await_rows(SegPair *pair)
{
    while (pair->aligning != NULL)
        settle(pair, true);
    return pair->rows != NULL;
}

void
seg_pair_activate(SegPair *pair, SegSide side)
{
    pair->active = side;
    pair->synced = pair->side[side]->cursor;
}

void
seg_pair_step_difference(SegTui *tui, int direction)
{
    SegPair *pair = tui->pair;

    if (!seg_pair_await_rows(pair))
        return;

    const int count = (int)pair->diff->differences->len;
    if (count == 0)
        seg_tui_say(tui, SEG_TONE_GOOD, "No difference in meaning");
    else
        seg_pair_go_to_difference(pair, (pair->differences.selected + count + direction) % count);
}

void
seg_pair_step_unequal(SegTui *tui, int direction)
{
    if (!seg_pair_await_rows(tui->pair))
        return;

    int64_t row = tui->pair->row;
    if (seg_rows_find_unequal(tui->pair->rows, &row, direction))
        seg_pair_go_to_row(tui->pair, row);
    else
        seg_tui_say(tui, SEG_TONE_PLAIN, "No %s frames differ",
                    direction > 0 ? "later" : "earlier");
}

void
seg_pair_switch(SegTui *tui, int unused)
{
    seg_pair_activate(tui->pair, tui->pair->active == SEG_GOOD ? SEG_BAD : SEG_GOOD);
}

void
seg_pair_toggle(SegTui *tui, int unused)
{
    tui->pair->split = !tui->pair->split;
}
