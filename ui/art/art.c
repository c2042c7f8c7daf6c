#include "ui/art/cells.h"

SegArt *
seg_art_new(uint32_t width, uint32_t height)
{
    SegArt *art = g_new(SegArt, 1);
    const size_t count = (size_t)width * height;

    *art = (SegArt){width, height, g_new0(SegArtCell, count + 1)};
    for (size_t i = 0; i < count; i++)
        art->cells[i].glyph = ' ';
    return art;
}

void
seg_art_free(SegArt *art)
{
    if (art == NULL)
        return;
    g_free(art->cells);
    g_free(art);
}

void
seg_art_put(SegArt *art, uint32_t x, uint32_t y, gunichar glyph, SegInk ink)
{
    if (x < art->width && y < art->height)
        art->cells[(size_t)y * art->width + x] = (SegArtCell){glyph, ink};
}

static uint32_t
glyph_width(gunichar glyph)
{
    if (g_unichar_iszerowidth(glyph))
        return 0;
    return g_unichar_iswide(glyph) ? 2 : 1;
}

uint32_t
seg_art_text_width(const char *text)
{
    uint32_t width = 0;

    for (; *text != '\0'; text = g_utf8_next_char(text))
        width += glyph_width(g_utf8_get_char(text));
    return width;
}

void
seg_art_write(SegArt *art, uint32_t x, uint32_t y, const char *text, SegInk ink)
{
    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        const gunichar glyph = g_utf8_get_char(text);
        const uint32_t width = glyph_width(glyph);

        if (x + width > art->width)
            return;
        for (uint32_t i = 0; i < width; i++)
            seg_art_put(art, x++, y, i == 0 ? glyph : 0, ink);
    }
}

char *
seg_art_run(const SegArt *art, uint32_t y, uint32_t *x, SegInk *ink)
{
    const SegArtCell *row = &art->cells[(size_t)y * art->width];
    uint32_t end = art->width;

    while (end > *x && row[end - 1].glyph == ' ')
        end--;
    if (*x >= end)
        return NULL;

    GString *text = g_string_new(NULL);
    for (*ink = row[*x].ink; *x < end && row[*x].ink == *ink; ++*x) {
        if (row[*x].glyph != 0)
            g_string_append_unichar(text, row[*x].glyph);
    }
    return g_string_free(text, FALSE);
}

SegInk
seg_ink_of(int lit)
{
    if (lit == SEG_UNKNOWN)
        return SEG_INK_UNKNOWN;
    return lit ? SEG_INK_LIT : SEG_INK_UNLIT;
}

SegInk
seg_ink_of_segment(const SegDigit *digit, SegSegment segment)
{
    const uint32_t bit = 1U << segment;

    if ((digit->wired & bit) == 0)
        return SEG_INK_NONE;
    return seg_ink_of((digit->unknown & bit) != 0 ? SEG_UNKNOWN : (digit->lit & bit) != 0);
}

bool
seg_digit_is_starburst(const SegDigit *digit)
{
    return (digit->wired & ((1U << SEG_SEGMENT_COLON) - (1U << SEG_SEGMENT_G2))) != 0;
}

gunichar
seg_art_lamp(SegInk ink, bool ascii)
{
    if (ink == SEG_INK_LIT)
        return ascii ? '#' : U'●';
    if (ink == SEG_INK_UNLIT)
        return ascii ? '.' : U'·';
    return '?';
}

SegArtCell
seg_art_blocks(SegInk upper, SegInk lower, bool sparse)
{
    if (upper == SEG_INK_LIT && lower == SEG_INK_LIT)
        return (SegArtCell){U'█', SEG_INK_LIT};
    if (upper == SEG_INK_LIT || lower == SEG_INK_LIT)
        return (SegArtCell){upper == SEG_INK_LIT ? U'▀' : U'▄', SEG_INK_LIT};
    if (upper == SEG_INK_UNKNOWN || lower == SEG_INK_UNKNOWN)
        return (SegArtCell){U'░', SEG_INK_UNKNOWN};
    if (!sparse && (upper == SEG_INK_UNLIT || lower == SEG_INK_UNLIT))
        return (SegArtCell){U'·', SEG_INK_UNLIT};
    return (SegArtCell){' ', SEG_INK_NONE};
}

/* Lays the icons out in lines and returns the size that they take. `art` may be NULL. */
static SegArtRoom
place_icons(const SegFace *face, const SegArtRoom *room, SegArt *art)
{
    SegArtRoom used = {0};
    uint32_t x = 0;

    for (uint32_t i = 0; i < face->icon_count; i++) {
        g_autofree char *printable = seg_printable(face->icons[i].name);
        g_autofree char *name = room->ascii ? g_str_to_ascii(printable, "C") : g_strdup(printable);
        const uint32_t width = 2 + seg_art_text_width(name);
        const SegInk ink = seg_ink_of(face->icons[i].lit);

        if (i == 0 || x + width > room->width) {
            x = 0;
            used.height++;
        }
        if (art != NULL) {
            seg_art_put(art, x, used.height - 1, seg_art_lamp(ink, room->ascii), ink);
            seg_art_write(art, x + 2, used.height - 1, name,
                          ink == SEG_INK_LIT ? ink : SEG_INK_LABEL);
        }
        used.width = MAX(used.width, MIN(x + width, room->width));
        x += width + 2;
    }
    return used;
}

/* Centres the parts under one another. */
static SegArt *
stack(const SegArt *const *parts, size_t count)
{
    uint32_t width = 0;
    uint32_t height = 0;

    for (size_t i = 0; i < count; i++) {
        width = MAX(width, parts[i]->width);
        height += parts[i]->height;
    }

    SegArt *art = seg_art_new(width, height);
    uint32_t top = 0;
    for (size_t i = 0; i < count; top += parts[i++]->height) {
        const SegArt *part = parts[i];
        for (uint32_t y = 0; y < part->height; y++) {
            for (uint32_t x = 0; x < part->width; x++) {
                const SegArtCell cell = part->cells[(size_t)y * part->width + x];
                seg_art_put(art, (width - part->width) / 2 + x, top + y, cell.glyph, cell.ink);
            }
        }
    }
    return art;
}

SegArt *
seg_art_face(const SegFace *face, const SegArtRoom *room)
{
    const SegArtRoom icon_room = place_icons(face, room, NULL);
    g_autoptr(SegArt) icons = seg_art_new(icon_room.width, icon_room.height);
    const bool characters = face->digit_count > 0 && face->digits[0].is_character;
    SegArtRoom rest = *room;

    place_icons(face, room, icons);
    rest.height -= MIN(rest.height, icons->height);
    g_autoptr(SegArt) dots = seg_art_dots(face, &rest);
    rest.height -= MIN(rest.height, dots->height);
    g_autoptr(SegArt) digits = (characters ? seg_art_characters : seg_art_digits)(face, &rest);

    const SegArt *const parts[] = {digits, dots, icons};
    return stack(parts, G_N_ELEMENTS(parts));
}
