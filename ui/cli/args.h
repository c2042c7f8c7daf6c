/* Parses the command line against the command table. */
#pragma once

#include "ui/cli/cli.h"

/* The command may stand anywhere among the options, and may be left out before a source. */
SegArgs *seg_args_parse(int count, char **words, GError **error);
void seg_args_free(SegArgs *args);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegArgs, seg_args_free)

const SegCommand *seg_args_command(const SegArgs *args);
bool seg_args_names_command(const SegArgs *args);
/* Too few or too many operands. Help is given without asking this. */
bool seg_args_check_operands(const SegArgs *args, GError **error);

/* The command's own options, then those of its groups, as a GPtrArray of const SegOption. */
GPtrArray *seg_command_options(const SegCommand *command);

void seg_print_overview(void);
void seg_print_help(const SegCommand *command);

/* Prints each session's warnings, ends its taps and frees it. */
bool seg_cli_close_sessions(GError **error);
/* Whether standard output was a pipe whose other end closed while a stream was being read. */
bool seg_cli_reader_left(void);
