/* The man page and shell completion, made at build time from the tables that the program uses. */
#pragma once

#include "ui/cli/cli.h"

/* `datadir` is where shared files are installed, such as "/usr/share". */
void seg_manual_man(GString *out, const char *datadir);
void seg_manual_bash(GString *out);
void seg_manual_zsh(GString *out);
void seg_manual_fish(GString *out);

/* Of const SegOption *: the command's own, then the shared ones that it takes, then --help. */
GPtrArray *seg_manual_options(const SegCommand *command);

/* What can stand for a placeholder such as "CHIP" or "NAME|FILE". */
typedef struct {
    char *words; /* with spaces between; may be empty */
    bool files;
} SegChoices;

SegChoices seg_manual_choices(const char *placeholder);
void seg_manual_choices_clear(SegChoices *choices);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(SegChoices, seg_manual_choices_clear)

char *seg_manual_command_names(const char *separator);
