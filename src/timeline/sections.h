/* The inside of the index: sections between checkpoints, and their decoded stretches. */
#pragma once

#include "src/analysis/diff/profile.h"
#include "src/analysis/history/monitor.h"
#include "src/board/solver/guess.h"
#include "src/timeline/records.h"
#include "src/timeline/repeats.h"
#include "src/timeline/store.h"

#define SEG_SECTION_EDGES 12288

typedef struct SegIndex SegIndex;

typedef struct {
    SegTicks time;
    SegState state;
} SegStateChange;

typedef struct {
    GArray *frames;  /* of SegIndexedFrame */
    GArray *events;  /* of SegOccurrence */
    GArray *changes; /* of SegStateChange: those that no frame made */
    GArray *marks;   /* of SegMark, or NULL until they are needed */
    GPtrArray *owned;
} SegStretch;

typedef struct {
    SegDecoder *checkpoint;
    SegPlace start;
    SegPlace end;
    SegTicks since;
    SegTicks until;
    double period_ns;
    bool final; /* the decoder was finished at its end */

    uint64_t first_frame;
    GByteArray *traits; /* of each frame that ends here */
    uint8_t any_traits;
    SegTicks first_frame_start;
    uint32_t sifted; /* how many of its frames the filter has seen, and let through */
    uint32_t passed;
    GArray *carried;    /* of SegOccurrence: what the frame that is open at its start had raised */
    SegTicks handed_on; /* the start of the frame that is open at its end, or INT64_MAX */
    SegEffect writes;   /* of all its frames together */

    int gravest;          /* the highest severity of its events, or -1 */
    SegTicks event_start; /* the span that they cover */
    SegTicks event_end;
    GArray *samples; /* of SegEvent: its errors and warnings, thinned out if there are many */
    uint64_t fault_count;
    uint64_t sample_stride;

    SegStretch *stretch;
    uint64_t used; /* the index's `round` when its stretch was last asked for */
} SegSection;

struct SegIndex {
    const SegStore *store;
    SegMonitor *monitor;
    const SegDecoder *decoder; /* the monitor's */
    SegSamples samples;
    SegRepeats repeats;
    GArray *unsettled; /* the frames that changed something and may yet turn out to end a refresh */
    GPtrArray *sections;    /* never empty; the last one is still growing */
    GPtrArray *decoded;     /* the sections that have a stretch */
    GArray *unclaimed;      /* of SegOccurrence: the latest events since the last frame */
    uint64_t hidden_frames; /* those that begin before the store's extent */
    SegProfiler *profiler;  /* these three are NULL unless it is compared */
    SegProfile *profile;
    GArray *keys;
    uint64_t round;
    bool outdated;
    GArray *findings; /* both NULL until asked for */
    GArray *limits;
};

static inline SegSection *
seg_index_section(const SegIndex *index, size_t at)
{
    return index->sections->pdata[at];
}

static inline SegSection *
seg_index_open_section(const SegIndex *index)
{
    return seg_index_section(index, index->sections->len - 1);
}

size_t seg_index_section_of_frame(const SegIndex *index, uint64_t number);
size_t seg_index_section_of_time(const SegIndex *index, SegTicks time);

const SegStretch *seg_index_stretch(SegIndex *index, SegSection *section);
const GArray *seg_index_marks(SegIndex *index, SegSection *section);
void seg_index_drop_stretch(SegIndex *index, SegSection *section);
