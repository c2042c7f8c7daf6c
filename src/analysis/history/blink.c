/* Digits flash once they have gone blank, come back the same, and gone blank again. */
#include "src/analysis/history/blink.h"

#include <string.h>

#include "src/board/font.h"

#define PHASE_MIN_NS 40e6
#define PHASE_MAX_NS 1.6e9
#define HELD_MAX 256

G_STATIC_ASSERT(SEG_DIGIT_MAX <= SEG_RAM_MAX);

typedef struct {
    uint32_t digit[SEG_DIGIT_MAX]; /* 0 for a blank */
} Shapes;

typedef struct {
    SegReading reading;
    SegState state;
} Held;

typedef enum { PHASE_STEADY, PHASE_BLANK, PHASE_RELIT } Phase;

struct SegBlinker {
    const SegChip *chip;
    const SegBoard *board;
    double tick_ns;
    SegBlinkWait wait;
    SegReadingFunc func;
    void *user;
    GQueue held; /* of Held */

    Shapes shown;
    SegTicks shown_since;
    Phase phase;
    SegTicks phase_since;
    SegCells digits; /* that went blank */
    Shapes before;   /* them */
    bool confirmed;
    bool returned;        /* what is lit now came back as it was before the blank */
    SegTicks doubt_since; /* the readings from here on flash if the digits go blank again */
};

SegBlinker *
seg_blinker_new(const SegDecoderConfig *config, const SegBoard *board, SegBlinkWait wait,
                SegReadingFunc func, void *user)
{
    SegBlinker *blinker = g_new0(SegBlinker, 1);

    blinker->chip = config->chip;
    blinker->board = board;
    blinker->tick_ns = seg_tick_ns(&config->timebase);
    blinker->wait = wait;
    blinker->func = func;
    blinker->user = user;
    return blinker;
}

void
seg_blinker_free(SegBlinker *blinker)
{
    if (blinker == NULL)
        return;
    g_queue_clear_full(&blinker->held, g_free);
    g_free(blinker);
}

/* A colon, a sign or an icon that flashes leaves the number as good as it was. */
static uint32_t
shape_of(const SegDigit *digit)
{
    const uint32_t bars = digit->lit & ~SEG_MASK_MARKS;

    if (digit->is_character)
        return digit->unknown != 0 || digit->character == ' ' ? 0 : digit->character + 1;
    return (bars & (bars - 1)) != 0 ? bars : 0;
}

static void
read_shapes(const SegBlinker *blinker, const SegState *state, Shapes *shapes)
{
    SegFace face;

    memset(shapes, 0, sizeof *shapes);
    if (blinker->chip->ram_cells == 0 || seg_state_lit(blinker->chip, state, NULL) == 0)
        return;
    seg_board_face(blinker->board, state, &face);
    for (uint32_t i = 0; i < face.digit_count; i++)
        shapes->digit[i] = shape_of(&face.digits[i]);
}

typedef struct {
    SegCells wiped;
    SegCells relit;
    bool redraws; /* a digit becomes another */
    bool returns; /* each that is relit is what it was before the blank */
} Step;

static Step
compare(const SegBlinker *blinker, const Shapes *next)
{
    Step step = {.returns = true};

    for (uint32_t i = 0; i < SEG_DIGIT_MAX; i++) {
        const uint32_t was = blinker->shown.digit[i];
        if (was == next->digit[i])
            continue;
        if (next->digit[i] == 0) {
            seg_cells_set(&step.wiped, i);
        } else if (was == 0) {
            seg_cells_set(&step.relit, i);
            step.returns &= next->digit[i] == blinker->before.digit[i];
        } else {
            step.redraws = true;
        }
    }
    return step;
}

static void
mark(SegReading *reading, const SegCells *digits)
{
    seg_cells_add(&reading->flashing, digits);
    reading->blinking = true;
}

static void
confirm(SegBlinker *blinker)
{
    blinker->confirmed = true;
    for (GList *link = blinker->held.head; link != NULL; link = link->next) {
        Held *held = link->data;
        if (held->reading.time >= blinker->doubt_since)
            mark(&held->reading, &blinker->digits);
    }
}

static void
enter(SegBlinker *blinker, Phase phase, SegTicks time)
{
    blinker->phase = phase;
    blinker->phase_since = time;
    blinker->confirmed &= phase != PHASE_STEADY;
}

/* The last flash is followed by another reading rather than by a blank. */
static void
end_last_flash(SegBlinker *blinker)
{
    if (blinker->phase == PHASE_RELIT && blinker->confirmed && blinker->returned)
        confirm(blinker);
    blinker->returned = false;
}

