#include "ui/cli/junit.h"

#include <inttypes.h>
#include <string.h>

#include "src/capture/outfile.h"

struct SegJunit {
    SegOutFile *file;
    char *suite;
    GString *cases;
    uint32_t total;
    uint32_t counts[SEG_JUNIT_OUTCOME_COUNT];
};

static bool
holds_something_else(const char *path)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    char head[4096] = "";

    if (file == NULL)
        return false;

    const size_t length = fread(head, 1, sizeof head - 1, file);
    (void)fclose(file);
    return length > 0 && strstr(head, "<testsuite") == NULL;
}

/* XML has no way to write control characters or U+FFFE and U+FFFF. */
static char *
escaped(const char *text)
{
    g_autofree char *printable = seg_printable(text);
    g_autoptr(GString) plain = g_string_new(printable);

    g_string_replace(plain, "\xEF\xBF\xBE", "\\ufffe", 0);
    g_string_replace(plain, "\xEF\xBF\xBF", "\\uffff", 0);
    return g_markup_escape_text(plain->str, -1);
}

SegJunit *
seg_junit_new(const char *path, const char *source, GError **error)
{
    if (!seg_outfile_check(path, source, error))
        return NULL;
    if (holds_something_else(path)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s exists and is no JUnit report, so it is left alone. Give --junit another "
                    "name",
                    path);
        return NULL;
    }

    SegOutFile *file = seg_outfile_open(path, error);
    if (file == NULL)
        return NULL;

    SegJunit *junit = g_new(SegJunit, 1);
    *junit = (SegJunit){.file = file, .suite = escaped(source), .cases = g_string_new(NULL)};
    return junit;
}

void
seg_junit_free(SegJunit *junit)
{
    if (junit == NULL)
        return;
    seg_outfile_free(junit->file);
    g_string_free(junit->cases, TRUE);
    g_free(junit->suite);
    g_free(junit);
}

void
seg_junit_add(SegJunit *junit, const char *group, const char *name, SegJunitOutcome outcome,
              const char *message)
{
    static const char *const elements[] = {"system-out", "failure", "skipped", "error"};
    const char *element = elements[outcome];
    g_autofree char *title = escaped(name);
    g_autofree char *text = message != NULL ? escaped(message) : NULL;

    junit->total++;
    junit->counts[outcome]++;
    g_string_append_printf(junit->cases, "    <testcase classname=\"segscope.%s\" name=\"%s\"",
                           group, title);
    if (text == NULL) {
        g_string_append(junit->cases, "/>\n");
        return;
    }
    g_string_append_printf(junit->cases, ">\n      <%s", element);
    if (outcome != SEG_JUNIT_PASSED)
        g_string_append_printf(junit->cases, " message=\"%s\"", text);
    g_string_append_printf(junit->cases, ">%s</%s>\n    </testcase>\n", text, element);
}

bool
seg_junit_commit(SegJunit *junit, GError **error)
{
    g_autofree char *counts = g_strdup_printf(
        "tests=\"%" PRIu32 "\" failures=\"%" PRIu32 "\" errors=\"%" PRIu32 "\"", junit->total,
        junit->counts[SEG_JUNIT_FAILED], junit->counts[SEG_JUNIT_ERROR]);

    (void)fprintf(seg_outfile_stream(junit->file),
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<testsuites name=\"segscope\" %s>\n"
                  "  <testsuite name=\"%s\" %s skipped=\"%" PRIu32 "\">\n"
                  "%s"
                  "  </testsuite>\n"
                  "</testsuites>\n",
                  counts, junit->suite, counts, junit->counts[SEG_JUNIT_SKIPPED],
                  junit->cases->str);
    return seg_outfile_commit(junit->file, error);
}
