/*
 * The ATtiny25/45/85's USI, which simavr lacks, as the master that its libraries make of it: a
 * shift register that the firmware clocks edge by edge. It raises no interrupts.
 */
#include "src/firmware/avr/private.h"

enum { USICR = 0x2D, USISR = 0x2E, USIDR = 0x2F, USIBR = 0x30 };
enum { USITC = 0x01, USICLK = 0x02, USICS0 = 0x04, USICS1 = 0x08, USIWM0 = 0x10, USIWM1 = 0x20 };
enum { COUNTER = 0x0F, USIPF = 0x20, USIOIF = 0x40, USISIF = 0x80 };

static void
count(uint8_t *data)
{
    const uint8_t counter = (data[USISR] + 1) & COUNTER;

    data[USISR] = (uint8_t)((data[USISR] & ~COUNTER) | counter | (counter == 0 ? USIOIF : 0));
    if (counter == 0)
        data[USIBR] = data[USIDR];
}

static void
shift(SegMachine *machine)
{
    uint8_t *data = machine->avr->data;

    data[USIDR] = (uint8_t)(data[USIDR] << 1 | ((machine->shown & machine->usi.input) != 0));
    if (data[USICR] & USIWM1)
        seg_habits_note_listening(machine, machine->usi.clock, machine->usi.input);
    else if (data[USICR] & USIWM0)
        seg_habits_note_input(machine, machine->usi.input);
}

bool
seg_usi_follow(SegMachine *machine)
{
    SegUsi *usi = &machine->usi;
    uint8_t *data = machine->avr->data;
    const uint64_t levels = machine->circuit->levels;
    const bool clock = (levels & usi->clock) != 0;
    const bool external = data[USICR] & USICS1;
    const bool sampling_half = clock != ((data[USICR] & USICS0) != 0);
    const bool latched = usi->latch;

    if (external && clock != usi->clock_level && sampling_half)
        shift(machine);
    if (external && clock != usi->clock_level && !(data[USICR] & USICLK))
        count(data);
    if ((data[USICR] & USIWM1) && clock && usi->clock_level &&
        ((levels ^ machine->shown) & usi->input))
        data[USISR] |= levels & usi->input ? USIPF : USISIF;
    usi->clock_level = clock;
    if (!external || !sampling_half)
        usi->latch = data[USIDR] >> 7;
    return usi->latch != latched;
}

void
seg_usi_override(const SegMachine *machine, SegDrive *drive)
{
    const SegUsi *usi = &machine->usi;
    const uint8_t control = machine->avr->data[USICR];

    if (control & USIWM1) {
        drive->high &= ~(usi->clock | usi->input);
        drive->low |= usi->latch ? 0 : machine->directions & usi->input;
    } else if (control & USIWM0) {
        const uint64_t output = machine->directions & usi->output;
        drive->low = usi->latch ? drive->low & ~output : drive->low | output;
        drive->high = usi->latch ? drive->high | output : drive->high & ~output;
    }
}

static void
write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegMachine *machine = user;
    const SegTicks now = seg_avr_begin_write(machine);

    avr->data[USICR] = value & (uint8_t)~USITC;
    if ((value & (USICS1 | USICS0 | USICLK)) == USICLK) {
        shift(machine);
        count(avr->data);
        machine->usi.latch = avr->data[USIDR] >> 7;
        avr->data[USICR] &= (uint8_t)~USICLK;
    }
    if (value & USITC) {
        seg_ports_toggle(machine, machine->usi.clock);
        if ((value & (USICS1 | USICLK)) == (USICS1 | USICLK))
            count(avr->data);
    }
    /* The latch moves the data on the clock's own edge, after a delay that we do not know. */
    if (value & (USIWM1 | USIWM0))
        machine->circuit->spi_clock = machine->usi.clock;
    seg_avr_settle(machine, now);
}

static void
write_status(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    avr->data[USISR] = (avr->data[USISR] & ~value & (USISIF | USIOIF | USIPF)) | (value & COUNTER);
}

static void
write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    const SegTicks now = seg_avr_begin_write(user);

    avr->data[USIDR] = value;
    seg_avr_settle(user, now);
}

void
seg_usi_attach(SegMachine *machine)
{
    static const char *const mcus[] = {"attiny25", "attiny45", "attiny85", NULL};

    if (!g_strv_contains(mcus, machine->config.mcu))
        return;
    machine->usi = (SegUsi){
        .present = true,
        .clock = seg_avr_wire(machine, SEG_PIN_SCK),
        .input = seg_avr_wire(machine, SEG_PIN_MISO),
        .output = seg_avr_wire(machine, SEG_PIN_MOSI),
    };
    seg_avr_take_register(machine, USICR, NULL, write_control, machine);
    seg_avr_take_register(machine, USISR, NULL, write_status, machine);
    seg_avr_take_register(machine, USIDR, NULL, write_data, machine);
}

void
seg_usi_reset(SegMachine *machine)
{
    machine->usi.clock_level = true;
    machine->usi.latch = false;
}
