/* Threads that work on a lane's next chunks while its reader uses the current one. */
#pragma once

#include "src/capture/zip/job.h"

typedef struct SegCrew SegCrew;

/* Each chunk must start with a whole sample. With no threads to be had, the caller does it all. */
SegCrew *seg_crew_new(const SegZip *zip, const GArray *chunks, const SegSamples *samples,
                      SegBlockPool *pool, uint32_t threads);
void seg_crew_free(SegCrew *crew);

/* The next chunk's job, filled once. It replaces the previous one, which must have been emptied. */
SegJob *seg_crew_next(SegCrew *crew);
void seg_crew_watch(SegCrew *crew, uint64_t channels);
