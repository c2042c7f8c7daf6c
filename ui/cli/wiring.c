#include "ui/cli/wiring.h"

#define COLUMN_WIDTH 7
#define OPEN_LINES_MAX 8
#define WIRES_LISTED_MAX 6
#define UNEXPLAINED_LISTED_MAX 24

static const char *const layout_texts[] = {
    [SEG_LAYOUT_SHARED] = "all digits have the same segment order",
    [SEG_LAYOUT_TRANSPOSED] =
        "it is transposed, with a cell for each segment and a bit for each digit",
    [SEG_LAYOUT_PER_DIGIT] = "each digit keeps to its own cells, in a segment order of its own",
    [SEG_LAYOUT_FREE] = "any segment can be on any bit",
};

static void print_paragraph(const char *format, ...) G_GNUC_PRINTF(1, 2);

static void
print_paragraph(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    seg_print_wrapped(0, text);
}

static const SegAssignment *
assignment_at(const SegSolution *solution, uint32_t index)
{
    return &g_array_index(solution->assignments, SegAssignment, index);
}

static bool
is_open(const SegSolution *solution, uint32_t digit, SegSegment segment)
{
    for (uint32_t i = 0; solution != NULL && i < solution->assignments->len; i++) {
        const SegAssignment *assignment = assignment_at(solution, i);
        if (assignment->digit == digit && assignment->segment == segment)
            return !assignment->certain;
    }
    return false;
}

static bool
uses_segment(const SegBoard *board, SegSegment segment)
{
    bool used = false;
    for (uint32_t digit = 0; digit < seg_board_digit_count(board); digit++)
        used |= seg_board_wire(board, digit, segment) != SEG_NO_WIRE;
    return used;
}

/* `solution` may be NULL. */
static void
print_table(const SegBoard *board, const SegSolution *solution)
{
    seg_print_styled(SEG_STYLE_DIM, "\ndigit");
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if (uses_segment(board, segment))
            seg_print_cell(SEG_STYLE_DIM, COLUMN_WIDTH, seg_segment_name(segment));
    }
    for (uint32_t digit = 0; digit < seg_board_digit_count(board); digit++) {
        seg_print("\n%5u", digit + 1);
        for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
            const bool open = is_open(solution, digit, segment);
            g_autofree char *cell = g_strconcat(
                open ? "?" : "", seg_wire_label(seg_board_wire(board, digit, segment)).text, NULL);
            if (uses_segment(board, segment))
                seg_print_cell(open ? SEG_STYLE_WARNING : SEG_STYLE_PLAIN, COLUMN_WIDTH, cell);
        }
    }
    seg_print_styled(SEG_STYLE_DIM, "\nDigits count from the left. 0A.7 is bit 7 of RAM cell 0A.%s",
                     solution != NULL && seg_solution_open_count(solution) > 0 ? " ? is still open."
                                                                               : "");
    seg_print("\n\n");
}

static char *
list_wires(const GArray *wires, uint32_t most)
{
    GString *text = g_string_new(NULL);

    for (uint32_t i = 0; i < MIN(wires->len, most); i++)
        g_string_append_printf(text, "%s%s", i > 0 ? ", " : "",
                               seg_wire_label(g_array_index(wires, SegWire, i)).text);
    if (wires->len > most)
        g_string_append_printf(text, " and %u more", wires->len - most);
    return g_string_free(text, false);
}

static void
print_open(const SegSolution *solution)
{
    uint32_t rivalled = 0;
    uint32_t unseen = 0;

    for (uint32_t i = 0; i < solution->assignments->len; i++) {
        const SegAssignment *each = assignment_at(solution, i);
        unseen += !each->certain && each->others->len == 0;
        if (each->others->len == 0 || rivalled++ >= OPEN_LINES_MAX)
            continue;
        g_autofree char *others = list_wires(each->others, WIRES_LISTED_MAX);
        seg_print("  digit %u %s could also be on %s\n", each->digit + 1,
                  seg_segment_name(each->segment), others);
    }
    if (rivalled > OPEN_LINES_MAX)
        seg_print("  and %u more like these, which --json lists\n", rivalled - OPEN_LINES_MAX);
    if (unseen > 0)
        seg_print("  %u %s lit by no reading, and may not be wired at all\n", unseen,
                  unseen == 1 ? "is" : "are");
}

