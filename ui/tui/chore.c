#include "ui/tui/chore.h"

#include <glib.h>
#include <stdatomic.h>

struct SegChore {
    void (*run)(void *data);
    void *data;
    GThread *thread;
    atomic_bool done;
};

static gpointer
work(gpointer data)
{
    SegChore *chore = data;

    chore->run(chore->data);
    chore->done = true;
    return NULL;
}

SegChore *
seg_chore_start(void (*run)(void *data), void *data)
{
    SegChore *chore = g_new0(SegChore, 1);

    chore->run = run;
    chore->data = data;
    chore->thread = g_thread_new("chore", work, chore);
    return chore;
}

bool
seg_chore_is_done(const SegChore *chore)
{
    return chore->done;
}

void *
seg_chore_finish(SegChore **chore)
{
    g_autofree SegChore *own = g_steal_pointer(chore);

    g_thread_join(own->thread);
    return own->data;
}
