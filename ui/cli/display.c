#include "ui/cli/display.h"

#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/fields.h"
#include "src/board/solver/guess.h"
#include "src/chips/files.h"
#include "ui/art/art.h"

#define ART_INDENT 2
#define ART_HEIGHT 5
#define LABEL_WIDTH 10
#define RAM_ROW 16

/* ---- Text ---- */

static void
print_art(const SegFace *face)
{
    const SegArtRoom room = {seg_output_width() - ART_INDENT, ART_HEIGHT, !seg_output_is_utf8()};
    g_autoptr(SegArt) art = seg_art_face(face, &room);

    for (uint32_t y = 0; y < art->height; y++) {
        uint32_t x = 0;
        SegInk ink = SEG_INK_NONE;
        for (int indent = ART_INDENT;; indent = 0) {
            g_autofree char *run = seg_art_run(art, y, &x, &ink);
            if (run == NULL)
                break;
            const SegStyle style = ink == SEG_INK_LIT       ? SEG_STYLE_LIT
                                   : ink == SEG_INK_UNLIT   ? SEG_STYLE_DIM
                                   : ink == SEG_INK_UNKNOWN ? SEG_STYLE_WARNING
                                                            : SEG_STYLE_PLAIN;
            seg_print("%*s", indent, "");
            seg_print_styled(style, "%s", run);
        }
        seg_print("\n");
    }
}

static void
print_row(const char *label, const char *text)
{
    seg_print_cell(SEG_STYLE_DIM, -LABEL_WIDTH, label);
    seg_print_wrapped(LABEL_WIDTH, text);
}

static void
print_fields(const SegBoard *board, const SegState *state)
{
    SegFace face;

    seg_board_face(board, state, &face);
    g_autofree char *fields = seg_fields_text(board, &face);
    if (fields[0] != '\0')
        print_row("Fields", fields);
}

static void
print_better_guess(const SegBoard *board, const SegState *state)
{
    g_autoptr(SegGuess) guess = seg_guess_other_wiring(seg_board_for_state(board, state), state, 1);

    if (guess == NULL)
        return;
    g_autofree char *text = g_strdup_printf(
        "\"%s\" through %s. `segscope map --save FILE` keeps it", guess->text, guess->wiring);
    print_row("May read", text);
}

void
seg_print_display(const SegSession *session, const SegState *state)
{
    const SegBoard *board = seg_session_board(session);
    const SegChip *chip = seg_session_config(session)->chip;
    const bool dark = seg_state_lit(chip, state, NULL) == 0;
    SegFace face;

    seg_board_lit_face(board, state, &face);
    print_art(&face);
    seg_print("\n");

    if (face.digit_count > 0) {
        g_autofree char *text = seg_board_text(board, state);
        seg_print_cell(SEG_STYLE_DIM, -LABEL_WIDTH, dark ? "RAM reads" : "Reads");
        seg_print_styled(SEG_STYLE_BOLD, "\"%s\"", text);
        seg_print("%s%s\n", strchr(text, '?') != NULL ? "   (? was never written)" : "",
                  strchr(text, '*') == NULL         ? ""
                  : seg_board_has_characters(board) ? "   (* is a glyph: `segscope map` names it)"
                                                    : "   (* is no character: try `segscope map`)");
        if (seg_board_is_assumed(board) && chip->lcd)
            print_better_guess(board, state);
        print_fields(board, state);
    }
    g_autofree char *status = seg_display_status(chip, state);
    print_row("Display", status);
    if (seg_board_name(board) != NULL)
        print_row("Board", seg_board_name(board));

    g_autoptr(GPtrArray) assumptions = seg_assumptions(board, state);
    for (uint32_t i = 0; i < assumptions->len; i++)
        print_row(i == 0 ? "Assumed" : "", assumptions->pdata[i]);
}

static void
print_ram(const SegChip *chip, const SegRam *ram)
{
    for (uint32_t first = 0; first < ram->size; first += RAM_ROW) {
        seg_print_cell(SEG_STYLE_DIM, -LABEL_WIDTH, first == 0 ? "RAM" : "");
        seg_print_styled(SEG_STYLE_DIM, "%02X:", first);
        for (uint32_t cell = first; cell < MIN(first + RAM_ROW, ram->size); cell++)
            seg_print(" %s", seg_cell_label(chip, ram, cell).text);
        seg_print("\n");
    }
}

