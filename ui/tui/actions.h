/* Carries out what the user presses. */
#pragma once

#include "ui/tui/keys.h"
#include "ui/tui/state.h"

bool seg_key_applies(const SegTui *tui, SegKeyScope scope);
/* Does what the action table binds to the key, if anything. */
void seg_action_run(SegTui *tui, SegKey key);
