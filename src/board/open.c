/* Finds a board by its name or its path. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/builtin.h"
#include "src/board/file.h"
#include "src/board/private.h"

#define FILE_BYTES_MAX (1U << 20)

static void
refuse_unknown(const char *name, GError **error)
{
    g_auto(GStrv) names = seg_board_list(NULL);
    const char *likely = seg_suggest(name, (const char *const *)names);
    g_autofree char *hint =
        likely != NULL ? g_strdup_printf("Did you mean %s? ", likely) : g_strdup("");

    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "\"%s\" is neither a built-in board nor a file. %s`segscope boards` lists the "
                "built-in ones",
                name, hint);
}

static char *
read_file(const char *path, size_t *length, GError **error)
{
    FILE *file = fopen(path, "rb");
    int cause = errno;
    g_autofree char *text = g_malloc(FILE_BYTES_MAX + 1);

    if (file != NULL) {
        *length = fread(text, 1, FILE_BYTES_MAX, file);
        text[*length] = '\0';
        cause = ferror(file) ? errno : 0;
        (void)fclose(file);
        if (cause == 0 && *length < FILE_BYTES_MAX)
            return g_steal_pointer(&text);
    }
    if (cause == ENOENT)
        refuse_unknown(path, error);
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "cannot read the board file %s: %s. Give a board file, or a name from "
                    "`segscope boards`",
                    path, cause != 0 ? g_strerror(cause) : "it is far too large to be one");
    return NULL;
}

const char *
seg_builtin_board(const char *name)
{
    for (const SegEmbedded *builtin = seg_builtin_boards; builtin->name != NULL; builtin++) {
        if (g_ascii_strcasecmp(builtin->name, name) == 0)
            return builtin->text;
    }
    return NULL;
}

char *
seg_board_source(const char *name_or_path, size_t *length, GError **error)
{
    const char *builtin = seg_builtin_board(name_or_path);

    if (builtin == NULL)
        return read_file(name_or_path, length, error);
    *length = strlen(builtin);
    return g_strdup(builtin);
}

SegBoard *
seg_board_open(const char *name_or_path, const SegChip *chip, GError **error)
{
    if (name_or_path == NULL || strcmp(name_or_path, SEG_BOARD_PLAIN) == 0)
        return seg_board_new_plain(chip);
    if (chip != NULL && chip->ram_cells == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "bare %s frames have no display to put on a board. Leave out --board, or name "
                    "a display chip with --chip",
                    chip->id);
        return NULL;
    }

    size_t length = 0;
    g_autofree char *text = seg_board_source(name_or_path, &length, error);
    if (text == NULL)
        return NULL;

    g_autoptr(GError) mistake = NULL;
    SegBoard *board = seg_board_parse(text, length, name_or_path, chip, &mistake);
    if (board != NULL)
        return board;

    /* A sound board that is made for another chip may mean that detection chose a twin. */
    g_autoptr(SegBoard) at_home = seg_board_parse(text, length, name_or_path, NULL, NULL);
    if (at_home == NULL)
        g_propagate_error(error, g_steal_pointer(&mistake));
    else
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s. This board is made for the %s: give --chip %s, or choose another board",
                    mistake->message, at_home->chip->name, at_home->chip->id);
    return NULL;
}

const SegChip *
seg_board_own_chip(const char *name_or_path)
{
    const bool plain = name_or_path == NULL || strcmp(name_or_path, SEG_BOARD_PLAIN) == 0;
    g_autoptr(SegBoard) board = plain ? NULL : seg_board_open(name_or_path, NULL, NULL);

    return board != NULL && seg_chip_is_shift(board->chip) && board->chip != &seg_any_shift_chip
               ? board->chip
               : NULL;
}

GStrv
seg_board_list(const SegChip *chip)
{
    g_autoptr(GStrvBuilder) names = g_strv_builder_new();

    for (const SegEmbedded *builtin = seg_builtin_boards; builtin->name != NULL; builtin++) {
        g_autoptr(SegBoard) board =
            chip != NULL ? seg_board_parse(builtin->text, strlen(builtin->text), "", chip, NULL)
                         : NULL;
        if (chip == NULL || (board != NULL && g_strv_contains(seg_board_chips(board), chip->id)))
            g_strv_builder_add(names, builtin->name);
    }
    return g_strv_builder_end(names);
}

const char *const *
seg_board_chips(const SegBoard *board)
{
    return (const char *const *)board->chips;
}
