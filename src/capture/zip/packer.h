/* Writes a ZIP file front to back. */
#pragma once

#include <stdio.h>

#include "src/capture/zip/archive.h"

typedef struct SegPacker SegPacker;

SegPacker *seg_packer_new(FILE *stream);
void seg_packer_free(SegPacker *packer);

void seg_packer_add(SegPacker *packer, const char *name, const void *data, size_t size);
/* The two halves of adding. The first may run in another thread, and the second be repeated. */
void seg_packer_pack(SegPacker *packer, const void *data, size_t size);
void seg_packer_put(SegPacker *packer, const char *name);
/* Forgets all but the first `count` members, and returns where the caller must cut the file. */
uint64_t seg_packer_keep(SegPacker *packer, uint32_t count);
void seg_packer_finish(SegPacker *packer);
