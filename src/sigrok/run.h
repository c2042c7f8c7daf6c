/* One stack at work on one gapless stretch of samples. */
#pragma once

#include "src/sigrok/stack.h"

typedef struct {
    uint32_t layer;
    uint32_t kind; /* an index into the decoder's classes */
    uint64_t start;
    uint64_t end;
    const char *const *texts; /* at least one; ends with NULL */
} SegPdOutput;

/* Runs on the stack's own thread, while the caller waits in one of the functions below. */
typedef void (*SegPdOutputFunc)(void *user, const SegPdOutput *output);

typedef struct SegPdRun SegPdRun;

/* `hertz` is 0 where there is no sample rate. */
SegPdRun *seg_pd_run_new(const SegPdStack *stack, uint64_t hertz, SegPdOutputFunc output,
                         void *user, GError **error);

/*
 * Bit n of a sample is the stack's wire n. False means that the bottom decoder has stopped.
 * Exceptions, those of stacked decoders too, are left for seg_pd_library_take_error().
 */
bool seg_pd_run_send(SegPdRun *run, const uint8_t *samples, size_t count, size_t unit_size);

/* Lets decoders put out what they hold back for more samples, where the library can. */
void seg_pd_run_end(SegPdRun *run);

/* Decoders may still put out annotations during this. Accepts NULL. */
void seg_pd_run_free(SegPdRun *run);
