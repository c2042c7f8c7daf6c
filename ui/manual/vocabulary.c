/* The words that can come next on a command line. */
#include <string.h>

#include "ui/cli/args.h"
#include "ui/manual/manual.h"

GPtrArray *
seg_manual_options(const SegCommand *command)
{
    static const SegOption help = {"help", NULL, "Show the help"};
    GPtrArray *options = seg_command_options(command);

    g_ptr_array_add(options, (gpointer)&help);
    return options;
}

char *
seg_manual_command_names(const char *separator)
{
    GString *names = g_string_new(NULL);

    for (const SegCommand *const *command = seg_commands(); *command; command++)
        g_string_append_printf(names, "%s%s", names->len ? separator : "", (*command)->name);
    return g_string_free(names, FALSE);
}

static void
add_word(GString *words, const char *word)
{
    g_string_append_printf(words, "%s%s", words->len ? " " : "", word);
}

static void
add_words(GString *words, const char *placeholder)
{
    if (strcmp(placeholder, "CHIP") == 0) {
        for (size_t i = 0; i < seg_chip_count(); i++)
            add_word(words, seg_chip_at(i)->id);
    } else if (strcmp(placeholder, "RULE") == 0) {
        for (SegRule rule = 0; rule < SEG_RULE_COUNT; rule++)
            add_word(words, seg_rule_info(rule)->id);
    } else if (strcmp(placeholder, "SEVERITY") == 0) {
        for (SegSeverity severity = 0; severity <= SEG_SEVERITY_ERROR; severity++)
            add_word(words, seg_severity_name(severity));
    } else if (strcmp(placeholder, "BOARD") == 0) {
        g_auto(GStrv) boards = seg_board_list(NULL);
        for (char **board = boards; *board; board++)
            add_word(words, *board);
    } else if (g_regex_match_simple("^[a-z0-9][a-z0-9-]*$", placeholder, 0, 0)) {
        add_word(words, placeholder);
    }
}

SegChoices
seg_manual_choices(const char *placeholder)
{
    static const char *const file_names[] = {"FILE", "SOURCE", "TARGET", "BOARD", "GOOD", NULL};
    g_auto(GStrv) parts = g_strsplit_set(placeholder ? placeholder : "", "|[] .", -1);
    GString *words = g_string_new(NULL);
    bool files = false;

    for (char **part = parts; *part; part++) {
        add_words(words, *part);
        files |= g_strv_contains(file_names, *part);
    }
    return (SegChoices){g_string_free(words, FALSE), files};
}

void
seg_manual_choices_clear(SegChoices *choices)
{
    g_free(choices->words);
}
