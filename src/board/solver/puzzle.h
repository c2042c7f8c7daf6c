/*
 * The readings as constraints. A slot is one segment of one digit. A wire fits a slot if it was 1
 * in each reading that lights the slot, and 0 in each that leaves it dark.
 */
#pragma once

#include "src/board/solver/geometry.h"
#include "src/board/solver/kinds.h"
#include "src/board/solver/matching.h"
#include "src/board/text.h"

#define SEG_SETTLING_MAX 8
#define SEG_CLUE_WORDS SEG_WORDS(SEG_CLUE_MAX + SEG_SETTLING_MAX)
#define SEG_SLOT_MAX (SEG_SOLVER_DIGIT_MAX * SEG_SEGMENT_COUNT)
#define SEG_WIRE_WORDS SEG_WORDS(SEG_WIRE_COUNT)
#define SEG_MASK_ONE (SEG_MASK(SEG_SEGMENT_B) | SEG_MASK(SEG_SEGMENT_C))

static inline uint32_t
seg_slot(uint32_t digit, SegSegment segment)
{
    return digit * SEG_SEGMENT_COUNT + segment;
}

/* Drivers disagree about three numerals, but each keeps to its own way. */
typedef enum {
    SEG_FONT_HOOKED_SEVEN = 1 << 0,
    SEG_FONT_TAILLESS_NINE = 1 << 1,
    SEG_FONT_TOPLESS_SIX = 1 << 2,
    SEG_FONT_ANY = 1 << 3, /* any shape of a character will do, in either case */
} SegFontStyle;

typedef struct {
    uint64_t on[SEG_CLUE_WORDS];
    uint64_t off[SEG_CLUE_WORDS];
} SegSignature;

typedef struct {
    GArray *places;  /* of SegPlace */
    uint32_t offset; /* blank digits to its left */
    bool active;
} SegPuzzleClue;

typedef struct {
    const SegChip *chip;
    uint32_t cells;
    uint32_t digits;
    uint16_t bars;   /* the segments of a digit, less dot and colon */
    uint32_t styles; /* the SegFontStyle flags that would make a difference */
    bool half_digit; /* the first digit is only a 1, and its other lines may light anything */
    uint32_t clue_count;
    SegPuzzleClue clues[SEG_CLUE_MAX + SEG_SETTLING_MAX];
    SegSignature wires[SEG_WIRE_COUNT];
    SegSignature slots[SEG_SLOT_MAX];
} SegPuzzle;

SegPuzzle *seg_puzzle_new(const SegChip *chip);
void seg_puzzle_free(SegPuzzle *puzzle);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegPuzzle, seg_puzzle_free)

void seg_puzzle_add(SegPuzzle *puzzle, GArray *places, const SegRam *ram); /* takes `places` */
/* Works out the slots from the active clues. Call it after changing them, or `bars`. */
void seg_puzzle_draw(SegPuzzle *puzzle, uint32_t style);

/* The bars that a character must light and may light. False if the font lacks it. */
bool seg_puzzle_shape(uint16_t bars, gunichar character, uint32_t style, uint16_t *must,
                      uint16_t *may);

/* The bars of a digit that any active clue lights. */
uint16_t seg_puzzle_lit_bars(const SegPuzzle *puzzle, uint32_t digit);

bool seg_signature_was_on(const SegSignature *signature);
bool seg_signature_was_known(const SegSignature *signature);
bool seg_puzzle_fits(const SegPuzzle *puzzle, uint32_t slot, SegWire wire);

/* A wiring that fits, and every wire that each slot has in any wiring of the same kind. */
typedef struct {
    SegWire choice[SEG_SLOT_MAX];
    bool unseen[SEG_SLOT_MAX]; /* nothing shows that the slot is wired at all */
    uint64_t options[SEG_SLOT_MAX][SEG_WIRE_WORDS];
} SegFit;

void seg_fit_clear(SegFit *fit, uint32_t digits);
bool seg_fit_is_certain(const SegFit *fit, uint32_t slot);

/*
 * Each of these is false if no wiring of its kind fits. The options and a good choice cost far
 * more than that answer, so they are worked out only if `thorough`.
 */
bool seg_fit_shared(const SegPuzzle *puzzle, const SegGeometry *geometry, bool with_dots,
                    bool thorough, SegFit *fit);
bool seg_fit_per_digit(const SegPuzzle *puzzle, const SegGeometry *geometry, bool thorough,
                       SegFit *fit);
bool seg_fit_freely(const SegPuzzle *puzzle, bool thorough, SegFit *fit);
/* Adds the dots and colons that the above left out, on wires that are still free. */
bool seg_fit_marks(const SegPuzzle *puzzle, bool thorough, SegFit *fit);

/* Digits' lines, given their options: those that are in doubt carry on the order of the rest. */
void seg_prefer_digit_order(SegMatching *digits, const SegPuzzle *puzzle,
                            const SegGeometry *geometry);

/* A text that tells apart as many of the fit's open options as one reading can. */
char *seg_fit_settling_text(const SegPuzzle *puzzle, const SegFit *fit, uint32_t style,
                            bool shared);
