#include "src/replay/translate.h"

#include <string.h>

#include "decoders/chips/settings.h"
#include "src/analysis/readings.h"
#include "src/board/wiring.h"
#include "src/replay/driver.h"
#include "src/replay/wish.h"

typedef struct {
    SegPass *pass;
    const SegTranslation *as;
    SegReadings *readings;
    SegSchedule schedule;
    SegFace *face;
    SegState earlier; /* the reading that stands when the stretch begins */
    bool has_earlier;
    bool warned;
} Translator;

/* The same share of the range; full where the capture does not tell. */
static uint8_t
match_brightness(const SegChip *from, const SegState *state, const SegChip *to)
{
    const int level = state->setting[SEG_SET_BRIGHTNESS];
    const int levels = from->brightness_levels;

    if (levels == 0 || level < 1)
        return to->brightness_levels;
    return (uint8_t)((level * to->brightness_levels + levels - 1) / levels);
}

static bool
loses_something(const SegFace *face, uint32_t digits, const SegRam *ram)
{
    static const uint8_t dark[SEG_RAM_MAX];
    bool any_lit = false;

    for (uint32_t digit = 0; digit < face->digit_count; digit++) {
        const SegDigit *cell = &face->digits[digit];
        const bool has_character =
            cell->is_character && !seg_digit_is_unwritten(cell) && cell->character != ' ';
        if (digit >= digits && (cell->lit != 0 || has_character))
            return true;
    }
    for (uint32_t row = 0; row < face->rows; row++)
        any_lit = any_lit || memchr(face->dots[row], 1, face->columns) != NULL;
    return any_lit && memcmp(ram->cell, dark, ram->size) == 0;
}

static void
warn_of_loss(Translator *self, const SegBoard *board, const SegRam *ram)
{
    const uint32_t digits = seg_board_digit_count(board) * self->as->units;

    if (self->warned || self->pass->warn == NULL || !loses_something(self->face, digits, ram))
        return;

    g_autofree char *text = seg_board_face_text(seg_session_board(self->pass->session), self->face);
    g_autofree char *line = g_strdup_printf(
        "the reading \"%s\" does not fit the %u digits of the %s, so part of it is left out. "
        "Choose a larger chip or another --as-board",
        text, digits, seg_board_chip(board)->name);
    self->pass->warn(line);
    self->warned = true;
}

/* The capture decides whatever the user and the board have left open. */
static SegWish
wish_for(const Translator *self, const SegState *state)
{
    const SegChip *from = self->pass->config->chip;
    const SegChip *to = seg_board_chip(self->as->board);
    const SegWish *chosen = &self->as->wish;
    SegWish wish = *chosen;

    if (from == to)
        seg_wish_take_state(to, &wish, state);
    for (SegSetting setting = 0; setting < SEG_SET_COUNT; setting++) {
        if (seg_wish_has_chosen(chosen, setting))
            wish.setting[setting] = chosen->setting[setting];
    }
    /* A capture that began after the display was switched on does not show that it was. */
    if (!seg_wish_has_chosen(chosen, SEG_SET_DISPLAY))
        wish.on = seg_state_lit(from, state, NULL) != 0;
    if (!seg_wish_has_chosen(chosen, SEG_SET_BRIGHTNESS))
        wish.brightness = match_brightness(from, state, to);
    return wish;
}

/* On character cells a decimal point takes a cell of its own, so there the reading goes as text. */
static void
render(Translator *self, const SegBoard *board, SegRam *ram)
{
    if (seg_board_chip(board)->characters > 0 && self->pass->config->chip->characters == 0) {
        g_autofree char *text =
            seg_board_face_text(seg_session_board(self->pass->session), self->face);
        if (seg_board_render(board, g_strchomp(g_strdelimit(text, "?", ' ')), ram, NULL))
            return;
    }
    seg_board_render_face_chain(board, self->as->units, self->face, ram);
    warn_of_loss(self, board, ram);
}

static void
show(Translator *self, SegTicks time, const SegState *state)
{
    SegPass *pass = self->pass;
    SegWish wish = wish_for(self, state);
    const SegBoard *board = seg_wish_board(&wish, self->as->board);

    seg_board_face(seg_session_board(pass->session), state, self->face);
    render(self, board, &wish.ram);
    if (seg_pass_wait_for(pass, &self->schedule, time, 0))
        seg_driver_show(pass->driver, &wish, &pass->error);
}

static void
show_earlier(Translator *self)
{
    if (self->has_earlier && self->pass->from <= self->pass->end && self->pass->error == NULL)
        show(self, self->pass->from, &self->earlier);
    self->has_earlier = false;
}

static void
on_reading(void *user, const SegReading *reading)
{
    Translator *self = user;
    SegPass *pass = self->pass;

    if (reading->time > pass->until || seg_target_stopped(pass->target))
        pass->done = true;
    if (seg_pass_is_over(pass) || reading->pressed != 0 || reading->released != 0)
        return;
    if (reading->time <= pass->from) {
        self->earlier = *reading->state;
        self->has_earlier = true;
        return;
    }
    show_earlier(self);
    if (pass->error == NULL)
        show(self, reading->time, reading->state);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    seg_readings_frame(((Translator *)user)->readings, report);
}

static void
on_state(void *user, SegTicks time, const SegState *state)
{
    seg_readings_state(((Translator *)user)->readings, time, state);
}

static void
after(void *user, const SegDecoder *decoder, const SegBatch *batch)
{
    seg_readings_advance(((Translator *)user)->readings, decoder, batch);
}

static void
finish(void *user)
{
    Translator *self = user;

    seg_readings_finish(self->readings);
    show_earlier(self);
    seg_pass_wait_out(self->pass, &self->schedule);
}

void
seg_play_readings(SegPass *pass, const SegTranslation *as)
{
    g_autoptr(SegDriver) driver = seg_driver_new(pass->target);
    g_autofree SegFace *face = g_new(SegFace, 1);
    Translator self = {.pass = pass, .as = as, .face = face};
    g_autoptr(SegReadings) readings = seg_readings_new(pass->config, false, on_reading, &self);
    const SegPlayer player = {.sink = {.frame = on_frame, .state = on_state, .user = &self},
                              .after = after,
                              .finish = finish};

    self.readings = readings;
    pass->driver = driver;
    seg_pass_run(pass, &player);
    pass->driver = NULL;
}
