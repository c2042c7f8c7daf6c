#include "decoders/bus/encoder.h"

#include <math.h>

#include "decoders/bus/ops.h"

/* Slow enough for jumper wires and weak pull-ups, and the standard rate of I²C. */
#define USUAL_PERIOD_NS 10000.0
#define USUAL_MARGIN 1.25
/* A chosen rate gets the coarsest grid that comes this close to it. */
#define RATE_TOLERANCE 1.02
/* The shortest clock period for a bus that has no limits at all. */
#define SHORTEST_PERIOD_NS 20.0

static uint32_t
limit_ns(const SegChip *chip, SegLimitKind kind)
{
    return chip->limits[kind].basis == SEG_LIMIT_ABSENT ? 0 : chip->limits[kind].ns;
}

/* The ticks that meet a limit beyond the doubt of one sample. */
static SegTicks
need(const SegPace *pace, SegLimitKind kind, double margin)
{
    const double ticks = (double)limit_ns(pace->chip, kind) / pace->tick_ns;

    return (SegTicks)fmax(ceil(ticks) + 1, ceil(ticks * margin));
}

static SegTicks
longest(SegTicks a, SegTicks b, SegTicks c)
{
    const SegTicks first = MAX(a, b);

    return MAX(first, c);
}

static SegTicks
clock_period(const SegPace *pace)
{
    return pace->hold + pace->setup + pace->high;
}

static void
fit_clock(SegPace *pace, double period_ns, double margin)
{
    const SegTicks period = longest((SegTicks)ceil(period_ns / pace->tick_ns - 1e-6),
                                    need(pace, SEG_LIMIT_CLK_PERIOD, margin),
                                    need(pace, SEG_LIMIT_MEAN_PERIOD, margin));
    const SegTicks hold = need(pace, SEG_LIMIT_HOLD_FROM_FALL, margin);
    const SegTicks setup = need(pace, SEG_LIMIT_SETUP, margin);
    const SegTicks high =
        longest(need(pace, SEG_LIMIT_CLK_HIGH, margin), need(pace, SEG_LIMIT_HOLD, margin), 1);
    const SegTicks even_split = MIN((period + 1) / 2, period - high);
    const SegTicks low = longest(need(pace, SEG_LIMIT_CLK_LOW, margin), hold + setup, even_split);

    /* Data changes early, which leaves a pull-up most of the low phase to raise the line. */
    pace->hold = CLAMP(low / 4, hold, low - setup);
    pace->setup = low - pace->hold;
    pace->high = MAX(high, period - low);
}

/* Half a clock period, or more if a limit asks for it. That also covers the absent limits. */
static SegTicks
framing_time(const SegPace *pace, const SegLimitKind *kinds, size_t count)
{
    SegTicks time = (clock_period(pace) + 1) / 2;

    for (size_t i = 0; i < count; i++)
        time = longest(time, need(pace, kinds[i], USUAL_MARGIN), pace->high);
    return time;
}

static void
fit_framing(SegPace *pace)
{
    static const SegLimitKind opening[] = {SEG_LIMIT_START_HOLD, SEG_LIMIT_STB_TO_CLK};
    static const SegLimitKind closing[] = {SEG_LIMIT_STOP_SETUP, SEG_LIMIT_START_SETUP,
                                           SEG_LIMIT_CLK_TO_STB, SEG_LIMIT_CLK_LOW};
    static const SegLimitKind rest[] = {SEG_LIMIT_STOP_HOLD, SEG_LIMIT_BUS_FREE, SEG_LIMIT_STB_HIGH,
                                        SEG_LIMIT_LOAD_TO_CLK};
    const SegTicks period = clock_period(pace);

    pace->opening = framing_time(pace, opening, G_N_ELEMENTS(opening));
    pace->closing = framing_time(pace, closing, G_N_ELEMENTS(closing));
    pace->rest = 2 * framing_time(pace, rest, G_N_ELEMENTS(rest));
    pace->read_wait = need(pace, SEG_LIMIT_READ_WAIT, USUAL_MARGIN);
    pace->read_stretch = longest(need(pace, SEG_LIMIT_READ_PERIOD, USUAL_MARGIN) - period, 0, 0);
}

double
seg_fastest_clock(const SegChip *chip)
{
    const double low =
        fmax(limit_ns(chip, SEG_LIMIT_CLK_LOW),
             limit_ns(chip, SEG_LIMIT_HOLD_FROM_FALL) + limit_ns(chip, SEG_LIMIT_SETUP));
    const double high = fmax(limit_ns(chip, SEG_LIMIT_CLK_HIGH), limit_ns(chip, SEG_LIMIT_HOLD));
    const double period =
        fmax(limit_ns(chip, SEG_LIMIT_CLK_PERIOD), limit_ns(chip, SEG_LIMIT_MEAN_PERIOD));

    return 1e9 / fmax(fmax(low + high, period), SHORTEST_PERIOD_NS);
}

static void
fit_chosen_rate(SegPace *pace, double period_ns)
{
    static const uint32_t grids[] = {1000, 500, 200, 100, 50, 20, 10, 5, 2, 1};

    for (size_t i = 0; i < G_N_ELEMENTS(grids); i++) {
        pace->tick_ns = grids[i];
        fit_clock(pace, period_ns, 1);
        /* With fewer ticks to a clock, its phases would be as short as glitches are. */
        if (clock_period(pace) >= 10 &&
            (double)clock_period(pace) * grids[i] <= period_ns * RATE_TOLERANCE)
            return;
    }
}

