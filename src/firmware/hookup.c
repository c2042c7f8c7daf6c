/* Wires a chip to the firmware, and makes the trial runs that show how. */
#include "src/firmware/presses.h"
#include "src/firmware/run.h"

static SegFirmware *
start_trial(const SegFirmware *firmware, const SegHookup *hookup)
{
    SegFirmware *trial = seg_firmware_new(&firmware->plan, true);

    trial->hookup = *hookup;
    /* What could fail has been done once already, to open `firmware`. */
    seg_firmware_power_on(trial, NULL);
    return trial;
}

SegReader *
seg_firmware_trial(const SegFirmware *firmware, const SegHookup *hookup, SegTrialLength length)
{
    SegFirmware *trial = start_trial(firmware, hookup);

    if (length != SEG_TRIAL_WHOLE)
        seg_firmware_keep_brief(trial);
    trial->ends_on_listening = length == SEG_TRIAL_TO_LISTENING;
    return &trial->reader;
}

bool
seg_firmware_is_trial(const SegFirmware *firmware)
{
    return firmware->trial;
}

bool
seg_firmware_runs_long(const SegFirmware *firmware)
{
    return firmware->plan.duration_ns > SEG_FIRMWARE_DEFAULT_NS;
}

bool
seg_firmware_listened(const SegFirmware *trial, SegHookup *stand_in)
{
    /* A TM1637 takes no byte for a read address, so it suits buses that are not quite I²C too. */
    *stand_in = (SegHookup){seg_chip_find(trial->listened.by_twi ? "i2c" : "tm1637", NULL),
                            trial->listened.pins};
    return stand_in->pins.channel[SEG_ROLE_CLK] != SEG_NO_CHANNEL;
}

bool
seg_firmware_check_keys(const SegFirmware *firmware, const SegBoard *board, GError **error)
{
    for (uint32_t i = 0; i < firmware->presses->len; i++) {
        uint32_t key = 0;
        if (!seg_key_find(board, g_array_index(firmware->presses, SegPress, i).name, &key, error))
            return false;
    }
    return true;
}

/* The wire that the firmware looks at during its first read, unless that is one of the others. */
static int8_t
find_data_output(const SegFirmware *firmware, const SegHookup *hookup)
{
    g_autoptr(SegFirmware) trial = start_trial(firmware, hookup);
    const SegHabits *habits = seg_machine_habits(trial->machine);

    while (habits->read_channel == SEG_NO_CHANNEL && seg_firmware_run_slice(trial))
        continue;
    if (habits->read_channel == SEG_NO_CHANNEL ||
        (seg_pins_mask(&hookup->pins) >> habits->read_channel) & 1)
        return SEG_NO_CHANNEL;
    return habits->read_channel;
}

bool
seg_firmware_wire(SegFirmware *firmware, SegHookup *hookup, const SegBoard *board, GError **error)
{
    int8_t *output = &hookup->pins.channel[SEG_ROLE_DOUT];

    if (!seg_presses_resolve(firmware->presses, board, error))
        return false;
    if (hookup->chip->bus.has_dout && *output == SEG_NO_CHANNEL)
        *output = find_data_output(firmware, hookup);
    firmware->hookup = *hookup;
    return seg_firmware_power_on(firmware, error);
}
