#include "src/replay/excerpt.h"

#include <string.h>

#include "src/replay/driver.h"
#include "src/replay/retime.h"
#include "src/replay/wish.h"

struct SegExcerpt {
    char *path;
    SegDecoderConfig config;
    SegPass pass;
    SegRetimer retimer;
};

SegExcerpt *
seg_excerpt_open(const char *path, const char *source, const SegDecoderConfig *config,
                 GError **error)
{
    g_autoptr(SegExcerpt) self = g_new0(SegExcerpt, 1);
    const char *const inputs[] = {source, NULL};

    self->path = g_strdup(path);
    self->config = *config;
    self->pass =
        (SegPass){.config = &self->config, .from = INT64_MIN, .until = INT64_MAX, .end = INT64_MIN};
    self->retimer = (SegRetimer){.pass = &self->pass, .bytes = g_byte_array_new()};

    SegTargetConfig target = {.name = self->path, .inputs = inputs};
    if (!seg_pace_init(&target.pace, config->chip, 0, error))
        return NULL;
    self->pass.target = seg_target_open_as(&target, SEG_TARGET_SCRIPT, error);
    return self->pass.target != NULL ? g_steal_pointer(&self) : NULL;
}

void
seg_excerpt_free(SegExcerpt *excerpt)
{
    if (excerpt == NULL)
        return;
    seg_target_free(excerpt->pass.target);
    g_clear_error(&excerpt->pass.error);
    g_byte_array_unref(excerpt->retimer.bytes);
    g_free(excerpt->path);
    g_free(excerpt);
}

/* So that the stretch lights a display by itself. */
static void
restore(SegExcerpt *self, const SegState *state)
{
    static const uint8_t unwritten[SEG_RAM_MAX];
    SegPass *pass = &self->pass;
    g_autoptr(SegDriver) driver = seg_driver_new(pass->target);
    SegWish wish;

    if (memcmp(state->ram.known, unwritten, state->ram.size) == 0)
        return;
    seg_wish_from_state(&wish, self->config.chip, state);
    wish.address = self->config.address;
    if (seg_target_wait_for_reset(pass->target, 0, &pass->error))
        seg_driver_show(driver, &wish, &pass->error);
}

void
seg_excerpt_frame(void *user, const SegFrameReport *report)
{
    SegExcerpt *self = user;

    if (self->pass.from == INT64_MIN) {
        self->pass.from = report->frame->start;
        restore(self, report->before);
    }
    seg_retimer_frame(&self->retimer, report);
}

bool
seg_excerpt_commit(SegExcerpt *excerpt, GError **error)
{
    if (excerpt->pass.error != NULL) {
        g_propagate_error(error, g_steal_pointer(&excerpt->pass.error));
        return false;
    }
    if (seg_target_totals(excerpt->pass.target)->frames > 0)
        return seg_target_finish(excerpt->pass.target, error);
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "that stretch has no whole frame to put in a script. Choose a longer one");
    return false;
}
