#include "ui/cli/interactive.h"

#include <string.h>

#include "ui/tui/tui.h"

SegExit
seg_cli_interact(const SegArgs *args, GError **error)
{
    SegTuiJob job = {.stacks = seg_args_values(args, "pd"), .has_at = seg_args_has(args, "at")};

    if (!seg_args_time(args, "at", &job.at_ns, error))
        return SEG_EXIT_FAILED;
    if (seg_args_operand(args, 1) != NULL && seg_args_has(args, "record")) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--record takes one source. Record each by itself, then compare the files");
        return SEG_EXIT_FAILED;
    }
    if (g_strcmp0(seg_args_operand(args, 1), "-") == 0 &&
        strcmp(seg_args_operand(args, 0), "-") == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "standard input can be only one of the two captures. Give the other as a file");
        return SEG_EXIT_FAILED;
    }
    for (; job.count < G_N_ELEMENTS(job.sessions) && seg_args_operand(args, job.count) != NULL;
         job.count++) {
        SegRequest *request = &job.requests[job.count];

        if (!seg_cli_request(args, seg_args_operand(args, job.count), request, error))
            return SEG_EXIT_FAILED;
        request->options.firmware.live = seg_args_operand(args, 1) == NULL;
        job.sessions[job.count] = seg_cli_open_quietly(args, request, error);
        if (job.sessions[job.count] == NULL)
            return SEG_EXIT_FAILED;
    }
    return seg_tui_run(&job, error) ? SEG_EXIT_DONE : SEG_EXIT_FAILED;
}
