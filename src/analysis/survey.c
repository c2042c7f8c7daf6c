/* Feeds a session's source to the search, and keeps the way back to the source's start. */
#include "src/analysis/session_private.h"
#include "src/firmware/firmware.h"

/* A live source is looked at after this much waiting, and a doubtful match taken after more. */
#define LOOK_US 200000
#define GIVEN_PATIENCE_US 400000
#define PATIENCE_US 1000000

/* Only time spent waiting for the source counts, so a busy machine changes no answer. */
typedef struct {
    int64_t waited;
    int64_t looked;
    int64_t led; /* when a display came in sight, or 0 */
} Patience;

static bool
is_all_given(const SegClues *clues)
{
    return clues->chip != NULL && seg_pins_complete(&clues->pins, seg_line_count(clues->chip));
}

static bool
hurry(const SegSession *session, Patience *patience)
{
    const bool given = is_all_given(&session->clues);

    if (patience->waited - patience->looked < LOOK_US)
        return false;
    patience->looked = patience->waited;
    if (seg_search_hurry(session->search, false))
        return true;
    if (patience->led == 0 && seg_search_has_lead(session->search))
        patience->led = patience->waited;
    if (given ? patience->led != 0 || patience->waited >= GIVEN_PATIENCE_US
              : patience->led != 0 && patience->waited - patience->led >= PATIENCE_US)
        return seg_search_hurry(session->search, true);
    return false;
}

/* With `dropped`, hopeless channels are masked at the source, and left in it. */
static bool
feed(SegSession *session, bool keep, uint64_t *dropped, GError **error)
{
    const bool stream = seg_session_info(session)->stream;
    const bool hides = !seg_session_needs_all_channels(session);
    /* A stream cannot be read again, and with everything given the search is not worth a loss. */
    const bool yields = stream && is_all_given(&session->clues) &&
                        (!hides || seg_session_wanted_channels(session) != 0);
    Patience patience = {0};
    SegBatch batch;

    for (bool done = false; !done;) {
        const int64_t asked = stream ? g_get_monotonic_time() : 0;
        const SegRead status = seg_session_fetch(session, &batch, error);

        if (status != SEG_READ_BATCH)
            return status == SEG_READ_END;
        patience.waited += stream ? g_get_monotonic_time() - asked : 0;
        done = seg_search_feed(session->search, &batch) || hurry(session, &patience);
        if (keep)
            seg_backlog_add(session->backlog, &batch,
                            hides ? seg_search_ruled_out(session->search) : 0);
        if (!done && yields && seg_backlog_is_nearly_full(session->backlog))
            done = seg_search_hurry(session->search, true);
        if (dropped != NULL && *dropped != seg_search_drop_hopeless(session->search)) {
            *dropped = seg_search_drop_hopeless(session->search);
            seg_source_watch(session->source, ~*dropped);
        }
    }
    return true;
}

static bool
search_once(SegSession *session, uint32_t displays, bool keep, uint64_t *dropped, uint64_t awaited,
            GError **error)
{
    seg_search_free(session->search);
    session->search = seg_search_new(seg_session_info(session), &session->clues, displays,
                                     seg_session_wanted_channels(session));
    seg_search_await(session->search, awaited);
    if (session->backlog == NULL)
        session->backlog = seg_backlog_new();
    if (!feed(session, keep, dropped, error))
        return false;
    if (seg_search_awaits(session->search))
        return true;
    g_array_unref(session->candidates);
    session->candidates = seg_search_finish(session->search);
    /* The search saw a log on one chip's bus only, and so never met the rival. */
    if (seg_session_info(session)->chip_has_rival && session->candidates->len > 0)
        g_array_index(session->candidates, SegCandidate, 0).confidence /= 2;
    return true;
}

static bool
start_again(SegSession *session, GError **error)
{
    const bool rewound = seg_session_rewind(session, error);

    /* Nothing has been handed out yet, and a recording skips what it has seen arrive. */
    session->taps_muted = false;
    return rewound;
}

static bool
has_fit(const SegSession *session)
{
    return session->candidates->len > 0 &&
           g_array_index(session->candidates, SegCandidate, 0).footing == SEG_FOOTING_FITS;
}

static bool
was_cut_short(const SegSession *session)
{
    const SegSourceInfo *info = seg_session_info(session);

    return session->source_ended && info->cut_short && !info->stream &&
           seg_source_firmware(session->source) == NULL;
}

static bool
may_mask(const SegSession *session)
{
    return !seg_session_info(session)->stream && !seg_session_needs_all_channels(session);
}

/* A pin that ticked or floated at first may have become the bus later. */
static bool
may_have_missed_bus(const SegSession *session, uint64_t dropped)
{
    return dropped != 0 && !is_all_given(&session->clues) && !has_fit(session);
}

static bool
search_whole(SegSession *session, uint32_t displays, uint64_t *dropped, uint64_t awaited,
             GError **error)
{
    if (!seg_source_rewind_whole(session->source, error))
        return false;
    session->source_ended = false;
    session->taps_muted = true;
    return search_once(session, displays, false, dropped, awaited, error);
}

/* The first frames may say too little, and the chip is the same one after the window. */
static bool
search_past_window(SegSession *session, uint32_t displays, GError **error)
{
    const bool fitted = has_fit(session);
    uint64_t dropped = 0;

    if (!search_whole(session, displays, may_mask(session) ? &dropped : NULL, 0, error))
        return false;
    if (may_have_missed_bus(session, dropped) &&
        !search_whole(session, displays, NULL, dropped, error))
        return false;
    return start_again(session, error) &&
           (has_fit(session) || !fitted || search_once(session, displays, true, NULL, 0, error));
}

bool
seg_session_search(SegSession *session, uint32_t displays, bool keep, GError **error)
{
    uint64_t dropped = 0;

    if (!search_once(session, displays, keep, may_mask(session) ? &dropped : NULL, 0, error))
        return false;
    if (keep && was_cut_short(session))
        return search_past_window(session, displays, error);
    return !may_have_missed_bus(session, dropped) ||
           (start_again(session, error) &&
            search_once(session, displays, keep, NULL, dropped, error));
}

bool
seg_session_survey(SegSession *session, GError **error)
{
    return seg_session_search(session, UINT32_MAX, false, error);
}

bool
seg_session_return(SegSession *session, uint64_t channels, GError **error)
{
    const SegSourceInfo *info = seg_session_info(session);
    const uint64_t others =
        seg_session_needs_all_channels(session) ? UINT64_MAX : seg_session_wanted_channels(session);
    SegTicks until = 0;

    if (session->backlog == NULL || !seg_backlog_lost(session->backlog, channels | others, &until))
        return true;
    if (!info->stream)
        return start_again(session, error);
    g_ptr_array_add(info->warnings,
                    g_strdup_printf("some edges before %s were dropped while the search waited for "
                                    "a display. Give --chip and --pins, or save the capture to a "
                                    "file, to read it from the very start",
                                    seg_label_moment(&info->timebase, until).text));
    if (seg_backlog_lost(session->backlog, channels, &until))
        seg_backlog_cut(session->backlog, until,
                        "the bus's first edges were dropped while the search waited for a display");
    return true;
}
