#include "src/search/score.h"

#include <math.h>

#include "decoders/chips/family.h"
#include "src/search/bits.h"
#include "src/search/prices.h"

#define SHAPE_WRITES_MAX 64 /* how many writes are searched for digits */
#define HOPELESS_FRAMES 24
#define SCAN_ADDRESSES 20

static void
note_fault(SegScorer *scorer, const SegEvent *event)
{
    const double misfit = seg_rule_info(event->rule)->misfit;

    scorer->frame_misfit = MAX(scorer->frame_misfit, misfit);
    if (misfit > scorer->fit->worst_misfit) {
        scorer->fit->worst_misfit = misfit;
        scorer->fit->worst = *event;
    }
}

static void
on_event(void *user, const SegEvent *event)
{
    SegScorer *scorer = user;

    if (event->rule == SEG_RULE_EXTRA_BYTES)
        scorer->extra_bytes = (uint32_t)event->value;
    if (event->rule != SEG_RULE_UNKNOWN_COMMAND ||
        !seg_chip_may_be_neighbour(scorer->trial->chip, (uint8_t)event->value))
        note_fault(scorer, event);
}

static void
flag(SegScorer *scorer, SegRule rule, const SegByte *byte, int32_t value)
{
    note_fault(scorer, &(SegEvent){rule, SEG_SEVERITY_WARNING, byte->start, byte->end, value});
}

/* Slow edges account for a missing ACK, which is then no sign of a chip that gives none. */
static bool
rises_slowly(const SegFrame *frame)
{
    return frame->clock_high > 0 && frame->clock_high <= frame->clock_low / 3;
}

static void
judge_framing(SegScorer *scorer, const SegRun *run)
{
    const SegFrame *frame = run->frame;
    const SegBus *bus = &run->chip->bus;
    const SegByte *first = &frame->bytes[0];
    const SegByte *last = &frame->bytes[frame->count - 1];

    if (frame->ending >= SEG_END_CUT)
        return;
    if (frame->spare_bits > 0 && !bus->counts_bits)
        flag(scorer, SEG_RULE_PARTIAL_BYTE, last, frame->spare_bits);
    if (bus->ninth == SEG_NINTH_NONE || run->acks_due == 0)
        return;
    if (last->ack == SEG_ACK_NONE || (frame->ends_in_ack && frame->ending == SEG_END_STOP))
        flag(scorer, SEG_RULE_MISSING_ACK_CLOCK, last, last->value);
    else if (scorer->trial->unanswered)
        return;
    else if (bus->ninth == SEG_NINTH_HIGH && first->ack == SEG_ACK_LOW)
        flag(scorer, SEG_RULE_UNEXPECTED_ACK, first, first->value);
    else if (bus->ninth == SEG_NINTH_ACK && first->ack != SEG_ACK_LOW && frame->count > 1 &&
             !rises_slowly(frame))
        flag(scorer, SEG_RULE_NO_ACK, first, first->value);
}

/* Small marks against any chip, which only order those that fit. */
static double
oddity(const SegRun *run)
{
    const SegChip *chip = run->chip;
    const uint32_t did = run->effect.did;

    if (((did & SEG_DID_KEYS) && run->frame->count - 1 < chip->key_bytes) ||
        ((did & SEG_DID_WRAP) && chip->lcd))
        return 0.02;
    /* An I²C address that nobody answers can pass for a late digit, and its data for a burst. */
    if ((did & SEG_DID_WRAP) && chip->bus.ninth == SEG_NINTH_HIGH)
        return 0.3;
    if ((did & SEG_DID_READ) && chip->address != 0 && !chip->rare_address)
        return 0.4;
    return (did & SEG_DID_PROBE) && run->frame->ending == SEG_END_RESTART &&
                   run->frame->bytes[0].ack == SEG_ACK_LOW
               ? 0.5
               : 0;
}

static int
first_cell(const SegEffect *effect, uint32_t *cells)
{
    int first = SEG_UNKNOWN;

    *cells = 0;
    for (int word = (int)G_N_ELEMENTS(effect->cells) - 1; word >= 0; word--) {
        *cells += (uint32_t)__builtin_popcountll(effect->cells[word]);
        if (effect->cells[word] != 0)
            first = word * 64 + __builtin_ctzll(effect->cells[word]);
    }
    return first;
}

