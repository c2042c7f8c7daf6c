#include "ui/tui/canvas.h"

#include <string.h>
#include <wchar.h>

static const SegCell blank = {' ', SEG_TONE_PLAIN, SEG_GROUND_NONE};

SegArea
seg_canvas_reset(SegCanvas *canvas, int width, int height)
{
    const SegArea whole = {canvas, 0, 0, width, height};

    if (width != canvas->width || height != canvas->height)
        canvas->cells = g_renew(SegCell, canvas->cells, (size_t)width * (size_t)height);
    canvas->width = width;
    canvas->height = height;
    seg_draw_blank(whole);
    return whole;
}

SegArea
seg_area_part(SegArea area, SegRect part)
{
    const int left = CLAMP(part.x, 0, area.width);
    const int top = CLAMP(part.y, 0, area.height);
    const int right = CLAMP(part.x + part.width, left, area.width);
    const int bottom = CLAMP(part.y + part.height, top, area.height);

    return (SegArea){area.canvas, area.left + left, area.top + top, right - left, bottom - top};
}

bool
seg_rect_holds(SegRect rect, int x, int y)
{
    return x >= rect.x && x < rect.x + rect.width && y >= rect.y && y < rect.y + rect.height;
}

static SegCell *
cell_at(SegArea area, int x, int y)
{
    if (x < 0 || y < 0 || x >= area.width || y >= area.height)
        return NULL;
    return &area.canvas->cells[(area.top + y) * area.canvas->width + area.left + x];
}

