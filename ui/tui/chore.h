/* Work that takes longer than a key may, on a thread of its own. */
#pragma once

#include <stdbool.h>

typedef struct SegChore SegChore;

SegChore *seg_chore_start(void (*run)(void *data), void *data);
bool seg_chore_is_done(const SegChore *chore);
/* Waits for it, frees it, clears `*chore`, and hands its data back. */
void *seg_chore_finish(SegChore **chore);
