/* A number that counts gives its digits' order away: read rightly, it hardly ever turns back. */
#include "src/board/solver/digit_order.h"

#include <string.h>

#include "src/board/font.h"
#include "src/board/solver/lattice.h"

#define STEPS_MIN 5
#define TURNS_SHARE 8 /* a count may wrap round or turn at one step in this many */
#define NO_NUMERAL (-2)
#define BLANK (-1)

typedef struct {
    uint32_t digits;
    uint32_t count;
    int8_t value[SEG_SHIFT_DIGITS_MAX][SEG_SAMPLE_MAX];
    uint32_t changes[SEG_SHIFT_DIGITS_MAX];
    bool dotted;
} Table;

typedef struct {
    uint8_t digit[SEG_SHIFT_DIGITS_MAX];
} Order;

static int8_t
value_of(uint8_t pattern)
{
    const gunichar character = seg_font_read(seg_font_for(0), pattern & SEG_MASK_SEVEN);

    if (character == 'b') /* a 6 without its top */
        return 6;
    return (int8_t)(character == ' '               ? BLANK
                    : g_unichar_isdigit(character) ? (int)character - '0'
                                                   : NO_NUMERAL);
}

/* The steps at which the number in the first `length` digits moves against `direction`. */
static uint32_t
count_turns(const Table *table, const Order *order, uint32_t length, int direction)
{
    uint32_t turns = 0;

    for (uint32_t i = 1; i < table->count; i++) {
        int step = 0;
        for (uint32_t place = 0; place < length && step == 0; place++) {
            const int8_t *values = table->value[order->digit[place]];
            step = values[i] - values[i - 1];
        }
        turns += step * direction < 0;
    }
    return turns;
}

static uint32_t
fewest_turns(const Table *table, const Order *order)
{
    const uint32_t up = count_turns(table, order, table->digits, 1);
    const uint32_t down = count_turns(table, order, table->digits, -1);

    return MIN(up, down);
}

/* Lower goes further left: blanks, then the digits that change least, and a unit's letter last. */
static uint32_t
leftness(const Table *table, uint32_t digit)
{
    const int8_t first = table->value[digit][0];

    if (table->changes[digit] > 0)
        return 1 + table->changes[digit];
    return first == BLANK ? 0 : first == NO_NUMERAL ? UINT16_MAX : 1;
}

static Order
order_by_counting(const Table *table, Order order, int direction)
{
    for (uint32_t place = 0; place < table->digits; place++) {
        uint64_t best_key = UINT64_MAX;
        uint32_t best = place;
        for (uint32_t i = place; i < table->digits; i++) {
            Order trial = order;
            trial.digit[place] = order.digit[i];
            const uint32_t left = leftness(table, order.digit[i]);
            const uint32_t turns =
                left == UINT16_MAX ? left : count_turns(table, &trial, place + 1, direction);
            const uint64_t key = (uint64_t)turns << 32 | left;
            if (key < best_key)
                best_key = key, best = i;
        }
        const uint8_t chosen = order.digit[best];
        memmove(&order.digit[place + 1], &order.digit[place], best - place);
        order.digit[place] = chosen;
    }
    return order;
}

/* Above 0 if the digits to the right change more, or have the blanks to their left. */
static int64_t
tilt(const Table *table)
{
    int64_t total = 0;

    for (uint32_t right = 1; right < table->digits; right++) {
        for (uint32_t left = 0; left < right; left++) {
            const uint32_t a = leftness(table, left);
            const uint32_t b = leftness(table, right);
            if (a != UINT16_MAX && b != UINT16_MAX && MAX(a, b) > 2)
                total += (b > 2 * a) - (a > 2 * b);
        }
    }
    return total;
}

/* Whether the digits that stand still could all be leading zeros or blanks. */
static bool
is_one_number(const Table *table)
{
    for (uint32_t digit = 0; digit < table->digits; digit++) {
        const int8_t value = table->value[digit][0];
        if (table->changes[digit] == 0 && value != BLANK && (value != 0 || table->dotted))
            return false;
    }
    return true;
}

static Order
choose_order(const Table *table)
{
    Order forwards = {{0}}, backwards = {{0}};

    for (uint32_t i = 0; i < table->digits; i++)
        forwards.digit[i] = backwards.digit[table->digits - 1 - i] = (uint8_t)i;

    const bool reversed = tilt(table) < 0;
    const Order likelier = reversed ? backwards : forwards;
    const Order up = order_by_counting(table, likelier, 1);
    const Order down = order_by_counting(table, likelier, -1);
    const Order counted = fewest_turns(table, &down) < fewest_turns(table, &up) ? down : up;
    const Order other = reversed ? forwards : backwards;
    /* Of those that count equally well, the first is taken. */
    const Order rivals[] = {is_one_number(table) ? counted : likelier, likelier, other, counted};
    uint32_t fewest = (table->count + TURNS_SHARE - 1) / TURNS_SHARE;
    Order best = likelier;

    for (size_t i = 0; i < G_N_ELEMENTS(rivals) && table->count > STEPS_MIN; i++) {
        const uint32_t turns = fewest_turns(table, &rivals[i]);
        if (turns < fewest) {
            fewest = turns;
            best = rivals[i];
        }
    }
    return best;
}

void
seg_order_digits(SegShiftDigits *digits, const SegState *states, uint32_t count)
{
    const SegShiftDigits before = *digits;
    Table table = {.digits = digits->count};

    for (uint32_t i = 0; i < count; i++) {
        bool lit = false;
        for (uint32_t digit = 0; digit < table.digits; digit++) {
            const uint8_t pattern = seg_shift_digit_pattern(digits->bit[digit], &states[i].ram);
            table.value[digit][table.count] = value_of(pattern);
            table.dotted |= pattern > SEG_MASK_SEVEN;
            lit |= table.value[digit][table.count] != BLANK;
        }
        for (uint32_t digit = 0; lit && table.count > 0 && digit < table.digits; digit++)
            table.changes[digit] +=
                table.value[digit][table.count] != table.value[digit][table.count - 1];
        table.count += lit;
    }

    const Order order = choose_order(&table);
    for (uint32_t i = 0; i < table.digits; i++)
        memcpy(digits->bit[i], before.bit[order.digit[i]], sizeof digits->bit[i]);
}
