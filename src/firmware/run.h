/* The firmware reader's insides: open.c and hookup.c set it up, run.c runs it, controls.c steers.
 */
#pragma once

#include "src/capture/reader.h"
#include "src/firmware/firmware.h"
#include "src/firmware/machine.h"
#include "src/firmware/serial.h"

#define SEG_RUN_TICKS_MAX (INT64_MAX / 4)

/* What all runs of one firmware have in common. */
typedef struct {
    const char *format;
    SegImage *image;
    SegLabel mcu;
    uint32_t clock;
    bool mcu_assumed;
    int8_t channel[SEG_PIN_COUNT];
    int64_t duration_ns;
    int64_t judge_from_ns;
} SegRunPlan;

/* What the user of a live run has asked for. */
typedef struct {
    atomic_uint_least64_t held;
    atomic_uint_least64_t tapped; /* and not yet taken up */
    atomic_uint_least64_t down;   /* the outcome */
    atomic_bool paused;
    atomic_bool resets;
} SegControls;

struct SegFirmware {
    SegReader reader;
    SegRunPlan plan;
    char *summary;
    bool trial;
    bool ends_on_listening;
    SegHookup hookup;
    GArray *presses; /* of SegPress */
    SegTicks end;
    SegListening listened; /* as in SegHabits, but it outlasts a rerun */

    SegCircuit circuit;
    SegMachine *machine;
    bool handed_out; /* the circuit's edges were the last batch */
    bool ended;
    uint64_t keys_down;
    SegSerial serial;
    SegTicks serial_since; /* when it last had anything new */

    SegControls controls;
    SegTicks tap_ends[64];
    int64_t wall_zero_us; /* the clock on the wall at simulated time 0, pauses aside */
};

/* Its channels are those of the plan. It has no machine until seg_firmware_power_on(). */
SegFirmware *seg_firmware_new(const SegRunPlan *plan, bool trial);
void seg_firmware_free(SegFirmware *firmware);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegFirmware, seg_firmware_free)

/* Ends it after SEG_FIRMWARE_DEFAULT_NS, unless it ends sooner. */
void seg_firmware_keep_brief(SegFirmware *firmware);
bool seg_firmware_power_on(SegFirmware *firmware, GError **error);
/* Runs the next slice of time. False at the end, or after a crash. */
bool seg_firmware_run_slice(SegFirmware *firmware);
