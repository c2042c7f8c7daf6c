/* The lines that --to-pins names. */
#include <string.h>

#include "src/replay/backend.h"

static const char *
example(const SegChip *chip)
{
    return seg_line_count(chip) == 3 ? "--to-pins clk=LINE,dio=LINE,stb=LINE"
                                     : "--to-pins clk=LINE,dio=LINE";
}

static bool
find_role(const SegChip *chip, const char *word, SegRole *found)
{
    const uint32_t count = seg_line_count(chip) + chip->bus.has_dout;

    for (SegRole role = 0; role < count; role++) {
        const char *own = chip->pin_names[role];
        *found = role;
        if (g_ascii_strcasecmp(word, seg_role_name(role)) == 0 ||
            (own != NULL && g_ascii_strcasecmp(word, own) == 0))
            return true;
    }
    return false;
}

static bool
parse_pair(char *pair, const SegChip *chip, SegLineNames *names, GError **error)
{
    char *equals = strchr(pair, '=');
    SegRole role = SEG_ROLE_CLK;

    if (equals == NULL || *g_strstrip(equals + 1) == '\0') {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "\"%s\" names no line. Write %s", pair,
                    example(chip));
        return false;
    }
    *equals = '\0';
    if (!find_role(chip, g_strstrip(pair), &role)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s has no pin \"%s\" to drive. Write %s", chip->name, pair, example(chip));
        return false;
    }
    for (SegRole other = 0; other < SEG_ROLE_COUNT; other++) {
        if (names->name[other] == NULL ||
            (other != role && strcmp(names->name[other], equals + 1) != 0))
            continue;
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--to-pins has both %s=%s and %s=%s. Give each pin one line of its own",
                    seg_role_name(other), names->name[other], seg_role_name(role), equals + 1);
        return false;
    }
    names->name[role] = g_strdup(equals + 1);
    return true;
}

bool
seg_line_names_parse(const char *text, const SegChip *chip, SegLineNames *names, GError **error)
{
    g_auto(GStrv) pairs = g_strsplit(text != NULL ? text : "", ",", -1);

    for (char **pair = pairs; *pair != NULL; pair++) {
        if (!parse_pair(*pair, chip, names, error))
            return false;
    }
    for (SegRole role = 0; role < seg_line_count(chip); role++) {
        if (names->name[role] != NULL)
            continue;
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "no line is given for %s, and there is no default, because driving the wrong "
                    "line can damage a board. Name them with %s",
                    seg_role_name(role), example(chip));
        return false;
    }
    return true;
}

void
seg_line_names_clear(SegLineNames *names)
{
    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++)
        g_clear_pointer(&names->name[role], g_free);
}
