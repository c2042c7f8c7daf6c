#include "src/timeline/export.h"

#include "src/capture/writer.h"
#include "src/replay/excerpt.h"

#define FRAMES_PER_LOCK 128

static bool
refuse_overtaken(GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "that part of the history was dropped or decoded anew meanwhile. Try again");
    return false;
}

typedef struct {
    SegExcerpt *excerpt;
    uint64_t generation;
    uint64_t next;
    uint64_t end;
} Script;

static void
plan_script(Script *script, SegIndex *index, SegTicks from, SegTicks until)
{
    const SegIndexedFrame *first = seg_index_frame_at(index, from);
    const SegIndexedFrame *last = seg_index_frame_at(index, until);

    script->next =
        first != NULL ? first->number + (first->frame.end < from) : seg_index_first_frame(index);
    script->end = last != NULL ? last->number + 1 : 0;
}

static bool
copy_frames(Script *script, const SegContents *contents)
{
    const uint64_t end = MIN(script->next + FRAMES_PER_LOCK, script->end);

    if (contents->generation != script->generation)
        return false;
    for (; script->next < end; script->next++) {
        const SegIndexedFrame *frame = seg_index_frame(contents->index, script->next);
        if (frame == NULL)
            return false;
        seg_excerpt_frame(script->excerpt, &(SegFrameReport){&frame->frame, frame->before,
                                                             frame->after, frame->effect});
    }
    seg_index_trim(contents->index);
    return true;
}

bool
seg_export_script(SegTimeline *timeline, SegTicks from, SegTicks until, const char *path,
                  const char *source, GError **error)
{
    const SegContents *contents = seg_timeline_lock(timeline);
    const SegDecoderConfig config = *seg_decoder_config(seg_index_decoder(contents->index));
    Script script = {.generation = contents->generation};

    plan_script(&script, contents->index, from, until);
    seg_timeline_unlock(timeline);

    g_autoptr(SegExcerpt) excerpt = script.excerpt = seg_excerpt_open(path, source, &config, error);
    if (excerpt == NULL)
        return false;
    while (script.next < script.end) {
        const bool copied = copy_frames(&script, seg_timeline_lock(timeline));
        seg_timeline_unlock(timeline);
        if (!copied)
            return refuse_overtaken(error);
    }
    return seg_excerpt_commit(excerpt, error);
}

/* A thinned channel reads as a steady level, which its name must own up to. */
static SegWriter *
open_writer(const SegContents *contents, const char *path, GError **error)
{
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    for (uint32_t i = 0; i < contents->channel_count; i++) {
        const bool thinned = (seg_store_thinned(contents->store) >> i & 1) != 0;
        g_autofree char *name = g_strconcat(contents->channels[i], thinned ? "_thinned" : "", NULL);
        g_strv_builder_add(builder, name);
    }

    g_auto(GStrv) names = g_strv_builder_end(builder);
    return seg_writer_open(path, (const char *const *)names, &contents->timebase,
                           contents->samplerate, error);
}

bool
seg_export_edges(SegTimeline *timeline, SegTicks until, const char *path, GError **error)
{
    const SegContents *contents = seg_timeline_lock(timeline);
    const uint64_t generation = contents->generation;
    const SegPlace end = seg_store_last(contents->store);
    const SegExtent extent = seg_store_extent(contents->store);
    SegPlace place = seg_store_first(contents->store);
    g_autoptr(SegWriter) writer = open_writer(contents, path, error);
    SegEdge edges[SEG_STORE_BLOCK];
    SegBatch batch = {.until = INT64_MIN};

    seg_timeline_unlock(timeline);
    for (bool more = writer != NULL; more && batch.until < until;) {
        seg_timeline_lock(timeline);
        const bool overtaken = contents->generation != generation ||
                               place.edges < seg_store_first(contents->store).edges;
        more = !overtaken && seg_store_read(contents->store, &place, end, edges, &batch);
        batch.gap_text = NULL;
        seg_timeline_unlock(timeline);

        if (overtaken)
            return refuse_overtaken(error);
        if (!more)
            batch.until = extent.end;
        if (!seg_writer_write(writer, &batch, error))
            return false;
    }
    return writer != NULL && seg_writer_commit(writer, error);
}
