/* The wires between a simulated controller and a chip. Each has a pull-up, and low wins. */
#pragma once

#include "decoders/responder/responder.h"

#define SEG_NEVER INT64_MAX

/* What a controller does to the wires. It leaves those in neither mask to their pull-ups. */
typedef struct {
    uint64_t low;
    uint64_t high;
} SegDrive;

/* Times at which the controller held a wire high while the chip pulled it low. */
typedef struct {
    uint64_t count;
    SegTicks first_start;
    SegTicks first_end;
    bool first_in_read; /* rather than in an acknowledgement */
} SegFights;

typedef struct {
    SegResponder *responder; /* NULL: nobody answers */
    uint64_t clock;          /* the chip's wires, as masks */
    uint64_t output;
    uint64_t chip_wires;
    bool muted; /* the chip follows the bus, but its answers reach no wire */

    SegTicks now;
    uint64_t wires;
    uint64_t levels;
    SegDrive drive;
    bool chip_pulls;
    SegTicks chip_due; /* when it next acts by itself, or SEG_NEVER */
    bool chip_turns;   /* it then does the opposite, rather than think again */

    GArray *edges;   /* of SegEdge: from power-on, or from the last seg_circuit_forget() */
    SegTicks sealed; /* the latest time that was forgotten */

    SegTicks fight_start; /* SEG_NEVER outside one */
    bool fight_counted;
    SegTicks fight_patience;
    SegTicks judge_from;
    SegFights fights;

    /* Wires that a bus peripheral has clocked. Only the rate of those edges is the driver's. */
    uint64_t i2c_clock;
    uint64_t spi_clock;
} SegCircuit;

/* Powers it on at time 0. `config->chip` may be NULL. */
void seg_circuit_init(SegCircuit *circuit, uint32_t wire_count, const SegDecoderConfig *config);
void seg_circuit_clear(SegCircuit *circuit);

/* Times must not fall; one that does is taken as the latest so far. */
void seg_circuit_advance(SegCircuit *circuit, SegTicks time);
void seg_circuit_drive(SegCircuit *circuit, SegTicks time, SegDrive drive);
void seg_circuit_set_key(SegCircuit *circuit, uint32_t key, bool down);
/* Empties `edges`. Later ones come after the present time. */
void seg_circuit_forget(SegCircuit *circuit);

/* Gives a decoder of these edges what they cannot show, as far as it has not been told. */
void seg_circuit_testify(const SegCircuit *circuit, SegDecoder *decoder);
