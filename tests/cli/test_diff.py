"""`diff` compares meaning, and `check` guards a driver in CI."""

import pytest
from support.waves import CHIPS, CORE_CHIPS, MS, Wave


def run(chip, refreshes=2, pause=50 * MS, texts=("12.34", "56.78"), **timing):
    wave = Wave(chip, **timing).show(texts[0])
    for text in texts:
        for _ in range(refreshes):
            wave.write_text(text).display_on().idle(pause)
    return wave


def differences(segscope, tmp_path, good, bad, *options):
    paths = good.write(tmp_path / "good.vcd"), bad.write(tmp_path / "bad.sr")
    result = segscope("diff", *paths, *options, "--json")
    assert result.returncode == bool(result.json()["differences"])
    return result.json()["differences"]


@pytest.mark.parametrize("chip", CHIPS)
def test_pace_format_and_channels_are_no_differences(segscope, tmp_path, chip):
    other = run(chip, refreshes=5, pause=MS, clk_high=9000, clk_low=11000)
    names = list(other.initial)[::-1]
    other.select(*names).rename({name: f"D{n}" for n, name in enumerate(names)})
    assert differences(segscope, tmp_path, run(chip), other) == []


def test_refreshes_that_clear_first_may_come_any_number_of_times(segscope, tmp_path):
    waves = Wave("sdi1640").show("12"), Wave("sdi1640").show("12")
    for wave, count in zip(waves, (3, 8)):
        for _ in range(count):
            wave.write_text("").write_text("12").idle(50 * MS)
    assert differences(segscope, tmp_path, *waves) == []


def test_a_missing_start_up_command_leads(segscope, tmp_path):
    bad = Wave("bct72328").write_text("12").display_on()
    first = differences(segscope, tmp_path, Wave("bct72328").show("12"), bad)[0]
    assert first["kind"] == "start-up" and "lacks 02" in first["message"]


def test_a_changed_command_is_paired(segscope, tmp_path):
    bad = Wave("sdi1640").write_text("12").frame("88")
    found = differences(segscope, tmp_path, Wave("sdi1640").show("12"), bad)
    assert [difference["kind"] for difference in found] == ["start-up", "setting"]
    assert "8F" in found[0]["message"] and "88" in found[0]["message"]


def test_a_wrong_reading_in_the_middle(segscope, tmp_path):
    good = run("bdp650a", texts=("1111", "2222", "3333"))
    bad = run("bdp650a", texts=("1111", "2722", "3333"))
    [difference] = differences(segscope, tmp_path, good, bad)
    assert '"2222"' in difference["message"] and '"2722"' in difference["message"]


def test_a_passing_setting(segscope, tmp_path):
    bad = Wave("sdi1640").show("12").frames("88 | 8f")
    [difference] = differences(segscope, tmp_path, Wave("sdi1640").show("12"), bad)
    assert "brightness to 1/8" in difference["message"]


def test_broken_timing(segscope, tmp_path):
    found = differences(segscope, tmp_path, run("bl55088"), run("bl55088", clk_high=300))
    assert len(found) == 1 and "timing.clk-high" in found[0]["message"]


def test_the_bad_capture_is_read_as_the_good_ones_chip(segscope, tmp_path):
    found = differences(segscope, tmp_path, run("bdp650a"), run("bdp650a", ack=False))
    assert len(found) == 1 and "protocol.no-ack" in found[0]["message"]


def test_a_dead_bus(segscope, tmp_path):
    found = differences(segscope, tmp_path, run("tm1637"), Wave("tm1637").idle(MS))
    assert found[0]["kind"] == "start-up"


@pytest.mark.parametrize(
    "build, text, status",
    [
        (lambda wave: wave.show("12.34"), "12.34", 0),
        (lambda wave: wave.show(" 0FF"), "OFF", 0),
        (lambda wave: wave.show("12.34"), "1234", 1),
        (lambda wave: wave.show("12.34").frame("80"), "12.34", 1),
        (lambda wave: wave.idle(MS), "12.34", 1),
        (lambda wave: wave.idle(MS), "", 1),
    ],
)
def test_expect_text(segscope, tmp_path, build, text, status):
    path = build(Wave("sdi1640")).write(tmp_path / "sim.vcd", samplerate=None)
    findings = segscope.findings(path, "--chip", "sdi1640", "--exact-times", "--expect-text", text,
                                 status=status)
    assert ("expect.text" in findings) == bool(status)


