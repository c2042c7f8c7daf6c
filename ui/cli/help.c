#include <string.h>

#include "ui/cli/args.h"
#include "ui/cli/output.h"

#define HELP_COLUMN 26

static void
print_entry(const char *term, uint32_t column, const char *text)
{
    seg_print("  ");
    if (strlen(term) + 4 > column)
        seg_print("%s\n%*s", term, (int)column, "");
    else
        seg_print_cell(SEG_STYLE_PLAIN, 2 - (int)column, term);
    seg_print_wrapped(column, text);
}

static void
print_options(const char *title, const SegOption *options)
{
    if (options == NULL || options->name == NULL)
        return;
    seg_print_styled(SEG_STYLE_BOLD, "\n%s\n", title);
    for (; options->name != NULL; options++) {
        g_autofree char *term = g_strconcat(
            "--", options->name, options->value != NULL ? " " : NULL, options->value, NULL);
        print_entry(term, HELP_COLUMN, options->help);
    }
}

static void
print_examples(const char *examples)
{
    g_auto(GStrv) lines = g_strsplit(examples != NULL ? examples : "", "\n", -1);

    seg_print_styled(SEG_STYLE_BOLD, "\nExamples\n");
    for (char **line = lines; *line != NULL; line++) {
        if (**line != '\0')
            seg_print("  %s\n", *line);
    }
}

void
seg_print_help(const SegCommand *command)
{
    seg_print("Usage: segscope %s%s%s [OPTIONS]\n\n", command->name,
              command->operands != NULL && *command->operands != '\0' ? " " : "",
              command->operands != NULL ? command->operands : "");
    seg_print_wrapped(0, command->description != NULL ? command->description : command->summary);
    print_options("Options", command->options);
    for (const SegOptionSet *set = seg_option_sets(); set->title != NULL; set++) {
        if (command->groups & set->group)
            print_options(set->title, set->options);
    }
    print_examples(command->examples);
}

void
seg_print_overview(void)
{
    seg_print("Usage: segscope SOURCE [OPTIONS]\n"
              "       segscope COMMAND [SOURCE] [OPTIONS]\n\n");
    seg_print_wrapped(0, "A bus analyzer for LED and LCD segment-display drivers. SOURCE is a "
                         "capture file, - for standard input, gpio:/dev/gpiochipN or "
                         "sigrok:DRIVER. With no command, it opens the interactive view on a "
                         "terminal, and otherwise prints the report.");
    seg_print_styled(SEG_STYLE_BOLD, "\nCommands\n");
    for (const SegCommand *const *command = seg_commands(); *command != NULL; command++)
        print_entry((*command)->name, 12, (*command)->summary);
    print_examples("segscope capture.sr\n"
                   "segscope why capture.sr\n"
                   "segscope show capture.vcd --chip tm1637 --pins clk=D0,dio=D1 --at 1.5s");
    seg_print("\n");
    seg_print_wrapped(0, "\"segscope COMMAND --help\" lists a command's options, and \"segscope "
                         "--version\" gives the version. The exit status is 0 when the job is "
                         "done, 1 when the answer is no, and 2 when it could not be done.");
}
