/* What a trigger waits for: rules, severities and readings. Any one of them sets it off. */
#pragma once

#include "decoders/rules.h"
#include "src/board/board.h"

typedef struct SegCondition SegCondition;

/* Each word is a rule's id, a severity, "text=READING" or "text~PART". Ends with NULL. */
SegCondition *seg_condition_parse(const char *const *words, GError **error);
void seg_condition_free(SegCondition *condition);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegCondition, seg_condition_free)

bool seg_condition_matches_event(const SegCondition *condition, const SegEvent *event);
bool seg_condition_needs_text(const SegCondition *condition);
bool seg_condition_matches_text(const SegCondition *condition, const SegBoard *board,
                                const char *reading);
