#include "ui/cli/decode/page.h"

#include <stdio.h>
#include <string.h>

/* A style starts at a control character, which printable text never holds. */
#define STYLE_MARK 0x10
#define STYLE_MARKS 0x10

static void
add_styled(GString *page, SegStyle style, const char *text, size_t size)
{
    if (style != SEG_STYLE_PLAIN)
        g_string_append_c(page, (char)(STYLE_MARK + style));
    g_string_append_len(page, text, (gssize)size);
    if (style != SEG_STYLE_PLAIN)
        g_string_append_c(page, STYLE_MARK + SEG_STYLE_PLAIN);
}

void
seg_page_add(GString *page, SegStyle style, const char *text)
{
    add_styled(page, style, text, strlen(text));
}

static void
add_spaces(GString *page, glong count)
{
    for (; count > 0; count--)
        g_string_append_c(page, ' ');
}

void
seg_page_add_cell(GString *page, SegStyle style, int width, const char *text)
{
    const glong length = g_utf8_strlen(text, -1);

    add_spaces(page, width - length);
    seg_page_add(page, style, text);
    add_spaces(page, -width - length);
}

void
seg_page_add_part(GString *page, SegStyle style, uint32_t width, const char **text)
{
    const char *end = *text;
    const char *space = NULL;

    for (uint32_t column = 0; *end != '\0' && column < width; column++) {
        end = g_utf8_next_char(end);
        if (*end == ' ')
            space = end;
    }
    if (*end != '\0' && space != NULL)
        end = space;
    add_styled(page, style, *text, (size_t)(end - *text));
    *text = end + (*end == ' ');
}

static bool
is_mark(char c)
{
    return c >= STYLE_MARK && c < STYLE_MARK + STYLE_MARKS;
}

void
seg_page_print(const char *page, size_t size)
{
    SegStyle style = SEG_STYLE_PLAIN;

    for (size_t at = 0; at < size;) {
        size_t end = at;
        while (end < size && !is_mark(page[end]))
            end++;
        if (end > at)
            seg_print_styled(style, "%.*s", (int)(end - at), page + at);
        if (end < size)
            style = (SegStyle)(page[end] - STYLE_MARK);
        at = end + 1;
    }
}

void
seg_page_print_plain(const char *page, size_t size)
{
    seg_progress_clear();
    (void)fwrite(page, 1, size, stdout); /* main() looks at the stream's error flag */
}
