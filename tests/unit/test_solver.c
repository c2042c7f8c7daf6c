/* Random wirings, driven with a font of this file's own, must be recovered from readings alone. */
#include <string.h>

#include "src/board/solver/guess.h"
#include "src/board/solver/solver.h"

#define DIGITS_MAX 16
#define TEXT_MAX (2 * DIGITS_MAX + 1)
#define READINGS_MAX 48

typedef struct {
    const char *chip;
    SegLayout layout;
    uint32_t digits;
    uint32_t row_bits; /* how much RAM a digit, or a transposed segment, spreads over */
} Kind;

typedef struct {
    const SegChip *chip;
    GRand *random;
    uint32_t digits;
    SegWire wire[DIGITS_MAX][8];
    uint8_t font[10];
    uint32_t count;
    char texts[READINGS_MAX][TEXT_MAX];
    SegState states[READINGS_MAX];
    SegClue clues[READINGS_MAX];
} Panel;

static uint32_t
below(GRand *random, uint32_t limit)
{
    return (uint32_t)g_rand_int_range(random, 0, (int32_t)limit);
}

static void
shuffle(GRand *random, uint32_t *items, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t other = below(random, i + 1);
        items[i] = other < i ? items[other] : i;
        items[other] = i;
    }
}

static void
wire_panel(Panel *panel, const Kind *kind, GRand *random)
{
    static const uint8_t font[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F};
    const SegChip *chip = seg_chip_find(kind->chip, NULL);
    const uint32_t bits = (uint32_t)chip->ram_cells * chip->cell_bits;
    uint32_t rows[SEG_RAM_MAX], columns[16], anywhere[SEG_WIRE_COUNT];

    memset(panel, 0, sizeof *panel);
    panel->chip = chip;
    panel->random = random;
    panel->digits = kind->digits;
    memcpy(panel->font, font, sizeof font);
    panel->font[7] |= g_rand_boolean(random) ? 0x20 : 0;
    panel->font[9] &= g_rand_boolean(random) ? ~0x08 : 0xFF;

    shuffle(random, rows, bits / kind->row_bits);
    shuffle(random, anywhere, bits);
    for (uint32_t digit = 0; digit < kind->digits; digit++) {
        if (digit == 0 || kind->layout == SEG_LAYOUT_PER_DIGIT)
            shuffle(random, columns, kind->row_bits);
        for (uint32_t segment = 0; segment < 8; segment++) {
            const uint32_t at = kind->layout == SEG_LAYOUT_FREE ? anywhere[digit * 8 + segment]
                                : kind->layout == SEG_LAYOUT_TRANSPOSED
                                    ? rows[segment] * kind->row_bits + columns[digit]
                                    : rows[digit] * kind->row_bits + columns[segment];
            panel->wire[digit][segment] = seg_wire(at / chip->cell_bits, at % chip->cell_bits);
        }
    }
}

static void
blank_state(const SegChip *chip, SegState *state)
{
    seg_state_init_power_on(chip, state);
    memset(state->ram.cell, 0, sizeof state->ram.cell);
    memset(state->ram.known, (1 << chip->cell_bits) - 1, state->ram.size);
}

static void
drive(const Panel *panel, const char *text, SegState *state)
{
    blank_state(panel->chip, state);
    for (uint32_t digit = 0; *text != '\0'; digit++) {
        uint32_t lit = *text == ' ' ? 0 : panel->font[*text - '0'];
        if (*++text == '.') {
            lit |= 0x80;
            text++;
        }
        for (uint32_t segment = 0; segment < 8; segment++) {
            const SegWire wire = panel->wire[digit][segment];
            state->ram.cell[seg_wire_cell(wire)] |=
                (uint8_t)(((lit >> segment) & 1U) << seg_wire_bit(wire));
        }
    }
}

static void
random_text(const Panel *panel, char *text)
{
    const uint32_t dot = below(panel->random, panel->digits + 1);
    for (uint32_t digit = 0; digit < panel->digits; digit++) {
        *text++ = (char)('0' + below(panel->random, 10));
        if (digit == dot)
            *text++ = '.';
    }
    *text = '\0';
}

/* NULL gives a random text. */
static void
add_reading(Panel *panel, const char *text)
{
    const uint32_t n = panel->count++;

    g_assert_cmpuint(n, <, READINGS_MAX);
    if (text == NULL)
        random_text(panel, panel->texts[n]);
    else
        g_strlcpy(panel->texts[n], text, TEXT_MAX);
    drive(panel, panel->texts[n], &panel->states[n]);
    panel->clues[n] = (SegClue){panel->texts[n], panel->texts[n], &panel->states[n]};
}

static SegSolution *
solve(const Panel *panel)
{
    SegSolution *solution = seg_solve(panel->chip, panel->clues, panel->count, NULL);
    g_assert_nonnull(solution);
    return solution;
}

