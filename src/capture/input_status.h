/* How reading some bytes went. */
#pragma once

#define SEG_INPUT_PEEK_MAX 65536

typedef enum {
    SEG_INPUT_DATA,
    SEG_INPUT_IDLE, /* a pipe had nothing for a tenth of a second */
    SEG_INPUT_END,
    SEG_INPUT_DAMAGED, /* the end, but early, as in a cut gzip file: the error says how */
    SEG_INPUT_FAILED,
} SegInputStatus;
