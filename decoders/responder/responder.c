/* It follows the bus with a decoder, so it takes each frame exactly as the analysis does. */
#include "decoders/responder/responder.h"

#include <math.h>

#include "decoders/private.h"

/* Rulings, for chips whose datasheets are silent. */
#define UNSOURCED_DELAY_NS 100
#define UNSOURCED_SCAN_NS 8000000

/* Each answer runs the open frame again. Past this length nothing new happens, so it repeats. */
#define LONGEST_STUDIED 1024

#define KEY_COUNT 64

typedef struct {
    uint64_t down;
    uint64_t seen;
    uint64_t last_seen; /* the latest that were not none */
    SegTicks changed[KEY_COUNT];
    SegTicks scan_time;
    bool scanning;
    SegTicks scanning_since;
    SegTicks last_read;
} Keypad;

struct SegResponder {
    const SegChip *chip;
    SegDecoder *decoder;
    SegTicks pull_delay;
    SegTicks release_delay;

    uint64_t levels;
    SegAnswer answer;
    bool in_ninth_slot;
    bool acknowledges;
    bool on_read_clock;  /* it has sent on one in this frame */
    uint8_t byte;        /* being sent, its first bit in bit 7 */
    uint32_t byte_place; /* its index in the frame, plus one; 0 before the first */
    Keypad keypad;
};

static SegTicks
ticks_for(const SegTimebase *timebase, uint32_t ns, uint32_t unsourced_ns)
{
    return (SegTicks)MAX(ceil((ns != 0 ? ns : unsourced_ns) / seg_tick_ns(timebase)), 1);
}

static bool
scans_keys(const SegChip *chip, const SegState *state)
{
    if (chip->family->scans_keys != NULL)
        return chip->family->scans_keys(chip, state);
    return state->setting[SEG_SET_KEY_SCAN] != 0 && state->setting[SEG_SET_SLEEP] != 1;
}

static void
scan(Keypad *keypad, SegTicks time)
{
    if (!keypad->scanning || time - keypad->scanning_since < keypad->scan_time) {
        keypad->seen = 0;
        return;
    }
    for (uint64_t rest = keypad->down ^ keypad->seen; rest != 0; rest &= rest - 1) {
        const int key = __builtin_ctzll(rest);
        if (time - keypad->changed[key] >= keypad->scan_time)
            keypad->seen ^= UINT64_C(1) << key;
    }
    if (keypad->seen != 0)
        keypad->last_seen = keypad->seen;
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    SegResponder *responder = user;
    Keypad *keypad = &responder->keypad;
    const bool scanning = scans_keys(responder->chip, report->after);

    responder->byte_place = 0;
    responder->on_read_clock = false;
    if (report->effect.did & SEG_DID_KEYS)
        keypad->last_read = report->frame->end;
    if (scanning == keypad->scanning)
        return;
    scan(keypad, report->frame->end);
    keypad->scanning = scanning;
    keypad->scanning_since = report->frame->end;
}

SegResponder *
seg_responder_new(const SegDecoderConfig *config)
{
    const SegChip *chip = config->chip;
    const SegTimebase *timebase = &config->timebase;
    const SegDecoderConfig own = {
        .chip = chip,
        .pins = config->pins,
        .address = config->address != 0 ? config->address : chip->address,
        .timebase = *timebase,
        .from_power_on = true,
    };
    SegResponder *responder = g_new0(SegResponder, 1);

    responder->chip = chip;
    responder->decoder = seg_decoder_new(&own, &(SegSink){.frame = on_frame, .user = responder});
    responder->pull_delay = ticks_for(timebase, chip->pull_ns, UNSOURCED_DELAY_NS);
    responder->release_delay = ticks_for(timebase, chip->release_ns, UNSOURCED_DELAY_NS);
    responder->keypad.scan_time = ticks_for(timebase, chip->key_scan_ns, UNSOURCED_SCAN_NS);
    responder->keypad.scanning = scans_keys(chip, seg_decoder_state(responder->decoder));
    return responder;
}

void
seg_responder_free(SegResponder *responder)
{
    if (responder == NULL)
        return;
    seg_decoder_free(responder->decoder);
    g_free(responder);
}

uint64_t
seg_responder_output(const SegResponder *responder)
{
    return responder->decoder->framer.read_line;
}

const SegDecoder *
seg_responder_decoder(const SegResponder *responder)
{
    return responder->decoder;
}

void
seg_responder_set_key(SegResponder *responder, SegTicks time, uint32_t key, bool down)
{
    Keypad *keypad = &responder->keypad;

    if (key >= KEY_COUNT || ((keypad->down >> key) & 1) == down)
        return;
    scan(keypad, time);
    keypad->down ^= UINT64_C(1) << key;
    keypad->changed[key] = time;
}

bool
seg_responder_is_sending(const SegResponder *responder)
{
    const SegFramer *framer = &responder->decoder->framer;

    if (responder->in_ninth_slot)
        return false;
    return responder->on_read_clock || (framer->open && framer->claim.own && framer->claim.reads &&
                                        responder->chip->family->answer != NULL);
}

/* Applies the open frame's whole bytes to a copy of the state. */
static SegRun
rehearse(const SegResponder *responder, const SegFrame *frame, SegState *state)
{
    SegRun run = {
        .chip = responder->chip,
        .frame = frame,
        .state = state,
        .address = seg_decoder_config(responder->decoder)->address,
    };

    *state = *seg_decoder_state(responder->decoder);
    seg_run_frame(&run);
    return run;
}

