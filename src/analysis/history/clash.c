#include "src/analysis/history/clash.h"

#include <string.h>

#include "decoders/chips/family.h"
#include "src/board/font.h"

#define APART_BYTES 6 /* frames of one refresh follow each other more closely */
#define PROOFS 2
#define UNDONE_PROOFS 3
#define NAMED_MAX 3

void
seg_clash_init(SegClash *clash, const SegChip *chip)
{
    memset(clash, 0, sizeof *clash);
    clash->chip = chip;
    clash->exposed = chip->address == 0 && chip->bus.kind->has_conditions;
}

static uint8_t
on_the_wire(const SegChip *chip, uint8_t byte)
{
    return chip->bus.lsb_first ? seg_reverse_bits(byte) : byte;
}

static bool
wire_bit(const SegChip *chip, const SegFrame *frame, uint32_t index)
{
    if (index / 8 < frame->count)
        return (on_the_wire(chip, frame->bytes[index / 8].value) >> (7 - index % 8)) & 1;
    return (frame->spare_value >> (frame->spare_bits - 1 - index % 8)) & 1;
}

/* To a chip with eight clocks a byte: nine to each, and every ninth but a read's last is low. */
static bool
has_ninth_clocks(const SegChip *chip, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;
    const bool fits = frame->spare_bits == 0 && !(report->effect.did & SEG_DID_DROP);
    const uint32_t bits = seg_frame_bit_count(frame);

    if (bits < 18 || bits % 9 != 0 || fits)
        return false;
    for (uint32_t ninth = 8; ninth + 1 < bits; ninth += 9) {
        if (wire_bit(chip, frame, ninth))
            return false;
    }
    return true;
}

static bool
is_acknowledged(const SegFrame *frame, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (frame->bytes[i].ack != SEG_ACK_LOW)
            return false;
    }
    return true;
}

/* A read address, and a controller that acknowledges every byte but the last. */
static bool
is_i2c_read(const SegClash *clash, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;
    const bool of_keys = (report->effect.did & SEG_DID_KEYS) != 0;

    if (frame->count < 2 || !(on_the_wire(clash->chip, frame->bytes[0].value) & 1) ||
        frame->bytes[frame->count - 1].ack != SEG_ACK_HIGH ||
        !is_acknowledged(frame, frame->count - 1))
        return false;
    if (of_keys)
        return frame->count > 1U + clash->chip->key_bytes;
    /* Sent LSB first, half of the chip's own commands end in a 1. */
    return !clash->chip->bus.lsb_first || clash->after_restart ||
           (report->effect.did & SEG_DID_DROP) != 0;
}

static bool
is_proof(const SegClash *clash, const SegFrameReport *report)
{
    if (report->frame->glitches > 0)
        return false;
    switch (clash->chip->bus.ninth) {
    case SEG_NINTH_NONE:
        return has_ninth_clocks(clash->chip, report);
    case SEG_NINTH_HIGH:
        return report->frame->count > 1 && report->frame->spare_bits == 0 &&
               is_acknowledged(report->frame, report->frame->count - 1);
    default:
        return is_i2c_read(clash, report);
    }
}

/* Where a STOP is missing, the byte after the command's data is the next command. */
static bool
is_overlong(const SegClash *clash, const SegFrameReport *report)
{
    const SegChip *chip = clash->chip;
    const SegFrame *frame = report->frame;

    return (report->effect.did & SEG_DID_DROP) && chip->bus.ninth == SEG_NINTH_ACK &&
           frame->count > (chip->bus.lsb_first ? 1U : 2U) && is_acknowledged(frame, frame->count) &&
           (chip->bus.lsb_first ? (frame->bytes[1].value & 0xF0) != 0xC0
                                : seg_chip_may_be_neighbour(chip, frame->bytes[2].value));
}

/* Unlike an update's, these include the settings that only steer later writes. */
static uint32_t
altered_settings(const SegFrameReport *report)
{
    uint32_t altered = 0;

    for (uint32_t left = report->effect.settings & ~SEG_BIT(SEG_SET_POINTER); left != 0;
         left &= left - 1) {
        const int setting = __builtin_ctz(left);
        altered |= (uint32_t)(report->before->setting[setting] != report->after->setting[setting])
                   << setting;
    }
    return altered;
}

static bool
is_character(uint8_t pattern)
{
    return seg_font_read(seg_font_for(SEG_MASK_SEVEN), pattern & SEG_MASK_SEVEN) != 0;
}

/*
 * A device that is sent single bytes gets frames just like a digit's. But they come alone, turn a
 * character into none, and the refresh puts a character back.
 */
static void
follow_strays(SegClash *clash, SegAddressUse *use, const SegFrameReport *report,
              const SegUpdate *update, bool apart)
{
    const int32_t cell = seg_cells_first(&update->written);

    if (clash->lone != 0 && !apart)
        clash->uses[clash->lone].stray.any = false;
    clash->lone = 0;
    if (cell < 0 || report->frame->count != 2 || clash->chip->bus.lsb_first)
        return;

    const uint8_t was = report->before->ram.cell[cell];
    const uint8_t is = report->after->ram.cell[cell];
    if (use->stray.any && is_character(is) && (!apart || cell == 0)) {
        use->stray.any = false;
        if (use->undone++ == 0)
            use->undone_harm = (SegHarm){true, use->stray.time, use->stray.command, cell};
    } else if (apart && report->before->ram.known[cell] && is_character(was) && !is_character(is)) {
        use->stray = (SegHarm){true, report->frame->start, report->frame->bytes[0].value, cell};
        clash->lone = (uint8_t)(use - clash->uses);
    }
}

