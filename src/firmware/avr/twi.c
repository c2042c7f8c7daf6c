/* The TWI as a bus master, with the datasheet's statuses and clock rate. Slave mode is left out. */
#include "src/firmware/avr/private.h"

enum {
    TWIE = 0x01,
    TWEN = 0x04,
    TWWC = 0x08,
    TWSTO = 0x10,
    TWSTA = 0x20,
    TWEA = 0x40,
    TWINT = 0x80
};

#define PRESCALER_BITS 3

/* Each ACK status is followed, 8 higher, by its NACK. */
typedef enum {
    STARTED = 0x08,
    RESTARTED = 0x10,
    WRITE_ADDRESS_ACK = 0x18,
    DATA_SENT_ACK = 0x28,
    ARBITRATION_LOST = 0x38,
    READ_ADDRESS_ACK = 0x40,
    DATA_RECEIVED_ACK = 0x50,
    NO_STATUS = 0xF8,
} Status;

static void
set_status(SegMachine *machine, uint32_t status)
{
    uint8_t *twsr = &machine->avr->data[machine->twi.unit->r_twsr];

    *twsr = (uint8_t)(status | (*twsr & PRESCALER_BITS));
}

/* Begins what TWCR asks for, unless something is under way or the firmware has yet to answer. */
static void
proceed(SegMachine *machine, SegTicks now)
{
    SegTwi *twi = &machine->twi;
    uint8_t *data = machine->avr->data;
    uint8_t *control = &data[twi->unit->r_twcr];
    const SegTicks period =
        16 + (2 * data[twi->unit->r_twbr] << 2 * (data[twi->unit->r_twsr] & PRESCALER_BITS));

    if (twi->master.due != SEG_NEVER || (*control & TWINT))
        return;
    set_status(machine, NO_STATUS);
    if (!twi->owns_bus)
        *control &= (uint8_t)~TWSTO;
    if (*control & TWSTO) {
        twi->job = SEG_TWI_STOPS;
        seg_master_i2c_stop(&twi->master, now, period);
    } else if (*control & TWSTA) {
        twi->job = SEG_TWI_STARTS;
        seg_master_i2c_start(&twi->master, now, period);
    } else if (twi->owns_bus && twi->reads) {
        twi->job = SEG_TWI_RECEIVES;
        seg_master_i2c_byte(&twi->master, now, period, 0xFF, !(*control & TWEA));
    } else if (twi->owns_bus) {
        twi->job = SEG_TWI_SENDS;
        seg_master_i2c_byte(&twi->master, now, period, data[twi->unit->r_twdr], true);
    }
}

static uint32_t
finish_start(SegMachine *machine)
{
    SegTwi *twi = &machine->twi;
    const Status status = twi->owns_bus ? RESTARTED : STARTED;

    twi->owns_bus = twi->address_due = true;
    twi->reads = false;
    seg_habits_note_listening(machine, twi->scl, twi->sda);
    machine->circuit->i2c_clock = twi->scl;
    return status;
}

static uint32_t
finish_byte(SegMachine *machine)
{
    SegTwi *twi = &machine->twi;
    uint8_t *twdr = &machine->avr->data[twi->unit->r_twdr];
    const uint8_t byte = (uint8_t)(twi->master.heard >> 1);
    const uint32_t nack = (twi->master.heard & 1) * 8;
    const bool receives = twi->job == SEG_TWI_RECEIVES;

    /* It left the line high, in a bit of its own or in its NACK, and somebody pulled it low. */
    if (receives ? twi->master.data && nack == 0 : byte != *twdr) {
        twi->owns_bus = false;
        seg_master_rest(&twi->master, true, true);
        return ARBITRATION_LOST;
    }
    if (receives) {
        *twdr = byte;
        return DATA_RECEIVED_ACK + nack;
    }
    if (!twi->address_due)
        return DATA_SENT_ACK + nack;
    twi->address_due = false;
    twi->reads = byte & 1;
    return (twi->reads ? READ_ADDRESS_ACK : WRITE_ADDRESS_ACK) + nack;
}

void
seg_twi_step(SegMachine *machine)
{
    SegTwi *twi = &machine->twi;
    uint8_t *control = &machine->avr->data[twi->unit->r_twcr];
    const SegTicks now = twi->master.due;

    if (!seg_master_step(&twi->master, (machine->circuit->levels & twi->sda) != 0))
        return;
    if (twi->job == SEG_TWI_STOPS) {
        twi->owns_bus = false;
        *control &= (uint8_t)~TWSTO;
        proceed(machine, now);
        return;
    }
    set_status(machine, twi->job == SEG_TWI_STARTS ? finish_start(machine) : finish_byte(machine));
    *control |= TWINT;
    machine->lib->avr_raise_interrupt(machine->avr, &twi->unit->twi);
}

static void
write_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegMachine *machine = user;
    SegTwi *twi = &machine->twi;
    const SegTicks now = seg_avr_begin_write(machine);
    /* Writing a one clears TWINT, and TWWC cannot be written. */
    const uint8_t flags = avr->data[address] & (value & TWINT ? TWWC : TWWC | TWINT);

    if (value & TWINT)
        machine->lib->avr_clear_interrupt(avr, &twi->unit->twi);
    avr->data[address] = (uint8_t)((value & ~(TWINT | TWWC)) | flags);
    twi->enabled = (value & TWEN) != 0;
    if (twi->enabled) {
        proceed(machine, now);
    } else {
        twi->owns_bus = false;
        seg_master_rest(&twi->master, true, true);
    }
    if ((flags & TWINT) && (value & TWIE))
        machine->lib->avr_raise_interrupt(avr, &twi->unit->twi);
    seg_avr_settle(machine, now);
}

static void
write_data(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegMachine *machine = user;
    uint8_t *control = &avr->data[machine->twi.unit->r_twcr];

    seg_avr_begin_write(machine);
    if (*control & TWINT) {
        avr->data[address] = value;
        *control &= (uint8_t)~TWWC;
    } else {
        *control |= TWWC;
    }
}

static void
write_status(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    avr->data[address] = (avr->data[address] & NO_STATUS) | (value & PRESCALER_BITS);
}

void
seg_twi_attach(SegMachine *machine)
{
    SegTwi *twi = &machine->twi;

    twi->unit = (avr_twi_t *)seg_avr_find_unit(machine, "twi");
    if (twi->unit == NULL)
        return;
    twi->scl = seg_avr_wire(machine, SEG_PIN_SCL);
    twi->sda = seg_avr_wire(machine, SEG_PIN_SDA);
    twi->unit->twi.raise_sticky = 1;
    seg_avr_take_register(machine, twi->unit->r_twcr, NULL, write_control, machine);
    seg_avr_take_register(machine, twi->unit->r_twdr, NULL, write_data, machine);
    seg_avr_take_register(machine, twi->unit->r_twsr, NULL, write_status, machine);
}

void
seg_twi_reset(SegMachine *machine)
{
    SegTwi *twi = &machine->twi;

    twi->enabled = twi->owns_bus = false;
    seg_master_rest(&twi->master, true, true);
    if (twi->unit != NULL)
        set_status(machine, NO_STATUS);
}
