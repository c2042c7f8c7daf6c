/* The decoder's insides, shared by the files that judge what it sees. */
#pragma once

#include "decoders/bus/framer.h"
#include "decoders/chips/family.h"
#include "decoders/decoder.h"

/* The occurrences of one rule. */
typedef struct {
    uint64_t count;
    SegEvent first;
    char *text;   /* replaces the usual message, or NULL */
    char *excuse; /* or NULL */
} SegTally;

/* What the rules that look across frames remember. */
typedef struct {
    bool power_on_seen; /* and no hole since */
    SegTicks power_on;
    bool written;
    SegTicks first_write;
    bool ever_on;
    bool woke;
    SegTicks shown_since;
    uint32_t unwritten; /* cells that have been on show since then */
    uint32_t unknown_cells;
    bool shown; /* the RAM has been on show since the state last began */
    int lit;
    SegTicks darkened;
    uint64_t dips; /* how often the driver has switched off and straight on again */
    double longest_dip_ns;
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
    uint64_t closed; /* frames of whole bytes that ended as they should */
    uint64_t unclosed;
    SegTicks longest_frame;
    SegTicks last_end;
} SegWires;

/* The opening is the first burst of frames, up to its second picture. */
typedef struct {
    bool risen; /* a line has been high, first at `rise` */
    SegTicks rise;
    SegTicks first_traffic; /* of any kind */
    bool hidden;            /* a hole may hold any command */
    bool reset;
    uint64_t frames;
    SegTicks first_frame;
    SegTicks last_frame;
    double byte_ns;
    double longest_gap_ns;

    bool opened; /* the opening is over */
    uint32_t settings;
    bool wrote;
    bool cleared;
    bool drew;
    uint32_t first_cell;
    uint32_t later_settings;
    uint32_t burst_settings; /* in the later burst under way */
    bool burst_writes;
    uint32_t lone_settings; /* in later bursts that write nothing */
    uint64_t rewrites;      /* of the first cell */
    bool showed;            /* a picture has been on the display */
    bool may_have_shown;    /* or in RAM while the display's state was unknown */
} SegStartup;

/* A run of frames that a chip which used to answer does not. */
typedef struct {
    bool alive;
    SegTicks answered; /* the end of the last frame that it did */
    uint64_t frames;   /* in the run under way */
    SegTicks start;
    SegTicks last;
    bool counted; /* that run is long enough to be a lapse */
    uint64_t count;
    SegTicks since;   /* when the latest lapse began */
    uint32_t doubted; /* the settings that have not been sent again */
} SegLapse;

struct SegDecoder {
    SegDecoderConfig config;
    SegSink sink;
    SegFramer framer;
    SegState state;
    SegTotals totals;
    SegAudit audit;
    SegWires wires;
    SegStartup startup;
    SegLapse lapse;
    SegMender mender;
    SegRegrouper regrouper;
    uint32_t waived;
    bool judging;
    bool cut_short;
    bool frame_too_fast;
    SegTally tallies[SEG_RULE_COUNT];
    bool begun;
    bool supply_known;
    uint32_t crossings; /* how many of the analog supply's have passed */
    bool finished;
    SegTicks first_time;
    SegTicks last_time;
};

void seg_decoder_flag(SegDecoder *decoder, SegRule rule, SegTicks start, SegTicks end,
                      int32_t value);

/* Delivers an open frame: the record ends or breaks. */
void seg_decoder_cut(SegDecoder *decoder);

/* Hands edges to the framer, stopping wherever the supply comes or goes. */
void seg_power_push(SegDecoder *decoder, const SegEdge *edges, size_t count);
/* Takes an analog supply's crossings up to `time`. */
void seg_power_pass(SegDecoder *decoder, SegTicks time);
void seg_power_gap(SegDecoder *decoder, const SegBatch *batch);

/* After a frame has been applied. */
void seg_audit_frame(SegDecoder *decoder, const SegRun *run);
/* After any change of state. */
void seg_audit_state(SegDecoder *decoder, SegTicks time);
void seg_audit_finish(SegDecoder *decoder);

void seg_wires_weigh_frame(SegDecoder *decoder, const SegFrame *frame);
/* Before the last frame is closed. */
void seg_wires_check_hang(SegDecoder *decoder);
void seg_wires_finish(SegDecoder *decoder);

void seg_startup_edges(SegDecoder *decoder, const SegEdge *edges, size_t count);
void seg_startup_frame(SegDecoder *decoder, const SegRun *run);
SegStartupSign seg_startup_sign(const SegDecoder *decoder);
void seg_startup_light(SegDecoder *decoder, SegTicks time); /* the display comes on */
bool seg_startup_goes_on(const SegDecoder *decoder);        /* as SegTotals.starting */
/* Raises what the display's darkness at the end comes from. */
void seg_startup_finish(SegDecoder *decoder);

void seg_lapse_frame(SegDecoder *decoder, const SegRun *run);
void seg_lapse_finish(SegDecoder *decoder);
