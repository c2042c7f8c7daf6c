#include "ui/tui/save.h"

#include <glib/gstdio.h>
#include <string.h>

#include "src/board/file.h"
#include "src/capture/outfile.h"
#include "src/live/convert.h"
#include "src/timeline/export.h"
#include "ui/html/report.h"
#include "ui/tui/reload.h"

#define ENDINGS ".sr or .vcd, .script, .html, .board"

typedef enum { KIND_CAPTURE, KIND_SCRIPT, KIND_REPORT, KIND_BOARD, KIND_UNKNOWN } Kind;

typedef struct {
    Kind kind;
    char *path;
    char *stretch; /* in words */
    SegTimeline *timeline;
    SegRequest request; /* with the stretch as its window */
    bool from_store;    /* the source cannot be read again */
    SegTicks from;
    SegTicks until;
    GError *error;
} Save;

static Kind
kind_of(const char *path)
{
    static const struct {
        const char *ending;
        Kind kind;
    } kinds[] = {
        {".sr", KIND_CAPTURE},  {".vcd", KIND_CAPTURE}, {".script", KIND_SCRIPT},
        {".txt", KIND_SCRIPT},  {".html", KIND_REPORT}, {".htm", KIND_REPORT},
        {".board", KIND_BOARD},
    };
    const char *ending = strrchr(path, '.');

    for (size_t i = 0; ending != NULL && i < G_N_ELEMENTS(kinds); i++) {
        if (g_ascii_strcasecmp(ending, kinds[i].ending) == 0)
            return kinds[i].kind;
    }
    return KIND_UNKNOWN;
}

static bool
write_from_file(const Save *save, const SegRequest *request, GError **error)
{
    if (save->kind == KIND_REPORT)
        return seg_html_report_save(request, save->path, error);

    g_autoptr(SegSession) session = seg_session_open(request, error);
    return session != NULL &&
           seg_convert(session, &request->options.window, save->path, NULL, error);
}

static bool
write_from_store(const Save *save, GError **error)
{
    g_autofree char *folder = g_dir_make_tmp("segscope-XXXXXX", error);

    if (folder == NULL)
        return false;

    g_autofree char *spool = g_build_filename(folder, "stream.vcd", NULL);
    SegRequest request = save->request;
    request.source = spool;

    const bool written = seg_export_edges(save->timeline, save->until, spool, error) &&
                         write_from_file(save, &request, error);
    (void)g_unlink(spool);
    (void)g_rmdir(folder);
    return written;
}

static void
write_stretch(void *data)
{
    Save *save = data;

    if (save->kind == KIND_SCRIPT)
        seg_export_script(save->timeline, save->from, save->until, save->path, save->request.source,
                          &save->error);
    else if (save->from_store)
        write_from_store(save, &save->error);
    else
        write_from_file(save, &save->request, &save->error);
}

/* A short stretch, or a stream's remains, might be detected as something else than is on screen. */
static SegRequest
request_for(const SegTui *tui, const Save *save, bool marked)
{
    const SegContents *contents = tui->contents;
    const SegDecoderConfig *config = seg_tui_config(tui);
    const GArray *candidates = contents->candidates;
    const bool first_choice =
        candidates != NULL && candidates->len > 0 &&
        g_array_index(candidates, SegCandidate, 0).chip == contents->choice.chip;
    SegRequest request = tui->request;

    if (config != NULL && (marked || save->from_store || !first_choice))
        seg_choice_to_request(&contents->choice, contents->channels, &request);
    if (save->from_store) {
        request.options =
            (SegSourceOptions){.exact_times = contents->timebase.kind == SEG_TIMES_EXACT,
                               .window = request.options.window};
        request.from_power_on &= seg_store_first(contents->store).edges == 0;
    }
    if (marked)
        request.options.window =
            (SegTimeWindow){true, true, seg_ticks_to_ns(&contents->timebase, save->from),
                            seg_ticks_to_ns(&contents->timebase, save->until)};
    return request;
}

