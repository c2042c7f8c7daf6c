#include "config.h"

#include "decoders/units.h"

#if SEG_HAVE_LIBSIGROK

#include <string.h>

#include "src/live/acquisition.h"
#include "src/live/feed.h"

/* Nearly three seconds of eight channels at 24 MHz. */
#define QUEUE_BYTES ((size_t)64 << 20)
#define WAKE_MS 50
/* How long a streaming device may send nothing, and how long one may take to stop. */
#define SILENCE_US (2 * G_USEC_PER_SEC)

struct SegAcquisition {
    SegSigrokDevice *device;
    double samplerate;
    bool endless;
    int64_t duration_us;
    SegFeed feed;
    bool warned;

    /* The thread's own, until it has sent the last chunk. */
    int64_t start_us;
    int64_t heard_us;
    uint64_t samples;
    uint64_t dropped;
    bool finished;
    char *failure;
};

static void
send_chunk(SegAcquisition *acquisition, const struct sr_datafeed_logic *logic)
{
    const size_t length = logic ? logic->length - logic->length % logic->unitsize : 0;
    SegChunk *chunk = g_malloc(sizeof *chunk + length);

    *chunk = (SegChunk){.size = sizeof *chunk + length,
                        .dropped = acquisition->dropped,
                        .last = !logic,
                        .unit = logic ? logic->unitsize : 0,
                        .length = length};
    if (length > 0)
        memcpy(chunk->data, logic->data, length);
    acquisition->dropped = 0;
    seg_feed_push(&acquisition->feed, chunk);
}

/*
 * A device that samples in real time cannot be made to wait: it would lose samples unnoticed.
 * One that empties its memory, or is ahead of the clock, can.
 */
static bool
can_wait(const SegAcquisition *acquisition)
{
    const double elapsed = (double)(g_get_monotonic_time() - acquisition->start_us) / 1e6;

    return !acquisition->endless ||
           (double)acquisition->samples > elapsed * acquisition->samplerate;
}

static void
take_samples(SegAcquisition *acquisition, const struct sr_datafeed_logic *logic)
{
    SegFeed *feed = &acquisition->feed;

    if (logic->unitsize == 0 || logic->length < logic->unitsize)
        return;
    while (seg_feed_is_full(feed) && can_wait(acquisition) && !seg_feed_stopping(feed))
        g_usleep(1000);
    if (seg_feed_is_full(feed))
        acquisition->dropped += logic->length / logic->unitsize;
    else
        send_chunk(acquisition, logic);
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
        acquisition->finished = true;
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

static char *
explain_early_end(const SegAcquisition *acquisition)
{
    g_autofree char *complaint = seg_libsigrok_take_complaint();

    if (!acquisition->endless && !complaint && acquisition->samples > 0)
        return NULL;
    return g_strdup_printf("the analyzer %s%s%s%s; if it is still plugged in, it could not keep "
                           "up: lower --samplerate, or give it a USB port of its own",
                           acquisition->finished ? "stopped by itself" : "fell silent",
                           complaint ? " (" : "", complaint ? complaint : "", complaint ? ")" : "");
}

/* The end is told by SR_DF_END, because some drivers never let a failed session stop. */
static void
follow(SegAcquisition *acquisition, struct sr_session *session, GMainContext *context)
{
    const SegLibsigrok *lib = acquisition->device->lib;

    while (!acquisition->finished && !seg_feed_stopping(&acquisition->feed) &&
           !has_timed_out(acquisition) && lib->sr_session_is_running(session) == TRUE)
        g_main_context_iteration(context, TRUE);
    if (!seg_feed_stopping(&acquisition->feed))
        acquisition->failure = explain_early_end(acquisition);

    const int64_t deadline =
        g_get_monotonic_time() + (acquisition->finished ? WAKE_MS * 1000 : SILENCE_US);
    if (!acquisition->finished)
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
    acquisition->start_us = acquisition->heard_us = g_get_monotonic_time();
    if (result == SR_OK)
        result = lib->sr_session_start(session);
    if (result == SR_OK) {
        follow(acquisition, session, context);
    } else {
        g_autofree char *reason = seg_libsigrok_reason(lib, result);

        acquisition->failure = g_strdup_printf(
            "the analyzer does not start (%s); try a lower --samplerate, or fewer channels with "
            "channels=",
            reason);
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
    send_chunk(acquisition, NULL);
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
    seg_feed_clear(&acquisition->feed);
    g_free(acquisition->failure);
    g_free(acquisition);
}

SegChunk *
seg_acquisition_next(SegAcquisition *acquisition)
{
    return seg_feed_pop(&acquisition->feed);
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

const char *
seg_acquisition_failure(const SegAcquisition *acquisition)
{
    return acquisition->failure;
}

#endif
