/* The manual's key list is the action table, word for word. */
#include <string.h>

#include "ui/tui/keys.h"

static void
test_manual_lists_the_table(void)
{
    g_autoptr(GString) table = g_string_new("| Group | Keys | Action |\n|---|---|---|\n");
    g_autofree char *manual = NULL;

    for (size_t i = 0; i < seg_key_help_count(); i++) {
        const SegKeyHelp key = seg_key_help(i, false);
        const bool heads = i == 0 || strcmp(key.group, seg_key_help(i - 1, false).group) != 0;
        g_string_append_printf(table, "| %s | `%s` | %s |\n", heads ? key.group : "", key.keys.text,
                               key.help);
    }
    g_string_append_c(table, '\n');
    g_assert_true(g_file_get_contents("docs/tui.md", &manual, NULL, NULL));
    if (strstr(manual, table->str) == NULL) {
        g_printerr("docs/tui.md should hold this table:\n%s", table->str);
        g_test_fail();
    }
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/keys/manual", test_manual_lists_the_table);
    return g_test_run();
}