void
seg_print_state(const SegSession *session, const SegState *state)
{
    const SegChip *chip = seg_session_config(session)->chip;
    g_autoptr(GString) settings = g_string_new(NULL);

    if (seg_chip_is_shift(chip)) {
        g_autofree char *format = seg_shift_describe(seg_shift_format(chip));
        print_row("Words", format);
    }
    print_ram(chip, &state->ram);
    for (SegSetting setting = SEG_SET_SLEEP; setting < SEG_SET_COUNT; setting++) {
        if (!seg_chip_has_setting(chip, setting) || state->setting[setting] == SEG_UNKNOWN)
            continue;
        g_string_append_printf(settings, "%s%s: %s", settings->len > 0 ? "; " : "",
                               seg_setting_label(setting).text,
                               seg_setting_text(chip, state, setting).text);
    }
    if (settings->len > 0)
        print_row("Settings", settings->str);
    if (state->keys_known) {
        g_autofree char *keys = seg_key_names(seg_session_board(session), state->keys, ", ");
        print_row("Keys down", state->keys != 0 ? keys : "none");
    }
}

/* ---- What `show` and `map` ask of a source ---- */

SegSession *
seg_cli_open_board(const SegArgs *args, const char *source, GError **error)
{
    const char *name = seg_args_value(args, "chip");
    const SegChip *chip = name != NULL ? seg_chip_open(name, NULL) : NULL;

    if (chip != NULL && chip->ram_cells == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "bare %s frames have no display. `segscope decode` lists them; for a display, "
                    "leave out --chip or name one from `segscope chips`",
                    chip->id);
        return NULL;
    }
    return seg_cli_open_display(args, source, error);
}

bool
seg_cli_moment(const SegSession *session, int64_t ns, SegMoment *moment, GError **error)
{
    const SegTimebase *timebase = &seg_session_config(session)->timebase;

    if (seg_session_info(session)->untimed) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a log of bytes has no times, so %s cannot be found in it. `segscope show "
                    "--changes` lists its readings by line",
                    seg_label_time(ns).text);
        return false;
    }
    if (timebase->kind == SEG_TIMES_UNKNOWN) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "this capture has no sample rate, so %s cannot be found in it. Give the rate "
                    "with --samplerate",
                    seg_label_time(ns).text);
        return false;
    }
    /* Times are printed rounded, so the moment is the last tick that prints as `ns` or less. */
    SegTicks ticks = seg_ns_to_ticks(timebase, ns < INT64_MAX ? ns + 1 : ns);
    for (SegTicks step = (SegTicks)MAX(1, 1 / seg_tick_ns(timebase)); step > 0; step /= 2) {
        while (ticks > INT64_MIN + step && seg_ticks_to_ns(timebase, ticks - step + 1) > ns)
            ticks -= step;
    }
    moment->asked = MIN(ticks, SEG_AT_END - 1);
    return true;
}

bool
seg_cli_is_before_window(const SegSession *session, SegTicks time)
{
    const SegTimeWindow *window = seg_source_window(seg_session_source(session));

    return window->has_from &&
           seg_ticks_to_ns(&seg_session_config(session)->timebase, time) < window->from_ns;
}

void
seg_cli_warn_outside(const SegSession *session, int64_t asked, const SegMoment *moment)
{
    const SegTimebase *timebase = &seg_session_config(session)->timebase;
    const int64_t edge = seg_ticks_to_ns(timebase, moment->time);

    if (moment->place == SEG_MOMENT_BEFORE)
        seg_message("%s is before the capture, which starts at %s; nothing is known until then",
                    seg_label_time(asked).text, seg_label_time(edge).text);
    else if (moment->place == SEG_MOMENT_AFTER && asked > edge)
        seg_message("%s is after the capture, which ends at %s; using the state at its end",
                    seg_label_time(asked).text, seg_label_time(edge).text);
}
