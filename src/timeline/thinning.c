#include "src/timeline/thinning.h"

#define BURSTS_MAX 4096
/* Each channel that is thinned leaves the others this part of the ration. */
#define REPRIEVE 16

void
seg_thinning_clear(SegThinning *thinning)
{
    for (size_t i = 0; i < SEG_CHANNEL_MAX; i++)
        g_clear_pointer(&thinning->channels[i].bursts, g_array_unref);
}

static bool
continues(const SegThinChannel *channel, const SegBurst *burst, SegTicks time)
{
    return (uint64_t)time - (uint64_t)burst->end <= channel->pause;
}

static void
coarsen(SegThinChannel *channel)
{
    SegBurst *bursts = (SegBurst *)channel->bursts->data;
    guint last = 0;

    channel->pause = channel->pause * 2 + 1;
    for (guint i = 1; i < channel->bursts->len; i++) {
        if (continues(channel, &bursts[last], bursts[i].start))
            bursts[last] = (SegBurst){bursts[last].start, bursts[i].end, bursts[i].level};
        else
            bursts[++last] = bursts[i];
    }
    g_array_set_size(channel->bursts, last + 1);
}

static void
drop_edge(SegThinChannel *channel, SegTicks time, bool level)
{
    GArray *bursts = channel->bursts;
    SegBurst *last = bursts->len > 0 ? &g_array_index(bursts, SegBurst, bursts->len - 1) : NULL;

    channel->dropped++;
    if (last != NULL && continues(channel, last, time)) {
        *last = (SegBurst){last->start, time, level};
        return;
    }
    g_array_append_vals(bursts, &(SegBurst){time, time, level, true}, 1);
    while (bursts->len > BURSTS_MAX)
        coarsen(channel);
}

static void
thin_busiest(SegThinning *thinning, SegTicks time)
{
    SegThinChannel *busiest = NULL;

    for (uint64_t rest = thinning->rationed & ~thinning->thinned; rest != 0; rest &= rest - 1) {
        SegThinChannel *channel = &thinning->channels[__builtin_ctzll(rest)];
        if (busiest == NULL || channel->kept > busiest->kept)
            busiest = channel;
    }
    if (busiest == NULL)
        return;
    busiest->bursts = g_array_new(FALSE, FALSE, sizeof(SegBurst));
    busiest->since = time;
    thinning->thinned |= UINT64_C(1) << (busiest - thinning->channels);
    thinning->spent = thinning->ration - thinning->ration / REPRIEVE;
}

uint64_t
seg_thinning_pass(SegThinning *thinning, const SegEdge *edge, uint64_t stored)
{
    const uint64_t thinned = thinning->thinned;
    const uint64_t changed = edge->levels ^ thinning->levels;

    thinning->levels = edge->levels;
    for (uint64_t rest = changed & (thinning->rationed | thinned); rest != 0; rest &= rest - 1) {
        const int at = __builtin_ctzll(rest);
        if ((thinned >> at & 1) != 0) {
            drop_edge(&thinning->channels[at], edge->time, (edge->levels >> at & 1) != 0);
        } else {
            thinning->channels[at].kept++;
            thinning->spent++;
        }
    }
    if (thinning->spent > thinning->ration)
        thin_busiest(thinning, edge->time);
    return (edge->levels & ~thinned) | (stored & thinned);
}

void
seg_thinning_refund(SegThinning *thinning, double share)
{
    thinning->spent -= (uint64_t)((double)thinning->spent * share);
}

static void
survey_channel(const GArray *list, uint64_t bit, const SegTicks *bounds, uint32_t count,
               SegColumn *spans)
{
    const SegBurst *bursts = (const SegBurst *)list->data;
    guint begun = 0;

    for (uint32_t x = 0; x < count; x++) {
        while (begun < list->len && bursts[begun].start < bounds[x + 1])
            begun++;
        if (begun == 0)
            continue;

        const SegBurst *last = &bursts[begun - 1];
        spans[x].levels = last->level ? spans[x].levels | bit : spans[x].levels & ~bit;
        if (last->end < bounds[x])
            continue;
        spans[x].changed |= bit;
        if (!last->single || (begun > 1 && last[-1].end >= bounds[x]))
            spans[x].blurred |= bit;
    }
}

void
seg_thinning_survey(const SegThinning *thinning, const SegTicks *bounds, uint32_t count,
                    SegColumn *spans)
{
    for (uint64_t rest = thinning->thinned; rest != 0; rest &= rest - 1)
        survey_channel(thinning->channels[__builtin_ctzll(rest)].bursts, rest & ~(rest - 1), bounds,
                       count, spans);
}
