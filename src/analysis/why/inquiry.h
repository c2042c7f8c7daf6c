/* One diagnosis in the making. Each file in this folder looks for one kind of cause. */
#pragma once

#include "src/analysis/diagnosis.h"
#include "src/analysis/why/evidence.h"

typedef struct {
    const SegEvidence *evidence;
    const SegChip *chip;
    const SegTimebase *timebase;
    const SegBoard *board;
    const SegState *state;
    const SegState *likely_state; /* with power-on values, where the start-up is in the capture */
    SegCadence pace;
    int lit;
    SegTotals totals;
    GArray *findings;
    GArray *limits;
    bool explained[SEG_RULE_COUNT]; /* consequences of a cause that is named already */
    GArray *causes;
    GString *hints; /* for the verdict: what is no fault, but is worth a look */
} SegInquiry;

/* For a finished decoder. */
SegDiagnosis *seg_diagnose(const SegEvidence *evidence, const SegDecoder *decoder);

/* The finding for a rule, unless there is none or it is explained. */
const SegFinding *seg_inquiry_open(const SegInquiry *inquiry, SegRule rule);
uint64_t seg_inquiry_count(const SegInquiry *inquiry, SegRule rule);
void seg_inquiry_explain(SegInquiry *inquiry, SegRule first, SegRule last);

/* Names a cause, with its rule's advice. */
SegCause *seg_inquiry_blame(SegInquiry *inquiry, SegRule rule, SegSureness sureness, SegTicks time,
                            const char *format, ...) G_GNUC_PRINTF(5, 6);
/* Likewise: `lead`, and then the finding as evidence. */
SegCause *seg_inquiry_cite(SegInquiry *inquiry, const SegFinding *finding, SegSureness sureness,
                           const char *lead);
void seg_cause_append(char **text, const char *format, ...) G_GNUC_PRINTF(2, 3);
void seg_cause_advise(SegCause *cause, const char *advice); /* in place of its rule's */
/* The text of a state, without the blanks after it. */
char *seg_inquiry_reading(const SegInquiry *inquiry, const SegState *state);
SegLabel seg_inquiry_when(const SegInquiry *inquiry, SegTicks time);

/* A relative that would take the opening frames without complaint, and show all of them. */
const SegChip *seg_inquiry_relative(const SegInquiry *inquiry);

/* What shows by itself, and makes the bus look faulty: voltages, a hang, another device. */
void seg_inquire_surroundings(SegInquiry *inquiry);
void seg_inquire_supply(SegInquiry *inquiry);
void seg_inquire_lapse(SegInquiry *inquiry);
/* A refresh that stops, restarts or flickers, and data that is no picture. */
void seg_inquire_course(SegInquiry *inquiry);
void seg_inquire_data(SegInquiry *inquiry);
/* True if the wires are at fault in a way that makes everything else meaningless. */
bool seg_inquire_wires(SegInquiry *inquiry);
void seg_inquire_signals(SegInquiry *inquiry);
void seg_inquire_protocol(SegInquiry *inquiry);
void seg_inquire_state(SegInquiry *inquiry);
void seg_inquire_mode(SegInquiry *inquiry);
void seg_inquire_layout(SegInquiry *inquiry);

/* What to say when there is no cause, and how to take a capture that tells more, or NULL. */
char *seg_inquiry_verdict(SegInquiry *inquiry);
char *seg_inquiry_next_capture(const SegInquiry *inquiry);