/* The cursor rests at a frame's start, and a marker there means that frame too. */
static SegTicks
end_of_frame_at(const SegTui *tui, SegTicks time)
{
    SegIndex *index = tui->contents->index;
    const SegIndexedFrame *frame = index != NULL ? seg_index_frame_at(index, time) : NULL;

    if (frame == NULL || frame->frame.start != time)
        return time;

    const SegIndexedFrame *next = seg_index_frame(index, frame->number + 1);
    const SegTicks margin = (frame->frame.end - frame->frame.start) / 16 + 1;
    return MIN(frame->frame.end + margin,
               next != NULL ? MAX(next->frame.start - 1, frame->frame.end) : INT64_MAX);
}

/* Likewise, and the edge that opens the frame needs a moment of the idle bus before it. */
static SegTicks
start_of_frame_at(const SegTui *tui, SegTicks time)
{
    SegIndex *index = tui->contents->index;
    const SegIndexedFrame *frame = index != NULL ? seg_index_frame_at(index, time) : NULL;

    if (frame == NULL || frame->frame.start != time)
        return time;

    const SegTicks margin = (frame->frame.end - frame->frame.start) / 16 + 1;
    SegTicks edge = INT64_MIN;
    if (!seg_store_find_edge(tui->contents->store, time, -1,
                             seg_pins_mask(&tui->contents->choice.pins), &edge))
        edge = INT64_MIN;
    return MAX(time - margin, MIN(edge + 1, time));
}

static void
start_saving(SegTui *tui, const char *path)
{
    Save *save = g_new0(Save, 1);
    const SegExtent extent = seg_store_extent(tui->contents->store);
    const bool marked = seg_tui_marked(tui, &save->from, &save->until);

    save->kind = kind_of(path);
    save->path = g_strdup(path);
    save->timeline = tui->load->timeline;
    save->from_store = tui->contents->stream || !seg_tui_can_reread(tui);
    save->stretch = marked ? g_strdup_printf("%s to %s", seg_tui_moment(tui, save->from).text,
                                             seg_tui_moment(tui, save->until).text)
                           : g_strdup("the whole capture");
    save->from = marked ? MAX(start_of_frame_at(tui, save->from), extent.start) : extent.start;
    save->until = marked ? MIN(end_of_frame_at(tui, save->until), extent.end) : extent.end;
    save->request = request_for(tui, save, marked);
    tui->saving = seg_chore_start(write_stretch, save);
}

/* A board that has a file keeps its comments. */
static bool
write_board(const SegContents *contents, const char *path, GError **error)
{
    const char *name = contents->choice.board;
    size_t length = 0;
    g_autofree char *text = name != NULL && strcmp(name, SEG_BOARD_PLAIN) != 0
                                ? seg_board_source(name, &length, error)
                                : seg_board_to_text(contents->board);

    return text != NULL && seg_board_check_path(path, error) &&
           g_file_set_contents(path, text, -1, error);
}

static void
save_board(SegTui *tui, const char *path)
{
    SegChoice choice = tui->contents->choice;
    const bool solved = choice.board != NULL && choice.board == tui->wiring.path;
    g_autoptr(GError) error = NULL;

    choice.board = g_intern_string(path);
    if (write_board(tui->contents, path, &error) && solved)
        seg_reload_with(tui, &choice, &error);
    if (error == NULL)
        seg_tui_say(tui, SEG_TONE_GOOD, "Saved. Use it with --board %s", path);
    else
        seg_tui_say(tui, SEG_TONE_BAD, "Not saved: %s", error->message);
}

/* Why it cannot be saved now, or NULL. */
static const char *
obstacle(const SegTui *tui, Kind kind)
{
    SegTicks from = 0;
    SegTicks until = 0;
    const bool marked = seg_tui_marked(tui, &from, &until);

    if (kind == KIND_UNKNOWN)
        return "The name's ending says what to save: " ENDINGS;
    if (tui->saving != NULL)
        return "The last save is still under way";
    if (kind != KIND_CAPTURE && tui->contents->index == NULL)
        return "There is no chip yet. Press p to pick one";
    if (kind == KIND_BOARD)
        return seg_tui_has_ram(tui) ? NULL : "Bare frames have no board. Press p to pick a chip";
    if (seg_store_extent(tui->contents->store).empty ||
        (tui->contents->indexing && !seg_tui_is_live(tui)))
        return "The capture has not loaded yet";
    if (tui->contents->timebase.line_ticks > 0 &&
        (kind == KIND_CAPTURE || (marked && kind == KIND_REPORT)))
        return "A log has no edges or times. Save a part of it as NAME.script";
    if (marked && kind != KIND_SCRIPT && tui->contents->timebase.kind == SEG_TIMES_UNKNOWN)
        return "Cutting needs a sample rate. Give --samplerate, or press x to save it all";
    if (marked && from == end_of_frame_at(tui, until))
        return "Nothing lies between the markers. Press x to save the whole capture";
    return NULL;
}

