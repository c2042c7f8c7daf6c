/* libsigrok, loaded when a command needs it. Include this only where SEG_HAVE_LIBSIGROK is 1. */
#pragma once

#include <libsigrok/libsigrok.h>

#include "decoders/units.h"

#define SEG_LIBSIGROK_FUNCTIONS(X)                                                                 \
    X(sr_init)                                                                                     \
    X(sr_exit)                                                                                     \
    X(sr_strerror)                                                                                 \
    X(sr_log_callback_set)                                                                         \
    X(sr_driver_list)                                                                              \
    X(sr_driver_init)                                                                              \
    X(sr_driver_scan)                                                                              \
    X(sr_driver_scan_options_list)                                                                 \
    X(sr_dev_options)                                                                              \
    X(sr_dev_open)                                                                                 \
    X(sr_dev_close)                                                                                \
    X(sr_dev_channel_enable)                                                                       \
    X(sr_dev_channel_name_set)                                                                     \
    X(sr_dev_inst_vendor_get)                                                                      \
    X(sr_dev_inst_model_get)                                                                       \
    X(sr_dev_inst_channels_get)                                                                    \
    X(sr_dev_inst_channel_groups_get)                                                              \
    X(sr_config_get)                                                                               \
    X(sr_config_set)                                                                               \
    X(sr_key_info_get)                                                                             \
    X(sr_key_info_name_get)                                                                        \
    X(sr_parse_sizestring)                                                                         \
    X(sr_parse_period)                                                                             \
    X(sr_parse_voltage)                                                                            \
    X(sr_session_new)                                                                              \
    X(sr_session_destroy)                                                                          \
    X(sr_session_dev_add)                                                                          \
    X(sr_session_datafeed_callback_add)                                                            \
    X(sr_session_stopped_callback_set)                                                             \
    X(sr_session_start)                                                                            \
    X(sr_session_stop)                                                                             \
    X(sr_session_is_running)

typedef struct {
#define SEG_LIBSIGROK_POINTER(name) __typeof__(name) *(name);
    SEG_LIBSIGROK_FUNCTIONS(SEG_LIBSIGROK_POINTER)
#undef SEG_LIBSIGROK_POINTER
    struct sr_context *context;
} SegLibsigrok;

SegLibsigrok *seg_libsigrok_open(GError **error);
void seg_libsigrok_free(SegLibsigrok *lib);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegLibsigrok, seg_libsigrok_free)

/* The first error that the library logged since the last call, or NULL. It has one log for all. */
char *seg_libsigrok_take_complaint(void);
char *seg_libsigrok_peek_complaint(void); /* a copy, which leaves it there */

/* That complaint, or else the text of the result code. */
char *seg_libsigrok_reason(const SegLibsigrok *lib, int code);

/* Whether `keys` holds `key`. Frees the array, which may be NULL. */
bool seg_libsigrok_lists(GArray *keys, uint32_t key);
