/* What a timeline holds. */
#pragma once

#include "src/timeline/choice.h"
#include "src/timeline/index.h"

typedef struct {
    uint64_t version;    /* changes with anything that may be drawn */
    uint64_t generation; /* changes when the index is replaced */
    bool stream;
    bool identifying;
    bool reading;
    bool indexing; /* the index has not come to the end yet */
    bool surveying;
    bool surveyed;   /* the candidates are those of the whole capture */
    bool refused;    /* the failure came before decoding could start */
    double progress; /* from 0 to 1, or negative where the length is not known */

    SegTimebase timebase;
    double samplerate;
    uint32_t channel_count;
    char *channel_names[SEG_CHANNEL_MAX];      /* printable */
    const char *channels[SEG_CHANNEL_MAX + 1]; /* as the source has them; ends with NULL */
    GPtrArray *warnings;                       /* of char *, printable */
    char *thinned;      /* which channels the store has thinned, in words; or NULL */
    char *defect;       /* that decoding reads through, printable; or NULL */
    bool guessed;       /* a fault hides the chip, and this one stands in */
    GError *no_chip;    /* why detection found nothing */
    GError *failure;    /* why reading stopped early */
    GArray *candidates; /* of SegCandidate, or NULL */

    SegStore *store;
    SegIndex *index;       /* NULL until there is a chip */
    const SegBoard *board; /* NULL where the chip has no RAM */
    SegChoice choice;
} SegContents;
