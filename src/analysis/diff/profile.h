/* What a capture means, with its pace and its repeated refreshes taken out. */
#pragma once

#include "src/analysis/session.h"

typedef struct {
    uint64_t key; /* equal for frames that say the same */
    SegTicks time;
    const char *bytes; /* in hex */
    const char *meaning;
} SegCommandSeen;

typedef struct {
    uint64_t key;
    SegTicks time;
    const char *text;
    int8_t lit;
} SegReadingSeen;

#define SEG_VALUES_MAX 256

/* The values that a setting takes, in the order of their first appearance. */
typedef struct {
    uint32_t count;
    int16_t value[SEG_VALUES_MAX];
    SegTicks time[SEG_VALUES_MAX];
} SegValuesSeen;

/* What a comparison leaves out. All zeros is nothing. */
typedef struct {
    bool readings; /* and RAM, also in the frames of the start-up */
    bool rules[SEG_RULE_COUNT];
} SegIgnored;

typedef struct {
    SegIgnored ignored;
    SegDecoderConfig config;
    bool guessed; /* a fault hides the chip, and the one in `config` only stands in */
    const SegBoard *board;
    SegState state;
    SegTotals totals;
    GArray *findings;
    GArray *limits;

    /* Of SegCommandSeen: each different frame, until the display is lit and written. */
    GArray *start_up;
    bool started;
    GHashTable *commands; /* how often each of the first different frames comes, by key */
    bool darkens;         /* the display goes dark after it has been lit */
    SegTicks darkened;
    GArray *readings; /* of SegReadingSeen: the settled ones */
    SegRam opening;   /* of the first one */
    uint64_t history; /* a digest of every change to the display, settled or not */
    SegValuesSeen settings[SEG_SET_COUNT];
    GStringChunk *strings;
} SegProfile;

/* For a caller that runs the decoder itself. The board must outlive the profile. */
typedef struct SegProfiler SegProfiler;

SegProfiler *seg_profiler_new(const SegDecoderConfig *config, const SegBoard *board);
void seg_profiler_free(SegProfiler *profiler);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegProfiler, seg_profiler_free)

/* Both fit SegSink, with the profiler as `user`. */
void seg_profiler_frame(void *user, const SegFrameReport *report);
void seg_profiler_state(void *user, SegTicks time, const SegState *state);
/* Hands the profile over, once. The decoder must be finished. */
SegProfile *seg_profiler_finish(SegProfiler *profiler, const SegDecoder *decoder);

/* Decodes an identified session, which must outlive the profile. */
SegProfile *seg_profile_new(SegSession *session, const SegIgnored *ignored, GError **error);
void seg_profile_free(SegProfile *profile);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegProfile, seg_profile_free)

uint32_t seg_profile_count(const SegProfile *profile, const SegCommandSeen *command);

/* False for the settings that only steer the next write or read. */
bool seg_setting_lasts(SegSetting setting);
