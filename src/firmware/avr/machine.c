/* Sets up simavr's core, runs it, and keeps a firmware's faults from becoming ours. */
#include <stdlib.h>
#include <string.h>

#include "src/firmware/avr/private.h"

#include <avr_eeprom.h>
#include <avr_uart.h>

/* simavr reports an access outside memory but still makes it, so all addresses must exist. */
#define DATA_SPACE 0x10000
#define PROGRAM_SPACE 0x1001000

#define SUPPLY_MV 5000
#define BURST_CYCLES 4096 /* how long simavr may run without returning, if no timer is due */
#define JUMP_TO_SELF 0xCFFF

avr_io_t *
seg_avr_find_unit(const SegMachine *machine, const char *kind)
{
    avr_io_t *io = machine->avr->io_port;

    while (io != NULL && strcmp(io->kind, kind) != 0)
        io = io->next;
    return io;
}

uint64_t
seg_avr_wire(const SegMachine *machine, SegPinFunction function)
{
    const int pin = seg_pinout_function(seg_pinout_find(machine->config.mcu), function);

    if (pin == SEG_NO_PIN || machine->config.channel[pin] == SEG_NO_CHANNEL)
        return 0;
    return UINT64_C(1) << machine->config.channel[pin];
}

void
seg_avr_take_register(SegMachine *machine, avr_io_addr_t address, avr_io_read_t read,
                      avr_io_write_t write, void *user)
{
    __typeof__(machine->avr->io[0]) *slot = &machine->avr->io[AVR_DATA_TO_IO(address)];

    slot->r.c = read;
    slot->w.c = write;
    slot->r.param = slot->w.param = user;
}

static void
note_crash(SegMachine *machine, const char *what)
{
    machine->avr->state = cpu_Crashed;
    if (machine->crash == NULL)
        machine->crash = g_strdup_printf("%s (program address 0x%04X)", what, machine->avr->pc);
}

/* simavr's log is the only place that says why it stopped. It runs on past a bad instruction. */
static void
on_log(avr_t *avr, const int level, const char *format, va_list arguments)
{
    static const struct {
        const char *theirs, *ours;
    } faults[] = {
        {"Invalid Opcode", "it met an instruction that this processor does not have"},
        {"Invalid write address", "it wrote outside the RAM"},
        {"Invalid read address", "it read outside the RAM"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(faults) && level == LOG_ERROR; i++) {
        if (avr != NULL && avr->custom.data != NULL && strstr(format, faults[i].theirs) != NULL)
            note_crash(avr->custom.data, faults[i].ours);
    }
}

/* A push or a call writes SPH last. An OUT may be the first half of a move. */
static void
write_stack_pointer(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    avr->data[R_SPH] = value;
    if ((value << 8 | avr->data[R_SPL]) < avr->ioend &&
        !seg_avr_is_out(seg_avr_opcode(avr, avr->pc)))
        note_crash(user, "its stack overflowed");
}

static void
on_serial(avr_irq_t *irq, uint32_t value, void *user)
{
    const SegMachine *machine = user;

    machine->config.serial(machine->config.user, (uint8_t)value);
}

static void
on_reset(avr_io_t *hook)
{
    ((SegMachine *)hook)->was_reset = true;
}

static void
skip_sleep(avr_t *avr, avr_cycle_count_t cycles)
{
}

static avr_cycle_count_t
on_limit(avr_t *avr, avr_cycle_count_t when, void *user)
{
    return 0;
}

static avr_t *
make_core(const SegSimavr *lib, const char *mcu, GError **error)
{
    if (lib == NULL || !seg_simavr_check_mcu(lib, mcu, error))
        return NULL;
    lib->avr_global_logger_set(on_log);

    avr_t *avr = lib->avr_make_mcu_by_name(mcu);
    lib->avr_init(avr);
    return avr;
}

bool
seg_machine_pins(const char *mcu, bool has[SEG_PIN_COUNT], GError **error)
{
    const SegSimavr *lib = seg_simavr_load(error);
    avr_t *avr = make_core(lib, mcu, error);
    const SegPinout *pinout = seg_pinout_find(mcu);

    if (avr == NULL)
        return false;
    for (int pin = 0; pin < SEG_PIN_COUNT; pin++) {
        avr_ioport_state_t state;
        has[pin] = lib->avr_ioctl(avr, AVR_IOCTL_IOPORT_GETSTATE('A' + pin / 8), &state) == 0 &&
                   seg_pinout_has(pinout, pin);
    }
    seg_simavr_free_mcu(lib, avr);
    return true;
}

static uint8_t *
widen(uint8_t *memory, size_t size, size_t new_size)
{
    uint8_t *wider = calloc(new_size, 1);

    if (wider == NULL)
        g_error("out of memory");
    memcpy(wider, memory, size);
    free(memory);
    return wider;
}

static bool
load(SegMachine *machine, GError **error)
{
    const SegImage *image = machine->config.image;
    avr_t *avr = machine->avr;
    avr_eeprom_desc_t eeprom = {image->eeprom->data, 0, MIN(image->eeprom->len, avr->e2end + 1)};

    if (image->flash->len > avr->flashend + 1) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the program reaches to byte %u, and %s has %u bytes of flash. Name the "
                    "processor that it was built for with --mcu",
                    image->flash->len, machine->config.mcu, avr->flashend + 1);
        return false;
    }
    avr->data = widen(avr->data, (size_t)avr->ramend + 1, DATA_SPACE);
    avr->flash = widen(avr->flash, (size_t)avr->flashend + 1, PROGRAM_SPACE);
    memcpy(avr->flash, image->flash->data, image->flash->len);
    if (eeprom.size > 0)
        machine->lib->avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &eeprom);
    return true;
}

