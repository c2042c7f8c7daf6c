/* Joins bus and chip. */
#include <string.h>

#include "decoders/private.h"

void
seg_decoder_raise(SegDecoder *decoder, const SegEvent *event, const char *text)
{
    SegTally *tally = &decoder->tallies[event->rule];

    decoder->frame_too_fast |= seg_rule_is_limit(event->rule);
    if (!decoder->judging)
        return;
    if (tally->count++ == 0 || event->severity > tally->first.severity ||
        event->conviction > tally->first.conviction ||
        (event->severity == tally->first.severity && text != NULL && tally->text == NULL)) {
        tally->first = *event;
        g_free(tally->text);
        tally->text = g_strdup(text);
    }
    if (decoder->sink.event != NULL)
        decoder->sink.event(decoder->sink.user, event);
}

void
seg_decoder_reword(SegDecoder *decoder, SegRule rule, const char *text)
{
    g_free(decoder->tallies[rule].text);
    decoder->tallies[rule].text = g_strdup(text);
}

void
seg_decoder_excuse(SegDecoder *decoder, SegRule rule, const char *remark)
{
    g_free(decoder->tallies[rule].excuse);
    decoder->tallies[rule].excuse = g_strdup(remark);
}

void
seg_decoder_waive(SegDecoder *decoder, uint32_t limits)
{
    decoder->waived |= limits;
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

static double
known_tick_ns(const SegDecoder *decoder)
{
    const SegTimebase *timebase = &decoder->config.timebase;

    return timebase->kind == SEG_TIMES_UNKNOWN ? 0 : seg_tick_ns(timebase);
}

static void
on_event(void *user, const SegEvent *event)
{
    SegDecoder *decoder = user;

    if (!seg_rule_is_limit(event->rule) || !(decoder->waived & SEG_BIT(event->value)))
        seg_decoder_raise(decoder, event, NULL);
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
    let_time_pass(decoder, decoder->config.chip->bus.kind->latches ? frame.end : frame.start);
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
        .supply_volts = decoder->config.supply.volts,
        .tick_ns = known_tick_ns(decoder),
    };
    seg_run_frame(&run);
    seg_audit_frame(decoder, &run);
    decoder->frame_too_fast = false;
    if (decoder->sink.frame != NULL) {
        const SegFrameReport report = {&frame, &before, &decoder->state, run.effect};
        decoder->sink.frame(decoder->sink.user, &report);
    }
}

static void
regroup_frame(void *user, const SegFrame *frame)
{
    SegDecoder *decoder = user;

    seg_regrouper_push(&decoder->regrouper, decoder->config.chip, &decoder->state, frame, on_frame,
                       decoder);
}

void
seg_decoder_cut(SegDecoder *decoder)
{
    seg_framer_cut(&decoder->framer);
    if (decoder->config.mends.regroups)
        seg_regrouper_flush(&decoder->regrouper, on_frame, decoder);
}

