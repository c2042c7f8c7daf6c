#include "src/library/bench.h"

#include <math.h>

#include "src/capture/writer.h"
#include "src/chips/files.h"
#include "src/firmware/master.h"
#include "src/firmware/presses.h"
#include "src/library/recall.h"

#define DEFAULT_RATE 100e3
#define TIME_MAX (INT64_MAX / 4)

struct SegBench {
    SegBenchOptions options; /* it owns the strings */
    SegBoard *board;
    SegDecoderConfig config;
    const char *names[SEG_ROLE_COUNT + 1]; /* of the channels */
    SegCircuit circuit;
    SegMaster master;
    SegTicks period;
};

static const SegTimebase nanoseconds = {1, 1, SEG_TIMES_EXACT};

static uint64_t
wire(const SegBench *bench, SegRole role)
{
    return role < SEG_ROLE_COUNT ? seg_pin_mask(&bench->config.pins, role) : 0;
}

static bool
check_address(const SegChip *chip, uint8_t address, GError **error)
{
    if (address == 0 || chip->address != 0)
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "%s has no I²C address of its own. Leave address= out", chip->name);
    return false;
}

static uint32_t
add_wires(SegBench *bench)
{
    const SegChip *chip = bench->config.chip;
    uint32_t count = 0;

    for (SegRole role = 0; role < SEG_ROLE_VDD; role++) {
        if (role < seg_line_count(chip) || (role == SEG_ROLE_DOUT && chip->bus.has_dout) ||
            (role == SEG_ROLE_RD && chip->bus.has_read_clock)) {
            bench->config.pins.channel[role] = (int8_t)count;
            bench->names[count++] = seg_role_name(role);
        }
    }
    return count;
}

SegBench *
seg_bench_new(const SegBenchOptions *options, GError **error)
{
    const SegChip *chip = seg_chip_open(options->chip != NULL ? options->chip : "", error);

    if (chip == NULL || !check_address(chip, options->address, error))
        return NULL;

    SegBoard *board = seg_board_open(options->board, chip, error);
    if (board == NULL)
        return NULL;

    SegBench *bench = g_new0(SegBench, 1);
    bench->options = *options;
    bench->options.chip = g_strdup(options->chip);
    bench->options.board = g_strdup(options->board);
    bench->options.address = options->address != 0 ? options->address : chip->address;
    bench->board = board;
    bench->period =
        (SegTicks)CLAMP(ceil(1e9 / (options->rate > 0 ? options->rate : DEFAULT_RATE)), 4, 1e9);
    bench->config = (SegDecoderConfig){
        .chip = seg_board_chip(board),
        .pins = seg_pins_none(),
        .address = bench->options.address,
        .timebase = nanoseconds,
        .from_power_on = true,
    };

    const uint32_t wire_count = add_wires(bench);
    seg_circuit_init(&bench->circuit, wire_count, &bench->config);
    bench->circuit.muted = options->absent;
    return bench;
}

void
seg_bench_free(SegBench *bench)
{
    if (bench == NULL)
        return;
    seg_circuit_clear(&bench->circuit);
    seg_board_free(bench->board);
    g_free((char *)bench->options.chip);
    g_free((char *)bench->options.board);
    g_free(bench);
}

const SegBoard *
seg_bench_board(const SegBench *bench)
{
    return bench->board;
}

char *
seg_bench_pins(const SegBench *bench)
{
    GString *text = g_string_new(NULL);

    for (const char *const *name = bench->names; *name != NULL; name++)
        g_string_append_printf(text, "%s%s=%s", text->len > 0 ? " " : "", *name, *name);
    return g_string_free(text, FALSE);
}

int64_t
seg_bench_now_ns(const SegBench *bench)
{
    return bench->circuit.now;
}

void
seg_bench_state(const SegBench *bench, SegState *state)
{
    g_autoptr(SegDecoder) decoder =
        seg_decoder_copy(seg_responder_decoder(bench->circuit.responder), NULL);

    /* The responder hears only of edges, and a multiplexed digit fades between them. */
    seg_decoder_push(decoder, &(SegBatch){.until = bench->circuit.now});
    seg_decoder_peek(decoder, state);
}

void
seg_bench_wait(SegBench *bench, int64_t ns)
{
    SegCircuit *circuit = &bench->circuit;

    seg_circuit_advance(circuit, circuit->now + CLAMP(ns, 0, MAX(TIME_MAX - circuit->now, 1)));
}

static SegDrive
with_level(SegDrive drive, uint64_t wires, SegPinLevel level)
{
    return (SegDrive){
        .low = level == SEG_PIN_LOW ? drive.low | wires : drive.low & ~wires,
        .high = level == SEG_PIN_HIGH ? drive.high | wires : drive.high & ~wires,
    };
}

void
seg_bench_set_pin(SegBench *bench, SegRole role, SegPinLevel level)
{
    SegCircuit *circuit = &bench->circuit;

    seg_bench_wait(bench, MAX(bench->options.pin_ns, 1));
    seg_circuit_drive(circuit, circuit->now, with_level(circuit->drive, wire(bench, role), level));
}

