/* From findings to causes: why the display is blank or wrong. */
#pragma once

#include "src/analysis/session.h"

typedef enum { SEG_SURE_POSSIBLE, SEG_SURE_LIKELY, SEG_SURE_CERTAIN } SegSureness;

typedef struct {
    SegRule rule;
    SegSureness sureness;
    bool has_time;
    SegTicks time; /* of the first evidence */
    char *message;
    char *advice;
} SegCause;

typedef struct {
    GArray *causes;     /* of SegCause, likeliest first */
    char *verdict;      /* what to say when there is no cause, else NULL */
    char *capture_next; /* what this capture cannot tell and how to take a better one, or NULL */
} SegDiagnosis;

void seg_diagnosis_free(SegDiagnosis *diagnosis);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegDiagnosis, seg_diagnosis_free)

/* Decodes an identified session to its end and diagnoses it. The caller owns `*decoder`. */
SegDiagnosis *seg_diagnose_session(SegSession *session, SegDecoder **decoder, GError **error);

const char *seg_sureness_name(SegSureness sureness); /* "certain", "likely", "possible" */
