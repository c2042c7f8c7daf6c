#include "src/live/analyzers.h"

#include "config.h"

#if SEG_HAVE_LIBSIGROK

#include <string.h>

#include "src/live/sigrok_device.h"

static void
analyzer_free(void *data)
{
    SegAnalyzer *analyzer = data;

    g_free(analyzer->source);
    g_free(analyzer->model);
    g_strfreev(analyzer->channels);
    g_free(analyzer);
}

/* Where a driver finds several devices, each needs its address to tell them apart. */
static char *
source_name(const SegLibsigrok *lib, const struct sr_dev_driver *driver,
            const struct sr_dev_inst *instance, const char *spec, bool several)
{
    g_autoptr(GVariant) conn = NULL;

    if (several && lib->sr_config_get(driver, instance, NULL, SR_CONF_CONN, &conn) == SR_OK)
        return g_strdup_printf("sigrok:%s:conn=%s", spec, g_variant_get_string(conn, NULL));
    return g_strconcat("sigrok:", spec, NULL);
}

static void
add_found(GPtrArray *analyzers, const SegLibsigrok *lib, const struct sr_dev_driver *driver,
          const GSList *found, const char *spec)
{
    for (const GSList *link = found; link; link = link->next) {
        SegAnalyzer *analyzer = g_new(SegAnalyzer, 1);
        g_autoptr(GStrvBuilder) names = g_strv_builder_new();

        for (GSList *item = lib->sr_dev_inst_channels_get(link->data); item; item = item->next) {
            const struct sr_channel *channel = item->data;

            if (channel->type == SR_CHANNEL_LOGIC)
                g_strv_builder_add(names, channel->name);
        }
        *analyzer = (SegAnalyzer){
            .source = source_name(lib, driver, link->data, spec, found->next != NULL),
            .model = seg_sigrok_model(lib, link->data),
            .channels = g_strv_builder_end(names),
        };
        g_ptr_array_add(analyzers, analyzer);
    }
}

/* Drivers for oscilloscopes and for serial devices find them by sending commands to ports. */
static bool
scans_quietly(const SegLibsigrok *lib, const struct sr_dev_driver *driver)
{
    return seg_libsigrok_lists(lib->sr_dev_options(driver, NULL, NULL), SR_CONF_LOGIC_ANALYZER) &&
           !seg_libsigrok_lists(lib->sr_dev_options(driver, NULL, NULL), SR_CONF_OSCILLOSCOPE) &&
           !seg_libsigrok_lists(lib->sr_driver_scan_options_list(driver), SR_CONF_SERIALCOMM);
}

static bool
scan_all(GPtrArray *analyzers, GPtrArray *complaints, GError **error)
{
    g_autoptr(SegLibsigrok) lib = seg_libsigrok_open(error);

    if (!lib)
        return false;
    for (struct sr_dev_driver **driver = lib->sr_driver_list(lib->context); *driver; driver++) {
        if (!scans_quietly(lib, *driver) || lib->sr_driver_init(lib->context, *driver) != SR_OK)
            continue;
        g_free(seg_libsigrok_take_complaint());

        g_autoptr(GSList) found = lib->sr_driver_scan(*driver, NULL);
        char *complaint = seg_libsigrok_take_complaint();

        if (complaint)
            g_ptr_array_add(complaints, complaint);
        add_found(analyzers, lib, *driver, found, (*driver)->name);
    }
    return true;
}

GPtrArray *
seg_analyzers_find(const char *spec, GPtrArray *complaints, GError **error)
{
    g_autoptr(GPtrArray) analyzers = g_ptr_array_new_with_free_func(analyzer_free);

    if (!spec)
        return scan_all(analyzers, complaints, error) ? g_steal_pointer(&analyzers) : NULL;

    g_autoptr(SegSigrokDevice) device = seg_sigrok_device_find(spec, error);
    if (!device)
        return NULL;
    add_found(analyzers, device->lib, device->driver, device->found, spec);
    return g_steal_pointer(&analyzers);
}

#else

GPtrArray *
seg_analyzers_find(const char *spec, GPtrArray *complaints, GError **error)
{
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED, SEG_NO_LIBSIGROK);
    return NULL;
}

#endif
