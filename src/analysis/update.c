#include "src/analysis/update.h"

#include <string.h>

#include "decoders/chips/family.h"

void
seg_cells_add(SegCells *cells, const SegCells *more)
{
    for (size_t i = 0; i < G_N_ELEMENTS(cells->word); i++)
        cells->word[i] |= more->word[i];
}

bool
seg_cells_overlap(const SegCells *a, const SegCells *b)
{
    uint64_t common = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(a->word); i++)
        common |= a->word[i] & b->word[i];
    return common != 0;
}

bool
seg_cells_within(const SegCells *part, const SegCells *whole)
{
    uint64_t outside = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(part->word); i++)
        outside |= part->word[i] & ~whole->word[i];
    return outside == 0;
}

bool
seg_cells_equal(const SegCells *a, const SegCells *b)
{
    return memcmp(a->word, b->word, sizeof a->word) == 0;
}

int32_t
seg_cells_first(const SegCells *cells)
{
    for (size_t i = 0; i < G_N_ELEMENTS(cells->word); i++) {
        if (cells->word[i] != 0)
            return (int32_t)i * 64 + __builtin_ctzll(cells->word[i]);
    }
    return -1;
}

static bool
unit_differs(const SegChip *chip, const SegState *a, const SegState *b, uint32_t unit)
{
    static const SegSetting usual[] = {SEG_SET_DISPLAY, SEG_SET_BRIGHTNESS, SEG_SET_SCAN_LIMIT};

    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++) {
        if (seg_state_unit_setting(chip, a, unit, usual[i]) !=
            seg_state_unit_setting(chip, b, unit, usual[i]))
            return true;
    }
    return (seg_state_unit_setting(chip, a, unit, SEG_SET_TEST) > 0) !=
           (seg_state_unit_setting(chip, b, unit, SEG_SET_TEST) > 0);
}

/* The settings that show and that differ. Learning that a rare one is off is no change. */
static uint32_t
changed_settings(const SegChip *chip, const SegState *a, const SegState *b)
{
    static const SegSetting usual[] = {SEG_SET_BRIGHTNESS, SEG_SET_MODE, SEG_SET_SCAN_LIMIT,
                                       SEG_SET_CONTRAST, SEG_SET_LED_PORT};
    static const SegSetting rare[] = {SEG_SET_TEST, SEG_SET_ALL_ON, SEG_SET_BLINK,
                                      SEG_SET_SEVEN_SEGMENT};
    uint32_t changed = 0;

    if (chip->family->lit == NULL && a->units <= 1 && a->unpowered == b->unpowered &&
        memcmp(a->setting, b->setting, sizeof a->setting) == 0)
        return 0;
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++)
        changed |= (uint32_t)(a->setting[usual[i]] != b->setting[usual[i]]) << usual[i];
    for (size_t i = 0; i < G_N_ELEMENTS(rare); i++)
        changed |= (uint32_t)(MAX(a->setting[rare[i]], 0) != MAX(b->setting[rare[i]], 0))
                   << rare[i];
    if (seg_state_lit(chip, a, NULL) != seg_state_lit(chip, b, NULL))
        changed |= 1U << SEG_SET_DISPLAY;
    for (uint32_t unit = 1; changed == 0 && unit < MIN(a->units, b->units); unit++)
        changed |= (uint32_t)unit_differs(chip, a, b, unit) << SEG_SET_DEVICE;
    return changed;
}

static uint8_t
known_bits(const SegRam *ram, uint32_t cell)
{
    return cell < ram->size ? ram->known[cell] : 0;
}

static uint64_t
eight_at(const uint8_t *bytes)
{
    uint64_t word = 0;

    memcpy(&word, bytes, sizeof word);
    return GUINT64_FROM_LE(word);
}

/* Adds a cell for each of the eight bytes that is not zero. This runs for every frame. */
static void
add_nonzero(SegCells *cells, uint32_t first, uint32_t size, uint64_t bytes)
{
    const uint64_t low_bits = UINT64_C(0x7F7F7F7F7F7F7F7F);
    const uint64_t tops = (((bytes & low_bits) + low_bits) | bytes) & ~low_bits;
    const uint64_t gathered = (tops >> 7) * UINT64_C(0x0102040810204080) >> 56;

    cells->word[first / 64] |= (gathered & ((1U << MIN(size - first, 8)) - 1)) << (first % 64);
}

static SegCells
altered_cells(const SegRam *before, const SegRam *after)
{
    SegCells cells = {0};
    const uint32_t common = MIN(before->size, after->size);

    for (uint32_t i = 0; i < common; i += 8)
        add_nonzero(&cells, i, common,
                    (eight_at(before->cell + i) ^ eight_at(after->cell + i)) |
                        (eight_at(before->known + i) ^ eight_at(after->known + i)));
    for (uint32_t i = common; i < MAX(before->size, after->size); i++) {
        if (known_bits(before, i) != known_bits(after, i))
            seg_cells_set(&cells, i);
    }
    return cells;
}

const SegRam *
seg_patterns_of(const SegChip *chip, const SegState *state, SegRam *scratch)
{
    if (chip->family->patterns == NULL)
        return &state->ram;
    seg_state_patterns(chip, state, scratch);
    return scratch;
}

void
seg_update_compare(const SegChip *chip, const SegState *before, const SegState *after,
                   SegUpdate *update)
{
    SegRam scratch[2];
    const SegRam *was = seg_patterns_of(chip, before, &scratch[0]);
    const SegRam *is = seg_patterns_of(chip, after, &scratch[1]);

    update->lit = (SegCells){0};
    for (uint32_t i = 0; i < is->size; i += 8)
        add_nonzero(&update->lit, i, is->size, eight_at(is->cell + i));
    for (size_t i = 0; i < G_N_ELEMENTS(update->lit.word); i++)
        update->lit.word[i] &= update->written.word[i];
    update->altered = altered_cells(was, is);
    update->settings = changed_settings(chip, before, after);
    update->changes = update->settings != 0 || seg_cells_first(&update->altered) >= 0;
}

/* A frame with no STOP lasts until the next one, but it was done at its last byte. */
static SegTicks
frame_done(const SegFrame *frame)
{
    if (frame->ending == SEG_END_STOP || frame->count == 0 || frame->spare_bits > 1)
        return frame->end;
    return frame->bytes[frame->count - 1].end;
}

static double
byte_time(const SegFrame *frame)
{
    if (frame->count == 0)
        return (double)frame->end - (double)frame->start;
    return ((double)frame->bytes[frame->count - 1].end - (double)frame->bytes[0].start) /
           frame->count;
}

void
seg_update_from_frame(const SegChip *chip, const SegFrameReport *report, SegUpdate *update)
{
    memcpy(update->written.word, report->effect.cells, sizeof update->written.word);
    seg_update_compare(chip, report->before, report->after, update);
    update->start = report->frame->start;
    update->end = frame_done(report->frame);
    update->byte_time = byte_time(report->frame);
}

bool
seg_ram_knows_more(const SegRam *ram, const SegRam *than)
{
    for (uint32_t i = 0; i < ram->size; i++) {
        if ((ram->known[i] & ~known_bits(than, i)) != 0)
            return true;
    }
    return false;
}
