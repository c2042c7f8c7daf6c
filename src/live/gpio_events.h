/*
 * Turns the kernel's edge events into batches. The kernel may deliver them out of order, merge
 * those that come too fast and drop the oldest, all without an error. This does no I/O.
 */
#pragma once

#include "decoders/edges.h"

/* How long an event may be overtaken by later ones before it counts as lost. */
#define SEG_GPIO_PATIENCE_US 50000
/* Edges on two lines that are stamped this close may have come in either order. */
#define SEG_GPIO_TOO_CLOSE_US 5

typedef struct {
    SegTicks time;  /* microseconds since the start */
    uint32_t seqno; /* counts from 1, across all lines */
    uint8_t channel;
    bool level;
} SegGpioEvent;

/* One look at the lines: their levels were read at `time`, and then every waiting event. */
typedef struct {
    SegTicks time;
    uint64_t levels;
    const SegGpioEvent *events;
    size_t count;
    bool last;
} SegGpioPoll;

typedef struct SegGpioEvents SegGpioEvents;

SegGpioEvents *seg_gpio_events_new(void);
void seg_gpio_events_free(SegGpioEvents *events);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegGpioEvents, seg_gpio_events_free)

void seg_gpio_events_add(SegGpioEvents *events, const SegGpioPoll *poll);

/* The batch lasts until the next call. True if another batch is ready without a new poll. */
bool seg_gpio_events_take(SegGpioEvents *events, SegBatch *batch);

/* Whether two edges came within SEG_GPIO_TOO_CLOSE_US. */
bool seg_gpio_events_too_close(const SegGpioEvents *events);
