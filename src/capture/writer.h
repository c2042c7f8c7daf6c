/* Writes edges as a .sr or .vcd file, chosen by the path's ending. */
#pragma once

#include "decoders/edges.h"
#include "decoders/units.h"

typedef struct SegWriter SegWriter;

bool seg_writer_is_vcd(const char *path);

/* Checks the ending, and that `path` is not the file `source`, which may be NULL. */
bool seg_writer_check_path(const char *path, const char *source, GError **error);

/*
 * `names` ends with NULL; name n is bit n of the edges. The file states `samplerate`. Where that
 * is 0, the edges wait in a temporary file until the commit, when their grid is known.
 */
SegWriter *seg_writer_open(const char *path, const char *const *names, const SegTimebase *timebase,
                           double samplerate, GError **error);
/* Takes the text, which may be NULL; see provenance.h. Call it before the first edge. */
void seg_writer_set_provenance(SegWriter *writer, char *text);
bool seg_writer_write(SegWriter *writer, const SegBatch *batch, GError **error);

/* Before the commit: the file is to have another name, in the same folder. */
void seg_writer_rename(SegWriter *writer, const char *path);
/* Puts the file in place. Until this succeeds, an existing file at the path is untouched. */
bool seg_writer_commit(SegWriter *writer, GError **error);
/*
 * After a write or the commit has failed, as on a full disk: puts what fitted in place as a valid
 * file, which ends at `*until`. False if nothing did.
 */
bool seg_writer_salvage(SegWriter *writer, SegTicks *until);
/* Of char *: where the file departs from the edges. It is complete after the commit. */
const GPtrArray *seg_writer_warnings(const SegWriter *writer);
void seg_writer_free(SegWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegWriter, seg_writer_free)
