/* A file that appears at its path only once it is whole. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct SegOutFile SegOutFile;

/* Refuses a path that is the same file as `source`, which may be NULL or "-". */
bool seg_outfile_check(const char *path, const char *source, GError **error);

SegOutFile *seg_outfile_open(const char *path, GError **error);
/* It can be read back too. Errors need no checking: seg_outfile_is_sound() shows them. */
FILE *seg_outfile_stream(SegOutFile *file);
/* For much data: where the commit will wait for the disk, this keeps the disk busy meanwhile. */
void seg_outfile_write(SegOutFile *file, const void *data, size_t size);
bool seg_outfile_is_sound(SegOutFile *file, GError **error);
bool seg_outfile_filled_disk(const SegOutFile *file); /* why it was found unsound */
/* After a full disk: cuts the file to at most `size`, forgets the error, and returns its size. */
uint64_t seg_outfile_cut(SegOutFile *file, uint64_t size);
void seg_outfile_rename(SegOutFile *file, const char *path); /* before the commit */
/* Puts the file in place. Until this succeeds, an existing file at the path is untouched. */
bool seg_outfile_commit(SegOutFile *file, GError **error);
void seg_outfile_free(SegOutFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegOutFile, seg_outfile_free)
