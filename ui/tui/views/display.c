/* What the display shows at the cursor. */
#include "src/board/words.h"
#include "ui/tui/view.h"

#define MATRIX_WIDTH_MAX 130

typedef struct {
    const SegChip *chip;
    SegState state;
    SegFace face; /* what RAM reads */
    SegFace lit;  /* what the pins light */
    SegOutputs outputs;
} Shown;

static void
look(const SegTui *tui, Shown *shown)
{
    shown->chip = tui->contents->choice.chip;
    seg_tui_state(tui, &shown->state);
    seg_board_face(tui->contents->board, &shown->state, &shown->face);
    seg_board_lit_face(tui->contents->board, &shown->state, &shown->lit);
    seg_state_outputs(shown->chip, &shown->state, &shown->outputs);
}

static SegArt *
make_art(const Shown *shown, bool matrix, int width, int height, bool ascii)
{
    const SegArtRoom room = {(uint32_t)MAX(width, 1), (uint32_t)MAX(height, 1), ascii};

    return matrix ? seg_art_outputs(&shown->outputs, shown->chip->lcd, &room)
                  : seg_art_face(&shown->lit, &room);
}

/* On one line, in digits of a decent size while there are few of them. */
int
seg_display_width(const SegTui *tui, int height)
{
    Shown shown;

    look(tui, &shown);

    const int rows = MIN(height - 1, shown.face.digit_count > 8 && height <= 12 ? 3 : 5);
    g_autoptr(SegArt) art =
        make_art(&shown, tui->matrix, tui->matrix ? MATRIX_WIDTH_MAX : G_MAXINT16,
                 rows + (shown.face.icon_count > 0), false);
    return MAX((int)art->width, 30);
}

int
seg_display_height(const SegTui *tui, int width)
{
    Shown shown;

    look(tui, &shown);

    g_autoptr(SegArt) art = make_art(&shown, tui->matrix, width, 1, false);
    return (int)art->height + 1;
}

static SegTone
lit_tone(const Shown *shown)
{
    const double duty = seg_state_duty(shown->chip, &shown->state);

    if (seg_state_lit(shown->chip, &shown->state, NULL) == 0)
        return SEG_TONE_FAINT;
    if (shown->chip->lcd)
        return SEG_TONE_GLASS;
    if (duty < 0.2)
        return SEG_TONE_LIT_LOW;
    return duty < 0.5 ? SEG_TONE_LIT_MEDIUM : SEG_TONE_LIT;
}

static void
draw_art(SegArea area, int top, const SegArt *art, SegTone lit)
{
    const SegTone tones[] = {
        [SEG_INK_NONE] = SEG_TONE_PLAIN,  [SEG_INK_LIT] = lit,
        [SEG_INK_UNLIT] = SEG_TONE_FAINT, [SEG_INK_UNKNOWN] = SEG_TONE_FAINT,
        [SEG_INK_LABEL] = SEG_TONE_MUTED,
    };
    const int left = MAX((area.width - (int)art->width) / 2, 0);

    for (uint32_t y = 0; y < art->height; y++) {
        for (uint32_t x = 0; x < art->width; x++) {
            const SegArtCell *cell = &art->cells[y * art->width + x];
            seg_draw_glyph(area, left + (int)x, top + (int)y, tones[cell->ink], cell->glyph);
        }
    }
    seg_draw_more(area, 0, (int)art->height);
}

static void
draw_reading(const SegTui *tui, SegArea area, int y, const Shown *shown)
{
    const SegBoard *board = tui->contents->board;
    g_autofree char *text = seg_board_face_text(board, &shown->face);
    /* The spare digits of a large chip would push the reading off centre. */
    g_autofree char *reading =
        shown->face.digit_count > 0
            ? g_strdup_printf("\"%s\"", shown->face.digit_count > 16 ? g_strchomp(text) : text)
            : g_strdup("");
    g_autofree char *names =
        seg_key_names(board, shown->state.keys_known ? shown->state.keys : 0, ", ");
    g_autofree char *keys = *names != '\0' ? g_strconcat("  pressed: ", names, NULL) : g_strdup("");
    g_autofree char *named = seg_fields_text(board, &shown->face);
    g_autofree char *fields = g_strconcat(*named != '\0' ? "  " : "", named, NULL);
    const int width = seg_text_width(reading) + seg_text_width(fields) + seg_text_width(keys);
    int x = seg_draw_text(area, MAX((area.width - width) / 2, 0), y, SEG_TONE_STRONG, reading);

    x = seg_draw_text(area, x, y, SEG_TONE_PLAIN, fields);
    seg_draw_text(area, x, y, SEG_TONE_ACCENT, keys);
}

static void
write_note(const SegTui *tui, SegPane *pane, const Shown *shown)
{
    const SegBoard *board = tui->contents->board;
    const int lit = seg_state_lit(shown->chip, &shown->state, NULL);
    g_autofree char *status = seg_display_status(shown->chip, &shown->state);
    g_autoptr(GString) note = g_string_new(status);

    if (tui->matrix)
        g_string_append(note, " · pins");
    else if (tui->wiring.path != NULL && tui->contents->choice.board == tui->wiring.path)
        g_string_append(note, " · unsaved (T)");
    else if (seg_board_name(board) != NULL)
        g_string_append_printf(note, " · %s", seg_board_name(board));
    else if (seg_board_is_assumed(board))
        g_string_append(note, " · assumed wiring");
    seg_pane_note(pane, lit == 0 ? SEG_TONE_WARNING : SEG_TONE_MUTED, "%s", note->str);
}

static void
draw(SegTui *tui, SegPane *pane)
{
    const SegArea body = pane->body;
    const bool ascii = body.canvas->ascii;
    int rows = body.height - 1;
    Shown shown;

    if (!seg_tui_has_ram(tui))
        return;
    look(tui, &shown);
    write_note(tui, pane, &shown);

    /* Glass is wired freely, so its matrix is shown too where there is room. */
    g_autoptr(SegArt) matrix = make_art(&shown, true, body.width, rows, ascii);
    const bool both = !tui->matrix && seg_board_is_assumed(tui->contents->board) &&
                      seg_display_height(tui, body.width) + (int)matrix->height <= body.height;
    rows -= both ? (int)matrix->height : 0;

    g_autoptr(SegArt) art = make_art(&shown, tui->matrix, body.width, rows, ascii);
    const int height = MIN((int)art->height, rows);
    const int gap = rows - height >= 2;
    const int top = (rows - height - gap + 1) / 2;

    draw_art(seg_area_part(body, (SegRect){0, top, body.width, height}), 0, art, lit_tone(&shown));
    draw_reading(tui, body, top + height + gap, &shown);
    if (both)
        draw_art(body, rows + 1, matrix, lit_tone(&shown));
}

const SegView seg_view_display = {.title = "Display", .draw = draw};
