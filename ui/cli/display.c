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

json_t *
seg_json_keys(const SegBoard *board, uint64_t keys)
{
    json_t *names = json_array();
    for (; keys != 0; keys &= keys - 1)
        json_array_append_new(
            names, seg_json_text(seg_board_key_name(board, (uint32_t)__builtin_ctzll(keys)).text));
    return names;
}

const char *
seg_wiring_assumption(const SegBoard *board)
{
    if (!seg_board_is_assumed(board))
        return NULL;
    return seg_chip_is_shift(seg_board_chip(board))
               ? "A shift register is wired freely, and this reading is a guess from its data. "
                 "`segscope map` works out the real wiring, for --board"
               : "LCD glass is wired freely, and this reading assumes segments A to G and the dot "
                 "in bit order. `segscope map` works out the real wiring, for --board";
}

char *
seg_wall_time(const SegSourceInfo *info, SegTicks time)
{
    if (!info->wall.known)
        return NULL;
    return seg_utc_text(info->wall.zero_ns / 1000 + seg_ticks_to_ns(&info->timebase, time) / 1000);
}

char *
seg_utc_text(int64_t us)
{
    g_autoptr(GDateTime) second =
        us >= 0 ? g_date_time_new_from_unix_utc(us / G_USEC_PER_SEC) : NULL;
    g_autofree char *text = second != NULL ? g_date_time_format(second, "%FT%T") : NULL;

    return text != NULL ? g_strdup_printf("%s.%06dZ", text, (int)(us % G_USEC_PER_SEC)) : NULL;
}

static GPtrArray *
list_assumptions(const SegBoard *board, const SegState *state)
{
    GPtrArray *assumptions = g_ptr_array_new_with_free_func(g_free);

    if (seg_board_is_assumed(board))
        g_ptr_array_add(assumptions, g_strdup(seg_wiring_assumption(board)));
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (((state->assumed >> setting) & 1U) == 0)
            continue;
        g_ptr_array_add(assumptions,
                        g_strdup_printf("The %s setting is at its power-on value wherever "
                                        "the capture does not show it",
                                        seg_setting_label(setting).text));
    }
    return assumptions;
}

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

    g_autoptr(GPtrArray) assumptions = list_assumptions(board, state);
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

/* ---- JSON ---- */

static json_t *
json_level(int level)
{
    return level == SEG_UNKNOWN ? json_null() : json_boolean(level);
}

static void
add_ram(json_t *object, const SegRam *ram)
{
    json_t *cells = json_array();
    json_t *known = json_array();

    for (uint32_t i = 0; i < ram->size; i++) {
        json_array_append_new(cells, ram->known[i] != 0 ? json_integer(ram->cell[i]) : json_null());
        json_array_append_new(known, json_integer(ram->known[i]));
    }
    json_object_set_new(object, "ram", cells);
    json_object_set_new(object, "ram_known", known);
}

static json_t *
json_outputs(const SegChip *chip, const SegState *state)
{
    json_t *grids = json_array();
    SegOutputs outputs;

    seg_state_outputs(chip, state, &outputs);
    for (uint32_t grid = 0; grid < outputs.grids; grid++)
        json_array_append_new(grids, outputs.unknown[grid] != 0
                                         ? json_null()
                                         : json_integer((json_int_t)outputs.lit[grid]));
    return grids;
}

static json_t *
json_settings(const SegChip *chip, const SegState *state)
{
    json_t *settings = json_object();

    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (seg_chip_has_setting(chip, setting))
            json_object_set_new(settings, seg_setting_name(setting),
                                state->setting[setting] == SEG_UNKNOWN
                                    ? json_null()
                                    : seg_json_text(seg_setting_text(chip, state, setting).text));
    }
    return settings;
}

static json_t *
json_number(const SegNumber *number)
{
    if (!number->valid)
        return json_null();
    if (strchr(number->decimal.text, '.') == NULL && ABS(number->value) < 1e15)
        return json_integer((json_int_t)number->value);
    return json_real(number->value);
}

static json_t *
json_fields(const SegBoard *board, const SegFace *face)
{
    json_t *fields = json_object();

    for (uint32_t i = 0; i < seg_board_field_count(board); i++) {
        const SegFieldName field = seg_board_field_name(board, i);
        SegNumber number;
        g_autofree char *text = seg_board_field_text(board, face, i, &number);
        json_object_set_new(fields, field.name,
                            json_pack("{so so so}", "text", seg_json_text(text), "value",
                                      json_number(&number), "unit", seg_json_text(field.unit)));
    }
    return fields;
}

static void
add_reading(json_t *object, const SegBoard *board, const SegState *state)
{
    SegFace face;
    seg_board_face(board, state, &face);
    g_autofree char *text = seg_board_face_text(board, &face);
    g_autoptr(GPtrArray) assumptions = list_assumptions(board, state);
    json_t *icons = json_object();
    json_t *assumed = json_array();

    for (uint32_t i = 0; i < face.icon_count; i++)
        json_object_set_new(icons, face.icons[i].name, json_level(face.icons[i].lit));
    for (uint32_t i = 0; i < assumptions->len; i++)
        json_array_append_new(assumed, seg_json_text(assumptions->pdata[i]));
    json_object_set_new(object, "text", seg_json_text(text));
    const SegNumber number = seg_reading_number(text);
    json_object_set_new(object, "value", json_number(&number));
    json_object_set_new(object, "fields", json_fields(board, &face));
    json_object_set_new(object, "board", seg_json_text(seg_board_name(board)));
    json_object_set_new(object, "icons", icons);
    json_object_set_new(object, "keys",
                        state->keys_known ? seg_json_keys(board, state->keys) : json_null());
    json_object_set_new(object, "assumptions", assumed);
}

json_t *
seg_json_display(const SegSession *session, const SegState *state, SegTicks time)
{
    const SegDecoderConfig *config = seg_session_config(session);
    const SegChip *chip = config->chip;
    const int level = state->setting[SEG_SET_BRIGHTNESS];
    const bool has_level = chip->brightness_levels > 0 && level != SEG_UNKNOWN;
    json_t *object = json_object();

    json_object_set_new(object, "chip", seg_json_text(chip->id));
    json_object_set_new(object, "pins", seg_json_pins(&config->pins, seg_session_info(session)));
    json_object_set_new(object, "time_ns", seg_json_time(&config->timebase, time));
    g_autofree char *wall = seg_wall_time(seg_session_info(session), time);
    json_object_set_new(object, "wall_time", seg_json_text(wall));
    json_object_set_new(object, "display_on", json_level(seg_state_lit(chip, state, NULL)));
    json_object_set_new(object, "brightness", has_level ? json_integer(level) : json_null());
    add_ram(object, &state->ram);
    json_object_set_new(object, "outputs", json_outputs(chip, state));
    add_reading(object, seg_session_board(session), state);
    json_object_set_new(object, "duty",
                        has_level ? json_real(seg_state_duty(chip, state)) : json_null());
    json_object_set_new(object, "settings", json_settings(chip, state));
    return object;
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
