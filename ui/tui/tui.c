/* The loop: take keys, let time pass, draw, sleep. */
#include "ui/tui/tui.h"

#include "ui/tui/find.h"
#include "ui/tui/pair.h"
#include "ui/tui/press.h"
#include "ui/tui/screen.h"
#include "ui/tui/side.h"
#include "ui/tui/terminal.h"

#define FIRST_WAIT_US 20000 /* a small capture is whole on the first screen */
#define KEYS_PER_SCREEN 64
#define ALIGN_MS 10
#define SLICE_US 3000
#define KEY_SLICE_US 1000 /* the key still waits for its screen */
#define PROGRESS_US 50000

typedef struct {
    uint32_t count;
    SegTui *sides[SEG_SIDES];
    SegPair pair; /* of one side too, which is then the active one */
    SegTerminal *terminal;
    bool quitting;
    bool drawn; /* the canvas is newer than the terminal */
    int64_t drawn_at;
} Desk;

static SegTui *
active_side(const Desk *desk)
{
    return desk->sides[desk->pair.active];
}

static void
take_news(Desk *desk)
{
    for (uint32_t i = 0; i < desk->count; i++) {
        SegTui *tui = desk->sides[i];

        seg_side_take_news(tui);
        desk->quitting |= tui->quitting || seg_contents_are_hopeless(tui->contents);
        if (tui != active_side(desk) && tui->message != NULL) {
            g_autofree char *title = seg_tui_title(tui);
            seg_tui_say(active_side(desk), tui->message_tone, "%s: %s", title, tui->message);
            g_clear_pointer(&tui->message, g_free);
        }
    }
    if (desk->count > 1)
        seg_pair_settle(&desk->pair);
}

static void
draw(Desk *desk)
{
    desk->drawn = true;
    desk->drawn_at = g_get_monotonic_time();
    seg_screen_draw(active_side(desk), seg_terminal_begin(desk->terminal));
}

/* Returns how many it took. */
static int
take_keys(Desk *desk)
{
    SegPress press;
    int keys = 0;

    for (; keys < KEYS_PER_SCREEN; keys++) {
        SegTui *tui = active_side(desk);

        if (desk->quitting || !seg_terminal_take(desk->terminal, &press))
            break;
        /* Keys can go by what is on screen, so one that was typed ahead needs it laid out. */
        if (tui->prompt == NULL && (keys > 0 || tui->window.columns == 0))
            draw(desk);
        seg_tui_press(tui, &press);
        if (tui->repaint)
            seg_terminal_repaint(desk->terminal);
        tui->repaint = false;
        /* A search ends at the next key, so one that was typed ahead must not come first. */
        if (tui->searching)
            seg_find_continue(tui, KEY_SLICE_US);
        take_news(desk);
    }
    return keys;
}

static SegWait
take_turn(Desk *desk)
{
    SegWait wait = {.milliseconds = -1};

    for (uint32_t i = 0; i < desk->count; i++)
        seg_side_lock(desk->sides[i]);
    take_news(desk);

    const int keys = take_keys(desk);
    if (keys == KEYS_PER_SCREEN)
        wait.milliseconds = 0;
    if (keys == 0 || !active_side(desk)->searching) {
        seg_find_continue(active_side(desk), keys == 0 ? SLICE_US : KEY_SLICE_US);
        take_news(desk);
    }
    /* Drawing costs more than a slice of a search, and the next key would have to wait for it. */
    if (keys > 0 || !(active_side(desk)->searching || active_side(desk)->sifting) ||
        g_get_monotonic_time() - desk->drawn_at >= PROGRESS_US)
        draw(desk);
    if (desk->pair.aligning != NULL)
        seg_wait_at_most(&wait, ALIGN_MS);
    for (uint32_t i = 0; i < desk->count; i++)
        seg_side_unlock(desk->sides[i], &wait);
    return wait;
}

/* A source that gave nothing, or a wrong --board, is a plain refusal, with no screen to go with it.
 */
static bool
is_worth_a_screen(const Desk *desk)
{
    bool hopeless = false;

    for (uint32_t i = 0; i < desk->count; i++) {
        SegTimeline *timeline = desk->sides[i]->load->timeline;

        seg_timeline_wait(timeline, FIRST_WAIT_US / desk->count);
        hopeless |= seg_contents_are_hopeless(seg_timeline_lock(timeline));
        seg_timeline_unlock(timeline);
    }
    return !hopeless;
}

static bool
interact(Desk *desk, GError **error)
{
    desk->terminal = seg_terminal_open(error);
    if (desk->terminal == NULL)
        return false;
    for (;;) {
        const SegWait wait = take_turn(desk);
        if (desk->quitting)
            break;
        if (desk->drawn)
            seg_terminal_present(desk->terminal);
        desk->drawn = false;
        if (!seg_terminal_wait(desk->terminal, &wait))
            break;
    }
    seg_terminal_close(desk->terminal);
    return true;
}

bool
seg_tui_run(const SegTuiJob *job, GError **error)
{
    Desk desk = {.count = job->count, .pair = {.active = job->count - 1, .split = true}};

    for (uint32_t i = 0; i < desk.count; i++) {
        const SegTimelineSetup setup = {
            .session = job->sessions[i],
            .request = job->requests[i],
            .like = i > 0 ? desk.sides[0]->load->timeline : NULL,
            .compared = desk.count > 1,
        };
        SegTui *tui = seg_side_new(&setup, job->stacks);

        tui->pair = desk.count > 1 ? &desk.pair : NULL;
        tui->has_goal = job->has_at && i == desk.pair.active;
        tui->goal_ns = job->at_ns;
        desk.sides[i] = desk.pair.side[i] = tui;
    }

    bool done = !is_worth_a_screen(&desk) || interact(&desk, error);

    seg_pair_clear(&desk.pair);
    /* The bad capture may still be looking at the good one. */
    for (uint32_t i = desk.count; i-- > 0;)
        done = seg_side_close(desk.sides[i], done ? error : NULL) && done;
    return done;
}
