/* Joins the ports and the bus peripherals to the circuit, in the order of time. */
#include "src/firmware/avr/private.h"

static uint64_t
with_level(uint64_t levels, uint64_t wire, bool level)
{
    return level ? levels | wire : levels & ~wire;
}

static SegDrive
present_drive(const SegMachine *machine)
{
    const SegSpi *spi = &machine->spi;
    const SegTwi *twi = &machine->twi;
    uint64_t outputs = machine->outputs;
    uint64_t directions = machine->directions;

    if (spi->enabled) {
        outputs = with_level(outputs, spi->sck, spi->master.clock);
        outputs = with_level(outputs, spi->mosi, spi->master.data);
        directions &= ~spi->miso;
    }
    if (twi->enabled) {
        outputs &= ~(twi->scl | twi->sda);
        directions = with_level(directions, twi->scl, !twi->master.clock);
        directions = with_level(directions, twi->sda, !twi->master.data);
    }

    SegDrive drive = {directions & ~outputs, directions & outputs};
    /* To read a chip with one data pin, MOSI is joined to it through a resistor. */
    if (spi->enabled)
        drive.high &= ~spi->mosi;
    if (machine->usi.present)
        seg_usi_override(machine, &drive);
    return drive;
}

static SegTicks
next_due(const SegMachine *machine)
{
    return MIN(machine->circuit->chip_due, MIN(machine->twi.master.due, machine->spi.master.due));
}

static avr_cycle_count_t
on_alarm(avr_t *avr, avr_cycle_count_t when, void *user)
{
    SegMachine *machine = user;

    /* No new alarm is set from within this one: returning a time does that. */
    machine->alarm = 0;
    seg_avr_catch_up(machine, (SegTicks)avr->cycle);
    machine->alarm = next_due(machine);
    return machine->alarm == SEG_NEVER ? 0 : (avr_cycle_count_t)machine->alarm;
}

static void
show_levels(SegMachine *machine)
{
    const uint64_t changed = machine->circuit->levels ^ machine->shown;

    machine->shown = machine->circuit->levels;
    if (changed == 0)
        return;
    seg_ports_show(machine, changed);
    if (machine->config.observes)
        seg_habits_note_edges(machine, changed);
}

void
seg_avr_settle(SegMachine *machine, SegTicks time)
{
    seg_circuit_drive(machine->circuit, time, present_drive(machine));
    if (machine->usi.present && seg_usi_follow(machine))
        seg_circuit_drive(machine->circuit, time, present_drive(machine));
    show_levels(machine);
    seg_avr_set_alarm(machine);
}

void
seg_avr_set_alarm(SegMachine *machine)
{
    const SegTicks due = next_due(machine);

    if (due < machine->alarm) {
        const SegTicks wait = MAX(due - (SegTicks)machine->avr->cycle, 1);
        machine->alarm = due;
        machine->lib->avr_cycle_timer_register(machine->avr, (avr_cycle_count_t)wait, on_alarm,
                                               machine);
    }
}

void
seg_avr_catch_up(SegMachine *machine, SegTicks time)
{
    for (SegTicks due = next_due(machine); due <= time; due = next_due(machine)) {
        seg_circuit_advance(machine->circuit, due);
        if (machine->twi.master.due == due)
            seg_twi_step(machine);
        if (machine->spi.master.due == due)
            seg_spi_step(machine);
        seg_avr_settle(machine, due);
    }
}

SegTicks
seg_avr_begin_write(SegMachine *machine)
{
    const avr_t *avr = machine->avr;
    /* Every other instruction that writes a register takes two cycles. */
    const SegTicks time =
        (SegTicks)avr->cycle + (seg_avr_is_out(seg_avr_opcode(avr, avr->pc)) ? 1 : 2);

    if (machine->alarm <= time)
        seg_avr_catch_up(machine, time);
    return time;
}