static void
follow(SegBlinker *blinker, const Step *step, SegTicks time)
{
    const bool wipes = seg_cells_first(&step->wiped) >= 0;
    const bool relights = seg_cells_first(&step->relit) >= 0;
    const bool seen = seg_ns_between(blinker->tick_ns, blinker->phase_since, time) >= PHASE_MIN_NS;

    if (wipes || relights || step->redraws)
        end_last_flash(blinker);
    if (blinker->phase == PHASE_RELIT && !relights && seen &&
        seg_cells_overlap(&step->wiped, &blinker->digits)) {
        blinker->digits = step->wiped;
        blinker->before = blinker->shown;
        confirm(blinker);
        enter(blinker, PHASE_BLANK, time);
    } else if (blinker->phase == PHASE_BLANK && !wipes &&
               seg_cells_overlap(&step->relit, &blinker->digits) &&
               (blinker->confirmed || (seen && step->returns && !step->redraws))) {
        if (blinker->confirmed)
            blinker->doubt_since = time;
        blinker->returned = step->returns && !step->redraws;
        enter(blinker, PHASE_RELIT, time);
    } else if (wipes && !relights && !step->redraws) {
        const bool brief =
            seg_ns_between(blinker->tick_ns, blinker->shown_since, time) <= PHASE_MAX_NS;
        blinker->confirmed = false;
        blinker->digits = step->wiped;
        blinker->before = blinker->shown;
        blinker->doubt_since = brief ? blinker->shown_since : time;
        enter(blinker, PHASE_BLANK, time);
    } else if ((wipes || relights) && !blinker->confirmed) {
        enter(blinker, PHASE_STEADY, time);
    }
}

/* The readings from this time on may still turn out to flash. */
static SegTicks
undecided_since(const SegBlinker *blinker, SegTicks now)
{
    const bool hindsight = blinker->wait == SEG_BLINKS_HINDSIGHT;

    if (blinker->phase == PHASE_RELIT && blinker->wait != SEG_BLINKS_AT_ONCE)
        return blinker->doubt_since;
    if (blinker->phase == PHASE_BLANK && hindsight && !blinker->confirmed)
        return blinker->doubt_since;
    if (blinker->phase == PHASE_STEADY && hindsight &&
        seg_ns_between(blinker->tick_ns, blinker->shown_since, now) <= PHASE_MAX_NS)
        return blinker->shown_since;
    return INT64_MAX;
}

static void
release(SegBlinker *blinker, SegTicks before)
{
    for (const Held *first; (first = g_queue_peek_head(&blinker->held)) != NULL &&
                            (first->reading.time < before || before == INT64_MAX ||
                             blinker->held.length > HELD_MAX);) {
        g_autofree Held *held = g_queue_pop_head(&blinker->held);
        blinker->func(blinker->user, &held->reading);
    }
}

void
seg_blinker_advance(SegBlinker *blinker, SegTicks now)
{
    if (seg_ns_between(blinker->tick_ns, blinker->phase_since, now) > PHASE_MAX_NS)
        enter(blinker, PHASE_STEADY, now);
    release(blinker, undecided_since(blinker, now));
}

void
seg_blinker_add(SegBlinker *blinker, const SegReading *reading)
{
    Held *held = g_new(Held, 1);

    seg_blinker_advance(blinker, reading->time);
    if (reading->pressed == 0 && reading->released == 0 && !reading->restated) {
        Shapes next;
        read_shapes(blinker, reading->state, &next);

        const Step step = compare(blinker, &next);
        follow(blinker, &step, reading->time);
        blinker->shown = next;
        blinker->shown_since = reading->time;
    }
    held->state = *reading->state;
    held->reading = *reading;
    held->reading.state = &held->state;
    if (blinker->phase == PHASE_BLANK
            ? blinker->confirmed
            : blinker->phase == PHASE_RELIT && blinker->wait == SEG_BLINKS_AT_ONCE)
        mark(&held->reading, &blinker->digits);
    if (reading->state->setting[SEG_SET_BLINK] > 0) {
        SegCells all;
        memset(&all, 0xFF, sizeof all);
        mark(&held->reading, &all);
    }
    g_queue_push_tail(&blinker->held, held);
    release(blinker, undecided_since(blinker, reading->time));
}

void
seg_blinker_finish(SegBlinker *blinker)
{
    end_last_flash(blinker);
    release(blinker, INT64_MAX);
}
