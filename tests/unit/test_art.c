/* Character art: it fits its room, and glyphs alone tell every state from every other. */
#include "ui/art/art.h"

static char *
picture_of(const SegArt *art)
{
    GString *text = g_string_new(NULL);

    for (uint32_t y = 0; y < art->height; y++) {
        uint32_t x = 0;
        SegInk ink;
        for (char *run; (run = seg_art_run(art, y, &x, &ink)) != NULL; g_free(run))
            g_string_append(text, run);
        g_string_append_c(text, '\n');
    }
    return g_string_free(text, FALSE);
}

static void
add_distinct(GHashTable *seen, SegDigit digit, const SegArtRoom *room)
{
    g_autofree SegFace *face = g_new0(SegFace, 1);

    face->digit_count = 1;
    face->digits[0] = digit;

    g_autoptr(SegArt) art = seg_art_face(face, room);
    char *picture = picture_of(art);
    g_assert_true(!room->ascii || g_str_is_ascii(picture));
    g_assert_true(g_hash_table_add(seen, picture));
}

static void
test_distinct(void)
{
    for (uint32_t height = 3; height <= 13; height++) {
        for (int ascii = 0; ascii <= 1; ascii++) {
            const SegArtRoom room = {80, height, ascii};
            g_autoptr(GHashTable) plain =
                g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
            g_autoptr(GHashTable) starburst =
                g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

            for (uint16_t lit = 0; lit <= 0xff; lit++)
                add_distinct(plain, (SegDigit){0xff, lit, 0}, &room);
            add_distinct(plain, (SegDigit){0xff, 0, 0xff}, &room);
            for (uint32_t segment = 0; segment < SEG_SEGMENT_COUNT; segment++)
                add_distinct(starburst, (SegDigit){0xffff, (uint16_t)(1U << segment), 0}, &room);
        }
    }
}

static void
test_ascii_digits(void)
{
    g_autofree SegFace *face = g_new0(SegFace, 1);

    face->digit_count = 2;
    face->digits[0] = (SegDigit){0xff, 0xdb, 0};
    face->digits[1] = (SegDigit){0xff, 0x66, 0};

    g_autoptr(SegArt) art = seg_art_face(face, &(SegArtRoom){80, 3, true});
    g_autofree char *picture = picture_of(art);
    g_assert_cmpstr(picture, ==, " __\n __|  |__|\n|__ .    |\n");
}

static void
test_fits(void)
{
    g_autofree SegFace *face = g_new0(SegFace, 1);
    g_autofree SegOutputs *outputs = g_new0(SegOutputs, 1);

    *face = (SegFace){
        .digit_count = 38, .icon_count = 1, .icons = {{"電池\033", 1}}, .rows = 8, .columns = 100};
    *outputs = (SegOutputs){.grids = SEG_GRID_MAX, .segments = 8};
    for (uint32_t width = 20; width <= 250; width += 7) {
        const SegArtRoom room = {width, 12, width % 2 == 0};
        g_autoptr(SegArt) art = seg_art_face(face, &room);
        g_autoptr(SegArt) matrix = seg_art_outputs(outputs, false, &room);

        g_assert_cmpuint(art->width, <=, width);
        g_assert_cmpuint(matrix->width, <=, width);
    }
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/art/distinct", test_distinct);
    g_test_add_func("/art/ascii-digits", test_ascii_digits);
    g_test_add_func("/art/fits", test_fits);
    return g_test_run();
}
