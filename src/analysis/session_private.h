/* The session's insides: session.c reads, survey.c searches, identify.c chooses, blame.c reports.
 */
#pragma once

#include "src/analysis/backlog.h"
#include "src/analysis/lifeline.h"
#include "src/analysis/session.h"
#include "src/search/search.h"

struct SegSession {
    SegRequest request;
    GPtrArray *strings; /* owns what the request points to */
    GPtrArray *lists;
    SegSource *source;
    SegClues clues;
    const SegSession *like;

    bool identified;
    SegCandidate chosen; /* its reason is not set */
    char *choice;
    char *defect;
    SegDecoderConfig config;
    SegBoard *board;
    GArray *candidates;
    SegSearch *search;   /* from the end of the search until a display is chosen */
    uint64_t neighbours; /* channels that could belong to a bus that shares a line */
    bool narrowed;
    SegLifelines *lifelines;

    SegBacklog *backlog;
    bool source_ended;
    GArray *opening; /* of SegEdge: the first edges, to try on chips that tie; or NULL */
    GPtrArray *damage;

    GArray *taps;
    bool taps_muted;
    bool handed_out; /* `latest` is still to be shown to the taps */
    SegBatch latest;
};

/* Reads the source itself, past the backlog. */
SegRead seg_session_fetch(SegSession *session, SegBatch *batch, GError **error);
bool seg_session_needs_all_channels(const SegSession *session);
/* Those that the user has named for other jobs than the display. */
uint64_t seg_session_wanted_channels(const SegSession *session);

/* Leaves the search and its candidates in the session, and with `keep` the edges in the backlog. */
bool seg_session_search(SegSession *session, uint32_t displays, bool keep, GError **error);
/* Makes reading start at the beginning, as far as these channels go. */
bool seg_session_return(SegSession *session, uint64_t channels, GError **error);

/* Adds to a finished decoder what the search found, and what a tie or a defect excuses. */
void seg_session_blame(SegSession *session, SegDecoder *decoder);
/* Wires the chip in, where the source is firmware. It may add to the clues. */
bool seg_session_wire_firmware(SegSession *session, GError **error);
