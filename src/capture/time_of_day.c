#include "src/capture/time_of_day.h"

char *
seg_wall_time(const SegSourceInfo *info, SegTicks time)
{
    if (!info->wall.known)
        return NULL;
    return seg_utc_text(info->wall.zero_ns / 1000 + seg_ticks_to_ns(&info->timebase, time) / 1000);
}

char *
seg_utc_text(int64_t us)
{
    g_autoptr(GDateTime) second =
        us >= 0 ? g_date_time_new_from_unix_utc(us / G_USEC_PER_SEC) : NULL;
    g_autofree char *text = second != NULL ? g_date_time_format(second, "%FT%T") : NULL;

    return text != NULL ? g_strdup_printf("%s.%06dZ", text, (int)(us % G_USEC_PER_SEC)) : NULL;
}
