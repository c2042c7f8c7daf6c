#include "config.h"

#include "decoders/units.h"

#if SEG_HAVE_LIBSIGROK

#include <string.h>

#include "src/live/sigrok_device.h"
#include "src/live/sigrok_options.h"

/* These two stand for sigrok-cli's --channels and --channel-group. */
#define CHANNELS "channels="
#define CHANNEL_GROUP "channel_group="

static bool
is_own_option(const char *option)
{
    return g_str_has_prefix(option, CHANNELS) || g_str_has_prefix(option, CHANNEL_GROUP);
}

static bool
is_scan_key(const SegSigrokDevice *device, uint32_t key)
{
    return seg_libsigrok_lists(device->lib->sr_driver_scan_options_list(device->driver), key);
}

static bool
find_driver(SegSigrokDevice *device, const char *name, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();

    for (struct sr_dev_driver **driver = device->lib->sr_driver_list(device->lib->context); *driver;
         driver++) {
        if (strcmp((*driver)->name, name) == 0) {
            device->driver = *driver;
            return true;
        }
        g_ptr_array_add(names, (void *)(*driver)->name);
    }
    g_ptr_array_add(names, NULL);

    const char *meant = seg_suggest(name, (const char *const *)names->pdata);
    if (meant)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "libsigrok has no driver \"%s\"; did you mean %s?", name, meant);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "libsigrok has no driver \"%s\"; `segscope devices` lists the attached "
                    "analyzers, and `sigrok-cli -L` every driver",
                    name);
    return false;
}

static void
free_config(void *data)
{
    struct sr_config *config = data;

    g_variant_unref(config->data);
    g_free(config);
}

/* Checks every option, so that a mistake shows before any device is touched. */
static bool
collect_scan_options(const SegSigrokDevice *device, GSList **configs, GError **error)
{
    for (char **option = device->options; *option; option++) {
        if (is_own_option(*option))
            continue;

        const struct sr_key_info *key = seg_sigrok_option_key(device->lib, *option, error);
        GVariant *value = key ? seg_sigrok_option_value(device->lib, key, *option, error) : NULL;
        if (!value)
            return false;

        struct sr_config *config = g_new(struct sr_config, 1);
        *config = (struct sr_config){key->key, g_variant_ref_sink(value)};
        if (is_scan_key(device, key->key))
            *configs = g_slist_append(*configs, config);
        else
            free_config(config);
    }
    return true;
}

static bool
scan(SegSigrokDevice *device, GError **error)
{
    const SegLibsigrok *lib = device->lib;
    GSList *configs = NULL;
    const bool valid = collect_scan_options(device, &configs, error);

    if (valid && lib->sr_driver_init(lib->context, device->driver) == SR_OK)
        device->found = lib->sr_driver_scan(device->driver, configs);
    g_slist_free_full(configs, free_config);

    g_autofree char *complaint = seg_libsigrok_take_complaint();
    if (valid && !device->found)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the %s driver found no analyzer%s%s%s; check the cable, the firmware package "
                    "and permissions, or say where it is with conn=; `segscope devices` lists "
                    "those on USB",
                    device->driver->name, complaint ? " (" : "", complaint ? complaint : "",
                    complaint ? ")" : "");
    return device->found != NULL;
}

SegSigrokDevice *
seg_sigrok_device_find(const char *spec, GError **error)
{
    g_autoptr(SegSigrokDevice) device = g_new0(SegSigrokDevice, 1);
    const size_t length = strcspn(spec, ":");
    g_autofree char *name = g_strndup(spec, length);

    if (length == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "sigrok: needs a driver, as in sigrok:fx2lafw; `segscope devices` lists the "
                    "attached analyzers");
        return NULL;
    }
    device->options = g_strsplit(spec[length] ? spec + length + 1 : "", ":", -1);
    device->lib = seg_libsigrok_open(error);
    if (!device->lib || !find_driver(device, name, error) || !scan(device, error))
        return NULL;
    return g_steal_pointer(&device);
}

void
seg_sigrok_device_free(SegSigrokDevice *device)
{
    if (!device)
        return;
    if (device->opened)
        device->lib->sr_dev_close(device->opened);
    g_slist_free(device->found);
    g_strfreev(device->options);
    seg_libsigrok_free(device->lib);
    g_free(device);
}

static bool
set_value(SegSigrokDevice *device, const struct sr_channel_group *group, uint32_t key,
          GVariant *value, const char *option, GError **error)
{
    g_autoptr(GVariant) held = g_variant_ref_sink(value);
    /* Asked first, since the library leaks the value of a key that the device lacks. */
    const bool offered = group || seg_sigrok_device_has(device, key);
    const int result =
        offered ? device->lib->sr_config_set(device->opened, group, key, held) : SR_ERR_NA;

    if (result == SR_OK)
        return true;

    g_autofree char *reason = seg_libsigrok_reason(device->lib, result);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "the analyzer refuses %s (%s); `sigrok-cli -d %s --show` lists what it can do",
                option, reason, device->driver->name);
    return false;
}

