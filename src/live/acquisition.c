#include "config.h"

#include "decoders/units.h"

#if SEG_HAVE_LIBSIGROK

#include <string.h>

#include "src/live/acquisition.h"
#include "src/live/feed.h"

/* Nearly three seconds of eight channels at 24 MHz. */
#define QUEUE_BYTES ((size_t)64 << 20)
#define WAKE_MS 50
#define SILENCE_US 2000000 /* from a device that should stream */
#define STOPPING_US 1000000

struct SegAcquisition {
    SegSigrokDevice *device;
    double samplerate;
    bool endless;
    bool streams;
    uint64_t limit; /* samples, or 0 */
    int64_t duration_us;
    SegFeed feed;
    atomic_bool returned; /* the thread is out of the library */
    bool warned;
    int64_t stop_seen_us;

    /* The thread's own. */
    int64_t start_us;
    int64_t heard_us;
    uint64_t samples;
    uint64_t dropped;
    bool finished;
};

static SegChunk *
chunk_new(const void *data, size_t length)
{
    SegChunk *chunk = g_malloc(sizeof *chunk + length);

    *chunk = (SegChunk){.size = sizeof *chunk + length};
    memcpy(chunk->data, data, length);
    return chunk;
}

static SegChunk *
last_chunk(const char *failure)
{
    SegChunk *chunk = chunk_new(failure, strlen(failure) + 1);

    chunk->last = true;
    return chunk;
}

static void
send_chunk(SegAcquisition *acquisition, SegChunk *chunk)
{
    chunk->dropped = acquisition->dropped;
    acquisition->dropped = 0;
    acquisition->finished = chunk->last;
    seg_feed_push(&acquisition->feed, chunk);
}

static void
finish(SegAcquisition *acquisition, bool silent)
{
    if (acquisition->finished)
        return;

    g_autofree char *complaint = seg_libsigrok_take_complaint();
    g_autofree char *failure = g_strdup_printf(
        "the analyzer %s%s%s%s; check its connection, or lower --samplerate if it cannot keep up",
        silent ? "fell silent" : "stopped by itself", complaint ? " (" : "",
        complaint ? complaint : "", complaint ? ")" : "");
    const bool complete =
        !acquisition->endless && !complaint && acquisition->samples >= MAX(acquisition->limit, 1);
    SegChunk *chunk = last_chunk(complete || seg_feed_stopping(&acquisition->feed) ? "" : failure);

    chunk->timed_out = silent;
    send_chunk(acquisition, chunk);
}

/*
 * A device that samples in real time cannot be made to wait: it would lose samples unnoticed.
 * One that empties its memory, or is ahead of the clock, can.
 */
static bool
can_wait(const SegAcquisition *acquisition)
{
    const double elapsed = (double)(g_get_monotonic_time() - acquisition->start_us) / 1e6;

    return !acquisition->streams ||
           (double)acquisition->samples > elapsed * acquisition->samplerate;
}

static void
take_samples(SegAcquisition *acquisition, const struct sr_datafeed_logic *logic)
{
    SegFeed *feed = &acquisition->feed;

    if (logic->unitsize == 0 || logic->length == 0)
        return;
    while (seg_feed_is_full(feed) && can_wait(acquisition) && !seg_feed_stopping(feed))
        g_usleep(1000);
    if (seg_feed_is_full(feed)) {
        acquisition->dropped += logic->length / logic->unitsize;
    } else {
        SegChunk *chunk = chunk_new(logic->data, logic->length);

        chunk->unit = logic->unitsize;
        chunk->length = logic->length;
        send_chunk(acquisition, chunk);
    }
    acquisition->samples += logic->length / logic->unitsize;
    acquisition->heard_us = g_get_monotonic_time();
}

static void
on_packet(const struct sr_dev_inst *instance, const struct sr_datafeed_packet *packet, void *user)
{
    SegAcquisition *acquisition = user;

    if (packet->type == SR_DF_LOGIC && !acquisition->finished)
        take_samples(acquisition, packet->payload);
    else if (packet->type == SR_DF_END)
        finish(acquisition, false);
}

/* The library logs an error unless it has this to call. */
static void
on_stopped(void *unused)
{
}

static gboolean
keep_waking(void *unused)
{
    return G_SOURCE_CONTINUE;
}

static bool
has_timed_out(const SegAcquisition *acquisition)
{
    const int64_t now = g_get_monotonic_time();

    return acquisition->endless && acquisition->duration_us > 0 &&
           now - acquisition->start_us > acquisition->duration_us &&
           now - acquisition->heard_us > SILENCE_US;
}

