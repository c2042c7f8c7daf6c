/* Stands in for avr/ in a build without simavr. No machine is ever made. */
#include "config.h"

#include "src/firmware/machine.h"

#if !SEG_HAVE_SIMAVR

static void
refuse(GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "running firmware needs simavr, and this segscope was built without it. Install "
                "it (Debian: libsimavr-dev) and build again");
}

bool
seg_machine_pins(const char *mcu, bool has[SEG_PIN_COUNT], GError **error)
{
    refuse(error);
    return false;
}

SegMachine *
seg_machine_new(const SegMachineConfig *config, SegCircuit *circuit, GError **error)
{
    refuse(error);
    return NULL;
}

void
seg_machine_free(SegMachine *machine)
{
}

bool
seg_machine_run(SegMachine *machine, SegTicks until)
{
    g_return_val_if_reached(false);
}

void
seg_machine_reset(SegMachine *machine)
{
    g_return_if_reached();
}

const char *
seg_machine_crash(const SegMachine *machine)
{
    g_return_val_if_reached(NULL);
}

SegTicks
seg_machine_first_watchdog_reset(const SegMachine *machine)
{
    g_return_val_if_reached(SEG_NEVER);
}

const SegHabits *
seg_machine_habits(const SegMachine *machine)
{
    g_return_val_if_reached(NULL);
}

#endif
