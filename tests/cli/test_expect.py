"""check --expect, --expect-text and --junit."""

import xml.etree.ElementTree as ElementTree

import pytest
from support import ROOT
from support.waves import MS, Wave, ram_for

SCALE = ROOT / "captures/scale.sr"


def digits(wave, text):
    return wave.frame("40").frame([0xC0, *ram_for("sdi1640", text)])


@pytest.fixture(scope="module")
def story(tmp_path_factory):
    """8888 in the dark; from 100 ms on, each for 100 ms: 1111, 2222, dark, OFF, 12.34."""
    wave = digits(Wave("sdi1640").frame("80"), "8888")
    for step, text in enumerate(["1111", "2222", None, "0FF", "12.34"], 1):
        wave.idle(step * 100 * MS - wave.now)
        (digits(wave, text) if text else wave).frame("8f" if text else "80")
    return wave.idle(100 * MS).write(tmp_path_factory.mktemp("expect") / "story.vcd")


def failures(segscope, *args):
    result = segscope("check", *args, "--json")
    messages = [each["message"] for each in result.json()["expectations"] if not each["passed"]]
    assert result.returncode == (1 if messages else 0)
    return messages


def in_turn(*texts):
    return [word for text in texts for word in ("--expect-text", text)]


@pytest.mark.parametrize(
    "options",
    [
        ["--expect", "150ms=1111", "--expect=0.25s=2222", "--expect", "450ms=OFF"],
        in_turn("1111", "2222", "OFF", "12.34"),
        in_turn("2222", "12.34"),
        ["--expect", "end=12.34", "--expect", "250ms=2222", *in_turn("1111", "12.34")],
        ["--expect", "250ms=2222", *in_turn("1111", "12.34")],
        ["--from", "250ms", *in_turn("2222", "12.34")],
        ["--until", "250ms", *in_turn("1111", "2222")],
    ],
)
def test_what_was_shown_passes(segscope, story, options):
    assert failures(segscope, story, *options) == []


@pytest.mark.parametrize(
    "options, words",
    [
        (in_turn("99.99", "12.34"), 'never reads "99.99"'),
        (in_turn("2222", "1111", "12.34"), 'never reads "1111" after "2222"'),
        (in_turn("1111", "2222"), 'not "2222"'),
        (in_turn("8888", "12.34"), "only while the display is dark"),
        (["--from", "250ms", *in_turn("1111", "12.34")], 'never reads "1111"'),
        (["--expect", "150ms=2222", "--expect", "250ms=2222"], 'not "2222"'),
        (["--expect", "150ms=1111", "--expect", "150ms=2222"], 'not "2222"'),
        (["--expect", "350ms=2222"], "dark"),
        (["--expect", "end=2222"], 'not "2222"'),
        (["--expect", "end=12.34", *in_turn("99.99", "12.34")], 'never reads "99.99"'),
        (["--expect", "50ms=8888"], "dark"),
        (["--expect", "9s=12.34"], "has ended"),
        (["--expect=-1s=8888"], "only starts"),
        (["--from", "200ms", "--expect", "150ms=1111"], "only starts at 200 ms"),
    ],
)
def test_what_was_not_shown_fails(segscope, story, options, words):
    (message,) = failures(segscope, story, *options)
    assert words in message


def test_a_moment_inside_a_refresh_has_the_settled_reading(segscope, tmp_path):
    wave = Wave("bdp650a").show("12.34").idle(100 * MS)
    wave.frame([0x68, 0x6F])
    moment = f"{wave.now:.0f}ns"
    wave.frame("6a ef").frame("6c 6f").frame("6e 6f").idle(100 * MS)
    path = wave.write(tmp_path / "mid.vcd")
    assert segscope.json("show", path, "--at", moment)["text"] == "92.34"
    assert failures(segscope, path, "--expect", f"{moment}=12.34") == []


def test_a_captured_start_up_must_light_the_display(segscope, tmp_path):
    wave = Wave("bl55088").idle(200 * MS).frame("7c f6 e2 c0 fc 00")
    wave.frame([0x7C, 0, *ram_for("bl55088", "12.34")]).idle(100 * MS)
    unlit = wave.write(tmp_path / "reset.vcd")
    never = digits(Wave("sdi1640"), "12.34").idle(100 * MS).write(tmp_path / "never.vcd")
    for options in (["--expect-text", "12.34"], ["--expect", "90ms=12.34"]):
        assert "dark" in failures(segscope, never, "--from-power-on", *options)[0]
    assert "dark" in failures(segscope, unlit, "--expect-text", "12.34")[0]


def test_a_start_up_is_told_by_its_quiet_lead_in(segscope, tmp_path):
    wave = Wave("bct72328").idle(900 * MS).frame("02")
    for _ in range(5):
        wave.frame("60").frame([0xC0, *ram_for("bct72328", "12.34")]).idle(20 * MS)
    path = wave.write(tmp_path / "boot.vcd")
    for options in (in_turn("12.34"), ["--expect", "950ms=12.34"]):
        assert "dark" in failures(segscope, path, *options)[0]
    assert len(failures(segscope, path, *in_turn("12.34", "12.34"))) == 2


