/* Joins bus and chip, and follows holes and the supply. */
#include "decoders/private.h"

void
seg_decoder_raise(SegDecoder *decoder, const SegEvent *event, const char *text)
{
    SegTally *tally = &decoder->tallies[event->rule];

    if (tally->count++ == 0 || event->severity > tally->first.severity) {
        tally->first = *event;
        g_free(tally->text);
        tally->text = g_strdup(text);
    }
    if (decoder->sink.event != NULL)
        decoder->sink.event(decoder->sink.user, event);
}

void
seg_decoder_flag(SegDecoder *decoder, SegRule rule, SegTicks start, SegTicks end, int32_t value)
{
    const SegEvent event = {
        .rule = rule,
        .severity = seg_rule_info(rule)->severity,
        .start = start,
        .end = end,
        .value = value,
        .measured_ns = (double)seg_span(start, end) * seg_tick_ns(&decoder->config.timebase),
    };

    seg_decoder_raise(decoder, &event, NULL);
}

static void
on_event(void *user, const SegEvent *event)
{
    seg_decoder_raise(user, event, NULL);
}

static void
on_mark(void *user, const SegMark *mark)
{
    const SegDecoder *decoder = user;

    decoder->sink.mark(decoder->sink.user, mark);
}

static SegClaim
on_first_byte(void *user, uint8_t byte)
{
    const SegDecoder *decoder = user;
    const SegChip *chip = decoder->config.chip;
    bool own = true;

    if (chip->address != 0)
        own = seg_chip_answers_to(chip, decoder->config.address, byte);
    else if (chip->family->first_byte != NULL)
        own = chip->family->first_byte(chip, byte) != SEG_FIRST_FOREIGN;
    return (SegClaim){
        .own = own && !decoder->state.unpowered,
        .reads = own ? seg_chip_reads_after(chip, byte) : (byte & 1) != 0,
    };
}

/* A scan of the bus probes every address, so only an answer or data shows which one is in use. */
static void
settle_address(SegDecoderConfig *config, const SegFrame *frame)
{
    if (config->chip->address != 0 && config->address == 0 && frame->count > 1 &&
        !frame->headless && seg_chip_answers_to(config->chip, 0, frame->bytes[0].value))
        config->address = frame->bytes[0].value >> 1;
}

/* Makes the changes that time alone brings, before `until`. */
static void
let_time_pass(SegDecoder *decoder, SegTicks until)
{
    const SegChip *chip = decoder->config.chip;

    for (SegTicks time; (time = seg_state_deadline(chip, &decoder->state)) < until;) {
        seg_state_expire(chip, &decoder->state, time);
        seg_audit_state(decoder, time);
        if (decoder->sink.state != NULL)
            decoder->sink.state(decoder->sink.user, time, &decoder->state);
    }
}

static void
on_frame(void *user, const SegFrame *sent)
{
    SegDecoder *decoder = user;
    SegFrame frame = *sent;
    SegState before;

    /* Clocks that a MAX7219 sees while it is not selected are no frame unless they fill a byte. */
    if (frame.unselected && frame.count == 0)
        return;
    let_time_pass(decoder, frame.start);
    if (frame.start == decoder->first_time && decoder->config.from_power_on)
        frame.headless = false;
    if (decoder->sink.frame != NULL)
        before = decoder->state;
    settle_address(&decoder->config, &frame);

    SegRun run = {
        .chip = decoder->config.chip,
        .frame = &frame,
        .state = &decoder->state,
        .address = decoder->config.address,
        .flag = on_event,
        .user = decoder,
    };
    seg_run_frame(&run);
    seg_audit_frame(decoder, &run);
    if (decoder->sink.frame != NULL) {
        const SegFrameReport report = {&frame, &before, &decoder->state, run.effect};
        decoder->sink.frame(decoder->sink.user, &report);
    }
}

