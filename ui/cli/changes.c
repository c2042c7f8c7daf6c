#include "ui/cli/changes.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "src/board/fields.h"
#include "ui/cli/csv.h"

#define TIME_WIDTH 14
#define CELLS_LISTED_MAX 8

static const char *const columns[] = {"time_ns",    "event",      "text",      "value",
                                      "display_on", "brightness", "icons",     "key",
                                      "blinking",   "quiet",      "wall_time", NULL};

static bool
is_key_event(const SegReading *reading)
{
    return (reading->pressed | reading->released) != 0;
}

/* A pipe states no time of day, so there it is when the reading arrived. */
static char *
wall_time(const SegChanges *changes, const SegReading *reading)
{
    const SegSourceInfo *info = seg_session_info(changes->session);

    return info->stream && !info->wall.known ? seg_utc_text(g_get_real_time())
                                             : seg_wall_time(info, reading->time);
}

static char *
text_for_ram(const SegChanges *changes, const SegState *state)
{
    SegState before = *state;
    before.ram = changes->ram;
    return seg_board_text(seg_session_board(changes->session), &before);
}

/* Names the cells behind a change that the reading does not show, such as an icon's. */
static void
print_hidden_change(const SegChanges *changes, const SegState *state, const char *text)
{
    const SegChip *chip = seg_session_config(changes->session)->chip;
    const SegRam *ram = &state->ram;
    g_autofree char *before = text_for_ram(changes, state);
    uint32_t count = 0;

    if (strcmp(before, text) != 0)
        return;
    for (uint32_t i = 0; i < ram->size; i++) {
        if (ram->cell[i] == changes->ram.cell[i] && ram->known[i] == changes->ram.known[i])
            continue;
        if (count++ < CELLS_LISTED_MAX)
            seg_print_styled(SEG_STYLE_DIM, "%s %02X=%s", count == 1 ? "  RAM" : "", i,
                             seg_cell_label(chip, ram, i).text);
    }
    if (count > CELLS_LISTED_MAX)
        seg_print_styled(SEG_STYLE_DIM, " and %u more", count - CELLS_LISTED_MAX);
}

static void
print_keys(const SegChanges *changes, const SegLabel *time, uint64_t keys, const char *what)
{
    if (keys == 0)
        return;
    g_autofree char *names = seg_key_names(seg_session_board(changes->session), keys, ", ");
    seg_print_cell(SEG_STYLE_DIM, TIME_WIDTH, time->text);
    seg_print("  key%s %s %s\n", (keys & (keys - 1)) != 0 ? "s" : "", names, what);
}

static void
print_text(SegChanges *changes, const SegReading *reading, const SegFace *face, const char *text)
{
    const SegDecoderConfig *config = seg_session_config(changes->session);
    const SegLabel time = seg_moment(&config->timebase, reading->time);

    print_keys(changes, &time, reading->released, "released");
    print_keys(changes, &time, reading->pressed, "pressed");
    if (is_key_event(reading))
        return;
    if (reading->restated) {
        seg_print_cell(SEG_STYLE_DIM, TIME_WIDTH, time.text);
        seg_print("  the refresh %s\n", reading->quiet ? "has stopped" : "runs again");
        return;
    }

    g_autofree char *fields = seg_fields_text(seg_session_board(changes->session), face);
    g_autofree char *status = seg_display_status(config->chip, reading->state);
    g_autofree char *icons = seg_lit_icons(face, " ");
    seg_print_cell(SEG_STYLE_DIM, TIME_WIDTH, time.text);
    if (face->digit_count > 0)
        seg_print_styled(SEG_STYLE_BOLD, "  \"%s\"", text);
    if (fields[0] != '\0')
        seg_print("  %s", fields);
    seg_print("  %s%s", status,
              reading->blinking && !g_str_has_suffix(status, "blinking") ? ", blinking" : "");
    if (icons[0] != '\0')
        seg_print("  [%s]", icons);
    if (face->icon_count == 0)
        print_hidden_change(changes, reading->state, text);
    seg_print("\n");
    changes->ram = reading->state->ram;
}

static void
append_csv_fields(GString *line, const SegBoard *board, const SegFace *face)
{
    for (uint32_t i = 0; i < seg_board_field_count(board); i++) {
        const char *unit = seg_board_field_name(board, i).unit;
        SegNumber number;

        g_free(seg_board_field_text(board, face, i, &number));
        g_string_append_printf(line, ",%s", number.decimal.text);
        /* A spreadsheet makes nothing else of "°C" or "%". */
        if (unit != NULL && strpbrk(unit, "=+-@,;\"'0123456789") == NULL)
            g_string_append_printf(line, ",%s", unit);
        else
            seg_csv_append_text(line, unit != NULL ? unit : "", false);
    }
}

