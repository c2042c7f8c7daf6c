/* Tries every chip on a wiring, as it is and with each defect undone. */
#pragma once

#include "src/search/score.h"

/* Times are the window's. */
typedef struct {
    SegCandidate candidate;
    SegFit fit;
    const SegWiring *wiring;
    uint32_t order;     /* in which it was tried */
    const char *reason; /* where the fit does not tell it, or NULL */
} SegExplanation;

typedef struct {
    const SegWindow *window;
    const SegClues *clues;
    GArray *explanations; /* of SegExplanation: those that are worth ranking */
    uint32_t wiring_count;
} SegExplainer;

/* Whether the chip is a shift register with addresses, and nothing but data was sent to it. */
bool seg_explanation_may_be_scan(const SegExplanation *explanation);

/* Returns whether a chip fits so well that no defect need be tried. */
bool seg_explain_plainly(SegExplainer *explainer, const SegWiring *wiring);
void seg_explain_by_defects(SegExplainer *explainer, const SegWiring *wiring);

/* Whether the search runs frames through this chip. */
bool seg_clues_admit(const SegClues *clues, const SegChip *chip);