static void
attach_sink(SegDecoder *decoder, const SegSink *sink)
{
    decoder->sink = sink != NULL ? *sink : (SegSink){0};

    const SegFramerHooks hooks = {
        .claim = on_first_byte,
        .frame = on_frame,
        .event = on_event,
        .mark = decoder->sink.mark != NULL ? on_mark : NULL,
        .user = decoder,
    };
    seg_framer_set_hooks(&decoder->framer, &hooks);
}

SegDecoder *
seg_decoder_new(const SegDecoderConfig *config, const SegSink *sink)
{
    SegDecoder *decoder = g_new0(SegDecoder, 1);

    decoder->config = *config;
    seg_framer_init(&decoder->framer, config);
    if (config->from_power_on)
        seg_state_init_power_on(config->chip, &decoder->state);
    else
        seg_state_init_unknown(config->chip, &decoder->state);
    decoder->audit.lit = seg_state_lit(config->chip, &decoder->state, NULL);
    decoder->audit.power_on_seen = config->from_power_on;
    attach_sink(decoder, sink);
    return decoder;
}

SegDecoder *
seg_decoder_copy(const SegDecoder *decoder, const SegSink *sink)
{
    SegDecoder *copy = g_memdup2(decoder, sizeof *decoder);

    seg_framer_copy(&copy->framer, &decoder->framer);
    for (size_t rule = 0; rule < SEG_RULE_COUNT; rule++)
        copy->tallies[rule].text = g_strdup(decoder->tallies[rule].text);
    attach_sink(copy, sink);
    return copy;
}

void
seg_decoder_free(SegDecoder *decoder)
{
    if (decoder == NULL)
        return;
    for (size_t rule = 0; rule < SEG_RULE_COUNT; rule++)
        g_free(decoder->tallies[rule].text);
    seg_framer_clear(&decoder->framer);
    g_free(decoder);
}

/* The length of a daisy chain is a fact about the board, so it outlasts the chips' state. */
static void
restart_state(SegDecoder *decoder, SegTicks time, bool power_on, bool unpowered)
{
    SegState *state = &decoder->state;
    const uint8_t units = state->units;

    if (power_on)
        seg_state_init_power_on(decoder->config.chip, state);
    else
        seg_state_init_unknown(decoder->config.chip, state);
    seg_state_set_units(decoder->config.chip, state, units);
    state->unpowered = unpowered;
    decoder->audit.power_on_seen = power_on;
    decoder->audit.power_on = time;
    decoder->audit.shown = false;
    seg_audit_state(decoder, time);
    if (decoder->sink.state != NULL)
        decoder->sink.state(decoder->sink.user, time, state);
}

static void
take_gap(SegDecoder *decoder, const SegBatch *batch)
{
    const SegRule rule = batch->gap == SEG_GAP_LOST ? SEG_RULE_LOST_EDGES : SEG_RULE_DAMAGED;
    const SegTicks end = batch->count > 0 ? batch->edges[0].time : batch->until;
    const SegTicks start = decoder->begun ? MIN(decoder->last_time, end) : end;

    seg_framer_cut(&decoder->framer);
    seg_decoder_raise(decoder, &(SegEvent){rule, SEG_SEVERITY_ERROR, start, end}, batch->gap_text);
    if (batch->gap != SEG_GAP_TRUNCATED) {
        decoder->supply_known = false;
        restart_state(decoder, start, false, false);
    }
}

static void
take_supply(SegDecoder *decoder, SegTicks time, bool present)
{
    const bool changed = decoder->supply_known;

    decoder->supply_known = true;
    decoder->totals.level[SEG_ROLE_VDD] = present;
    decoder->totals.edges[SEG_ROLE_VDD] += changed;
    if (!changed && present)
        return;
    seg_framer_cut(&decoder->framer);
    if (changed && !present && decoder->totals.own_frames > 0)
        seg_decoder_flag(decoder, SEG_RULE_POWER_LOST, time, time, 0);
    restart_state(decoder, time, present, !present);
}

