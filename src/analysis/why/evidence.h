/* What the diagnosis needs beyond the findings, in bounded memory. */
#pragma once

#include "src/analysis/history/history.h"

#define SEG_EXHIBIT_BYTES 48
#define SEG_EXHIBITS_MAX 96

/* A frame that is kept to be shown, or to be tried under another assumption. */
typedef struct {
    bool present;
    SegFrame frame; /* `bytes` is not set: see seg_exhibit_frame() */
    SegByte bytes[SEG_EXHIBIT_BYTES];
} SegExhibit;

SegFrame seg_exhibit_frame(const SegExhibit *exhibit);

typedef struct {
    SegDecoderConfig config;
    const SegHistory *history;
    SegState fresh; /* the settings, had the capture begun at power-on */
    uint32_t settings_sent;

    bool begins_cut; /* the first frame lacks its beginning */
    uint32_t opening_count;
    uint64_t stops;     /* frames of the chip that end with a STOP */
    bool others_answer; /* another device acknowledges */

    /* About the frame whose events are arriving. */
    bool too_fast;
    bool odd;
    bool unanswered;

    uint64_t late_acks;
    uint64_t unanswered_frames;
    uint64_t unanswered_and_too_fast;
    uint64_t flawed_frames;
    uint64_t odd_frames;
    uint64_t frames;

    SegExhibit first_odd;
    char *odd_effect; /* what the first odd frame that changed anything did */
    SegTicks odd_effect_time;
    bool darkened_by_odd;

    uint64_t clean_ons; /* frames that carry display-on */
    uint64_t flawed_ons;
    SegTicks last_on;
    uint64_t offs; /* frames with display-off since then, and the first one's byte */
    SegByte off_byte;
    bool broken_on; /* a frame that is cut short would have been one */
    SegTicks broken_on_time;

    uint64_t overruns; /* bursts that wrap round onto their own, different data */
    SegTicks overrun_time;

    bool odd_mode; /* a mode command had bits that this chip ignores */
    uint8_t mode_command;
    SegTicks mode_time;

    uint64_t keys; /* of the first read that found any down */
    SegTicks keys_time;
} SegEvidence;

/* The history must outlast the evidence. */
SegEvidence *seg_evidence_new(const SegHistory *history);
void seg_evidence_free(SegEvidence *evidence);

/* Pass on every frame and event of the decoder. */
void seg_evidence_frame(SegEvidence *evidence, const SegFrameReport *report);
void seg_evidence_event(SegEvidence *evidence, const SegEvent *event);

/* Forgets the frames so far, but for the settings that they made. */
void seg_evidence_restart(SegEvidence *evidence);
