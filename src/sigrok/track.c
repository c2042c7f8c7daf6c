#include "src/sigrok/track.h"

#include "src/sigrok/library.h"
#include "src/sigrok/shelf.h"

/* About 40 MB for a row of a file. A stream keeps a history, as the rest of the screen does. */
#define FILE_ROW_MAX 1000000
#define STREAM_ROW_MAX 200000
/* How far the decoders may fall behind a stream before a stretch is left out. */
#define QUEUED_BYTES_MAX (32U << 20)

typedef struct {
    SegBatch batch;
    SegEdge edges[];
} Parcel;

/* The session's tap may outlive the track's user, so this is counted. */
struct SegPdTrack {
    SegSource *file; /* NULL on a stream */
    GStrv wanted;
    SegPdHost *host;
    GThread *thread;
    GPtrArray *shelves; /* one for each of the host's rows */

    GMutex lock; /* of the shelves and all that follows */
    GCond arrived;
    SegPdStatus status;
    GPtrArray *messages;
    bool quitting;
    bool told_full;
    bool told_behind;
    GQueue parcels;
    size_t queued_bytes;
    bool dropping;
    bool ended;
};

static void
add_message(SegPdTrack *track, bool failed, const char *text)
{
    g_ptr_array_insert(track->messages, failed ? 0 : -1, seg_printable(text));
    track->status.failed = track->status.failed || failed;
    track->status.version++;
}

static void
on_message(void *user, bool failed, const char *text)
{
    SegPdTrack *track = user;
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);

    add_message(track, failed, text);
}

static void
on_annotation(void *user, const SegAnnotation *annotation)
{
    SegPdTrack *track = user;
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);
    SegPdShelf *shelf = track->shelves->pdata[annotation->row];

    if (track->file == NULL && seg_pd_shelf_count(shelf) >= STREAM_ROW_MAX)
        seg_pd_shelf_drop_oldest(shelf, STREAM_ROW_MAX / 4);
    if (seg_pd_shelf_count(shelf) < FILE_ROW_MAX) {
        seg_pd_shelf_add(shelf, annotation);
        track->status.version++;
    } else if (!track->told_full) {
        track->told_full = true;
        add_message(track, false,
                    "--pd: only the first million annotations of a row are drawn. \"segscope "
                    "decode\" prints them all");
    }
}

static bool
on_progress(void *user, double share)
{
    SegPdTrack *track = user;
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);

    track->status.progress = share;
    return !track->quitting;
}

static size_t
parcel_size(size_t count)
{
    return sizeof(Parcel) + count * sizeof(SegEdge);
}

static bool
on_batch(void *user, const SegBatch *batch, GError **error)
{
    SegPdTrack *track = user;
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);

    if (!track->status.running || track->quitting)
        return true;
    if (track->queued_bytes > (track->dropping ? 0 : QUEUED_BYTES_MAX)) {
        if (!track->told_behind)
            add_message(track, false,
                        "--pd: the decoders cannot keep up, so they skip stretches. Add "
                        ":samplerate=RATE with a lower rate, or record first");
        track->told_behind = track->dropping = true;
        return true;
    }

    Parcel *parcel = g_malloc(parcel_size(batch->count));
    for (size_t i = 0; i < batch->count; i++)
        parcel->edges[i] = batch->edges[i];
    parcel->batch = (SegBatch){.edges = parcel->edges,
                               .count = batch->count,
                               .until = batch->until,
                               .gap = track->dropping ? SEG_GAP_LOST : batch->gap};
    track->dropping = false;
    track->queued_bytes += parcel_size(batch->count);
    g_queue_push_tail(&track->parcels, parcel);
    g_cond_signal(&track->arrived);
    return true;
}

void
seg_pd_track_end(SegPdTrack *track)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);

    track->ended = true;
    g_cond_signal(&track->arrived);
}

/* NULL at the end. */
static Parcel *
next_parcel(SegPdTrack *track)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);

    while (g_queue_is_empty(&track->parcels) && !track->ended && !track->quitting)
        g_cond_wait(&track->arrived, &track->lock);

    Parcel *parcel = track->quitting ? NULL : g_queue_pop_head(&track->parcels);
    if (parcel != NULL)
        track->queued_bytes -= parcel_size(parcel->batch.count);
    return parcel;
}

static void
follow_stream(SegPdTrack *track)
{
    while (seg_pd_host_channels(track->host) != 0) {
        g_autofree Parcel *parcel = next_parcel(track);
        if (parcel == NULL)
            break;
        seg_pd_host_push(track->host, &parcel->batch);
    }
    seg_pd_host_finish(track->host);
}

