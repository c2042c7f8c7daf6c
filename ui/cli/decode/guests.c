#include "ui/cli/decode/guests.h"

#include <stdio.h>

/*
 * A decoder speaks when its packet is over, of a time that is past. So a stream's listing runs
 * behind by both of these, and catches up when the stream stands still.
 */
#define HOLD_WALL_US 500000
#define HOLD_CAPTURE_NS 1000000000
/* Frames come only once the chip is known, so annotations wait longer for that. */
#define HOLD_UNIDENTIFIED_NS 5000000000

struct SegGuests {
    SegSession *session;
    SegListing *listing;
    SegPdHost *host;
    bool stream;
    uint64_t annotations;
    GPtrArray *messages;
    char *failure; /* the last one, which becomes the command's error */
    int64_t mark_wall;
    SegTicks mark; /* how far the stream had come at `mark_wall` */
};

static void
on_annotation(void *user, const SegAnnotation *annotation)
{
    SegGuests *guests = user;

    guests->annotations++;
    seg_listing_annotate(guests->listing, &seg_session_info(guests->session)->timebase,
                         seg_pd_host_row(guests->host, annotation->row), annotation);
}

static void
on_message(void *user, bool failed, const char *text)
{
    SegGuests *guests = user;

    if (guests->stream)
        seg_message("%s", text);
    if (failed && guests->stream) {
        g_free(guests->failure);
        guests->failure = g_strdup("a sigrok decoder failed, as said above");
    } else if (failed) {
        if (guests->failure != NULL)
            g_ptr_array_add(guests->messages, guests->failure);
        guests->failure = g_strdup(text);
    } else if (!guests->stream) {
        g_ptr_array_add(guests->messages, g_strdup(text));
    }
}

static bool
on_progress(void *user, double share)
{
    seg_progress("sigrok's decoders", share);
    return true;
}

static bool
release_stream(SegGuests *guests, SegTicks until, GError **error)
{
    const int64_t now = g_get_monotonic_time();

    if (now - guests->mark_wall < HOLD_WALL_US)
        return true;

    const SegTimebase *timebase = &seg_session_info(guests->session)->timebase;
    const bool identified = seg_session_config(guests->session) != NULL;
    const SegTicks hold =
        timebase->kind == SEG_TIMES_UNKNOWN
            ? 0
            : seg_ns_to_ticks(timebase, identified ? HOLD_CAPTURE_NS : HOLD_UNIDENTIFIED_NS);
    const SegTicks aged = until > INT64_MIN + hold ? until - hold : INT64_MIN;
    const SegTicks limit = until == guests->mark ? until : MIN(guests->mark, aged);

    guests->mark = until;
    guests->mark_wall = now;
    const bool released = seg_listing_release(guests->listing, limit, error);
    (void)fflush(stdout);
    return released;
}

static bool
on_batch(void *user, const SegBatch *batch, GError **error)
{
    SegGuests *guests = user;

    if (!guests->stream)
        return true;
    seg_pd_host_push(guests->host, batch);
    return release_stream(guests, batch->until, error);
}

static void
free_guests(void *user)
{
    SegGuests *guests = user;

    seg_pd_host_free(guests->host);
    g_ptr_array_unref(guests->messages);
    g_free(guests->failure);
    g_free(guests);
}

SegGuests *
seg_guests_new(SegSession *session, const char *const *stacks, SegListing *listing)
{
    SegGuests *guests = g_new(SegGuests, 1);
    const SegSourceInfo *info = seg_session_info(session);
    const SegPdSink sink = {on_annotation, on_message, on_progress, guests};
    const SegTap tap = {
        .point = SEG_TAP_ARRIVING,
        .all_channels = info->stream,
        .batch = on_batch,
        .free = free_guests,
        .user = guests,
    };

    *guests = (SegGuests){
        .session = session,
        .listing = listing,
        .stream = info->stream,
        .messages = g_ptr_array_new_with_free_func(g_free),
        .mark_wall = g_get_monotonic_time(),
        .mark = INT64_MIN,
    };
    guests->host = seg_pd_host_new(stacks, info, &sink);
    seg_session_add_tap(session, &tap);
    return guests;
}

bool
seg_guests_start(SegGuests *guests, GError **error)
{
    if (guests->stream)
        return true;

    const bool read =
        seg_pd_host_run_file(guests->host, seg_session_source(guests->session), error);
    seg_progress_clear();
    return read;
}

bool
seg_guests_running(const SegGuests *guests)
{
    return seg_pd_host_channels(guests->host) != 0;
}

void
seg_guests_finish(SegGuests *guests)
{
    seg_pd_host_finish(guests->host);
    seg_progress_clear();
}

bool
seg_guests_report(SegGuests *guests, GError **error)
{
    (void)fflush(stdout);
    for (uint32_t i = 0; i < guests->messages->len; i++)
        seg_message("%s", (const char *)guests->messages->pdata[i]);
    if (guests->failure != NULL)
        g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT, guests->failure);
    else if (guests->annotations == 0)
        seg_message("sigrok's decoders found nothing. Check the channels and options in --pd");
    return guests->failure == NULL;
}
