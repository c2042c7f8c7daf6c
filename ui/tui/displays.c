#include "ui/tui/displays.h"

#include <string.h>

#include "ui/tui/reload.h"

guint
seg_displays_candidate_count(const SegTui *tui)
{
    return tui->contents->candidates != NULL ? tui->contents->candidates->len : 0;
}

const SegCandidate *
seg_displays_candidate(const SegTui *tui, guint at)
{
    return &g_array_index(tui->contents->candidates, SegCandidate, at);
}

static bool
is_same_bus(const SegCandidate *candidate, const SegChoice *choice)
{
    return memcmp(candidate->pins.channel, choice->pins.channel, SEG_ROLE_STB + 1) == 0 &&
           (candidate->address == choice->address || candidate->address == 0 ||
            choice->address == 0);
}

int
seg_displays_find(const SegTui *tui, const SegChoice *choice)
{
    for (guint i = 0; choice->chip != NULL && i < seg_displays_candidate_count(tui); i++) {
        if (strcmp(seg_displays_candidate(tui, i)->chip->id, choice->chip->id) == 0 &&
            is_same_bus(seg_displays_candidate(tui, i), choice))
            return (int)i;
    }
    return -1;
}

uint32_t
seg_displays_position(const SegTui *tui, uint32_t *count)
{
    const int current = seg_displays_find(tui, &tui->contents->choice);

    *count = 0;
    for (guint i = 0; i < seg_displays_candidate_count(tui); i++)
        *count = MAX(*count, seg_displays_candidate(tui, i)->display);
    return current >= 0 ? seg_displays_candidate(tui, (guint)current)->display : 0;
}

static void
show_candidate(SegTui *tui, const SegCandidate *candidate)
{
    const SegChoice *old = &tui->contents->choice;
    g_autoptr(SegBoard) board = seg_board_open(old->board, candidate->chip, NULL);
    const SegChoice choice = {candidate->chip, candidate->pins, candidate->address,
                              board != NULL ? old->board : NULL, old->from_power_on};
    g_autoptr(GError) error = NULL;

    if (!seg_reload_with(tui, &choice, &error))
        seg_tui_say(tui, SEG_TONE_WARNING, "%s", error->message);
    tui->has_spot = tui->limit_chosen = false;
}

void
seg_displays_step(SegTui *tui, int direction)
{
    uint32_t count = 0;
    const uint32_t current = seg_displays_position(tui, &count);

    /* It is called again when the survey is over. */
    tui->display_step =
        (current == count || direction < 0) && seg_timeline_survey(tui->load->timeline, &tui->given)
            ? direction
            : 0;
    if (tui->display_step != 0)
        return;
    if (count == 0 || (count == 1 && current == 1)) {
        seg_tui_say(tui, SEG_TONE_PLAIN, "No other display was detected. Press p to pick pins");
        return;
    }

    const uint32_t wanted =
        current == 0 ? 1 : (current + count - 1 + (uint32_t)direction) % count + 1;
    for (guint i = 0; i < seg_displays_candidate_count(tui); i++) {
        if (seg_displays_candidate(tui, i)->display == wanted) {
            show_candidate(tui, seg_displays_candidate(tui, i));
            return;
        }
    }
}