static void
attach_uarts(SegMachine *machine)
{
    for (avr_io_t *io = machine->avr->io_port; io != NULL; io = io->next) {
        if (strcmp(io->kind, "uart") != 0)
            continue;
        /* Its flags would print the output, and put us to sleep whenever the firmware polls. */
        ((avr_uart_t *)io)->flags = 0;
        machine->lib->avr_irq_register_notify(io->irq + UART_IRQ_OUTPUT, on_serial, machine);
    }
}

/* A reset drops every timer and setting of ours. */
static void
follow_reset(SegMachine *machine)
{
    avr_t *avr = machine->avr;

    machine->was_reset = false;
    machine->alarm = SEG_NEVER;
    avr->cycle = MAX(avr->cycle, (avr_cycle_count_t)machine->circuit->now);
    avr->run_cycle_limit = BURST_CYCLES;
    /* Otherwise a low INT0 or INT1 pin is polled at every cycle, even with the interrupt off. */
    for (int line = 0; line < EXTINT_COUNT; line++)
        machine->lib->avr_extint_set_strict_lvl_trig(avr, line, 0);
    seg_twi_reset(machine);
    seg_spi_reset(machine);
    seg_usi_reset(machine);
    seg_usb_reset(machine);
    seg_ports_reset(machine);
    if (avr->cycle > 0)
        seg_avr_settle(machine, (SegTicks)avr->cycle);
}

SegMachine *
seg_machine_new(const SegMachineConfig *config, SegCircuit *circuit, GError **error)
{
    const SegSimavr *lib = seg_simavr_load(error);
    avr_t *avr = make_core(lib, config->mcu, error);

    if (avr == NULL)
        return NULL;

    SegMachine *machine = g_new(SegMachine, 1);
    *machine = (SegMachine){
        .reset_hook = {.kind = "segscope", .reset = on_reset},
        .lib = lib,
        .avr = avr,
        .config = *config,
        .circuit = circuit,
        .shown = circuit->levels,
        .first_watchdog_reset = SEG_NEVER,
        .habits = {.listened.pins = seg_pins_none(), .read_channel = SEG_NO_CHANNEL},
    };
    if (!load(machine, error)) {
        seg_machine_free(machine);
        return NULL;
    }
    avr->frequency = config->clock;
    avr->vcc = avr->avcc = avr->aref = SUPPLY_MV;
    avr->sleep = skip_sleep;
    avr->custom.data = machine;
    lib->avr_register_io(avr, &machine->reset_hook);
    seg_avr_take_register(machine, R_SPH, NULL, write_stack_pointer, machine);
    attach_uarts(machine);
    seg_ports_attach(machine);
    seg_twi_attach(machine);
    seg_spi_attach(machine);
    seg_usi_attach(machine);
    seg_usb_attach(machine);
    follow_reset(machine);
    return machine;
}

void
seg_machine_free(SegMachine *machine)
{
    if (machine == NULL)
        return;
    seg_simavr_free_mcu(machine->lib, machine->avr);
    g_free(machine->crash);
    g_free(machine);
}

/* A program that has ended, or only waits for interrupts, needs no running until the next timer. */
static void
skip_idle_loop(avr_t *avr)
{
    const avr_cycle_timer_slot_t *timer = avr->cycle_timers.timer;

    if (avr->pc < avr->flashend && seg_avr_opcode(avr, avr->pc) == JUMP_TO_SELF &&
        avr->interrupt_state == 0 && timer != NULL && timer->when > avr->cycle + 2) {
        avr->cycle += (timer->when - avr->cycle - 1) & ~(avr_cycle_count_t)1;
        avr->run_cycle_count = 1;
    }
}

static void
run_core(SegMachine *machine, avr_cycle_count_t until)
{
    avr_t *avr = machine->avr;

    machine->lib->avr_cycle_timer_register(avr, until - avr->cycle, on_limit, machine);
    while (avr->cycle < until && !machine->was_reset && machine->crash == NULL) {
        if (avr->state == cpu_Running)
            skip_idle_loop(avr);
        else if (avr->state == cpu_Done) /* asleep for good, with interrupts off */
            avr->cycle = until;
        else if (avr->state != cpu_Sleeping)
            note_crash(machine, "it ran off the end of the program");
        avr->run(avr);
    }
}

bool
seg_machine_run(SegMachine *machine, SegTicks until)
{
    const avr_t *avr = machine->avr;

    seg_avr_set_alarm(machine); /* a key may have moved */
    while ((SegTicks)avr->cycle < until && machine->crash == NULL) {
        run_core(machine, (avr_cycle_count_t)until);
        if (machine->was_reset) {
            follow_reset(machine);
            machine->first_watchdog_reset =
                MIN(machine->first_watchdog_reset, (SegTicks)avr->cycle);
        }
    }
    seg_avr_catch_up(machine, (SegTicks)avr->cycle);
    seg_circuit_advance(machine->circuit, (SegTicks)avr->cycle);
    return machine->crash == NULL;
}

void
seg_machine_reset(SegMachine *machine)
{
    machine->lib->avr_reset(machine->avr);
    follow_reset(machine);
}

const char *
seg_machine_crash(const SegMachine *machine)
{
    return machine->crash;
}

SegTicks
seg_machine_first_watchdog_reset(const SegMachine *machine)
{
    return machine->first_watchdog_reset;
}

const SegHabits *
seg_machine_habits(const SegMachine *machine)
{
    return &machine->habits;
}
