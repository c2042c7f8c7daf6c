/* Runs firmware a slice of time to a batch. The slices are fixed, so that runs are the same. */
#include "src/firmware/run.h"

#include "src/firmware/presses.h"

#define SLICE_NS 10000000
#define TAP_NS 200000000
#define SERIAL_PAUSE_NS 250000000 /* after which a line without a newline is shown */
#define PAUSED_SLEEP_US 20000
#define LAG_MAX_US 200000 /* a live run that falls further behind does not race to catch up */

static SegTicks
ticks(const SegFirmware *firmware, int64_t ns)
{
    return seg_ns_to_ticks(&firmware->reader.info.timebase, ns);
}

static SegLabel
moment(const SegFirmware *firmware, SegTicks time)
{
    return seg_label_moment(&firmware->reader.info.timebase, time);
}

void
seg_firmware_keep_brief(SegFirmware *firmware)
{
    firmware->end = MIN(firmware->end, ticks(firmware, SEG_FIRMWARE_DEFAULT_NS));
}

static void
power_off(SegFirmware *firmware)
{
    g_clear_pointer(&firmware->machine, seg_machine_free);
    seg_circuit_clear(&firmware->circuit);
}

bool
seg_firmware_power_on(SegFirmware *firmware, GError **error)
{
    const SegRunPlan *plan = &firmware->plan;
    const SegSourceInfo *info = &firmware->reader.info;
    const SegHookup *hookup = &firmware->hookup;
    const SegDecoderConfig chip = {
        .chip = hookup->chip,
        .pins = hookup->pins,
        .address = hookup->address,
        .timebase = info->timebase,
        .has_judge_from = true,
        .judge_from = ticks(firmware, plan->judge_from_ns),
    };
    const SegMachineConfig config = {
        .image = plan->image,
        .mcu = plan->mcu.text,
        .clock = plan->clock,
        .channel = plan->channel,
        .serial = seg_serial_add,
        .user = &firmware->serial,
        .observes = firmware->trial,
    };

    power_off(firmware);
    firmware->handed_out = firmware->ended = false;
    firmware->keys_down = firmware->serial.sent = 0;
    firmware->serial_since = 0;
    seg_circuit_init(&firmware->circuit, info->channel_count, &chip);
    firmware->machine = seg_machine_new(&config, &firmware->circuit, error);
    return firmware->machine != NULL;
}

static void
move_keys(SegFirmware *firmware)
{
    SegControls *controls = &firmware->controls;
    const SegTicks now = firmware->circuit.now;
    const uint64_t tapped = atomic_exchange(&controls->tapped, 0);
    uint64_t down = seg_presses_down(firmware->presses, now) | atomic_load(&controls->held);

    for (uint32_t key = 0; key < G_N_ELEMENTS(firmware->tap_ends); key++) {
        if ((tapped >> key) & 1)
            firmware->tap_ends[key] = now + ticks(firmware, TAP_NS);
        down |= (uint64_t)(now < firmware->tap_ends[key]) << key;
        if (((down ^ firmware->keys_down) >> key) & 1)
            seg_circuit_set_key(&firmware->circuit, key, (down >> key) & 1);
    }
    firmware->keys_down = down;
    atomic_store(&controls->down, down);
}

bool
seg_firmware_run_slice(SegFirmware *firmware)
{
    SegCircuit *circuit = &firmware->circuit;
    const SegTicks slice = MAX(ticks(firmware, SLICE_NS), 1);
    const SegTicks until = MIN((circuit->now / slice + 1) * slice, firmware->end);
    const uint64_t serial_before = firmware->serial.sent;
    bool alive = true;

    if (firmware->handed_out)
        seg_circuit_forget(circuit);
    firmware->handed_out = true;
    if (atomic_exchange(&firmware->controls.resets, false))
        seg_machine_reset(firmware->machine);
    while (alive && circuit->now < until) {
        move_keys(firmware);
        alive = seg_machine_run(firmware->machine,
                                MIN(until, seg_presses_next(firmware->presses, circuit->now)));
    }
    if (firmware->listened.pins.channel[SEG_ROLE_CLK] == SEG_NO_CHANNEL)
        firmware->listened = seg_machine_habits(firmware->machine)->listened;
    firmware->ended = !alive || circuit->now >= firmware->end ||
                      (firmware->ends_on_listening &&
                       firmware->listened.pins.channel[SEG_ROLE_CLK] != SEG_NO_CHANNEL);
    if (firmware->serial.sent != serial_before)
        firmware->serial_since = circuit->now;
    if (firmware->ended || circuit->now - firmware->serial_since > ticks(firmware, SERIAL_PAUSE_NS))
        seg_serial_flush(&firmware->serial);
    return !firmware->ended;
}

