/* Prints the man page or a shell's completion. It runs during the build and is not installed. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ui/manual/manual.h"

int
main(int argc, char **argv)
{
    g_autoptr(GString) out = g_string_new(NULL);
    const char *kind = argc > 1 ? argv[1] : "";

    if (strcmp(kind, "man") == 0 && argc == 3) {
        seg_manual_man(out, argv[2]);
    } else if (strcmp(kind, "bash") == 0) {
        seg_manual_bash(out);
    } else if (strcmp(kind, "zsh") == 0) {
        seg_manual_zsh(out);
    } else if (strcmp(kind, "fish") == 0) {
        seg_manual_fish(out);
    } else {
        fputs("usage: make-manual man DATADIR | bash | zsh | fish\n", stderr);
        return EXIT_FAILURE;
    }
    return fputs(out->str, stdout) >= 0 && fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
