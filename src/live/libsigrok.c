#include "config.h"

#include "decoders/units.h"

#if SEG_HAVE_LIBSIGROK

#include <dlfcn.h>
#include <string.h>

#include "src/live/libsigrok.h"

#define LIBRARY "libsigrok.so.4"

static GMutex complaint_lock;
static char *complaint;

static int
on_log(void *user, int level, const char *format, va_list arguments)
{
    if (level > SR_LOG_ERR)
        return SR_OK;
    g_mutex_lock(&complaint_lock);
    if (!complaint) {
        complaint = g_strchomp(g_strdup_vprintf(format, arguments));
        if (g_str_has_suffix(complaint, "."))
            complaint[strlen(complaint) - 1] = '\0';
    }
    g_mutex_unlock(&complaint_lock);
    return SR_OK;
}

char *
seg_libsigrok_take_complaint(void)
{
    g_mutex_lock(&complaint_lock);
    char *text = g_steal_pointer(&complaint);
    g_mutex_unlock(&complaint_lock);
    return text;
}

char *
seg_libsigrok_peek_complaint(void)
{
    g_mutex_lock(&complaint_lock);
    char *text = g_strdup(complaint);
    g_mutex_unlock(&complaint_lock);
    return text;
}

char *
seg_libsigrok_reason(const SegLibsigrok *lib, int code)
{
    char *text = seg_libsigrok_take_complaint();

    return text ? text : g_strdup(lib->sr_strerror(code));
}

static bool
bind_functions(SegLibsigrok *lib, void *handle)
{
#define SEG_LIBSIGROK_SLOT(name) {#name, (void *)&lib->name},
    const struct {
        const char *name;
        void *slot;
    } functions[] = {SEG_LIBSIGROK_FUNCTIONS(SEG_LIBSIGROK_SLOT)};

    for (size_t n = 0; n < G_N_ELEMENTS(functions); n++) {
        void *address = dlsym(handle, functions[n].name);

        if (!address)
            return false;
        memcpy(functions[n].slot, (const void *)&address, sizeof address);
    }
    return true;
}

SegLibsigrok *
seg_libsigrok_open(GError **error)
{
    g_autoptr(SegLibsigrok) lib = g_new0(SegLibsigrok, 1);
    void *handle = dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL);

    if (!handle || !bind_functions(lib, handle)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "logic analyzers need libsigrok 0.5, which cannot be loaded (%s); install it "
                    "(Debian: libsigrok4), or pipe from sigrok-cli",
                    dlerror());
        return NULL;
    }
    lib->sr_log_callback_set(on_log, NULL);

    const int result = lib->sr_init(&lib->context);
    if (result != SR_OK) {
        g_autofree char *reason = seg_libsigrok_reason(lib, result);

        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "libsigrok does not start (%s); see whether `sigrok-cli --scan` works", reason);
        return NULL;
    }
    return g_steal_pointer(&lib);
}

void
seg_libsigrok_free(SegLibsigrok *lib)
{
    if (!lib)
        return;
    if (lib->context)
        lib->sr_exit(lib->context);
    g_free(seg_libsigrok_take_complaint());
    g_free(lib);
}

bool
seg_libsigrok_lists(GArray *keys, uint32_t key)
{
    bool found = false;

    if (!keys)
        return false;
    for (guint n = 0; n < keys->len; n++)
        found |= g_array_index(keys, uint32_t, n) == key;
    g_array_unref(keys);
    return found;
}

#endif