bool
seg_bench_get_pin(const SegBench *bench, SegRole role)
{
    const SegCircuit *circuit = &bench->circuit;
    uint64_t wires = wire(bench, role);

    /* A driver that listens on its data pin has the chip's output tied to it. */
    if (role == SEG_ROLE_DOUT || (role == SEG_ROLE_DIO && !(circuit->drive.high & wires)))
        wires |= circuit->output;
    return (circuit->levels & wires) == wires;
}

/* The data line is never driven high: it is open drain on I²C, and behind a resistor on SPI. */
static uint32_t
play(SegBench *bench, SegPinLevel clock_high)
{
    SegCircuit *circuit = &bench->circuit;
    SegMaster *master = &bench->master;

    for (bool done = false; !done;) {
        const SegTicks time = master->due;

        seg_circuit_advance(circuit, time);
        done = seg_master_step(master, (circuit->levels & circuit->output) != 0);

        const SegDrive drive = with_level(circuit->drive, wire(bench, SEG_ROLE_CLK),
                                          master->clock ? clock_high : SEG_PIN_LOW);
        seg_circuit_drive(circuit, time,
                          with_level(drive, wire(bench, SEG_ROLE_DIO),
                                     master->data ? SEG_PIN_RELEASED : SEG_PIN_LOW));
    }
    return master->heard;
}

static bool
i2c_send(SegBench *bench, uint8_t byte)
{
    seg_master_i2c_byte(&bench->master, bench->circuit.now, bench->period, byte, true);
    return (play(bench, SEG_PIN_RELEASED) & 1) == 0 || bench->options.ignores_nack;
}

static bool
i2c_address(SegBench *bench, uint8_t address, bool reads)
{
    seg_master_i2c_start(&bench->master, bench->circuit.now, bench->period);
    play(bench, SEG_PIN_RELEASED);
    return i2c_send(bench, (uint8_t)(address << 1 | reads));
}

bool
seg_bench_i2c(SegBench *bench, uint8_t address, const uint8_t *out, size_t out_size, uint8_t *in,
              size_t in_size)
{
    SegCircuit *circuit = &bench->circuit;
    bool heard = true;

    circuit->i2c_clock = circuit->clock;
    seg_master_rest(&bench->master, (circuit->levels & circuit->clock) != 0, true);
    if (out_size > 0 || in_size == 0)
        heard = i2c_address(bench, address, false);
    for (size_t i = 0; heard && i < out_size; i++)
        heard = i2c_send(bench, out[i]);
    if (heard && in_size > 0)
        heard = i2c_address(bench, address, true);
    for (size_t i = 0; heard && i < in_size; i++) {
        seg_master_i2c_byte(&bench->master, circuit->now, bench->period, 0xFF, i + 1 == in_size);
        in[i] = (uint8_t)(play(bench, SEG_PIN_RELEASED) >> 1);
    }
    seg_master_i2c_stop(&bench->master, circuit->now, bench->period);
    play(bench, SEG_PIN_RELEASED);
    return heard;
}

void
seg_bench_spi(SegBench *bench, const uint8_t *out, uint8_t *in, size_t size)
{
    const bool reversed = bench->options.lsb_first;

    bench->circuit.spi_clock = bench->circuit.clock;
    seg_master_rest(&bench->master, true, seg_bench_get_pin(bench, SEG_ROLE_DIO));
    seg_bench_wait(bench, bench->period / 2);
    for (size_t i = 0; i < size; i++) {
        const uint8_t byte = out != NULL ? out[i] : 0xFF;

        seg_master_spi_byte(&bench->master, bench->circuit.now, bench->period,
                            bench->options.spi_mode, reversed ? seg_reverse_bits(byte) : byte);

        const uint8_t heard = (uint8_t)play(bench, SEG_PIN_HIGH);
        if (in != NULL)
            in[i] = reversed ? seg_reverse_bits(heard) : heard;
    }
    seg_bench_wait(bench, bench->period / 2);
}

bool
seg_bench_press(SegBench *bench, const char *key, bool down, GError **error)
{
    uint32_t index = 0;

    if (!seg_key_find(bench->board, key, &index, error))
        return false;
    seg_circuit_set_key(&bench->circuit, index, down);
    return true;
}

SegSession *
seg_bench_session(const SegBench *bench, GError **error)
{
    g_autofree char *pins = g_strdelimit(seg_bench_pins(bench), " ", ',');
    const SegRequest request = {
        .source = "the simulation",
        .options.reader = seg_recall_new(&bench->circuit, bench->names, &nanoseconds),
        .chip = bench->options.chip,
        .pins = pins,
        .board = bench->options.board,
        .address = bench->options.address,
        .from_power_on = true,
    };
    g_autoptr(SegSession) session = seg_session_open(&request, error);

    return session != NULL && seg_session_identify(session, error) ? g_steal_pointer(&session)
                                                                   : NULL;
}

bool
seg_bench_save(const SegBench *bench, const char *path, GError **error)
{
    const SegBatch all = seg_recall_batch(&bench->circuit);
    g_autoptr(SegWriter) writer =
        seg_writer_check_path(path, NULL, error)
            ? seg_writer_open(path, bench->names, &nanoseconds, 1e9, error)
            : NULL;

    return writer != NULL && seg_writer_write(writer, &all, error) &&
           seg_writer_commit(writer, error);
}
