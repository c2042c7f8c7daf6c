/* What a file format or a live device implements. source.c adds what they all share. */
#pragma once

#include "src/capture/channels.h"
#include "src/capture/input.h"

typedef struct {
    /* As seg_source_read(), except that `period_ns` is filled in by the caller. */
    SegRead (*read)(SegReader *reader, SegBatch *batch, GError **error);
    void (*watch)(SegReader *reader, uint64_t channels); /* may be NULL */
    double (*progress)(const SegReader *reader);         /* NULL: the input's progress */
    void (*free)(SegReader *reader);                     /* calls seg_reader_clear() */
    /* These two may be NULL. A rewind calls the first, in place of opening the source again. */
    bool (*restart)(SegReader *reader, GError **error);
    void (*testify)(SegReader *reader, SegDecoder *decoder); /* see seg_source_testify() */
} SegReaderOps;

/*
 * The first member of each reader's own struct. A reader whose file states no sample period sets
 * SEG_TIMES_ESTIMATED, and the caller estimates it. One whose ticks are sample numbers sets
 * `counts_samples`, so that --samplerate rescales its times, and SEG_TIMES_UNKNOWN if it has no
 * rate. Inversion, deglitching and --duration are the caller's job too.
 */
struct SegReader {
    const SegReaderOps *ops;
    SegSourceInfo info;
    const atomic_bool *stop; /* from the end of opening on: once it is set, a stream ends */
    bool counts_samples;
    bool ordered; /* times rise by construction, so the caller need not check them */
};

void seg_reader_init(SegReader *reader, const SegReaderOps *ops, const char *format);
void seg_reader_clear(SegReader *reader);
/* Makes the name valid UTF-8. False once there are SEG_CHANNEL_MAX. */
bool seg_reader_add_channel(SegReader *reader, const char *name);
void seg_reader_warn(SegReader *reader, const char *format, ...) G_GNUC_PRINTF(2, 3);

/*
 * Which of a file's `count` channels to keep: all, or where there are too many, the wanted ones
 * and the first of the rest, with a warning. Returns how many positions it put in `kept`.
 */
uint32_t seg_reader_choose_channels(SegReader *reader, const char *const *names, uint32_t count,
                                    const SegSourceOptions *options,
                                    uint32_t kept[SEG_CHANNEL_MAX]);
/* For a reader whose ticks are sample numbers. `hertz` is 0 where the file states no rate. */
void seg_reader_count_samples(SegReader *reader, double hertz);

/* Unknown unless the time is one at which a capture can have been taken. */
SegWallClock seg_wall_clock_from_ms(int64_t unix_ms);

typedef struct {
    const char *id; /* for --format */
    /* How sure it is, from 0 to 100, that a file with these first bytes is of this format. */
    int (*sniff)(const uint8_t *head, size_t length);
    /* The input and the options outlive the reader. */
    SegReader *(*open)(SegInput *input, const SegSourceOptions *options, GError **error);
} SegFormat;

extern const SegFormat seg_format_sr, seg_format_dsl, seg_format_raw, seg_format_vcd,
    seg_format_csv, seg_format_kvdat, seg_format_sal, seg_format_hex, seg_format_script,
    seg_format_saleae, seg_format_elf, seg_format_ihex;

/* A folder of Saleae binary exports. */
SegReader *seg_saleae_open_folder(const char *path, const SegSourceOptions *options,
                                  GError **error);

/* Live devices. `spec` is what follows "gpio:" or "sigrok:". Once `*stop` is set, they end. */
SegReader *seg_gpio_source_open(const char *spec, const SegSourceOptions *options,
                                const atomic_bool *stop, GError **error);
SegReader *seg_sigrok_source_open(const char *spec, const SegSourceOptions *options,
                                  const atomic_bool *stop, GError **error);
