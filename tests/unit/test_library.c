/* The public interface. Expected values are from captures/make.py and the datasheets. */
#include <glib.h>
#include <glib/gstdio.h>
#include <stdlib.h>

#include "src/segscope.h"

#define MS INT64_C(1000000)
#define BYTES(...) (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__})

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

static void
test_readings_are_settled(void)
{
    g_autoptr(SegscopeCapture) capture = open_sample("captures/scale.sr", NULL);
    double peak = 0;
    int count = 0;

    for (; segscope_next_reading(capture); count++) {
        if (count > 0)
            peak = MAX(peak, g_ascii_strtod(segscope_text(capture), NULL));
    }
    g_assert_cmpint(count, ==, 17);
    g_assert_cmpfloat(peak, ==, 13.08);
    g_assert_cmpstr(segscope_text(capture), ==, "12.34");
    g_assert_cmpint(segscope_brightness(capture), ==, 5);
}

static void
test_readings_follow_the_keys(void)
{
    g_autoptr(SegscopeCapture) capture = open_sample("captures/bct72328-healthy.sr", NULL);
    g_autoptr(GString) story = g_string_new(NULL);

    for (int64_t before = 0; segscope_next_reading(capture); before = segscope_time_ns(capture)) {
        g_assert_cmpint(segscope_time_ns(capture), >=, before);
        g_string_append_printf(story, "[%s]", segscope_keys(capture));
    }
    g_assert_true(g_pattern_match_simple("[]*[KS2/K1]*[]", story->str));
}

static void
test_causes(void)
{
    const char *options[] = {"from-power-on", NULL};
    g_autoptr(SegscopeCapture) faulty = open_sample("captures/bct72328-faulty.sr", NULL);
    g_autoptr(SegscopeCapture) healthy = open_sample("captures/sdi1640-healthy.sr", options);
    const SegscopeFinding *cause = segscope_cause(faulty, 0);

    g_assert_cmpstr(segscope_finding_rule(cause), ==, "protocol.partial-byte");
    g_assert_cmpstr(segscope_finding_advice(cause), !=, "");
    g_assert_null(segscope_cause(healthy, 0));
}

static SegscopeCapture *
simulate(const char *chip, const char *first_option, const char *second_option)
{
    char *error = NULL;
    SegscopeCapture *capture =
        segscope_simulate(chip, (const char *[]){first_option, second_option, NULL}, &error);

    g_assert_cmpstr(error, ==, NULL);
    segscope_wait(capture, 100 * MS);
    return capture;
}

static bool
has_finding(SegscopeCapture *capture, const char *rule)
{
    const SegscopeFinding *finding = NULL;

    for (size_t i = 0; (finding = segscope_finding(capture, i)); i++) {
        if (g_str_equal(segscope_finding_rule(finding), rule))
            return true;
    }
    return false;
}

static void
test_findings_leave_the_readings_in_their_place(void)
{
    g_autoptr(SegscopeCapture) capture = simulate("bdp650a", NULL, NULL);
    static const uint8_t digits[] = {0x06, 0x5B, 0x4F};
    int count = 0;

    segscope_i2c(capture, 0x24, (const uint8_t[]){0x01}, 1, NULL, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(digits); i++) {
        segscope_i2c(capture, 0x34, &digits[i], 1, NULL, 0);
        segscope_wait(capture, 500 * MS);
    }
    g_assert_false(has_finding(capture, "protocol.no-ack"));
    for (; segscope_next_reading(capture); count++) {
        g_assert_cmpint(segscope_text(capture)[0], ==, '1' + count);
        g_assert_false(has_finding(capture, "protocol.no-ack"));
    }
    g_assert_cmpint(count, ==, 3);
}

