/* A circuit's edges as a source, so that they get the same analysis as a file's. */
#pragma once

#include "src/capture/source.h"
#include "src/firmware/circuit.h"

SegBatch seg_recall_batch(const SegCircuit *circuit);
/* `names` ends with NULL. The circuit must stand still while the reader is in use. */
SegReader *seg_recall_new(const SegCircuit *circuit, const char *const *names,
                          const SegTimebase *timebase);
