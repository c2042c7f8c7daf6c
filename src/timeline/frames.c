/* Looks up frames and states. */
#include "src/timeline/index.h"
#include "src/timeline/sections.h"

#define FRAMES_PER_SIFT 64

/* The last section whose key is at most `value`, or else the first. */
static size_t
find_section(const SegIndex *index, bool by_time, int64_t value)
{
    size_t low = 0;

    for (size_t high = index->sections->len; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        const SegSection *section = seg_index_section(index, middle);
        if ((by_time ? section->since : (int64_t)section->first_frame) <= value)
            low = middle;
        else
            high = middle;
    }
    return low;
}

size_t
seg_index_section_of_frame(const SegIndex *index, uint64_t number)
{
    return find_section(index, false, (int64_t)number);
}

size_t
seg_index_section_of_time(const SegIndex *index, SegTicks time)
{
    return find_section(index, true, time);
}

uint64_t
seg_index_first_frame(const SegIndex *index)
{
    return MAX(seg_index_section(index, 0)->first_frame, index->hidden_frames);
}

uint64_t
seg_index_frame_end(const SegIndex *index)
{
    const SegSection *section = seg_index_open_section(index);

    return section->first_frame + section->traits->len;
}

static bool
has_frame(const SegIndex *index, uint64_t number)
{
    return number >= seg_index_first_frame(index) && number < seg_index_frame_end(index);
}

const SegIndexedFrame *
seg_index_frame(SegIndex *index, uint64_t number)
{
    if (!has_frame(index, number))
        return NULL;

    SegSection *section = seg_index_section(index, seg_index_section_of_frame(index, number));
    const GArray *frames = seg_index_stretch(index, section)->frames;
    const uint64_t at = number - section->first_frame;
    return at < frames->len ? &g_array_index(frames, SegIndexedFrame, at) : NULL;
}

/* A frame is kept in the section where it ends, which can be after the one that holds `time`. */
static const SegIndexedFrame *
last_begun(SegIndex *index, SegTicks time)
{
    const size_t next = seg_index_section_of_time(index, time) + 1;

    for (size_t at = MIN(next + 1, index->sections->len); at-- > 0;) {
        SegSection *section = seg_index_section(index, at);
        if (section->traits->len == 0 || section->first_frame_start > time)
            continue;

        const GArray *frames = seg_index_stretch(index, section)->frames;
        for (guint i = frames->len; i-- > 0;) {
            if (g_array_index(frames, SegIndexedFrame, i).frame.start <= time)
                return &g_array_index(frames, SegIndexedFrame, i);
        }
    }
    return NULL;
}

const SegIndexedFrame *
seg_index_frame_at(SegIndex *index, SegTicks time)
{
    const SegIndexedFrame *frame = last_begun(index, time);

    return frame != NULL && has_frame(index, frame->number) ? frame : NULL;
}

bool
seg_index_frame_is(const SegIndex *index, uint64_t number, SegFrameTrait trait)
{
    if (!has_frame(index, number))
        return false;

    const SegSection *section = seg_index_section(index, seg_index_section_of_frame(index, number));
    return (section->traits->data[number - section->first_frame] & trait) == trait;
}

bool
seg_index_find_frame(const SegIndex *index, int64_t *number, int direction, SegFrameTrait trait)
{
    const int step = direction > 0 ? 1 : -1;
    int64_t at = direction > 0 ? MAX(*number + 1, (int64_t)seg_index_first_frame(index))
                               : MIN(*number, (int64_t)seg_index_frame_end(index)) - 1;

    while (at >= 0 && has_frame(index, (uint64_t)at)) {
        const SegSection *section =
            seg_index_section(index, seg_index_section_of_frame(index, (uint64_t)at));
        const int64_t first = (int64_t)section->first_frame;
        const int64_t end = first + section->traits->len;

        if ((section->any_traits & trait) != trait)
            at = direction > 0 ? end : first - 1;
        for (; at >= MAX(first, (int64_t)index->hidden_frames) && at < end; at += step) {
            if ((section->traits->data[at - first] & trait) == trait) {
                *number = at;
                return true;
            }
        }
    }
    return false;
}

