#include "src/timeline/choice.h"

#include "src/analysis/search.h"

bool
seg_choice_check(const SegChoice *choice, GError **error)
{
    for (SegRole role = SEG_ROLE_CLK; role < SEG_ROLE_COUNT; role++) {
        const int8_t channel = choice->pins.channel[role];

        if (channel == SEG_NO_CHANNEL && role <= SEG_ROLE_STB &&
            seg_chip_has_role(choice->chip, role)) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "%s needs a channel for %s",
                        choice->chip->name, seg_role_name(role));
            return false;
        }
        for (SegRole other = SEG_ROLE_CLK; channel != SEG_NO_CHANNEL && other < role; other++) {
            if (choice->pins.channel[other] == channel) {
                g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                            "%s and %s cannot share a channel. Change one of them",
                            seg_role_name(other), seg_role_name(role));
                return false;
            }
        }
    }
    return true;
}

GArray *
seg_store_find_displays(const SegStore *store, const SegSourceInfo *info, const atomic_bool *stop)
{
    g_autofree SegSourceInfo *whole = g_memdup2(info, sizeof *info);
    SegPlace place = seg_store_first(store);
    SegEdge edges[SEG_STORE_BLOCK];
    SegBatch batch;

    whole->stream = false;

    g_autoptr(SegSearch) search =
        seg_search_new(whole, &(SegClues){.pins = seg_pins_none()}, UINT32_MAX);
    while (!*stop && seg_store_read(store, &place, seg_store_last(store), edges, &batch))
        seg_search_feed(search, &batch);
    return seg_search_finish(search);
}
