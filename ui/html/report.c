#include "ui/html/report.h"

#include "src/capture/outfile.h"
#include "ui/html/template.h"
#include "ui/html/view.h"

#define PAGE_BYTES_MAX 1900000U
#define DISPLAY_BYTES 1200000U
#define DISPLAY_BYTES_MIN 10000U
#define HEAD_BYTES 256

extern const SegEmbedded seg_html_files[];

bool
seg_html_check_path(const char *path, const char *source, GError **error)
{
    g_autofree char *name = g_ascii_strdown(path, -1);
    char head[HEAD_BYTES] = "";

    if (!seg_outfile_check(path, source, error))
        return false;
    if (g_str_has_suffix(name, ".html") || g_str_has_suffix(name, ".htm") ||
        !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return true;

    FILE *file = fopen(path, "rb");
    const size_t size = file != NULL ? fread(head, 1, sizeof head - 1, file) : 0;
    if (file != NULL)
        (void)fclose(file);
    if (file != NULL && (size == 0 || strcasestr(head, "<html") != NULL))
        return true;
    g_set_error(
        error, SEG_ERROR, SEG_ERROR_USAGE,
        "%s is not an HTML page, so it is left as it is. Give --html a name like report.html",
        path);
    return false;
}

/* Sizes are estimates until the page is filled, so one that comes out too large is made again. */
static GString *
fill_page(const SegPageParts *parts)
{
    for (size_t budget = DISPLAY_BYTES;; budget = budget > DISPLAY_BYTES_MIN ? budget / 3 : 0) {
        json_t *view = seg_page_view(parts, budget);
        GString *page =
            seg_template_fill(seg_embedded_text(seg_html_files, "page"), view, seg_html_files);

        json_decref(view);
        if (page->len <= PAGE_BYTES_MAX || budget == 0)
            return page;
        g_string_free(page, TRUE);
    }
}

static bool
read_all(SegSession *session, SegMonitor *monitor, SegTape *tape, GError **error)
{
    SegBatch batch;
    SegRead status = SEG_READ_BATCH;

    seg_session_narrow(session);
    while ((status = seg_session_read(session, &batch, error)) == SEG_READ_BATCH) {
        seg_monitor_push(monitor, &batch);
        seg_tape_add(tape, &batch);
    }
    if (status == SEG_READ_FAILED)
        return false;
    seg_monitor_finish(monitor, session);
    return true;
}

SegMonitor *
seg_html_report_write(SegSession *session, const char *path, GError **error)
{
    g_autoptr(SegOutFile) file = seg_outfile_open(path, error);
    SegDecoderConfig config = *seg_session_config(session);
    const SegBoard *board = seg_session_board(session);

    if (file == NULL)
        return NULL;
    config.histograms = true;

    g_autoptr(SegReel) reel = config.chip->ram_cells > 0 && !seg_session_is_guess(session)
                                  ? seg_reel_new(&config, board)
                                  : NULL;
    g_autoptr(SegTape) tape = seg_tape_new(seg_pins_mask(&config.pins));
    const SegMonitorOptions options = {.sink.user = reel,
                                       .reading = reel != NULL ? seg_reel_add : NULL,
                                       .diagnoses = true,
                                       .blinks = SEG_BLINKS_HINDSIGHT,
                                       .board = board,
                                       .info = seg_session_info(session)};
    g_autoptr(SegMonitor) monitor = seg_monitor_new(&config, &options);
    SegTotals totals;

    if (!read_all(session, monitor, tape, error))
        return NULL;
    seg_decoder_totals(seg_monitor_decoder(monitor), &totals);
    if (reel != NULL)
        seg_reel_finish(reel, seg_decoder_state(seg_monitor_decoder(monitor)), totals.end);

    g_autoptr(GString) page = fill_page(&(SegPageParts){session, monitor, reel, tape});
    (void)fwrite(page->str, 1, page->len, seg_outfile_stream(file));
    return seg_outfile_commit(file, error) ? g_steal_pointer(&monitor) : NULL;
}

bool
seg_html_report_save(const SegRequest *request, const char *path, GError **error)
{
    g_autoptr(SegSession) session =
        seg_html_check_path(path, request->source, error) ? seg_session_open(request, error) : NULL;
    g_autoptr(SegMonitor) monitor =
        session != NULL && seg_session_identify_or_suspect(session, error)
            ? seg_html_report_write(session, path, error)
            : NULL;

    return monitor != NULL;
}