static void
follow(SegAcquisition *acquisition, struct sr_session *session, GMainContext *context)
{
    const SegLibsigrok *lib = acquisition->device->lib;

    while (!acquisition->finished && !seg_feed_stopping(&acquisition->feed) &&
           !has_timed_out(acquisition) && lib->sr_session_is_running(session) == TRUE)
        g_main_context_iteration(context, TRUE);

    const bool stopping = acquisition->finished;
    const int64_t deadline = g_get_monotonic_time() + STOPPING_US / 2;

    finish(acquisition, has_timed_out(acquisition));
    if (!stopping)
        lib->sr_session_stop(session);
    while (lib->sr_session_is_running(session) == TRUE && g_get_monotonic_time() < deadline)
        g_main_context_iteration(context, TRUE);
}

static void
run_session(SegAcquisition *acquisition, GMainContext *context)
{
    const SegLibsigrok *lib = acquisition->device->lib;
    struct sr_session *session = NULL;
    int result = lib->sr_session_new(lib->context, &session);

    if (result == SR_OK)
        result = lib->sr_session_dev_add(session, acquisition->device->opened);
    if (result == SR_OK)
        result = lib->sr_session_datafeed_callback_add(session, on_packet, acquisition);
    if (result == SR_OK)
        result = lib->sr_session_stopped_callback_set(session, on_stopped, NULL);
    acquisition->start_us = acquisition->heard_us = g_get_monotonic_time();
    if (result == SR_OK)
        result = lib->sr_session_start(session);
    if (result == SR_OK) {
        follow(acquisition, session, context);
    } else {
        g_autofree char *reason = seg_libsigrok_reason(lib, result);
        g_autofree char *failure = g_strdup_printf(
            "the analyzer does not start (%s); try a lower --samplerate, or fewer channels with "
            "channels=",
            reason);

        send_chunk(acquisition, last_chunk(failure));
    }
    if (session)
        lib->sr_session_destroy(session);
}

static void *
acquire(void *user)
{
    SegAcquisition *acquisition = user;
    g_autoptr(GMainContext) context = g_main_context_new();
    g_autoptr(GSource) timer = g_timeout_source_new(WAKE_MS);

    g_source_set_callback(timer, keep_waking, NULL, NULL);
    g_source_attach(timer, context);
    g_main_context_push_thread_default(context);
    run_session(acquisition, context);
    g_main_context_pop_thread_default(context);
    g_source_destroy(timer);
    atomic_store(&acquisition->returned, true);
    return NULL;
}

SegAcquisition *
seg_acquisition_start(SegSigrokDevice *device, double samplerate, bool endless, int64_t duration_ns,
                      const atomic_bool *stop)
{
    SegAcquisition *acquisition = g_new0(SegAcquisition, 1);

    acquisition->device = device;
    acquisition->samplerate = samplerate;
    acquisition->endless = endless;
    acquisition->streams = seg_sigrok_device_streaming(device) >= SEG_STREAMING_ON;
    if (seg_sigrok_device_was_given(device, "limit_samples"))
        acquisition->limit = seg_sigrok_device_get(device, SR_CONF_LIMIT_SAMPLES);
    acquisition->duration_us = (duration_ns + 999) / 1000;
    g_free(seg_libsigrok_take_complaint());
    seg_feed_start(&acquisition->feed, QUEUE_BYTES, stop, acquire, acquisition);
    return acquisition;
}

void
seg_acquisition_free(SegAcquisition *acquisition)
{
    if (!acquisition)
        return;

    const int64_t deadline = g_get_monotonic_time() + STOPPING_US;

    atomic_store(&acquisition->feed.closing, true);
    while (!atomic_load(&acquisition->returned)) {
        /* A driver can spin for ever, as BeagleLogic's does on a closed socket. It keeps its
         * memory. */
        if (g_get_monotonic_time() > deadline)
            return;
        g_usleep(1000);
    }
    seg_feed_clear(&acquisition->feed);
    seg_sigrok_device_free(acquisition->device);
    g_free(acquisition);
}

SegChunk *
seg_acquisition_next(SegAcquisition *acquisition)
{
    SegChunk *chunk = seg_feed_pop(&acquisition->feed);

    if (chunk || !seg_feed_stopping(&acquisition->feed))
        return chunk;
    /* Ctrl-C has to work even while a driver hangs. */
    if (acquisition->stop_seen_us == 0)
        acquisition->stop_seen_us = g_get_monotonic_time();
    return g_get_monotonic_time() - acquisition->stop_seen_us > STOPPING_US ? last_chunk("") : NULL;
}

char *
seg_acquisition_take_warning(SegAcquisition *acquisition)
{
    g_autofree char *complaint = acquisition->warned ? NULL : seg_libsigrok_peek_complaint();

    if (!complaint)
        return NULL;
    acquisition->warned = true;
    return g_strdup_printf("libsigrok reports an error (%s), so samples may be missing", complaint);
}

#endif