static void
note_command(SegScorer *scorer, const SegRun *run, double misfit)
{
    const uint32_t kind = run->effect.did & (SEG_DID_WRITE | SEG_DID_SET | SEG_DID_KEYS);
    uint32_t cells = 0;
    const int cell = run->chip->address == 0 ? first_cell(&run->effect, &cells) : 0;
    /* What a command does tells it from another; the values that it carries do not. */
    const uint32_t key = (run->effect.did & SEG_DID_PROBE) || misfit > SEG_FITS_BELOW
                             ? 0x80000000U + seg_run_byte(run, 0)
                             : run->effect.settings * 1031 + (uint32_t)(cell + 1) * 16 + kind;
    const uint8_t first = seg_run_byte(run, 0);
    SegCommandSeen *command = scorer->commands;

    if ((kind & ~(uint32_t)SEG_DID_KEYS) == SEG_DID_SET &&
        (misfit > 0 || !(run->effect.settings & SEG_BIT(SEG_SET_BRIGHTNESS))))
        scorer->orders[first / 64] |= UINT64_C(1) << (first % 64);
    while (command < scorer->commands + scorer->command_count && command->key != key)
        command++;
    if (command == scorer->commands + SEG_COMMANDS_MAX)
        return;
    if (command == scorer->commands + scorer->command_count)
        scorer->commands[scorer->command_count++] = (SegCommandSeen){key, 0, misfit};
    command->count++;
    command->misfit = MIN(command->misfit, misfit);
}

static void
note_pattern(SegScorer *scorer, uint8_t pattern)
{
    scorer->patterns[(pattern >> 6) & 1] |= UINT64_C(1) << (pattern & 63);
}

/* Cells narrower than a byte are read as one row of bits. */
static uint8_t
byte_at(const SegChip *chip, const SegRam *ram, uint32_t index)
{
    const uint32_t width = chip->cell_bits;
    uint32_t bits = 0;

    if (width >= 8)
        return ram->cell[index];
    for (uint32_t cell = MIN((8 * index + 7) / width + 1, SEG_RAM_MAX); cell-- > 8 * index / width;)
        bits = bits << width | ram->cell[cell];
    return (uint8_t)(bits >> (8 * index % width));
}

static void
note_patterns(SegScorer *scorer, const SegRun *run, uint32_t first, uint32_t cells)
{
    const SegChip *chip = run->chip;
    const uint32_t width = MIN(chip->cell_bits, 8U);

    for (uint32_t cell = first * width / 8; 8 * cell < MIN(first + cells, SEG_RAM_MAX) * width;
         cell++) {
        uint8_t pattern = byte_at(chip, &run->state->ram, cell);
        if (chip->digits == SEG_DIGITS_REVERSED)
            pattern = seg_reverse_bits(pattern) >> 1;
        note_pattern(scorer, pattern);
        scorer->misplaced = scorer->misplaced || (chip->digits == SEG_DIGITS_EVEN && pattern != 0 &&
                                                  cell % (uint32_t)seg_chip_digit_step(chip) != 0);
    }
}

static void
note_write(SegScorer *scorer, const SegRun *run)
{
    uint32_t cells = 0;
    const int first = first_cell(&run->effect, &cells);
    const bool moves = scorer->last_start != SEG_UNKNOWN && first != scorer->last_start;

    if (first == SEG_UNKNOWN)
        return;
    if (scorer->fit->writes++ < SHAPE_WRITES_MAX)
        note_patterns(scorer, run, (uint32_t)first, cells);
    /* A burst from a late digit comes round to the first one too. */
    scorer->writes_zero |=
        first == 0 && !(run->chip->bus.ninth == SEG_NINTH_HIGH && (run->effect.did & SEG_DID_WRAP));
    scorer->reach = MAX(scorer->reach, (uint32_t)first + cells);
    if (first == 0 && !(run->effect.did & (SEG_DID_WRAP | SEG_DID_DROP)))
        scorer->longest = MAX(scorer->longest, cells);
    /* Any I²C device with registers is written at several places. */
    if (run->chip->address != 0)
        scorer->fills = scorer->fills || (first == 0 && cells >= 8);
    else
        scorer->fills = scorer->fills || moves ||
                        (first == 0 && cells >= 4 && !(run->effect.did & SEG_DID_WRAP));
    scorer->last_start = first;
}

static void
note_evidence(SegScorer *scorer, const SegRun *run)
{
    SegFit *fit = scorer->fit;
    const SegFrame *frame = run->frame;
    const uint32_t did = run->effect.did;

    fit->settings |= run->effect.settings & ~SEG_BIT(SEG_SET_POINTER);
    fit->key_reads += (did & SEG_DID_KEYS) && frame->count > 1;
    if (did & SEG_DID_WRITE) {
        note_write(scorer, run);
    } else if (scorer->extra_bytes > 0 && scorer->extra_bytes < frame->count) {
        scorer->spills = true;
        for (uint32_t i = frame->count - scorer->extra_bytes; i < frame->count; i++)
            note_pattern(scorer, frame->bytes[i].value);
    }
}

