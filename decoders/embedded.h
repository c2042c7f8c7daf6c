/* Text files that the build compiles in, by tools/embed.py. */
#pragma once

#include <string.h>

/* A table of these ends with a NULL name. */
typedef struct {
    const char *name; /* the file's, less its extension */
    const char *text;
} SegEmbedded;

static inline const char *
seg_embedded_text(const SegEmbedded *table, const char *name)
{
    while (table->name != NULL && strcmp(table->name, name) != 0)
        table++;
    return table->text;
}