static void
print_settling(const SegSolution *solution)
{
    g_autoptr(GString) texts = g_string_new(NULL);

    for (uint32_t i = 0; i < solution->settling->len; i++)
        g_string_append_printf(texts, "%s\"%s\"", i > 0 ? ", " : "",
                               (const char *)solution->settling->pdata[i]);
    print_paragraph("To settle them, capture the display showing %s, and add %s with --reads. "
                    "Other varied readings help too.",
                    texts->str, solution->settling->len == 1 ? "that" : "each");
}

static void
print_check(const SegMapping *solved)
{
    for (uint32_t i = 0; i < solved->count; i++) {
        g_autofree char *text = seg_board_text(solved->board, solved->clues[i].state);
        g_autofree char *label = seg_printable(solved->clues[i].label);
        seg_print_styled(SEG_STYLE_BOLD, "  \"%s\"", text);
        seg_print_styled(SEG_STYLE_DIM, "  for %s", label);
        seg_print("\n");
    }
}

static void
print_spelling(const SegMapping *solved)
{
    g_autofree char *status = seg_mapping_status(solved);

    print_paragraph("%s. Through that the RAM reads", status);
    print_check(solved);
    seg_print("\n");
    if (seg_solution_open_count(solved->solution) > 0) {
        print_paragraph(
            "Dots and colons are icons here. A reading without them would settle these:");
        print_open(solved->solution);
    }
}

static void
print_wiring(const SegMapping *solved)
{
    const SegSolution *solution = solved->solution;
    const uint32_t total = solution->assignments->len;
    const uint32_t open = seg_solution_open_count(solution);

    if (solution->layout == SEG_LAYOUT_FREE)
        print_paragraph("Only a wiring with no pattern fits. That happens on LCD glass, but a "
                        "wrong time or text has the same effect, so check the readings.");
    else
        print_paragraph("Found a wiring: %s.", layout_texts[solution->layout]);
    print_table(solution->board, solution);
    seg_print("Through it the RAM reads\n");
    print_check(solved);
    seg_print("\n");

    const bool proviso = solution->assumed != SEG_LAYOUT_FREE;
    print_paragraph("%u of %u assignments are certain%s%s.%s", total - open, total,
                    proviso ? ", given that " : "", proviso ? layout_texts[solution->assumed] : "",
                    open > 0 ? " Still open:" : "");
    if (open > 0) {
        print_open(solution);
        print_settling(solution);
    }
    if (solution->open_in_layout < open)
        print_paragraph("LCD glass often breaks its pattern. If %s, %u are certain already.",
                        layout_texts[solution->layout], total - solution->open_in_layout);
    if (solution->unexplained->len > 0) {
        g_autofree char *wires = list_wires(solution->unexplained, UNEXPLAINED_LISTED_MAX);
        print_paragraph("Lit, but no part of these digits: %s. Icons and LEDs can be named under "
                        "[icons] in the board file.",
                        wires);
    }
    if (solution->suspect >= 0) {
        g_autofree char *label = seg_printable(solved->clues[solution->suspect].label);
        print_paragraph("Check %s: without it, all digits could have the same segment order.",
                        label);
    }
    if (solved->builtin != NULL)
        print_paragraph("The built-in board %s gives these readings too: try --board %s.",
                        solved->builtin, solved->builtin);
}

void
seg_print_solved(const SegMapping *solved)
{
    (seg_board_has_characters(solved->board) ? print_spelling : print_wiring)(solved);
}

