/* Tells of long work that hands out no batches meanwhile, such as a first pass over a file. */
#pragma once

/* `share` goes from 0 to 1, or is negative where the length is not known. */
typedef void (*SegBusyFunc)(const char *doing, double share);

/* For the calling thread only, so that work in the background stays silent. */
void seg_busy_listen(SegBusyFunc listener);
void seg_busy(const char *doing, double share);
