/* What the user of a run sees of it, and asks of it. The run takes that up at its next slice. */
#include "src/firmware/presses.h"
#include "src/firmware/run.h"

const char *
seg_firmware_summary(const SegFirmware *firmware)
{
    return firmware->summary;
}

char *
seg_firmware_take_serial(SegFirmware *firmware)
{
    return seg_serial_take(&firmware->serial);
}

uint64_t
seg_firmware_keys(const SegFirmware *firmware)
{
    return firmware->hookup.chip != NULL ? seg_keys_of_chip(firmware->hookup.chip) : 0;
}

uint64_t
seg_firmware_keys_down(SegFirmware *firmware)
{
    return atomic_load(&firmware->controls.down) | atomic_load(&firmware->controls.held) |
           atomic_load(&firmware->controls.tapped);
}

static uint64_t
key_mask(const SegFirmware *firmware, uint32_t key)
{
    return key < 64 ? seg_firmware_keys(firmware) & UINT64_C(1) << key : 0;
}

void
seg_firmware_hold(SegFirmware *firmware, uint32_t key, bool down)
{
    if (down)
        atomic_fetch_or(&firmware->controls.held, key_mask(firmware, key));
    else
        atomic_fetch_and(&firmware->controls.held, ~key_mask(firmware, key));
}

void
seg_firmware_tap(SegFirmware *firmware, uint32_t key)
{
    atomic_fetch_or(&firmware->controls.tapped, key_mask(firmware, key));
}

void
seg_firmware_pause(SegFirmware *firmware, bool paused)
{
    atomic_store(&firmware->controls.paused, paused);
}

void
seg_firmware_reset(SegFirmware *firmware)
{
    atomic_store(&firmware->controls.resets, true);
}
