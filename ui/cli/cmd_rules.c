#include "ui/cli/cli.h"
#include "ui/cli/output.h"

static json_t *
json_rule(const SegRuleInfo *info)
{
    return json_pack("{ss ss ss ss ss}", "id", info->id, "severity",
                     seg_severity_name(info->severity), "meaning", info->meaning, "advice",
                     info->advice, "example", info->example);
}

static void
print_rule(const SegRuleInfo *info, bool whole)
{
    seg_print_styled(SEG_STYLE_BOLD, "%s", info->id);
    seg_print_styled(seg_severity_style(info->severity), " (%s)\n",
                     seg_severity_name(info->severity));
    seg_print(whole ? "Meaning  " : "    ");
    seg_print_wrapped(whole ? 9 : 4, info->meaning);
    if (!whole)
        return;
    seg_print("Example  ");
    seg_print_wrapped(9, info->example);
    seg_print("Try      ");
    seg_print_wrapped(9, info->advice);
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *id = seg_args_operand(args, 0);
    SegRule one = SEG_RULE_COUNT;

    if (id != NULL && !seg_rule_find(id, &one, error))
        return SEG_EXIT_FAILED;

    g_autoptr(json_t) list = json_array();
    for (size_t rule = 0; rule < SEG_RULE_COUNT; rule++) {
        if (id != NULL && rule != one)
            continue;
        if (seg_args_has(args, "json"))
            json_array_append_new(list, json_rule(seg_rule_info((SegRule)rule)));
        else
            print_rule(seg_rule_info((SegRule)rule), id != NULL);
    }
    if (seg_args_has(args, "json"))
        seg_print_json(json_pack("{sO}", "rules", list));
    return SEG_EXIT_DONE;
}

const SegCommand seg_command_rules = {
    .name = "rules",
    .operands = "[RULE]",
    .max_operands = 1,
    .summary = "What a finding means, and what to try",
    .description = "Lists every rule with its severity and meaning. For one rule, it adds an "
                   "example and what to try.",
    .examples = "segscope rules\nsegscope rules protocol.no-ack",
    .groups = SEG_OPTIONS_JSON,
    .run = run,
};
