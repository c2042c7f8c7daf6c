/* The fixed parts of generated C and Arduino sources. */
#pragma once

#include "src/replay/backend.h"
#include "src/replay/phrases.h"

#define SEG_CODE_SIGNATURE "Written by segscope"
#define SEG_CODE_BAUD "9600" /* what the Arduino IDE's serial monitor starts with */

/* Everything before the table's first entry, and everything after its last. */
void seg_code_append_head(GString *code, const SegTargetConfig *config, bool sketch,
                          const SegLineNames *pins);
/* Only a sketch has `phrases`. */
void seg_code_append_tail(GString *code, const SegTargetConfig *config, SegPhrases *phrases);

/* Whether one of the pins is where an Uno has its serial port. */
bool seg_code_takes_serial_pins(const SegLineNames *pins);

/* What a step does, as the table and the player spell it: "CLK_LOW", "DIO_FREE". */
const char *seg_code_action(const SegPinStep *step);
