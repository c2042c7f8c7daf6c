#include "ui/cli/args.h"

#include <string.h>

#include "ui/cli/output.h"

struct SegArgs {
    const SegCommand *command;
    bool named;
    GPtrArray *operands;
    GHashTable *values; /* option name to a GPtrArray of values that ends with NULL */
    GHashTable *warned; /* the options whose repeats have been pointed out */
};

static const SegOption everywhere[] = {{"help"}, {"version"}, {NULL}};

static void
add_options(GPtrArray *list, const SegOption *options)
{
    for (; options != NULL && options->name != NULL; options++)
        g_ptr_array_add(list, (void *)options);
}

GPtrArray *
seg_command_options(const SegCommand *command)
{
    GPtrArray *list = g_ptr_array_new();

    add_options(list, command->options);
    for (const SegOptionSet *set = seg_option_sets(); set->title != NULL; set++) {
        if (command->groups & set->group)
            add_options(list, set->options);
    }
    return list;
}

static const SegOption *
find_option(const SegCommand *command, const char *name)
{
    g_autoptr(GPtrArray) options = seg_command_options(command);

    add_options(options, everywhere);
    for (uint32_t i = 0; i < options->len; i++) {
        const SegOption *option = options->pdata[i];
        if (strcmp(option->name, name) == 0)
            return option;
    }
    return NULL;
}

static const SegCommand *
find_command(const char *name)
{
    for (const SegCommand *const *command = seg_commands(); *command != NULL; command++) {
        if (strcmp((*command)->name, name) == 0)
            return *command;
    }
    return NULL;
}

static const SegCommand *
owner_of(const char *name)
{
    for (const SegCommand *const *command = seg_commands(); *command != NULL; command++) {
        if (find_option(*command, name) != NULL)
            return *command;
    }
    return NULL;
}

static bool
is_option(const char *word)
{
    return word[0] == '-' && word[1] != '\0';
}

/* The index of the first word that is neither an option nor an option's value. */
static int
first_operand(int count, char **words)
{
    for (int i = 0; i < count; i++) {
        if (strcmp(words[i], "--") == 0)
            return count;
        if (!is_option(words[i]))
            return i;

        const SegCommand *owner = words[i][1] == '-' ? owner_of(words[i] + 2) : NULL;
        i += owner != NULL && find_option(owner, words[i] + 2)->value != NULL;
    }
    return count;
}

static void
refuse_option(const SegArgs *args, const char *word, const char *name, GError **error)
{
    g_autoptr(GPtrArray) options = seg_command_options(args->command);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *hint =
        g_strdup_printf("\"segscope %s --help\" lists the options", args->command->name);
    g_autofree char *dashed = g_strconcat("--", name, NULL);
    const SegCommand *owner = word[1] == '-' ? owner_of(name) : NULL;

    if (owner != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s is an option of \"%s\", not of \"%s\". %s", dashed, owner->name,
                    args->command->name, hint);
        return;
    }
    for (uint32_t i = 0; i < options->len; i++)
        g_ptr_array_add(names, g_strconcat("--", ((SegOption *)options->pdata[i])->name, NULL));
    g_ptr_array_add(names, NULL);
    seg_set_unknown_error(error, "option", word[1] == '-' ? dashed : word,
                          (const char *const *)names->pdata, hint);
}

static void
store(SegArgs *args, const char *name, const char *value)
{
    GPtrArray *values = g_hash_table_lookup(args->values, name);

    if (values == NULL) {
        values = g_ptr_array_new();
        g_ptr_array_add(values, NULL);
        g_hash_table_insert(args->values, (void *)name, values);
    }
    g_ptr_array_insert(values, (int)values->len - 1, (void *)value);
}

/* Returns how many words the option takes up, or 0. `next` may be NULL. */
static int
take_option(SegArgs *args, const char *word, const char *next, GError **error)
{
    const char *equals = strchr(word, '=');
    const char *spelled = strcmp(word, "-h") == 0 ? "help" : word + strspn(word, "-");
    g_autofree char *name = g_strndup(spelled, strcspn(spelled, "="));
    const bool well_formed = word[1] == '-' || strcmp(word, "-h") == 0;
    const SegOption *option = well_formed ? find_option(args->command, name) : NULL;

    if (option == NULL) {
        refuse_option(args, word, name, error);
        return 0;
    }
    if (option->value == NULL && equals != NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "--%s takes no value. Write it alone", name);
        return 0;
    }
    if (option->value != NULL && equals == NULL && next == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "--%s needs a value. Write --%s %s", name,
                    name, option->value);
        return 0;
    }
    store(args, option->name, option->value == NULL ? "" : equals != NULL ? equals + 1 : next);
    return option->value != NULL && equals == NULL ? 2 : 1;
}

/* A word that is no command is a source, unless it can only be a mistyped command. */
static bool
check_source_word(const char *word, GError **error)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();

    if (strpbrk(word, "./:") != NULL || strcmp(word, "-") == 0 ||
        g_file_test(word, G_FILE_TEST_EXISTS))
        return true;
    for (const SegCommand *const *command = seg_commands(); *command != NULL; command++)
        g_ptr_array_add(names, (void *)(*command)->name);
    g_ptr_array_add(names, NULL);
    seg_set_unknown_error(error, "command or file", word, (const char *const *)names->pdata,
                          "\"segscope --help\" lists the commands");
    return false;
}

