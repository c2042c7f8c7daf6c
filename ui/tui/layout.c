#include "ui/tui/layout.h"

#include <string.h>

#define BOXED_HEIGHT 34
#define RAM_WIDTH 30
#define WIDE_RAM_WIDTH 58
#define TIMING_WIDTH 46
#define WIDE_TIMING_WIDTH 66
#define FRAMES_WIDTH 66
#define DETAIL_WIDTH 44
#define WAVE_ROOM 12

typedef struct {
    SegTui *tui;
    SegRect *panes;
    SegRect rest;
    int border_rows;
    int border_columns;
} Plan;

bool
seg_layout_is_boxed(SegArea screen)
{
    return screen.height >= BOXED_HEIGHT && screen.width >= 80;
}

bool
seg_pane_exists(const SegTui *tui, SegPaneId pane)
{
    if (pane == SEG_PANE_DISPLAY || pane == SEG_PANE_RAM)
        return seg_tui_has_ram(tui);
    if (pane == SEG_PANE_KEYS)
        return seg_keypad_height(tui, 1) > 0;
    if (pane == SEG_PANE_SERIAL)
        return tui->bench.serial->len > 0;
    if (pane == SEG_PANE_FINDINGS)
        return tui->contents->index != NULL || seg_findings_count(tui) > 0;
    return pane == SEG_PANE_WAVE || tui->contents->index != NULL;
}

static SegRect
cut_top(SegRect *rect, int height)
{
    const SegRect part = {rect->x, rect->y, rect->width, CLAMP(height, 0, rect->height)};

    rect->y += part.height;
    rect->height -= part.height;
    return part;
}

static SegRect
cut_bottom(SegRect *rect, int height)
{
    const SegRect upper = cut_top(rect, rect->height - height);
    const SegRect part = *rect;

    *rect = upper;
    return part;
}

static SegRect
cut_right(SegRect *rect, int width)
{
    rect->width -= width;
    return (SegRect){rect->x + rect->width, rect->y, width, rect->height};
}

static int
timing_width(int screen_width)
{
    return screen_width >= 190 ? WIDE_TIMING_WIDTH : TIMING_WIDTH + (screen_width >= 140) * 8;
}

/* The display, with RAM and timing beside it as far as its digits leave room. */
static void
place_top(Plan *plan)
{
    const SegTui *tui = plan->tui;
    const int width = plan->rest.width;
    const int usual = CLAMP(plan->rest.height * 32 / 100, 4 + plan->border_rows, 19);
    const int most =
        plan->rest.height * (tui->focus == SEG_PANE_DISPLAY || tui->matrix ? 55 : 44) / 100;
    const int wanted = seg_display_width(tui, usual - plan->border_rows) + plan->border_columns;
    const bool many_cells = seg_tui_config(tui)->chip->ram_cells > 16;
    const int ram_width = many_cells && width - wanted >= WIDE_RAM_WIDTH
                              ? WIDE_RAM_WIDTH
                              : RAM_WIDTH + plan->border_columns + (width >= 190) * 10;
    const bool ram_beside = width - ram_width >= seg_display_width(tui, 1) + plan->border_columns;
    const bool timing_beside = width - ram_width - timing_width(width) >= wanted && usual >= 11;
    const int display_width = width - ram_beside * ram_width - timing_beside * timing_width(width);
    const int needed =
        seg_display_height(tui, display_width - plan->border_columns) + plan->border_rows;
    const int ram_rows = 2 + many_cells + plan->border_rows;
    const bool ram_below = !ram_beside && needed + ram_rows <= most;
    const int height = MAX(usual, MIN(needed + ram_below * ram_rows, most));
    SegRect top = cut_top(&plan->rest, height);

    if (timing_beside)
        plan->panes[SEG_PANE_TIMING] = cut_right(&top, timing_width(width));
    if (ram_beside)
        plan->panes[SEG_PANE_RAM] = cut_right(&top, ram_width);
    if (ram_below)
        plan->panes[SEG_PANE_RAM] = cut_bottom(&top, ram_rows);
    plan->panes[SEG_PANE_DISPLAY] = top;
}

static void
place_wave(Plan *plan)
{
    const int roomy = seg_wave_height(plan->tui, true) + plan->border_rows;
    const int tight = seg_wave_height(plan->tui, false) + plan->border_rows;
    const int lists = 3 + CLAMP(seg_findings_count(plan->tui), 1, 3);
    const int spare = plan->rest.height - 2 * plan->border_rows - lists;
    const int usual = MIN(roomy, plan->rest.height * 48 / 100);

    plan->panes[SEG_PANE_WAVE] = cut_top(&plan->rest, MAX(usual, MIN(tight, spare)));
}

static void
place_keys(Plan *plan)
{
    const int rows = seg_keypad_height(plan->tui, plan->rest.width - plan->border_columns);

    if (rows > 0)
        plan->panes[SEG_PANE_KEYS] =
            cut_top(&plan->rest, MIN(rows, MAX(plan->rest.height / 3, 1)) + plan->border_rows);
}