bool
seg_pace_init(SegPace *pace, const SegChip *chip, double hertz, GError **error)
{
    const double fastest = seg_fastest_clock(chip);

    *pace = (SegPace){.chip = chip, .tick_ns = 1000};
    if (hertz > fastest * (1 + 1e-9) || (hertz > 0 && hertz < 1)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s cannot be clocked at %s. Choose a rate from 1 Hz to %s", chip->name,
                    seg_label_rate(hertz).text, seg_label_rate(floor(fastest / 1000) * 1000).text);
        return false;
    }
    if (hertz > 0)
        fit_chosen_rate(pace, 1e9 / hertz);
    else
        fit_clock(pace, USUAL_PERIOD_NS, USUAL_MARGIN);
    fit_framing(pace);
    return true;
}

double
seg_pace_hertz(const SegPace *pace)
{
    return 1e9 / ((double)clock_period(pace) * pace->tick_ns);
}

bool
seg_bus_is_i2c(const SegChip *chip)
{
    return chip->bus.kind->has_conditions && (chip->address != 0 || chip->ram_cells == 0);
}

bool
seg_bus_shares_data(const SegChip *chip)
{
    return chip->bus.ninth != SEG_NINTH_NONE || chip->key_bytes > 0;
}

bool
seg_idle_level(const SegChip *chip, SegRole line)
{
    if (line == SEG_ROLE_STB)
        return !chip->bus.strobe_high;
    return line != SEG_ROLE_CLK || !chip->bus.clock_idles_low;
}

static SegPinStep *
last_step(GArray *steps)
{
    return &g_array_index(steps, SegPinStep, steps->len - 1);
}

void
seg_encode_symbol(const SegPace *pace, SegSymbol symbol, bool level, GArray *steps)
{
    if (symbol == SEG_SYMBOL_BIT || symbol == SEG_SYMBOL_LISTEN)
        seg_steps_add_clock(steps, pace, level, symbol == SEG_SYMBOL_LISTEN, pace->high);
    else
        pace->chip->bus.kind->ops->encode(pace, symbol, level, steps);
}

typedef struct {
    const SegPace *pace;
    const SegTransfer *transfer;
    GArray *steps;
} Encoding;

static void
add_slot(const Encoding *encoding, SegSymbol symbol, bool level, SegSample sample)
{
    seg_encode_symbol(encoding->pace, symbol, level, encoding->steps);
    last_step(encoding->steps)->sample = sample;
    if (encoding->transfer->reply_bytes > 0)
        last_step(encoding->steps)->hold += encoding->pace->read_stretch;
}

static void
add_byte(const Encoding *encoding, uint8_t value, bool from_chip)
{
    for (uint32_t i = 0; i < 8; i++) {
        const uint32_t bit = encoding->pace->chip->bus.lsb_first ? i : 7 - i;
        add_slot(encoding, from_chip ? SEG_SYMBOL_LISTEN : SEG_SYMBOL_BIT, (value >> bit) & 1U,
                 from_chip ? SEG_SAMPLE_DATA : SEG_SAMPLE_NONE);
    }
}

/* The ninth clock, with the data line left to the chip. */
static void
add_answer(const Encoding *encoding, SegSample sample)
{
    const SegChip *chip = encoding->pace->chip;
    const bool answers = chip->bus.ninth == SEG_NINTH_ACK || seg_bus_is_i2c(chip);

    if (chip->bus.ninth != SEG_NINTH_NONE)
        add_slot(encoding, SEG_SYMBOL_LISTEN, !answers || encoding->transfer->unanswered, sample);
}

static void
add_reply(const Encoding *encoding)
{
    const SegTransfer *transfer = encoding->transfer;

    if (transfer->reply_bytes > 0 && transfer->bits > 0)
        last_step(encoding->steps)->hold += encoding->pace->read_wait;
    for (uint32_t i = 0; i < transfer->reply_bytes; i++) {
        const bool last = i + 1 == transfer->reply_bytes && transfer->close != SEG_CLOSE_NOT;

        add_byte(encoding, transfer->reply[i], true);
        if (seg_bus_is_i2c(encoding->pace->chip))
            add_slot(encoding, SEG_SYMBOL_BIT, last, SEG_SAMPLE_NONE);
        else
            add_answer(encoding, SEG_SAMPLE_NONE);
    }
}

void
seg_encode_transfer(const SegPace *pace, const SegTransfer *transfer, GArray *steps)
{
    const Encoding encoding = {pace, transfer, steps};
    const uint32_t whole = transfer->bits / 8;

    if (!transfer->continued)
        seg_encode_symbol(pace, SEG_SYMBOL_START, false, steps);
    for (uint32_t i = 0; i < whole; i++) {
        add_byte(&encoding, transfer->bytes[i], false);
        add_answer(&encoding, transfer->foreign ? SEG_SAMPLE_NONE : SEG_SAMPLE_ACK);
        if (i + 1 == pace->chip->bus.kind->address_bytes && !transfer->continued)
            seg_encode_symbol(pace, SEG_SYMBOL_SELECT, false, steps);
    }
    for (uint32_t i = 0; i < transfer->bits % 8; i++)
        add_slot(&encoding, SEG_SYMBOL_BIT, (transfer->bytes[whole] >> (7 - i)) & 1U,
                 SEG_SAMPLE_NONE);
    add_reply(&encoding);
    if (transfer->close != SEG_CLOSE_NOT)
        seg_encode_symbol(pace,
                          transfer->close == SEG_CLOSE_STOP ? SEG_SYMBOL_STOP : SEG_SYMBOL_RESTART,
                          false, steps);
}

uint8_t
seg_idle_reply(const SegChip *chip)
{
    /* A chip that sends one byte sends a key's code: all ones on TM1637, 2E on TM1650's kin. */
    if (chip->key_bytes == 1)
        return chip->bus.lsb_first ? 0xff : 0x2e;
    return 0;
}
