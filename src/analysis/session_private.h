/* The session's insides: session.c reads, and identify.c settles chip and pins. */
#pragma once

#include "src/analysis/backlog.h"
#include "src/analysis/search.h"
#include "src/analysis/session.h"

struct SegSession {
    SegRequest request;
    GPtrArray *strings; /* owns what the request points to */
    GPtrArray *lists;
    SegSource *source;
    SegClues clues;
    const SegSession *like;

    bool identified;
    bool detected; /* the pins were chosen because the traffic fits them */
    SegDecoderConfig config;
    SegBoard *board;
    GArray *candidates;
    SegActivity activity;

    SegBacklog *backlog;
    bool source_ended;
    GArray *opening; /* of SegEdge: the display's first edges, to try with its pins crossed */
    GPtrArray *damage;

    GArray *taps;
    bool taps_muted;
    bool handed_out; /* `latest` is still to be shown to the taps */
    SegBatch latest;
};

/* Reads the source itself, past the backlog. */
SegRead seg_session_fetch(SegSession *session, SegBatch *batch, GError **error);
void seg_session_check_crossing(SegSession *session, SegDecoder *decoder);
/* Wires the chip in, where the source is firmware. It may add to the clues. */
bool seg_session_wire_firmware(SegSession *session, GError **error);
