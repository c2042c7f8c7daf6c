#include "ui/tui/find.h"

#include <inttypes.h>

#include "ui/tui/moves.h"

#define QUERY_HINT "bytes such as 6A ??, a rule such as no-ack, a meaning, or a reading"

static void
set_query(SegQuery **query, const char *text)
{
    seg_query_free(*query);
    *query = seg_query_new(text);
}

static void
search_from(SegTui *tui, int64_t number, int direction)
{
    tui->search = (SegFrameSearch){number, direction};
    tui->searching = true;
}

void
seg_search_start(SegTui *tui, int direction)
{
    if (seg_tui_needs_chip(tui))
        return;
    if (tui->query == NULL)
        seg_tui_say(tui, SEG_TONE_PLAIN, "Press / to search first");
    else
        search_from(tui, seg_tui_frame_number(tui), direction);
}

static void
search_for(SegTui *tui, const char *text)
{
    if (*text != '\0')
        set_query(&tui->query, text);
    seg_search_start(tui, 1);
}

void
seg_search_ask(SegTui *tui, int unused)
{
    static const SegPrompt prompt = {"Search", QUERY_HINT, search_for};

    seg_tui_ask(tui, &prompt, NULL);
}

void
seg_filter_clear(SegTui *tui)
{
    g_clear_pointer(&tui->filter, seg_query_free);
    tui->sifting = false;
    if (tui->contents->index != NULL)
        seg_index_unsift(tui->contents->index);
}

/* With nothing typed, it takes the last search, or ends the filter that is on. */
static void
filter_by(SegTui *tui, const char *text)
{
    const bool was_on = tui->filter != NULL;

    seg_filter_clear(tui);
    if (*text != '\0')
        set_query(&tui->query, text);
    else if (was_on || tui->query == NULL)
        return;
    set_query(&tui->filter, seg_query_text(tui->query));
    tui->sifting = true;
    if (!(seg_tui_is_live(tui) && tui->following))
        search_from(tui, MAX(seg_tui_frame_number(tui) - 1, -1), 1);
}

void
seg_filter_ask(SegTui *tui, int unused)
{
    static const SegPrompt first = {"Filter", QUERY_HINT, filter_by};
    static const SegPrompt again = {"Filter", "a query, or Enter for the last search", filter_by};
    static const SegPrompt change = {"Filter", "a query, or Enter for all frames", filter_by};

    if (seg_tui_needs_chip(tui))
        return;
    if (tui->filter != NULL)
        seg_tui_ask(tui, &change, NULL);
    else
        seg_tui_ask(tui, tui->query != NULL ? &again : &first, NULL);
}

static void
show_match(SegTui *tui, uint64_t number)
{
    const SegIndexedFrame *frame = seg_index_frame(tui->contents->index, number);
    SegOccurrence spot;

    seg_go_to_frame(tui, number);
    tui->frame_row = SEG_ROW_MIDDLE;
    if (frame != NULL && seg_query_finds_event(tui->query, frame, &spot)) {
        spot.at = MAX(spot.at, frame->frame.start);
        seg_go_to_spot(tui, &spot, NULL);
    }
    if (tui->filter == NULL)
        seg_tui_say(tui, SEG_TONE_PLAIN,
                    "Frame %" PRIu64 " matches. s goes on, S goes back, F lists them all",
                    number + 1);
}

static void
continue_search(SegTui *tui, int64_t deadline)
{
    SegIndex *index = tui->contents->index;
    SegFrameSearchStatus status = SEG_SEARCH_GOING;

    seg_query_aim(tui->query, index, tui->contents->board);
    do {
        status = seg_frame_search_step(&tui->search, index, tui->query);
        seg_index_trim(index);
    } while (status == SEG_SEARCH_GOING && g_get_monotonic_time() < deadline);

    tui->searching = status == SEG_SEARCH_GOING;
    if (status == SEG_SEARCH_FOUND)
        show_match(tui, (uint64_t)tui->search.number);
    else if (status == SEG_SEARCH_NOT_FOUND)
        seg_tui_say(tui, SEG_TONE_WARNING, "No frame matches \"%s\"", seg_query_text(tui->query));
}

static bool
passes(void *filter, const SegIndexedFrame *frame)
{
    return seg_query_matches(filter, frame);
}

static void
continue_filter(SegTui *tui, int64_t deadline)
{
    SegIndex *index = tui->contents->index;
    const uint64_t near = (uint64_t)MAX(seg_tui_frame_number(tui), 0);

    tui->sifting = seg_index_sifting(index).unseen > 0;
    if (!tui->sifting)
        return;
    seg_query_aim(tui->filter, index, tui->contents->board);
    do {
        tui->sifting = seg_index_sift(index, near, passes, tui->filter);
        seg_index_trim(index);
    } while (tui->sifting && g_get_monotonic_time() < deadline);
}

void
seg_find_continue(SegTui *tui, int64_t microseconds)
{
    const int64_t deadline = g_get_monotonic_time() + microseconds;

    if (tui->contents->index == NULL) {
        tui->searching = tui->sifting = false;
        return;
    }
    if (tui->searching)
        continue_search(tui, deadline);
    if (tui->filter != NULL && !tui->searching)
        continue_filter(tui, deadline);
}