static void
note_foreign(SegScorer *scorer, const SegFrame *frame)
{
    const SegChip *chip = scorer->trial->chip;
    const SegByte *first = &frame->bytes[0];
    const uint32_t offset = (uint32_t)(first->value >> 1) - chip->address;
    const bool probe = frame->count == 1 && first->ack == SEG_ACK_HIGH;

    if (offset < chip->address_count && frame->count > 1)
        scorer->fit->other_addresses |= 1U << offset;
    else if (frame->spare_bits > 0 || (first->ack != SEG_ACK_LOW && !probe) ||
             (probe && scorer->trial->framing->unanswered_kinds <= SCAN_ADDRESSES))
        scorer->junk++;
    if (!probe)
        scorer->neighbours[first->value >> 7] |= UINT64_C(1) << ((first->value >> 1) & 63);
}

/* A scan of the bus tries every address as often as any other. */
static bool
is_part_of_scan(const SegFraming *framing, uint8_t first_byte)
{
    if (framing->unanswered_kinds >= 8 && framing->unanswered[first_byte] == 1)
        return true;
    return framing->unanswered_kinds > SCAN_ADDRESSES &&
           framing->unanswered[first_byte] * framing->unanswered_kinds <
               2 * framing->unanswered_frames + framing->unanswered_kinds;
}

static SegRun
run_frame(SegScorer *scorer, const SegFrame *frame)
{
    SegRun run = {.chip = scorer->trial->chip, .frame = frame, .state = &scorer->state};

    run.address = scorer->fit->address;
    run.flag = on_event;
    run.user = scorer;
    scorer->frame_misfit = 0;
    scorer->extra_bytes = 0;
    seg_run_frame(&run);
    return run;
}

/* Commands that run together, with no STOP between them, still show whose they are. */
static bool
rest_is_commands(SegScorer *scorer, const SegFrame *frame)
{
    SegFrame rest = *frame;

    for (uint32_t round = 0; round < SEG_COMMANDS_MAX; round++) {
        if (scorer->extra_bytes == 0 || scorer->extra_bytes >= rest.count)
            return round > 0 && scorer->frame_misfit == 0;
        rest.bytes += rest.count - scorer->extra_bytes;
        rest.count = scorer->extra_bytes;

        const SegRun run = run_frame(scorer, &rest);
        if (!(run.effect.did & (SEG_DID_WRITE | SEG_DID_SET)) ||
            (scorer->frame_misfit > 0 && scorer->extra_bytes == 0))
            return false;
        if (run.effect.did & SEG_DID_WRITE) {
            note_write(scorer, &run);
            note_command(scorer, &run, 0);
        }
    }
    return false;
}

static void
count_own(SegScorer *scorer, const SegRun *run)
{
    SegFit *fit = scorer->fit;
    const SegFrame *frame = run->frame;

    if (fit->frames++ == 0) {
        fit->first = frame->start;
        fit->first_byte = frame->bytes[0].value;
    }
    fit->bytes += frame->count;
    fit->wraps = fit->wraps || (run->effect.did & SEG_DID_WRAP);
    fit->acks_low += frame->bytes[0].ack == SEG_ACK_LOW;
    fit->acks_high += frame->bytes[0].ack > SEG_ACK_LOW;
    scorer->lone_unanswered += frame->count == 1 && frame->bytes[0].ack > SEG_ACK_LOW;
    if ((run->effect.did & (SEG_DID_KEYS | SEG_DID_READ)) && fit->read_count < SEG_READS_KEPT) {
        fit->reads[fit->read_count][0] = frame->bytes[0].end;
        fit->reads[fit->read_count++][1] = frame->end;
    }
}

static void
take_frame(void *user, const SegFrame *frame)
{
    SegScorer *scorer = user;
    const SegChip *chip = scorer->trial->chip;
    const SegByte *first = &frame->bytes[0];

    scorer->seen++;
    if (chip->address != 0 && scorer->fit->address == 0 &&
        (frame->count > 1 || first->ack != SEG_ACK_LOW) &&
        seg_chip_answers_to(chip, 0, first->value) &&
        (frame->count > 1 || scorer->trial->meaning != NULL ||
         scorer->trial->framing->unanswered[first->value] > 2))
        scorer->fit->address = first->value >> 1;

    const SegRun run = run_frame(scorer, frame);
    if ((run.effect.did & SEG_DID_FOREIGN) ||
        (run.effect.did == SEG_DID_DROP && seg_chip_may_be_neighbour(chip, first->value))) {
        note_foreign(scorer, frame);
        return;
    }
    count_own(scorer, &run);
    judge_framing(scorer, &run);

    const double remark = chip->family->oddity != NULL ? chip->family->oddity(&run) : 0;
    double misfit = CLAMP(MAX(scorer->frame_misfit, oddity(&run)) + remark, 0, 1);
    const uint32_t extra_bytes = scorer->extra_bytes;
    if (extra_bytes > 1 && rest_is_commands(scorer, frame))
        misfit = SEG_MISFIT_RUN_TOGETHER;
    else
        scorer->extra_bytes = extra_bytes;
    scorer->misfit += misfit;
    if (!(run.effect.did & SEG_DID_PROBE) || first->ack != SEG_ACK_LOW)
        note_command(scorer, &run, misfit);
    if (misfit <= SEG_FITS_BELOW)
        note_evidence(scorer, &run);
}

