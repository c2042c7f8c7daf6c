#include "decoders/keyfile.h"

#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
/* The built-in chips are read at every start, and are quicker searched than indexed. */
#define UNINDEXED_LINES_MAX 100

struct SegKeyFile {
    const SegKeyFileKind *kind;
    char *name;
    char *text;        /* a copy, cut up into the strings of `lines` */
    SegKeyLine *lines; /* with room for every line of the text */
    size_t count;
    GHashTable *index; /* a set of pointers into `lines`, by their entries; NULL if they are few */
};

static guint
hash_entry(gconstpointer data)
{
    const SegEntry *entry = data;

    return g_str_hash(entry->group) + (entry->key != NULL ? g_str_hash(entry->key) * 31 : 0);
}

gboolean
seg_entry_equal(gconstpointer a, gconstpointer b)
{
    const SegEntry *one = a;
    const SegEntry *other = b;

    return g_strcmp0(one->key, other->key) == 0 && strcmp(one->group, other->group) == 0;
}

static const SegKeyLine *
find_line(const SegKeyFile *file, SegEntry entry)
{
    if (file->index != NULL)
        return g_hash_table_lookup(file->index, &entry);
    for (const SegKeyLine *line = file->lines; line < file->lines + file->count; line++) {
        const char *key = line->entry.key;
        if ((key != NULL && entry.key != NULL ? key[0] == entry.key[0] : key == entry.key) &&
            seg_entry_equal(&line->entry, &entry))
            return line;
    }
    return NULL;
}

uint32_t
seg_key_file_line(const SegKeyFile *file, SegEntry entry)
{
    const SegKeyLine *line = find_line(file, entry);
    return line != NULL ? line->number : 0;
}

bool
seg_key_file_fail(const SegKeyFile *file, uint32_t line, GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = seg_printable(message);
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s: line %u: %s", file->name, MAX(line, 1),
                printable);
    return false;
}

static bool
add_line(SegKeyFile *file, SegKeyLine line, GError **error)
{
    const uint32_t first = seg_key_file_line(file, line.entry);
    if (first != 0)
        return seg_key_file_fail(file, line.number, error,
                                 "expected \"%.60s\" only once, but line %u has it too",
                                 line.entry.key != NULL ? line.entry.key : line.entry.group, first);
    file->lines[file->count++] = line;
    if (file->index != NULL)
        g_hash_table_add(file->index, &file->lines[file->count - 1]);
    return true;
}

/* Where the reader stands. */
typedef struct {
    uint32_t line;
    const char *group; /* NULL before the first */
    bool keeps_case;
} Reader;

static void
put_in_lower_case(char *text)
{
    for (; *text != '\0'; text++)
        *text = (char)(*text >= 'A' && *text <= 'Z' ? *text - 'A' + 'a' : *text);
}

static bool
open_group(SegKeyFile *file, Reader *reader, char *title, GError **error)
{
    char *space = strchr(g_strstrip(title), ' ');

    if (space != NULL)
        *space = '\0';
    put_in_lower_case(title);
    reader->keeps_case = g_strv_contains(file->kind->naming, title);
    if (space != NULL) {
        *space = ' ';
        g_strchug(space + 1);
    }
    reader->group = title;
    return add_line(file, (SegKeyLine){{title, NULL}, NULL, reader->line}, error);
}

/* The closing bracket, if the line is "[title]" with at most a comment after it. */
static char *
title_end(char *text)
{
    if (text[0] != '[')
        return NULL;

    char *end = text + 1 + strcspn(text + 1, "[]");
    if (*end != ']' || text[1 + strspn(text + 1, " ")] == ']')
        return NULL;
    return end[1] == '\0' || end[1 + strspn(end + 1, " ")] == '#' ? end : NULL;
}

/* Takes off quotes that enclose all of the text but a comment. False if there are none. */
static bool
unquote(char *text)
{
    const char *end = text[0] == '"' || text[0] == '\'' ? strchr(text + 1, text[0]) : NULL;

    if (end == NULL || (end[1] != '\0' && end[1 + strspn(end + 1, " ")] != '#'))
        return false;

    const size_t length = (size_t)(end - text) - 1;
    memmove(text, text + 1, length);
    text[length] = '\0';
    return true;
}

static char *
clean_value(char *text)
{
    char *comment = !unquote(g_strchug(text)) ? strstr(text, " # ") : NULL;

    if (comment != NULL) {
        *comment = '\0';
        g_strchomp(text);
    }
    return text;
}

/* `text` is stripped, and is cut up here. */
static bool
read_line(SegKeyFile *file, Reader *reader, char *text, GError **error)
{
    char *end = title_end(text);
    char *equals = strchr(text, '=');

    if (text[0] == '\0' || text[0] == '#')
        return true;
    if (end != NULL) {
        *end = '\0';
        return open_group(file, reader, text + 1, error);
    }
    if (reader->group == NULL)
        return seg_key_file_fail(file, reader->line, error,
                                 "expected a %s file, which begins with [%s], not \"%.60s\"",
                                 file->kind->name, file->kind->name, text);
    if (equals == NULL || equals == text || strcspn(text, "[]") < (size_t)(equals - text))
        return seg_key_file_fail(file, reader->line, error,
                                 "expected [section], key=value or a # comment, not \"%.60s\"",
                                 text);
    *equals = '\0';
    g_strchomp(text);
    if (!reader->keeps_case)
        put_in_lower_case(text);
    return add_line(
        file, (SegKeyLine){{reader->group, text}, clean_value(equals + 1), reader->line}, error);
}

