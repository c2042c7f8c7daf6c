/* Causes in what is said: a driver that breaks the protocol. */
#include "src/analysis/why/inquiry.h"

const SegChip *
seg_inquiry_relative(const SegInquiry *inquiry)
{
    return inquiry->evidence->config.relative;
}

static void
mention_relative(const SegInquiry *inquiry, SegCause *cause)
{
    const SegChip *relative = seg_inquiry_relative(inquiry);

    if (relative != NULL)
        seg_cause_append(&cause->message,
                         " A %s would take these frames as they are, so the driver may be written "
                         "for that relative.",
                         relative->name);
}

/* A stray command does no harm where the display gets all it needs from the others. */
static bool
is_harmless(const SegInquiry *inquiry, const SegFinding *finding)
{
    const SegChip *chip = inquiry->chip;
    const bool per_digit_control =
        (finding->value & 0xF9) == 0x48 && seg_chip_may_be_neighbour(chip, 0);

    return finding->rule == SEG_RULE_UNKNOWN_COMMAND &&
           inquiry->totals.own_frames > finding->count &&
           (per_digit_control || seg_chip_may_be_neighbour(chip, (uint8_t)finding->value));
}

void
seg_inquire_protocol(SegInquiry *inquiry)
{
    static const struct {
        SegRule rule;
        bool may_be_relative;
        const char *lead;
    } faults[] = {
        {SEG_RULE_EXTRA_BYTES, true, "Data follows the wrong command, so it never reaches RAM"},
        {SEG_RULE_WRITE_IN_READ_MODE, false,
         "Data follows the wrong command: after a key read, the driver does not go back to "
         "writing"},
        {SEG_RULE_PAST_RAM, true, "The driver writes past the end of RAM"},
        {SEG_RULE_FRAME_LENGTH, false,
         "Frames have the wrong length, so the wrong bits are latched"},
        {SEG_RULE_MISSING_ACK_CLOCK, false, "The driver leaves out the ninth clock"},
        {SEG_RULE_PARTIAL_BYTE, false, "Frames end in the middle of a byte"},
        {SEG_RULE_UNKNOWN_COMMAND, true, "The driver sends a command that this chip does not have"},
        {SEG_RULE_RESERVED_BITS, true, "The driver sets bits that mean nothing to this chip"},
        {SEG_RULE_MAP_ALTERNATES, false,
         "The chip's RAM map flips between straight and transposed"},
        {SEG_RULE_READ_MISMATCH, false, "The chip does not hold what it was sent"},
    };
    bool named = false;

    for (size_t i = 0; i < G_N_ELEMENTS(faults) && !named; i++) {
        const SegFinding *finding = seg_inquiry_open(inquiry, faults[i].rule);
        if (finding == NULL || is_harmless(inquiry, finding))
            continue;

        SegCause *cause = seg_inquiry_cite(inquiry, finding, SEG_SURE_LIKELY, faults[i].lead);
        if (faults[i].may_be_relative)
            mention_relative(inquiry, cause);
        named = true;
    }
    if (!named && inquiry->evidence->overruns > 0 && !inquiry->explained[SEG_RULE_PAST_RAM])
        seg_inquiry_blame(inquiry, SEG_RULE_PAST_RAM, SEG_SURE_LIKELY,
                          inquiry->evidence->overrun_time,
                          "The driver writes past the end of RAM. At %s a burst is longer than the "
                          "%u cells, so it wraps round and overwrites its own first digits.",
                          seg_inquiry_when(inquiry, inquiry->evidence->overrun_time).text,
                          inquiry->chip->ram_cells);
}
