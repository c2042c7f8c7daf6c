/* Preloaded, this starts each thread late, as a busy machine may. */
#include <glib.h>

#define DELAY_US 300000

typedef struct {
    GThreadFunc func;
    gpointer data;
} Start;

static gpointer
run_late(gpointer data)
{
    const Start start = *(Start *)data;

    g_free(data);
    g_usleep(DELAY_US);
    return start.func(start.data);
}

GThread *
g_thread_new(const gchar *name, GThreadFunc func, gpointer data)
{
    return g_thread_try_new(name, run_late, g_memdup2(&(Start){func, data}, sizeof(Start)), NULL);
}
