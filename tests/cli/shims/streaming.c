/*
 * Preloaded, this gives libsigrok's demo driver another kind of "continuous", by $SHIM_STREAMING:
 * "setting" is off until it is set, as on a DSLogic; "stuck" cannot be set; "never" is not listed.
 * How the acquisition starts goes to standard error.
 */
#include <libsigrok/libsigrok.h>
#include <stdio.h>
#include <string.h>

#define DEVICE_OPTIONS 0x7FFF0001 /* a key that libsigrok keeps to itself */

static struct sr_dev_driver demo;
static const char *kind;
static gboolean continuous;
static guint64 limit;

static int
get(uint32_t key, GVariant **data, const struct sr_dev_inst *device,
    const struct sr_channel_group *group)
{
    if (key != SR_CONF_CONTINUOUS)
        return demo.config_get(key, data, device, group);
    *data = g_variant_new_boolean(continuous);
    return SR_OK;
}

static int
set(uint32_t key, GVariant *data, const struct sr_dev_inst *device,
    const struct sr_channel_group *group)
{
    if (key == SR_CONF_LIMIT_SAMPLES)
        limit = g_variant_get_uint64(data);
    if (key != SR_CONF_CONTINUOUS)
        return demo.config_set(key, data, device, group);
    if (strcmp(kind, "stuck") == 0)
        return SR_ERR_ARG;
    continuous = g_variant_get_boolean(data);
    return SR_OK;
}

static int
list(uint32_t key, GVariant **data, const struct sr_dev_inst *device,
     const struct sr_channel_group *group)
{
    static const uint32_t options[] = {
        SR_CONF_SAMPLERATE | SR_CONF_GET | SR_CONF_SET,
        SR_CONF_LIMIT_SAMPLES | SR_CONF_GET | SR_CONF_SET,
        SR_CONF_CONTINUOUS | SR_CONF_GET | SR_CONF_SET,
    };

    if (key != DEVICE_OPTIONS || device == NULL || group != NULL)
        return demo.config_list(key, data, device, group);
    *data = g_variant_new_fixed_array(G_VARIANT_TYPE_UINT32, options,
                                      strcmp(kind, "never") == 0 ? 2 : 3, sizeof *options);
    return SR_OK;
}

static int
start(const struct sr_dev_inst *device)
{
    (void)fprintf(stderr, "starts with continuous=%d limit=%" G_GUINT64_FORMAT "\n", continuous,
                  limit);
    return continuous || limit > 0 ? demo.dev_acquisition_start(device) : SR_ERR;
}

__attribute__((constructor)) static void
change_the_demo_driver(void)
{
    struct sr_context *context = NULL;

    kind = g_getenv("SHIM_STREAMING");
    sr_init(&context);
    for (struct sr_dev_driver **driver = sr_driver_list(context); *driver != NULL; driver++) {
        if (strcmp((*driver)->name, "demo") != 0)
            continue;
        demo = **driver;
        (*driver)->config_get = get;
        (*driver)->config_set = set;
        (*driver)->config_list = list;
        (*driver)->dev_acquisition_start = start;
    }
    sr_exit(context);
}
