#include "src/board/private.h"

SegBoard *
seg_board_open(const char *name_or_path, const SegChip *chip, GError **error)
{
    if (name_or_path == NULL)
        return seg_board_new_plain(chip);
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "this build reads only the plain layout. Leave out --board");
    return NULL;
}

GStrv
seg_board_list(const SegChip *chip)
{
    return g_new0(char *, 1);
}