static SegSection *
nearest_unsifted(const SegIndex *index, size_t home)
{
    for (size_t away = 0; away < index->sections->len; away++) {
        const size_t both[] = {home + away, home - away};

        for (size_t i = 0; i < G_N_ELEMENTS(both); i++) {
            SegSection *section =
                both[i] < index->sections->len ? seg_index_section(index, both[i]) : NULL;
            if (section != NULL && section->sifted < section->traits->len)
                return section;
        }
    }
    return NULL;
}

bool
seg_index_sift(SegIndex *index, uint64_t near, SegSieve passes, void *user)
{
    SegSection *section = nearest_unsifted(index, seg_index_section_of_frame(index, near));

    if (section == NULL)
        return false;

    const uint32_t end = MIN(section->sifted + FRAMES_PER_SIFT, section->traits->len);
    for (; section->sifted < end; section->sifted++) {
        const SegIndexedFrame *frame =
            seg_index_frame(index, section->first_frame + section->sifted);
        if (frame == NULL || !passes(user, frame))
            continue;
        section->traits->data[section->sifted] |= SEG_FRAME_SIFTED;
        section->any_traits |= SEG_FRAME_SIFTED;
        section->passed++;
    }
    return true;
}

void
seg_index_unsift(SegIndex *index)
{
    for (size_t at = 0; at < index->sections->len; at++) {
        SegSection *section = seg_index_section(index, at);

        for (uint32_t i = 0; section->passed > 0 && i < section->sifted; i++)
            section->traits->data[i] &= (uint8_t)~SEG_FRAME_SIFTED;
        section->any_traits &= (uint8_t)~SEG_FRAME_SIFTED;
        section->sifted = section->passed = 0;
    }
}

SegSifting
seg_index_sifting(const SegIndex *index)
{
    SegSifting sifting = {0};

    for (size_t at = 0; at < index->sections->len; at++) {
        sifting.unseen +=
            seg_index_section(index, at)->traits->len - seg_index_section(index, at)->sifted;
        sifting.passed += seg_index_section(index, at)->passed;
    }
    return sifting;
}

bool
seg_index_find_write(SegIndex *index, uint64_t *number, uint32_t cell)
{
    for (size_t at = seg_index_section_of_frame(index, *number) + 1; at-- > 0;) {
        SegSection *section = seg_index_section(index, at);
        if (!seg_effect_wrote(&section->writes, cell))
            continue;

        const GArray *frames = seg_index_stretch(index, section)->frames;
        for (guint i = frames->len; i-- > 0;) {
            const SegIndexedFrame *frame = &g_array_index(frames, SegIndexedFrame, i);
            if (frame->number <= *number && seg_effect_wrote(&frame->effect, cell)) {
                *number = frame->number;
                return has_frame(index, frame->number);
            }
        }
    }
    return false;
}

void
seg_index_state_at(SegIndex *index, SegTicks time, SegState *state)
{
    SegTicks open = 0;

    if (seg_decoder_open_frame(index->decoder, &open) && open <= time) {
        seg_decoder_peek(index->decoder, state);
        return;
    }

    SegSection *section = seg_index_section(index, seg_index_section_of_time(index, time));
    const SegIndexedFrame *frame = last_begun(index, time);
    const GArray *changes = seg_index_stretch(index, section)->changes;
    const bool here = frame != NULL && frame->number >= section->first_frame;

    *state = here ? *frame->after : *seg_decoder_state(section->checkpoint);
    for (guint i = 0; i < changes->len; i++) {
        const SegStateChange *change = &g_array_index(changes, SegStateChange, i);
        if (change->time <= time && (!here || change->time >= frame->frame.end))
            *state = change->state;
    }
}
