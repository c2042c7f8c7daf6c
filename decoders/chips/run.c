/* The part of applying a frame that all families share. */
#include "decoders/chips/family.h"

bool
seg_chip_answers_to(const SegChip *chip, uint8_t address, uint8_t first_byte)
{
    const uint8_t sent = first_byte >> 1;

    if (address != 0)
        return sent == address;
    return sent >= chip->address && sent < chip->address + chip->address_count;
}

void
seg_run_flag(SegRun *run, SegRule rule, uint32_t index, int32_t value)
{
    const SegFrame *frame = run->frame;
    const bool on_byte = index < frame->count;
    const SegEvent event = {
        .rule = rule,
        .severity = seg_rule_info(rule)->severity,
        .start = on_byte ? frame->bytes[index].start : frame->start,
        .end = on_byte ? frame->bytes[index].end : frame->end,
        .value = value,
    };

    if (run->flag != NULL)
        run->flag(run->user, &event);
}

void
seg_run_note_unused_bits(SegRun *run, uint8_t used)
{
    if ((seg_run_byte(run, 0) & 0x3F & ~used) != 0)
        seg_run_flag(run, SEG_RULE_IGNORED_BITS, 0, seg_run_byte(run, 0));
}

void
seg_run_drop(SegRun *run, SegRule rule, uint32_t index)
{
    const uint32_t count = run->frame->count;

    if (index >= count)
        return;
    run->effect.did |= SEG_DID_DROP;
    if (rule == SEG_RULE_UNKNOWN_COMMAND) {
        seg_run_flag(run, rule, index, seg_run_byte(run, index));
        SEG_SAY_BITS(run, true, index * 8, (count - index) * 8, "unknown command %02X, ignored",
                     seg_run_byte(run, index));
        return;
    }
    seg_run_flag(run, rule, index, (int32_t)(count - index));
    SEG_SAY_BITS(run, true, index * 8, (count - index) * 8, "%u %s %s, ignored", count - index,
                 count - index == 1 ? "byte" : "bytes",
                 rule == SEG_RULE_PAST_RAM ? "past the end of RAM" : "too many");
}

void
seg_run_forget(SegRun *run, uint32_t cell, uint32_t mask)
{
    seg_run_write(run, cell, 0, mask);
    run->state->ram.known[cell] &= (uint8_t)~mask;
}

void
seg_run_read_back(SegRun *run, uint32_t index, uint32_t cell, uint32_t value, uint32_t mask)
{
    SegRam *ram = &run->state->ram;
    const uint32_t fresh = mask & ~(uint32_t)ram->known[cell];

    run->effect.did |= SEG_DID_READ;
    /* With nobody answering, the line just idles high. */
    if (run->chip->bus.ninth != SEG_NINTH_NONE && run->frame->bytes[0].ack != SEG_ACK_LOW)
        return;
    if (((ram->cell[cell] ^ value) & mask & ram->known[cell]) != 0)
        seg_run_flag(run, SEG_RULE_READ_MISMATCH, index, (int32_t)cell);
    ram->cell[cell] |= (uint8_t)(value & fresh);
    ram->known[cell] |= (uint8_t)fresh;
}

void
seg_run_set(SegRun *run, SegSetting setting, int value)
{
    run->state->setting[setting] = (int16_t)value;
    run->effect.settings |= SEG_BIT(setting);
    if (setting != SEG_SET_POINTER) {
        run->effect.did |= SEG_DID_SET;
        run->state->assumed &= ~SEG_BIT(setting);
    }
}

void
seg_run_switch(SegRun *run, bool on, SegDark cause)
{
    if (!on && run->state->setting[SEG_SET_DISPLAY] != 0)
        run->state->off_cause = cause;
    seg_run_set(run, SEG_SET_DISPLAY, on);
}

int
seg_run_need(SegRun *run, SegSetting setting)
{
    SegState *state = run->state;

    if (state->setting[setting] != SEG_UNKNOWN)
        return state->setting[setting];
    if ((state->assumed & SEG_BIT(setting)) == 0)
        seg_run_flag(run, SEG_RULE_ASSUMED, SEG_WHOLE_FRAME, (int32_t)setting);
    state->assumed |= SEG_BIT(setting);

    SegState fresh;
    seg_state_init_power_on(run->chip, &fresh);
    return MAX(fresh.setting[setting], 0);
}

