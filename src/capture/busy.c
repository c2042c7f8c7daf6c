#include "src/capture/busy.h"

#include <stddef.h>

static _Thread_local SegBusyFunc thread_listener;

void
seg_busy_listen(SegBusyFunc listener)
{
    thread_listener = listener;
}

void
seg_busy(const char *doing, double share)
{
    if (thread_listener != NULL)
        thread_listener(doing, share);
}
