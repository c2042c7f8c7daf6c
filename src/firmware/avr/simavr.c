#include "src/firmware/avr/simavr.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#define LIBRARY "libsimavr.so.2"

static bool
bind_symbols(SegSimavr *lib, void *handle)
{
#define SEG_SIMAVR_SLOT(name) {#name, (void *)&lib->name},
    const struct {
        const char *name;
        void *slot;
    } symbols[] = {SEG_SIMAVR_FUNCTIONS(SEG_SIMAVR_SLOT) SEG_SIMAVR_SLOT(avr_kind)};

    for (size_t i = 0; i < G_N_ELEMENTS(symbols); i++) {
        void *address = dlsym(handle, symbols[i].name);

        if (address == NULL)
            return false;
        memcpy(symbols[i].slot, (const void *)&address, sizeof address);
    }
    return true;
}

const SegSimavr *
seg_simavr_load(GError **error)
{
    static GMutex lock;
    static SegSimavr lib;
    static bool loaded;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    if (!loaded) {
        void *handle = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);
        loaded = handle != NULL && bind_symbols(&lib, handle);
    }
    if (loaded)
        return &lib;
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "running firmware needs simavr, which cannot be loaded (%s). Install it (Debian: "
                "libsimavr2)",
                dlerror());
    return NULL;
}

bool
seg_simavr_check_mcu(const SegSimavr *lib, const char *name, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();

    for (avr_kind_t **kind = lib->avr_kind; *kind != NULL; kind++) {
        for (size_t i = 0; i < G_N_ELEMENTS((*kind)->names) && (*kind)->names[i] != NULL; i++)
            g_ptr_array_add(names, (char *)(*kind)->names[i]);
    }
    g_ptr_array_add(names, NULL);
    if (g_strv_contains((const char *const *)names->pdata, name))
        return true;

    g_autofree char *list = g_strjoinv(", ", (char **)names->pdata);
    g_autofree char *hint = g_strdup_printf(
        "--mcu takes %s. A driver for any other processor can be tested on the host with "
        "libsegscope, or by piping in a VCD from its simulator",
        list);
    seg_set_unknown_error(error, "processor", name, (const char *const *)names->pdata, hint);
    return false;
}

void
seg_simavr_free_mcu(const SegSimavr *lib, avr_t *avr)
{
    /* Some vectors lie in memory that avr_terminate() frees. */
    for (uint32_t i = 0; i < avr->interrupts.vector_count; i++)
        lib->avr_free_irq(avr->interrupts.vector[i]->irq, AVR_INT_IRQ_COUNT);
    lib->avr_terminate(avr);
    for (size_t i = 0; i < MAX_IOs; i++) {
        if (avr->io[i].irq != NULL)
            lib->avr_free_irq(avr->io[i].irq, AVR_IOMEM_IRQ_ALL + 1);
    }
    for (int i = 0; i < avr->irq_pool.count; i++) {
        if (avr->irq_pool.irq[i] != NULL)
            lib->avr_free_irq(avr->irq_pool.irq[i], 1);
    }
    free((void *)avr->irq_pool.irq);
    free(avr);
}