static gunichar
look_alike(gunichar glyph)
{
    static const struct {
        char plain;
        const gunichar *glyphs;
    } table[] = {
        {'-', U"─━−–—▔╌"}, {'|', U"│┃"},   {'+', U"╭╮╰╯┬┴├┤┌┐└┘±"},
        {'u', U"µμ"},      {'x', U"×"},    {'~', U"…≈"},
        {'.', U"·▂"},      {'>', U"▶→›≥"}, {'<', U"◀←‹≤"},
        {'^', U"▲↑"},      {'v', U"▼↓"},   {'#', U"█▇║"},
        {':', U"┊▃▄"},     {'*', U"●•"},   {'_', U"▁"},
        {'/', U"╱"},       {'\\', U"╲"},   {'=', U"▅▆"},
        {'2', U"²"},       {'"', U"“”"},   {'\'', U"‘’"},
        {'o', U"°"},       {'@', U"◆"},    {'!', U"≠"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(table); i++) {
        for (const gunichar *at = table[i].glyphs; *at != 0; at++) {
            if (*at == glyph)
                return (gunichar)table[i].plain;
        }
    }
    return '?';
}

/* Lines and blocks are most of the screen, and need no looking up. */
static bool
is_drawing(gunichar glyph)
{
    return (glyph > ' ' && glyph < 0x7f) || (glyph >= U'─' && glyph <= U'▟');
}

/* Negative for what the terminal must never see. Curses counts with wcwidth() too. */
static int
glyph_width(gunichar glyph)
{
    if (glyph == ' ' || is_drawing(glyph))
        return 1;
    if (!g_unichar_isprint(glyph))
        return -1;

    const int width = wcwidth((wchar_t)glyph);
    return width < 0 ? 1 : width;
}

void
seg_draw_glyph(SegArea area, int x, int y, SegTone tone, gunichar glyph)
{
    SegCell *cell = cell_at(area, x, y);

    if (cell == NULL)
        return;
    if (area.canvas->ascii && (glyph >= 0x80 || glyph == 0))
        glyph = look_alike(glyph);
    else if (glyph != 0 && glyph != ' ' && !is_drawing(glyph) &&
             (glyph_width(glyph) < 0 || wcwidth((wchar_t)glyph) < 0))
        glyph = '?';
    /* Half a wide character cannot stay. */
    if (cell->glyph == 0 && glyph != 0 && area.left + x > 0)
        cell[-1].glyph = ' ';
    if (area.left + x + 1 < area.canvas->width && cell[1].glyph == 0)
        cell[1].glyph = ' ';
    cell->glyph = glyph;
    cell->tone = (uint8_t)tone;
}

gunichar
seg_glyph_at(SegArea area, int x, int y)
{
    const SegCell *cell = cell_at(area, x, y);

    return cell != NULL ? cell->glyph : 0;
}

void
seg_draw_ground(SegArea area, SegRect part, SegGround ground)
{
    area = seg_area_part(area, part);
    for (int y = 0; y < area.height; y++) {
        for (int x = 0; x < area.width; x++)
            cell_at(area, x, y)->ground = (uint8_t)ground;
    }
}

void
seg_draw_blank(SegArea area)
{
    for (int y = 0; y < area.height; y++) {
        for (int x = 0; x < area.width; x++)
            *cell_at(area, x, y) = blank;
    }
}

static int
printable_width(const char *text, const char *end)
{
    int width = 0;

    for (; *text != '\0' && text != end; text = g_utf8_next_char(text))
        width += ABS(glyph_width(g_utf8_get_char(text)));
    return width;
}

int
seg_text_width(const char *text)
{
    g_autofree char *printable = seg_printable(text);

    return printable_width(printable, NULL);
}

static int
draw_printable(SegArea area, int x, int y, SegTone tone, const char *text, const char *end)
{
    for (; *text != '\0' && text != end; text = g_utf8_next_char(text)) {
        const gunichar glyph = g_utf8_get_char(text);
        const int width = ABS(glyph_width(glyph));

        if (x + width > area.width) {
            if (x <= area.width)
                seg_draw_glyph(area, area.width - 1, y, tone, U'…');
            return MAX(x, area.width);
        }
        for (int i = 0; i < width && x >= 0; i++)
            seg_draw_glyph(area, x + i, y, tone, i == 0 ? glyph : 0);
        x += width;
    }
    return x;
}

int
seg_draw_text(SegArea area, int x, int y, SegTone tone, const char *text)
{
    if (x >= area.width)
        return x;

    g_autofree char *printable = seg_printable(text);
    return draw_printable(area, x, y, tone, printable, NULL);
}

int
seg_draw_format(SegArea area, int x, int y, SegTone tone, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return seg_draw_text(area, x, y, tone, text);
}

int
seg_draw_right(SegArea area, int end, int y, SegTone tone, const char *text)
{
    const int start = end - seg_text_width(text);

    seg_draw_text(area, start, y, tone, text);
    return start;
}

void
seg_draw_centred(SegArea area, int y, SegTone tone, const char *text)
{
    seg_draw_text(area, MAX(0, (area.width - seg_text_width(text)) / 2), y, tone, text);
}

/* Where to break a line that starts at `text`: at a space if one is in reach. */
static const char *
line_end(const char *text, int room)
{
    const char *space = NULL;
    const char *at = text;

    for (int width = 0; *at != '\0'; at = g_utf8_next_char(at)) {
        if (*at == ' ' && at > text)
            space = at;
        width += ABS(glyph_width(g_utf8_get_char(at)));
        if (width > room && at > text)
            return space != NULL ? space : at;
    }
    return at;
}

int
seg_draw_wrapped(SegArea area, int x, int y, SegTone tone, const char *text)
{
    g_auto(GStrv) paragraphs = g_strsplit(text, "\n", -1);

    for (char **paragraph = paragraphs; *paragraph != NULL; paragraph++) {
        g_autofree char *printable = seg_printable(*paragraph);
        const char *line = printable;
        do {
            const char *end = line_end(line, area.width - x);
            draw_printable(area, x, y++, tone, line, end);
            line = end + strspn(end, " ");
        } while (*line != '\0');
    }
    return y;
}

void
seg_draw_box(SegArea area, SegTone tone)
{
    const int right = area.width - 1;
    const int bottom = area.height - 1;

    for (int x = 1; x < right; x++) {
        seg_draw_glyph(area, x, 0, tone, U'─');
        seg_draw_glyph(area, x, bottom, tone, U'─');
    }
    for (int y = 1; y < bottom; y++) {
        seg_draw_glyph(area, 0, y, tone, U'│');
        seg_draw_glyph(area, right, y, tone, U'│');
    }
    seg_draw_glyph(area, 0, 0, tone, U'╭');
    seg_draw_glyph(area, right, 0, tone, U'╮');
    seg_draw_glyph(area, 0, bottom, tone, U'╰');
    seg_draw_glyph(area, right, bottom, tone, U'╯');
}

void
seg_draw_selection(SegArea area, int y)
{
    seg_draw_glyph(area, 0, y, SEG_TONE_ACCENT, U'▶');
    seg_draw_ground(area, (SegRect){0, y, area.width, 1}, SEG_GROUND_SELECTED);
}

void
seg_draw_more(SegArea area, int first, int total)
{
    if (first > 0)
        seg_draw_glyph(area, area.width - 1, 0, SEG_TONE_ACCENT, U'↑');
    if (first + area.height < total)
        seg_draw_glyph(area, area.width - 1, area.height - 1, SEG_TONE_ACCENT, U'↓');
}
