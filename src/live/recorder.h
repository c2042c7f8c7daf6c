/* Records a session: all of it, or just the stretches around a trigger. */
#pragma once

#include "src/analysis/session.h"

typedef struct {
    const char *path;
    const char *const *triggers; /* see seg_condition_parse(); none records everything */
    int64_t before_ns;
    int64_t after_ns;
    uint32_t max_saves;                /* the second goes to NAME-2.sr, and so on */
    void (*tell)(const char *message); /* what was saved, or why nothing was */
    bool (*can_tell)(void); /* while it is false, messages wait; those left are told at the end */
    bool (*refused)(void);  /* asked at the end: the job failed, for a cause other than the bus */
} SegRecordRequest;

/*
 * The file is put in place when its stretch is over, or by seg_session_close(). If it cannot be
 * written whole, what fitted is kept, reading goes on, and seg_session_close() fails.
 */
bool seg_recorder_attach(SegSession *session, const SegRecordRequest *request, GError **error);
