#include "src/timeline/repeats.h"

#include <string.h>

/* A refresh moves these back and forth without any effect. */
#define TRANSIENT_SETTINGS                                                                         \
    (1U << SEG_SET_POINTER | 1U << SEG_SET_FIXED_ADDRESS | 1U << SEG_SET_READ_MODE |               \
     1U << SEG_SET_DEVICE)

static bool
ram_differs(const SegRam *a, const SegRam *b)
{
    return a->size != b->size || memcmp(a->cell, b->cell, a->size) != 0 ||
           memcmp(a->known, b->known, a->size) != 0;
}

static bool
settings_differ(const SegChip *chip, const SegState *a, const SegState *b)
{
    for (uint32_t i = 0; i < SEG_SET_COUNT; i++) {
        if (a->setting[i] != b->setting[i] && (TRANSIENT_SETTINGS >> i & 1) == 0)
            return true;
    }
    return seg_state_differing_unit(chip, a, b) != 0;
}

static bool
seen_lately(SegRepeats *repeats, const SegFrame *frame)
{
    uint32_t hash = 2166136261U ^ frame->spare_bits;

    for (uint32_t i = 0; i < frame->count; i++)
        hash = (hash * 16777619U) ^ frame->bytes[i].value;
    hash = (hash * 16777619U) ^ frame->spare_value;
    hash *= 2654435761U;

    /* Two ways, so that two frames of one refresh cannot keep pushing each other out. */
    uint32_t *slot = &repeats->seen[(size_t)(hash >> 16) % (SEG_REPEAT_SLOTS / 2) * 2];
    const bool seen = slot[0] == hash || slot[1] == hash;
    if (slot[0] != hash) {
        slot[1] = slot[0];
        slot[0] = hash;
    }
    return seen;
}

bool
seg_frame_changes_state(const SegChip *chip, const SegFrameReport *report)
{
    const SegState *before = report->before;
    const SegState *after = report->after;

    return ram_differs(&before->ram, &after->ram) || settings_differ(chip, before, after) ||
           before->keys != after->keys || before->keys_known != after->keys_known;
}

bool
seg_repeats_note(SegRepeats *repeats, const SegFrame *frame)
{
    const bool new_fault = repeats->faulty && !repeats->was_faulty;

    repeats->was_faulty = repeats->faulty;
    repeats->faulty = false;
    return seen_lately(repeats, frame) && !new_fault;
}