static void
test_i2c_answers_at_one_address(void)
{
    static const struct {
        const char *chip, *option;
        const char *acknowledged;
    } cases[] = {
        {"bl55088", NULL, " 3E 3E+"},
        {"bl55088", "absent", ""},
        {"ht16k33", NULL, " 70 70+"},
        {"ht16k33", "address=0x75", " 75 75+"},
        {"pcf8576", NULL, " 38"},
        {"bl1616", NULL, ""},
        {"bdp650a", NULL, " 24 24+ 25+ 26+ 27+ 34 35 36 37"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SegscopeCapture) chip = simulate(cases[i].chip, cases[i].option, NULL);
        g_autoptr(GString) found = g_string_new(NULL);
        uint8_t byte = 0;

        for (uint8_t address = 1; address < 0x80; address++) {
            if (segscope_i2c(chip, address, NULL, 0, NULL, 0))
                g_string_append_printf(found, " %02X", address);
            if (segscope_i2c(chip, address, NULL, 0, &byte, 1))
                g_string_append_printf(found, " %02X+", address);
        }
        g_assert_cmpstr(found->str, ==, cases[i].acknowledged);
    }
}

static void
test_acknowledgements_go_byte_by_byte(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("bdp650a", NULL, NULL);

    g_assert_true(segscope_i2c(chip, 0x34, BYTES(0x06), NULL, 0));
    g_assert_false(segscope_i2c(chip, 0x35, BYTES(0x5B, 0x4F), NULL, 0));
    g_assert_cmpstr(segscope_text(chip), ==, "12??");
}

static void
test_a_chip_that_never_acknowledges(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("bl1616", "ignore-nack", NULL);

    g_assert_true(segscope_i2c(chip, 0x30, BYTES(0x06, 0x5B), NULL, 0));
    g_assert_true(g_str_has_prefix(segscope_text(chip), "12?"));
}

static void
test_ram_reads_back(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("bl55088", "rate=400kHz", NULL);
    const uint8_t expected[] = {0x00, 0xA5, 0x3C, 0x00};
    uint8_t read[4];

    g_assert_true(segscope_i2c(chip, 0x3E, BYTES(0x05, 0xA5, 0x3C), NULL, 0));
    g_assert_true(segscope_i2c(chip, 0x3E, BYTES(0x04), read, sizeof read));
    g_assert_cmpmem(read, sizeof read, expected, sizeof expected);
    g_assert_false(has_finding(chip, "timing.clk-period"));
}

static void
test_results_follow_the_driver(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("ht16k33", NULL, NULL);

    segscope_i2c(chip, 0x70, BYTES(0x21), NULL, 0);
    segscope_i2c(chip, 0x70, BYTES(0, 6, 0, 0x5B, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), NULL, 0);
    g_assert_cmpstr(segscope_finding_rule(segscope_cause(chip, 0)), ==, "state.display-never-on");
    g_assert_cmpint(segscope_is_lit(chip), ==, 0);

    segscope_i2c(chip, 0x70, BYTES(0x81), NULL, 0);
    g_assert_cmpint(segscope_is_lit(chip), ==, 1);
    g_assert_cmpstr(segscope_text(chip), ==, "12      ");
    g_assert_cmpuint(segscope_frame_size(segscope_next_frame(chip)), ==, 2);
    g_assert_null(segscope_cause(chip, 0));
}

static void
exchange(SegscopeCapture *chip, uint8_t command, uint8_t *read, size_t size)
{
    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_LOW);
    segscope_spi(chip, &command, NULL, 1);
    segscope_spi(chip, NULL, read, size);
    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_HIGH);
    segscope_wait(chip, 2000);
}

static uint8_t
second_key_byte(SegscopeCapture *chip, int64_t wait_ns)
{
    uint8_t keys[3];

    segscope_wait(chip, wait_ns);
    exchange(chip, 0x62, keys, sizeof keys);
    return keys[1];
}

static void
test_keys_need_the_scan(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("bct72328", "lsb-first", "spi-mode=3");

    g_assert_true(segscope_press(chip, "KS6/K1", true));
    g_assert_cmphex(second_key_byte(chip, 50 * MS), ==, 0);
    exchange(chip, 0x88, NULL, 0);
    g_assert_cmphex(second_key_byte(chip, 7 * MS), ==, 0);
    g_assert_cmphex(second_key_byte(chip, 1 * MS), ==, 0x04);
    g_assert_cmpstr(segscope_keys(chip), ==, "KS6/K1");
    g_assert_true(segscope_press(chip, "KS6/K1", false));
    g_assert_cmphex(second_key_byte(chip, 7 * MS), ==, 0x04);
    g_assert_cmphex(second_key_byte(chip, 1 * MS), ==, 0);

    g_assert_false(segscope_press(chip, "KS6/K3", true));
    g_assert_true(g_pattern_match_simple("*KS6/K3*KS10/K2*", segscope_error(chip)));
}

