/* Every finding that segscope can raise, declared once. */
#pragma once

#include "decoders/edges.h"

typedef enum { SEG_SEVERITY_NOTE, SEG_SEVERITY_WARNING, SEG_SEVERITY_ERROR } SegSeverity;

typedef enum {
    SEG_RULE_CLK_HIGH,
    SEG_RULE_CLK_LOW,
    SEG_RULE_CLK_PERIOD,
    SEG_RULE_SETUP,
    SEG_RULE_HOLD,
    SEG_RULE_START_SETUP,
    SEG_RULE_START_HOLD,
    SEG_RULE_STOP_SETUP,
    SEG_RULE_STOP_HOLD,
    SEG_RULE_BUS_FREE,
    SEG_RULE_STB_HIGH,
    SEG_RULE_STB_TO_CLK,
    SEG_RULE_CLK_TO_STB,
    SEG_RULE_READ_WAIT,
    SEG_RULE_RISE,
    SEG_RULE_FALL,
    SEG_RULE_UNRESOLVED,
    SEG_RULE_NO_RATE,
    SEG_RULE_SAME_SAMPLE,
    SEG_RULE_QUICK_CONDITION,

    SEG_RULE_NO_ACK,
    SEG_RULE_ACK_FIGHT,
    SEG_RULE_UNEXPECTED_ACK,
    SEG_RULE_MISSING_ACK_CLOCK,
    SEG_RULE_PARTIAL_BYTE,
    SEG_RULE_EXTRA_CLOCK,
    SEG_RULE_DATA_WHILE_HIGH,
    SEG_RULE_UNKNOWN_COMMAND,
    SEG_RULE_UNDOCUMENTED,
    SEG_RULE_RESERVED_BITS,
    SEG_RULE_IGNORED_BITS,
    SEG_RULE_EXTRA_BYTES,
    SEG_RULE_PAST_RAM,
    SEG_RULE_WRITE_IN_READ_MODE,
    SEG_RULE_OVER_READ,
    SEG_RULE_READ_MISMATCH,
    SEG_RULE_FRAME_LENGTH,
    SEG_RULE_RUNT,
    SEG_RULE_PROBE,
    SEG_RULE_NO_STOP,
    SEG_RULE_OTHER_DEVICE,
    SEG_RULE_CLOCK_PHASE,
    SEG_RULE_STROBE_PER_BYTE,
    SEG_RULE_ADDRESS_CLASH,
    SEG_RULE_KEY_BITS,

    SEG_RULE_NEVER_ON,
    SEG_RULE_DISPLAY_OFF,
    SEG_RULE_ON_BEFORE_RAM,
    SEG_RULE_TEST_MODE,
    SEG_RULE_MAP_ALTERNATES,
    SEG_RULE_KEYS_STOPPED,
    SEG_RULE_LOW_CONTRAST_MARGIN,
    SEG_RULE_ASSUMED,
    SEG_RULE_DURING_RESET,
    SEG_RULE_POWER_LOST,
    SEG_RULE_UNPOWERED,
    SEG_RULE_FROZEN,
    SEG_RULE_RESTARTS,

    SEG_RULE_FLICKER,
    SEG_RULE_NOT_SEGMENTS,
    SEG_RULE_DATA_INVERTED,
    SEG_RULE_BLANK,
    SEG_RULE_UNEVEN_SCAN,

    SEG_RULE_SLOW_RISE,
    SEG_RULE_GLITCH,
    SEG_RULE_PINS_SWAPPED,
    SEG_RULE_STUCK_LINE,
    SEG_RULE_INVERTED,
    SEG_RULE_LEVEL,

    SEG_RULE_DAMAGED,
    SEG_RULE_LOST_EDGES,
    SEG_RULE_CUT_FRAME,
    SEG_RULE_NO_TRAFFIC,
    SEG_RULE_UNDERSAMPLED,

    /* Raised by the diagnosis and by --expect-text, not by the decoder. */
    SEG_RULE_BIT_ORDER,
    SEG_RULE_WRONG_CHIP,
    SEG_RULE_HIDDEN_SEGMENTS,
    SEG_RULE_BOARD_LAYOUT,
    SEG_RULE_WRONG_TEXT,
    SEG_RULE_COUNT,
} SegRule;

typedef struct {
    const char *id; /* "timing.clk-high" */
    SegSeverity severity;
    const char *meaning;
    const char *advice;
    const char *example;
    /* For the search. */
    double misfit; /* from 0, "this bus has a fault", to 1, "this frame is another chip's" */
    double price;  /* in bits, for an explanation that needs this defect */
} SegRuleInfo;

/* Whether the rule stands for a broken timing limit. */
static inline bool
seg_rule_is_limit(SegRule rule)
{
    return rule <= SEG_RULE_FALL;
}

const SegRuleInfo *seg_rule_info(SegRule rule);
bool seg_rule_find(const char *id, SegRule *rule, GError **error);
const char *seg_severity_name(SegSeverity severity); /* "error", "warning", "note" */
bool seg_severity_find(const char *name, SegSeverity *severity, GError **error);

/* One occurrence of a rule. It holds no prose: seg_event_message() makes that when needed. */
typedef struct {
    SegRule rule;
    SegSeverity severity;
    SegTicks start; /* the offending pulse, byte or frame */
    SegTicks end;
    int32_t value;      /* the byte, cell, count or SegLimitKind that the message names */
    double measured_ns; /* for timing */
    uint8_t conviction; /* of the search, from 1 (possible) to 3 (certain); else 0 */
} SegEvent;
