#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#include "config.h"
#include "src/chips/files.h"
#include "ui/cli/args.h"
#include "ui/cli/output.h"
#include "ui/cli/record.h"

static SegExit
run(int count, char **words, GError **error)
{
    g_autoptr(SegArgs) args = seg_args_parse(count, words, error);

    if (args == NULL)
        return SEG_EXIT_FAILED;
    if (seg_args_has(args, "version")) {
        seg_print("segscope %s\n", SEG_VERSION);
        return SEG_EXIT_DONE;
    }
    if (seg_args_has(args, "help")) {
        if (seg_args_names_command(args))
            seg_print_help(seg_args_command(args));
        else
            seg_print_overview();
        return SEG_EXIT_DONE;
    }
    if (!seg_args_check_operands(args, error))
        return SEG_EXIT_FAILED;

    for (const char *const *mistake = seg_load_user_chips(); *mistake != NULL; mistake++)
        seg_message("a chip file is left out: %s", *mistake);

    const SegExit status = seg_args_command(args)->run(args, error);
    seg_record_note_outcome(*error);
    g_autoptr(GError) close_error = NULL;
    if (seg_cli_close_sessions(&close_error))
        return status;
    seg_message("%s", close_error->message);
    return SEG_EXIT_FAILED;
}

int
main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    /* Only the character set: numbers are written the same way everywhere. */
    (void)setlocale(LC_CTYPE, "");
    SegExit status = run(argc - 1, argv + 1, &error);

    if (error != NULL)
        seg_message("%s", error->message);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        /* A reader such as head has had all that it wants. */
        if (seg_cli_reader_left() || seg_record_outlived_reader())
            return (int)status;
        seg_message("cannot write the output: %s", strerror(errno));
        status = SEG_EXIT_FAILED;
    }
    return (int)status;
}