static void
test_a_wrong_bit_order_is_the_cause(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("tm1638", "spi-mode=3", NULL);
    const uint8_t ram[17] = {0xC0, 0x06, 0, 0x5B, 0, 0x4F, 0, 0x66};

    for (int refresh = 0; refresh < 4; refresh++) {
        exchange(chip, 0x40, NULL, 0);
        segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_LOW);
        segscope_spi(chip, ram, NULL, sizeof ram);
        segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_HIGH);
        segscope_wait(chip, 2000);
        exchange(chip, 0x8F, NULL, 0);
    }
    g_assert_cmpstr(segscope_finding_rule(segscope_cause(chip, 0)), ==, "protocol.bit-order");
    g_assert_false(g_str_has_prefix(segscope_text(chip), "1234"));
}

/* The first bit is bit `count` - 1. It leaves the clock high. */
static void
clock_out(SegscopeCapture *chip, uint32_t bits, uint32_t count)
{
    while (count-- > 0) {
        segscope_set_pin(chip, SEGSCOPE_CLK, SEGSCOPE_LOW);
        segscope_set_pin(chip, SEGSCOPE_DIO, (bits >> count) & 1);
        segscope_set_pin(chip, SEGSCOPE_CLK, SEGSCOPE_HIGH);
    }
}

static void
test_the_output_has_its_delay(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("bdp650a", "pin-time=1us", NULL);

    segscope_set_pin(chip, SEGSCOPE_DIO, SEGSCOPE_LOW);
    clock_out(chip, 0x49, 8);
    segscope_set_pin(chip, SEGSCOPE_DIO, SEGSCOPE_RELEASED);
    segscope_set_pin(chip, SEGSCOPE_CLK, SEGSCOPE_LOW);
    segscope_wait(chip, 29);
    g_assert_true(segscope_get_pin(chip, SEGSCOPE_DIO));
    segscope_wait(chip, 1);
    g_assert_false(segscope_get_pin(chip, SEGSCOPE_DIO));
    segscope_set_pin(chip, SEGSCOPE_CLK, SEGSCOPE_HIGH);
    g_assert_false(has_finding(chip, "protocol.ack-fight"));
    segscope_set_pin(chip, SEGSCOPE_DIO, SEGSCOPE_HIGH);
    g_assert_true(has_finding(chip, "protocol.ack-fight"));
}

static void
test_a_read_clock(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("ht1621", "pin-time=4us", NULL);
    uint32_t read = 0;

    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_LOW);
    clock_out(chip, 05 << 18 | 3 << 12 | 0xA7C, 21);
    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_HIGH);
    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_LOW);
    clock_out(chip, 06 << 6 | 3, 9);
    segscope_set_pin(chip, SEGSCOPE_DIO, SEGSCOPE_RELEASED);
    for (int i = 0; i < 16; i++) {
        segscope_set_pin(chip, SEGSCOPE_RD, SEGSCOPE_LOW);
        segscope_set_pin(chip, SEGSCOPE_RD, SEGSCOPE_HIGH);
        read = read << 1 | segscope_get_pin(chip, SEGSCOPE_DIO);
    }
    g_assert_cmphex(read, ==, 0xA7C0);
}

static void
test_a_key_read_is_requested(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("lc75854", "lsb-first", NULL);
    const uint8_t expected[] = {0x00, 0x02, 0x00, 0x00};
    uint8_t keys[4];

    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_LOW);
    segscope_press(chip, "KD10", true);
    segscope_wait(chip, 1 * MS);
    g_assert_true(segscope_get_pin(chip, SEGSCOPE_DOUT));
    segscope_wait(chip, 100 * MS);
    g_assert_false(segscope_get_pin(chip, SEGSCOPE_DOUT));

    segscope_spi(chip, (const uint8_t[]){0x43}, NULL, 1);
    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_HIGH);
    segscope_spi(chip, NULL, keys, sizeof keys);
    segscope_set_pin(chip, SEGSCOPE_STB, SEGSCOPE_LOW);
    segscope_wait(chip, 1 * MS);
    g_assert_cmpmem(keys, sizeof keys, expected, sizeof expected);
    g_assert_true(segscope_get_pin(chip, SEGSCOPE_DOUT));
}

