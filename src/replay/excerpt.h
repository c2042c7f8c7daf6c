/* Saves a stretch of frames as a drive script, after frames that restore the state before it. */
#pragma once

#include "decoders/decoder.h"

typedef struct SegExcerpt SegExcerpt;

/* `source` is the capture's file, which must not be replaced, or NULL. */
SegExcerpt *seg_excerpt_open(const char *path, const char *source, const SegDecoderConfig *config,
                             GError **error);
void seg_excerpt_free(SegExcerpt *excerpt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegExcerpt, seg_excerpt_free)

/* Fits SegSink, with the excerpt as `user`. Frames come in order. */
void seg_excerpt_frame(void *user, const SegFrameReport *report);
/* Puts the file in place. With no frame in it, that is an error. */
bool seg_excerpt_commit(SegExcerpt *excerpt, GError **error);
