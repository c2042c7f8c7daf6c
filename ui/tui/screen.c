#include "ui/tui/screen.h"

#include "ui/tui/bars.h"
#include "ui/tui/layout.h"

#define WIDTH_MIN 50
#define HEIGHT_MIN 16

const SegView *
seg_pane_view(SegPaneId pane)
{
    static const SegView *const views[SEG_PANE_COUNT] = {
        &seg_view_display,  &seg_view_ram,    &seg_view_wave,   &seg_view_frames, &seg_view_detail,
        &seg_view_findings, &seg_view_timing, &seg_view_keypad, &seg_view_serial,
    };

    return views[pane];
}

const SegView *
seg_active_view(const SegTui *tui)
{
    static const SegView *const overlays[] = {NULL,
                                              &seg_view_help,
                                              &seg_view_why,
                                              &seg_view_picker,
                                              &seg_view_bookmarks,
                                              &seg_view_wiring};

    if (tui->overlay != SEG_OVERLAY_NONE)
        return overlays[tui->overlay];
    if (seg_tui_is_split(tui))
        return &seg_view_pair;
    return seg_pane_view(seg_pane_exists(tui, tui->focus) ? tui->focus : SEG_PANE_WAVE);
}

void
seg_pane_note(SegPane *pane, SegTone tone, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_strlcpy(pane->note, text, sizeof pane->note) >= sizeof pane->note)
        *g_utf8_find_prev_char(pane->note, pane->note + sizeof pane->note - 1) = '\0';
    pane->note_tone = tone;
}

/* Returns where the body is on the screen. `number` is the pane's key, or 0. */
static SegRect
draw_view(SegTui *tui, const SegView *view, SegArea outer, bool boxed, int number)
{
    const bool focused = view == seg_active_view(tui);
    const SegTone edge = focused ? SEG_TONE_NOTE : SEG_TONE_FAINT;
    const int inset = 1 + boxed;
    SegPane pane = {
        .body = seg_area_part(
            outer, (SegRect){inset, 1, outer.width - 2 * inset, outer.height - 1 - boxed}),
        .focused = focused,
    };

    if (boxed)
        seg_draw_box(outer, edge);
    for (int x = 0; !boxed && x < outer.width; x++)
        seg_draw_glyph(outer, x, 0, edge, U'─');
    if (pane.body.width > 0 && pane.body.height > 0)
        view->draw(tui, &pane);

    const SegArea title = seg_area_part(outer, (SegRect){1, 0, outer.width - 2, 1});
    int x = number > 0 ? seg_draw_format(title, 0, 0, SEG_TONE_MUTED, " %d", number) : 0;
    x = seg_draw_format(title, x, 0, focused ? SEG_TONE_ACCENT : SEG_TONE_STRONG,
                        focused && number > 0 ? " [%s] " : " %s ", view->title);
    if (pane.note[0] != '\0')
        seg_draw_format(title, x + 1, 0, pane.note_tone, " %s ", pane.note);
    return (SegRect){pane.body.left, pane.body.top, pane.body.width, pane.body.height};
}

static void
draw_overlay(SegTui *tui, SegArea screen)
{
    const SegView *view = seg_active_view(tui);
    const SegArea room =
        seg_area_part(screen, (SegRect){0, 0, screen.width - 4, screen.height - 4});
    const SegRect size = view->measure(tui, room);
    const int width = MIN(size.width, room.width) + 4;
    const int height = MIN(size.height, room.height) + 2;
    const int spare = screen.height - 2 - height;
    /* The wiring is judged by the display, which must stay in view. */
    const bool low = tui->overlay == SEG_OVERLAY_WIRING;
    const int top = tui->overlay == SEG_OVERLAY_PICKER ? 1 : 1 + (low ? spare : spare / 3);
    const int left = (screen.width - width) / 2;

    /* What is behind fades, so that the overlay stands out even with the same background. */
    for (int i = screen.width;
         !low && tui->contents->index != NULL && i < screen.width * (screen.height - 1); i++) {
        screen.canvas->cells[i].tone = SEG_TONE_FAINT;
        screen.canvas->cells[i].ground = SEG_GROUND_NONE;
    }
    for (int y = top; y < top + height; y++) {
        for (int x = left - 1; x <= left + width; x++)
            seg_draw_glyph(screen, x, y, SEG_TONE_PLAIN, ' ');
    }
    tui->overlay_body =
        draw_view(tui, view, seg_area_part(screen, (SegRect){left, top, width, height}), true, 0);
}

static void
draw_panes(SegTui *tui, SegArea screen)
{
    seg_layout(tui, screen);
    for (SegPaneId pane = 0; pane < SEG_PANE_COUNT; pane++) {
        tui->bodies[pane] = (SegRect){0};
        if (tui->panes[pane].height > 0)
            tui->bodies[pane] =
                draw_view(tui, seg_pane_view(pane), seg_area_part(screen, tui->panes[pane]),
                          seg_layout_is_boxed(screen), (int)pane + 1);
    }
}

static void
draw_pair(SegTui *tui, SegArea screen)
{
    SegPair *pair = tui->pair;
    const SegPairLayout layout = seg_layout_pair(pair, screen);
    const bool boxed = seg_layout_is_boxed(screen);

    for (SegSide side = 0; side < SEG_SIDES; side++) {
        SegView display = seg_view_display;

        display.title = side == SEG_GOOD ? "Good" : "Bad";
        pair->displays[side] = layout.displays[side];
        draw_view(pair->side[side], &display, seg_area_part(screen, layout.displays[side]), boxed,
                  0);
    }
    pair->frames = draw_view(tui, &seg_view_pair, seg_area_part(screen, layout.frames), boxed, 0);
    pair->list =
        draw_view(tui, &seg_view_differences, seg_area_part(screen, layout.differences), boxed, 0);
}

void
seg_screen_draw(SegTui *tui, SegArea screen)
{
    if (screen.width < WIDTH_MIN || screen.height < HEIGHT_MIN) {
        g_autofree char *text =
            g_strdup_printf("Terminal too small: %d×%d. It needs %d×%d. Press q to quit.",
                            screen.width, screen.height, WIDTH_MIN, HEIGHT_MIN);
        seg_draw_wrapped(screen, 0, 0, SEG_TONE_WARNING, text);
        return;
    }
    if (seg_tui_is_split(tui))
        draw_pair(tui, screen);
    else
        draw_panes(tui, screen);
    if (tui->overlay != SEG_OVERLAY_NONE)
        draw_overlay(tui, screen);
    seg_draw_header(tui, seg_area_part(screen, (SegRect){0, 0, screen.width, 1}));
    seg_draw_footer(tui, seg_area_part(screen, (SegRect){0, screen.height - 1, screen.width, 1}));
}
