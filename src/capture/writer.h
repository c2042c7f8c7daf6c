/* Writes edges as a .sr or .vcd file, chosen by the path's ending. */
#pragma once

#include "decoders/edges.h"
#include "decoders/units.h"

typedef struct SegWriter SegWriter;

/* Checks the ending, and that `path` is not the file `source`, which may be NULL. */
bool seg_writer_check_path(const char *path, const char *source, GError **error);

/*
 * `names` ends with NULL; name n is bit n of the edges. The file states `samplerate`. Where that
 * is 0, the edges wait in a temporary file until the commit, when their grid is known.
 */
SegWriter *seg_writer_open(const char *path, const char *const *names, const SegTimebase *timebase,
                           double samplerate, GError **error);
bool seg_writer_write(SegWriter *writer, const SegBatch *batch, GError **error);

/* Puts the file in place. Until this succeeds, an existing file at the path is untouched. */
bool seg_writer_commit(SegWriter *writer, GError **error);
/* Of char *: where the file departs from the edges. It is complete after the commit. */
const GPtrArray *seg_writer_warnings(const SegWriter *writer);
void seg_writer_free(SegWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegWriter, seg_writer_free)
