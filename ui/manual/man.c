/* The man page. */
#include <string.h>

#include "config.h"
#include "ui/manual/manual.h"
#include "ui/tui/keys.h"

/* Text as roff prints it literally. An empty line starts a paragraph with `paragraph`. */
static void
add_text(GString *out, const char *text, const char *paragraph)
{
    for (const char *p = text; *p; p = g_utf8_next_char(p)) {
        gunichar c = g_utf8_get_char(p);

        if (g_str_has_prefix(p, "\n\n")) {
            g_string_append_printf(out, "\n%s", paragraph);
        } else if (c > 0x7f) {
            g_string_append_printf(out, "\\[u%04X]", c);
        } else if (c == '-') {
            g_string_append(out, "\\-");
        } else if (c == '\\') {
            g_string_append(out, "\\e");
        } else if (c == '\'') {
            g_string_append(out, "\\(aq");
        } else if (c == '.' && out->str[out->len - 1] == '\n') {
            g_string_append(out, "\\&.");
        } else {
            g_string_append_c(out, (char)c);
        }
    }
}

static void
end_line(GString *out)
{
    if (out->str[out->len - 1] != '\n')
        g_string_append_c(out, '\n');
}

static void
add_line(GString *out, const char *roff, const char *text)
{
    g_string_append(out, roff);
    add_text(out, text, ".PP");
    end_line(out);
}

/* A term in bold, an optional detail in italics, and their explanation. */
static void
add_entry(GString *out, const char *term, const char *detail, const char *text)
{
    g_string_append(out, ".TP\n\\fB");
    add_text(out, term, "");
    if (detail) {
        g_string_append(out, " \\fI");
        add_text(out, detail, "");
    }
    g_string_append(out, "\\fR\n");
    add_text(out, text, ".IP");
    end_line(out);
}

static void
add_options(GString *out, const SegOption *options)
{
    for (; options && options->name; options++) {
        g_autofree char *name = g_strconcat("--", options->name, NULL);
        add_entry(out, name, options->value, options->help);
    }
}

static void
add_command(GString *out, const SegCommand *command)
{
    g_autofree char *title = g_strjoin(" ", "segscope", command->name, command->operands, NULL);
    g_autoptr(GString) shared = g_string_new(NULL);

    add_line(out, ".SS ", title);
    add_line(out, "", command->description ? command->description : command->summary);
    add_options(out, command->options);
    for (const SegOptionSet *set = seg_option_sets(); set->title; set++) {
        if (command->groups & set->group)
            g_string_append_printf(shared, "%s%s", shared->len ? "; " : "", set->title);
    }
    if (shared->len)
        add_line(out, ".PP\nAlso takes, from OPTIONS: ", g_string_append_c(shared, '.')->str);
    if (command->examples) {
        add_line(out, ".IP\n.EX\n", command->examples);
        g_string_append(out, ".EE\n.nh\n");
    }
}

static void
add_commands(GString *out)
{
    g_string_append(out, ".SH COMMANDS\n");
    for (const SegCommand *const *command = seg_commands(); *command; command++)
        add_command(out, *command);

    g_string_append(out, ".SH OPTIONS\nOptions may come before or after the source.\n");
    add_entry(out, "--help", NULL, "Show the help, or a command's");
    add_entry(out, "--version", NULL, "Show the version");
    for (const SegOptionSet *set = seg_option_sets(); set->title; set++) {
        add_line(out, ".SS ", set->title);
        add_options(out, set->options);
    }
}

static void
add_chips(GString *out)
{
    g_string_append(out, ".SH CHIPS\n");
    for (size_t i = 0; i < seg_chip_count(); i++) {
        const SegChip *chip = seg_chip_at(i);
        g_autoptr(GString) text = g_string_new(chip->drives);

        for (const char *const *alias = chip->aliases; alias && *alias; alias++)
            g_string_append_printf(text, "%s%s", alias == chip->aliases ? "; also " : ", ", *alias);
        add_entry(out, chip->id, NULL, text->str);
    }
}

static void
add_keys(GString *out)
{
    const char *group = NULL;

    g_string_append(out, ".SH KEYS\n");
    for (size_t i = 0; i < seg_key_help_count(); i++) {
        SegKeyHelp key = seg_key_help(i, false);

        if (g_strcmp0(key.group, group) != 0)
            add_line(out, ".SS ", key.group);
        group = key.group;
        add_entry(out, key.keys.text, NULL, key.help);
    }
}

static void
add_rules(GString *out)
{
    g_string_append(out, ".SH FINDINGS\n");
    for (SegRule rule = 0; rule < SEG_RULE_COUNT; rule++) {
        const SegRuleInfo *info = seg_rule_info(rule);
        g_autofree char *text = g_strjoin("\n", info->meaning, info->advice, NULL);
        add_entry(out, info->id, seg_severity_name(info->severity), text);
    }
}

static void
add_ending(GString *out, const char *datadir)
{
    static const char *const folders[][2] = {
        {"segscope/captures", "Sample captures. Start with scale.sr."},
        {"segscope/boards", "The built-in boards' files, to copy and change."},
        {"doc/segscope", "The full documentation."},
    };

    g_string_append(out, ".SH EXIT STATUS\n");
    add_entry(out, "0", NULL, "Done.");
    add_entry(out, "1", NULL,
              "The answer is no: check found an error, diff a difference, or detect no chip.");
    add_entry(out, "2", NULL, "The job could not be done. The message says why.");
    g_string_append(out, ".SH ENVIRONMENT\n");
    add_entry(out, "NO_COLOR", NULL, "Turns colour off.");
    g_string_append(out, ".SH FILES\n");
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        g_autofree char *path = g_build_filename(datadir, folders[i][0], NULL);
        add_entry(out, path, NULL, folders[i][1]);
    }
    g_string_append(out, ".SH SEE ALSO\n.BR sigrok\\-cli (1),\n.BR pulseview (1)\n");
}

void
seg_manual_man(GString *out, const char *datadir)
{
    g_string_append(out, ".TH SEGSCOPE 1 \"\" \"segscope " SEG_VERSION "\" \"User Commands\"\n"
                         ".nh\n.ad l\n");
    add_line(out, ".SH NAME\n",
             "segscope - bus analyzer for LED and LCD segment-display driver chips");
    g_string_append(out, ".SH SYNOPSIS\n.B segscope\n"
                         ".RI [ COMMAND ] \" SOURCE \" [ OPTIONS ]\n");
    add_line(out, ".SH DESCRIPTION\n",
             "segscope reads the bus between a controller and a display driver chip, and tells "
             "what the display shows, why it is wrong, and whether the bus meets the datasheet. "
             "It can then play the controller's part itself.\n\n"
             "SOURCE is a capture file, - for standard input, gpio:/dev/gpiochipN, or "
             "sigrok:DRIVER[:key=value...]. The chip and its pins are detected unless --chip and "
             "--pins name them. A TIME is written like 12.5ms.");
    add_commands(out);
    add_chips(out);
    add_keys(out);
    add_rules(out);
    add_ending(out, datadir);
}
