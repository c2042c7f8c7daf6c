#include <math.h>

#include "ui/cli/cli.h"
#include "ui/cli/output.h"

static bool
is_listed(const SegCandidate *candidate)
{
    return candidate->footing == SEG_FOOTING_FITS;
}

static json_t *
json_candidate(const SegCandidate *candidate, const SegSourceInfo *info)
{
    return json_pack("{ss so sf so si sb so}", "chip", candidate->chip->id, "pins",
                     seg_json_pins(&candidate->pins, info), "confidence",
                     round(candidate->confidence * 100) / 100, "reason",
                     seg_json_text(candidate->reason), "display", (int)candidate->display, "twin",
                     candidate->twin, "address",
                     candidate->address != 0 ? json_integer(candidate->address) : json_null());
}

static void
print_candidate(const SegCandidate *candidate, const SegSourceInfo *info, bool leads, bool several)
{
    if (leads) {
        g_autofree char *pins = seg_pins_text(&candidate->pins, info);
        if (several)
            seg_print("%sDisplay %u: ", candidate->display > 1 ? "\n" : "", candidate->display);
        seg_print("%s\n", pins);
    }
    seg_print("  ");
    seg_print_cell(leads || candidate->twin ? SEG_STYLE_BOLD : SEG_STYLE_PLAIN, -9,
                   candidate->chip->name);
    seg_print("%3.0f %%  ", candidate->confidence * 100);
    seg_print_wrapped(18, candidate->reason);
}

static void
print_text(const SegSession *session)
{
    const GArray *candidates = seg_session_candidates(session);
    const bool several = g_array_index(candidates, SegCandidate, candidates->len - 1).display > 1;

    for (uint32_t i = 0, display = 0; i < candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(candidates, SegCandidate, i);
        print_candidate(candidate, seg_session_info(session), candidate->display != display,
                        several);
        display = candidate->display;
    }
    if (several)
        seg_print("\nOther commands take display 1; --display N picks another.\n");
}

static SegExit
run(const SegArgs *args, GError **error)
{
    SegSession *session = seg_cli_open(args, seg_args_operand(args, 0), error);

    if (session == NULL || !seg_session_survey(session, error))
        return SEG_EXIT_FAILED;

    const GArray *candidates = seg_session_candidates(session);
    const bool found =
        candidates->len > 0 && is_listed(&g_array_index(candidates, SegCandidate, 0));
    if (seg_args_has(args, "json")) {
        json_t *list = json_array();
        for (uint32_t i = 0; found && i < candidates->len; i++)
            json_array_append_new(list, json_candidate(&g_array_index(candidates, SegCandidate, i),
                                                       seg_session_info(session)));
        seg_print_json(json_pack("{so}", "candidates", list));
    } else if (found) {
        print_text(session);
    } else {
        seg_print_wrapped(0,
                          "Unknown: no known display chip fits the traffic. \"segscope why\" looks "
                          "for a broken bus, \"segscope info\" shows which channels move, and "
                          "\"segscope decode\" with --chip i2c or --chip spi shows bare frames.");
    }
    return found ? SEG_EXIT_DONE : SEG_EXIT_NO;
}

const SegCommand seg_command_detect = {
    .name = "detect",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Which chip, on which channels, and why",
    .description = "Finds display chips and their pins from the traffic alone, and lists the chips "
                   "that fit, best first. Where several fit equally well, it says what would tell "
                   "them apart. The exit status is 1 when none fits.",
    .examples = "segscope detect capture.sr\nsegscope detect capture.vcd --pins clk=D3 --json",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .run = run,
};
