/* sigrok's protocol decoders, run on our edges: batches in, annotations out. */
#pragma once

#include "src/capture/source.h"

/* One line of annotations, as PulseView would draw it. The strings are printable. */
typedef struct {
    char *decoder;  /* "uart" */
    char *instance; /* "uart-2": tells two of a kind apart, numbered as in sigrok-cli */
    char *label;    /* the decoder, or the instance where there are two of a kind */
    char *id;       /* "rx-data" */
    char *title;    /* "RX" */
} SegPdRow;

typedef struct {
    SegTicks start;
    SegTicks end;
    uint32_t row;
    const char *kind;  /* the annotation class: "address-write" */
    const char *text;  /* the decoder's first and fullest wording; UTF-8, but not printable */
    const char *brief; /* the shortest */
} SegAnnotation;

/*
 * `annotation` is called from other threads, but only while a host function is being waited for,
 * and not in time order. What the callbacks are passed lasts for the call only.
 */
typedef struct {
    void (*annotation)(void *user, const SegAnnotation *annotation);
    /* A stack cannot start or has stopped (`failed`), or the user should know something. */
    void (*message)(void *user, bool failed, const char *text);
    /* Called now and then with a share from 0 to 1, or a negative one; false gives up. */
    bool (*progress)(void *user, double share);
    void *user;
} SegPdSink;

typedef struct SegPdHost SegPdHost;

/*
 * Each of `stacks`, which ends with NULL, is in sigrok-cli's -P syntax. One that is wrong is
 * reported to the sink and left out. There can be one host at a time.
 */
SegPdHost *seg_pd_host_new(const char *const *stacks, const SegSourceInfo *info,
                           const SegPdSink *sink);
void seg_pd_host_free(SegPdHost *host);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegPdHost, seg_pd_host_free)

uint32_t seg_pd_host_row_count(const SegPdHost *host);
const SegPdRow *seg_pd_host_row(const SegPdHost *host, uint32_t row);
/* The channels that the stacks read; none once they have all stopped. */
uint64_t seg_pd_host_channels(const SegPdHost *host);

/* Reads a file twice, first to choose the sample rates, and leaves it rewound. */
bool seg_pd_host_run_file(SegPdHost *host, SegSource *source, GError **error);

/* For a stream, whose sample rates are chosen from its first edges. */
void seg_pd_host_push(SegPdHost *host, const SegBatch *batch);
void seg_pd_host_finish(SegPdHost *host);

/* The channels that `stacks` name, for SegSourceOptions.wanted. Wrong stacks are passed over. */
GStrv seg_pd_channel_names(const char *const *stacks);
