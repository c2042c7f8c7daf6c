#include "src/analysis/pins.h"

#include <string.h>

#include "src/capture/analog.h"

char *
seg_pins_text(const SegPins *pins, const SegSourceInfo *info)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        if (pins->channel[role] != SEG_NO_CHANNEL)
            g_string_append_printf(text, "%s%s=%s", text->len > 0 ? " " : "",
                                   seg_role_name((SegRole)role),
                                   info->channels[pins->channel[role]].name);
    }
    return seg_printable(text->str);
}

char *
seg_channel_list(const SegSourceInfo *info)
{
    g_autoptr(GString) text = g_string_new(NULL);

    for (uint32_t channel = 0; channel < info->channel_count; channel++)
        g_string_append_printf(text, "%s%s", channel > 0 ? ", " : "", info->channels[channel].name);
    return seg_printable(text->str);
}

static bool
find_role(const char *name, SegRole *found)
{
    static const char *const others[SEG_ROLE_COUNT] = {"clock", "dat",  "strobe",
                                                       "miso",  "read", "vcc"};

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        bool matches = g_ascii_strcasecmp(name, seg_role_name((SegRole)role)) == 0 ||
                       g_ascii_strcasecmp(name, others[role]) == 0;
        for (size_t i = 0; i < seg_chip_count() && !matches; i++) {
            const char *own = seg_chip_at(i)->pin_names[role];
            matches = own != NULL && g_ascii_strcasecmp(name, own) == 0;
        }
        if (matches) {
            *found = (SegRole)role;
            return true;
        }
    }
    return false;
}

static bool
parse_pin(char *item, const SegSourceInfo *info, SegPins *pins, GError **error)
{
    static const char *const roles[] = {"clk", "dio", "stb", "dout", "vdd", NULL};
    char *name = strchr(item, '=');
    SegRole role = SEG_ROLE_CLK;
    uint32_t channel = 0;

    if (name == NULL || name[1] == '\0') {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is not ROLE=CHANNEL. Write the pins like clk=D0,dio=D1", item);
        return false;
    }
    *name++ = '\0';
    if (!find_role(g_strstrip(item), &role)) {
        seg_set_unknown_error(
            error, "pin role", item, roles,
            "The roles are clk, dio, stb, dout and vdd, or a chip's own pin names");
        return false;
    }
    if (!seg_source_find_channel(info, name, &channel, error))
        return false;
    if (pins->channel[role] != SEG_NO_CHANNEL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "the %s pin is given twice. Give it once",
                    seg_role_name(role));
        return false;
    }

    /* Boards often tie a chip's data output to its input. */
    const SegRole partner = role == SEG_ROLE_DOUT ? SEG_ROLE_DIO : SEG_ROLE_DOUT;
    const bool data = role == SEG_ROLE_DIO || role == SEG_ROLE_DOUT;
    if ((seg_pins_mask(pins) >> channel) & 1 && !(data && pins->channel[partner] == (int)channel)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "channel %s is given two roles. Give each role its own channel", name);
        return false;
    }
    pins->channel[role] = (int8_t)channel;
    return true;
}

bool
seg_pins_parse(const char *text, const SegSourceInfo *info, SegPins *pins, GError **error)
{
    g_auto(GStrv) items = g_strsplit(text != NULL ? text : "", ",", -1);

    *pins = seg_pins_none();
    for (char **item = items; *item != NULL; item++) {
        if (**item != '\0' && !parse_pin(*item, info, pins, error))
            return false;
    }
    if (pins->channel[SEG_ROLE_DOUT] == pins->channel[SEG_ROLE_DIO])
        pins->channel[SEG_ROLE_DOUT] = SEG_NO_CHANNEL;
    return true;
}

void
seg_pins_collect_names(const char *text, GPtrArray *names)
{
    g_auto(GStrv) items = g_strsplit(text != NULL ? text : "", ",", -1);

    for (char **item = items; *item != NULL; item++) {
        const char *equals = strchr(*item, '=');
        if (equals != NULL && equals[1] != '\0')
            g_ptr_array_add(names, g_strdup(equals + 1));
    }
}

/* "LCD-DO". A chip's output may be silent for the whole search, so its name matters most. */
static bool
ends_in_output(const char *name, SegRole *role)
{
    const char *last = name + strlen(name);

    while (last > name && strchr("-_ .", last[-1]) == NULL)
        last--;
    return last > name && find_role(last, role) && *role == SEG_ROLE_DOUT;
}

SegPins
seg_pins_by_name(const SegSourceInfo *info)
{
    SegPins pins = seg_pins_none();

    for (uint32_t channel = info->channel_count; channel-- > 0;) {
        g_autofree char *name = g_strdup(info->channels[channel].name);
        SegRole role = SEG_ROLE_CLK;

        /* "CS#" and "/CS" are "cs". */
        if (find_role(g_strstrip(g_strdelimit(name, "#/!~", ' ')), &role) ||
            (pins.channel[SEG_ROLE_DOUT] == SEG_NO_CHANNEL && ends_in_output(name, &role)))
            pins.channel[role] = (int8_t)channel;
        else if (seg_names_a_supply(name))
            pins.channel[SEG_ROLE_VDD] = (int8_t)channel;
    }
    return pins;
}