static void
keep_pace(SegFirmware *firmware)
{
    const SegTimebase *timebase = &firmware->reader.info.timebase;
    const int64_t simulated_us = seg_ticks_to_ns(timebase, firmware->circuit.now) / 1000;
    const int64_t ahead_us = firmware->wall_zero_us + simulated_us - g_get_monotonic_time();

    if (ahead_us > 0)
        g_usleep((gulong)ahead_us);
    else if (ahead_us < -LAG_MAX_US)
        firmware->wall_zero_us -= ahead_us;
}

static SegRead
report_end(const SegFirmware *firmware, GError **error)
{
    const char *crash = seg_machine_crash(firmware->machine);

    if (crash == NULL || firmware->trial)
        return SEG_READ_END;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "the firmware crashed at %s: %s. %s",
                moment(firmware, firmware->circuit.now).text, crash,
                firmware->plan.mcu_assumed
                    ? "If it was not built for an ATmega328P, name its processor with --mcu"
                    : "Look the address up with avr-addr2line or avr-objdump -d; a shorter "
                      "--duration shows what came before");
    return SEG_READ_FAILED;
}

static SegRead
read_batch(SegReader *reader, SegBatch *batch, GError **error)
{
    SegFirmware *firmware = (SegFirmware *)reader;
    const SegCircuit *circuit = &firmware->circuit;

    if (firmware->ended)
        return report_end(firmware, error);
    if (reader->info.stream && atomic_load(reader->stop))
        return SEG_READ_END;
    if (atomic_load(&firmware->controls.paused)) {
        g_usleep(PAUSED_SLEEP_US);
        firmware->wall_zero_us += PAUSED_SLEEP_US;
        return SEG_READ_BATCH;
    }
    if (reader->info.stream)
        keep_pace(firmware);
    seg_firmware_run_slice(firmware);

    const SegTicks bitten = seg_machine_first_watchdog_reset(firmware->machine);
    if (bitten != SEG_NEVER)
        seg_reader_warn(reader, "the watchdog reset the processor, first at %s",
                        moment(firmware, bitten).text);
    *batch = (SegBatch){
        .edges = (const SegEdge *)circuit->edges->data,
        .count = circuit->edges->len,
        .until = MIN(circuit->now, firmware->end),
    };
    /* The last instruction may reach a little past the end. */
    while (batch->count > 0 && batch->edges[batch->count - 1].time > batch->until)
        batch->count--;
    return SEG_READ_BATCH;
}

static double
progress(const SegReader *reader)
{
    const SegFirmware *firmware = (const SegFirmware *)reader;

    return MIN((double)firmware->circuit.now / (double)firmware->end, 1);
}

static bool
restart(SegReader *reader, GError **error)
{
    return seg_firmware_power_on((SegFirmware *)reader, error);
}

static void
testify(SegReader *reader, SegDecoder *decoder)
{
    seg_circuit_testify(&((SegFirmware *)reader)->circuit, decoder);
}

static void
free_reader(SegReader *reader)
{
    seg_firmware_free((SegFirmware *)reader);
}

static const SegReaderOps ops = {
    .read = read_batch,
    .progress = progress,
    .free = free_reader,
    .restart = restart,
    .testify = testify,
};

SegFirmware *
seg_firmware_new(const SegRunPlan *plan, bool trial)
{
    SegFirmware *firmware = g_new0(SegFirmware, 1);
    SegReader *reader = &firmware->reader;
    SegSourceInfo *info = &reader->info;

    seg_reader_init(reader, &ops, plan->format);
    reader->ordered = true;
    info->samplerate = plan->clock;
    info->timebase = seg_timebase_from_rate(plan->clock);
    info->timebase.kind = SEG_TIMES_EXACT;
    info->timebase.period_ns = 0;
    for (int pin = 0; pin < SEG_PIN_COUNT; pin++) {
        if (plan->channel[pin] != SEG_NO_CHANNEL &&
            seg_reader_add_channel(reader, seg_pin_name(pin).text))
            info->channels[plan->channel[pin]].aliases =
                seg_pinout_aliases(seg_pinout_find(plan->mcu.text), pin);
    }
    firmware->plan = *plan;
    seg_image_ref(plan->image);
    firmware->trial = trial;
    firmware->hookup.pins = firmware->listened.pins = seg_pins_none();
    firmware->presses = seg_presses_parse(NULL, &info->timebase, NULL);
    firmware->end = CLAMP(ticks(firmware, plan->duration_ns), 1, SEG_RUN_TICKS_MAX);
    seg_serial_init(&firmware->serial);
    return firmware;
}

void
seg_firmware_free(SegFirmware *firmware)
{
    if (firmware == NULL)
        return;
    power_off(firmware);
    seg_serial_clear(&firmware->serial);
    g_clear_pointer(&firmware->presses, g_array_unref);
    seg_image_unref(firmware->plan.image);
    seg_reader_clear(&firmware->reader);
    g_free(firmware->summary);
    g_free(firmware);
}

SegFirmware *
seg_source_firmware(const SegSource *source)
{
    SegReader *reader = seg_source_reader(source);

    return reader != NULL && reader->ops == &ops ? (SegFirmware *)reader : NULL;
}
