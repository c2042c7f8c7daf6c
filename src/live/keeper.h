/* Sees one recording after another into place, or what fitted of it, and tells the user. */
#pragma once

#include "src/analysis/session.h"
#include "src/capture/write/recording.h"

typedef struct {
    SegSession *session;
    void (*tell)(const char *message);
    bool (*can_tell)(void);
    GPtrArray *untold;       /* of char * */
    SegRecording *recording; /* the open one, or NULL */
    GError *failure;         /* of the first file that could not be written whole */
} SegKeeper;

void seg_keeper_clear(SegKeeper *keeper);

void seg_keeper_tell(const SegKeeper *keeper, const char *format, ...) G_GNUC_PRINTF(2, 3);
SegLabel seg_keeper_span(const SegKeeper *keeper, SegTicks from, SegTicks until);

bool seg_keeper_open(SegKeeper *keeper, const char *path, const SegClip *clip, GError **error);
/* Both end the open recording. The first is false unless a whole file was written. */
bool seg_keeper_commit(SegKeeper *keeper, const char *path, SegRecorded *recorded);
void seg_keeper_salvage(SegKeeper *keeper, const char *path); /* after a write has failed */

/* False, with the failure, if there was one. */
bool seg_keeper_report(SegKeeper *keeper, GError **error);
