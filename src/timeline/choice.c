#include "src/timeline/choice.h"

#include <string.h>

#include "decoders/chips/shift.h"

bool
seg_choice_check(const SegChoice *choice, GError **error)
{
    /* Shift registers may have no latch at all. */
    const SegRole last_needed = seg_chip_is_shift(choice->chip) ? SEG_ROLE_DIO : SEG_ROLE_STB;

    for (SegRole role = SEG_ROLE_CLK; role < SEG_ROLE_COUNT; role++) {
        const int8_t channel = choice->pins.channel[role];

        if (channel == SEG_NO_CHANNEL && role <= last_needed &&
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

bool
seg_choice_same_bus(const SegChoice *a, const SegChoice *b)
{
    return a->chip == b->chip && a->address == b->address &&
           memcmp(a->pins.channel, b->pins.channel, sizeof a->pins.channel) == 0;
}

/* A name still holds when a new capture has its channels in another order. */
static bool
can_go_by_name(const char *const *channels, int channel)
{
    const char *name = channels[channel];

    for (int other = 0; other < channel; other++) {
        if (g_ascii_strcasecmp(channels[other], name) == 0)
            return false;
    }
    return *name != '\0' && strpbrk(name, ",=") == NULL && !g_ascii_isspace(*name) &&
           !g_ascii_isspace(name[strlen(name) - 1]);
}

void
seg_choice_to_request(const SegChoice *choice, const char *const *channels, SegRequest *request)
{
    g_autoptr(GString) pins = g_string_new(NULL);

    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++) {
        const int8_t channel = choice->pins.channel[role];

        if (channel == SEG_NO_CHANNEL)
            continue;
        g_string_append_printf(pins, "%s%s=", pins->len > 0 ? "," : "", seg_role_name(role));
        if (can_go_by_name(channels, channel))
            g_string_append(pins, channels[channel]);
        else
            g_string_append_printf(pins, "%d", channel);
    }
    request->chip = choice->chip_name != NULL ? choice->chip_name : choice->chip->id;
    request->pins = g_intern_string(pins->str);
    request->address = choice->chip->address != 0 ? choice->address : 0;
    request->display = 0;
    request->board = choice->board;
    request->from_power_on = choice->from_power_on;
}