static void
print_csv_heading(const SegBoard *board)
{
    g_autofree char *usual = g_strjoinv(",", (char **)columns);
    g_autoptr(GString) line = g_string_new(usual);

    for (uint32_t i = 0; i < 2 * seg_board_field_count(board); i++) {
        const char *name = seg_board_field_name(board, i / 2).name;
        g_autofree char *title = g_strconcat(g_strv_contains(columns, name) ? "field_" : "", name,
                                             i % 2 == 0 ? "" : "_unit", NULL);
        seg_csv_append_text(line, title, false);
    }
    (void)puts(line->str);
}

static void
print_csv_row(const SegChanges *changes, const SegReading *reading, const SegFace *face,
              const char *text, const char *event, const char *key)
{
    const SegDecoderConfig *config = seg_session_config(changes->session);
    const int lit = seg_state_lit(config->chip, reading->state, NULL);
    const int level = reading->state->setting[SEG_SET_BRIGHTNESS];
    g_autofree char *icons = seg_lit_icons(face, " ");
    g_autoptr(GString) line = g_string_new(NULL);

    if (config->timebase.kind != SEG_TIMES_UNKNOWN)
        g_string_append_printf(line, "%" PRId64, seg_ticks_to_ns(&config->timebase, reading->time));
    g_string_append_printf(line, ",%s", event);
    seg_csv_append_text(line, text, true);
    g_string_append_printf(line, ",%s", seg_reading_number(text).decimal.text);
    g_string_append(line, lit == SEG_UNKNOWN ? ",," : lit == 1 ? ",1," : ",0,");
    if (config->chip->brightness_levels > 0 && level != SEG_UNKNOWN)
        g_string_append_printf(line, "%d", level);
    seg_csv_append_text(line, icons, false);
    seg_csv_append_text(line, key, false);
    g_autofree char *wall = wall_time(changes, reading);
    g_string_append_printf(line, ",%d,%d,%s", reading->blinking, reading->quiet,
                           wall != NULL ? wall : "");
    append_csv_fields(line, seg_session_board(changes->session), face);
    /* Data stays UTF-8 whatever the locale, so it does not go through seg_print(). */
    (void)puts(line->str);
}

static void
print_csv(const SegChanges *changes, const SegReading *reading, const SegFace *face,
          const char *text)
{
    const SegBoard *board = seg_session_board(changes->session);

    if (!is_key_event(reading))
        print_csv_row(changes, reading, face, text,
                      !reading->restated ? "reading"
                      : reading->quiet   ? "quiet"
                                         : "refresh",
                      "");
    for (int pressed = 0; pressed <= 1; pressed++) {
        for (uint64_t keys = pressed ? reading->pressed : reading->released; keys != 0;
             keys &= keys - 1)
            print_csv_row(changes, reading, face, text, pressed ? "press" : "release",
                          seg_board_key_name(board, (uint32_t)__builtin_ctzll(keys)).text);
    }
}

static void
print_json(const SegChanges *changes, const SegReading *reading)
{
    const SegBoard *board = seg_session_board(changes->session);
    json_t *object = seg_json_display(changes->session, reading->state, reading->time);
    g_autofree char *wall = wall_time(changes, reading);

    json_object_set_new(object, "wall_time", seg_json_text(wall));
    json_object_set_new(object, "pressed", seg_json_keys(board, reading->pressed));
    json_object_set_new(object, "released", seg_json_keys(board, reading->released));
    json_object_set_new(object, "blinking", json_boolean(reading->blinking));
    json_object_set_new(object, "quiet", json_boolean(reading->quiet));
    for (uint32_t i = 0; i < seg_board_field_count(board); i++) {
        json_t *field =
            json_object_get(json_object_get(object, "fields"), seg_board_field_name(board, i).name);
        const bool flashes = seg_board_field_touches(board, i, reading->flashing.word);
        json_object_set_new(field, "blinking", json_boolean(reading->blinking && flashes));
    }
    seg_print_json(object);
}

void
seg_changes_begin(SegChanges *changes, const SegSession *session, SegChangesFormat format)
{
    *changes = (SegChanges){.session = session, .format = format};
    if (format == SEG_CHANGES_TEXT)
        seg_print_heading(session);
    else if (format == SEG_CHANGES_CSV)
        print_csv_heading(seg_session_board(session));
    if (format != SEG_CHANGES_JSON && seg_board_is_assumed(seg_session_board(session)))
        seg_message("these readings assume a wiring of the %s; `segscope map` works out the real "
                    "one, for --board",
                    seg_session_config(session)->chip->lcd ? "LCD glass" : "digits");
}

void
seg_changes_print(void *user, const SegReading *reading)
{
    SegChanges *changes = user;
    const SegBoard *board = seg_session_board(changes->session);

    if (seg_cli_is_before_window(changes->session, reading->time)) {
        changes->ram = reading->state->ram;
        return;
    }
    changes->count++;
    if (changes->format == SEG_CHANGES_JSON) {
        print_json(changes, reading);
        return;
    }

    SegFace face;
    seg_board_face(board, reading->state, &face);
    g_autofree char *text = seg_board_face_text(board, &face);
    if (changes->format == SEG_CHANGES_CSV)
        print_csv(changes, reading, &face, text);
    else
        print_text(changes, reading, &face, text);
}
