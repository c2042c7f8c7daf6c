/* Writes a ZIP file front to back. */
#pragma once

#include <stdio.h>

#include "src/capture/zip/archive.h"

typedef struct SegPacker SegPacker;

SegPacker *seg_packer_new(FILE *stream);
void seg_packer_free(SegPacker *packer);

void seg_packer_add(SegPacker *packer, const char *name, const void *data, size_t size);
/* Adds the last member's content again, without packing it again. */
void seg_packer_repeat(SegPacker *packer, const char *name);
void seg_packer_finish(SegPacker *packer);
