#include "ui/tui/bars.h"

#include "ui/tui/displays.h"
#include "ui/tui/hints.h"

#define PROGRESS_WIDTH 16
#define GAP 2
#define KEPT_HINTS 3

static int
draw_count(SegArea line, int end, SegSeverity severity, uint32_t count)
{
    if (count == 0)
        return end;

    g_autofree char *text =
        g_strdup_printf("%u %s%s", count, seg_severity_name(severity), count == 1 ? "" : "s");
    return seg_draw_right(line, end, 0, seg_severity_tone(severity), text) - GAP;
}

/* Draws leftwards from `end`, and returns where the next thing may end. */
static int
draw_counts(const SegTui *tui, SegArea line, int end)
{
    uint32_t counts[SEG_SEVERITY_ERROR + 1] = {0};

    if (tui->contents->index == NULL)
        return end;

    const GArray *findings = seg_index_findings(tui->contents->index);
    for (guint i = 0; i < findings->len; i++)
        counts[g_array_index(findings, SegFinding, i).severity]++;
    if (counts[SEG_SEVERITY_ERROR] + counts[SEG_SEVERITY_WARNING] == 0)
        return seg_draw_right(line, end, 0, SEG_TONE_GOOD, "no faults") - GAP;
    end = draw_count(line, end, SEG_SEVERITY_WARNING, counts[SEG_SEVERITY_WARNING]);
    return draw_count(line, end, SEG_SEVERITY_ERROR, counts[SEG_SEVERITY_ERROR]);
}

static int
draw_time(const SegTui *tui, SegArea line, int end)
{
    const SegExtent extent = seg_store_extent(tui->contents->store);
    g_autofree char *speed = g_strdup_printf("▶ ×%g", tui->speed);

    const bool running = seg_tui_runs_firmware(tui) && seg_tui_is_live(tui);

    if (running && tui->following) {
        g_autofree char *now = g_strdup_printf(
            "%.2f s", (double)seg_ticks_to_ns(&tui->contents->timebase, extent.end) / 1e9);
        end = seg_draw_right(line, end, 0, SEG_TONE_STRONG, now) - GAP;
    } else if (!extent.empty) {
        g_autofree char *length =
            g_strdup_printf(" / %s", seg_tui_duration(tui, (double)extent.end).text);
        if (line.width >= 100 && tui->contents->timebase.line_ticks == 0)
            end = seg_draw_right(line, end, 0, SEG_TONE_MUTED, length);
        end = seg_draw_right(line, end, 0, SEG_TONE_STRONG, seg_tui_moment(tui, tui->cursor).text);
        end -= GAP;
    }
    if (tui->playing)
        return seg_draw_right(line, end, 0, SEG_TONE_ACCENT, speed) - GAP;
    if (running && tui->bench.paused)
        return seg_draw_right(line, end, 0, SEG_TONE_WARNING, "paused") - GAP;
    if (running)
        return seg_draw_right(line, end, 0, tui->following ? SEG_TONE_GOOD : SEG_TONE_WARNING,
                              tui->following ? "● running" : "looking back") -
               GAP;
    if (seg_tui_is_live(tui))
        return seg_draw_right(line, end, 0, tui->following ? SEG_TONE_GOOD : SEG_TONE_WARNING,
                              tui->following ? "● live" : "paused") -
               GAP;
    return tui->contents->stream ? seg_draw_right(line, end, 0, SEG_TONE_MUTED, "ended") - GAP
                                 : end;
}

static char *
describe_bus(const SegTui *tui)
{
    const SegContents *contents = tui->contents;
    GString *text = g_string_new(NULL);
    uint32_t displays = 0;
    const uint32_t display = seg_displays_position(tui, &displays);

    if (contents->defect != NULL)
        g_string_append_printf(text, "reading through: %s  ", contents->defect);
    if (displays > 1 && display > 0)
        g_string_append_printf(text, "display %u/%u ", display, displays);
    for (SegRole role = 0; contents->index != NULL && role < SEG_ROLE_COUNT; role++) {
        const int8_t channel = contents->choice.pins.channel[role];
        if (channel != SEG_NO_CHANNEL)
            g_string_append_printf(text, "%s=%s ", seg_role_name(role),
                                   contents->channel_names[channel]);
    }
    return g_strchomp(g_string_free(text, FALSE));
}

/* Each half names its capture, its chip and its faults. */
static void
draw_pair_header(const SegPair *pair, SegArea line)
{
    for (SegSide side = 0; side < SEG_SIDES; side++) {
        const SegTui *tui = pair->side[side];
        const char *chip = tui->contents->index != NULL ? tui->contents->choice.chip->name : "";
        g_autofree char *name = g_path_get_basename(tui->request.source);
        SegArea half =
            seg_area_part(line, (SegRect){(int)side * line.width / 2, 0, line.width / 2, 1});

        half.width = draw_counts(tui, half, half.width - 1);

        const int x = seg_draw_text(half, 1, 0,
                                    side == pair->active ? SEG_TONE_STRONG : SEG_TONE_PLAIN, name);
        if (x + GAP + seg_text_width(chip) <= half.width)
            seg_draw_text(half, x + GAP, 0, SEG_TONE_ACCENT, chip);
    }
}

