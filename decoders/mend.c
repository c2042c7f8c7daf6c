#include "decoders/mend.h"

#include "decoders/chips/family.h"

#define CHUNK_EDGES 512

typedef struct {
    SegEdge edges[CHUNK_EDGES];
    size_t count;
    SegEdgeFunc take;
    void *user;
} Outlet;

static SegTicks
later(SegTicks time, SegTicks by)
{
    return time > INT64_MAX - by ? INT64_MAX : time + by;
}

void
seg_mender_init(SegMender *mender, const SegMends *mends, const SegChip *chip, const SegPins *pins)
{
    *mender = (SegMender){.mends = *mends, .strobe_high = chip->bus.strobe_high};
    mender->skipping = mends->skips;
    for (size_t role = 0; role < G_N_ELEMENTS(mender->line); role++) {
        mender->line[role] = seg_pin_mask(pins, (SegRole)role);
        mender->calm[role] = INT64_MIN;
    }
}

static uint64_t
all_lines(const SegMender *mender)
{
    return mender->line[SEG_ROLE_CLK] | mender->line[SEG_ROLE_DIO] | mender->line[SEG_ROLE_STB];
}

/* The levels to hand on at `time`: the raw ones, but for the lines that are held. */
static uint64_t
mended_levels(const SegMender *mender, SegTicks time)
{
    const uint64_t strobe = mender->line[SEG_ROLE_STB];
    uint64_t held = mender->skipping ? all_lines(mender) : 0;

    for (size_t role = 0; mender->mends.bounce > 0 && role < G_N_ELEMENTS(mender->line); role++)
        held |= time < mender->calm[role] ? mender->line[role] : 0;

    const uint64_t levels = (mender->raw & ~held) | (mender->out.levels & held);
    if (mender->mends.pause == 0)
        return levels;
    return mender->selected == mender->strobe_high ? levels | strobe : levels & ~strobe;
}

static void
hand_on(SegMender *mender, Outlet *outlet, SegEdge edge)
{
    mender->out = edge;
    outlet->edges[outlet->count++] = edge;
    if (outlet->count == CHUNK_EDGES) {
        outlet->take(outlet->user, outlet->edges, outlet->count);
        outlet->count = 0;
    }
}

/* When a line that is held will next be let go with another level; INT64_MAX if none will. */
static SegTicks
next_due(const SegMender *mender)
{
    SegTicks due = mender->selected ? mender->release : INT64_MAX;

    if (mender->skipping)
        return later(mender->mends.skip_until, 1);
    for (size_t role = 0; mender->mends.bounce > 0 && role < G_N_ELEMENTS(mender->line); role++) {
        if (((mender->raw ^ mender->out.levels) & mender->line[role]) != 0 &&
            mender->calm[role] > mender->out.time)
            due = MIN(due, mender->calm[role]);
    }
    return due;
}

static void
let_go(SegMender *mender, SegTicks time)
{
    mender->skipping = mender->skipping && time <= mender->mends.skip_until;
    mender->selected = mender->selected && time < mender->release;
}

static void
catch_up(SegMender *mender, Outlet *outlet, SegTicks before)
{
    for (SegTicks due = 0; (due = next_due(mender)) < before;) {
        let_go(mender, due);
        hand_on(mender, outlet, (SegEdge){due, mended_levels(mender, due)});
    }
}

static void
take_edge(SegMender *mender, Outlet *outlet, SegEdge edge)
{
    const uint64_t changed = edge.levels ^ mender->raw;

    catch_up(mender, outlet, edge.time);
    let_go(mender, edge.time);
    mender->raw = edge.levels;
    if (mender->mends.pause > 0 && !mender->skipping && (changed & mender->line[SEG_ROLE_CLK])) {
        mender->selected = true;
        mender->release = later(edge.time, mender->mends.pause);
    }
    hand_on(mender, outlet, (SegEdge){edge.time, mended_levels(mender, edge.time)});
    for (size_t role = 0; mender->mends.bounce > 0 && role < G_N_ELEMENTS(mender->line); role++) {
        if (changed & mender->line[role])
            mender->calm[role] = later(edge.time, mender->mends.bounce + 1);
    }
}

static void
begin(SegMender *mender, Outlet *outlet, SegEdge edge)
{
    mender->started = true;
    mender->selected = false;
    mender->raw = mender->out.levels = edge.levels;
    let_go(mender, edge.time);
    hand_on(mender, outlet, (SegEdge){edge.time, mended_levels(mender, edge.time)});
}