static void
attach_sink(SegDecoder *decoder, const SegSink *sink)
{
    decoder->sink = sink != NULL ? *sink : (SegSink){0};

    const SegFramerHooks hooks = {
        .claim = on_first_byte,
        .frame = decoder->config.mends.regroups ? regroup_frame : on_frame,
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
    decoder->judging = !config->has_judge_from;
    seg_mender_init(&decoder->mender, &config->mends, config->chip, &config->pins);
    seg_framer_init(&decoder->framer, config);
    decoder->framer.bus.lsb_first ^= config->mends.reversed;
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
    for (size_t rule = 0; rule < SEG_RULE_COUNT; rule++) {
        copy->tallies[rule].text = g_strdup(decoder->tallies[rule].text);
        copy->tallies[rule].excuse = g_strdup(decoder->tallies[rule].excuse);
    }
    attach_sink(copy, sink);
    return copy;
}

void
seg_decoder_free(SegDecoder *decoder)
{
    if (decoder == NULL)
        return;
    for (size_t rule = 0; rule < SEG_RULE_COUNT; rule++) {
        g_free(decoder->tallies[rule].text);
        g_free(decoder->tallies[rule].excuse);
    }
    seg_framer_clear(&decoder->framer);
    g_free(decoder);
}

static void
take_edges(void *user, const SegEdge *edges, size_t count)
{
    SegDecoder *decoder = user;

    seg_startup_edges(decoder, edges, count);
    seg_power_push(decoder, edges, count);
}

static void
take_batch(SegDecoder *decoder, const SegBatch *batch)
{
    if (batch->gap != SEG_GAP_NONE)
        seg_power_gap(decoder, batch);
    if (batch->count > 0 && !decoder->begun) {
        decoder->begun = true;
        decoder->first_time = batch->edges[0].time;
        decoder->audit.power_on = decoder->first_time;
    }
    if (seg_mends_touch_edges(&decoder->config.mends))
        seg_mender_push(&decoder->mender, batch, take_edges, decoder);
    else
        take_edges(decoder, batch->edges, batch->count);
    seg_power_pass(decoder, batch->until);
    decoder->last_time = batch->until;
    seg_framer_idle(&decoder->framer, batch->until);
    /* A latched word counts from its end, and may never get its latch. */
    const bool midway = decoder->framer.open && !decoder->config.chip->bus.kind->latches;
    let_time_pass(decoder, midway ? decoder->framer.frame.start : batch->until);
}

static void
forget_timing(SegTiming *timing, const SegDecoderConfig *config)
{
    SegTiming fresh;

    seg_timing_init(&fresh, config);
    seg_timing_clear(timing);
    timing->histograms = fresh.histograms;
    timing->held_count = 0;
    memcpy(timing->stats, fresh.stats, sizeof fresh.stats);
    memcpy(timing->watch, fresh.watch, sizeof fresh.watch);
}

/* What the chip is known to hold and to do is kept; what was counted is not. */
static void
begin_judging(SegDecoder *decoder)
{
    SegFramer *framer = &decoder->framer;
    SegAudit *audit = &decoder->audit;
    const SegTotals before = decoder->totals;

    decoder->judging = true;
    forget_timing(&framer->timing, &decoder->config);
    framer->clk_edges = framer->dio_edges = framer->stb_edges = 0;
    decoder->totals = (SegTotals){.earlier_frames = before.own_frames};
    decoder->totals.level[SEG_ROLE_VDD] = before.level[SEG_ROLE_VDD];
    /* A bus that hung before the window still hangs in it. */
    decoder->wires = (SegWires){.closed = decoder->wires.closed,
                                .unclosed = decoder->wires.unclosed,
                                .last_end = decoder->wires.last_end,
                                .longest_frame = decoder->wires.longest_frame};
    audit->unanswered = audit->strays = (SegTally){0};
    audit->neighbourly = audit->odd_frames = 0;
    audit->unwritten = 0;
    decoder->lapse.count = decoder->lapse.counted;
    if (decoder->sink.afresh != NULL)
        decoder->sink.afresh(decoder->sink.user);
}

/* Takes what lies before `judge_from`, and leaves the rest in the batch. */
static void
take_lead(SegDecoder *decoder, SegBatch *batch)
{
    const SegTicks from = decoder->config.judge_from;
    SegBatch lead = *batch;

    lead.count = 0;
    while (lead.count < batch->count && batch->edges[lead.count].time < from)
        lead.count++;
    if (lead.count > 0) {
        lead.until = from - 1;
        take_batch(decoder, &lead);
        batch->edges += lead.count;
        batch->count -= lead.count;
        batch->gap = SEG_GAP_NONE;
    }
    begin_judging(decoder);
}

void
seg_decoder_push(SegDecoder *decoder, const SegBatch *batch)
{
    SegBatch rest = *batch;
    const SegTicks last = batch->count > 0 ? batch->edges[batch->count - 1].time : batch->until;

    if (decoder->config.timebase.kind == SEG_TIMES_ESTIMATED && batch->period_ns > 0) {
        decoder->config.timebase.period_ns = batch->period_ns;
        seg_timing_set_period(&decoder->framer.timing, batch->period_ns);
    }
    if (!decoder->judging && MAX(last, batch->until) >= decoder->config.judge_from)
        take_lead(decoder, &rest);
    take_batch(decoder, &rest);
}

void
seg_decoder_finish(SegDecoder *decoder)
{
    if (decoder->finished)
        return;
    decoder->finished = true;
    seg_wires_check_hang(decoder);
    seg_decoder_cut(decoder);
    if (!decoder->judging)
        begin_judging(decoder);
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
    SegRun run = {decoder->config.chip, &frame, state, decoder->config.address,
                  .tick_ns = known_tick_ns(decoder)};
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
    if (decoder->config.has_judge_from && totals->start < decoder->config.judge_from)
        totals->start = MIN(decoder->config.judge_from, totals->end);
    totals->lapses = decoder->lapse.count;
    totals->startup = seg_startup_sign(decoder);
    totals->cut_short = decoder->cut_short;
    totals->starting = seg_startup_goes_on(decoder);
    /* A simulator's edges have no slope, so there a short pulse is the driver's own. */
    totals->lopsided = decoder->wires.lopsided * 2 > decoder->wires.frames &&
                       decoder->config.timebase.kind != SEG_TIMES_EXACT;
    totals->edges[SEG_ROLE_CLK] = framer->clk_edges;
    totals->edges[SEG_ROLE_DIO] = framer->dio_edges;
    totals->edges[SEG_ROLE_STB] = framer->stb_edges;
    for (size_t role = 0; role < SEG_ROLE_VDD; role++)
        totals->level[role] = (framer->levels & seg_pin_mask(&decoder->config.pins, role)) != 0;
}

void
seg_decoder_note_cut(SegDecoder *decoder)
{
    decoder->cut_short = true;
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
