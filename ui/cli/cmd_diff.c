#include <string.h>

#include "src/analysis/diff/diff.h"
#include "ui/cli/defect.h"
#include "ui/cli/display.h"

#define ROWS_AFTER 8
#define ROWS_BEFORE 4
#define INDENT 10

static const char *const sides[SEG_SIDES] = {"good", "bad"};

typedef struct {
    const SegSession *session[SEG_SIDES];
    const SegProfile *profile[SEG_SIDES];
    const SegDiff *diff;
} Result;

static const SegLimitResult *
limit_of(const SegProfile *profile, SegLimitKind kind)
{
    for (uint32_t i = 0; i < profile->limits->len; i++) {
        if (g_array_index(profile->limits, SegLimitResult, i).kind == kind)
            return &g_array_index(profile->limits, SegLimitResult, i);
    }
    return NULL;
}

static json_t *
json_side(const Result *result, SegSide side)
{
    const SegProfile *profile = result->profile[side];
    json_t *object = seg_json_display(result->session[side], &profile->state, profile->totals.end);

    json_object_set_new(object, "frames", json_integer((json_int_t)profile->totals.frames));
    json_object_set_new(object, "findings",
                        seg_json_findings(profile->findings, &profile->config.timebase));
    json_object_set_new(object, "limits",
                        seg_json_limits(profile->limits, &profile->config.timebase));
    return object;
}

static void
print_json(const Result *result)
{
    const GArray *differences = result->diff->differences;
    json_t *list = json_array();

    for (uint32_t i = 0; i < differences->len; i++) {
        const SegDifference *difference = &g_array_index(differences, SegDifference, i);
        json_t *times[SEG_SIDES];
        for (size_t side = 0; side < SEG_SIDES; side++)
            times[side] =
                difference->timed[side]
                    ? seg_json_time(&result->profile[side]->config.timebase, difference->time[side])
                    : json_null();
        json_array_append_new(list, json_pack("{ss so so so}", "kind",
                                              seg_difference_name(difference->kind), "message",
                                              seg_json_text(difference->message), "good_ns",
                                              times[SEG_GOOD], "bad_ns", times[SEG_BAD]));
    }
    for (size_t side = 0; side < SEG_SIDES; side++)
        seg_cli_mention_defect(result->session[side]);
    seg_print_json(json_pack("{so so so}", "differences", list, "good", json_side(result, SEG_GOOD),
                             "bad", json_side(result, SEG_BAD)));
}

static void
print_differences(const Result *result)
{
    const GArray *differences = result->diff->differences;

    if (differences->len == 0)
        seg_print_styled(
            SEG_STYLE_GOOD, "No difference in meaning%s.\n",
            result->profile[SEG_GOOD]->ignored.readings ? ", with readings and RAM left out" : "");
    for (uint32_t i = 0; i < differences->len; i++) {
        const SegDifference *difference = &g_array_index(differences, SegDifference, i);
        g_autoptr(GString) text = g_string_new(difference->message);

        for (size_t side = 0; side < SEG_SIDES; side++) {
            if (difference->timed[side])
                g_string_append_printf(
                    text, " [%s: %s]", sides[side],
                    seg_moment(&result->profile[side]->config.timebase, difference->time[side])
                        .text);
        }
        g_autofree char *printable = seg_printable(text->str);
        seg_print_cell(i == 0 ? SEG_STYLE_BAD : SEG_STYLE_BOLD, -INDENT,
                       seg_difference_name(difference->kind));
        seg_print_wrapped(INDENT, printable);
    }
}

static void
print_pair(SegStyle style, const char *label, const char *good, const char *bad)
{
    const int width = (int)(MIN(seg_output_width(), 140) - 18) / 2;
    const char *const cells[SEG_SIDES] = {good, bad};

    seg_print_cell(style, -17, label);
    for (size_t side = 0; side < SEG_SIDES; side++) {
        g_autofree char *text = seg_printable(cells[side]);
        if (g_utf8_strlen(text, -1) >= width)
            g_strlcpy(g_utf8_offset_to_pointer(text, width - 4), "...", 4);
        seg_print_cell(style, side == SEG_GOOD ? -width : 0, text);
    }
    seg_print("\n");
}

static char *
command_text(const SegCommandSeen *command)
{
    if (command == NULL)
        return g_strdup("-");
    return g_strdup_printf("%.*s%s %s", 5, command->bytes, strlen(command->bytes) > 5 ? "+" : "",
                           command->meaning);
}

/* The rows around the first that differs. */
static void
print_start_up(const GArray *rows)
{
    uint32_t first = 0;

    while (first < rows->len && seg_pairing_agrees(&g_array_index(rows, SegPairing, first)))
        first++;
    if (first == rows->len)
        return;
    seg_print("\n");
    print_pair(SEG_STYLE_BOLD, "Start-up", "Good", "Bad");
    for (uint32_t i = first - MIN(first, ROWS_BEFORE); i < MIN(rows->len, first + ROWS_AFTER);
         i++) {
        const SegPairing *row = &g_array_index(rows, SegPairing, i);
        const bool agrees = seg_pairing_agrees(row);
        g_autofree char *label = g_strdup_printf("%u%s", i + 1, agrees ? "" : " differs");
        g_autofree char *good = command_text(row->command[SEG_GOOD]);
        g_autofree char *bad = command_text(row->command[SEG_BAD]);
        print_pair(agrees ? SEG_STYLE_DIM : SEG_STYLE_WARNING, label, good, bad);
    }
}

static char *
limit_text(const SegLimitResult *limit)
{
    if (limit == NULL || !limit->measured)
        return g_strdup("-");
    return g_strdup_printf("%s%s", seg_label_duration(limit->worst_ns).text,
                           limit->verdict == SEG_VERDICT_VIOLATION    ? " VIOLATION"
                           : limit->verdict == SEG_VERDICT_UNRESOLVED ? " unresolved"
                                                                      : "");
}

