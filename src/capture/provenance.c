#include "src/capture/provenance.h"

#include <inttypes.h>
#include <string.h>

#define NAME_KEPT 200
#define NS_MAX (INT64_MAX / 4 * 3) /* leaves room to add a capture's length */

char *
seg_provenance_text(const SegWallClock *wall, const SegCut *cut)
{
    g_autoptr(GString) text = g_string_new(NULL);

    if (wall->known)
        g_string_append_printf(text, " wall_ns=%" PRId64, wall->zero_ns);
    if (cut->known)
        g_string_append_printf(text, " cut_at_ns=%" PRId64, cut->at_ns);
    if (cut->known && cut->source != NULL) {
        g_autofree char *name = g_strndup(cut->source, NAME_KEPT);
        g_string_append(text, " cut_from=");
        g_string_append_uri_escaped(text, name, NULL, FALSE);
    }
    return text->len > 0 ? g_strdup(text->str + 1) : NULL;
}

static const char *
value_of(const char *word, const char *key)
{
    return g_str_has_prefix(word, key) ? word + strlen(key) : NULL;
}

static bool
read_ns(const char *value, int64_t *ns)
{
    gint64 number = 0;

    if (value == NULL || !g_ascii_string_to_signed(value, 10, -NS_MAX, NS_MAX, &number, NULL))
        return false;
    *ns = number;
    return true;
}

void
seg_provenance_read(const char *text, SegSourceInfo *info)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);

    for (char **word = words; *word != NULL; word++) {
        g_autofree char *name = g_uri_unescape_string(value_of(*word, "cut_from="), NULL);
        info->wall.known |= read_ns(value_of(*word, "wall_ns="), &info->wall.zero_ns);
        info->cut.known |= read_ns(value_of(*word, "cut_at_ns="), &info->cut.at_ns);
        if (name != NULL && info->cut.source == NULL)
            info->cut.source = g_utf8_make_valid(name, -1);
    }
}
