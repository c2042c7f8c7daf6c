/* The machine's insides: simavr's core, and the peripherals that we put in place of its own. */
#pragma once

#include "src/firmware/avr/simavr.h"

#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_twi.h>

#include "src/firmware/machine.h"
#include "src/firmware/master.h"

typedef struct {
    SegMachine *machine;
    avr_ioport_t *unit; /* NULL: the processor has no such port */
    int first_pin;
    uint64_t wires[8]; /* each bit's wire, as a mask; 0 where it has none */
    uint64_t all_wires;
    uint8_t output, direction; /* PORT and DDR, as the wires have them */
    uint8_t shown;             /* the levels that simavr has been told */
} SegPort;

typedef enum { SEG_TWI_STARTS, SEG_TWI_SENDS, SEG_TWI_RECEIVES, SEG_TWI_STOPS } SegTwiJob;

typedef struct {
    avr_twi_t *unit;
    uint64_t scl, sda;
    SegMaster master;
    SegTwiJob job;
    bool enabled;
    bool owns_bus;
    bool address_due;
    bool reads;
} SegTwi;

typedef struct {
    avr_spi_t *unit;
    uint64_t sck, mosi, miso;
    SegMaster master;
    bool enabled;
} SegSpi;

typedef struct {
    bool present;
    uint64_t clock, input, output; /* USCK or SCL, DI or SDA, and DO */
    bool clock_level;
    bool latch; /* the data register's top bit, as the pin gets it */
} SegUsi;

typedef struct {
    avr_int_vector_t vector;
    uint32_t requests_sent;
    uint32_t setup_left; /* bytes of the latest request that are still to be read */
    bool setup_waits;
    uint8_t endpoint_kinds[8];
} SegUsb;

struct SegMachine {
    avr_io_t reset_hook; /* first, so that simavr's pointer to it is one to the machine */
    const SegSimavr *lib;
    avr_t *avr;
    SegMachineConfig config;
    SegCircuit *circuit;

    SegPort ports[SEG_PORT_COUNT];
    uint64_t outputs, directions; /* PORT and DDR of all wires */
    uint64_t shown;
    SegTwi twi;
    SegSpi spi;
    SegUsi usi;
    SegUsb usb;
    SegTicks alarm; /* when simavr is to call back, or SEG_NEVER; nothing is due before it */

    bool was_reset;
    SegTicks first_watchdog_reset;
    char *crash;

    SegHabits habits;
    uint32_t edge_counts[SEG_CHANNEL_MAX];
    int last_moved[2]; /* the two wires that did so most recently */
};

avr_io_t *seg_avr_find_unit(const SegMachine *machine, const char *kind);  /* or NULL */
uint64_t seg_avr_wire(const SegMachine *machine, SegPinFunction function); /* a mask, or 0 */
/* Replaces simavr's handlers. NULL makes that access a plain one. */
void seg_avr_take_register(SegMachine *machine, avr_io_addr_t address, avr_io_read_t read,
                           avr_io_write_t write, void *user);

static inline uint16_t
seg_avr_opcode(const avr_t *avr, avr_flashaddr_t address)
{
    return (uint16_t)(avr->flash[address] | avr->flash[address + 1] << 8);
}

static inline bool
seg_avr_is_out(uint16_t opcode)
{
    return (opcode & 0xF800) == 0xB800;
}

/* ---- wiring.c: every access first catches up, and every change then settles ---- */

/* Plays what the chip and the bus peripherals do up to `time`. */
void seg_avr_catch_up(SegMachine *machine, SegTicks time);
/* Catches up to the end of the instruction that is writing a register, and returns that time. */
SegTicks seg_avr_begin_write(SegMachine *machine);
/* Puts the pins' present drive on the wires. */
void seg_avr_settle(SegMachine *machine, SegTicks time);

/* Has simavr call back when the chip or a bus peripheral next acts. */
void seg_avr_set_alarm(SegMachine *machine);

/* ---- The peripherals. `reset` follows each reset of the core, the first included. ---- */

void seg_ports_attach(SegMachine *machine);
void seg_ports_reset(SegMachine *machine);
/* Tells simavr the levels of these wires, for PIN and for interrupts. */
void seg_ports_show(SegMachine *machine, uint64_t wires);
void seg_ports_toggle(SegMachine *machine, uint64_t wire);

void seg_twi_attach(SegMachine *machine);
void seg_twi_reset(SegMachine *machine);
void seg_twi_step(SegMachine *machine);

void seg_spi_attach(SegMachine *machine);
void seg_spi_reset(SegMachine *machine);
void seg_spi_step(SegMachine *machine);

void seg_usi_attach(SegMachine *machine);
void seg_usi_reset(SegMachine *machine);
void seg_usi_override(const SegMachine *machine, SegDrive *drive);
/* Follows the clock wire. True if that changed what the USI drives. */
bool seg_usi_follow(SegMachine *machine);

void seg_usb_attach(SegMachine *machine);
void seg_usb_reset(SegMachine *machine);

/* ---- habits.c ---- */

void seg_habits_note_edges(SegMachine *machine, uint64_t wires);
/* The instruction under way reads this port's PIN. */
void seg_habits_note_poll(SegMachine *machine, const SegPort *port);
void seg_habits_note_listening(SegMachine *machine, uint64_t clock, uint64_t data);
/* The firmware samples this wire; it counts if the chip is sending. */
void seg_habits_note_input(SegMachine *machine, uint64_t wire);
