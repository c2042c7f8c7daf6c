#include "src/capture/channels.h"

#include <string.h>

static uint64_t
named(const SegSourceInfo *info, const char *name, int (*compare)(const char *, const char *))
{
    uint64_t matches = 0;

    for (uint32_t i = 0; i < info->channel_count; i++)
        matches |= (uint64_t)(compare(info->channels[i].name, name) == 0) << i;
    return matches;
}

static uint64_t
aliased(const SegSourceInfo *info, const char *name)
{
    uint64_t matches = 0;

    for (uint32_t i = 0; i < info->channel_count; i++) {
        g_auto(GStrv) aliases = g_strsplit(info->channels[i].aliases.text, " ", -1);
        for (char **alias = aliases; *alias != NULL; alias++)
            matches |= (uint64_t)(g_ascii_strcasecmp(*alias, name) == 0) << i;
    }
    return matches;
}

static char *
list_channels(const SegSourceInfo *info, uint64_t channels)
{
    GString *list = g_string_new(NULL);

    for (uint32_t i = 0; i < info->channel_count; i++) {
        if ((channels >> i & 1) == 0)
            continue;
        g_autofree char *name = seg_printable(info->channels[i].name);
        const char *aliases = info->channels[i].aliases.text;
        g_autofree char *other =
            *aliases != '\0' ? g_strndup(aliases, strcspn(aliases, " ")) : g_strdup_printf("%u", i);
        g_string_append_printf(list, "%s%s", list->len > 0 ? ", " : "", name);
        if (strcmp(name, other) != 0)
            g_string_append_printf(list, " (%s)", other);
    }
    return g_string_free(list, FALSE);
}

bool
seg_source_find_channel(const SegSourceInfo *info, const char *name, uint32_t *channel,
                        GError **error)
{
    uint64_t matches = named(info, name, strcmp);
    guint64 number = 0;

    if (matches == 0)
        matches = named(info, name, g_ascii_strcasecmp);
    if (matches == 0)
        matches = aliased(info, name);
    if (matches == 0 &&
        g_ascii_string_to_unsigned(name, 10, 0, SEG_CHANNEL_MAX - 1, &number, NULL) &&
        number < info->channel_count)
        matches = UINT64_C(1) << number;
    if (matches != 0 && (matches & (matches - 1)) == 0) {
        *channel = (uint32_t)__builtin_ctzll(matches);
        return true;
    }

    g_autofree char *shown = seg_printable(name);
    g_autofree char *list = list_channels(info, matches != 0 ? matches : UINT64_MAX);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                matches != 0 ? "several channels are named \"%s\". Give the number of one: %s"
                             : "there is no channel \"%s\". Give a name or a number: %s",
                shown, list);
    return false;
}
