/* What sigrok's decoders put out, and where it goes. */
#pragma once

#include "decoders/edges.h"

/* One line of annotations, as PulseView would draw it. The strings are printable. */
typedef struct {
    char *decoder;  /* "uart" */
    char *instance; /* "uart-2": tells two of a kind apart, numbered as in sigrok-cli */
    char *label;    /* the decoder, or the instance where there are two of a kind */
    char *id;       /* "rx-data" */
    char *title;    /* "RX" */
} SegPdRow;

typedef struct {
    SegTicks start;
    SegTicks end;
    uint32_t row;
    const char *kind;  /* the annotation class: "address-write" */
    const char *text;  /* the decoder's first and fullest wording; UTF-8, but not printable */
    const char *brief; /* the shortest */
} SegAnnotation;

/*
 * `annotation` is called from other threads, but only while a host function is being waited for,
 * and not in time order. What the callbacks are passed lasts for the call only.
 */
typedef struct {
    void (*annotation)(void *user, const SegAnnotation *annotation);
    /* A stack cannot start or has stopped (`failed`), or the user should know something. */
    void (*message)(void *user, bool failed, const char *text);
    /* Called now and then with a share from 0 to 1, or a negative one; false gives up. */
    bool (*progress)(void *user, double share);
    void *user;
} SegPdSink;

/* An annotation as it is kept for drawing. */
typedef struct {
    SegTicks start;
    SegTicks end;   /* after `start` */
    char text[160]; /* both printable */
    char brief[40];
} SegPdSpan;
