/*
 * What the eye makes of a shift register's words. A new word for a row is only a candidate until it
 * has come again, and candidates reach the RAM together, so that neither a stray word nor a scan
 * that is half old and half new is ever on show.
 */
#include "decoders/chips/shift.h"

#include <string.h>

#define FADE_SCANS 3.25   /* a row that is not lit for this long is dark */
#define PATIENCE_SCANS 8  /* how long restless rows may hold back the others */
#define RESTLESS_VISITS 4 /* a row that is different this often really is changing */
#define STALL_SCANS 4
#define STALL_NS 25e6     /* the eye bridges a shorter gap, however fast the scan */
#define LONE_ROW_WORDS 64 /* with no second row by now, there is no scan to time */
#define BALANCE_VISITS 8  /* digit times are compared over this many scans */
#define UNEVEN_RATIO 2.0

typedef struct {
    double lit_at; /* on the scan's own clock, as is the next */
    double entered_at;
    float held_for; /* ticks on show since digit times were last compared */
    uint8_t visits; /* likewise */
    uint8_t streak; /* how many times in a row the candidate has come */
    uint8_t unlike; /* visits in a row that differed from the RAM */
    bool entered;
} Row;

typedef struct {
    uint8_t candidate[SEG_RAM_MAX];
    double now;  /* ticks, but no silence counts for more than one scan */
    double scan; /* how long one takes; 0 until a row has come round again */
    double calm_at;
    SegTicks last_word;
    SegTicks stalls_at; /* 0 for never */
    uint32_t words;
    uint32_t unconfirmed; /* a bit for each row */
    uint32_t candidate_lit;
    uint8_t selected; /* the last row that was, from 1 */
    uint8_t on_show;  /* the row that the latest word lights, from 1; or 0 */
    Row row[SEG_SHIFT_ROWS_MAX];
} Scan;

SEG_FAMILY_STATE(Scan)

static uint8_t *
candidate_of(const SegChip *chip, SegState *state, uint32_t row)
{
    return own(state)->candidate + (size_t)row * seg_shift_row_cells(seg_shift_format(chip));
}

static bool
is_shown(const SegChip *chip, SegState *state, uint32_t row)
{
    const size_t cells = seg_shift_row_cells(seg_shift_format(chip));

    return state->ram.known[0] != 0 &&
           memcmp(candidate_of(chip, state, row), &state->ram.cell[row * cells], cells) == 0;
}

static void
propose(SegRun *run, uint32_t index, const uint8_t *cells)
{
    const SegShiftFormat *format = seg_shift_format(run->chip);
    const size_t count = seg_shift_row_cells(format);
    uint8_t *candidate = candidate_of(run->chip, run->state, index);
    Scan *scan = own(run->state);
    Row *row = &scan->row[index];

    row->streak =
        memcmp(candidate, cells, count) == 0 ? (uint8_t)MIN(row->streak + 1, UINT8_MAX) : 1;
    memcpy(candidate, cells, count);
    row->unlike =
        is_shown(run->chip, run->state, index) ? 0 : (uint8_t)MIN(row->unlike + 1, UINT8_MAX);
    scan->unconfirmed &= ~SEG_BIT(index);
    if (row->unlike > 0 && row->streak < format->repeats)
        scan->unconfirmed |= SEG_BIT(index);
}

static bool
is_restless(const SegRun *run, uint32_t row)
{
    return own_const(run->state)->row[row].unlike >=
           RESTLESS_VISITS * seg_shift_format(run->chip)->repeats / 2;
}

static void
show_row(SegRun *run, uint32_t row)
{
    const uint32_t cells = seg_shift_row_cells(seg_shift_format(run->chip));

    if (run->state->setting[SEG_SET_DISPLAY] != 1)
        seg_run_switch(run, true, SEG_DARK_NOT);
    for (uint32_t cell = row * cells; cell < (row + 1) * cells; cell++)
        seg_run_write(run, cell, own(run->state)->candidate[cell], 0xFF);
    own(run->state)->unconfirmed &= ~SEG_BIT(row);
}

/* A word that changes nothing is still part of the refresh. */
static void
refresh_row(SegRun *run, uint32_t row)
{
    const uint32_t cells = seg_shift_row_cells(seg_shift_format(run->chip));
    const SegRam *ram = &run->state->ram;

    for (uint32_t cell = row * cells; ram->known[0] != 0 && cell < (row + 1) * cells; cell++)
        seg_run_write(run, cell, ram->cell[cell], 0xFF);
}

