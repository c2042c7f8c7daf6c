#include <string.h>

#include "src/board/file.h"
#include "src/capture/outfile.h"
#include "ui/cli/display.h"
#include "ui/cli/wiring.h"

#define END_WORD "end"

typedef struct {
    const SegArgs *args;
    const char *source;
    const char *save;
    SegSession *session;
    uint32_t count;
    SegClue clues[SEG_CLUE_MAX];
    int64_t ns[SEG_CLUE_MAX]; /* INT64_MAX for the end */
    SegMoment moments[SEG_CLUE_MAX];
    SegState settled[SEG_CLUE_MAX]; /* the reading that stood at each moment */
    bool has_settled[SEG_CLUE_MAX];
    SegSamples samples;
} Job;

static bool
parse_reading(const char *reading, int64_t *ns, GError **error)
{
    g_autofree char *time = g_strndup(reading, strcspn(reading, "="));

    *ns = INT64_MAX;
    if (strchr(reading, '=') != NULL)
        return strcmp(time, END_WORD) == 0 || seg_parse_time(time, ns, error);
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                "\"%s\" is not a reading. Give --reads TIME=TEXT, such as --reads 1.2s=123456, or "
                "--reads " END_WORD "=123456 for the end of the capture",
                reading);
    return false;
}

static bool
add_reading(Job *job, const char *reading, GError **error)
{
    if (!seg_check_clue_count(job->count + 1, error) ||
        !parse_reading(reading, &job->ns[job->count], error))
        return false;
    job->clues[job->count++] = (SegClue){.label = reading, .text = strchr(reading, '=') + 1};
    return true;
}

/* Several readings may follow one --reads, and then arrive as operands. */
static bool
read_arguments(Job *job, GError **error)
{
    for (const char *const *each = seg_args_values(job->args, "reads"); *each != NULL; each++) {
        if (!add_reading(job, *each, error))
            return false;
    }
    for (uint32_t i = 0; seg_args_operand(job->args, i) != NULL; i++) {
        const char *operand = seg_args_operand(job->args, i);
        const bool is_last = seg_args_operand(job->args, i + 1) == NULL;
        int64_t ns = 0;
        if (job->source == NULL && (is_last || !parse_reading(operand, &ns, NULL)))
            job->source = operand;
        else if (!add_reading(job, operand, error))
            return false;
    }

    job->save = seg_args_value(job->args, "save");
    return job->save == NULL || (seg_outfile_check(job->save, job->source, error) &&
                                 seg_board_check_path(job->save, error));
}

static void
take_reading(void *user, const SegReading *reading)
{
    Job *job = user;

    /* Only the last state before --from is carried in. */
    if (seg_cli_is_before_window(job->session, reading->time))
        job->samples.count = job->samples.offered = 0;
    seg_samples_add(&job->samples, reading->state);
    for (uint32_t i = 0; i < job->count; i++) {
        if (reading->time <= job->moments[i].asked) {
            job->settled[i] = *reading->state;
            job->has_settled[i] = true;
        }
    }
}

static bool
read_capture(Job *job, GError **error)
{
    job->session = seg_cli_open_board(job->args, job->source, error);
    if (job->session == NULL)
        return false;
    for (uint32_t i = 0; i < job->count; i++) {
        job->moments[i].asked = SEG_AT_END;
        if (job->ns[i] != INT64_MAX &&
            !seg_cli_moment(job->session, job->ns[i], &job->moments[i], error))
            return false;
    }

    const SegWatch watch = {job->moments, job->count, take_reading, job};
    if (!seg_watch(job->session, &watch, error))
        return false;
    for (uint32_t i = 0; i < job->count; i++) {
        seg_cli_warn_outside(job->session, job->ns[i], &job->moments[i]);
        job->clues[i].exact = &job->moments[i].state;
        job->clues[i].state = job->has_settled[i] ? &job->settled[i] : job->clues[i].exact;
    }
    return true;
}

static json_t *
begin_json(const Job *job, const SegBoard *board)
{
    const SegDecoderConfig *config = seg_session_config(job->session);
    g_autofree char *text = board != NULL ? seg_board_to_text(board) : NULL;

    return json_pack("{s:s, s:o, s:o}", "chip", config->chip->id, "pins",
                     seg_json_pins(&config->pins, seg_session_info(job->session)), "file",
                     seg_json_text(text));
}

static void
print_next_step(const Job *job)
{
    if (job->save == NULL) {
        seg_print("--save FILE keeps this wiring, for --board FILE.\n");
        return;
    }
    g_autofree char *name = seg_printable(job->save);
    seg_print("Saved. Use it with --board %s\n", name);
}

static void
print_mapping(const Job *job, const SegMapping *mapping)
{
    if (seg_args_has(job->args, "json")) {
        json_t *object = begin_json(job, mapping->board);
        if (mapping->guess != NULL)
            seg_json_guess(object, mapping->guess);
        else
            seg_json_solved(object, mapping);
        seg_print_json(object);
    } else if (mapping->board != NULL) {
        seg_print_heading(job->session);
        if (mapping->guess != NULL)
            seg_print_guess(mapping->guess);
        else
            seg_print_solved(mapping);
        print_next_step(job);
    }
}

static SegExit
run(const SegArgs *args, GError **error)
{
    g_autofree Job *job = g_new0(Job, 1);

    job->args = args;
    if (!read_arguments(job, error) || !read_capture(job, error))
        return SEG_EXIT_FAILED;

    g_autoptr(SegMapping) mapping = seg_map_wiring(seg_session_config(job->session)->chip,
                                                   job->clues, job->count, &job->samples, error);
    if (mapping == NULL || (mapping->board != NULL && job->save != NULL &&
                            !seg_board_save(mapping->board, job->save, error)))
        return SEG_EXIT_FAILED;
    print_mapping(job, mapping);
    if (mapping->board != NULL)
        return SEG_EXIT_DONE;

    g_autofree char *contradiction = seg_mapping_status(mapping);
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_USAGE, contradiction);
    return SEG_EXIT_FAILED;
}

static const SegOption options[] = {
    {"reads", "TIME=TEXT", "What the real display showed at that time, or at \"end\"; repeat it"},
    {"save", "FILE", "Write the wiring as a board file, for --board"},
    {NULL, NULL, NULL},
};

const SegCommand seg_command_map = {
    .name = "map",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1 + SEG_CLUE_MAX,
    .summary = "Work out a board's wiring from what it showed",
    .description =
        "Finds the digits' positions, their segment order, transposition, dots and colons. It says "
        "which assignments are certain, which are still open and what reading would settle them, "
        "and names readings that contradict each other.\n\n"
        "In TEXT, write a space for a blank digit and ? for one that you cannot make out. With no "
        "--reads, it guesses the wiring under which the RAM reads best as digits.",
    .examples = "segscope map capture.sr --reads 1.2s=123456 --reads 3s=20.5 --save mine.board\n"
                "segscope map capture.sr",
    .groups = SEG_OPTIONS_READING,
    .options = options,
    .run = run,
};