static void *
work(void *user)
{
    SegPdTrack *track = user;
    g_autoptr(GError) error = NULL;

    if (track->file == NULL)
        follow_stream(track);
    else if (!seg_pd_host_run_file(track->host, track->file, &error))
        on_message(track, true, error->message);

    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);
    track->status.running = false;
    track->status.version++;
    return NULL;
}

static void
clear_track(void *data)
{
    SegPdTrack *track = data;

    g_queue_clear_full(&track->parcels, g_free);
    g_ptr_array_unref(track->shelves);
    g_ptr_array_unref(track->messages);
    g_mutex_clear(&track->lock);
    g_cond_clear(&track->arrived);
}

static void
release_track(void *track)
{
    g_atomic_rc_box_release_full(track, clear_track);
}

/* Standard input cannot be opened twice, even where it is a file. */
static bool
is_stream(const SegSession *session, const SegRequest *request)
{
    return seg_session_info(session)->stream || g_str_equal(request->source, "-");
}

SegPdTrack *
seg_pd_track_start(SegSession *session, const SegRequest *request, const char *const *stacks)
{
    SegPdTrack *track = g_atomic_rc_box_new0(SegPdTrack);
    const SegPdSink sink = {on_annotation, on_message, on_progress, track};
    g_autoptr(GError) error = NULL;

    g_mutex_init(&track->lock);
    g_cond_init(&track->arrived);
    track->messages = g_ptr_array_new_with_free_func(g_free);
    track->shelves = g_ptr_array_new_with_free_func((GDestroyNotify)seg_pd_shelf_free);
    if (stacks == NULL || *stacks == NULL)
        return track;

    if (is_stream(session, request)) {
        const SegTap tap = {.point = SEG_TAP_ARRIVING,
                            .all_channels = true,
                            .batch = on_batch,
                            .free = release_track,
                            .user = g_atomic_rc_box_acquire(track)};
        seg_session_add_tap(session, &tap);
        track->status.progress = -1;
    } else {
        SegSourceOptions options = request->options;
        track->wanted = seg_pd_channel_names(stacks);
        options.wanted = (const char *const *)track->wanted;
        track->file = seg_source_open(request->source, &options, &error);
        if (track->file == NULL) {
            add_message(track, true, error->message);
            return track;
        }
    }
    track->host = seg_pd_host_new(
        stacks, track->file != NULL ? seg_source_info(track->file) : seg_session_info(session),
        &sink);
    seg_pd_library_mute();
    for (uint32_t row = 0; row < seg_pd_host_row_count(track->host); row++)
        g_ptr_array_add(track->shelves, seg_pd_shelf_new());
    track->status.running = true;
    track->thread = g_thread_new("sigrok", work, track);
    return track;
}

void
seg_pd_track_free(SegPdTrack *track)
{
    if (track == NULL)
        return;
    g_mutex_lock(&track->lock);
    track->quitting = true;
    g_cond_signal(&track->arrived);
    g_mutex_unlock(&track->lock);
    if (track->file != NULL)
        seg_source_stop(track->file);
    if (track->thread != NULL)
        g_thread_join(track->thread);
    seg_pd_host_free(track->host);
    seg_source_free(track->file);
    g_strfreev(track->wanted);
    release_track(track);
}

SegPdStatus
seg_pd_track_status(SegPdTrack *track)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);

    return track->status;
}

GStrv
seg_pd_track_messages(SegPdTrack *track)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);
    g_autoptr(GStrvBuilder) messages = g_strv_builder_new();

    for (uint32_t i = 0; i < track->messages->len; i++)
        g_strv_builder_add(messages, track->messages->pdata[i]);
    return g_strv_builder_end(messages);
}

/* The host's number for a row that is in use; past the last such row, the host's row count. */
static uint32_t
host_row(const SegPdTrack *track, uint32_t row)
{
    uint32_t index = 0;

    for (; index < track->shelves->len; index++) {
        if (seg_pd_shelf_count(track->shelves->pdata[index]) > 0 && row-- == 0)
            break;
    }
    return index;
}

uint32_t
seg_pd_track_row_count(SegPdTrack *track)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);
    uint32_t count = 0;

    for (uint32_t i = 0; i < track->shelves->len; i++)
        count += seg_pd_shelf_count(track->shelves->pdata[i]) > 0;
    return count;
}

const SegPdRow *
seg_pd_track_row(SegPdTrack *track, uint32_t row)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);
    const uint32_t index = host_row(track, row);

    return index < track->shelves->len ? seg_pd_host_row(track->host, index) : NULL;
}

bool
seg_pd_track_find(SegPdTrack *track, uint32_t row, SegTicks time, SegPdSpan *span)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&track->lock);
    const uint32_t index = host_row(track, row);

    return index < track->shelves->len &&
           seg_pd_shelf_find(track->shelves->pdata[index], time, span);
}
