#include "src/analysis/expect.h"

#include <string.h>

#include "src/analysis/watch.h"
#include "src/board/match.h"

typedef struct {
    GArray *expectations;
    const SegDecoderConfig *config;
    const SegBoard *board;
    SegMonitor *monitor;
    const char *defect; /* one that the chip itself would suffer, and that is read through */
    SegTicks from;      /* where the window starts */

    SegMoment *moments; /* one for each expectation */
    bool *settled_well; /* likewise: the settled reading at that moment is the expected one */
    uint32_t next_in_turn;
    bool seen_dark; /* that one has been in the RAM, but not on show */
    SegTicks first_on;
    bool has_carried;
    SegState carried; /* the reading that stood when the window began */
} Checker;

static void
clear_expectation(void *data)
{
    SegExpectation *expectation = data;

    g_free(expectation->text);
    g_free(expectation->failure);
}

GArray *
seg_expectations_parse(const char *const *timed, const char *const *in_turn, GError **error)
{
    g_autoptr(GArray) expectations = g_array_new(FALSE, FALSE, sizeof(SegExpectation));

    g_array_set_clear_func(expectations, clear_expectation);
    for (; *timed != NULL; timed++) {
        const char *equals = strchr(*timed, '=');
        g_autofree char *time = equals != NULL ? g_strndup(*timed, equals - *timed) : NULL;
        SegExpectation expectation = {SEG_EXPECT_AT};

        if (g_strcmp0(time, "end") == 0) {
            expectation.kind = SEG_EXPECT_AT_END;
        } else if (time == NULL || !seg_parse_time(time, &expectation.at_ns, NULL)) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                        "\"%s\" is not TIME=TEXT. Write --expect like 0.7s=12.34, or give the "
                        "reading at the end with --expect-text",
                        *timed);
            return NULL;
        }
        expectation.text = g_utf8_make_valid(equals + 1, -1);
        g_array_append_val(expectations, expectation);
    }
    for (; *in_turn != NULL; in_turn++) {
        const SegExpectation expectation = {
            .kind = in_turn[1] != NULL ? SEG_EXPECT_IN_TURN : SEG_EXPECT_AT_END,
            .text = g_utf8_make_valid(*in_turn, -1),
        };
        g_array_append_val(expectations, expectation);
    }
    return g_steal_pointer(&expectations);
}

char *
seg_expectation_name(const SegExpectation *expectation)
{
    g_autofree char *text = seg_printable(expectation->text);

    if (expectation->kind == SEG_EXPECT_AT)
        return g_strdup_printf("\"%s\" at %s", text, seg_label_time(expectation->at_ns).text);
    return g_strdup_printf("\"%s\" %s", text,
                           expectation->kind == SEG_EXPECT_AT_END ? "at the end" : "in its turn");
}

static SegExpectation *
expectation_at(const Checker *checker, uint32_t index)
{
    return &g_array_index(checker->expectations, SegExpectation, index);
}

static bool
is_on(const Checker *checker, const SegState *state)
{
    return state->setting[SEG_SET_DISPLAY] == 1 ||
           seg_state_lit(checker->config->chip, state, NULL) == 1;
}

/* Why a display in this state at this time is dark; NULL if it is lit, or may be. */
static const char *
darkness(const Checker *checker, const SegState *state, SegTicks time)
{
    SegDark why = SEG_DARK_NOT;
    const int lit = seg_state_lit(checker->config->chip, state, &why);
    SegTotals totals;

    if (lit != SEG_UNKNOWN)
        return lit == 0 ? seg_dark_text(why) : NULL;
    seg_decoder_totals(seg_monitor_decoder(checker->monitor), &totals);
    if (totals.startup == SEG_STARTUP_UNSEEN)
        return NULL;

    const bool lit_before = is_on(checker, state) || checker->first_on <= time;
    const bool stays_dark = seg_monitor_is_dark(checker->monitor) &&
                            seg_state_lit(checker->config->chip,
                                          seg_decoder_state(seg_monitor_decoder(checker->monitor)),
                                          NULL) == SEG_UNKNOWN;
    return !lit_before || stays_dark ? "the start-up has not lit it" : NULL;
}

