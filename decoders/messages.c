/* Limits and events in words. */
#include "decoders/decoder.h"

static const struct {
    const char *name;
    SegRule rule;
} limits[SEG_LIMIT_COUNT] = {
    [SEG_LIMIT_CLK_HIGH] = {"clock high", SEG_RULE_CLK_HIGH},
    [SEG_LIMIT_CLK_LOW] = {"clock low", SEG_RULE_CLK_LOW},
    [SEG_LIMIT_CLK_PERIOD] = {"clock period", SEG_RULE_CLK_PERIOD},
    [SEG_LIMIT_MEAN_PERIOD] = {"mean period", SEG_RULE_CLK_PERIOD},
    [SEG_LIMIT_READ_PERIOD] = {"read period", SEG_RULE_CLK_PERIOD},
    [SEG_LIMIT_SETUP] = {"data setup", SEG_RULE_SETUP},
    [SEG_LIMIT_HOLD] = {"data hold", SEG_RULE_HOLD},
    [SEG_LIMIT_HOLD_FROM_FALL] = {"data hold", SEG_RULE_HOLD},
    [SEG_LIMIT_START_SETUP] = {"START setup", SEG_RULE_START_SETUP},
    [SEG_LIMIT_START_HOLD] = {"START hold", SEG_RULE_START_HOLD},
    [SEG_LIMIT_STOP_SETUP] = {"STOP setup", SEG_RULE_STOP_SETUP},
    [SEG_LIMIT_STOP_HOLD] = {"STOP hold", SEG_RULE_STOP_HOLD},
    [SEG_LIMIT_BUS_FREE] = {"bus free", SEG_RULE_BUS_FREE},
    [SEG_LIMIT_STB_HIGH] = {"strobe high", SEG_RULE_STB_HIGH},
    [SEG_LIMIT_STB_TO_CLK] = {"strobe to clock", SEG_RULE_STB_TO_CLK},
    [SEG_LIMIT_CLK_TO_STB] = {"clock to strobe", SEG_RULE_CLK_TO_STB},
    [SEG_LIMIT_LOAD_TO_CLK] = {"LOAD to clock", SEG_RULE_STB_TO_CLK},
    [SEG_LIMIT_READ_WAIT] = {"read wait", SEG_RULE_READ_WAIT},
    [SEG_LIMIT_RISE] = {"rise time", SEG_RULE_RISE},
    [SEG_LIMIT_FALL] = {"fall time", SEG_RULE_FALL},
};

const char *
seg_limit_name(SegLimitKind kind)
{
    return limits[kind].name;
}

SegRule
seg_limit_rule(SegLimitKind kind)
{
    return limits[kind].rule;
}

const char *
seg_verdict_name(SegVerdict verdict)
{
    static const char *const names[] = {"not-seen", "not-checked", "pass", "unresolved",
                                        "violation"};

    return names[verdict];
}

/* For the rules whose message is fixed, or names `value` alone. */
static const char *const formats[SEG_RULE_COUNT] = {
    [SEG_RULE_SAME_SAMPLE] = "data moves in the same sample as the falling clock edge",
    [SEG_RULE_QUICK_CONDITION] = "START or STOP follows the rising clock edge within the hold time",
    [SEG_RULE_NO_ACK] = "byte %02X was not acknowledged",
    [SEG_RULE_ACK_FIGHT] = "after byte %02X the data line falls only once the ninth clock is high",
    [SEG_RULE_UNEXPECTED_ACK] = "the ninth bit after byte %02X is low, yet this chip has no ACK",
    [SEG_RULE_MISSING_ACK_CLOCK] = "byte %02X has no ninth clock",
    [SEG_RULE_PARTIAL_BYTE] = "the frame ends with %d bits left over, which the chip drops",
    [SEG_RULE_EXTRA_CLOCK] = "one rising clock edge follows the last byte",
    [SEG_RULE_DATA_WHILE_HIGH] = "data moves while the clock is high, which cuts a byte short",
    [SEG_RULE_UNKNOWN_COMMAND] = "command %02X is not in the datasheet",
    [SEG_RULE_UNDOCUMENTED] = "key read %02X is not documented for this chip",
    [SEG_RULE_RESERVED_BITS] = "byte %02X sets bits that must be 0 on this chip",
    [SEG_RULE_IGNORED_BITS] = "byte %02X sets bits that this chip ignores",
    [SEG_RULE_WRITE_IN_READ_MODE] = "data for RAM %02X is sent while the chip is in read mode",
    [SEG_RULE_READ_MISMATCH] = "RAM %02X reads back differently from what was written",
    [SEG_RULE_FRAME_LENGTH] = "a frame of %d bits is latched, which is not 16 for each chip",
    [SEG_RULE_RUNT] = "a frame has no whole byte",
    [SEG_RULE_PROBE] = "a frame holds only its first byte, %02X",
    [SEG_RULE_NO_STOP] = "a frame ends at the next START, with no STOP",
    [SEG_RULE_OTHER_DEVICE] = "traffic for another device, first byte %02X",
    [SEG_RULE_MAP_ALTERNATES] = "data command %02X switches the RAM map while data is on show",
    [SEG_RULE_KEYS_STOPPED] = "keys are read while key scan is stopped",
    [SEG_RULE_UNPOWERED] = "a frame is sent while the chip has no supply",
    [SEG_RULE_PINS_SWAPPED] = "the traffic makes sense only with clock and data exchanged",
    [SEG_RULE_DAMAGED] = "the file is damaged here",
    [SEG_RULE_LOST_EDGES] = "edges were lost here",
    [SEG_RULE_CUT_FRAME] = "the record begins or ends inside a frame",
    [SEG_RULE_NO_TRAFFIC] = "the capture holds no frame for this chip",
};

