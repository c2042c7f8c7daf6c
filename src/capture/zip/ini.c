#include "src/capture/zip/ini.h"

#include <inttypes.h>
#include <string.h>

#include "decoders/units.h"
#include "src/capture/text/text.h"
#include "src/capture/zip/member.h"

#define NAME_LENGTH_MAX 1024

GHashTable *
seg_ini_read(const SegZip *zip, const SegZipEntry *entry, const char *section, GError **error)
{
    g_autofree char *text = seg_member_text(zip, entry, 1, error);
    g_autofree char *heading = g_strdup_printf("[%s]", section);
    char *rest = NULL;
    bool inside = false;

    if (text == NULL)
        return NULL;

    GHashTable *ini = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (char *line = strtok_r(text, "\r\n", &rest); line != NULL;
         line = strtok_r(NULL, "\r\n", &rest)) {
        char *equals = strchr(g_strstrip(line), '=');
        if (line[0] == '[') {
            inside = strcmp(line, heading) == 0;
        } else if (inside && equals != NULL) {
            *equals = '\0';
            g_hash_table_replace(ini, g_strdup(g_strchomp(line)), g_strdup(g_strchug(equals + 1)));
        }
    }
    return ini;
}

bool
seg_ini_number(GHashTable *ini, const char *key, uint64_t min, uint64_t max, uint64_t *number,
               GError **error)
{
    const char *text = g_hash_table_lookup(ini, key);
    guint64 value = *number;

    if (text != NULL && !g_ascii_string_to_unsigned(text, 10, min, max, &value, NULL)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "its %s is \"%.40s\", but the limits are %" PRIu64 " and %" PRIu64
                    ". Save the capture again",
                    key, text, min, max);
        return false;
    }
    *number = value;
    return true;
}

bool
seg_ini_rate(GHashTable *ini, double given, double *hertz, GError **error)
{
    const char *text = g_hash_table_lookup(ini, "samplerate");

    *hertz = given;
    if (given > 0 || text == NULL || text[0] == '\0' || strcmp(text, "0") == 0 ||
        strcmp(text, "0 Hz") == 0 || seg_parse_rate(text, hertz, NULL))
        return true;
    g_set_error(
        error, SEG_ERROR, SEG_ERROR_INPUT,
        "its samplerate, \"%.40s\", is no rate between 1 Hz and 1000 GHz. Give the real one "
        "with --samplerate",
        text);
    return false;
}

bool
seg_numbered(const char *text, const char *prefix, uint64_t *number)
{
    const size_t length = strlen(prefix);
    guint64 value = 0;

    if (strncmp(text, prefix, length) != 0 ||
        !g_ascii_string_to_unsigned(text + length, 10, 0, G_MAXUINT64, &value, NULL))
        return false;
    *number = value;
    return true;
}

static int
compare_numbers(const void *a, const void *b)
{
    const uint64_t left = *(const uint64_t *)a;
    const uint64_t right = *(const uint64_t *)b;

    return (left > right) - (left < right);
}

GArray *
seg_ini_numbered_keys(GHashTable *ini, const char *prefix)
{
    GArray *numbers = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    GHashTableIter iter;
    void *key = NULL;

    g_hash_table_iter_init(&iter, ini);
    while (g_hash_table_iter_next(&iter, &key, NULL)) {
        uint64_t number = 0;
        /* "probe01" would stand beside "probe1". */
        if (seg_numbered(key, prefix, &number) &&
            (((char *)key)[strlen(prefix)] != '0' || ((char *)key)[strlen(prefix) + 1] == '\0'))
            g_array_append_val(numbers, number);
    }
    g_array_sort(numbers, compare_numbers);
    return numbers;
}

/* sigrok writes names with GKeyFile's escapes. */
static char
unescape(char letter)
{
    static const char letters[] = "sntr\\";
    const char *found = letter != '\0' ? strchr(letters, letter) : NULL;

    return found != NULL ? " \n\t\r\\"[found - letters] : '\0';
}

char *
seg_ini_name(GHashTable *ini, const char *prefix, uint64_t number)
{
    g_autofree char *key = g_strdup_printf("%s%" PRIu64, prefix, number);
    g_autoptr(GString) name = g_string_new(NULL);
    const char *text = g_hash_table_lookup(ini, key);

    if (text == NULL || text[0] == '\0')
        return g_steal_pointer(&key);
    for (; *text != '\0' && name->len < NAME_LENGTH_MAX; text++) {
        const bool escaped = text[0] == '\\' && unescape(text[1]) != '\0';
        g_string_append_c(name, escaped ? unescape(*++text) : *text);
    }
    return seg_text_name(name->str);
}