/* Tabs become spaces. */
static bool
is_plain_text(char *text)
{
    bool ascii = true;

    for (char *at = text; *at != '\0'; at++) {
        if (*at >= ' ' && *at <= '~')
            continue;
        if (*at == '\t')
            *at = ' ';
        if (g_ascii_iscntrl(*at))
            return false;
        ascii = ascii && (*at & 0x80) == 0;
    }
    return ascii || g_utf8_validate(text, -1, NULL);
}

static bool
read_lines(SegKeyFile *file, bool has_nul, GError **error)
{
    Reader reader = {0};

    for (char *rest = file->text; rest != NULL;) {
        char *line = g_strstrip(strsep(&rest, "\n"));

        reader.line++;
        if (!is_plain_text(line) || (has_nul && rest == NULL))
            return seg_key_file_fail(file, reader.line, error,
                                     "expected a %s file, which is plain UTF-8 text",
                                     file->kind->name);
        if (!read_line(file, &reader, line, error))
            return false;
    }
    return true;
}

SegKeyFile *
seg_key_file_load(const SegKeyFileKind *kind, const char *text, size_t length, const char *name,
                  GError **error)
{
    g_autoptr(SegKeyFile) file = g_new0(SegKeyFile, 1);
    const size_t mark = strlen(BYTE_ORDER_MARK);
    const size_t skip = length >= mark && memcmp(text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;
    size_t lines = 1;

    file->kind = kind;
    file->name = seg_printable(name);
    file->text = g_strndup(text + skip, length - skip);
    for (const char *at = file->text; (at = strchr(at, '\n')) != NULL; at++)
        lines++;
    file->lines = g_new(SegKeyLine, lines);
    if (lines > UNINDEXED_LINES_MAX)
        file->index = g_hash_table_new(hash_entry, seg_entry_equal);
    if (!read_lines(file, strlen(file->text) < length - skip, error))
        return NULL;
    return g_steal_pointer(&file);
}

void
seg_key_file_free(SegKeyFile *file)
{
    if (file == NULL)
        return;
    g_free(file->name);
    g_free(file->text);
    g_free(file->lines);
    g_clear_pointer(&file->index, g_hash_table_unref);
    g_free(file);
}

const SegKeyLine *
seg_key_file_lines(const SegKeyFile *file, size_t *count)
{
    *count = file->count;
    return file->lines;
}

GStrv
seg_key_file_groups(const SegKeyFile *file)
{
    g_autoptr(GStrvBuilder) groups = g_strv_builder_new();

    for (const SegKeyLine *line = file->lines; line < file->lines + file->count; line++) {
        if (line->entry.key == NULL)
            g_strv_builder_add(groups, line->entry.group);
    }
    return g_strv_builder_end(groups);
}

GStrv
seg_key_file_keys(const SegKeyFile *file, const char *group)
{
    g_autoptr(GStrvBuilder) keys = g_strv_builder_new();
    const SegKeyLine *line = find_line(file, (SegEntry){group, NULL});

    while (line != NULL && ++line < file->lines + file->count && line->entry.key != NULL)
        g_strv_builder_add(keys, line->entry.key);
    return g_strv_builder_end(keys);
}

char *
seg_key_file_text(const SegKeyFile *file, SegEntry entry)
{
    const SegKeyLine *line = find_line(file, entry);
    return line != NULL ? g_strdup(line->value) : NULL;
}

GStrv
seg_key_file_words(const SegKeyFile *file, SegEntry entry)
{
    const SegKeyLine *line = find_line(file, entry);
    return line != NULL ? seg_split_words(line->value) : NULL;
}

GStrv
seg_split_words(const char *text)
{
    GStrv words = g_strsplit_set(text, " ,;", -1);
    size_t count = 0;
    for (size_t i = 0; words[i] != NULL; i++) {
        unquote(words[i]);
        if (words[i][0] == '\0')
            g_free(words[i]);
        else
            words[count++] = words[i];
    }
    words[count] = NULL;
    return words;
}

bool
seg_key_file_check_keys(const SegKeyFile *file, const char *group, const char *const *known,
                        GError **error)
{
    g_auto(GStrv) keys = seg_key_file_keys(file, group);

    for (size_t i = 0; keys[i] != NULL; i++) {
        if (g_strv_contains(known, keys[i]))
            continue;
        g_autofree char *choices = g_strjoinv(", ", (char **)known);
        return seg_key_file_fail(file, seg_key_file_line(file, (SegEntry){group, keys[i]}), error,
                                 "[%s] has no key \"%.60s\"; expected one of %s", group, keys[i],
                                 choices);
    }
    return true;
}