static char *
assumption(const SegChip *chip, SegSetting setting)
{
    SegState fresh;

    seg_state_init_power_on(chip, &fresh);
    return g_strdup_printf("the capture does not show the %s setting, so its power-on value is "
                           "assumed: %s",
                           seg_setting_label(setting).text,
                           seg_setting_text(chip, &fresh, setting).text);
}

static char *
stuck_line(int32_t value)
{
    static const char *const names[] = {"clock", "data line", "strobe"};

    return g_strdup_printf("the %s stays %s while the other lines move", names[value / 2],
                           value % 2 ? "high" : "low");
}

static const char *const omissions[] = {
    [SEG_OMITS_PERHAPS] =
        "RAM is written, but no display-on is in the capture; it may have come earlier",
    [SEG_OMITS_DISPLAY_ON] = "RAM is written, but the display is never switched on",
    [SEG_OMITS_OSCILLATOR] = "RAM is written, but the start-up never starts the oscillator",
};

static const char *const losses[] = {
    [SEG_LOSS_SUPPLY] = "the supply drops, and RAM and settings are lost",
    [SEG_LOSS_MISSED_REFRESH] =
        "the chip misses a refresh and is never set up again, so it may have lost power",
    [SEG_LOSS_SILENT] = "the chip stops answering for good, so it may have lost power",
};

char *
seg_event_message(const SegDecoderConfig *config, const SegEvent *event)
{
    const SegChip *chip = config->chip;
    const int32_t value = event->value;
    const char *bytes = value == 1 ? "byte" : "bytes";
    char *own = seg_chip_event_message(chip, event);

    if (own != NULL)
        return own;
    if (seg_rule_is_limit(event->rule))
        return g_strdup_printf("%s %s, %s %s", seg_limit_name((SegLimitKind)value),
                               seg_label_duration(event->measured_ns).text,
                               event->rule >= SEG_RULE_RISE ? "at most" : "needs",
                               seg_label_duration(chip->limits[value].ns).text);
    switch (event->rule) {
    case SEG_RULE_NO_RATE:
        return g_strdup(
            config->timebase.line_ticks != 0
                ? "a log of bytes has no times, so no timing was judged"
                : "with no sample rate, no timing was judged; for samples, give --samplerate");
    case SEG_RULE_EXTRA_BYTES:
        return g_strdup_printf("the chip drops %d %s after a command that takes no more", value,
                               bytes);
    case SEG_RULE_PAST_RAM:
        if (value == 0)
            return g_strdup_printf("an address beyond the %u cells of RAM becomes 00",
                                   chip->ram_cells);
        return g_strdup_printf("%d %s sent past the last of %u RAM cells", value, bytes,
                               chip->ram_cells);
    case SEG_RULE_OVER_READ:
        return g_strdup_printf("a key read clocks %d bytes; the chip has %u", value,
                               chip->key_bytes);
    case SEG_RULE_NEVER_ON:
        return g_strdup(omissions[value]);
    case SEG_RULE_POWER_LOST:
        return g_strdup(losses[value]);
    case SEG_RULE_UNEVEN_SCAN:
        return g_strdup_printf("one digit is held %.1f times as long as any other, so it is "
                               "brighter and the rest are dim or flicker",
                               value / 10.0);
    case SEG_RULE_DISPLAY_OFF:
        return g_strdup_printf("the display is dark at the end: %s", seg_dark_text((SegDark)value));
    case SEG_RULE_ON_BEFORE_RAM:
        return g_strdup_printf(
            "the display is switched on with %d of its RAM cells not written %s", value,
            event->severity == SEG_SEVERITY_NOTE ? "in this capture" : "since power-on");
    case SEG_RULE_TEST_MODE:
        if (value == 0)
            return g_strdup("every segment is left lit, whatever the RAM holds");
        return g_strdup_printf("command %02X selects the factory test mode", value);
    case SEG_RULE_ASSUMED:
        return assumption(chip, (SegSetting)value);
    case SEG_RULE_DURING_RESET:
        return g_strdup_printf("a frame comes %s after power-on; the chip may need %s",
                               seg_label_duration(event->measured_ns).text,
                               seg_label_duration(chip->reset_ns).text);
    case SEG_RULE_SLOW_RISE:
        if (value == 0)
            return g_strdup_printf("a rising edge is a ramp of %s",
                                   seg_label_duration(event->measured_ns).text);
        return g_strdup_printf("the clock is slow enough, yet high for only %d %% of its period",
                               value);
    case SEG_RULE_GLITCH:
        if (config->timebase.kind == SEG_TIMES_UNKNOWN)
            return g_strdup("a pulse of one sample falls inside a frame");
        return g_strdup_printf("a pulse of %s falls inside a frame",
                               seg_label_duration(event->measured_ns).text);
    case SEG_RULE_STUCK_LINE:
        return stuck_line(value);
    default:
        if (formats[event->rule] == NULL)
            return g_strdup(seg_rule_info(event->rule)->meaning);
        return g_strdup_printf(formats[event->rule], value);
    }
}
