/* libsigrokdecode, and the Python inside it, loaded on first use and kept until the exit. */
#pragma once

#include "config.h"
#include "decoders/units.h"

bool seg_pd_library_start(GError **error);
/* What decoders print goes to standard error; from here on it is dropped. */
void seg_pd_library_mute(void);
/* The first error that the library has logged since the last call, as one line, or NULL. */
char *seg_pd_library_take_error(void);

#if SEG_HAVE_LIBSIGROKDECODE
#include <libsigrokdecode/libsigrokdecode.h>

#define SEG_SRD_FUNCTIONS(X)                                                                       \
    X(srd_init)                                                                                    \
    X(srd_log_callback_set)                                                                        \
    X(srd_package_version_minor_get)                                                               \
    X(srd_searchpaths_get)                                                                         \
    X(srd_decoder_load)                                                                            \
    X(srd_decoder_list)                                                                            \
    X(srd_decoder_get_by_id)                                                                       \
    X(srd_decoder_doc_get)                                                                         \
    X(srd_session_new)                                                                             \
    X(srd_session_metadata_set)                                                                    \
    X(srd_session_start)                                                                           \
    X(srd_session_send)                                                                            \
    X(srd_session_destroy)                                                                         \
    X(srd_pd_output_callback_add)                                                                  \
    X(srd_inst_new)                                                                                \
    X(srd_inst_channel_set_all)                                                                    \
    X(srd_inst_stack)

typedef struct {
#define SEG_SRD_POINTER(name) __typeof__ (&(name))(name);
    SEG_SRD_FUNCTIONS(SEG_SRD_POINTER)
    int (*srd_session_send_eof)(struct srd_session *session); /* NULL in releases up to 0.5.3 */
} SegSrd;

/* Valid once seg_pd_library_start() has succeeded. */
const SegSrd *seg_srd(void);
#endif
