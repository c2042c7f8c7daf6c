/* One --pd value: decoders from the bottom up, with their options and channels. */
#pragma once

#include "src/capture/source.h"
#include "src/sigrok/catalog.h"

typedef struct {
    SegPdDecoder *decoder;
    GHashTable *options; /* from id to GVariant */
} SegPdLayer;

/* A channel of the bottom decoder, and the capture's channel that feeds it. */
typedef struct {
    const char *id;
    char *name;
    uint32_t channel; /* set by seg_pd_stack_connect() */
} SegPdWire;

typedef struct {
    GArray *layers; /* of SegPdLayer */
    GArray *wires;  /* of SegPdWire */
    double hertz;   /* from "samplerate=", or 0 */
} SegPdStack;

/* "uart:rx=D0:baudrate=31250,midi" */
SegPdStack *seg_pd_stack_parse(const char *text, GError **error);
void seg_pd_stack_free(SegPdStack *stack);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegPdStack, seg_pd_stack_free)

/*
 * Finds the channels. A stack that names none gets those that are called as the decoder's are,
 * or else, as in sigrok-cli, the capture's first ones in order.
 */
bool seg_pd_stack_connect(SegPdStack *stack, const SegSourceInfo *info, GError **error);

static inline const SegPdDecoder *
seg_pd_stack_decoder(const SegPdStack *stack, uint32_t layer)
{
    return g_array_index(stack->layers, SegPdLayer, layer).decoder;
}
