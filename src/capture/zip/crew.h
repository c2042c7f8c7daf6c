/* Threads that unpack a lane's next chunks while its reader uses the current one. */
#pragma once

#include "src/capture/zip/chunks.h"
#include "src/capture/zip/job.h"

typedef struct SegCrew SegCrew;

/* `chunks` outlives the crew. With no threads, the caller does it all. */
SegCrew *seg_crew_new(const SegZip *zip, const GArray *chunks, uint32_t unit, size_t room,
                      uint32_t threads);
void seg_crew_free(SegCrew *crew);

/* From now on the threads also find the edges that `samples` watches, where those are few. */
void seg_crew_watch(SegCrew *crew, const SegSamples *samples);

/* The next chunk's job, which has been run. It replaces the previous one. */
SegJob *seg_crew_next(SegCrew *crew);
