/* A start-up that comes again and again, and wipes the display each time. */
#pragma once

#include "src/analysis/update.h"

/* From one wipe of the display to the next. Sets of settings have a further bit for a reset. */
typedef struct {
    bool wiped; /* else it is the first, and begins with the capture */
    SegTicks start;
    bool slept; /* it stayed switched off for long */
    bool relit;
    SegTicks relit_at;
    bool blanked;          /* the RAM was, and not only the switch */
    uint32_t near;         /* settings sent around the wipe */
    uint32_t with_picture; /* those among them that come with the first picture */
    SegTicks last_near;    /* the last of them while it was dark */
    uint32_t sent[SEG_SET_COUNT + 1];
    uint64_t first_round;
    uint64_t relit_round;
    uint64_t changing_round;
    uint32_t pictures;
    uint32_t first_picture; /* a hash; 0 until its refresh is complete */
    SegCells lit_before;
    bool in_place; /* the first picture uses a cell that the last one did, unlike scrolling text */
} SegCycle;

typedef struct {
    uint32_t count;
    SegTicks first;
    SegTicks last;
    double dark_ns; /* the sum */
} SegWipes;

/* Plain data. */
typedef struct {
    const SegChip *chip;
    double tick_ns;
    bool showing;
    SegCells lit;
    SegTicks sent_at[SEG_SET_COUNT + 1];
    uint32_t ever_sent;
    uint32_t switch_settings; /* those that shared a frame with the last display-on or -off */
    uint64_t rounds;
    SegCycle cycle;
    uint32_t former_picture;
    SegWipes with_set_up;
    SegWipes replays; /* with no command that each refresh lacks, but the same pictures follow */
    uint32_t marks;   /* the settings that made the last cycle one of those, or 0 */
} SegRestarts;

void seg_restarts_init(SegRestarts *restarts, const SegDecoderConfig *config);
/* `rounds` is how many refreshes have begun, this frame's included. */
void seg_restarts_frame(SegRestarts *restarts, const SegFrameReport *report,
                        const SegUpdate *update, uint64_t rounds);
void seg_restarts_judge(const SegRestarts *restarts, SegDecoder *decoder);
