/* The fixed parts of generated C and Arduino sources. */
#pragma once

#include "src/replay/backend.h"

#define SEG_CODE_SIGNATURE "Written by segscope"

/* Everything before the table's first entry, and everything after its last. */
void seg_code_append_head(GString *code, const SegTargetConfig *config, bool sketch,
                          const SegLineNames *pins);
void seg_code_append_tail(GString *code, const SegTargetConfig *config, bool sketch);

/* What a step does, as the table and the player spell it: "CLK_LOW", "DIO_FREE". */
const char *seg_code_action(const SegPinStep *step);