/* Whatever is called certain must be right. Returns how much is open. */
static uint32_t
check_claims(const Panel *panel, const SegSolution *solution)
{
    uint32_t open = 0;

    for (uint32_t i = 0; i < solution->assignments->len; i++) {
        const SegAssignment *each = &g_array_index(solution->assignments, SegAssignment, i);
        open += !each->certain;
        if (each->certain)
            g_assert_cmpuint(each->wire, ==, panel->wire[each->digit][each->segment]);
    }
    return open;
}

static void
check_unseen_values(const Panel *panel, const SegBoard *board)
{
    for (int i = 0; i < 20; i++) {
        char text[TEXT_MAX];
        SegState state;
        random_text(panel, text);
        drive(panel, text, &state);
        g_autofree char *read = seg_board_text(board, &state);
        g_assert_cmpstr(read, ==, text);
    }
}

static const Kind kinds[] = {
    {"bdp650a", SEG_LAYOUT_SHARED, 4, 8},     {"tm1637", SEG_LAYOUT_SHARED, 6, 8},
    {"sdi1640", SEG_LAYOUT_SHARED, 16, 8},    {"ht16k33", SEG_LAYOUT_SHARED, 5, 16},
    {"max7219", SEG_LAYOUT_SHARED, 8, 8},     {"ht1621", SEG_LAYOUT_SHARED, 6, 8},
    {"tm1638", SEG_LAYOUT_TRANSPOSED, 8, 8},  {"ht16k33", SEG_LAYOUT_TRANSPOSED, 12, 16},
    {"bl55088", SEG_LAYOUT_PER_DIGIT, 16, 8}, {"pcf8576", SEG_LAYOUT_PER_DIGIT, 8, 8},
    {"bl55088", SEG_LAYOUT_FREE, 16, 8},      {"ht1621", SEG_LAYOUT_FREE, 6, 8},
};

/* Plays the user: gives a few readings, then those that the solver asks for. */
static void
test_recovery(gconstpointer data)
{
    const Kind *kind = data;
    g_autoptr(GRand) random = g_rand_new_with_seed(1000 + (guint32)(kind - kinds));
    g_autofree Panel *panel = g_new(Panel, 1);

    for (int round = 0; round < (g_test_thorough() ? 200 : 4); round++) {
        wire_panel(panel, kind, random);
        for (uint32_t i = kind->layout >= SEG_LAYOUT_PER_DIGIT ? 5 : 2; i > 0; i--)
            add_reading(panel, NULL);

        for (int asked = 0;; asked++) {
            g_autoptr(SegSolution) solution = solve(panel);
            g_assert_nonnull(solution->board);
            if (check_claims(panel, solution) == 0) {
                g_assert_cmpint(solution->layout, ==, kind->layout);
                check_unseen_values(panel, solution->board);
                break;
            }
            g_assert_cmpint(asked, <, 4);
            for (uint32_t i = 0; i < solution->settling->len; i++)
                add_reading(panel, solution->settling->pdata[i]);
        }
    }
}

static void
test_short_texts(void)
{
    static const char *const shown[] = {"123456", "   20.5", "78    ", "  90  "};
    static const char *const typed[] = {"123456", "20.5", "78", "90"};
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    g_autofree Panel *panel = g_new(Panel, 1);

    wire_panel(panel, &kinds[1], random);
    for (size_t i = 0; i < G_N_ELEMENTS(shown); i++) {
        add_reading(panel, shown[i]);
        panel->clues[i].text = typed[i];
    }
    g_autoptr(SegSolution) solution = solve(panel);
    g_assert_cmpuint(check_claims(panel, solution), ==, 0);
    check_unseen_values(panel, solution->board);
}

static void
test_wrong_reading_is_named(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    g_autofree Panel *panel = g_new(Panel, 1);

    for (uint32_t wrong = 0; wrong < 6; wrong++) {
        wire_panel(panel, &kinds[2], random);
        for (int i = 0; i < 6; i++)
            add_reading(panel, NULL);
        panel->texts[wrong][0] = panel->texts[wrong][0] == '8' ? '1' : '8';

        g_autoptr(SegSolution) solution = solve(panel);
        g_assert_cmpint(solution->suspect, ==, wrong);
        bool named = solution->board != NULL;
        for (uint32_t i = 0; i < solution->contradiction->len; i++)
            named |= g_array_index(solution->contradiction, uint32_t, i) == wrong;
        g_assert_true(named);
    }
}

