/* Which of a VCD file's signals become channels, and under what names. */
#pragma once

#include "src/capture/reader.h"
#include "src/capture/vcd/header.h"

/*
 * Adds the channels to `reader` and marks them in the header's signals. `bits[n]` becomes the bit
 * of its signal that channel n shows, counted from a value's last digit.
 */
bool seg_vcd_choose_channels(SegVcdHeader *header, const SegSourceOptions *options,
                             SegReader *reader, uint32_t bits[SEG_CHANNEL_MAX], GError **error);