static void
take_in_turn(Checker *checker, const SegState *state, SegTicks time)
{
    if (checker->next_in_turn == checker->expectations->len)
        return;

    const SegExpectation *due = expectation_at(checker, checker->next_in_turn);
    if (due->kind != SEG_EXPECT_IN_TURN)
        return;

    g_autofree char *text = seg_board_text(checker->board, state);
    if (!seg_reading_is(checker->board, text, due->text))
        return;
    checker->seen_dark = darkness(checker, state, time) != NULL;
    checker->next_in_turn += !checker->seen_dark;
}

static void
take_carried(Checker *checker)
{
    if (checker->has_carried)
        take_in_turn(checker, &checker->carried, checker->from);
    checker->has_carried = false;
}

static void
on_reading(void *user, const SegReading *reading)
{
    Checker *checker = user;
    g_autofree char *text = NULL;

    if (reading->pressed != 0 || reading->released != 0)
        return;
    if (is_on(checker, reading->state))
        checker->first_on = MIN(checker->first_on, reading->time);
    for (uint32_t i = 0; i < checker->expectations->len; i++) {
        const SegExpectation *expectation = expectation_at(checker, i);
        if (expectation->kind != SEG_EXPECT_AT || checker->moments[i].asked < reading->time)
            continue;
        if (text == NULL)
            text = seg_board_text(checker->board, reading->state);
        checker->settled_well[i] = seg_reading_is(checker->board, text, expectation->text);
    }
    if (reading->time <= checker->from) {
        checker->carried = *reading->state;
        checker->has_carried = true;
        return;
    }
    take_carried(checker);
    take_in_turn(checker, reading->state, reading->time);
}

/* A moment may catch the RAM half rewritten. The settled reading is then what a person sees. */
static char *
judge_moment(const Checker *checker, uint32_t index)
{
    const SegMoment *moment = &checker->moments[index];
    const SegExpectation *expectation = expectation_at(checker, index);
    g_autofree char *wanted = seg_printable(expectation->text);
    g_autofree char *reading = seg_board_text(checker->board, &moment->state);
    const char *dark = darkness(checker, &moment->state, moment->time);

    if (moment->place != SEG_MOMENT_INSIDE || moment->asked < checker->from) {
        const bool late = moment->place == SEG_MOMENT_AFTER;
        const SegTicks bound = late ? moment->time : MAX(moment->time, checker->from);
        return g_strdup_printf("\"%s\" is expected, but the record %s at %s", wanted,
                               late ? "has ended" : "only starts",
                               seg_label_moment(&checker->config->timebase, bound).text);
    }
    if (strspn(reading, "?") == strlen(reading))
        return g_strdup_printf("\"%s\" is expected, but no digit was written", wanted);
    if (!checker->settled_well[index] &&
        !seg_reading_is(checker->board, reading, expectation->text))
        return g_strdup_printf("the display reads \"%s\", not \"%s\"", reading, wanted);
    if (dark != NULL)
        return g_strdup_printf("RAM reads \"%s\", but the display is dark: %s", reading, dark);
    return NULL;
}

static char *
judge_turn(const Checker *checker, uint32_t index)
{
    const SegExpectation *before = index > 0 ? expectation_at(checker, index - 1) : NULL;
    g_autofree char *wanted = seg_printable(expectation_at(checker, index)->text);
    g_autofree char *missing = NULL;

    if (index < checker->next_in_turn)
        return NULL;
    if (index > checker->next_in_turn) {
        missing = seg_printable(expectation_at(checker, checker->next_in_turn)->text);
        return g_strdup_printf("\"%s\" is expected after \"%s\", which never comes", wanted,
                               missing);
    }
    if (checker->seen_dark)
        return g_strdup_printf("RAM reads \"%s\" only while the display is dark", wanted);
    if (before == NULL || before->kind != SEG_EXPECT_IN_TURN)
        return g_strdup_printf("the display never reads \"%s\"", wanted);
    missing = seg_printable(before->text);
    return g_strdup_printf("the display never reads \"%s\" after \"%s\"", wanted, missing);
}

