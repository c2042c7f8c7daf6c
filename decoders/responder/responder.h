/* The chip's own side of the bus: edges in; acknowledgements, keys and read-back out. No I/O. */
#pragma once

#include "decoders/decoder.h"

/* Every chip's output is open drain, so it either pulls its line low or leaves it alone. */
typedef struct {
    bool pulls_low;
    SegTicks from;  /* after the datasheet's output delay, which is at least one tick */
    SegTicks again; /* when to call seg_responder_wait() if no edge comes first; 0 for never */
} SegAnswer;

typedef struct SegResponder SegResponder;

/* The chip is powered on at the first edge. With no address in `config`, it has its first. */
SegResponder *seg_responder_new(const SegDecoderConfig *config);
void seg_responder_free(SegResponder *responder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegResponder, seg_responder_free)

/* The channel that it drives, as a mask. */
uint64_t seg_responder_output(const SegResponder *responder);

/* Takes the wires' levels, its own drive included, and gives what it drives from then on. */
SegAnswer seg_responder_push(SegResponder *responder, const SegEdge *edge);
/* Likewise with no edge, as after a key has moved: a few chips then ask for a read. */
SegAnswer seg_responder_wait(SegResponder *responder, SegTicks time);
/* Whether the chip is sending data, as opposed to listening or acknowledging. */
bool seg_responder_is_sending(const SegResponder *responder);

/* Reads show the change once the key has stayed so for a whole scan. Times must not fall. */
void seg_responder_set_key(SegResponder *responder, SegTicks time, uint32_t key, bool down);

/* The decoder through which it follows the bus. */
const SegDecoder *seg_responder_decoder(const SegResponder *responder);
