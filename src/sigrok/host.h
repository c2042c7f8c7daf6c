/* sigrok's protocol decoders, run on our edges: batches in, annotations out. */
#pragma once

#include "src/capture/source.h"
#include "src/sigrok/annotation.h"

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