/* ---- Multiplexed displays ---- */

static void
compare_digit_times(SegRun *run)
{
    Scan *scan = own(run->state);
    double longest = 0;
    double second = 0;

    for (Row *row = scan->row; row < scan->row + seg_shift_format(run->chip)->scan.rows; row++) {
        const double mean =
            row->visits >= BALANCE_VISITS / 2 ? row->held_for / (double)row->visits : 0;
        second = MAX(second, MIN(longest, mean));
        longest = MAX(longest, mean);
        row->held_for = 0;
        row->visits = 0;
    }
    if (second > 0 && longest >= UNEVEN_RATIO * second)
        seg_run_flag(run, SEG_RULE_UNEVEN_SCAN, SEG_WHOLE_FRAME,
                     (int32_t)MIN(10 * longest / second + 0.5, 1e9));
}

static void
pass_time(SegRun *run)
{
    Scan *scan = own(run->state);
    const double gap = scan->words > 0 ? (double)run->frame->end - (double)scan->last_word : 0;

    scan->now += scan->scan > 0 ? MIN(gap, scan->scan) : gap;
    scan->last_word = run->frame->end;
    scan->words = MIN(scan->words + 1, LONE_ROW_WORDS);
    if (scan->words == LONE_ROW_WORDS && scan->scan == 0 &&
        (scan->candidate_lit & (scan->candidate_lit - 1)) == 0)
        scan->scan = scan->now / STALL_SCANS;
    if (scan->on_show == 0)
        return;

    Row *row = &scan->row[scan->on_show - 1];
    row->held_for += (float)gap;
    if (++row->visits == BALANCE_VISITS)
        compare_digit_times(run);
}

/* The estimate follows the slowest row at once, and shrinks slowly. */
static void
time_scan(Scan *scan, uint32_t index)
{
    Row *row = &scan->row[index];
    const double round = scan->now - row->entered_at;

    if (scan->selected == index + 1)
        return;
    if (row->entered)
        scan->scan = scan->scan == 0 ? round : CLAMP(round, scan->scan * 15 / 16, scan->scan * 2);
    row->entered = true;
    row->entered_at = scan->now;
    scan->selected = (uint8_t)(index + 1);
}

static void
darken(const SegChip *chip, SegState *state, uint32_t row)
{
    Scan *scan = own(state);

    memset(candidate_of(chip, state, row), 0, seg_shift_row_cells(seg_shift_format(chip)));
    scan->candidate_lit &= ~SEG_BIT(row);
    scan->unconfirmed &= ~SEG_BIT(row);
    scan->row[row].streak = scan->row[row].unlike = 0;
}

/* Returns whether some row has missed its turn, and so may be about to go dark. */
static bool
fade_rows(SegRun *run)
{
    Scan *scan = own(run->state);
    bool fading = false;

    for (uint32_t lit = scan->candidate_lit; lit != 0; lit &= lit - 1) {
        const uint32_t row = (uint32_t)__builtin_ctz(lit);
        const double age = scan->now - scan->row[row].lit_at;
        if (age > FADE_SCANS * scan->scan)
            darken(run->chip, run->state, row);
        else
            fading |= age > scan->scan;
    }
    return fading;
}

static void
show_candidates(SegRun *run)
{
    Scan *scan = own(run->state);
    const SegRam *ram = &run->state->ram;
    const bool fading = fade_rows(run);
    const bool in_doubt = fading || scan->unconfirmed != 0;

    if (ram->known[0] != 0 && memcmp(ram->cell, scan->candidate, ram->size) == 0) {
        scan->calm_at = scan->now;
        return;
    }
    if (in_doubt && scan->now - scan->calm_at < PATIENCE_SCANS * scan->scan)
        return;

    const bool first = ram->known[0] == 0;
    for (uint32_t row = 0; row < seg_shift_format(run->chip)->scan.rows; row++) {
        if (first || (scan->unconfirmed & SEG_BIT(row)) == 0 || is_restless(run, row))
            show_row(run, row);
    }
    scan->calm_at = scan->now;
}

