/* Completion for bash, zsh and fish. With no command named, the first command's options apply. */
#include <string.h>

#include "ui/manual/manual.h"

static void
bash_reply(GString *out, const char *placeholder)
{
    g_auto(SegChoices) choices = seg_manual_choices(placeholder);

    if (choices.words[0])
        g_string_append_printf(out, "choices='%s'; ", choices.words);
    g_string_append(out, choices.files ? "files=true ;;\n" : ";;\n");
}

static void
bash_command(GString *out, const SegCommand *command, bool is_default)
{
    g_autoptr(GPtrArray) options = seg_manual_options(command);
    g_autoptr(GString) names = g_string_new(NULL);

    g_string_append_printf(out, "    %s%s)\n        case $prev:$cur in\n", command->name,
                           is_default ? "|''" : "");
    for (guint i = 0; i < options->len; i++) {
        const SegOption *option = options->pdata[i];
        g_string_append_printf(names, "%s--%s", i ? " " : "", option->name);
        if (option->value) {
            g_string_append_printf(out, "        --%s:*) ", option->name);
            bash_reply(out, option->value);
        }
    }
    g_string_append_printf(out, "        *:-*) choices='%s' ;;\n        *) ", names->str);
    if (is_default)
        g_string_append(out, "[[ $command ]] || choices=${commands//|/ }; ");
    bash_reply(out, command->operands);
    g_string_append(out, "        esac ;;\n");
}

void
seg_manual_bash(GString *out)
{
    g_autofree char *names = seg_manual_command_names("|");

    g_string_append_printf(
        out,
        "_segscope()\n{\n"
        "    local cur prev words cword split word\n"
        "    local command='' choices='' files=false commands='%s'\n"
        "    _init_completion -s || return\n"
        "    for word in \"${words[@]:1:cword-1}\"; do\n"
        "        [[ \"|$commands|\" == *\"|$word|\"* ]] && command=$word && break\n"
        "    done\n"
        "    case $command in\n",
        names);
    for (const SegCommand *const *command = seg_commands(); *command; command++)
        bash_command(out, *command, command == seg_commands());
    g_string_append(out, "    esac\n"
                         "    [[ ! $command && $cur == -* ]] && choices+=' --version'\n"
                         "    mapfile -t COMPREPLY < <(compgen -W \"$choices\" -- \"$cur\")\n"
                         "    if $files; then _filedir; fi\n"
                         "}\n"
                         "complete -F _segscope segscope\n");
}

/* Single-quoted for a shell, with a backslash before each of `special`. */
static char *
quoted(const char *text, const char *special)
{
    g_autoptr(GString) escaped = g_string_new(NULL);

    for (; *text; text++) {
        if (strchr(special, *text))
            g_string_append_c(escaped, '\\');
        g_string_append_c(escaped, *text);
    }
    return g_shell_quote(escaped->str);
}

/* The message and action of an _arguments specification. */
static void
zsh_action(GString *out, const char *placeholder)
{
    g_auto(SegChoices) choices = seg_manual_choices(placeholder);
    g_autofree char *message = quoted(placeholder, ":");

    g_string_append_printf(out, ":%s:", message);
    if (choices.files)
        g_string_append_printf(out, "'{compadd -- %s; _files}'", choices.words);
    else if (choices.words[0])
        g_string_append_printf(out, "'(%s)'", choices.words);
}

static void
zsh_command(GString *out, const SegCommand *command, bool is_default)
{
    g_autoptr(GPtrArray) options = seg_manual_options(command);

    g_string_append_printf(out, "%s%s) specs+=(\n", command->name, is_default ? "|''" : "");
    for (guint i = 0; i < options->len; i++) {
        const SegOption *option = options->pdata[i];
        g_autofree char *help = quoted(option->help, "[]\\");
        g_string_append_printf(out, "    '*--%s%s['%s']'", option->name, option->value ? "=" : "",
                               help);
        if (option->value)
            zsh_action(out, option->value);
        g_string_append_c(out, '\n');
    }
    if (command->max_operands > 0) {
        g_string_append(out, "    '*'");
        zsh_action(out, command->operands);
    }
    g_string_append(out, "\n) ;;\n");
}

void
seg_manual_zsh(GString *out)
{
    g_autofree char *names = seg_manual_command_names("|");

    g_string_append(out, "#compdef segscope\n\nlocal -a specs summaries=(\n");
    for (const SegCommand *const *command = seg_commands(); *command; command++) {
        g_autofree char *summary = quoted((*command)->summary, "");
        g_string_append_printf(out, "    %s:%s\n", (*command)->name, summary);
    }
    g_string_append_printf(out,
                           ")\n"
                           "local command=${${words[2,CURRENT-1]}[(r)(%s)]}\n"
                           "[[ -z $command ]] && specs=('--version[Show the version]')\n"
                           "case $command in\n",
                           names);
    for (const SegCommand *const *command = seg_commands(); *command; command++)
        zsh_command(out, *command, command == seg_commands());
    g_string_append(out, "esac\n"
                         "if [[ -n $command ]]; then\n"
                         "    specs+=('1:command:')\n"
                         "else\n"
                         "    specs+=('1:command:{_describe command summaries; _files}')\n"
                         "fi\n"
                         "_arguments -S $specs\n");
}

static void
fish_choices(GString *out, const char *placeholder)
{
    g_auto(SegChoices) choices = seg_manual_choices(placeholder);

    g_string_append(out, choices.files ? " -F" : " -f");
    if (choices.words[0])
        g_string_append_printf(out, " -a '%s'", choices.words);
}

static void
fish_command(GString *out, const SegCommand *command, bool is_default)
{
    g_autoptr(GPtrArray) options = seg_manual_options(command);
    g_autofree char *summary = quoted(command->summary, "\\");
    g_autofree char *start = g_strdup_printf("complete -c segscope -n '__segscope_is %s%s'",
                                             command->name, is_default ? " none" : "");

    g_string_append_printf(out, "\ncomplete -c segscope -n '__segscope_is none' -a %s -d %s\n%s",
                           command->name, summary, start);
    fish_choices(out, command->operands);
    for (guint i = 0; i < options->len; i++) {
        const SegOption *option = options->pdata[i];
        g_autofree char *help = quoted(option->help, "\\");
        g_string_append_printf(out, "\n%s -l %s -d %s", start, option->name, help);
        if (option->value) {
            g_string_append(out, " -r");
            fish_choices(out, option->value);
        }
    }
    g_string_append_c(out, '\n');
}

void
seg_manual_fish(GString *out)
{
    g_autofree char *names = seg_manual_command_names(" ");

    g_string_append_printf(out,
                           "function __segscope_is\n"
                           "    for word in (commandline -opc)[2..]\n"
                           "        if contains -- $word %s\n"
                           "            contains -- $word $argv\n"
                           "            return\n"
                           "        end\n"
                           "    end\n"
                           "    contains none $argv\n"
                           "end\n\n"
                           "complete -c segscope -n '__segscope_is none' -l version"
                           " -d 'Show the version'\n",
                           names);
    for (const SegCommand *const *command = seg_commands(); *command; command++)
        fish_command(out, *command, command == seg_commands());
}