static void
judge(const Checker *checker, uint32_t index)
{
    SegExpectation *expectation = expectation_at(checker, index);
    const SegTicks time = MAX(checker->moments[index].time, checker->from);
    g_autofree char *message = NULL;

    expectation->failure = expectation->kind == SEG_EXPECT_IN_TURN ? judge_turn(checker, index)
                                                                   : judge_moment(checker, index);
    if (expectation->failure == NULL && checker->defect != NULL)
        expectation->failure = g_strdup_printf(
            "the driver means it, but the chip gets something else: it reads so only with %s",
            checker->defect);
    if (expectation->failure == NULL)
        return;
    if (expectation->kind == SEG_EXPECT_AT)
        message = g_strdup_printf("at %s, %s", seg_label_time(expectation->at_ns).text,
                                  expectation->failure);
    seg_decoder_raise(seg_monitor_decoder(checker->monitor),
                      &(SegEvent){SEG_RULE_WRONG_TEXT, SEG_SEVERITY_ERROR, time, time},
                      message != NULL ? message : expectation->failure);
}

/* Chatter is the analyzer's. Any other mend gives a reading that the display does not have. */
static bool
changes_meaning(const SegMends *mends)
{
    return mends->inverted != 0 || mends->reversed || mends->regroups || mends->pause > 0;
}

SegMonitor *
seg_expectations_check(GArray *expectations, SegSession *session, GError **error)
{
    const SegDecoderConfig *config = seg_session_config(session);
    g_autofree SegMoment *moments = g_new0(SegMoment, expectations->len);
    g_autofree bool *settled_well = g_new0(bool, expectations->len);
    bool needs_times = false;
    Checker checker = {
        .expectations = expectations,
        .config = config,
        .board = seg_session_board(session),
        .defect = changes_meaning(&config->mends) ? seg_session_defect(session) : NULL,
        .from = config->has_judge_from ? config->judge_from : INT64_MIN,
        .moments = moments,
        .settled_well = settled_well,
        .first_on = INT64_MAX,
    };
    const SegWatch watch = {
        .moments = moments,
        .moment_count = expectations->len,
        .reading = expectations->len > 0 ? on_reading : NULL,
        .user = &checker,
        .monitor = &checker.monitor,
    };

    for (uint32_t i = 0; i < expectations->len; i++) {
        const SegExpectation *expectation = expectation_at(&checker, i);
        const bool timed = expectation->kind == SEG_EXPECT_AT;

        moments[i].asked =
            timed ? seg_ns_to_ticks(&config->timebase, expectation->at_ns) : SEG_AT_END;
        needs_times |= timed;
        if (checker.next_in_turn == i && expectation->kind != SEG_EXPECT_IN_TURN)
            checker.next_in_turn++;
    }
    if (needs_times && config->timebase.kind == SEG_TIMES_UNKNOWN) {
        g_set_error(
            error, SEG_ERROR, SEG_ERROR_USAGE,
            "--expect needs times, and %s has none. Use --expect-text, or for a file of samples "
            "give the rate with --samplerate",
            seg_session_name(session));
        return NULL;
    }
    if (!seg_watch(session, &watch, error)) {
        seg_monitor_free(checker.monitor);
        return NULL;
    }
    take_carried(&checker);
    for (uint32_t i = 0; i < expectations->len; i++)
        judge(&checker, i);
    return checker.monitor;
}
