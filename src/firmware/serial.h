/* A firmware's serial output, as lines that another thread can take. Its memory is bounded. */
#pragma once

#include "decoders/units.h"

typedef struct {
    GMutex lock; /* of `lines` */
    GQueue lines;
    GString *partial;
    uint64_t sent;  /* bytes in this run */
    uint64_t heard; /* and in the longest so far, so that a rerun repeats nothing */
} SegSerial;

void seg_serial_init(SegSerial *serial);
void seg_serial_clear(SegSerial *serial);

void seg_serial_add(void *user, uint8_t byte); /* `user` is the SegSerial */
/* Ends a line that has no newline. */
void seg_serial_flush(SegSerial *serial);
char *seg_serial_take(SegSerial *serial); /* printable; or NULL */
