#include "ui/cli/changes.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define TIME_WIDTH 14

static bool
is_key_event(const SegReading *reading)
{
    return (reading->pressed | reading->released) != 0;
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
    const char *lead = "  RAM";

    if (strcmp(before, text) != 0)
        return;
    for (uint32_t i = 0; i < ram->size; i++) {
        if (ram->cell[i] == changes->ram.cell[i])
            continue;
        seg_print_styled(SEG_STYLE_DIM, "%s %02X=%s", lead, i, seg_cell_label(chip, ram, i).text);
        lead = "";
    }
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

    g_autofree char *status = seg_display_status(config->chip, reading->state);
    g_autofree char *icons = seg_lit_icons(face, " ");
    seg_print_cell(SEG_STYLE_DIM, TIME_WIDTH, time.text);
    if (face->digit_count > 0)
        seg_print_styled(SEG_STYLE_BOLD, "  \"%s\"", text);
    seg_print("  %s", status);
    if (icons[0] != '\0')
        seg_print("  [%s]", icons);
    if (face->icon_count == 0)
        print_hidden_change(changes, reading->state, text);
    seg_print("\n");
    changes->ram = reading->state->ram;
}

/* A leading apostrophe keeps a spreadsheet from taking a field for a formula, number or date. */
static void
append_csv_text(GString *line, const char *text, bool guarded)
{
    g_string_append_c(line, ',');
    if (text[0] == '\0')
        return;
    g_string_append(line, guarded || !g_ascii_isalpha(text[0]) ? "\"'" : "\"");
    for (const char *at = text; *at != '\0'; at++) {
        if (*at == '"')
            g_string_append_c(line, '"');
        g_string_append_c(line, *at);
    }
    g_string_append_c(line, '"');
}

/* The reading as a plain number, for charts, if that is all it is. */
static void
append_csv_value(GString *line, const char *text)
{
    const char *at = text + strspn(text, " ");
    const bool negative = *at == '-';
    at += negative;
    at += strspn(at, " ");

    const size_t whole = strspn(at, "0123456789");
    const bool has_dot = at[whole] == '.';
    const size_t decimals = has_dot ? strspn(at + whole + 1, "0123456789") : 0;
    const char *end = at + whole + has_dot + decimals;

    g_string_append_c(line, ',');
    if (whole + decimals > 0 && end[strspn(end, " ?")] == '\0')
        g_string_append_printf(line, "%s%s%.*s", negative ? "-" : "", whole == 0 ? "0" : "",
                               (int)(decimals > 0 ? whole + 1 + decimals : whole), at);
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
    append_csv_text(line, text, true);
    append_csv_value(line, text);
    g_string_append(line, lit == SEG_UNKNOWN ? ",," : lit == 1 ? ",1," : ",0,");
    if (config->chip->brightness_levels > 0 && level != SEG_UNKNOWN)
        g_string_append_printf(line, "%d", level);
    append_csv_text(line, icons, false);
    append_csv_text(line, key, false);
    /* Data stays UTF-8 whatever the locale, so it does not go through seg_print(). */
    (void)puts(line->str);
}

static void
print_csv(const SegChanges *changes, const SegReading *reading, const SegFace *face,
          const char *text)
{
    const SegBoard *board = seg_session_board(changes->session);

    if (!is_key_event(reading))
        print_csv_row(changes, reading, face, text, "reading", "");
    for (int pressed = 0; pressed <= 1; pressed++) {
        for (uint64_t keys = pressed ? reading->pressed : reading->released; keys != 0;
             keys &= keys - 1)
            print_csv_row(changes, reading, face, text, pressed ? "press" : "release",
                          seg_board_key_name(board, (uint32_t)__builtin_ctzll(keys)).text);
    }
}

void
seg_changes_begin(SegChanges *changes, const SegSession *session, SegChangesFormat format)
{
    *changes = (SegChanges){.session = session, .format = format};
    if (format == SEG_CHANGES_TEXT)
        seg_print_heading(session);
    else if (format == SEG_CHANGES_CSV)
        seg_print("time_ns,event,text,value,display_on,brightness,icons,key\n");
    if (format != SEG_CHANGES_JSON && seg_board_is_assumed(seg_session_board(session)))
        seg_message("these readings assume a wiring of the LCD glass; `segscope map` works out the "
                    "real one, for --board");
}

void
seg_changes_print(void *user, const SegReading *reading)
{
    SegChanges *changes = user;
    const SegBoard *board = seg_session_board(changes->session);

    changes->count++;
    if (changes->format == SEG_CHANGES_JSON) {
        json_t *object = seg_json_display(changes->session, reading->state, reading->time);
        json_object_set_new(object, "pressed", seg_json_keys(board, reading->pressed));
        json_object_set_new(object, "released", seg_json_keys(board, reading->released));
        seg_print_json(object);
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