static void
save_now(SegTui *tui, const char *path)
{
    const char *why_not = obstacle(tui, kind_of(path));

    if (why_not != NULL)
        seg_tui_say(tui, SEG_TONE_WARNING, "%s", why_not);
    else if (kind_of(path) == KIND_BOARD)
        save_board(tui, path);
    else
        start_saving(tui, path);
}

static void
replace_if_agreed(SegTui *tui, const char *answer)
{
    if (g_ascii_tolower(answer[0]) == 'y')
        save_now(tui, tui->save_path);
    else
        seg_tui_say(tui, SEG_TONE_PLAIN, "Not saved");
}

static bool
spares_the_sources(const SegTui *tui, const char *path, GError **error)
{
    for (SegSide side = 0; side < SEG_SIDES; side++) {
        const SegTui *each = tui->pair != NULL ? tui->pair->side[side] : tui;
        if (!seg_outfile_check(path, each->request.source, error))
            return false;
    }
    return true;
}

static void
save_as(SegTui *tui, const char *name)
{
    static const SegPrompt confirm = {"That file exists. Replace it", "y or n", replace_if_agreed};
    g_autoptr(GError) error = NULL;

    if (*name == '\0')
        return;
    g_free(tui->save_path);
    tui->save_path = g_str_has_prefix(name, "~/")
                         ? g_build_filename(g_get_home_dir(), name + 2, NULL)
                         : g_strdup(name);
    if (!spares_the_sources(tui, tui->save_path, &error))
        seg_tui_say(tui, SEG_TONE_BAD, "Not saved: %s", error->message);
    else if (obstacle(tui, kind_of(name)) == NULL &&
             g_file_test(tui->save_path, G_FILE_TEST_EXISTS))
        seg_tui_ask(tui, &confirm, NULL);
    else
        save_now(tui, tui->save_path);
}

void
seg_save_ask(SegTui *tui, int unused)
{
    static const SegPrompt stretch = {"Save the marked stretch as", "NAME" ENDINGS, save_as};
    static const SegPrompt whole = {"Save all as", "NAME" ENDINGS, save_as};

    seg_tui_ask(tui, tui->has_marker[0] || tui->has_marker[1] ? &stretch : &whole, NULL);
}

static void
save_board_as(SegTui *tui, const char *name)
{
    g_autofree char *whole =
        g_strconcat(name, *name == '\0' || kind_of(name) == KIND_BOARD ? "" : ".board", NULL);

    save_as(tui, whole);
}

void
seg_save_board_ask(SegTui *tui)
{
    static const SegPrompt prompt = {"Save the board as", "a name such as mine.board",
                                     save_board_as};

    seg_tui_ask(tui, &prompt, NULL);
}

bool
seg_save_finish(SegTui *tui, GError **error)
{
    if (tui->saving == NULL)
        return true;

    g_autofree Save *save = seg_chore_finish(&tui->saving);
    const bool saved = save->error == NULL;
    if (saved)
        seg_tui_say(tui, SEG_TONE_GOOD, "Saved %s as %s", save->stretch, save->path);
    else
        g_propagate_error(error, save->error);
    g_free(save->path);
    g_free(save->stretch);
    return saved;
}

void
seg_save_settle(SegTui *tui)
{
    g_autoptr(GError) error = NULL;

    if (tui->saving != NULL && seg_chore_is_done(tui->saving) && !seg_save_finish(tui, &error))
        seg_tui_say(tui, SEG_TONE_BAD, "Not saved: %s", error->message);
}