static void
push_with_supply(SegDecoder *decoder, const SegEdge *edges, size_t count, uint64_t vdd)
{
    size_t first = 0;

    for (size_t i = 0; i < count; i++) {
        const bool present = (edges[i].levels & vdd) != 0;
        if (!decoder->supply_known || present != decoder->totals.level[SEG_ROLE_VDD]) {
            seg_framer_push(&decoder->framer, edges + first, i - first);
            take_supply(decoder, edges[i].time, present);
            first = i;
        }
    }
    seg_framer_push(&decoder->framer, edges + first, count - first);
}

void
seg_decoder_push(SegDecoder *decoder, const SegBatch *batch)
{
    const uint64_t vdd = seg_pin_mask(&decoder->config.pins, SEG_ROLE_VDD);

    if (decoder->config.timebase.kind == SEG_TIMES_ESTIMATED && batch->period_ns > 0) {
        decoder->config.timebase.period_ns = batch->period_ns;
        seg_timing_set_period(&decoder->framer.timing, batch->period_ns);
    }
    if (batch->gap != SEG_GAP_NONE)
        take_gap(decoder, batch);
    if (batch->count > 0) {
        if (!decoder->begun) {
            decoder->begun = true;
            decoder->first_time = batch->edges[0].time;
            decoder->audit.power_on = decoder->first_time;
        }
        if (vdd != 0)
            push_with_supply(decoder, batch->edges, batch->count, vdd);
        else
            seg_framer_push(&decoder->framer, batch->edges, batch->count);
    }
    decoder->last_time = batch->until;
    seg_framer_idle(&decoder->framer, batch->until);
    let_time_pass(decoder, decoder->framer.open ? decoder->framer.frame.start : batch->until);
}

void
seg_decoder_finish(SegDecoder *decoder)
{
    if (decoder->finished)
        return;
    decoder->finished = true;
    seg_framer_cut(&decoder->framer);
    seg_audit_finish(decoder);
}

const SegDecoderConfig *
seg_decoder_config(const SegDecoder *decoder)
{
    return &decoder->config;
}

const SegState *
seg_decoder_state(const SegDecoder *decoder)
{
    return &decoder->state;
}

void
seg_decoder_peek(const SegDecoder *decoder, SegState *state)
{
    *state = decoder->state;
    if (!decoder->framer.open)
        return;

    const SegFrame frame = seg_framer_peek(&decoder->framer);
    SegRun run = {decoder->config.chip, &frame, state, decoder->config.address};
    seg_run_frame(&run);
}

bool
seg_decoder_open_frame(const SegDecoder *decoder, SegTicks *start)
{
    *start = decoder->framer.frame.start;
    return decoder->framer.open;
}

void
seg_decoder_totals(const SegDecoder *decoder, SegTotals *totals)
{
    const SegFramer *framer = &decoder->framer;

    *totals = decoder->totals;
    totals->start = decoder->first_time;
    totals->end = decoder->last_time;
    totals->lopsided = decoder->wires.lopsided * 2 > decoder->wires.frames;
    totals->edges[SEG_ROLE_CLK] = framer->clk_edges;
    totals->edges[SEG_ROLE_DIO] = framer->dio_edges;
    totals->edges[SEG_ROLE_STB] = framer->stb_edges;
    for (size_t role = 0; role < SEG_ROLE_VDD; role++)
        totals->level[role] = (framer->levels & seg_pin_mask(&decoder->config.pins, role)) != 0;
}

void
seg_decoder_note_slope(SegDecoder *decoder, SegLimitKind kind, SegTicks time, double ns)
{
    SegTiming *timing = &decoder->framer.timing;
    const SegLimitStats *high = &timing->stats[SEG_LIMIT_CLK_HIGH];

    seg_timing_record_slope(timing, kind, time, ns);
    /* A ramp that lasts most of the clock's high phase leaves little of it. */
    const bool too_slow =
        timing->stats[kind].violations > 0 ||
        (high->measured && ns > high->worst_ns / 2 && ns > 3 * decoder->config.timebase.period_ns);
    if (kind == SEG_LIMIT_RISE && too_slow) {
        const SegEvent event = {SEG_RULE_SLOW_RISE, SEG_SEVERITY_WARNING, time, time, 0, ns};
        seg_decoder_raise(decoder, &event, NULL);
    }
}
