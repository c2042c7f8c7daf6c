/* The decoder's insides, shared by decoder.c, audit.c, wires.c and findings.c. */
#pragma once

#include "decoders/bus/framer.h"
#include "decoders/chips/family.h"

/* The occurrences of one rule. */
typedef struct {
    uint64_t count;
    SegEvent first;
    char *text; /* replaces the usual message, or NULL */
} SegTally;

/* What the rules that look across frames remember. */
typedef struct {
    bool power_on_seen; /* and no hole since */
    SegTicks power_on;
    bool written;
    SegTicks first_write;
    bool ever_on;
    bool shown; /* the RAM has been on show since the state last began */
    int lit;
    SegTicks darkened;
    SegTicks all_on; /* when every segment was last forced on */
    bool forced;

    bool answered;         /* the chip has acknowledged something */
    SegTally unanswered;   /* frames of one byte that it did not, before that */
    SegTally strays;       /* frames to other addresses that nobody acknowledged */
    uint64_t answering[2]; /* other addresses that are acknowledged */
    uint64_t others[2];    /* I²C addresses that behave like another device */
    uint64_t unknowns[2];  /* those that were also taken for an unknown command */

    uint64_t neighbourly; /* how many unknown commands those were */
    uint64_t odd_frames;  /* of a wrong length, up to the last frame */
} SegAudit;

/* What the clock's shape says about the wires. */
typedef struct {
    uint64_t frames;
    uint64_t lopsided; /* frames whose clock is slow enough, yet high only briefly */
    SegEvent first_lopsided;
    uint64_t fragments;
    SegTicks shortest_byte;
    SegTicks longest_byte;
} SegWires;

struct SegDecoder {
    SegDecoderConfig config;
    SegSink sink;
    SegFramer framer;
    SegState state;
    SegTotals totals;
    SegAudit audit;
    SegWires wires;
    SegTally tallies[SEG_RULE_COUNT];
    bool begun;
    bool supply_known;
    bool finished;
    SegTicks first_time;
    SegTicks last_time;
};

void seg_decoder_flag(SegDecoder *decoder, SegRule rule, SegTicks start, SegTicks end,
                      int32_t value);

/* After a frame has been applied. */
void seg_audit_frame(SegDecoder *decoder, const SegRun *run);
/* After any change of state. */
void seg_audit_state(SegDecoder *decoder, SegTicks time);
void seg_audit_finish(SegDecoder *decoder);

void seg_wires_weigh_frame(SegDecoder *decoder, const SegFrame *frame);
void seg_wires_finish(SegDecoder *decoder);
