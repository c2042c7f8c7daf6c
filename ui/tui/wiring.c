#include "ui/tui/wiring.h"

#include <glib/gstdio.h>
#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/file.h"
#include "src/board/solver/mapping.h"
#include "ui/tui/reload.h"

/* The solver's own copy of what it needs, and what it makes of that. */
typedef struct {
    const SegChip *chip;
    GArray *sightings;
    SegSamples samples;
    char *board; /* as a file; NULL if none fits */
    char *status;
    bool senseless; /* a sighting cannot be right, whatever the wiring */
} Puzzle;

static void
clear_sighting(gpointer sighting)
{
    g_free(((SegSighting *)sighting)->text);
}

static GArray *
new_sightings(void)
{
    GArray *sightings = g_array_new(FALSE, FALSE, sizeof(SegSighting));

    g_array_set_clear_func(sightings, clear_sighting);
    return sightings;
}

static void
append_sighting(GArray *sightings, const SegSighting *sighting, const char *text)
{
    g_array_append_vals(sightings, sighting, 1);
    g_array_index(sightings, SegSighting, sightings->len - 1).text = g_strdup(text);
}

static void
solve(void *data)
{
    Puzzle *puzzle = data;
    const guint count = puzzle->sightings->len;
    g_autofree SegClue *clues = g_new(SegClue, count + 1);
    g_autoptr(GError) error = NULL;

    for (guint i = 0; i < count; i++) {
        const SegSighting *each = &g_array_index(puzzle->sightings, SegSighting, i);
        clues[i] = (SegClue){each->text, each->text, &each->settled, &each->exact};
    }

    g_autoptr(SegMapping) mapping =
        seg_map_wiring(puzzle->chip, clues, count, &puzzle->samples, &error);
    if (mapping == NULL) {
        puzzle->senseless = count > 0;
        puzzle->status = g_strdup(count > 0 ? error->message
                                            : "No wiring can be guessed. Press t, and type what "
                                              "the real display shows");
        return;
    }
    puzzle->status = seg_mapping_status(mapping);
    puzzle->board = mapping->board != NULL ? seg_board_to_text(mapping->board) : NULL;
}

static void
free_puzzle(Puzzle *puzzle)
{
    g_array_unref(puzzle->sightings);
    g_free(puzzle->board);
    g_free(puzzle->status);
    g_free(puzzle);
}

static void
look_at(const SegTui *tui, SegTicks time, SegSighting *sighting)
{
    SegIndex *index = tui->contents->index;
    const SegIndexedFrame *frame = seg_index_frame_at(index, time);
    int64_t next = frame != NULL ? (int64_t)frame->number : -1;
    int64_t last = next + 1;

    sighting->moment = seg_tui_moment(tui, time);
    sighting->ns = seg_ticks_to_ns(&tui->contents->timebase,
                                   frame != NULL ? MAX(frame->frame.end, time) : time);
    seg_index_state_at(index, time, &sighting->exact);
    sighting->settled = sighting->exact;

    /* In the middle of a refresh the eye still sees the reading before. */
    if (seg_index_find_frame(index, &next, 1, SEG_FRAME_CHANGE) &&
        seg_index_find_frame(index, &last, -1, SEG_FRAME_CHANGE) &&
        seg_index_frame(index, (uint64_t)last) != NULL)
        sighting->settled = *seg_index_frame(index, (uint64_t)last)->after;
}

/*
 * Sightings outlast a new capture, but not a change of chip. Where only a shift display's format
 * has changed, their moments have other states.
 */
static void
keep_to_chip(SegTui *tui)
{
    SegWiring *wiring = &tui->wiring;
    const SegChip *chip = tui->contents->choice.chip;

    if (wiring->sightings == NULL)
        wiring->sightings = new_sightings();
    if (wiring->chip != NULL && strcmp(wiring->chip->id, chip->id) != 0)
        g_array_set_size(wiring->sightings, 0);
    for (guint i = 0; seg_chip_is_shift(chip) && wiring->chip != chip && i < wiring->sightings->len;
         i++) {
        SegSighting *sighting = &g_array_index(wiring->sightings, SegSighting, i);
        look_at(tui, seg_ns_to_ticks(&tui->contents->timebase, sighting->ns), sighting);
    }
    wiring->chip = chip;
}

static void
start_solver(SegTui *tui)
{
    SegWiring *wiring = &tui->wiring;
    Puzzle *puzzle = g_new0(Puzzle, 1);

    keep_to_chip(tui);
    puzzle->chip = wiring->chip;
    puzzle->samples = *seg_index_samples(tui->contents->index);
    puzzle->sightings = new_sightings();
    for (guint i = 0; i < wiring->sightings->len; i++) {
        const SegSighting *sighting = &g_array_index(wiring->sightings, SegSighting, i);
        append_sighting(puzzle->sightings, sighting, sighting->text);
    }
    wiring->solving = seg_chore_start(solve, puzzle);
}

/* As a file, the board serves a reload or a report just as --board would. */
static bool
use_board(SegTui *tui, const char *text, GError **error)
{
    SegWiring *wiring = &tui->wiring;
    SegChoice choice = tui->contents->choice;

    if (wiring->path == NULL) {
        g_autofree char *folder = g_dir_make_tmp("segscope-XXXXXX", error);
        if (folder == NULL)
            return false;

        g_autofree char *path = g_build_filename(folder, "solved.board", NULL);
        wiring->path = g_intern_string(path);
    }
    choice.board = wiring->path;
    return g_file_set_contents_full(wiring->path, text, -1, G_FILE_SET_CONTENTS_CONSISTENT, 0600,
                                    error) &&
           seg_reload_with(tui, &choice, error);
}

