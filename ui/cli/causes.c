#include "ui/cli/causes.h"

#define INDENT 10

static void
print_paragraph(SegStyle style, const char *label, const char *text)
{
    g_autofree char *printable = seg_printable(text);

    seg_print_cell(style, -INDENT, label);
    seg_print_wrapped(INDENT, printable);
}

void
seg_print_diagnosis(const SegDiagnosis *diagnosis, uint32_t most)
{
    const GArray *causes = diagnosis->causes;

    for (uint32_t i = 0; i < MIN(causes->len, most); i++) {
        const SegCause *cause = &g_array_index(causes, SegCause, i);

        seg_print("%s", i > 0 ? "\n" : "");
        seg_print_cell(i == 0 ? SEG_STYLE_BAD : SEG_STYLE_WARNING, -INDENT,
                       i == 0 ? "Cause" : "Also");
        seg_print_styled(SEG_STYLE_BOLD, "%s", seg_rule_info(cause->rule)->id);
        seg_print(" (%s)\n", seg_sureness_name(cause->sureness));
        print_paragraph(SEG_STYLE_PLAIN, "", cause->message);
        print_paragraph(SEG_STYLE_BOLD, "Try", cause->advice);
    }
    if (causes->len > most)
        seg_print("%*s\"segscope why\" names %u more.\n", INDENT, "", causes->len - most);
    if (diagnosis->verdict != NULL)
        print_paragraph(SEG_STYLE_GOOD, "No cause", diagnosis->verdict);
    if (diagnosis->capture_next != NULL)
        print_paragraph(SEG_STYLE_BOLD, "Next", diagnosis->capture_next);
}
