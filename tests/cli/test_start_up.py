"""A missing command is a cause only where the start-up is in the capture."""

import pytest
from support import sequences
from support.runs import RUN_CHIPS, Run
from support.waves import MS, ram_for


@pytest.fixture
def why(segscope, tmp_path):
    def ask(run, *options):
        path = run.write(tmp_path / "run.vcd", samplerate=24e6)
        answer = segscope.json("why", path, "--chip", run.chip_id, *options)
        found = segscope.findings(path, "--chip", run.chip_id, *options)
        answer["rules"] = [cause["rule"] for cause in answer["causes"]]
        answer["severities"] = {rule: finding["severity"] for rule, finding in found.items()}
        return answer

    return ask


def never_on(run):
    run.repeats_on = False
    return run.set_up().write_text("").wait(30).measure(6)


@pytest.mark.parametrize("chip", RUN_CHIPS)
def test_lines_that_come_up_from_nothing(why, chip):
    answer = why(never_on(Run(chip).power_up()))
    assert answer["rules"] == ["state.display-never-on"]
    assert answer["severities"]["state.display-never-on"] == "warning"


@pytest.mark.parametrize("chip", ["bct72328", "bl55088", "ht16k33", "max7219", "ht1621"])
def test_a_set_up_after_a_quiet_lead_in(why, chip):
    assert why(never_on(Run(chip).wait(20)))["rules"] == ["state.display-never-on"]


@pytest.mark.parametrize("chip", RUN_CHIPS)
@pytest.mark.parametrize("into_a_frame", [False, True])
def test_a_capture_begun_in_mid_run(why, chip, into_a_frame):
    run = Run(chip)
    run.repeats_on = False
    first = run.start().wait(100).measure(1).sent[-1]
    run.measure(8).crop(first.rises[3] + 7000 if into_a_frame else first.end + 30 * MS)
    answer = why(run)
    assert answer["rules"] == []
    assert answer["severities"]["state.display-never-on"] == "note"
    assert "cannot vouch" in answer["verdict"] and "display on" in answer["verdict"]
    assert "--from-power-on" in answer["capture_next"]


@pytest.mark.parametrize("chip", ["bdp650a", "tm1637", "bl55088"])
@pytest.mark.parametrize("period_ms", [150, 500])
def test_the_end_of_a_refresh_is_no_start_up(why, chip, period_ms):
    run = Run(chip)
    run.repeats_on = True
    assert why(run.wait(3).display_on().wait(period_ms).measure(5, period_ms))["rules"] == []


@pytest.mark.parametrize("lead_ms, rules", [(200, ["state.display-never-on"]), (60, [])])
def test_a_brightness_that_opens_a_steady_refresh(why, lead_ms, rules):
    run = Run("ht16k33").wait(lead_ms).frame("e0 e8")
    run.repeats_on = True
    assert why(run.measure(6))["rules"] == rules


def test_a_mode_in_every_refresh_is_no_start_up(why):
    run = Run("bct72328").wait(60)
    for _ in range(6):
        run.set_up().measure(1)
    assert why(run)["rules"] == []


def test_a_set_up_that_recurs_between_the_writes_is_no_start_up(why):
    run = Run("ht16k33").wait(30)
    for _ in range(4):
        run.set_up().display_on().wait(60)
    assert why(run.draw("12"))["rules"] == []


@pytest.mark.parametrize("chip, wake", [("ht16k33", 0), ("ht1621", 2)])
def test_the_oscillator_is_never_started(why, chip, wake):
    frames = sequences.setup_frames(chip)
    del frames[wake]
    [cause] = why(Run(chip).power_up().frames(frames).write_text("12").display_on())["causes"]
    assert cause["rule"] == "state.display-never-on" and "oscillator" in cause["message"]


def test_the_scan_limit_is_never_set(why):
    run = Run("max7219").power_up().frames("0f 00 | 09 00").write_text("1234").display_on()
    [cause] = why(run)["causes"]
    assert cause["rule"] == "state.hidden-segments" and "never sends" in cause["message"]


@pytest.mark.parametrize("chip, words", [("max7219", "test register"), ("ht1621", "bias")])
def test_what_only_may_matter_is_in_the_verdict(why, chip, words):
    run = Run(chip).power_up().frames(sequences.setup_frames(chip)[1:])
    answer = why(run.write_text("12").display_on())
    assert answer["rules"] == [] and words in answer["verdict"]
    assert words not in why(Run(chip).power_up().show("12"))["verdict"]


def test_a_first_frame_that_is_cut_is_in_the_verdict(why):
    run = Run("tm1638").write_text("12").display_on()
    answer = why(run.crop(run.sent[1].rises[2] + 1000).measure(3))
    assert answer["rules"] == [] and "first frame" in answer["verdict"]


@pytest.mark.parametrize("chip, byte", [("bdp650a", "00"), ("tm1637", "87"), ("ht16k33", "80")])
@pytest.mark.parametrize("from_nothing", [False, True])
def test_every_refresh_sends_off(why, chip, byte, from_nothing):
    run = Run(chip).power_up().set_up() if from_nothing else Run(chip).wait(40)
    run.repeats_on = False
    for _ in range(5):
        run.draw("1234").switch_off().wait(100)
    [cause] = why(run)["causes"]
    assert f'Every refresh sends "off": byte {byte}' in cause["message"]
    assert cause["rule"] == ("state.display-never-on" if from_nothing else "state.display-off")
    assert ("never switched on" if from_nothing else "switched off") in cause["message"]


@pytest.mark.parametrize("chip", ["bdp650a", "tm1637", "ht16k33", "bl55088", "max7219"])
@pytest.mark.parametrize("wait_ms, rules", [(20, []), (400, ["state.on-before-ram"])])
def test_unwritten_ram_on_show(why, chip, wait_ms, rules):
    answer = why(Run(chip).power_up().set_up().display_on().wait(wait_ms).measure(3))
    assert answer["rules"] == rules
    assert answer["severities"]["state.on-before-ram"] == "note"


@pytest.mark.parametrize("chip", ["bdp650a", "bl1616", "tm1637"])
def test_display_on_alone_is_a_first_set_up(why, chip):
    assert why(Run(chip).wait(5).display_on().wait(400).measure(3))["rules"] == [
        "state.on-before-ram"]


def test_cells_that_are_never_written_may_not_be_wired(why):
    run = Run("tm1637").power_up().write_ram(ram_for("tm1637", "1234")[:4]).display_on()
    assert why(run.wait(500).measure(3))["rules"] == []


@pytest.mark.parametrize("chip, severity", [("bl1616", "warning"), ("sdi1640", "note")])
def test_the_order_binds_only_where_the_datasheet_fixes_it(why, chip, severity):
    answer = why(Run(chip).wait(70).display_on().write_text("12"), "--from-power-on")
    assert answer["severities"]["state.on-before-ram"] == severity
    assert answer["rules"] == (["state.on-before-ram"] if severity == "warning" else [])
