/* One run of a firmware image on a simulated AVR, whose pins move the wires of a circuit. */
#pragma once

#include "src/firmware/circuit.h"
#include "src/firmware/image.h"
#include "src/firmware/pinout.h"

typedef struct {
    const SegImage *image;
    const char *mcu;
    uint32_t clock;        /* in Hz; a tick is one cycle */
    const int8_t *channel; /* the wire of each of SEG_PIN_COUNT pins, or SEG_NO_CHANNEL */
    void (*serial)(void *user, uint8_t byte);
    void *user;
    bool observes; /* fills in SegHabits, at some cost */
} SegMachineConfig;

/* Where firmware has looked for an acknowledgement. */
typedef struct {
    SegPins pins; /* none until it has */
    bool by_twi;
} SegListening;

/* What the firmware has done that says how it is wired. */
typedef struct {
    bool moved[SEG_PIN_COUNT];
    SegListening listened;
    int8_t read_channel; /* the wire that it looked at while the chip was sending */
} SegHabits;

typedef struct SegMachine SegMachine;

/* Which pins the processor has. It fails where simavr, or that processor in it, is missing. */
bool seg_machine_pins(const char *mcu, bool has[SEG_PIN_COUNT], GError **error);

/* The circuit, and what `config` points to, must outlive it. */
SegMachine *seg_machine_new(const SegMachineConfig *config, SegCircuit *circuit, GError **error);
void seg_machine_free(SegMachine *machine);

/* Runs to the end of the instruction that reaches `until`. False once the firmware has crashed. */
bool seg_machine_run(SegMachine *machine, SegTicks until);
void seg_machine_reset(SegMachine *machine);

const char *seg_machine_crash(const SegMachine *machine); /* what it did, and where; or NULL */
SegTicks seg_machine_first_watchdog_reset(const SegMachine *machine); /* or SEG_NEVER */
const SegHabits *seg_machine_habits(const SegMachine *machine);
