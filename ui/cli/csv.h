/* Fields of the CSV that commands print. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/*
 * Appends a comma and the text, quoted. Where it is `guarded` or begins with no letter, a leading
 * apostrophe keeps a spreadsheet from taking it for a formula, number or date.
 */
static inline void
seg_csv_append_text(GString *line, const char *text, bool guarded)
{
    g_string_append_c(line, ',');
    if (text[0] == '\0')
        return;
    g_string_append(line, guarded || !g_ascii_isalpha(text[0]) ? "\"'" : "\"");
    for (const char *at = text; *at != '\0'; at++) {
        if (*at == '"')
            g_string_append_c(line, '"');
        g_string_append_c(line, *at);
    }
    g_string_append_c(line, '"');
}
