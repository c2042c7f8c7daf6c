/* The walking test's way back: from the user's answers to a board. */
#include <string.h>

#include "decoders/chips/settings.h"
#include "src/replay/walk.h"

/* Lets each bit stand as a reading of its own in a written capture. */
#define ANSWER_NS 50000000

const char seg_walk_instructions[] =
    "One bit is lit at a time. Say what you see, counting digits from 1 at the left:\n"
    "\n"
    "     -a-      2f          segment f of digit 2; also 2. for its dot, 2: for its colon\n"
    "    f   b     f           segment f of the same digit as before\n"
    "     -g-      icon NAME   an icon or LED\n"
    "    e   c     (Enter)     nothing is lit\n"
    "     -d-  .   skip        nothing more in this cell\n"
    "              back        ask the last question again\n"
    "              done        save what is known so far\n"
    "\n"
    "14-segment digits also have g1 and g2, h j k above them, and l m n below.\n";

/* What one bit lit. With no digit and no icon: nothing. */
typedef struct {
    SegWire wire;
    uint32_t digit; /* from 1 */
    SegSegment segment;
    char *icon;
} Answer;

typedef struct {
    const SegChip *chip;
    GArray *answers; /* of Answer, one for each bit that can be lit */
    guint next;
    uint32_t last_digit;
} Survey;

static void
forget(gpointer data)
{
    Answer *answer = data;

    answer->digit = 0;
    g_clear_pointer(&answer->icon, g_free);
}

static Answer *
answer_at(const Survey *survey, guint index)
{
    return &g_array_index(survey->answers, Answer, index);
}

static SegBoard *
build_board(const Survey *survey)
{
    SegBoard *board = seg_board_new(survey->chip);

    seg_board_set_description(board, "Wired from the answers to a walking test");
    for (guint i = 0; i < survey->next; i++) {
        const Answer *answer = answer_at(survey, i);
        if (answer->digit > 0)
            seg_board_connect(board, answer->digit - 1, answer->segment, answer->wire);
        else if (answer->icon != NULL)
            seg_board_add_icon(board, answer->icon, answer->wire);
    }
    return board;
}

static bool
take_icon(Survey *survey, const char *name, GError **error)
{
    g_autoptr(SegBoard) board = build_board(survey);
    Answer *answer = answer_at(survey, survey->next);

    if (!seg_board_add_icon(board, name, answer->wire)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "\"%.40s\" cannot name another icon. Choose a new name of letters and digits",
                    name);
        return false;
    }
    answer->icon = g_strdup(name);
    survey->next++;
    return true;
}

static bool
find_segment(const char *name, SegSegment *segment)
{
    if (strcmp(name, ".") == 0)
        name = "dot";
    else if (strcmp(name, ":") == 0)
        name = "colon";
    return seg_segment_find(name, segment);
}

static bool
take_segment(Survey *survey, char *text, GError **error)
{
    g_autoptr(SegBoard) board = build_board(survey);
    char *name = text;
    const guint64 digit =
        g_ascii_isdigit(*text) ? g_ascii_strtoull(text, &name, 10) : survey->last_digit;
    SegSegment segment = SEG_SEGMENT_A;

    if (digit < 1 || digit > SEG_DIGIT_MAX || !find_segment(name + strspn(name, " "), &segment)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "\"%.40s\" is no answer. Give a digit and a segment, as in 1a, or icon NAME, "
                    "skip, back or done",
                    text);
        return false;
    }

    const SegWire taken = digit <= seg_board_digit_count(board)
                              ? seg_board_wire(board, (uint32_t)digit - 1, segment)
                              : SEG_NO_WIRE;
    if (taken != SEG_NO_WIRE) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "segment %s of digit %u was lit by %s already. Look again, or go back",
                    seg_segment_name(segment), (uint32_t)digit, seg_wire_label(taken).text);
        return false;
    }

    Answer *answer = answer_at(survey, survey->next++);
    answer->digit = survey->last_digit = (uint32_t)digit;
    answer->segment = segment;
    return true;
}

static void
skip_cell(Survey *survey)
{
    const uint32_t cell = seg_wire_cell(answer_at(survey, survey->next)->wire);

    while (survey->next < survey->answers->len &&
           seg_wire_cell(answer_at(survey, survey->next)->wire) == cell)
        survey->next++;
}

