#include "src/firmware/circuit.h"

/* Drivers let go of the data line a moment after the clock falls. That is a hand-over, no fight. */
#define HAND_OVER_NS 50000

#define LIMIT(name) (1U << SEG_LIMIT_##name)
#define DATA_LIMITS (LIMIT(SETUP) | LIMIT(HOLD) | LIMIT(HOLD_FROM_FALL))

void
seg_circuit_init(SegCircuit *circuit, uint32_t wire_count, const SegDecoderConfig *config)
{
    const uint64_t wires = wire_count >= 64 ? UINT64_MAX : (UINT64_C(1) << wire_count) - 1;
    const SegEdge first = {0, wires};

    *circuit = (SegCircuit){
        .wires = wires,
        .levels = wires,
        .chip_due = SEG_NEVER,
        .edges = g_array_new(FALSE, FALSE, sizeof(SegEdge)),
        .fight_start = SEG_NEVER,
        .fight_patience = seg_ns_to_ticks(&config->timebase, HAND_OVER_NS),
        .judge_from = config->has_judge_from ? config->judge_from : 0,
        .clock = seg_pin_mask(&config->pins, SEG_ROLE_CLK),
    };
    g_array_append_val(circuit->edges, first);
    if (config->chip == NULL)
        return;
    circuit->responder = seg_responder_new(config);
    circuit->output = seg_responder_output(circuit->responder);
    circuit->chip_wires = seg_pins_mask(&config->pins);
    seg_responder_push(circuit->responder, &first);
}

void
seg_circuit_clear(SegCircuit *circuit)
{
    g_clear_pointer(&circuit->responder, seg_responder_free);
    g_clear_pointer(&circuit->edges, g_array_unref);
}

static void
count_fight(SegCircuit *circuit)
{
    SegFights *fights = &circuit->fights;

    circuit->fight_counted = true;
    if (circuit->fight_start < circuit->judge_from || fights->count++ > 0)
        return;
    fights->first_start = circuit->fight_start;
    fights->first_end = circuit->now;
    fights->first_in_read = seg_responder_is_sending(circuit->responder);
}

static void
watch_for_fight(SegCircuit *circuit, uint64_t changed)
{
    const bool fighting = circuit->chip_pulls && (circuit->drive.high & circuit->output) != 0;

    if (circuit->fight_start == SEG_NEVER) {
        if (!fighting)
            return;
        circuit->fight_start = circuit->now;
        circuit->fight_counted = false;
    }
    /* An acknowledgement lasts the clock's whole high phase; a data bit counts at its rise. */
    const uint64_t telling = seg_responder_is_sending(circuit->responder) ? changed : UINT64_MAX;
    const bool clocked =
        fighting && !circuit->chip_turns && (circuit->levels & circuit->clock & telling);
    if (!circuit->fight_counted &&
        (clocked || circuit->now - circuit->fight_start > circuit->fight_patience))
        count_fight(circuit);
    if (!fighting)
        circuit->fight_start = SEG_NEVER;
}

static void
record(SegCircuit *circuit, const SegEdge *edge)
{
    GArray *edges = circuit->edges;

    if (edges->len > 0 && g_array_index(edges, SegEdge, edges->len - 1).time == edge->time)
        g_array_index(edges, SegEdge, edges->len - 1) = *edge;
    else
        g_array_append_vals(edges, edge, 1);
}

static void
take_answer(SegCircuit *circuit, SegAnswer answer)
{
    circuit->chip_turns = answer.pulls_low != circuit->chip_pulls;
    if (circuit->muted || (!circuit->chip_turns && answer.again == 0))
        circuit->chip_due = SEG_NEVER;
    else
        circuit->chip_due = circuit->chip_turns ? answer.from : answer.again;
}

static void
settle(SegCircuit *circuit, SegTicks time)
{
    const uint64_t low = circuit->drive.low | (circuit->chip_pulls ? circuit->output : 0);
    const uint64_t changed = circuit->levels ^ (circuit->wires & ~low);

    circuit->now = MAX(time, MAX(circuit->now, circuit->sealed + 1));
    if (changed != 0) {
        const SegEdge edge = {circuit->now, circuit->levels ^ changed};
        circuit->levels = edge.levels;
        record(circuit, &edge);
        if (changed & circuit->chip_wires)
            take_answer(circuit, seg_responder_push(circuit->responder, &edge));
    }
    watch_for_fight(circuit, changed);
}

void
seg_circuit_advance(SegCircuit *circuit, SegTicks time)
{
    while (circuit->chip_due <= time) {
        const SegTicks due = circuit->chip_due;
        circuit->chip_pulls ^= circuit->chip_turns;
        take_answer(circuit, seg_responder_wait(circuit->responder, due));
        settle(circuit, due);
    }
    circuit->now = MAX(circuit->now, time);
    if (circuit->fight_start != SEG_NEVER)
        watch_for_fight(circuit, 0);
}

void
seg_circuit_drive(SegCircuit *circuit, SegTicks time, SegDrive drive)
{
    seg_circuit_advance(circuit, time);
    circuit->drive = drive;
    settle(circuit, time);
}

void
seg_circuit_set_key(SegCircuit *circuit, uint32_t key, bool down)
{
    if (circuit->responder == NULL)
        return;
    seg_responder_set_key(circuit->responder, circuit->now, key, down);
    take_answer(circuit, seg_responder_wait(circuit->responder, circuit->now));
}

void
seg_circuit_forget(SegCircuit *circuit)
{
    g_array_set_size(circuit->edges, 0);
    circuit->sealed = circuit->now;
}

/* Where a datasheet gives no period, the two phases are all that limits the rate. */
static uint32_t
invented_i2c_limits(const SegChip *chip)
{
    const bool has_rate = chip->limits[SEG_LIMIT_CLK_PERIOD].basis == SEG_LIMIT_STATED ||
                          chip->limits[SEG_LIMIT_MEAN_PERIOD].basis == SEG_LIMIT_STATED;

    return DATA_LIMITS | LIMIT(START_SETUP) | LIMIT(START_HOLD) | LIMIT(STOP_SETUP) |
           LIMIT(STOP_HOLD) | LIMIT(BUS_FREE) | (has_rate ? LIMIT(CLK_HIGH) | LIMIT(CLK_LOW) : 0);
}

void
seg_circuit_testify(const SegCircuit *circuit, SegDecoder *decoder)
{
    const SegDecoderConfig *config = seg_decoder_config(decoder);
    const uint64_t clock = seg_pin_mask(&config->pins, SEG_ROLE_CLK);
    const SegFights *fights = &circuit->fights;
    const char *text =
        fights->first_in_read
            ? "the controller drives the data line high while the chip sends on it"
            : "the controller drives the data line high while the chip acknowledges on it";
    const SegEvent event = {
        .rule = SEG_RULE_ACK_FIGHT,
        .severity = seg_rule_info(SEG_RULE_ACK_FIGHT)->severity,
        .start = fights->first_start,
        .end = fights->first_end,
    };

    if (circuit->i2c_clock & clock)
        seg_decoder_waive(decoder, invented_i2c_limits(config->chip));
    if (circuit->spi_clock & clock)
        seg_decoder_waive(decoder, DATA_LIMITS);
    if (fights->count == 0 || circuit->clock != clock)
        return;

    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    const SegFinding *told = seg_findings_find(findings, SEG_RULE_ACK_FIGHT);
    for (uint64_t i = told != NULL ? told->count : 0; i < fights->count; i++)
        seg_decoder_raise(decoder, &event, text);
}
