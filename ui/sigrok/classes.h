/* The annotation classes of the seg_<chip> decoders, in the order that sigrok numbers them. */
#pragma once

typedef enum {
    SEG_CLASS_BIT,
    SEG_CLASS_START,
    SEG_CLASS_STOP,
    SEG_CLASS_WRITE,
    SEG_CLASS_READ,
    SEG_CLASS_ACK,
    SEG_CLASS_NACK,
    SEG_CLASS_FIELD,
    SEG_CLASS_COMMAND,
    SEG_CLASS_OPEN,
    SEG_CLASS_READING,
    SEG_CLASS_NOTE, /* these three follow SegSeverity */
    SEG_CLASS_WARNING,
    SEG_CLASS_ERROR,
    SEG_CLASS_COUNT,
} SegClass;