def test_fail_on_and_ignore(segscope, tmp_path):
    path = Wave("sdi1640").write_text("12").write(tmp_path / "a.vcd")
    strict = ("check", path, "--from-power-on", "--fail-on", "warning")

    assert segscope("check", path).returncode == 0
    assert segscope(*strict).returncode == 1
    assert segscope.json(*strict, "--ignore", "state.display-never-on", status=0)["findings"] == []


@pytest.mark.parametrize("chip", ["bdp650a", "sdi1640", "bl55088"])
def test_one_loop_caught_at_different_points(segscope, tmp_path, chip):
    early, late = run(chip, refreshes=4, texts=["1234"]), run(chip, refreshes=4, texts=["1234"])
    first = len(Wave(chip).show("1").sent)
    early.crop(early.sent[first].start - 1000)
    late.crop(late.sent[first + 1].start - 1000)
    assert differences(segscope, tmp_path, early, late) == []


def test_a_flicker(segscope, tmp_path):
    bad = run("bl55088").frames("7c 74 | 7c 75")
    [difference] = differences(segscope, tmp_path, run("bl55088"), bad)
    assert "go dark" in difference["message"]


@pytest.mark.parametrize("chip", [*CORE_CHIPS, "max7219", "ht1621", "tm1637"])
def test_two_runs_of_a_thermometer(segscope, tmp_path, chip):
    monday, tuesday = run(chip, texts=["21.5", "21.6"]), run(chip, texts=["9.8", "9.9", "10.0"])
    assert differences(segscope, tmp_path, monday, tuesday) != []
    assert differences(segscope, tmp_path, monday, tuesday, "--ignore", "readings") == []


def test_what_still_differs_with_the_readings_ignored(segscope, tmp_path):
    good, bad = run("bct72328", texts=["1"]), Wave("bct72328").write_text("2").display_on()
    bad.frame("8f", clk_low=200)
    found = differences(segscope, tmp_path, good, bad, "--ignore", "readings")
    assert {"finding", "start-up"} <= {each["kind"] for each in found} <= {
        "finding", "start-up", "setting"}
    fewer = differences(segscope, tmp_path, good, bad, "--ignore", "readings,timing.clk-low")
    assert fewer == [each for each in found if "clk-low" not in each["message"]] != found
    assert '"readings"' in segscope.refusal("diff", "a", "b", "--ignore", "reading")


def test_a_window_compares_only_what_lies_inside(segscope, tmp_path):
    def counting(first, brightness, last, **timing):
        wave = Wave("sdi1640").show(first).frame(brightness, **timing)
        for step, text in enumerate(["2", "3", last], 1):
            wave.idle(step * 200 * MS - wave.now).write_text(text).frame("8f")
        return wave.idle(200 * MS)

    waves = counting("1", "8f", "4"), counting("7", "88", "5", clk_low=200)

    def kinds(*window):
        return {each["kind"] for each in differences(segscope, tmp_path, *waves, *window)}

    assert kinds("--from", "300ms", "--until", "500ms") == set()
    assert kinds("--from", "300ms") == {"reading", "ram"}
    assert kinds("--until", "500ms") >= {"finding", "setting", "reading"}
    # What was set before the window still stands inside it.
    assert kinds("--from", "100ms", "--until", "500ms") == {"setting", "reading"}


def test_a_bad_capture_whose_fault_hides_the_chip(segscope, shared, tmp_path):
    good = run("bdp650a").write(tmp_path / "good.vcd")
    found = segscope.json("diff", good, shared / "faults/data_stuck_low.vcd", status=1)
    assert "signal.stuck-line" in found["differences"][0]["message"]
