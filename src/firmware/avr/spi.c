/* The SPI as a bus master, at the datasheet's clock rate. Slave mode is left out. */
#include "src/firmware/avr/private.h"

enum { SPR = 0x03, CPHA = 0x04, CPOL = 0x08, MSTR = 0x10, DORD = 0x20, SPE = 0x40 }; /* SPCR */
enum { SPI2X = 0x01, WCOL = 0x40, SPIF = 0x80 };                                     /* SPSR */

static uint8_t
in_wire_order(const SegMachine *machine, uint8_t byte)
{
    return machine->avr->data[machine->spi.unit->r_spcr] & DORD ? seg_reverse_bits(byte) : byte;
}

void
seg_spi_step(SegMachine *machine)
{
    SegSpi *spi = &machine->spi;
    const SegCircuit *circuit = machine->circuit;
    /* A chip with one data pin has MISO joined to it as well. */
    const uint64_t input = circuit->output == spi->mosi ? spi->mosi : spi->miso;

    if (!seg_master_step(&spi->master, (circuit->levels & input) != 0))
        return;
    spi->unit->input_data_register = in_wire_order(machine, (uint8_t)spi->master.heard);
    machine->avr->data[spi->unit->r_spsr] |= SPIF;
    machine->lib->avr_raise_interrupt(machine->avr, &spi->unit->spi);
}

static uint8_t
read_data(avr_t *avr, avr_io_addr_t address, void *user)
{
    SegMachine *machine = user;
    avr_spi_t *unit = machine->spi.unit;

    machine->lib->avr_clear_interrupt(avr, &unit->spi);
    avr->data[unit->r_spsr] &= SPI2X;
    return unit->input_data_register;
}

static void
write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    static const uint8_t dividers[] = {4, 16, 64, 128};
    SegMachine *machine = user;
    SegSpi *spi = &machine->spi;
    const SegTicks now = seg_avr_begin_write(machine);
    const uint8_t control = avr->data[spi->unit->r_spcr];
    uint8_t *status = &avr->data[spi->unit->r_spsr];

    if (spi->master.due != SEG_NEVER) {
        *status |= WCOL;
        return;
    }
    read_data(avr, address, machine);
    if (!spi->enabled)
        return;
    machine->circuit->spi_clock = spi->sck;
    seg_habits_note_input(machine, spi->miso);
    seg_master_spi_byte(&spi->master, now, dividers[control & SPR] >> (*status & SPI2X),
                        (control & (CPOL | CPHA)) >> 2, in_wire_order(machine, value));
    seg_avr_settle(machine, now);
}

static void
write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegMachine *machine = user;
    SegSpi *spi = &machine->spi;
    const SegTicks now = seg_avr_begin_write(machine);

    avr->data[address] = value;
    spi->enabled = (value & (SPE | MSTR)) == (SPE | MSTR);
    if (!spi->enabled || spi->master.due == SEG_NEVER)
        seg_master_rest(&spi->master, (value & CPOL) != 0, spi->master.data);
    seg_avr_settle(machine, now);
}

static void
write_status(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    avr->data[address] = (uint8_t)((avr->data[address] & ~SPI2X) | (value & SPI2X));
}

void
seg_spi_attach(SegMachine *machine)
{
    SegSpi *spi = &machine->spi;

    spi->unit = (avr_spi_t *)seg_avr_find_unit(machine, "spi");
    if (spi->unit == NULL)
        return;
    spi->sck = seg_avr_wire(machine, SEG_PIN_SCK);
    spi->mosi = seg_avr_wire(machine, SEG_PIN_MOSI);
    spi->miso = seg_avr_wire(machine, SEG_PIN_MISO);
    seg_avr_take_register(machine, spi->unit->r_spdr, read_data, write_data, machine);
    seg_avr_take_register(machine, spi->unit->r_spcr, NULL, write_control, machine);
    seg_avr_take_register(machine, spi->unit->r_spsr, NULL, write_status, machine);
}

void
seg_spi_reset(SegMachine *machine)
{
    machine->spi.enabled = false;
    seg_master_rest(&machine->spi.master, false, false);
}