static bool
choose_command(SegArgs *args, int count, char **words, int *position, GError **error)
{
    int at = first_operand(count, words);

    if (at < count && strcmp(words[at], "help") == 0) {
        store(args, "help", "");
        at++;
    }
    args->command = at < count ? find_command(words[at]) : NULL;
    args->named = args->command != NULL;
    *position = args->named ? at : -1;
    if (!args->named)
        args->command = seg_commands()[0];
    return args->named || at >= count || check_source_word(words[at], error);
}

SegArgs *
seg_args_parse(int count, char **words, GError **error)
{
    g_autoptr(SegArgs) args = g_new0(SegArgs, 1);
    bool options_over = false;
    int position = -1;

    args->operands = g_ptr_array_new();
    args->values =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_ptr_array_unref);
    args->warned = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    if (!choose_command(args, count, words, &position, error))
        return NULL;
    for (int i = 0, taken = 1; i < count; i += taken) {
        taken = 1;
        if (i == position)
            continue;
        if (options_over || !is_option(words[i]))
            g_ptr_array_add(args->operands, words[i]);
        else if (strcmp(words[i], "--") == 0)
            options_over = true;
        else
            taken = take_option(args, words[i], i + 1 < count ? words[i + 1] : NULL, error);
        if (taken == 0)
            return NULL;
    }
    return g_steal_pointer(&args);
}

void
seg_args_free(SegArgs *args)
{
    if (args == NULL)
        return;
    g_ptr_array_unref(args->operands);
    g_hash_table_unref(args->values);
    g_hash_table_unref(args->warned);
    g_free(args);
}

const SegCommand *
seg_args_command(const SegArgs *args)
{
    return args->command;
}

bool
seg_args_names_command(const SegArgs *args)
{
    return args->named;
}

bool
seg_args_check_operands(const SegArgs *args, GError **error)
{
    const SegCommand *command = args->command;
    const uint32_t count = args->operands->len;
    g_autofree char *usage =
        args->named ? g_strdup_printf("segscope %s %s", command->name,
                                      command->operands != NULL ? command->operands : "")
                    : g_strdup("segscope [COMMAND] SOURCE");

    g_strchomp(usage);
    if (count < command->min_operands)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a capture or other source is missing. Write \"%s\", or add --help", usage);
    else if (count > command->max_operands)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is one word too many. Write \"%s\", or add --help",
                    seg_args_operand(args, command->max_operands), usage);
    return count >= command->min_operands && count <= command->max_operands;
}

const char *
seg_args_operand(const SegArgs *args, uint32_t index)
{
    return index < args->operands->len ? args->operands->pdata[index] : NULL;
}

bool
seg_args_has(const SegArgs *args, const char *option)
{
    return g_hash_table_contains(args->values, option);
}

const char *
seg_args_value(const SegArgs *args, const char *option)
{
    const GPtrArray *values = g_hash_table_lookup(args->values, option);

    if (values == NULL)
        return NULL;

    /* Scripts may override an option by repeating it, so this is no error. */
    const char *last = values->pdata[values->len - 2];
    for (uint32_t i = 0; i + 2 < values->len; i++) {
        if (strcmp(values->pdata[i], last) != 0 && g_hash_table_add(args->warned, g_strdup(option)))
            seg_message("warning: --%s takes one value, so \"%s\" is used and \"%s\" is not",
                        option, last, (const char *)values->pdata[i]);
    }
    return last;
}

const char *const *
seg_args_values(const SegArgs *args, const char *option)
{
    static const char *const none[] = {NULL};
    const GPtrArray *values = g_hash_table_lookup(args->values, option);

    return values != NULL ? (const char *const *)values->pdata : none;
}

static bool
blame(bool parsed, const char *option, GError **error)
{
    if (!parsed)
        g_prefix_error(error, "--%s: ", option);
    return parsed;
}

bool
seg_args_time(const SegArgs *args, const char *option, int64_t *ns, GError **error)
{
    const char *text = seg_args_value(args, option);

    return text == NULL || blame(seg_parse_time(text, ns, error), option, error);
}

bool
seg_args_rate(const SegArgs *args, const char *option, double *hertz, GError **error)
{
    const char *text = seg_args_value(args, option);

    return text == NULL || blame(seg_parse_rate(text, hertz, error), option, error);
}

bool
seg_args_number(const SegArgs *args, const char *option, uint32_t min, uint32_t max,
                uint32_t *number, GError **error)
{
    const char *text = seg_args_value(args, option);
    guint64 value = 0;

    if (text == NULL)
        return true;

    const bool hex = g_ascii_strncasecmp(text, "0x", 2) == 0;
    if (!g_ascii_string_to_unsigned(hex ? text + 2 : text, hex ? 16 : 10, min, max, &value, NULL)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "--%s: \"%s\" will not do. Give a number from %u to %u, or hex after 0x",
                    option, text, min, max);
        return false;
    }
    *number = (uint32_t)value;
    return true;
}