void
seg_mender_push(SegMender *mender, const SegBatch *batch, SegEdgeFunc take, void *user)
{
    const SegMends *mends = &mender->mends;
    Outlet outlet;

    mender->started = mender->started && batch->gap == SEG_GAP_NONE;
    /* Once power-up is over, a healthy bus needs no copy of its edges. */
    if (mender->started && !mender->skipping &&
        (mends->inverted | (uint64_t)mends->bounce | (uint64_t)mends->pause) == 0) {
        take(user, batch->edges, batch->count);
        return;
    }
    outlet.count = 0;
    outlet.take = take;
    outlet.user = user;
    for (size_t i = 0; i < batch->count; i++) {
        const SegEdge edge = {batch->edges[i].time, batch->edges[i].levels ^ mends->inverted};
        if (mender->started)
            take_edge(mender, &outlet, edge);
        else
            begin(mender, &outlet, edge);
    }
    if (mender->started)
        catch_up(mender, &outlet, batch->until);
    if (outlet.count > 0)
        take(user, outlet.edges, outlet.count);
}

static SegFrame
gathered(const SegRegrouper *regrouper, uint32_t count)
{
    return (SegFrame){
        .start = regrouper->bytes[0].start,
        .end = regrouper->bytes[count - 1].end,
        .bytes = regrouper->bytes,
        .count = count,
    };
}

void
seg_regrouper_flush(SegRegrouper *regrouper, SegFrameFunc take, void *user)
{
    if (regrouper->count == 0)
        return;

    const SegFrame frame = gathered(regrouper, regrouper->count);
    regrouper->count = regrouper->cells = 0;
    take(user, &frame);
}

static void
note_complaint(void *user, const SegEvent *event)
{
    if (event->severity > SEG_SEVERITY_NOTE || event->rule == SEG_RULE_OVER_READ ||
        event->rule == SEG_RULE_IGNORED_BITS)
        *(bool *)user = true;
}

/* The bytes of one frame come at a steady pace. */
static bool
comes_late(const SegRegrouper *regrouper, const SegByte *byte)
{
    const SegByte *last = &regrouper->bytes[regrouper->count - 1];

    return regrouper->count > 1 && (double)byte->start - (double)last->end >
                                       1.5 * ((double)last->start - (double)last[-1].end);
}

/* Whether the gathered bytes and one more, which is in place, do more than they did without it. */
static bool
extends(SegRegrouper *regrouper, const SegChip *chip, const SegState *state)
{
    const SegFrame frame = gathered(regrouper, regrouper->count + 1);
    SegState trial = *state;
    bool complained = false;
    SegRun run = {.chip = chip, .frame = &frame, .state = &trial};
    uint32_t cells = 0;

    run.flag = note_complaint;
    run.user = &complained;
    seg_run_frame(&run);
    for (size_t word = 0; word < G_N_ELEMENTS(run.effect.cells); word++)
        cells += (uint32_t)__builtin_popcountll(run.effect.cells[word]);
    if (complained || !(cells > regrouper->cells || (run.effect.did & SEG_DID_KEYS) ||
                        (frame.count == 2 && run.effect.did != 0)))
        return false;
    regrouper->cells = cells;
    return true;
}

void
seg_regrouper_push(SegRegrouper *regrouper, const SegChip *chip, const SegState *state,
                   const SegFrame *frame, SegFrameFunc take, void *user)
{
    /* Where bits are left over, nothing shows at which of them the bytes begin. */
    if (frame->spare_bits > 0 && frame->count > 0 && frame->ending == SEG_END_STOP) {
        SegFrame astray = *frame;

        astray.headless = true;
        seg_regrouper_flush(regrouper, take, user);
        take(user, &astray);
        return;
    }
    for (uint32_t i = 0; i < frame->count && !frame->unselected; i++) {
        SegByte byte = frame->bytes[i];
        const uint32_t count = regrouper->count;

        if (count > 0 && count < SEG_REGROUP_BYTES_MAX) {
            byte.from_chip = seg_chip_reads_after(chip, regrouper->bytes[0].value);
            regrouper->bytes[count] = byte;
            if (!comes_late(regrouper, &byte) && extends(regrouper, chip, state)) {
                regrouper->count++;
                continue;
            }
        }
        seg_regrouper_flush(regrouper, take, user);
        byte.from_chip = false;
        regrouper->bytes[regrouper->count++] = byte;
    }
}
