/* A chip on a bench, driven by a host program's pin levels or bytes. It keeps every edge. */
#pragma once

#include "src/analysis/session.h"

/* Whatever is NULL or zero has its default. */
typedef struct {
    const char *chip;
    const char *board;
    uint8_t address;
    bool absent;
    int64_t pin_ns; /* what setting a pin takes */
    double rate;    /* of the clock for bytes, in Hz */
    uint8_t spi_mode;
    bool lsb_first;
    bool ignores_nack;
} SegBenchOptions;

typedef enum { SEG_PIN_LOW, SEG_PIN_HIGH, SEG_PIN_RELEASED } SegPinLevel;

typedef struct SegBench SegBench;

SegBench *seg_bench_new(const SegBenchOptions *options, GError **error);
void seg_bench_free(SegBench *bench);

const SegBoard *seg_bench_board(const SegBench *bench);
char *seg_bench_pins(const SegBench *bench); /* "clk=clk dio=dio" */
int64_t seg_bench_now_ns(const SegBench *bench);
/* With the whole bytes of a frame that is still open. */
void seg_bench_state(const SegBench *bench, SegState *state);

void seg_bench_wait(SegBench *bench, int64_t ns);
/* Setting a pin that the chip lacks does nothing. */
void seg_bench_set_pin(SegBench *bench, SegRole role, SegPinLevel level);
bool seg_bench_get_pin(const SegBench *bench, SegRole role);
bool seg_bench_i2c(SegBench *bench, uint8_t address, const uint8_t *out, size_t out_size,
                   uint8_t *in, size_t in_size);
void seg_bench_spi(SegBench *bench, const uint8_t *out, uint8_t *in, size_t size);
bool seg_bench_press(SegBench *bench, const char *key, bool down, GError **error);

/* An identified session over the edges so far. Free it before the bench is driven further. */
SegSession *seg_bench_session(const SegBench *bench, GError **error);
bool seg_bench_save(const SegBench *bench, const char *path, GError **error);