static void
print_sides(const Result *result)
{
    g_autoptr(GPtrArray) cells = g_ptr_array_new_with_free_func(g_free);

    for (size_t side = 0; side < SEG_SIDES; side++) {
        const SegProfile *profile = result->profile[side];
        g_autofree char *text = seg_board_text(profile->board, &profile->state);
        g_ptr_array_add(cells, g_strdup_printf("\"%s\"", text));
        g_ptr_array_add(cells, seg_display_status(profile->config.chip, &profile->state));
    }
    seg_print("\n");
    print_pair(SEG_STYLE_BOLD, "At the end", "Good", "Bad");
    print_pair(SEG_STYLE_PLAIN, "reads", cells->pdata[0], cells->pdata[2]);
    print_pair(SEG_STYLE_PLAIN, "display", cells->pdata[1], cells->pdata[3]);
    seg_print("\n");
    print_pair(SEG_STYLE_BOLD, "Worst timing", "Good", "Bad");
    for (SegLimitKind kind = 0; kind < SEG_LIMIT_COUNT; kind++) {
        g_autofree char *good = limit_text(limit_of(result->profile[SEG_GOOD], kind));
        g_autofree char *bad = limit_text(limit_of(result->profile[SEG_BAD], kind));
        if (strcmp(good, "-") != 0 || strcmp(bad, "-") != 0)
            print_pair(SEG_STYLE_PLAIN, seg_limit_name(kind), good, bad);
    }
}

static void
print_text(const Result *result)
{
    print_differences(result);
    /* The rest would describe a chip that only stands in. */
    if (result->profile[SEG_BAD]->guessed)
        return;
    seg_print("\n");
    for (size_t side = 0; side < SEG_SIDES; side++) {
        seg_print_cell(SEG_STYLE_BOLD, -6, side == SEG_GOOD ? "Good" : "Bad");
        seg_print_choice(result->session[side]);
    }
    print_start_up(result->diff->start_up);
    print_sides(result);
}

static bool
read_ignored(const SegArgs *args, SegIgnored *ignored, GError **error)
{
    g_autofree char *joined = g_strjoinv(",", (char **)seg_args_values(args, "ignore"));
    g_auto(GStrv) words = g_strsplit(joined, ",", -1);

    for (char **word = words; *word != NULL; word++) {
        SegRule rule = SEG_RULE_COUNT;

        if (g_ascii_strcasecmp(*word, "readings") == 0) {
            ignored->readings = true;
        } else if (seg_rule_find(*word, &rule, NULL)) {
            ignored->rules[rule] = true;
        } else {
            seg_set_unknown_error(
                error, "thing to ignore", *word, (const char *const[]){"readings", NULL},
                "--ignore takes readings, or a rule that \"segscope rules\" lists");
            return false;
        }
    }
    return true;
}

/* A bus that is too broken to name its chip is what a bad capture may well be. */
static bool
identify_bad(SegSession *bad, const SegSession *good, GError **error)
{
    g_autoptr(GError) failure = NULL;

    seg_session_follow(bad, good);
    if (seg_session_identify(bad, &failure) ||
        (g_error_matches(failure, SEG_ERROR, SEG_ERROR_NO_CHIP) && seg_session_take_suspect(bad)))
        return true;
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}

static SegExit
run(const SegArgs *args, GError **error)
{
    const char *good_name = seg_args_operand(args, 0);
    const char *bad_name = seg_args_operand(args, 1);
    SegIgnored ignored = {0};

    if (!read_ignored(args, &ignored, error))
        return SEG_EXIT_FAILED;
    if (strcmp(good_name, "-") == 0 && strcmp(bad_name, "-") == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "standard input can be only one of the two captures. Give the other as a file");
        return SEG_EXIT_FAILED;
    }

    SegSession *good_session = seg_cli_open_board(args, good_name, error);
    g_autoptr(SegProfile) good =
        good_session != NULL ? seg_profile_new(good_session, &ignored, error) : NULL;
    SegSession *bad_session = good != NULL ? seg_cli_open(args, bad_name, error) : NULL;
    if (bad_session == NULL)
        return SEG_EXIT_FAILED;
    g_autoptr(SegProfile) bad = identify_bad(bad_session, good_session, error)
                                    ? seg_profile_new(bad_session, &ignored, error)
                                    : NULL;
    if (bad == NULL)
        return SEG_EXIT_FAILED;

    g_autoptr(SegDiff) diff = seg_diff(good, bad);
    const Result result = {{good_session, bad_session}, {good, bad}, diff};
    if (seg_args_has(args, "json"))
        print_json(&result);
    else
        print_text(&result);
    return diff->differences->len > 0 ? SEG_EXIT_NO : SEG_EXIT_DONE;
}

const SegCommand seg_command_diff = {
    .name = "diff",
    .operands = "GOOD BAD",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "What differs between a good and a bad capture",
    .description =
        "Compares two captures by meaning: start-up commands, settings, readings, RAM and "
        "findings, with the difference that matters most first. Clock speed within the "
        "limits, pauses, channel order, file format and the number of identical "
        "refreshes are no differences. The options apply to both captures. The exit "
        "status is 1 when they differ.",
    .examples = "segscope diff good.sr bad.sr\nsegscope diff release.vcd today.vcd --json\n"
                "segscope diff monday.sr tuesday.sr --ignore readings",
    .groups = SEG_OPTIONS_READING,
    .options =
        (const SegOption[]){
            {"ignore", "readings|RULE",
             "Leave out the readings and RAM, or a rule's findings; repeatable"},
            {NULL},
        },
    .run = run,
};