static void
place_serial(Plan *plan)
{
    if (seg_pane_exists(plan->tui, SEG_PANE_SERIAL))
        plan->panes[SEG_PANE_SERIAL] =
            cut_bottom(&plan->rest, CLAMP(plan->rest.height / 5, 2, 8) + plan->border_rows);
}

/* Frames, with findings under them and whatever else fits beside them. */
static void
place_bottom(Plan *plan)
{
    const SegTui *tui = plan->tui;
    SegRect *panes = plan->panes;
    SegRect rest = plan->rest;
    const int rows = rest.height - 2 * plan->border_rows;
    const int findings =
        tui->focus == SEG_PANE_FINDINGS
            ? rows * 2 / 3
            : CLAMP(seg_findings_count(tui), 1, MAX(rows * 2 / 5, CLAMP(rows - 2, 1, 3)));

    if (rows >= 2)
        panes[SEG_PANE_FINDINGS] = cut_bottom(&rest, findings + plan->border_rows);
    if (panes[SEG_PANE_TIMING].width == 0 && rest.width >= FRAMES_WIDTH + TIMING_WIDTH)
        panes[SEG_PANE_TIMING] = cut_right(&rest, timing_width(rest.width));
    if (rest.width >= FRAMES_WIDTH + DETAIL_WIDTH + (tui->focus != SEG_PANE_DETAIL) * 30)
        panes[SEG_PANE_DETAIL] = cut_right(&rest, MAX(DETAIL_WIDTH, rest.width / 3));
    panes[SEG_PANE_FRAMES] = rest;

    const bool cramped = tui->focus == SEG_PANE_FINDINGS && rows < 9;
    if (panes[tui->focus].width > 0 && !cramped)
        return;
    /* The focused pane has no place of its own, and borrows this whole part of the screen. */
    for (SegPaneId pane = 0; pane < SEG_PANE_COUNT; pane++) {
        if (panes[pane].y >= plan->rest.y && panes[pane].y < plan->rest.y + plan->rest.height)
            panes[pane] = (SegRect){0};
    }
    panes[tui->focus] = plan->rest;
}

void
seg_layout(SegTui *tui, SegArea screen)
{
    const bool boxed = seg_layout_is_boxed(screen);
    Plan plan = {
        tui, tui->panes, {0, 1, screen.width, screen.height - 2}, 1 + boxed, 2 + 2 * boxed};

    memset(tui->panes, 0, sizeof tui->panes);
    if (tui->maximised && seg_pane_exists(tui, tui->focus)) {
        tui->panes[tui->focus] = plan.rest;
    } else if (tui->contents->index == NULL) {
        place_serial(&plan);
        if (seg_pane_exists(tui, SEG_PANE_FINDINGS))
            tui->panes[SEG_PANE_FINDINGS] =
                cut_bottom(&plan.rest, MIN(seg_findings_count(tui), 3) + plan.border_rows);
        /* The picker lies at the top, and the waveform stays in view under it. */
        if (tui->overlay == SEG_OVERLAY_PICKER)
            cut_top(&plan.rest, seg_view_picker.measure(tui, screen).height + 2);
        tui->panes[SEG_PANE_WAVE] = plan.rest;
    } else {
        if (seg_tui_has_ram(tui))
            place_top(&plan);
        const int before = plan.rest.height;
        place_keys(&plan);
        place_serial(&plan);
        /* On a small screen the waveform gives way to those two. */
        if (plan.rest.height == before || plan.rest.height >= WAVE_ROOM + 3 * boxed)
            place_wave(&plan);
        place_bottom(&plan);
    }
}

SegPairLayout
seg_layout_pair(const SegPair *pair, SegArea screen)
{
    const bool boxed = seg_layout_is_boxed(screen);
    const int differences = pair->diff != NULL ? (int)pair->diff->differences->len : 0;
    SegRect rest = {0, 1, screen.width, screen.height - 2};
    int display_rows = rest.height * 27 / 100;
    SegPairLayout layout;

    for (SegSide side = 0; side < SEG_SIDES; side++) {
        if (seg_tui_has_ram(pair->side[side]))
            display_rows = MAX(
                display_rows,
                1 + boxed + seg_display_height(pair->side[side], rest.width / 2 - 2 - 2 * boxed));
    }
    layout.displays[SEG_GOOD] = cut_top(&rest, MIN(display_rows, rest.height * 42 / 100));
    layout.displays[SEG_BAD] = cut_right(&layout.displays[SEG_GOOD], rest.width / 2);
    layout.differences =
        cut_bottom(&rest, 1 + boxed + CLAMP(differences + 1, 1, MAX(rest.height / 4, 2)));
    layout.frames = rest;
    return layout;
}
