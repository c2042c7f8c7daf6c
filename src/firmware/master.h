/* A hardware I²C or SPI controller: bytes in, and timed moves of two wires out. */
#pragma once

#include "src/firmware/circuit.h"

#define SEG_MASTER_STEPS_MAX 32

typedef struct {
    SegTicks wait; /* since the step before */
    bool clock;
    bool data;
    bool samples;
} SegMasterStep;

typedef struct {
    bool clock; /* what it wants of the wires now */
    bool data;
    uint32_t heard; /* the levels sampled since the plan was made, the latest in bit 0 */
    SegTicks due;   /* of the next step, or SEG_NEVER */
    SegMasterStep steps[SEG_MASTER_STEPS_MAX];
    uint32_t step_count;
    uint32_t next;
} SegMaster;

/* Drops any plan. */
void seg_master_rest(SegMaster *master, bool clock, bool data);

/* Each makes a plan that begins at `now`, with a clock of `period` ticks. */
void seg_master_i2c_start(SegMaster *master, SegTicks now, SegTicks period);
void seg_master_i2c_stop(SegMaster *master, SegTicks now, SegTicks period);
/* Nine clocks. To read, send FF; to be acknowledged, leave `ninth` high. */
void seg_master_i2c_byte(SegMaster *master, SegTicks now, SegTicks period, uint8_t byte,
                         bool ninth);
/* Bit 7 goes first. `mode` is from 0 to 3. */
void seg_master_spi_byte(SegMaster *master, SegTicks now, SegTicks period, uint32_t mode,
                         uint8_t byte);

/* Takes the step that is due, given the input's level just before it. True after the last. */
bool seg_master_step(SegMaster *master, bool input);
