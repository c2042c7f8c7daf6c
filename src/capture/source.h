/* A source of edges: a file in any format, standard input, or live pins. */
#pragma once

#include "src/capture/channels.h"

typedef struct SegSource SegSource;

/* `name` is a path, "-", "gpio:/dev/gpiochipN" or "sigrok:DRIVER[:key=value...]". */
SegSource *seg_source_open(const char *name, const SegSourceOptions *options, GError **error);
void seg_source_free(SegSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSource, seg_source_free)

const SegSourceInfo *seg_source_info(const SegSource *source);
const SegTimeWindow *seg_source_window(const SegSource *source);
bool seg_source_has_failed(const SegSource *source); /* a read gave SEG_READ_FAILED */

/*
 * The batch lasts until the next call. A stream hands out what it has as soon as it has it, and
 * an empty batch about ten times a second while nothing arrives.
 */
SegRead seg_source_read(SegSource *source, SegBatch *batch, GError **error);

/*
 * From here on, changes on other channels may be left out, and their levels mean nothing.
 * Only a rewind brings a channel back.
 */
void seg_source_watch(SegSource *source, uint64_t channels);

/* Starts again, watching every channel. A stream cannot. */
bool seg_source_rewind(SegSource *source, GError **error);
/* Likewise, but until the next rewind it does not stop at the window's end. */
bool seg_source_rewind_whole(SegSource *source, GError **error);

/* From 0 to 1, or negative where the length is not known. */
double seg_source_progress(const SegSource *source);

/* Makes reading come to a regular end soon. Safe in a signal handler or another thread. */
void seg_source_stop(SegSource *source);

/* A simulator adds to the decoder's findings what edges cannot show, such as who drove a wire. */
void seg_source_testify(SegSource *source, SegDecoder *decoder);
SegReader *seg_source_reader(const SegSource *source); /* NULL after a rewind has failed */
