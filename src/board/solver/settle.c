/* Chooses the next reading to ask for: one that lights a slot and not its rivals. */
#include <string.h>

#include "src/board/solver/puzzle.h"

#define NOBODY (-1)

typedef struct {
    const SegPuzzle *puzzle;
    const SegFit *fit;
    int32_t owner[SEG_WIRE_COUNT];
    uint16_t shown[SEG_SOLVER_DIGIT_MAX]; /* on the digits chosen so far */
    bool dot_wanted;
} Plan;

/* How much it would tell to light just these segments of the digit. */
static double
worth(const Plan *plan, uint32_t digit, uint16_t lit)
{
    double total = 0;

    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        const uint32_t slot = seg_slot(digit, segment);
        const bool on = (lit & SEG_MASK(segment)) != 0;
        uint32_t rivals = 0;
        double apart = 0;

        if (plan->fit->choice[slot] == SEG_NO_WIRE || seg_fit_is_certain(plan->fit, slot) ||
            (segment == SEG_SEGMENT_DOT && plan->fit->unseen[slot] && !plan->dot_wanted))
            continue;
        for (SegWire wire = 0; wire < seg_wire(plan->puzzle->cells, 0); wire++) {
            if (wire == plan->fit->choice[slot] || !seg_set_has(plan->fit->options[slot], wire))
                continue;
            const int32_t rival = plan->owner[wire];
            const uint32_t at = rival == NOBODY ? 0 : (uint32_t)rival / SEG_SEGMENT_COUNT;
            const uint16_t there = rival == NOBODY ? 0 : at == digit ? lit : plan->shown[at];
            rivals++;
            /* A digit to the right is yet to be chosen, and will differ if it can. */
            if (at > digit)
                apart += 0.5;
            else
                apart += on != ((there & SEG_MASK((uint32_t)rival % SEG_SEGMENT_COUNT)) != 0);
        }
        total += (rivals > 0 ? apart / rivals : 0) + (plan->fit->unseen[slot] && on);
    }
    return total;
}

char *
seg_fit_settling_text(const SegPuzzle *puzzle, const SegFit *fit, uint32_t style, bool shared)
{
    const char *characters = puzzle->bars == SEG_MASK_SEVEN ? "1234567890" : "1234568ABKMNRTVWXYZ";
    g_autofree Plan *plan = g_new0(Plan, 1);
    GString *text = g_string_new(NULL);

    plan->puzzle = puzzle;
    plan->fit = fit;
    plan->dot_wanted = true;
    for (uint32_t wire = 0; wire < SEG_WIRE_COUNT; wire++)
        plan->owner[wire] = NOBODY;
    for (uint32_t slot = 0; slot < seg_slot(puzzle->digits, 0); slot++) {
        if (fit->choice[slot] != SEG_NO_WIRE)
            plan->owner[fit->choice[slot]] = (int32_t)slot;
    }

    for (uint32_t digit = 0; digit < puzzle->digits; digit++) {
        const char *choices = digit == 0 && puzzle->half_digit ? "1" : characters;
        char best = choices[0];
        double best_worth = -1;
        for (size_t i = 0; i < 4 * strlen(choices); i++) {
            const char character = choices[i % strlen(choices)];
            const size_t marks = i / strlen(choices);
            uint16_t lit = 0;
            uint16_t may = 0;
            seg_puzzle_shape(puzzle->bars, (gunichar)character, style, &lit, &may);
            lit |= (marks & 1U ? SEG_MASK(SEG_SEGMENT_DOT) : 0) |
                   (marks & 2U ? SEG_MASK(SEG_SEGMENT_COLON) : 0);

            /* Where digits share their lines, a character that is there already adds nothing. */
            const bool fresh = strchr(text->str, character) == NULL;
            const double value = (worth(plan, digit, lit) + 0.001) * (fresh    ? 1
                                                                      : shared ? 0.1
                                                                               : 0.99);
            if (value > best_worth + 1e-9) {
                best_worth = value;
                best = character;
                plan->shown[digit] = lit;
            }
        }
        g_string_append_c(text, best);
        if ((plan->shown[digit] & SEG_MASK(SEG_SEGMENT_DOT)) != 0) {
            g_string_append_c(text, '.');
            plan->dot_wanted = !shared;
        }
        if ((plan->shown[digit] & SEG_MASK(SEG_SEGMENT_COLON)) != 0)
            g_string_append_c(text, ':');
    }
    return g_string_free(text, false);
}
