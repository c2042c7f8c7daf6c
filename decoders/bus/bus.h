/* A chip's bus: the kind of framing, and the options that set this chip's use of it apart. */
#pragma once

#include "decoders/frame.h"

typedef struct SegBusOps SegBusOps;

/* What the rest of the program may know about a kind of bus. Each has one file in this folder. */
typedef struct {
    const char *id;        /* "two-wire", "strobed" */
    uint8_t lines;         /* 2: clk and dio. 3: stb too */
    bool has_conditions;   /* START and STOP on the data line mark its frames */
    bool selects;          /* the strobe is active throughout a frame, as on SPI */
    bool latches;          /* the strobe is a pulse after the bits */
    bool dout_apart;       /* read data never comes on dio */
    uint8_t address_bytes; /* how many of a frame's bytes come before the strobe is active */
    const SegBusOps *ops;
} SegBusKind;

extern const SegBusKind seg_two_wire_bus, seg_strobed_bus, seg_ccb_bus;

typedef enum {
    SEG_NINTH_NONE,   /* eight clocks a byte */
    SEG_NINTH_ACK,    /* the chip pulls the data line low */
    SEG_NINTH_HIGH,   /* the clock is due, but the chip never answers */
    SEG_NINTH_EITHER, /* bare I²C, and chips whose silicon may or may not answer */
} SegNinth;

typedef struct {
    const SegBusKind *kind;
    SegNinth ninth;
    bool lsb_first;
    bool strobe_high;    /* the strobe idles low, and is active when high */
    bool ack_ends_early; /* the chip may let go while the ninth clock is still high */
    bool steady_at_fall; /* the data line may not move on the falling clock edge itself */
    bool counts_bits;    /* frames need not be whole bytes */
    bool free_running;   /* bits shift in whatever the strobe does, and its rise latches them */
    bool clock_idles_low;
    bool has_dout;       /* read data comes on a pin of its own */
    bool has_read_clock; /* read data is clocked by a pin of its own */
} SegBus;

/* Nine clocks a byte, highest bit first. */
static inline bool
seg_bus_has_i2c_bytes(const SegBus *bus)
{
    return bus->ninth != SEG_NINTH_NONE && !bus->lsb_first;
}
