/* Notices that a file or folder has been written anew, and that its writer has come to rest. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct SegFileWatch SegFileWatch;

SegFileWatch *seg_file_watch_new(const char *path);
void seg_file_watch_free(SegFileWatch *watch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegFileWatch, seg_file_watch_free)

/* True once for each change. It never waits. */
bool seg_file_watch_check(SegFileWatch *watch);

/* Check again when this descriptor can be read, or after this many milliseconds. Either may be -1.
 */
int seg_file_watch_descriptor(const SegFileWatch *watch);
int seg_file_watch_patience(const SegFileWatch *watch);
