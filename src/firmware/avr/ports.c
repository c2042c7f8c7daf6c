/* PORT, DDR and PIN. We resolve each wire ourselves, and only tell simavr the outcome. */
#include <string.h>

#include "src/firmware/avr/private.h"

#include <avr_timer.h>

static uint8_t
pin_levels(const SegPort *port)
{
    const uint64_t low_wires = ~port->machine->circuit->levels;
    const uint8_t driven_low = port->direction & ~port->output;
    uint8_t low = 0;

    for (uint32_t bit = 0; bit < 8; bit++) {
        const uint64_t wire = port->wires[bit];
        low |= (uint8_t)((wire != 0 ? (low_wires & wire) != 0 : (driven_low >> bit) & 1) << bit);
    }
    return (uint8_t)~low;
}

static void
show(SegPort *port, uint8_t regardless)
{
    const uint8_t levels = pin_levels(port);
    uint32_t changed = (levels ^ port->shown) | regardless;

    port->shown = levels;
    port->unit->external.pull_value = levels;
    for (; changed != 0; changed &= changed - 1) {
        const int bit = __builtin_ctz(changed);
        port->machine->lib->avr_raise_irq(port->unit->io.irq + bit, (levels >> bit) & 1);
    }
}

void
seg_ports_show(SegMachine *machine, uint64_t wires)
{
    for (SegPort *port = machine->ports; wires != 0 && port < machine->ports + SEG_PORT_COUNT;
         port++) {
        if (port->all_wires & wires)
            show(port, 0);
        wires &= ~port->all_wires;
    }
}

static void
update(SegPort *port, SegTicks time, uint8_t output, uint8_t direction)
{
    SegMachine *machine = port->machine;
    const uint8_t moved = (output ^ port->output) | (direction ^ port->direction);
    bool unwired = false;

    machine->avr->data[port->unit->r_port] = output;
    machine->avr->data[port->unit->r_ddr] = direction;
    for (uint32_t rest = moved; rest != 0; rest &= rest - 1) {
        const int bit = __builtin_ctz(rest);
        machine->outputs ^= ((output ^ port->output) >> bit) & 1 ? port->wires[bit] : 0;
        machine->directions ^= ((direction ^ port->direction) >> bit) & 1 ? port->wires[bit] : 0;
        machine->habits.moved[port->first_pin + bit] = true;
        unwired |= port->wires[bit] == 0;
    }
    port->output = output;
    port->direction = direction;
    if (moved != 0)
        seg_avr_settle(machine, time);
    if (unwired)
        show(port, 0);
}

static void
write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegPort *port = user;
    const SegTicks time = seg_avr_begin_write(port->machine);

    if (address == port->unit->r_port)
        update(port, time, value, port->direction);
    else
        update(port, time, port->output, value);
}

/* Ones written to PIN toggle PORT. simavr's SBI and CBI would write back every pin that is high. */
static void
write_pins(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegPort *port = user;
    const uint16_t opcode = seg_avr_opcode(avr, avr->pc);
    const bool one_bit = (opcode & 0xFD00) == 0x9800;
    const uint8_t toggled = one_bit ? value & (1U << (opcode & 7)) : value;

    update(port, seg_avr_begin_write(port->machine), port->output ^ toggled, port->direction);
}

void
seg_ports_toggle(SegMachine *machine, uint64_t wire)
{
    for (SegPort *port = machine->ports; port < machine->ports + SEG_PORT_COUNT; port++) {
        for (uint32_t bit = 0; bit < 8; bit++) {
            if (port->wires[bit] & wire)
                update(port, seg_avr_begin_write(machine), port->output ^ (1U << bit),
                       port->direction);
        }
    }
}

static uint8_t
read_pins(avr_t *avr, avr_io_addr_t address, void *user)
{
    SegPort *port = user;

    if (port->machine->alarm <= (SegTicks)avr->cycle)
        seg_avr_catch_up(port->machine, (SegTicks)avr->cycle);
    if (port->machine->config.observes)
        seg_habits_note_poll(port->machine, port);
    return port->shown;
}

/* A timer's compare output is taken as a write to its bit of PORT, as simavr takes a toggle. */
static void
on_timer_output(avr_irq_t *irq, uint32_t value, void *user)
{
    const avr_timer_comp_t *comparator = user;
    SegMachine *machine = comparator->timer->io.avr->custom.data;
    const SegTicks time = (SegTicks)machine->avr->cycle;
    const uint8_t mask = (uint8_t)(1U << comparator->com_pin.bit);

    seg_avr_catch_up(machine, time);
    for (SegPort *port = machine->ports; port < machine->ports + SEG_PORT_COUNT; port++) {
        if (port->unit != NULL && port->unit->r_port == comparator->com_pin.reg)
            update(port, time, value & 1 ? port->output | mask : port->output & ~mask,
                   port->direction);
    }
}

static void
attach_timer(SegMachine *machine, avr_timer_t *timer)
{
    for (size_t i = 0; i < AVR_TIMER_COMP_COUNT; i++) {
        if (timer->comp[i].com_pin.reg != 0)
            machine->lib->avr_irq_register_notify(timer->io.irq + TIMER_IRQ_OUT_COMP + i,
                                                  on_timer_output, &timer->comp[i]);
    }
}

static void
attach(SegMachine *machine, avr_ioport_t *unit)
{
    SegPort *port = &machine->ports[unit->name - 'A'];

    *port = (SegPort){.machine = machine, .unit = unit, .first_pin = 8 * (unit->name - 'A')};
    for (int bit = 0; bit < 8; bit++) {
        const int8_t channel = machine->config.channel[port->first_pin + bit];
        port->wires[bit] = channel == SEG_NO_CHANNEL ? 0 : UINT64_C(1) << channel;
        port->all_wires |= port->wires[bit];
    }
    unit->external.pull_mask = 0xFF;
    seg_avr_take_register(machine, unit->r_port, NULL, write_register, port);
    seg_avr_take_register(machine, unit->r_ddr, NULL, write_register, port);
    seg_avr_take_register(machine, unit->r_pin, read_pins, write_pins, port);
}

void
seg_ports_attach(SegMachine *machine)
{
    for (avr_io_t *io = machine->avr->io_port; io != NULL; io = io->next) {
        avr_ioport_t *unit = (avr_ioport_t *)io;
        if (strcmp(io->kind, "port") == 0 && unit->name >= 'A' && unit->name < 'A' + SEG_PORT_COUNT)
            attach(machine, unit);
        else if (strcmp(io->kind, "timer") == 0)
            attach_timer(machine, (avr_timer_t *)io);
    }
}

void
seg_ports_reset(SegMachine *machine)
{
    machine->outputs = machine->directions = 0;
    for (SegPort *port = machine->ports; port < machine->ports + SEG_PORT_COUNT; port++) {
        port->output = port->direction = 0;
        if (port->unit != NULL)
            show(port, 0xFF);
    }
}
