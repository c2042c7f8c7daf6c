#include "ui/json/display.h"

#include <string.h>

#include "src/board/fields.h"
#include "src/board/words.h"
#include "src/capture/time_of_day.h"

json_t *
seg_json_keys(const SegBoard *board, uint64_t keys)
{
    json_t *names = json_array();
    for (; keys != 0; keys &= keys - 1)
        json_array_append_new(
            names, seg_json_text(seg_board_key_name(board, (uint32_t)__builtin_ctzll(keys)).text));
    return names;
}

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
    g_autoptr(GPtrArray) assumptions = seg_assumptions(board, state);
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
