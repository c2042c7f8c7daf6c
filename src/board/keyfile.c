#include "src/board/keyfile.h"

#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

struct SegKeyFile {
    const SegKeyFileKind *kind;
    char *name;
    GKeyFile *keys;
    GHashTable *lines; /* from "group\nkey" to the line number */
};

static char *
entry_id(SegEntry entry)
{
    return g_strconcat(entry.group, "\n", entry.key, NULL);
}

uint32_t
seg_key_file_line(const SegKeyFile *file, SegEntry entry)
{
    g_autofree char *id = entry_id(entry);
    const uint32_t *line = g_hash_table_lookup(file->lines, id);
    return line != NULL ? *line : 0;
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
note_entry(SegKeyFile *file, SegEntry entry, uint32_t line, GError **error)
{
    const uint32_t first = seg_key_file_line(file, entry);
    if (first != 0)
        return seg_key_file_fail(file, line, error,
                                 "expected \"%.60s\" only once, but line %u has it too",
                                 entry.key != NULL ? entry.key : entry.group, first);
    g_hash_table_insert(file->lines, entry_id(entry), g_memdup2(&line, sizeof line));
    return true;
}

/* Where the reader stands. */
typedef struct {
    uint32_t line;
    char *group; /* NULL before the first */
    bool keeps_case;
    GString *clean; /* the lines so far, as GKeyFile should see them */
} Reader;

static bool
open_group(SegKeyFile *file, Reader *reader, char *title, GError **error)
{
    const size_t length = strcspn(g_strstrip(title), " ");
    g_autofree char *word = g_ascii_strdown(title, (gssize)length);
    const char *rest = g_strchug(title + length);

    g_free(reader->group);
    reader->group = g_strconcat(word, *rest != '\0' ? " " : "", rest, NULL);
    reader->keeps_case = g_strv_contains(file->kind->naming, word);
    g_string_append_printf(reader->clean, "[%s]\n", reader->group);
    return note_entry(file, (SegEntry){reader->group, NULL}, reader->line, error);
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

/* `text` is stripped, and is cut up here. */
static bool
index_line(SegKeyFile *file, Reader *reader, char *text, GError **error)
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

    g_autofree char *key = reader->keeps_case ? g_strdup(text) : g_ascii_strdown(text, -1);
    g_string_append_printf(reader->clean, "%s=%s\n", key, equals + 1);
    return note_entry(file, (SegEntry){reader->group, key}, reader->line, error);
}

static bool
is_plain_text(const char *text)
{
    for (const char *at = text; *at != '\0'; at++) {
        if (g_ascii_iscntrl(*at))
            return false;
    }
    return g_utf8_validate(text, -1, NULL);
}

static bool
index_lines(SegKeyFile *file, const char *text, size_t length, GString *clean, GError **error)
{
    g_autofree char *copy = g_strndup(text, length);
    g_auto(GStrv) lines = g_strsplit(copy, "\n", -1);
    const bool has_nul = strlen(copy) < length;
    Reader reader = {.clean = clean};
    bool fine = true;

    while (fine && lines[reader.line] != NULL) {
        char *line = g_strstrip(g_strdelimit(lines[reader.line++], "\t", ' '));
        if (!is_plain_text(line) || (has_nul && lines[reader.line] == NULL))
            fine = seg_key_file_fail(file, reader.line, error,
                                     "expected a %s file, which is plain UTF-8 text",
                                     file->kind->name);
        else
            fine = index_line(file, &reader, line, error);
    }
    g_free(reader.group);
    return fine;
}

SegKeyFile *
seg_key_file_load(const SegKeyFileKind *kind, const char *text, size_t length, const char *name,
                  GError **error)
{
    g_autoptr(SegKeyFile) file = g_new(SegKeyFile, 1);
    g_autoptr(GString) clean = g_string_new(NULL);
    const size_t mark = strlen(BYTE_ORDER_MARK);
    const size_t skip = length >= mark && memcmp(text, BYTE_ORDER_MARK, mark) == 0 ? mark : 0;

    file->kind = kind;
    file->name = seg_printable(name);
    file->keys = g_key_file_new();
    file->lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    if (!index_lines(file, text + skip, length - skip, clean, error))
        return NULL;

    g_autoptr(GError) cause = NULL;
    if (!g_key_file_load_from_data(file->keys, clean->str, clean->len, G_KEY_FILE_NONE, &cause)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s: %s", file->name, cause->message);
        return NULL;
    }
    return g_steal_pointer(&file);
}

void
seg_key_file_free(SegKeyFile *file)
{
    if (file == NULL)
        return;
    g_free(file->name);
    g_key_file_unref(file->keys);
    g_hash_table_unref(file->lines);
    g_free(file);
}

GStrv
seg_key_file_groups(const SegKeyFile *file)
{
    return g_key_file_get_groups(file->keys, NULL);
}

GStrv
seg_key_file_keys(const SegKeyFile *file, const char *group)
{
    GStrv keys = g_key_file_get_keys(file->keys, group, NULL, NULL);
    return keys != NULL ? keys : g_new0(char *, 1);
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

char *
seg_key_file_text(const SegKeyFile *file, SegEntry entry)
{
    char *text = g_key_file_get_value(file->keys, entry.group, entry.key, NULL);
    char *comment = text != NULL && !unquote(text) ? strstr(text, " # ") : NULL;

    if (comment != NULL) {
        *comment = '\0';
        g_strchomp(text);
    }
    return text;
}

GStrv
seg_key_file_words(const SegKeyFile *file, SegEntry entry)
{
    g_autofree char *text = seg_key_file_text(file, entry);
    if (text == NULL)
        return NULL;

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
