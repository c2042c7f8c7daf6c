/* `segscope SOURCE` on a terminal. */
#pragma once

#include "ui/cli/cli.h"

SegExit seg_cli_interact(const SegArgs *args, GError **error);
