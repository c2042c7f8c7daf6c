/* What a source is asked for, and what it says of itself. */
#pragma once

#include "decoders/chip.h"

typedef struct SegDecoder SegDecoder;
typedef struct SegReader SegReader;

/* --from and --until, on the capture's own axis. What comes before is read, for its state. */
typedef struct {
    bool has_from;
    bool has_until;
    int64_t from_ns;
    int64_t until_ns;
} SegTimeWindow;

/* For a source that is firmware. */
typedef struct {
    const char *mcu;            /* NULL: what the file says, or else an ATmega328P */
    double clock;               /* in Hz; 0 likewise, or else 16 MHz */
    bool absent;                /* no chip answers */
    bool live;                  /* in real time, and with no end unless a duration is given */
    const char *const *presses; /* "KS6/K1@0.5s+100ms"; ends with NULL */
    int64_t asked_ns; /* the latest moment that is asked about: a run of no set length covers it */
} SegFirmwareOptions;

/* What the user asked for. All zeros is the default. */
typedef struct {
    const char *format;           /* "raw", or a format's id; NULL tells by content */
    const char *chip;             /* as given to --chip: a log of bytes is put on its bus */
    uint32_t unitsize;            /* bytes in a raw sample */
    double samplerate;            /* in Hz; replaces what the file says */
    bool exact_times;             /* the timestamps are a simulator's */
    const char *const *invert;    /* channel names or numbers; ends with NULL */
    int64_t deglitch_ns;          /* shorter pulses are removed */
    const char *const *threshold; /* "1.65" or "CH1=1.65", in volts; ends with NULL */
    int64_t duration_ns;          /* the source ends this long after its start */
    /*
     * Channels that --pins and --pd name; ends with NULL. A file with more than SEG_CHANNEL_MAX
     * keeps these, and a GPIO source opens these lines.
     */
    const char *const *wanted;
    SegTimeWindow window;
    SegFirmwareOptions firmware;
    /* One that can restart, to read in place of the name. The source takes it, even on failure. */
    SegReader *reader;
} SegSourceOptions;

/* The slowest edge seen so far on an analog channel, from 30 % to 70 % of its swing. */
typedef struct {
    double ns; /* 0: none measured */
    SegTicks time;
} SegSlope;

typedef struct SegVolts SegVolts; /* see analog.h */

typedef struct {
    char *name;       /* valid UTF-8, but it may hold control characters: see seg_printable() */
    SegLabel aliases; /* other names, with spaces between: "D18 18 A4 SDA" */
    bool analog;
    double threshold; /* volts */
    SegSlope rise;
    SegSlope fall;
    const SegVolts *volts; /* NULL unless analog */
} SegChannel;

/* What time of day it was. */
typedef struct {
    bool known;
    int64_t zero_ns; /* since 1970 in UTC, at time 0 on the source's axis */
} SegWallClock;

/* Where a file that starts at zero was cut from. */
typedef struct {
    bool known;
    int64_t at_ns; /* its time 0, on the original's axis */
    char *source;  /* the original's name, or NULL */
} SegCut;

typedef struct {
    const char *format; /* "sr", "vcd", "csv", ... */
    char *dialect;      /* "Saleae Logic 2", or NULL */
    SegTimebase timebase;
    double samplerate;   /* in Hz, as stated by the file or the user; else 0 */
    bool stream;         /* it can be read only once, and may not end by itself */
    bool untimed;        /* a log of bytes: the edges are made up, and no sample rate can help */
    const SegChip *chip; /* whose bus such a log was put on, a channel for each role; or NULL */
    bool chip_has_rival; /* the log fits another chip as well */
    bool cut_short;      /* it goes on after --until; known by its end */
    SegWallClock wall;   /* a device's is known from its first edge on */
    SegCut cut;
    uint32_t channel_count;
    SegChannel channels[SEG_CHANNEL_MAX];
    GPtrArray *warnings; /* of char *: what the user should hear; grows while reading */
} SegSourceInfo;

typedef enum { SEG_READ_BATCH, SEG_READ_END, SEG_READ_FAILED } SegRead;
