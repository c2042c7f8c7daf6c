#include "src/live/condition.h"

#include <string.h>

#include "decoders/units.h"
#include "src/board/match.h"

#define KINDS "a rule (see `segscope rules`), error, warning, note, text=READING or text~PART"

struct SegCondition {
    bool rules[SEG_RULE_COUNT];
    bool severities[SEG_SEVERITY_ERROR + 1];
    GPtrArray *readings;
    GPtrArray *parts;
};

/* These come from looking at a whole capture, so they have no moment to save. */
static bool
is_hindsight(SegRule rule)
{
    static const SegRule rules[] = {
        SEG_RULE_UNRESOLVED,
        SEG_RULE_NO_RATE,
        SEG_RULE_RISE,
        SEG_RULE_FALL,
        SEG_RULE_PINS_SWAPPED,
        SEG_RULE_CLOCK_PHASE,
        SEG_RULE_STROBE_PER_BYTE,
        SEG_RULE_ADDRESS_CLASH,
        SEG_RULE_FROZEN,
        SEG_RULE_RESTARTS,
        SEG_RULE_FLICKER,
        SEG_RULE_NOT_SEGMENTS,
        SEG_RULE_DATA_INVERTED,
        SEG_RULE_BLANK,
        SEG_RULE_INVERTED,
        SEG_RULE_LEVEL,
        SEG_RULE_UNDERSAMPLED,
    };
    bool listed = false;

    for (size_t n = 0; n < G_N_ELEMENTS(rules); n++)
        listed |= rules[n] == rule;
    return listed || rule >= SEG_RULE_BIT_ORDER;
}

static bool
add_rule(SegCondition *condition, const char *id, GError **error)
{
    SegRule rule = SEG_RULE_COUNT;

    if (!seg_rule_find(id, &rule, error))
        return false;
    if (is_hindsight(rule)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s is judged on a whole capture, so it cannot be a trigger; leave out "
                    "--trigger to record everything",
                    id);
        return false;
    }
    condition->rules[rule] = true;
    return true;
}

static bool
add_word(SegCondition *condition, const char *word, GError **error)
{
    const size_t prefix = strlen("text=");
    SegSeverity severity = SEG_SEVERITY_NOTE;

    if (g_str_has_prefix(word, "text=")) {
        g_ptr_array_add(condition->readings, g_strdup(word + prefix));
    } else if (g_str_has_prefix(word, "text~") && word[prefix] != '\0') {
        g_ptr_array_add(condition->parts, g_strdup(word + prefix));
    } else if (seg_severity_find(word, &severity, NULL)) {
        for (uint32_t graver = severity; graver <= SEG_SEVERITY_ERROR; graver++)
            condition->severities[graver] = true;
    } else if (g_ascii_islower(word[0]) && strchr(word, '.')) {
        return add_rule(condition, word, error);
    } else {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "\"%s\" is no trigger; give " KINDS, word);
        return false;
    }
    return true;
}

SegCondition *
seg_condition_parse(const char *const *words, GError **error)
{
    g_autoptr(SegCondition) condition = g_new0(SegCondition, 1);

    condition->readings = g_ptr_array_new_with_free_func(g_free);
    condition->parts = g_ptr_array_new_with_free_func(g_free);
    for (; *words; words++)
        if (!add_word(condition, *words, error))
            return NULL;
    return g_steal_pointer(&condition);
}

void
seg_condition_free(SegCondition *condition)
{
    if (!condition)
        return;
    g_ptr_array_unref(condition->readings);
    g_ptr_array_unref(condition->parts);
    g_free(condition);
}

bool
seg_condition_matches_event(const SegCondition *condition, const SegEvent *event)
{
    return condition->rules[event->rule] || condition->severities[event->severity];
}

bool
seg_condition_needs_text(const SegCondition *condition)
{
    return condition->readings->len + condition->parts->len > 0;
}

bool
seg_condition_matches_text(const SegCondition *condition, const SegBoard *board,
                           const char *reading)
{
    bool matches = false;

    for (guint n = 0; n < condition->parts->len; n++)
        matches |= seg_reading_contains(board, reading, condition->parts->pdata[n]);
    for (guint n = 0; n < condition->readings->len; n++)
        matches |= seg_reading_is(board, reading, condition->readings->pdata[n]);
    return matches;
}