static bool
take_answer(Survey *survey, char *text, GError **error)
{
    if (g_ascii_strncasecmp(text, "icon ", strlen("icon ")) == 0)
        return take_icon(survey, g_strchug(text + strlen("icon ")), error);
    if (*text == '\0') {
        survey->next++;
    } else if (g_ascii_strcasecmp(text, "skip") == 0) {
        skip_cell(survey);
    } else if (g_ascii_strcasecmp(text, "done") == 0) {
        g_array_set_size(survey->answers, survey->next);
    } else if (g_ascii_strcasecmp(text, "back") == 0) {
        survey->next -= survey->next > 0;
        forget(answer_at(survey, survey->next));
    } else {
        return take_segment(survey, text, error);
    }
    return true;
}

static bool
ask(Survey *survey, const SegSurvey *job, SegDriver *driver, char **line, GError **error)
{
    const SegWire wire = answer_at(survey, survey->next)->wire;
    g_autofree char *question = g_strdup_printf("%u of %u, bit %s. What is lit? ", survey->next + 1,
                                                survey->answers->len, seg_wire_label(wire).text);
    SegWish wish = job->wish;

    seg_walk_light(&wish.ram, wire);
    if (!seg_driver_show(driver, &wish, error))
        return false;
    job->ask(question);

    const SegLineStatus status = seg_line_reader_next(job->answers, true, line, error);
    if (status != SEG_LINE_READ)
        *line = NULL;
    return status != SEG_LINE_FAILED;
}

static bool
interview(Survey *survey, const SegSurvey *job, SegTarget *target, GError **error)
{
    g_autoptr(SegDriver) driver = seg_driver_new(target);
    SegWish dark = job->wish;

    while (survey->next < survey->answers->len) {
        g_autoptr(GError) fault = NULL;
        char *line = NULL;

        if (!ask(survey, job, driver, &line, error) || !seg_target_wait(target, ANSWER_NS, error))
            return false;
        if (line == NULL)
            break;
        if (take_answer(survey, g_strstrip(line), &fault))
            continue;
        if (!job->asks_again) {
            /* The answers that follow would each belong to the wrong bit. */
            seg_line_reader_blame(job->answers, &fault);
            g_propagate_error(error, g_steal_pointer(&fault));
            return false;
        }
        job->warn(fault->message);
    }
    seg_walk_light(&dark.ram, SEG_NO_WIRE);
    return seg_driver_show(driver, &dark, error);
}

/* The answers hold only with the settings that they were given under. */
static SegBoard *
with_settings(SegBoard *board, const SegWish *wish)
{
    SegState state;

    seg_wish_state(seg_board_chip(board), wish, &state);
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (!seg_wish_has_chosen(wish, setting) && setting != SEG_SET_MODE)
            state.setting[setting] = SEG_UNKNOWN;
    }

    g_auto(GStrv) pairs = seg_settings_of_state(seg_board_chip(board), &state);
    for (char **pair = pairs; *pair != NULL && wish->chosen != 0; pair++) {
        g_auto(GStrv) parts = g_strsplit(*pair, "=", 2);
        seg_board_add_setting(board, parts[0], parts[1]);
    }
    return board;
}

SegBoard *
seg_walk_survey(const SegSurvey *job, SegTarget *target, GError **error)
{
    g_autoptr(GArray) answers = g_array_new(FALSE, TRUE, sizeof(Answer));
    Survey survey = {.chip = seg_target_config(target)->pace.chip, .answers = answers};

    g_array_set_clear_func(answers, forget);
    for (uint32_t wire = 0; wire < seg_wire(job->wish.ram.size, 0); wire++) {
        const Answer answer = {.wire = (SegWire)wire};
        if (seg_walk_can_light(survey.chip, &job->wish, answer.wire))
            g_array_append_val(answers, answer);
    }
    if (!seg_target_wait_for_reset(target, 0, error) || !interview(&survey, job, target, error))
        return NULL;

    for (guint i = 0; i < survey.next; i++) {
        if (answer_at(&survey, i)->digit > 0 || answer_at(&survey, i)->icon != NULL)
            return with_settings(build_board(&survey), &job->wish);
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "no answer named a segment, so there is no board to save. If nothing lit at all, "
                "check the chip's supply and wiring");
    return NULL;
}
