/* Undoes gzip, as the bytes arrive. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "src/capture/input_status.h"

/* Gives the packed bytes, as seg_input_read() does. */
typedef SegInputStatus (*SegGunzipRead)(void *user, void *buffer, size_t size, size_t *length,
                                        GError **error);

typedef struct SegGunzip SegGunzip;

/* `head` holds the bytes that were read already, SEG_INPUT_PEEK_MAX at most. */
SegGunzip *seg_gunzip_new(const uint8_t *head, size_t length, SegGunzipRead read, void *user);
void seg_gunzip_free(SegGunzip *gunzip);

SegInputStatus seg_gunzip_read(SegGunzip *gunzip, void *buffer, size_t size, size_t *length,
                               GError **error);