static bool
is_hopeless(const SegScorer *scorer)
{
    const double bad = scorer->misfit + scorer->junk;

    return bad >= HOPELESS_FRAMES && bad > 0.8 * (scorer->fit->frames + scorer->junk);
}

static void
take_meant(SegScorer *scorer, SegFrame frame)
{
    const SegTrial *trial = scorer->trial;
    const uint8_t first = frame.bytes[0].value;
    SegByte bytes[SEG_REGROUP_BYTES_MAX];

    if (trial->framing->answered[first] == 0) {
        frame.count = MIN(frame.count, SEG_REGROUP_BYTES_MAX);
        for (uint32_t i = 0; i < frame.count; i++) {
            bytes[i] = frame.bytes[i];
            bytes[i].from_chip = false;
        }
        bytes[0].value = trial->meaning[first];
        frame.bytes = bytes;
    }
    take_frame(scorer, &frame);
}

/* How badly a frame would fit, without taking it. */
static double
demerit(const SegScorer *scorer, const SegFrame *frame)
{
    SegFit fit = *scorer->fit;
    SegScorer copy = *scorer;

    copy.fit = &fit;

    const SegRun run = run_frame(&copy, frame);
    return copy.frame_misfit +
           (run.effect.did == 0 || (run.effect.did & SEG_DID_FOREIGN) ? 0.5 : 0);
}

static void
run_frames(SegScorer *scorer)
{
    const SegTrial *trial = scorer->trial;
    const SegFraming *framing = trial->framing;
    const bool order = trial->chip->bus.lsb_first != trial->reversed;
    const SegByte *bytes = (const SegByte *)framing->bytes[order]->data;
    const SegByte *other =
        trial->variant != NULL ? (const SegByte *)trial->variant->bytes[order]->data : NULL;
    SegRegrouper regrouper;

    regrouper.count = regrouper.cells = 0;
    for (uint32_t i = 0; i < framing->frames->len && !is_hopeless(scorer); i++) {
        SegFrame frame = g_array_index(framing->frames, SegFrame, i);

        frame.bytes = bytes;
        if (other != NULL) {
            SegFrame variant = frame;
            variant.bytes = other;
            other += frame.count;
            frame = demerit(scorer, &variant) < demerit(scorer, &frame) ? variant : frame;
        }
        bytes += frame.count;
        if (frame.count == 0 ||
            (frame.count == 1 && frame.bytes[0].ack != SEG_ACK_NONE &&
             is_part_of_scan(framing, order ? seg_reverse_bits(frame.bytes[0].value)
                                            : frame.bytes[0].value)))
            continue;
        /* With no strobe to show it, the record may begin or end inside a frame. */
        if (trial->regroups && frame.spare_bits > 0)
            scorer->junk += i > 0 && i + 1 < framing->frames->len ? 1 + frame.count : 0;
        else if (trial->regroups)
            seg_regrouper_push(&regrouper, trial->chip, &scorer->state, &frame, take_frame, scorer);
        else if (trial->meaning != NULL)
            take_meant(scorer, frame);
        else
            take_frame(scorer, &frame);
    }
    seg_regrouper_flush(&regrouper, take_frame, scorer);
}

void
seg_trial_score(const SegTrial *trial, SegFit *fit)
{
    SegScorer scorer = {.trial = trial, .fit = fit, .last_start = SEG_UNKNOWN};

    *fit = (SegFit){.address = trial->address, .score = -INFINITY, .misfit = 1};
    seg_state_init_unknown(trial->chip, &scorer.state);
    run_frames(&scorer);
    if (fit->frames == 0)
        return;
    fit->broken = trial->framing->fragments +
                  (seg_bus_takes_bytes(&trial->chip->bus) ? trial->framing->ragged : 0);
    fit->abandoned = scorer.lone_unanswered * 10 >= fit->frames * 9 && fit->acks_low == 0 &&
                     scorer.command_count > 0;
    if (is_hopeless(&scorer))
        fit->score = -SEG_BITS_MISFIT - SEG_BITS_OTHER_BUS;
    else
        fit->score = seg_scorer_bits(&scorer);
}
