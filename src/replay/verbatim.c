#include "src/replay/verbatim.h"

#define CHUNK_EDGES 1024

typedef struct {
    SegPass *pass;
    SegMender mender;
    uint64_t channel[SEG_ROLE_STB + 1]; /* each line's mask in the capture, or 0 */
    bool begun;
    SegTicks now;
    uint64_t levels;
} Verbatim;

bool
seg_can_play_verbatim(const SegPass *pass)
{
    return pass->from == INT64_MIN && pass->until == INT64_MAX &&
           seg_pin_mask(&pass->config->pins, SEG_ROLE_DOUT) == 0 &&
           seg_target_takes_levels(pass->target);
}

static void
play_chunk(Verbatim *self, const SegEdge *edges, size_t count)
{
    SegEdge lines[CHUNK_EDGES];
    uint64_t latest = self->levels;
    size_t kept = 0;

    for (size_t i = 0; i < count; i++) {
        uint64_t levels = 0;

#pragma GCC unroll 3
        for (SegRole role = 0; role <= SEG_ROLE_STB; role++)
            levels |= (uint64_t)((edges[i].levels & self->channel[role]) != 0) << role;
        lines[kept] = (SegEdge){edges[i].time, levels};
        kept += levels != latest;
        latest = levels;
    }
    self->levels = latest;
    if (kept == 0)
        return;
    seg_target_levels(self->pass->target, lines, kept, self->now, lines[kept - 1].time,
                      &self->pass->error);
    self->now = lines[kept - 1].time;
}

static void
take_edges(void *user, const SegEdge *edges, size_t count)
{
    Verbatim *self = user;

    if (!self->begun && count > 0)
        self->now = edges[0].time;
    self->begun = self->begun || count > 0;
    for (size_t done = 0; done < count && self->pass->error == NULL; done += CHUNK_EDGES)
        play_chunk(self, edges + done, MIN(count - done, CHUNK_EDGES));
}

static void
before(void *user, const SegBatch *batch)
{
    Verbatim *self = user;

    if (seg_mends_touch_edges(&self->mender.mends))
        seg_mender_push(&self->mender, batch, take_edges, self);
    else
        take_edges(self, batch->edges, batch->count);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    const Verbatim *self = user;

    if (report->frame->count > 0)
        seg_target_count_frame(self->pass->target);
}

static void
finish(void *user)
{
    const Verbatim *self = user;
    SegPass *pass = self->pass;

    if (self->begun && pass->end > self->now)
        seg_target_levels(pass->target, NULL, 0, self->now, pass->end, &pass->error);
}

void
seg_play_verbatim(SegPass *pass)
{
    const SegDecoderConfig *config = pass->config;
    Verbatim self = {.pass = pass, .levels = UINT64_MAX};
    const SegPlayer player = {
        .sink = {.frame = on_frame, .user = &self}, .before = before, .finish = finish};

    for (SegRole role = 0; role < seg_line_count(config->chip); role++)
        self.channel[role] = seg_pin_mask(&config->pins, role);
    seg_mender_init(&self.mender, &config->mends, config->chip, &config->pins);
    seg_pass_run(pass, &player);
}