void
seg_print_guess(const SegGuess *guess)
{
    print_paragraph("This is a guess%s, made without readings: the RAM reads best through %s.",
                    guess->strong ? "" : " on little evidence", guess->wiring);
    print_table(guess->board, NULL);
    seg_print("Through it the RAM reads ");
    seg_print_styled(SEG_STYLE_BOLD, "\"%s\"", guess->text);
    seg_print("\n\n");
    print_paragraph("Unless the display counts, RAM alone hardly shows the order of the digits. To "
                    "be sure, say what the real "
                    "display showed, as in --reads 1.2s=123456; `segscope show --changes` lists "
                    "the times.");
}

/* ---- JSON ---- */

static json_t *
json_wire(SegWire wire)
{
    return json_pack("{s:i, s:i}", "cell", (int)seg_wire_cell(wire), "bit",
                     (int)seg_wire_bit(wire));
}

static json_t *
json_wires(const GArray *wires)
{
    json_t *list = json_array();
    for (uint32_t i = 0; wires != NULL && i < wires->len; i++)
        json_array_append_new(list, json_wire(g_array_index(wires, SegWire, i)));
    return list;
}

static json_t *
json_assignment(const SegAssignment *assignment)
{
    return json_pack("{s:i, s:s, s:i, s:i, s:b, s:o}", "digit", (int)assignment->digit + 1,
                     "segment", seg_segment_name(assignment->segment), "cell",
                     (int)seg_wire_cell(assignment->wire), "bit",
                     (int)seg_wire_bit(assignment->wire), "certain", assignment->certain, "others",
                     json_wires(assignment->others));
}

void
seg_json_solved(json_t *object, const SegMapping *solved)
{
    const SegSolution *solution = solved->solution;
    const bool found = solution->board != NULL;
    json_t *assignments = json_array();
    json_t *settling = json_array();
    json_t *contradiction = json_array();

    for (uint32_t i = 0; i < solution->assignments->len; i++)
        json_array_append_new(assignments, json_assignment(assignment_at(solution, i)));
    for (uint32_t i = 0; i < solution->settling->len; i++)
        json_array_append_new(settling, seg_json_text(solution->settling->pdata[i]));
    for (uint32_t i = 0; i < solution->contradiction->len; i++)
        json_array_append_new(
            contradiction,
            seg_json_text(
                solved->clues[g_array_index(solution->contradiction, uint32_t, i)].label));

    json_object_set_new(object, "guess", json_false());
    json_object_set_new(object, "layout",
                        seg_json_text(found ? seg_layout_name(solution->layout) : NULL));
    json_object_set_new(object, "builtin", seg_json_text(solved->builtin));
    json_object_set_new(object, "assignments", assignments);
    json_object_set_new(object, "would_settle", settling);
    json_object_set_new(object, "unexplained", json_wires(solution->unexplained));
    json_object_set_new(object, "contradiction", contradiction);
    json_object_set_new(
        object, "suspect",
        seg_json_text(solution->suspect >= 0 ? solved->clues[solution->suspect].label : NULL));
}

void
seg_json_guess(json_t *object, const SegGuess *guess)
{
    json_t *assignments = json_array();

    for (uint32_t i = 0; i < seg_board_digit_count(guess->board) * SEG_SEGMENT_COUNT; i++) {
        SegAssignment assignment = {.digit = i / SEG_SEGMENT_COUNT,
                                    .segment = i % SEG_SEGMENT_COUNT};
        assignment.wire = seg_board_wire(guess->board, assignment.digit, assignment.segment);
        if (assignment.wire != SEG_NO_WIRE)
            json_array_append_new(assignments, json_assignment(&assignment));
    }
    json_object_set_new(object, "guess", json_true());
    json_object_set_new(object, "layout", seg_json_text(seg_layout_name(guess->layout)));
    json_object_set_new(object, "builtin", seg_json_text(seg_board_name(guess->board)));
    json_object_set_new(object, "assignments", assignments);
    json_object_set_new(object, "text", seg_json_text(guess->text));
}
