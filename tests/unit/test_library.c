/* The public interface. Expected values are from captures/make.py. */
#include <glib.h>
#include <stdlib.h>

#include "src/segscope.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegscopeCapture, segscope_close)

static SegscopeCapture *
open_sample(const char *path, const char *const *options)
{
    char *error = NULL;
    SegscopeCapture *capture = segscope_open(path, options, &error);

    g_assert_cmpstr(error, ==, NULL);
    return capture;
}

static void
test_state_follows_frames(void)
{
    g_autoptr(SegscopeCapture) capture = open_sample("captures/scale.sr", NULL);
    const uint8_t lamp_test[] = {0x68, 0xff};
    const uint8_t first_cell[] = {0xff, 0, 0, 0};
    const uint8_t last_reading[] = {0x06, 0xdb, 0x4f, 0x66};

    g_assert_cmpstr(segscope_pins(capture), ==, "clk=D1 dio=D0");
    g_assert_cmpstr(segscope_text(capture), ==, "????");

    const SegscopeFrame *frame = segscope_next_frame(capture);
    g_assert_cmpmem(segscope_frame_bytes(frame), segscope_frame_size(frame), lamp_test, 2);
    g_assert_cmpint(segscope_frame_start_ns(frame), ==, 6310000);
    g_assert_cmpint(segscope_frame_end_ns(frame), ==, 6470000);
    g_assert_cmpstr(segscope_text(capture), ==, "8.???");
    g_assert_cmpmem(segscope_ram_known(capture), segscope_ram_size(capture), first_cell, 4);
    g_assert_cmpint(segscope_is_lit(capture), ==, SEGSCOPE_UNKNOWN);

    int frames = 1;
    while (segscope_next_frame(capture))
        frames++;
    g_assert_cmpint(frames, ==, 120);
    g_assert_null(segscope_next_frame(capture));
    g_assert_null(segscope_error(capture));
    g_assert_cmpmem(segscope_ram(capture), segscope_ram_size(capture), last_reading, 4);
    g_assert_cmpint(segscope_is_lit(capture), ==, 1);
}

static void
test_findings_read_to_the_end(void)
{
    g_autoptr(SegscopeCapture) capture = open_sample("captures/scale.sr", NULL);

    g_assert_nonnull(segscope_next_frame(capture));
    const SegscopeFinding *finding = segscope_finding(capture, 0);
    g_assert_cmpstr(segscope_finding_rule(finding), ==, "timing.clk-low");
    g_assert_cmpint(segscope_finding_severity(finding), ==, SEGSCOPE_ERROR);
    g_assert_cmpuint(segscope_finding_count(finding), ==, 1);
    g_assert_cmpint(segscope_finding_first_ns(finding) / 100000000, ==, 21);
    g_assert_null(segscope_finding(capture, 1000));
    g_assert_cmpstr(segscope_text(capture), ==, "12.34");
}

static void
test_options(void)
{
    const char *options[] = {"chip=ch453", "pins=clk=SCL,dio=SDA", "from-power-on", NULL};
    g_autoptr(SegscopeCapture) capture = open_sample("captures/bl1616-faulty.vcd", options);

    g_assert_cmpstr(segscope_chip(capture), ==, "ch453");
    g_assert_true(segscope_read_to_end(capture));
    g_assert_cmpint(segscope_is_lit(capture), ==, 0);
}

static void
test_refusals(void)
{
    static const struct {
        const char *path, *option, *named;
    } cases[] = {
        {"captures/absent.sr", NULL, "*absent.sr*"},
        {"captures/scale.sr", "colour=red", "*colour=red*"},
        {"captures/scale.sr", "chip=nonesuch", "*nonesuch*"},
        {"captures/scale.sr", "samplerate=fast", "*fast*"},
        {"captures/scale.sr", "board=nonesuch", "*nonesuch*"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const char *options[] = {cases[i].option, NULL};
        char *error = NULL;

        g_assert_null(segscope_open(cases[i].path, options, &error));
        g_assert_true(g_pattern_match_simple(cases[i].named, error));
        free(error);
        g_assert_null(segscope_open(cases[i].path, options, NULL));
    }
    segscope_close(NULL);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/library/state-follows-frames", test_state_follows_frames);
    g_test_add_func("/library/findings-read-to-the-end", test_findings_read_to_the_end);
    g_test_add_func("/library/options", test_options);
    g_test_add_func("/library/refusals", test_refusals);
    return g_test_run();
}
