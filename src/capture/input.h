/* The bytes of a file or pipe, with gzip undone and sigrok-cli's frame markers taken out. */
#pragma once

#include <glib.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "src/capture/input_status.h"

typedef struct SegInput SegInput;

/* `path` may be "-". Once `*stop` is set, the input ends. */
SegInput *seg_input_open(const char *path, const atomic_bool *stop, GError **error);
void seg_input_free(SegInput *input);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegInput, seg_input_free)

/* The first bytes, which reading will deliver again. From a pipe, what has arrived so far. */
const uint8_t *seg_input_head(SegInput *input, size_t *length);

/* Waits for a pipe to add to the head. False if nothing more can come, or the head is full. */
bool seg_input_grow_head(SegInput *input);

/* Ends a pipe that has fallen silent, once `ns` have passed since its first byte. */
void seg_input_set_deadline(SegInput *input, int64_t ns);
bool seg_input_timed_out(const SegInput *input);

/* Delivers at least one byte with SEG_INPUT_DATA, without waiting to fill the buffer. */
SegInputStatus seg_input_read(SegInput *input, void *buffer, size_t size, size_t *length,
                              GError **error);

/* Back to the first byte, for readers that need two passes. Call seg_input_spool() first. */
bool seg_input_rewind(SegInput *input, GError **error);

/*
 * A descriptor for pread(), owned by the input, or -1. A pipe or a gzip file is first copied to
 * an unlinked temporary file, so call this before reading.
 */
int seg_input_spool(SegInput *input, uint64_t *size, GError **error);

/* How the input ended early, once that has been met; else NULL. */
const char *seg_input_damage(const SegInput *input);
bool seg_input_is_stream(const SegInput *input); /* a pipe that was not spooled */
const char *seg_input_path(const SegInput *input);
double seg_input_progress(const SegInput *input);

/* A descriptor of a file without a name, or -1. */
int seg_temporary_file(GError **error);
