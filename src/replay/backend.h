/* What each kind of target implements. target.c adds what they share. */
#pragma once

#include "src/replay/target.h"

typedef struct {
    /* NULL: transfers are encoded and passed to `step`. A device appends to `reply`. */
    bool (*send)(SegTarget *target, const SegTransfer *transfer, GError **error);
    bool (*step)(SegTarget *target, const SegPinStep *step, GError **error); /* may be NULL */
    bool (*wait)(SegTarget *target, SegTicks ticks, GError **error);
    /* May be NULL. The edges lie within `length` of `from`, which is now. */
    bool (*levels)(SegTarget *target, const SegEdge *edges, size_t count, SegTicks from,
                   SegTicks length, GError **error);
    /* Generated code has these three; other targets have none. */
    void (*begin_loop)(SegTarget *target);
    void (*end_loop)(SegTarget *target, uint64_t rounds);
    void (*say)(SegTarget *target, const char *line);
    int64_t (*now_ns)(const SegTarget *target);        /* a device's clock; NULL for a file */
    bool (*finish)(SegTarget *target, GError **error); /* may be NULL */
    void (*report)(const SegTarget *target, GPtrArray *lines); /* may be NULL */
    void (*clear)(SegTarget *target);                          /* may be NULL */
} SegTargetOps;

/* The first member of each target's own struct. */
struct SegTarget {
    const SegTargetOps *ops;
    SegTargetConfig config;
    const SegChip *chip;
    SegTimebase timebase;
    SegTargetTotals totals;
    bool live;
    bool sketch;
    bool has_dout;  /* in a capture file, the replies have a channel of their own */
    bool endless;   /* generated code has a loop that it never leaves */
    int64_t due_ns; /* on a device: when the next thing may happen */
    SegClose close; /* of the last transfer */
    GByteArray *reply;
    GArray *steps;
};

/* Allocates `size` zeroed bytes, which begin with the SegTarget. */
void *seg_target_new(size_t size, const SegTargetOps *ops, const SegTargetConfig *config);

/* Rounds up, so that no wait is ever shorter than asked. */
int64_t seg_target_ns(const SegTarget *target, SegTicks ticks);

/* A line's name for each role, or NULL. */
typedef struct {
    char *name[SEG_ROLE_COUNT];
} SegLineNames;

/* Insists on a line of its own for each role that the chip needs. */
bool seg_line_names_parse(const char *text, const SegChip *chip, SegLineNames *names,
                          GError **error);
void seg_line_names_clear(SegLineNames *names);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegLineNames, seg_line_names_clear)

/* The checks open no device, so that a dry run can make them too. */
bool seg_i2c_target_check(const SegTargetConfig *config, GError **error);
bool seg_spi_target_check(const SegTargetConfig *config, GError **error);
bool seg_code_target_check(const SegTargetConfig *config, GError **error);

SegTarget *seg_gpio_target_open(const SegTargetConfig *config, const char *path,
                                const SegLineNames *names, GError **error);
SegTarget *seg_i2c_target_open(const SegTargetConfig *config, const char *path, GError **error);
SegTarget *seg_spi_target_open(const SegTargetConfig *config, const char *path, GError **error);
SegTarget *seg_capture_target_open(const SegTargetConfig *config, GError **error);
SegTarget *seg_code_target_open(const SegTargetConfig *config, bool sketch,
                                const SegLineNames *names, GError **error);
SegTarget *seg_plan_target_open(const SegTargetConfig *config, SegTargetKind kind,
                                const SegLineNames *names, GError **error);
