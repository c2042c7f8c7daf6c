/* Finding, opening and setting up the analyzer that "DRIVER[:key=value...]" names. */
#pragma once

#include "src/live/libsigrok.h"

typedef struct {
    SegLibsigrok *lib;
    struct sr_dev_driver *driver;
    GStrv options; /* "key=value" each */
    GSList *found; /* of struct sr_dev_inst, which the library owns */
    struct sr_dev_inst *opened;
} SegSigrokDevice;

/* Scans with the options that are meant for that. Finding nothing is an error. */
SegSigrokDevice *seg_sigrok_device_find(const char *spec, GError **error);
void seg_sigrok_device_free(SegSigrokDevice *device);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSigrokDevice, seg_sigrok_device_free)

/* Opens the one device that was found, with only logic channels on, and applies the options. */
bool seg_sigrok_device_open(SegSigrokDevice *device, GError **error);

bool seg_sigrok_device_has(const SegSigrokDevice *device, uint32_t key);
bool seg_sigrok_device_was_given(const SegSigrokDevice *device, const char *key);
uint64_t seg_sigrok_device_get(const SegSigrokDevice *device, uint32_t key); /* 0: not known */
bool seg_sigrok_device_set(SegSigrokDevice *device, uint32_t key, uint64_t value, GError **error);

/* Most drivers list "continuous" as a plain ability. For DSLogic and Kingst it is a setting. */
typedef enum {
    SEG_STREAMING_NEVER,
    SEG_STREAMING_OFF,
    SEG_STREAMING_ON,
    SEG_STREAMING_ALWAYS,
} SegStreaming;

SegStreaming seg_sigrok_device_streaming(const SegSigrokDevice *device);
void seg_sigrok_device_ask_to_stream(SegSigrokDevice *device); /* it may decline */

/* "Saleae Logic" */
char *seg_sigrok_model(const SegLibsigrok *lib, const struct sr_dev_inst *instance);