static bool
choose_group(const SegSigrokDevice *device, const char *name, const struct sr_channel_group **group,
             GError **error)
{
    for (GSList *link = device->lib->sr_dev_inst_channel_groups_get(device->opened); link;
         link = link->next) {
        *group = link->data;
        if (g_ascii_strcasecmp((*group)->name, name) == 0)
            return true;
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "the analyzer has no channel group \"%s\"; `sigrok-cli -d %s --show` lists them",
                name, device->driver->name);
    return false;
}

static bool
apply_option(SegSigrokDevice *device, const char *option, const struct sr_channel_group **group,
             GError **error)
{
    if (g_str_has_prefix(option, CHANNELS))
        return seg_sigrok_choose_channels(device->lib, device->opened, option + strlen(CHANNELS),
                                          error);
    if (g_str_has_prefix(option, CHANNEL_GROUP))
        return choose_group(device, option + strlen(CHANNEL_GROUP), group, error);

    const struct sr_key_info *key = seg_sigrok_option_key(device->lib, option, error);
    if (!key || is_scan_key(device, key->key))
        return key != NULL;

    GVariant *value = seg_sigrok_option_value(device->lib, key, option, error);
    const bool in_group =
        *group &&
        seg_libsigrok_lists(device->lib->sr_dev_options(device->driver, device->opened, *group),
                            key->key);
    return value && set_value(device, in_group ? *group : NULL, key->key, value, option, error);
}

bool
seg_sigrok_device_open(SegSigrokDevice *device, GError **error)
{
    const struct sr_channel_group *group = NULL;

    if (device->found->next) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s driver found %u analyzers; pick one with conn=, as `segscope devices` "
                    "shows",
                    device->driver->name, g_slist_length(device->found));
        return false;
    }

    const int result = device->lib->sr_dev_open(device->found->data);
    if (result != SR_OK) {
        g_autofree char *reason = seg_libsigrok_reason(device->lib, result);

        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "cannot open the analyzer (%s); close other programs that use it, and check "
                    "that its firmware is installed and that you may access it",
                    reason);
        return false;
    }
    device->opened = device->found->data;
    seg_sigrok_choose_channels(device->lib, device->opened, NULL, NULL);
    for (char **option = device->options; *option; option++)
        if (!apply_option(device, *option, &group, error))
            return false;
    return true;
}

bool
seg_sigrok_device_has(const SegSigrokDevice *device, uint32_t key)
{
    return seg_libsigrok_lists(device->lib->sr_dev_options(device->driver, device->opened, NULL),
                               key);
}

bool
seg_sigrok_device_was_given(const SegSigrokDevice *device, const char *key)
{
    for (char **option = device->options; *option; option++)
        if (g_str_has_prefix(*option, key) && (*option)[strlen(key)] == '=')
            return true;
    return false;
}

/* NULL unless the device tells a value of that type. */
static GVariant *
get_value(const SegSigrokDevice *device, uint32_t key, const GVariantType *type)
{
    g_autoptr(GVariant) value = NULL;
    const int result =
        device->lib->sr_config_get(device->driver, device->opened, NULL, key, &value);

    g_free(seg_libsigrok_take_complaint());
    return result == SR_OK && g_variant_is_of_type(value, type) ? g_steal_pointer(&value) : NULL;
}

uint64_t
seg_sigrok_device_get(const SegSigrokDevice *device, uint32_t key)
{
    g_autoptr(GVariant) value = get_value(device, key, G_VARIANT_TYPE_UINT64);

    return value ? g_variant_get_uint64(value) : 0;
}

SegStreaming
seg_sigrok_device_streaming(const SegSigrokDevice *device)
{
    if (!seg_sigrok_device_has(device, SR_CONF_CONTINUOUS))
        return SEG_STREAMING_NEVER;

    g_autoptr(GVariant) value = get_value(device, SR_CONF_CONTINUOUS, G_VARIANT_TYPE_BOOLEAN);
    if (!value)
        return SEG_STREAMING_ALWAYS;
    return g_variant_get_boolean(value) ? SEG_STREAMING_ON : SEG_STREAMING_OFF;
}

void
seg_sigrok_device_ask_to_stream(SegSigrokDevice *device)
{
    set_value(device, NULL, SR_CONF_CONTINUOUS, g_variant_new_boolean(TRUE), "continuous", NULL);
}

bool
seg_sigrok_device_set(SegSigrokDevice *device, uint32_t key, uint64_t value, GError **error)
{
    g_autofree char *option = g_strdup_printf(
        "%s=%" G_GUINT64_FORMAT, device->lib->sr_key_info_get(SR_KEY_CONFIG, key)->id, value);

    return set_value(device, NULL, key, g_variant_new_uint64(value), option, error);
}

char *
seg_sigrok_model(const SegLibsigrok *lib, const struct sr_dev_inst *instance)
{
    const char *vendor = lib->sr_dev_inst_vendor_get(instance);
    const char *model = lib->sr_dev_inst_model_get(instance);
    g_autofree char *both = g_strjoin(" ", vendor ? vendor : "", model ? model : "", NULL);

    return g_utf8_make_valid(g_strstrip(both), -1);
}

#endif