static void
set_stall(SegRun *run)
{
    Scan *scan = own(run->state);
    const double wait =
        MAX(STALL_SCANS * scan->scan, run->tick_ns > 0 ? STALL_NS / run->tick_ns : 0);

    scan->stalls_at = 0;
    if (run->state->ram.known[0] != 0 && wait < 1e18 && (double)scan->last_word + wait < 9e18)
        scan->stalls_at = scan->last_word + (SegTicks)wait + 1;
}

static void
say_scanned(SegRun *run, int32_t row, uint64_t lit)
{
    const SegShiftFormat *format = seg_shift_format(run->chip);
    const uint32_t bits = format->framing.bits;

    if (row < 0) {
        SEG_SAY_BITS(run, true, 0, bits, "no digit selected");
        return;
    }
    const SegLabel name = format->scan.address_bits > 0
                              ? seg_label("address %d", row)
                              : seg_label("select bit %u", format->scan.select[row]);
    if (lit == 0)
        SEG_SAY_BITS(run, true, 0, bits, "%s: blank", name.text);
    else
        SEG_SAY_BITS(run, true, 0, bits, "%s: lights %0*" G_GINT64_MODIFIER "X, for RAM %02X",
                     name.text, (int)(bits + 3) / 4, lit,
                     (uint32_t)row * seg_shift_row_cells(format));
}

static void
take_scanned(SegRun *run, uint64_t word)
{
    const SegShiftFormat *format = seg_shift_format(run->chip);
    Scan *scan = own(run->state);
    const int32_t row = seg_shift_row(&format->scan, word);
    const uint64_t lit = row >= 0 ? seg_shift_lit(format, (uint32_t)row, word) : 0;
    if (run->fields != NULL)
        say_scanned(run, row, lit);
    pass_time(run);
    scan->on_show = lit != 0 ? (uint8_t)(row + 1) : 0;
    if (row >= 0) {
        time_scan(scan, (uint32_t)row);
        refresh_row(run, (uint32_t)row);
    }
    /* A blank word may only be a blanking slot, so darkness is left to the fading. */
    if (lit != 0) {
        const uint64_t lit_cells = GUINT64_TO_LE(lit);
        propose(run, (uint32_t)row, (const uint8_t *)&lit_cells);
        scan->candidate_lit |= SEG_BIT(row);
        scan->row[row].lit_at = scan->now;
    }
    if (scan->scan > 0)
        show_candidates(run);
    set_stall(run);
}

static SegTicks
deadline(const SegChip *chip, const SegState *state)
{
    return own_const(state)->stalls_at != 0 ? own_const(state)->stalls_at : INT64_MAX;
}

/* The register keeps its last word, so that row alone stays lit. */
static void
expire(const SegChip *chip, SegState *state, SegTicks time)
{
    Scan *scan = own(state);

    for (uint32_t row = 0; row < seg_shift_format(chip)->scan.rows; row++) {
        if (row + 1 != scan->on_show)
            darken(chip, state, row);
    }
    memcpy(state->ram.cell, scan->candidate, state->ram.size);
    scan->calm_at = scan->now;
    scan->stalls_at = 0;
}

/* ---- Any display ---- */

static void
take_static(SegRun *run, const uint64_t *parts)
{
    const SegShiftFormat *format = seg_shift_format(run->chip);
    const uint32_t bits = format->framing.bits;
    uint8_t cells[SEG_SHIFT_BITS_MAX / 8] = {0};

    for (uint32_t cell = 0; cell < run->chip->ram_cells; cell++)
        cells[cell] = (uint8_t)((parts[cell / 8] >> (cell % 8 * 8)) ^
                                (format->lit_low ? seg_low_bits(bits - 8 * cell) : 0));
    propose(run, 0, cells);
    if (own(run->state)->unconfirmed == 0 || is_restless(run, 0)) {
        SEG_SAY_BITS(run, true, 0, bits, "a word of %u bits, on show", bits);
        show_row(run, 0);
    } else {
        SEG_SAY_BITS(run, true, 0, bits, "a new word of %u bits, believed once it comes again",
                     bits);
        refresh_row(run, 0);
    }
}

void
seg_shift_take_word(SegRun *run, const uint64_t *parts)
{
    if (seg_shift_is_scanned(run->chip))
        take_scanned(run, parts[0]);
    else
        take_static(run, parts);
}

