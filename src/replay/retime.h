/* A capture's frames, in order and with their pauses, sent again with timing of our own. */
#pragma once

#include "src/replay/pass.h"

/* Begins with `pass` and `bytes` set, and the rest zero. */
typedef struct {
    SegPass *pass;
    SegSchedule schedule;
    SegTicks last_end;
    bool split;   /* the next frame carries on with the last one */
    bool playing; /* the last one was sent */
    GByteArray *bytes;
    uint64_t headless;
} SegRetimer;

/* For frames that come from elsewhere than a session. Both take a SegRetimer. */
void seg_retimer_frame(void *user, const SegFrameReport *report);
void seg_retimer_finish(void *user);

void seg_play_retimed(SegPass *pass);
