/* For output that has no heading to say it in. */
#pragma once

#include "ui/cli/output.h"

static inline void
seg_cli_mention_defect(const SegSession *session)
{
    if (seg_session_defect(session) != NULL)
        seg_message(
            "%s is read through a defect (%s), as the driver meant it. \"segscope why\" explains",
            seg_session_name(session), seg_session_defect(session));
}