static void
apply(SegRun *run)
{
    const SegFrame *frame = run->frame;
    const uint32_t bits = seg_frame_bit_count(frame);
    const uint32_t wanted = seg_shift_format(run->chip)->framing.bits;
    uint64_t parts[SEG_SHIFT_BITS_MAX / 64 + 1] = {frame->spare_value};

    if (frame->headless || frame->ending != SEG_END_STOP) {
        SEG_SUMMARY(run, "%u bits of a word that the record cuts", bits);
        return;
    }
    if (bits != wanted) {
        run->effect.did |= SEG_DID_DROP;
        seg_run_flag(run, SEG_RULE_FRAME_LENGTH, SEG_WHOLE_FRAME, (int32_t)bits);
        SEG_SAY_BITS(run, true, 0, bits, "a stray word of %u bits, not %u: left out", bits, wanted);
        return;
    }

    for (uint32_t i = 0; i < frame->count; i++) {
        const uint64_t byte = seg_run_byte(run, frame->count - 1 - i);
        const uint32_t bit = frame->spare_bits + 8 * i;
        parts[bit / 64] |= byte << (bit % 64);
        parts[bit / 64 + 1] |= bit % 64 > 56 ? byte >> (64 - bit % 64) : 0;
    }
    seg_shift_take_word(run, parts);
}

/* Nothing can be switched off here: a dark display is a blank one. */
static int
lit(const SegState *state, SegDark *why)
{
    return state->ram.known[0] != 0 ? 1 : SEG_UNKNOWN;
}

static char *
message(const SegChip *chip, const SegEvent *event)
{
    if (event->rule != SEG_RULE_FRAME_LENGTH)
        return NULL;
    return g_strdup_printf("a word of %d bits is left out: this display's have %u", event->value,
                           seg_shift_format(chip)->framing.bits);
}

static uint32_t
settings(const SegChip *chip)
{
    return 0;
}

static void
outputs(const SegChip *chip, const SegState *state, SegOutputs *pins)
{
    const uint32_t per_grid = chip->ram_cells / chip->grids;

    for (uint32_t cell = 0; cell < chip->ram_cells; cell++) {
        const uint32_t first = cell % per_grid * 8;
        seg_outputs_add(pins, &state->ram, cell, (uint8_t)seg_low_bits(chip->segments - first),
                        cell / per_grid, first);
    }
}

/* The level that selecting this row needs on a bit of the word, or SEG_UNKNOWN for any. */
static int
select_level(const SegShiftFormat *format, uint32_t row, uint32_t bit, bool lights)
{
    const SegShiftScan *scan = &format->scan;

    for (uint32_t i = 0; i < scan->address_bits; i++) {
        if (scan->select[i] == bit)
            return (row >> i) & 1;
    }
    for (uint32_t i = 0; scan->address_bits == 0 && i < scan->rows; i++) {
        if (scan->select[i] == bit && !(i > row && lights))
            return (i == row) != scan->select_low;
    }
    return SEG_UNKNOWN;
}

static void
encode_row(const SegShiftFormat *format, const SegRam *ram, uint32_t row, GArray *messages)
{
    const uint8_t *cells = &ram->cell[(size_t)row * seg_shift_row_cells(format)];
    SegMessage *message = seg_message_new(messages, 0);

    for (uint32_t bit = format->framing.bits; bit-- > 0;) {
        const bool held = format->scan.rows > 0 && ((format->scan.held >> bit) & 1) != 0;
        const bool lights = held || ((cells[bit / 8] >> (bit % 8)) & 1) != 0;
        const int level = select_level(format, row, bit, lights);
        seg_message_add(message, level != SEG_UNKNOWN ? (uint32_t)level : lights != format->lit_low,
                        1);
    }
}

/* One scan; or a static display's word, as often as it must come. */
static void
encode(const SegChip *chip, SegStep step, const SegWish *wish, GArray *messages)
{
    const SegShiftFormat *format = seg_shift_format(chip);
    const SegRam blank = {0};
    const bool scanned = format->scan.rows > 0;

    for (uint32_t i = 0;
         step == SEG_STEP_RAM && i < (scanned ? format->scan.rows_seen : format->repeats); i++)
        encode_row(format, wish->on ? &wish->ram : &blank, scanned ? i : 0, messages);
}

const SegFamily seg_shift_family = {
    .apply = apply,
    .power_on = seg_state_zero_settings,
    .settings = settings,
    .outputs = outputs,
    .encode = encode,
    .lit = lit,
    .message = message,
    .deadline = deadline,
    .expire = expire,
    .takes_fragments = true,
};
