/* Not for ThreadSanitizer, which cannot see the GLib locks inside libsigrokdecode. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "src/sigrok/library.h"
#include "src/sigrok/track.h"

/* "A" at 10000 baud, from 1 ms on. */
static const char capture[] = "$timescale 1 us $end $var wire 1 ! log $end $enddefinitions $end\n"
                              "#0 1! #1000 0! #1100 1! #1200 0! #1700 1! #1800 0! #1900 1! #3000\n";
static const char *const stacks[] = {"uart:rx=log:baudrate=10000:format=ascii", "nonesuch", NULL};

static void
check_track(SegPdTrack *track)
{
    SegPdSpan span;
    uint32_t row = 0;

    while (seg_pd_track_status(track).running) {
        seg_pd_track_find(track, 0, 0, &span);
        g_usleep(1000);
    }
    g_assert_cmpuint(seg_pd_track_row_count(track), ==, 2);
    while (!g_str_equal(seg_pd_track_row(track, row)->id, "rx-data"))
        row++;
    g_assert_true(seg_pd_track_find(track, row, 1500, &span));
    g_assert_cmpstr(span.text, ==, "A");
    g_assert_cmpint(span.start, ==, 1100);
    g_assert_cmpint(span.end, ==, 1900);
    g_assert_false(seg_pd_track_find(track, row, 2500, &span));

    g_auto(GStrv) messages = seg_pd_track_messages(track);
    g_assert_true(seg_pd_track_status(track).failed);
    g_assert_cmpuint(g_strv_length(messages), ==, 1);
    g_assert_true(g_str_has_prefix(messages[0], "--pd nonesuch:"));
}

static void
test_file(void)
{
    g_autofree char *path = NULL;

    close(g_file_open_tmp("track-XXXXXX.vcd", &path, NULL));
    g_assert_true(g_file_set_contents(path, capture, -1, NULL));

    const SegRequest request = {.source = path};
    g_autoptr(SegSession) session = seg_session_open(&request, NULL);
    g_autoptr(SegPdTrack) track = seg_pd_track_start(session, &request, stacks);
    check_track(track);
    g_unlink(path);
}

static void
test_stream(void)
{
    const SegRequest request = {.source = "-"};
    SegBatch batch;
    int ends[2];

    g_assert_cmpint(pipe(ends), ==, 0);
    g_assert_cmpint(write(ends[1], capture, sizeof capture - 1), ==, sizeof capture - 1);
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);

    g_autoptr(SegSession) session = seg_session_open(&request, NULL);
    g_autoptr(SegPdTrack) track = seg_pd_track_start(session, &request, stacks);
    while (seg_session_read(session, &batch, NULL) == SEG_READ_BATCH)
        continue;
    seg_pd_track_end(track);
    check_track(track);
}

static void
skip(void)
{
    g_test_skip("libsigrokdecode is missing");
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    const bool present = seg_pd_library_start(NULL);
    g_test_add_func("/track/file", present ? test_file : skip);
    g_test_add_func("/track/stream", present ? test_stream : skip);
    return g_test_run();
}
