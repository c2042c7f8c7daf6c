#include "ui/html/template.h"

#include <stdlib.h>

#include "decoders/units.h"

#define PROSE_MAX 1200

typedef struct Scope {
    const json_t *value;
    const struct Scope *outer;
} Scope;

typedef struct {
    GString *page;
    const SegEmbedded *files;
} Output;

static const json_t *
look_up(const Scope *scope, const char *name)
{
    if (strcmp(name, ".") == 0)
        return scope->value;
    for (; scope != NULL; scope = scope->outer) {
        const json_t *found = json_object_get(scope->value, name);
        if (found != NULL)
            return found;
    }
    return NULL;
}

static bool
is_set(const json_t *value)
{
    if (json_is_array(value))
        return json_array_size(value) > 0;
    return value != NULL && !json_is_null(value) && !json_is_false(value);
}

static void
append_text(GString *page, const char *text, long most)
{
    g_autofree char *printable = seg_printable(text);
    const bool cut = most > 0 && g_utf8_strlen(printable, -1) > most;
    g_autofree char *escaped = g_markup_escape_text(
        printable, cut ? g_utf8_offset_to_pointer(printable, most) - printable : -1);

    g_string_append_printf(page, "%s%s", escaped, cut ? "…" : "");
}

static void
append_value(GString *page, const json_t *value, long most)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    if (json_is_integer(value)) {
        g_string_append_printf(page, "%" JSON_INTEGER_FORMAT, json_integer_value(value));
    } else if (json_is_real(value)) {
        g_string_append(page,
                        g_ascii_formatd(number, sizeof number, "%.5g", json_real_value(value)));
    } else if (json_is_string(value)) {
        append_text(page, json_string_value(value), most);
    }
}

/* "<" occurs only inside strings, where the escape keeps "</script>" from ending the element. */
static int
append_json(const char *text, size_t size, void *page)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '<')
            g_string_append(page, "\\u003c");
        else
            g_string_append_c((GString *)page, text[i]);
    }
    return 0;
}

/* NOLINTBEGIN(misc-no-recursion): as deep as our own template's sections nest. */
static void fill(const Output *output, const char *text, const char *end, const Scope *scope);

/* Returns what follows the section. A section does not hold another of its own name. */
static const char *
fill_section(const Output *output, const char *tag, const char *body, const Scope *scope)
{
    g_autofree char *closing = g_strconcat("{{/", tag + 1, "}}", NULL);
    const char *end = strstr(body, closing);
    const json_t *value = look_up(scope, tag + 1);

    g_assert(end != NULL);
    if (tag[0] == '^') {
        if (!is_set(value))
            fill(output, body, end, scope);
    } else if (json_is_array(value)) {
        for (size_t i = 0; i < json_array_size(value); i++)
            fill(output, body, end, &(Scope){json_array_get(value, i), scope});
    } else if (is_set(value)) {
        fill(output, body, end, &(Scope){value, scope});
    }
    return end + strlen(closing);
}

static void
fill(const Output *output, const char *text, const char *end, const Scope *scope)
{
    for (const char *open = strstr(text, "{{"); open != NULL && open < end;
         open = strstr(text, "{{")) {
        g_autofree char *tag = g_strndup(open + 2, strcspn(open + 2, "}"));

        g_string_append_len(output->page, text, open - text);
        text = open + strlen(tag) + 4;
        if (tag[0] == '#' || tag[0] == '^')
            text = fill_section(output, tag, text, scope);
        else if (tag[0] == '>')
            g_string_append(output->page, seg_embedded_text(output->files, tag + 1));
        else if (tag[0] == '&')
            (void)json_dump_callback(look_up(scope, tag + 1), append_json, output->page,
                                     JSON_COMPACT | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12));
        else if (tag[0] == '~')
            append_value(output->page, look_up(scope, tag + 1), PROSE_MAX);
        else
            append_value(output->page, look_up(scope, tag), 0);
    }
    g_string_append_len(output->page, text, end - text);
}
/* NOLINTEND(misc-no-recursion) */

GString *
seg_template_fill(const char *text, const json_t *data, const SegEmbedded *files)
{
    const Output output = {g_string_new(NULL), files};

    fill(&output, text, text + strlen(text), &(Scope){data, NULL});
    return output.page;
}