def test_a_capture_from_mid_run_may_lack_the_display_on(segscope, tmp_path):
    wave = Wave("sdi1640")
    for _ in range(5):
        digits(wave, "12.34").idle(20 * MS)
    assert failures(segscope, wave.write(tmp_path / "mid.vcd"), *in_turn("12.34")) == []


def test_what_the_driver_only_meant_does_not_pass(segscope, tmp_path):
    wave = Wave("sdi1640")
    for frame in [[0x40], [0xC0, *ram_for("sdi1640", "12.34")], [0x8F]] * 4:
        wave.frame([int(f"{byte:08b}"[::-1], 2) for byte in frame]).idle(5 * MS)
    run = wave.write(tmp_path / "reversed.vcd"), "--chip", "sdi1640"
    assert segscope.json("show", *run)["text"].strip() == "12.34"
    assert "bits reversed" in failures(segscope, *run, *in_turn("12.34"))[0]


@pytest.mark.parametrize("text", ["12.34", "=12.34", "soon=1"])
def test_an_expectation_needs_its_time(segscope, text):
    assert "TIME=TEXT" in segscope.refusal("check", SCALE, "--expect", text)


def cases(path):
    suite = ElementTree.parse(path).find("testsuite")
    outcomes = {
        case.get("name"): next((child.tag for child in case if child.tag != "system-out"), "passed")
        for case in suite
    }
    tags = list(outcomes.values())
    assert [int(suite.get(name)) for name in ("tests", "failures", "skipped", "errors")] == [
        len(tags), tags.count("failure"), tags.count("skipped"), tags.count("error")
    ]
    return outcomes


def test_junit_has_each_expectation_and_limit(segscope, tmp_path):
    report = tmp_path / "report.xml"
    odd = '<a b="c">&\x1b\uffff'
    checked = segscope.json("check", SCALE, "--junit", report, "--expect", f"1s={odd}",
                            "--expect-text", "12.34", status=1)
    outcomes = cases(report)
    assert len(outcomes) == 2 + len(checked["limits"])
    assert outcomes['"12.34" at the end'] == outcomes["clock high (timing.clk-high)"] == "passed"
    assert {name for name, tag in outcomes.items() if tag == "failure"} == {
        r'"<a b="c">&\x1b\uffff" at 1 s', "clock low (timing.clk-low)"
    }


@pytest.mark.parametrize(
    "name, options, failed",
    [
        ("scale.sr", ["--ignore", "timing.clk-low"], set()),
        ("bdp650a-faulty.sr", [], {"protocol.no-ack"}),
        ("bct72328-faulty.sr", [], set()),
        ("bct72328-faulty.sr", ["--fail-on", "warning"], {"protocol.partial-byte"}),
    ],
)
def test_junit_fails_where_the_status_does(segscope, tmp_path, name, options, failed):
    report = tmp_path / "report.xml"
    segscope("check", SCALE.with_name(name), "--junit", report, *options, status=int(bool(failed)))
    found = {case for case, tag in cases(report).items() if tag == "failure"}
    assert found >= failed and bool(found) == bool(failed)


def test_an_old_report_does_not_outlast_a_run_that_fails(segscope, story, tmp_path):
    report = tmp_path / "report.xml"
    segscope("check", story, "--junit", report, status=0)
    segscope.refusal("check", story, "--junit", report, "--chip", "typo")
    assert "error" not in cases(report).values()
    segscope.refusal("check", tmp_path / "missing.vcd", "--junit", report)
    assert list(cases(report).values()) == ["error"]


def test_junit_replaces_no_other_file(segscope, story, tmp_path):
    other = tmp_path / "pom.xml"
    other.write_text("<project/>")
    assert "no JUnit report" in segscope.refusal("check", story, "--junit", other)
    segscope.refusal("check", story, "--junit", story)
    assert segscope("check", story, "--junit", tmp_path / "no/r.xml", status=2).stdout == ""
    assert other.read_text() == "<project/>" and story.read_text().startswith("$")


def test_check_gives_the_refresh_rate_and_the_longest_gap(segscope, tmp_path):
    wave = Wave("sdi1640")
    for step in (0, 1, 2, 3, 4, 5, 8, 9, 10, 11):
        digits(wave.idle((step + 1) * 20 * MS - wave.now), "12.34").frame("8f")
    path = wave.write(tmp_path / "paced.vcd")
    checked = segscope.json("check", path)
    assert checked["refresh_hz"] == pytest.approx(50, rel=0.01)
    assert checked["longest_gap_ns"] == pytest.approx(60 * MS, abs=2 * MS)
    assert "Refresh: 50 Hz" in segscope("check", path).stdout


def test_a_dot_is_no_colon_on_a_board_that_has_one(segscope, tmp_path):
    wave = Wave("ht16k33").set_up().write_ram([0x06, 0, 0xDB, 0, 0, 0, 0x4F, 0, 0x66]).display_on()
    check = ("check", wave.write(tmp_path / "a.vcd"), "--board", "adafruit-7seg", "--expect-text")
    segscope(*check, "12.34", status=0)
    segscope(*check, "12:34", status=1)
