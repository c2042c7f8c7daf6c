#include "decoders/frame.h"

SegPins
seg_pins_none(void)
{
    SegPins pins;

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++)
        pins.channel[role] = SEG_NO_CHANNEL;
    return pins;
}

uint64_t
seg_pins_mask(const SegPins *pins)
{
    uint64_t mask = 0;

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++)
        mask |= seg_pin_mask(pins, (SegRole)role);
    return mask;
}

const char *
seg_role_name(SegRole role)
{
    static const char *const names[SEG_ROLE_COUNT] = {"clk", "dio", "stb", "dout", "rd", "vdd"};

    return names[role];
}

uint32_t
seg_frame_bit_count(const SegFrame *frame)
{
    return frame->count * 8 + frame->spare_bits;
}

bool
seg_frame_bit(const SegFrame *frame, uint32_t index)
{
    if (index / 8 < frame->count)
        return (frame->bytes[index / 8].value >> (7 - index % 8)) & 1;
    return (frame->spare_value >> (frame->spare_bits - 1 - index % 8)) & 1;
}

uint8_t
seg_reverse_bits(uint8_t byte)
{
    byte = (uint8_t)(byte >> 4 | byte << 4);
    byte = (uint8_t)((byte & 0xCC) >> 2 | (byte & 0x33) << 2);
    return (uint8_t)((byte & 0xAA) >> 1 | (byte & 0x55) << 1);
}