static void
say_keys(SegRun *run, uint32_t first, uint32_t count)
{
    g_autoptr(GString) names = g_string_new(NULL);

    for (uint32_t key = 0; key < 64; key++) {
        if ((run->state->keys >> key) & 1)
            g_string_append_printf(names, "%s%s", names->len > 0 ? ", " : "",
                                   seg_chip_key_name(run->chip, key).text);
    }
    if (!run->state->keys_known)
        seg_run_say(run, true, first * 8, count * 8, "no answer: the line stays high");
    else if (names->len == 0)
        seg_run_say(run, true, first * 8, count * 8, "no key down");
    else
        seg_run_say(run, true, first * 8, count * 8, "down: %s", names->str);
}

void
seg_run_keys(SegRun *run, uint32_t first)
{
    const SegChip *chip = run->chip;
    const uint32_t sent = run->frame->count - first;
    const uint32_t count = MIN(sent, MIN(chip->key_bytes, 8U));
    uint8_t bytes[8];
    bool idle_line = chip->key_bytes > 1;

    run->effect.did |= SEG_DID_KEYS;
    if (count == 0)
        return;
    for (uint32_t i = 0; i < count; i++) {
        bytes[i] = seg_run_byte(run, first + i);
        idle_line = idle_line && bytes[i] == 0xFF;
    }
    /* A short read says nothing about the later keys. */
    const uint64_t unread = count < MIN(chip->key_bytes, 8U) ? ~UINT64_C(0) << (count * 8) : 0;
    run->state->keys_known = !idle_line;
    run->state->keys =
        idle_line ? 0 : (run->state->keys & unread) | seg_chip_keys(chip, bytes, count);
    if (run->fields != NULL)
        say_keys(run, first, count);
    if (sent > chip->key_bytes) {
        seg_run_flag(run, SEG_RULE_OVER_READ, first + count, (int32_t)sent);
        SEG_SAY_BITS(run, true, (first + count) * 8, (sent - count) * 8,
                     "%u more than the chip has", sent - count);
    }
}

uint32_t
seg_run_chained_commands(SegRun *run, void (*apply)(SegRun *, uint32_t index, uint8_t))
{
    for (uint32_t index = 1; index < run->frame->count; index++) {
        apply(run, index, seg_run_byte(run, index) & 0x7F);
        if ((seg_run_byte(run, index) & 0x80) == 0)
            return index + 1;
    }
    return 0;
}

static void
apply_addressed(SegRun *run)
{
    const uint8_t first = seg_run_byte(run, 0);
    const bool reads = first & 1;

    if (!seg_chip_answers_to(run->chip, run->address, first)) {
        run->effect.did |= SEG_DID_FOREIGN;
        SEG_SAY(run, 0, "%s another device, address %02X", reads ? "read from" : "write to",
                first >> 1);
    } else if (run->frame->count == 1) {
        run->effect.did |= SEG_DID_PROBE;
        SEG_SAY(run, 0, "address %02X with no data", first >> 1);
    } else if (reads && !run->chip->family->reads_back) {
        run->acks_due = 0;
        seg_run_drop(run, SEG_RULE_UNKNOWN_COMMAND, 0);
    } else {
        SEG_DETAIL(run, 0, "address %02X, %s", first >> 1, reads ? "read" : "write");
        run->chip->family->apply(run);
    }
}

void
seg_run_frame(SegRun *run)
{
    const SegFrame *frame = run->frame;
    const SegChip *chip = run->chip;

    run->acks_due = 0;
    if (frame->count == 0 && !(chip->family->takes_fragments && frame->spare_bits > 0)) {
        if (frame->spare_bits == 0)
            SEG_SUMMARY(run, "empty frame");
        else
            SEG_SUMMARY(run, "no whole byte: %u bits", frame->spare_bits);
        return;
    }
    if (run->state->unpowered) {
        SEG_SUMMARY(run, "sent while the chip has no supply");
        return;
    }
    if (frame->headless && !chip->family->takes_fragments && chip->ram_cells > 0) {
        SEG_SUMMARY(run, "the start of this frame is missing, so it is not applied");
        return;
    }
    run->acks_due = frame->count;
    if (chip->address != 0)
        apply_addressed(run);
    else
        chip->family->apply(run);
    if (frame->spare_bits > 0 && !chip->bus.counts_bits)
        SEG_SAY_BITS(run, true, frame->count * 8, frame->spare_bits, "unfinished byte of %u bits",
                     frame->spare_bits);
}
