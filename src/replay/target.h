/* Where traffic goes: pins, a bus adapter or a file, all behind one interface. */
#pragma once

#include <stdatomic.h>

#include "decoders/bus/encoder.h"
#include "src/board/board.h"

typedef enum {
    SEG_TARGET_GPIO,
    SEG_TARGET_I2C,
    SEG_TARGET_SPI,
    SEG_TARGET_CAPTURE, /* .vcd, .sr */
    SEG_TARGET_C,
    SEG_TARGET_SKETCH, /* .ino */
    SEG_TARGET_SCRIPT,
} SegTargetKind;

#define SEG_TARGET_CHOICES                                                                         \
    "gpio:/dev/gpiochipN, i2c:/dev/i2c-N, spi:/dev/spidevB.C, or a .vcd, .sr, .c, .ino or "        \
    ".script file"

bool seg_target_kind(const char *name, SegTargetKind *kind, GError **error);
bool seg_target_is_device(SegTargetKind kind);
bool seg_target_is_code(SegTargetKind kind);
bool seg_target_keeps_timing(SegTargetKind kind); /* it can take a capture's own */

/* What it points to must outlive the target. */
typedef struct {
    const char *name;  /* "gpio:/dev/gpiochip0", "out.vcd" */
    const char *pins;  /* "clk=17,dio=27", or NULL */
    const char *title; /* what the traffic is, for a comment in generated code */
    /* The files being read, which must not be replaced; "-" too. Ends with NULL, or is NULL. */
    const char *const *inputs;
    SegPace pace;
    /* Set for a capture's own timing: the target then takes steps in these ticks, not transfers. */
    const SegTimebase *original;
    double samplerate;     /* of that capture, or 0 */
    const SegBoard *board; /* names the keys in a sketch; may be NULL */
    bool forever;          /* a dry run shows one round of a loop */
    bool needs_replies;    /* reading them is the point of it */
    bool reads;            /* the traffic may have replies */
    bool dry_run;          /* opens nothing, and hands the plan to `print` */
    const atomic_bool *stop;
    void (*print)(const char *line); /* the plan, and what a real chip sends back; may be NULL */
    bool print_replies;
} SegTargetConfig;

typedef struct {
    uint64_t frames;
    SegTicks elapsed;     /* as asked for, not as achieved */
    uint64_t acks_read;   /* ninth clocks whose level a device has seen */
    uint64_t acks_missed; /* of those, the ones left high */
} SegTargetTotals;

typedef struct SegTarget SegTarget;

/* What can be checked of a file's name before the traffic is known. It needs no pace. */
bool seg_target_check_file(const SegTargetConfig *config, SegTargetKind kind, GError **error);

SegTarget *seg_target_open(const SegTargetConfig *config, GError **error);
/* Whatever the name ends in. */
SegTarget *seg_target_open_as(const SegTargetConfig *config, SegTargetKind kind, GError **error);
/* Releases a device's lines, and discards a file that was not finished. */
void seg_target_free(SegTarget *target);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegTarget, seg_target_free)

/* Once the stop flag is set, a device ends the frame that it is in and skips the rest. */
bool seg_target_send(SegTarget *target, const SegTransfer *transfer, GError **error);
bool seg_target_step(SegTarget *target, const SegPinStep *steps, size_t count, GError **error);
/* A capture file with no channel for replies takes the lines' levels too, whoever drives them. */
bool seg_target_takes_levels(const SegTarget *target);
/* Bit n of an edge is line n. The target is now at `from` on their axis, and moves on to `until`.
 */
bool seg_target_levels(SegTarget *target, const SegEdge *edges, size_t count, SegTicks from,
                       SegTicks until, GError **error);
/* For a caller of steps or levels, who alone knows where its frames are. */
void seg_target_count_frame(SegTarget *target);

/* The bytes that the last transfer read: a device's answer, or for a file the expected ones. */
const GByteArray *seg_target_reply(const SegTarget *target);

/*
 * These leave the bus as it is, counting from the end of the last frame or wait. Only a device
 * takes real time, and the stop flag cuts it short.
 */
bool seg_target_wait(SegTarget *target, int64_t ns, GError **error);
/* Long enough for a chip that was powered just now to come out of reset, and at least `ns`. */
bool seg_target_wait_for_reset(SegTarget *target, int64_t ns, GError **error);

#define SEG_FOR_EVER UINT64_MAX

/*
 * Calls `round` at least once, and again until there were `rounds`, seg_target_now_ns() has reached
 * `end_ns`, or the stop flag is set. Generated code gets one round, inside a loop.
 */
bool seg_target_repeat(SegTarget *target, uint64_t rounds, int64_t end_ns,
                       bool (*round)(void *user, GError **error), void *user, GError **error);
bool seg_target_loops(const SegTarget *target); /* it is generated code */

/* Has a sketch print this line when it gets here. */
void seg_target_say(SegTarget *target, const char *line);

/* Sends the STOP that the last transfer left out, if it did. */
bool seg_target_close_frame(SegTarget *target, GError **error);
/* Does that too, and puts a file in place. */
bool seg_target_finish(SegTarget *target, GError **error);

const SegTargetConfig *seg_target_config(const SegTarget *target);
const SegTargetTotals *seg_target_totals(const SegTarget *target);
int64_t seg_target_elapsed_ns(const SegTarget *target);
/* A clock with any origin: real time on a device, and otherwise the same as the above. */
int64_t seg_target_now_ns(const SegTarget *target);
bool seg_target_is_live(const SegTarget *target); /* a device, and no dry run */
bool seg_target_stopped(const SegTarget *target);
/* Whether a chip that should acknowledge did not. */
bool seg_target_went_unanswered(const SegTarget *target);

/* What happened, in a few lines for the user. Call it after finishing. */
GStrv seg_target_report(const SegTarget *target);
