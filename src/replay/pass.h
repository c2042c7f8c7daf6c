/* One pass over a capture. There is a player for each way of replaying it. */
#pragma once

#include "src/analysis/session.h"
#include "src/replay/driver.h"

typedef struct {
    SegSession *session; /* NULL where the frames come from elsewhere */
    SegTarget *target;
    SegDriver *driver; /* keeps the display lit during waits; NULL where frames are copied */
    const SegDecoderConfig *config;
    void (*warn)(const char *line); /* may be NULL */
    /* The stretch to play. Once there are edges, `from` is no earlier than the first. */
    SegTicks from;
    SegTicks until;
    SegTicks end; /* how far the capture has been read */
    bool done;
    GError *error; /* from a decoder's callback, which cannot return one */
} SegPass;

typedef struct {
    SegSink sink;
    void (*before)(void *user, const SegBatch *batch); /* these two may be NULL */
    void (*after)(void *user, const SegDecoder *decoder, const SegBatch *batch);
    void (*finish)(void *user);
} SegPlayer;

void seg_pass_run(SegPass *pass, const SegPlayer *player);
bool seg_pass_is_over(const SegPass *pass);
/* The time from one moment of the capture to a later one; 0 where it has no sample rate. */
int64_t seg_pass_ns(const SegPass *pass, SegTicks from, SegTicks to);

/* Spaces what is sent as the capture spaced it. */
typedef struct {
    bool begun;
    SegTicks time;      /* in the capture, of what was sent last */
    int64_t elapsed_ns; /* on the target, at that moment */
} SegSchedule;

/* Waits for what the capture has at `time`, and for at least `least_ns`. */
bool seg_pass_wait_for(SegPass *pass, SegSchedule *schedule, SegTicks time, int64_t least_ns);
/* Waits for the end of the stretch, so that a loop keeps its period. */
void seg_pass_wait_out(SegPass *pass, SegSchedule *schedule);