static void
take_solution(SegTui *tui, const Puzzle *puzzle)
{
    SegWiring *wiring = &tui->wiring;
    g_autoptr(GError) error = NULL;
    const bool used = puzzle->board != NULL && use_board(tui, puzzle->board, &error);
    const char *status = error != NULL ? error->message : puzzle->status;

    g_free(wiring->status);
    wiring->status = g_strdup(status);
    wiring->status[0] = g_ascii_toupper(wiring->status[0]);
    wiring->status_tone = used ? SEG_TONE_GOOD : SEG_TONE_WARNING;
    if (puzzle->senseless)
        g_array_set_size(wiring->sightings, wiring->sightings->len - 1);
    /* The list has room for the whole complaint, and is where a wrong reading is taken back. */
    if (!used && puzzle->sightings->len > 0 && tui->prompt == NULL) {
        tui->overlay = SEG_OVERLAY_WIRING;
        tui->overlay_list = (SegList){(int)wiring->sightings->len - 1};
    }
    if (tui->overlay != SEG_OVERLAY_WIRING)
        seg_tui_say(tui, wiring->status_tone, "%s", wiring->status);
}

void
seg_wiring_settle(SegTui *tui)
{
    SegWiring *wiring = &tui->wiring;
    const bool loaded = !tui->reload.busy && (!tui->contents->indexing || seg_tui_is_live(tui));

    if (wiring->solving != NULL && seg_chore_is_done(wiring->solving) && !tui->reload.busy) {
        Puzzle *puzzle = seg_chore_finish(&wiring->solving);
        if (!wiring->due && puzzle->chip == tui->contents->choice.chip)
            take_solution(tui, puzzle);
        free_puzzle(puzzle);
    }
    if (wiring->due && wiring->solving == NULL && loaded) {
        wiring->due = false;
        if (seg_tui_has_ram(tui))
            start_solver(tui);
    }
}

void
seg_wiring_solve(SegTui *tui)
{
    tui->wiring.due = true;
}

/* A second text for the same state corrects the first. */
static void
add_sighting(SegTui *tui, const char *text)
{
    SegWiring *wiring = &tui->wiring;
    g_autoptr(GError) error = NULL;

    if (*text == '\0')
        return;
    for (guint i = wiring->sightings->len; i-- > 0;) {
        const SegSighting *old = &g_array_index(wiring->sightings, SegSighting, i);
        if (memcmp(&old->exact.ram, &wiring->asked.exact.ram, sizeof(SegRam)) == 0)
            g_array_remove_index(wiring->sightings, i);
    }
    if (!seg_check_clue_count(wiring->sightings->len + 1, &error)) {
        seg_tui_say(tui, SEG_TONE_WARNING, "%s", error->message);
        return;
    }
    append_sighting(wiring->sightings, &wiring->asked, text);
    seg_wiring_solve(tui);
}

void
seg_wiring_ask(SegTui *tui)
{
    static const SegPrompt prompt = {"The real display shows",
                                     "such as 12.34; Space for a blank digit, ? if unsure",
                                     add_sighting, true};

    if (seg_tui_needs_chip(tui))
        return;
    if (!seg_tui_has_ram(tui)) {
        seg_tui_say(tui, SEG_TONE_WARNING, "Bare frames have no display. Press p to pick a chip");
        return;
    }
    keep_to_chip(tui);
    look_at(tui, tui->cursor, &tui->wiring.asked);
    seg_tui_ask(tui, &prompt, NULL);
}

void
seg_wiring_forget(SegTui *tui, guint sighting)
{
    GArray *sightings = tui->wiring.sightings;

    if (sightings == NULL || sighting >= sightings->len)
        return;
    g_array_remove_index(sightings, sighting);
    seg_wiring_solve(tui);
}

char *
seg_wiring_unsaved(const SegTui *tui)
{
    const SegWiring *wiring = &tui->wiring;

    if (wiring->path == NULL || tui->request.board != wiring->path || wiring->sightings->len == 0)
        return NULL;

    g_autofree char *source = g_shell_quote(tui->request.source);
    GString *command = g_string_new(NULL);
    g_string_printf(command, "segscope map %s --chip %s", source, wiring->chip->id);
    for (guint i = 0; i < wiring->sightings->len; i++) {
        const SegSighting *each = &g_array_index(wiring->sightings, SegSighting, i);
        g_autofree char *reading =
            g_strdup_printf("%" G_GINT64_FORMAT "ns=%s", each->ns, each->text);
        g_autofree char *quoted = g_shell_quote(reading);
        g_string_append_printf(command, " --reads %s", quoted);
    }
    return g_string_free(g_string_append(command, " --save FILE"), FALSE);
}

void
seg_wiring_clear(SegWiring *wiring)
{
    if (wiring->solving != NULL)
        free_puzzle(seg_chore_finish(&wiring->solving));
    if (wiring->path != NULL) {
        g_autofree char *folder = g_path_get_dirname(wiring->path);
        (void)g_unlink(wiring->path);
        (void)g_rmdir(folder);
    }
    g_clear_pointer(&wiring->sightings, g_array_unref);
    g_clear_pointer(&wiring->status, g_free);
}
