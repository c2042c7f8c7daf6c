/* Fills a page's template from JSON. */
#pragma once

#include <glib.h>
#include <jansson.h>

#include "decoders/embedded.h"

/*
 * {{name}} is a value, always escaped; {{~name}} is cut if it is very long, as a name from a file
 * can be. {{#name}}...{{/name}} repeats for each element of a list, or stands once for anything
 * else that is set, and {{^name}}...{{/name}} stands where it is not. Names are looked up from the
 * innermost element outwards, and "." is the element itself. {{>name}} is one of `files` as it is,
 * and {{&name}} a value as JSON that is safe inside a script element.
 */
GString *seg_template_fill(const char *text, const json_t *data, const SegEmbedded *files);
