#include "ui/tui/boards.h"

#include <string.h>

#include "src/board/board.h"

#define FILES_MAX 64 /* of one folder */

void
seg_boards_offer(GPtrArray *names, const SegChip *chip, const char *name)
{
    const char *lasting = g_intern_string(name);
    g_autoptr(SegBoard) board = name != NULL ? seg_board_open(name, chip, NULL) : NULL;

    if ((name == NULL || board != NULL) && !g_ptr_array_find(names, lasting, NULL))
        g_ptr_array_add(names, (gpointer)lasting);
}

static int
compare_paths(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* "" is the current folder. */
static void
offer_files(GPtrArray *names, const SegChip *chip, const char *folder)
{
    g_autoptr(GDir) listing = g_dir_open(*folder != '\0' ? folder : ".", 0, NULL);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);

    for (const char *name = NULL; listing != NULL && (name = g_dir_read_name(listing)) != NULL;) {
        if (g_str_has_suffix(name, ".board"))
            g_ptr_array_add(paths, g_build_filename(folder, name, NULL));
    }
    g_ptr_array_sort(paths, compare_paths);
    for (guint i = 0; i < MIN(paths->len, FILES_MAX); i++) {
        if (g_file_test(paths->pdata[i], G_FILE_TEST_IS_REGULAR))
            seg_boards_offer(names, chip, paths->pdata[i]);
    }
}

void
seg_boards_offer_all(GPtrArray *names, const SegChip *chip, const char *source)
{
    g_autofree char *beside = g_path_get_dirname(source);
    g_autofree char *absolute = g_canonicalize_filename(beside, NULL);
    g_autofree char *here = g_get_current_dir();
    g_autofree char *own = g_build_filename(g_get_user_config_dir(), "segscope", "boards", NULL);
    g_auto(GStrv) built_in = seg_board_list(chip);

    offer_files(names, chip, "");
    if (strcmp(absolute, here) != 0)
        offer_files(names, chip, beside);
    offer_files(names, chip, own);
    for (char **name = built_in; *name != NULL; name++)
        seg_boards_offer(names, chip, *name);
}