void
seg_draw_header(const SegTui *tui, SegArea line)
{
    const SegContents *contents = tui->contents;
    g_autofree char *name = seg_tui_title(tui);
    const char *chip = contents->identifying ? "detecting…" : "no chip";
    g_autofree char *bus = describe_bus(tui);

    seg_draw_ground(line, (SegRect){0, 0, line.width, 1}, SEG_GROUND_BAR);
    if (seg_tui_is_split(tui)) {
        draw_pair_header(tui->pair, line);
        return;
    }
    line.width = draw_time(tui, line, draw_counts(tui, line, line.width - 1));
    if (contents->index != NULL)
        chip = contents->choice.chip->name;

    if (contents->guessed)
        chip = "chip unknown";

    /* The name gives way to the chip, and in part to the pins. */
    const int beside = line.width - seg_text_width(chip) - GAP;
    const int room =
        MAX(beside - seg_text_width(bus) - GAP, MIN(beside, contents->defect != NULL ? 12 : 21));
    int x =
        seg_draw_text(seg_area_part(line, (SegRect){0, 0, room, 1}), 1, 0, SEG_TONE_PLAIN, name);
    x = seg_draw_text(line, x + GAP, 0, SEG_TONE_ACCENT, chip);
    if (*bus != '\0' && x + GAP + 8 < line.width)
        x = seg_draw_text(line, x + GAP, 0,
                          contents->defect != NULL ? SEG_TONE_WARNING : SEG_TONE_MUTED, bus);

    const SegLabel rate = seg_label_rate(contents->samplerate);
    if (contents->samplerate > 0 && x + GAP + seg_text_width(rate.text) <= line.width)
        seg_draw_text(line, x + GAP, 0, SEG_TONE_MUTED, rate.text);
}

/* Draws at the right end, and returns the width that is left. */
static int
draw_progress(SegArea line, const char *what, double share)
{
    int x = line.width - 1;

    if (share >= 0) {
        g_autofree char *percent = g_strdup_printf(" %3.0f%%", MIN(share, 0.99) * 100);
        x = seg_draw_right(line, x, 0, SEG_TONE_PLAIN, percent) - PROGRESS_WIDTH;
        for (int i = 0; i < PROGRESS_WIDTH; i++) {
            const bool done = i < share * PROGRESS_WIDTH;
            seg_draw_glyph(line, x + i, 0, done ? SEG_TONE_ACCENT : SEG_TONE_FAINT,
                           done ? U'█' : U'·');
        }
    }
    return seg_draw_right(line, x - 1, 0, SEG_TONE_PLAIN, what) - 1;
}

static double
share_of_frames(const SegTui *tui, uint64_t count)
{
    const SegIndex *index = tui->contents->index;

    return (double)count /
           (double)MAX(seg_index_frame_end(index) - seg_index_first_frame(index), 1);
}

static int
draw_activity(const SegTui *tui, SegArea line)
{
    const SegContents *contents = tui->contents;

    if (tui->searching)
        return draw_progress(line, "searching", share_of_frames(tui, tui->search.visited));
    if (tui->sifting)
        return draw_progress(line, "filtering",
                             1 - share_of_frames(tui, seg_index_sifting(contents->index).unseen));
    if (tui->saving != NULL)
        return draw_progress(line, "saving…", -1);
    if (tui->wiring.solving != NULL)
        return draw_progress(line, "solving…", -1);
    if (tui->reload.busy)
        return draw_progress(line, seg_tui_runs_firmware(tui) ? "restarting…" : "reloading",
                             tui->reload.progress);
    if (seg_tui_is_live(tui))
        return line.width;
    if (contents->reading)
        return draw_progress(line, "loading", contents->progress);
    if (contents->indexing)
        return draw_progress(line, "decoding", contents->progress);
    if (contents->surveying)
        return draw_progress(line, "looking for displays…", -1);
    if (tui->load->track != NULL && seg_pd_track_status(tui->load->track).running)
        return draw_progress(line, "sigrok", seg_pd_track_status(tui->load->track).progress);
    return line.width;
}

/* The hints are in order of appearance; the last few are kept whatever else must go. */
static void
draw_hints(const SegTui *tui, SegArea line)
{
    g_autoptr(GArray) hints = seg_key_hints(tui);
    int reserved = 0;
    int x = 1;

    for (guint i = hints->len; i-- > 0 && i + KEPT_HINTS >= hints->len;) {
        const SegKeyHint *hint = &g_array_index(hints, SegKeyHint, i);
        reserved += seg_text_width(hint->keys) + seg_text_width(hint->text) + 1 + GAP;
    }
    for (guint i = 0; i < hints->len; i++) {
        const SegKeyHint *hint = &g_array_index(hints, SegKeyHint, i);
        const int width = seg_text_width(hint->keys) + seg_text_width(hint->text) + 1;

        if (i + KEPT_HINTS < hints->len && x + width + reserved > line.width)
            continue;
        x = seg_draw_text(line, x, 0, SEG_TONE_ACCENT, hint->keys);
        x = seg_draw_text(line, x + 1, 0, SEG_TONE_MUTED, hint->text) + GAP;
    }
}

static void
draw_prompt(const SegTui *tui, SegArea line)
{
    const char *typed = tui->typed->str;
    int x = seg_draw_format(line, 1, 0, SEG_TONE_ACCENT, "%s: ", tui->prompt->label);

    while (*typed != '\0' && x + seg_text_width(typed) >= line.width)
        typed = g_utf8_next_char(typed);
    x = seg_draw_text(line, x, 0, SEG_TONE_PLAIN, typed);
    seg_draw_glyph(line, x, 0, SEG_TONE_ACCENT, '_');
    if (*typed == '\0')
        seg_draw_text(line, x + GAP, 0, SEG_TONE_MUTED, tui->prompt->hint);
}

void
seg_draw_footer(const SegTui *tui, SegArea line)
{
    seg_draw_ground(line, (SegRect){0, 0, line.width, 1}, SEG_GROUND_BAR);
    if (tui->prompt != NULL) {
        draw_prompt(tui, line);
        return;
    }
    line.width = draw_activity(tui, line);
    if (tui->message != NULL)
        seg_draw_text(line, 1, 0, tui->message_tone, tui->message);
    else
        draw_hints(tui, line);
}