static void
test_guess_finds_segment_order(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(9);
    g_autofree Panel *panel = g_new(Panel, 1);

    for (size_t k = 0; kinds[k].layout < SEG_LAYOUT_FREE; k++) {
        wire_panel(panel, &kinds[k], random);
        for (int i = 0; i < READINGS_MAX; i++)
            add_reading(panel, NULL);

        g_autoptr(SegBoard) plain = seg_board_open(NULL, panel->chip, NULL);
        g_autoptr(SegGuess) guess = seg_guess_other_wiring(plain, panel->states, panel->count);
        g_assert_nonnull(guess);
        g_assert_cmpuint(seg_board_digit_count(guess->board), >=, panel->digits);
        for (uint32_t digit = 0; digit < panel->digits; digit++) {
            uint32_t at = 0;
            while (at < SEG_DIGIT_MAX &&
                   seg_board_wire(guess->board, at, 0) != panel->wire[digit][0])
                at++;
            for (SegSegment segment = 0; segment <= SEG_SEGMENT_DOT; segment++)
                g_assert_cmpuint(seg_board_wire(guess->board, at, segment), ==,
                                 panel->wire[digit][segment]);
        }
    }
}

typedef struct {
    const char *name, *chip, *ram, *wiring; /* NULL: it must stay silent */
} HintCase;

static const HintCase hints[] = {
    {"qyf", "tm1638", "6f00f300bf006d0045001d007d000000", "tm1638-qyf"},
    {"starburst", "ht16k33", "0112f900002d0112", "adafruit-14seg"},
    {"bits-reversed", "bdp650a", "60daf266", "dot g f e d c b a"},
    {"digits", "bdp650a", "06db4f66", NULL},
    {"words", "tm1640", "5e5c54790079505000763038", NULL},
    {"blank", "tm1640", "0000000000000000", NULL},
    {"leds", "tm1638", "00010001000200010003", NULL},
    {"smiley", "max7219", "3c42a581a599423c", NULL},
    {"heart", "max7219", "0066ffffff7e3c18", NULL},
    {"bar-graph", "tm1640", "0103070f1f3f7fff7f3f1f0f07030100", NULL},
    {"spinner", "bdp650a", "01020408", NULL},
};

static void
test_hint(gconstpointer data)
{
    const HintCase *c = data;
    const SegChip *chip = seg_chip_find(c->chip, NULL);
    g_autoptr(SegBoard) plain = seg_board_open(NULL, chip, NULL);
    SegState state;

    blank_state(chip, &state);
    for (size_t i = 0; c->ram[i] != '\0'; i++)
        state.ram.cell[i / 2] |= (uint8_t)(g_ascii_xdigit_value(c->ram[i]) << (i % 2 ? 0 : 4));

    g_autoptr(SegGuess) guess = seg_guess_other_wiring(plain, &state, 1);
    g_assert_cmpint(guess != NULL, ==, c->wiring != NULL);
    if (guess != NULL && c->wiring != NULL)
        g_assert_true(g_str_has_suffix(guess->wiring, c->wiring));
}

static void
test_noise_is_rarely_taken_for_digits(void)
{
    static const char *const chips[] = {"bdp650a", "tm1637", "max7219", "tm1638", "tm1640"};
    g_autoptr(GRand) random = g_rand_new_with_seed(13);
    const uint32_t rounds = g_test_thorough() ? 1000 : 50;
    uint32_t alarms = 0;

    for (uint32_t round = 0; round < rounds; round++) {
        const SegChip *chip = seg_chip_find(chips[round % G_N_ELEMENTS(chips)], NULL);
        g_autoptr(SegBoard) plain = seg_board_open(NULL, chip, NULL);
        SegState state;
        blank_state(chip, &state);
        for (uint32_t cell = 0; cell < state.ram.size; cell++)
            state.ram.cell[cell] = (uint8_t)g_rand_int(random);

        g_autoptr(SegGuess) guess = seg_guess_other_wiring(plain, &state, 1);
        alarms += guess != NULL;
        if (guess != NULL)
            g_test_message("%s: %s through %s", chip->id, guess->text, guess->wiring);
    }
    g_test_message("%u of %u random states were taken for digits", alarms, rounds);
    g_assert_cmpuint(alarms * 100, <=, rounds);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        g_autofree char *path = g_strdup_printf("/solver/recovery/%s/%s",
                                                seg_layout_name(kinds[i].layout), kinds[i].chip);
        g_test_add_data_func(path, &kinds[i], test_recovery);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(hints); i++) {
        g_autofree char *path = g_strdup_printf("/solver/hint/%s", hints[i].name);
        g_test_add_data_func(path, &hints[i], test_hint);
    }
    g_test_add_func("/solver/short-texts", test_short_texts);
    g_test_add_func("/solver/wrong-reading-is-named", test_wrong_reading_is_named);
    g_test_add_func("/solver/guess-finds-segment-order", test_guess_finds_segment_order);
    g_test_add_func("/solver/noise", test_noise_is_rarely_taken_for_digits);
    return g_test_run();
}