static void
test_a_saved_run_reads_the_same(void)
{
    g_autoptr(SegscopeCapture) chip = simulate("bl55088", "rate=1MHz", NULL);
    g_autofree char *folder = g_dir_make_tmp(NULL, NULL);
    g_autofree char *path = g_build_filename(folder, "run.vcd", NULL);

    segscope_i2c(chip, 0x3E, BYTES(0xF5, 0x00, 0x06, 0x5B), NULL, 0);
    g_assert_true(has_finding(chip, "timing.clk-period"));
    g_assert_false(has_finding(chip, "timing.start-hold"));
    g_assert_false(segscope_save(chip, "run.txt"));
    g_assert_true(segscope_save(chip, path));

    g_autoptr(SegscopeCapture) copy = open_sample(path, (const char *[]){"address=0x3e", NULL});
    g_assert_true(has_finding(copy, "timing.clk-period"));
    g_assert_cmpstr(segscope_text(copy), ==, segscope_text(chip));
    g_assert_false(segscope_press(copy, "KS1/K1", true));
    g_assert_cmpint(g_remove(path) | g_rmdir(folder), ==, 0);
}

static void
test_simulation_refusals(void)
{
    static const struct {
        const char *chip, *option, *named;
    } cases[] = {
        {"tm1367", NULL, "*tm1367*"},
        {NULL, NULL, "*chip*"},
        {"tm1637", "address=0x20", "*no I²C address*"},
        {"ht16k33", "address=0x80", "*address=0x80*"},
        {"tm1638", "spi-mode=4", "*0 to 3*"},
        {"tm1638", "pins=clk=D1", "*unknown option*"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        char *error = NULL;

        g_assert_null(
            segscope_simulate(cases[i].chip, (const char *[]){cases[i].option, NULL}, &error));
        g_assert_true(g_pattern_match_simple(cases[i].named, error));
        free(error);
    }
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/library/state-follows-frames", test_state_follows_frames);
    g_test_add_func("/library/findings-read-to-the-end", test_findings_read_to_the_end);
    g_test_add_func("/library/options", test_options);
    g_test_add_func("/library/refusals", test_refusals);
    g_test_add_func("/library/readings-are-settled", test_readings_are_settled);
    g_test_add_func("/library/readings-follow-the-keys", test_readings_follow_the_keys);
    g_test_add_func("/library/causes", test_causes);
    g_test_add_func("/library/i2c-answers-at-one-address", test_i2c_answers_at_one_address);
    g_test_add_func("/library/acknowledgements-go-byte-by-byte",
                    test_acknowledgements_go_byte_by_byte);
    g_test_add_func("/library/a-chip-that-never-acknowledges", test_a_chip_that_never_acknowledges);
    g_test_add_func("/library/ram-reads-back", test_ram_reads_back);
    g_test_add_func("/library/results-follow-the-driver", test_results_follow_the_driver);
    g_test_add_func("/library/keys-need-the-scan", test_keys_need_the_scan);
    g_test_add_func("/library/a-wrong-bit-order-is-the-cause", test_a_wrong_bit_order_is_the_cause);
    g_test_add_func("/library/the-output-has-its-delay", test_the_output_has_its_delay);
    g_test_add_func("/library/a-read-clock", test_a_read_clock);
    g_test_add_func("/library/a-key-read-is-requested", test_a_key_read_is_requested);
    g_test_add_func("/library/a-saved-run-reads-the-same", test_a_saved_run_reads_the_same);
    g_test_add_func("/library/findings-leave-the-readings",
                    test_findings_leave_the_readings_in_their_place);
    g_test_add_func("/library/simulation-refusals", test_simulation_refusals);
    return g_test_run();
}