void
seg_clash_frame(SegClash *clash, const SegFrameReport *report, const SegUpdate *update)
{
    const SegFrame *frame = report->frame;

    if (!clash->exposed || frame->count == 0 || frame->headless)
        return;

    SegAddressUse *use = &clash->uses[on_the_wire(clash->chip, frame->bytes[0].value) >> 1];
    const bool proof = is_proof(clash, report);
    const bool overlong = !proof && is_overlong(clash, report);
    const bool apart =
        frame->ending == SEG_END_RESTART ||
        (double)frame->start - (double)clash->last_end > APART_BYTES * update->byte_time;

    use->frames++;
    use->proofs += proof;
    use->overlongs += overlong;
    clash->plain_writes += !proof && !overlong && (report->effect.did & SEG_DID_WRITE);
    const uint32_t settings = update->settings | (proof ? altered_settings(report) : 0);
    if ((update->changes || settings != 0) && (proof || overlong || apart)) {
        use->suspect = (SegHarm){true, frame->start, frame->bytes[0].value,
                                 seg_cells_first(&update->altered), settings};
        if (overlong && !use->overlong_harm.any)
            use->overlong_harm = use->suspect;
    }
    if (proof && !use->harm.any)
        use->harm = use->suspect;
    follow_strays(clash, use, report, update, apart);
    clash->last_end = update->end;
    clash->after_restart = frame->ending == SEG_END_RESTART;
}

static const SegHarm *
proved_harm(const SegClash *clash, const SegAddressUse *use)
{
    const uint64_t needed = clash->chip->bus.lsb_first ? PROOFS : 1;

    if (use->harm.any && use->proofs >= needed)
        return &use->harm;
    if (use->overlong_harm.any && use->overlongs >= PROOFS &&
        (clash->chip->bus.lsb_first ? use->overlongs == use->frames
                                    : 2 * use->overlongs <= use->frames))
        return &use->overlong_harm;
    return use->undone >= UNDONE_PROOFS ? &use->undone_harm : NULL;
}

static void
describe(GString *text, const SegChip *chip, uint32_t address, const SegHarm *harm)
{
    g_string_append_printf(text, "%sI²C address 0x%02X reaches the %s as command %02X, which ",
                           text->len > 0 ? "; " : "", address, chip->name, harm->command);
    if (harm->cell >= 0 && chip->digits == SEG_DIGITS_BYTES)
        g_string_append_printf(text, "overwrites digit %d of %u (RAM cell %02X)", harm->cell + 1,
                               chip->ram_cells, harm->cell);
    else if (harm->cell >= 0)
        g_string_append_printf(text, "overwrites RAM cell %02X", harm->cell);
    else if (harm->settings & SEG_BIT(SEG_SET_DISPLAY))
        g_string_append(text, "switches the display on or off");
    else
        g_string_append_printf(text, "changes its %s setting",
                               seg_setting_label((SegSetting)__builtin_ctz(harm->settings)).text);
}

/* Traffic that changes nothing still looks like the display's own driver going wrong. */
static void
excuse_harmless(const SegClash *clash, SegDecoder *decoder)
{
    static const SegRule symptoms[] = {SEG_RULE_PARTIAL_BYTE, SEG_RULE_UNKNOWN_COMMAND,
                                       SEG_RULE_EXTRA_BYTES, SEG_RULE_RESERVED_BITS};
    uint64_t frames = 0;
    uint32_t example = 0;

    for (uint32_t address = 0; address < SEG_I2C_ADDRESSES; address++) {
        if (clash->uses[address].proofs >= PROOFS) {
            frames += clash->uses[address].frames;
            example = address;
        }
    }
    if (frames == 0 || clash->plain_writes == 0)
        return;

    g_autoptr(GArray) findings = seg_decoder_findings(decoder);
    g_autofree char *remark = g_strdup_printf(
        "that is traffic for I²C address 0x%02X, which the chip hears too; here it changes nothing",
        example);
    for (size_t i = 0; i < G_N_ELEMENTS(symptoms); i++) {
        const SegFinding *finding = seg_findings_find(findings, symptoms[i]);
        if (finding != NULL && finding->count <= frames)
            seg_decoder_excuse(decoder, symptoms[i], remark);
    }
}

void
seg_clash_judge(const SegClash *clash, SegDecoder *decoder)
{
    g_autoptr(GString) text = g_string_new(NULL);
    SegEvent event = {SEG_RULE_ADDRESS_CLASH, SEG_SEVERITY_WARNING, INT64_MAX};
    uint32_t named = 0;

    /* With no frame of the display's own, this is a driver for another chip. */
    for (uint32_t address = 0; clash->plain_writes > 0 && address < SEG_I2C_ADDRESSES; address++) {
        const SegHarm *harm = proved_harm(clash, &clash->uses[address]);
        if (harm == NULL)
            continue;
        if (named++ < NAMED_MAX)
            describe(text, clash->chip, address, harm);
        if (harm->time < event.start) {
            event.start = event.end = harm->time;
            event.value = (int32_t)address;
        }
    }
    if (named > NAMED_MAX)
        g_string_append_printf(text, "; and %u more", named - NAMED_MAX);
    if (named > 0)
        seg_decoder_raise(decoder, &event, text->str);
    else
        excuse_harmless(clash, decoder);
}
