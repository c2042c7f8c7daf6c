/* Keeps LeakSanitizer from blaming us for what libsigrokdecode and Python hold on to. */
#pragma once

#include <stdbool.h>

/* While this is on, the calling thread's allocations are not watched. */
void seg_pd_excuse_leaks(bool excused);