static bool
acknowledges(const SegResponder *responder)
{
    const SegChip *chip = responder->chip;
    const SegFramer *framer = &responder->decoder->framer;
    const SegFrame frame = seg_framer_peek(framer);
    SegState state;

    if (chip->bus.ninth == SEG_NINTH_HIGH ||
        (frame.bytes[frame.count - 1].from_chip && framer->host_acks_reads))
        return false;
    if (chip->ram_cells == 0)
        return true; /* bare framing stands for whatever is addressed */
    if (frame.count > LONGEST_STUDIED || frame.headless)
        return responder->acknowledges;
    if (chip->address != 0 && (frame.bytes[0].value & 1) != 0 && !chip->family->reads_back)
        return false;

    const SegRun run = rehearse(responder, &frame, &state);
    return run.acks_due >= frame.count && (run.effect.did & SEG_DID_FOREIGN) == 0;
}

static uint8_t
next_byte(SegResponder *responder, SegTicks time)
{
    const SegChip *chip = responder->chip;
    const SegFrame frame = seg_framer_peek(&responder->decoder->framer);
    SegState state;
    SegQuestion question = {.state = &state, .frame = &frame};

    if (frame.count > LONGEST_STUDIED)
        return responder->byte;
    rehearse(responder, &frame, &state);
    for (uint32_t i = 0; i < frame.count; i++)
        question.index += frame.bytes[i].from_chip;
    if (question.index == 0)
        scan(&responder->keypad, time);
    question.keys = responder->keypad.seen;
    question.last_keys = responder->keypad.last_seen;

    const uint8_t byte = chip->family->answer(chip, &question);
    return chip->bus.lsb_first ? seg_reverse_bits(byte) : byte;
}

/* For the slot that begins now. */
static bool
pulls_low(SegResponder *responder, SegTicks time)
{
    const SegFramer *framer = &responder->decoder->framer;

    responder->in_ninth_slot = framer->bit == 8;
    if (responder->in_ninth_slot) {
        responder->acknowledges = acknowledges(responder);
        return responder->acknowledges;
    }
    responder->on_read_clock = false;
    if (!seg_responder_is_sending(responder))
        return false;
    if (responder->byte_place != framer->frame.count + 1) {
        responder->byte_place = framer->frame.count + 1;
        responder->byte = next_byte(responder, time);
    }
    return ((responder->byte << framer->bit) & 0x80) == 0;
}

/* Bits on a read clock of their own are in no byte of the frame. */
static bool
pulls_low_on_read_clock(SegResponder *responder)
{
    const SegChip *chip = responder->chip;
    const SegFrame frame = seg_framer_peek(&responder->decoder->framer);
    SegState state;
    const SegQuestion question = {&state, &frame, frame.read_bits / 8U};

    responder->on_read_clock = frame.count <= LONGEST_STUDIED && chip->family->answer != NULL &&
                               (rehearse(responder, &frame, &state).effect.did & SEG_DID_READ) != 0;
    return responder->on_read_clock &&
           ((chip->family->answer(chip, &question) >> frame.read_bits % 8) & 1) == 0;
}

static bool
may_request(const SegResponder *responder)
{
    const bool strobe = (responder->levels & responder->decoder->framer.stb) != 0;

    return responder->chip->family->requests_keys && strobe != responder->chip->bus.strobe_high;
}

static void
drive(SegResponder *responder, bool low, SegTicks time)
{
    const SegTicks delay = low ? responder->pull_delay : responder->release_delay;

    if (low != responder->answer.pulls_low)
        responder->answer = (SegAnswer){low, time + delay};
}

/* It asks for a read once a key has been down for a whole scan since the last one. */
static void
request(SegResponder *responder, SegTicks time)
{
    const Keypad *keypad = &responder->keypad;
    SegTicks since = INT64_MAX;

    for (uint64_t rest = keypad->down; rest != 0; rest &= rest - 1)
        since = MIN(since, MAX(keypad->changed[__builtin_ctzll(rest)], keypad->last_read));
    if (since != INT64_MAX && since + keypad->scan_time <= time) {
        drive(responder, true, time);
        return;
    }
    drive(responder, false, time);
    if (since != INT64_MAX)
        responder->answer.again = since + keypad->scan_time;
}

SegAnswer
seg_responder_wait(SegResponder *responder, SegTicks time)
{
    responder->answer.again = 0;
    if (may_request(responder))
        request(responder, time);
    return responder->answer;
}

SegAnswer
seg_responder_push(SegResponder *responder, const SegEdge *edge)
{
    const SegFramer *framer = &responder->decoder->framer;
    const uint64_t changed = edge->levels ^ responder->levels;

    responder->levels = edge->levels;
    seg_decoder_push(responder->decoder, &(SegBatch){edge, 1, edge->time});
    if (may_request(responder))
        return seg_responder_wait(responder, edge->time);

    /* A slot begins as a clock falls, or as the strobe moves while the clock is low. */
    if (framer->open && (changed & ~edge->levels & framer->read_clk) != 0)
        drive(responder, pulls_low_on_read_clock(responder), edge->time);
    else if (framer->open && (edge->levels & framer->clk) == 0 &&
             (changed & (framer->clk | framer->stb)) != 0)
        drive(responder, pulls_low(responder, edge->time), edge->time);
    else if (!framer->open || (changed & framer->stb) != 0)
        drive(responder, false, edge->time);
    responder->answer.again = 0;
    return responder->answer;
}
