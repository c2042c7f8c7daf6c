"""What shows only between frames. Each fault stands beside its healthy look-alikes."""

import json
import re

import pytest
from support import SHARED
from support.runs import RUN_CHIPS, Run
from support.waves import MS, Wave

ANSWERING = ("bdp650a", "bl55088", "ht16k33", "pcf8576")
MANIFEST = SHARED / "captures/faults/manifest.json"


def shared_faults():
    entries = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else []
    entries = entries["captures"] if isinstance(entries, dict) else entries
    return [entry for entry in entries if entry["about"] == "time"]


@pytest.fixture
def ask(segscope, tmp_path):
    def run(command, wave, *options):
        path = wave.write(tmp_path / "run.vcd", samplerate=24e6)
        return segscope.json(command, path, "--chip", wave.chip_id, *options)

    return run


@pytest.fixture
def causes(ask):
    return lambda wave, *options: {
        cause["rule"]: cause["message"] for cause in ask("why", wave, *options)["causes"]
    }


def running(chip, count=9):
    return Run(chip).power_up().start().wait(50).measure(count)


def milliseconds(message, before):
    value, unit = re.search(before + r" ([\d.]+) (m?s)", message).groups()
    return float(value) * (1 if unit == "ms" else 1000)


@pytest.mark.parametrize("entry", shared_faults(), ids=lambda entry: entry["file"])
def test_the_shared_faults(segscope, shared, entry):
    path = shared / "faults" / entry["file"]
    found = segscope.json("why", path, *entry.get("options", []))["causes"]
    if entry["cause"]:
        assert found[0]["rule"] in entry["cause"]
        assert re.search(entry.get("says", ""), found[0]["message"])
    else:
        assert found == []


# ---- A refresh that stops ----


@pytest.mark.parametrize("chip", RUN_CHIPS)
def test_a_steady_refresh_stops(causes, chip):
    run = running(chip)
    stop = run.sent[-1].end / MS
    [(rule, message)] = causes(run.wait(3000)).items()
    assert rule == "state.frozen" and "12.14" in message
    assert milliseconds(message, "stops at") == pytest.approx(stop, abs=1)


@pytest.mark.parametrize("chip", ["bdp650a", "tm1637", "max7219"])
@pytest.mark.parametrize("periods", [[100] * 12, [300, 80, 900, 150, 40, 600, 220]])
def test_writing_only_on_change_is_healthy(causes, chip, periods):
    run = Run(chip).power_up().start()
    for count, period in enumerate(periods):
        run.refresh([f"{count + 20}"], period)
    assert causes(run.wait(5000)) == {}


def test_a_pause_that_ends_is_in_the_verdict(ask):
    answer = ask("why", running("bdp650a").wait(2000).measure(9))
    assert answer["causes"] == []
    assert milliseconds(answer["verdict"], "pauses for") == pytest.approx(2100, rel=0.03)


def test_a_display_that_was_switched_off_is_not_frozen(causes):
    assert list(causes(running("bdp650a").switch_off().wait(3000))) == ["state.display-off"]


@pytest.mark.parametrize(
    "chip, line, words",
    [("bdp650a", "clk", "clock stays low"), ("ht16k33", "dio", "data line stays low"),
     ("sdi1640", "clk", "clock stays low"), ("tm1638", "clk", "strobe stays low")],
)
def test_the_bus_hangs_in_a_frame(causes, chip, line, words):
    run = running(chip)
    zeros = run.draw("").sent[-2 if run.repeats_on else -1]
    run.crop(0, zeros.rises[12] + (1000 if line == "dio" else run.timing.clk_high + 1000))
    assert causes(run) == {}, "a capture may end inside a frame"
    [(rule, message)] = causes(run.wait(2000)).items()
    assert rule == "signal.stuck-line" and words in message and "stays on show" in message


@pytest.mark.parametrize("line, words", [("clk", "clock"), ("dio", "data line")])
def test_a_line_is_pulled_low_between_frames(causes, line, words):
    def counter():
        return Run("bl55088").power_up().start().refresh("12345", 100)

    message = causes(counter().set(line, 0).wait(2000))["signal.stuck-line"]
    assert f"the {words} stays low" in message and '"5"' in message
    assert causes(counter().draw("6").idle(5000).set(line, 0).wait(2000)) == {}
    assert causes(counter().set("clk", 0).set("dio", 0).wait(2000)) == {}


def test_a_driver_that_never_sends_stop_does_not_hang(causes):
    wave = Wave("pcf8576").show("1234", stop=False).idle(2000 * MS)
    assert causes(wave) == {}


# ---- Flicker ----


@pytest.mark.parametrize("chip", RUN_CHIPS)
def test_clear_then_draw_flickers(causes, chip):
    run = running(chip, 1)
    for count in range(6):
        run.refresh([""], 20).refresh([f"{1200 + count}"], 130)
    [(rule, message)] = causes(run).items()
    assert rule == "data.flicker"
    assert milliseconds(message, "dark for") == pytest.approx(20, rel=0.1)
    assert milliseconds(message, "in every") == pytest.approx(150, rel=0.05)


def test_a_flicker_that_begins_with_the_start_up_is_told_the_right_way_round(causes):
    run = Run("bl55088").power_up().start().wait(50).refresh(["1234"], 20)
    for _ in range(20):
        run.refresh([""], 8).refresh(["1234"], 42)
    assert "dark for" in causes(run)["data.flicker"]


def test_a_clear_in_each_refresh_is_no_restart(causes):
    run = Run("bl55088").power_up().show("1234")
    run.repeats_on = True
    for _ in range(8):
        run.refresh([""], 12).refresh(["1234"], 45)
    assert list(causes(run)) == ["data.flicker"]


@pytest.mark.parametrize("chip", ["bdp650a", "tm1637", "bl55088", "max7219", "ht1621"])
@pytest.mark.parametrize("first, second", [("12.34", "1234"), ("1234", "12.34")])
def test_a_colon_that_is_set_and_wiped_flickers(causes, chip, first, second):
    run = running(chip, 1)
    for _ in range(9):
        run.refresh([first], 8).refresh([second], 100)
    assert ("a segment" if chip == "ht1621" else "dot or colon") in causes(run)["data.flicker"]


@pytest.mark.parametrize("chip", ["bdp650a", "bl55088", "max7219"])
def test_a_colon_that_is_wiped_at_once_is_dimmed_to_nothing(causes, chip):
    def loop(first, second):
        run = running(chip, 1)
        for _ in range(9):
            run.draw(first).refresh([second], 100)
        return run

    assert "sets the dot or colon" in causes(loop("12.34", "1234"))["data.flicker"]
    assert causes(loop("1234", "12.34")) == {}


def test_a_loop_with_no_pause_dims_the_display(causes):
    assert list(causes(running("bdp650a", 1).refresh(["", "1234"] * 20, 0))) == ["data.flicker"]


def test_switching_off_around_each_write_flickers(causes):
    run = running("ht16k33", 1)
    for count in range(6):
        run.switch_off().refresh([f"{count}"], 10).display_on().wait(100)
    assert "switched off" in causes(run)["data.flicker"]


HEALTHY_RUNS = {
    "blinks": lambda run: run.refresh(["12.5", ""] * 6, 250),
    "blinks fast": lambda run: run.refresh(["12.5", ""] * 10, 100),
    "blinks under a refresh": lambda run: run.refresh((["12.5"] * 8 + [""] * 2) * 4, 60),
    "blinks its colon": lambda run: run.refresh(["12.34", "1234"] * 6, 500),
    "counts fast": lambda run: run.refresh([f"{n:4}" for n in range(60)], 10),
    "dithers": lambda run: run.refresh(run.rng.choices(["   8", "   9", "  10"], k=60), 20),
    "scrolls": lambda run: run.refresh(["    HELP    "[n % 8:][:4] for n in range(34)], 120),
    "repeats its set-up": lambda run: [run.show("12.34").measure(3) for _ in range(5)],
}


@pytest.mark.parametrize("chip", ["bdp650a", "tm1637", "bl55088", "bct72328", "ht16k33"])
@pytest.mark.parametrize("name", HEALTHY_RUNS)
def test_a_healthy_driver(causes, chip, name):
    run = running(chip, 1)
    HEALTHY_RUNS[name](run)
    assert causes(run.draw("12.5")) == {}


def test_blinking_by_the_switch_is_healthy(causes):
    run = running("bdp650a")
    for _ in range(6):
        run.switch_off().measure(3).display_on().measure(3)
    assert causes(run) == {}


def test_a_clear_too_short_to_see_is_healthy(causes):
    run = running("ht16k33", 1)
    for count in range(8):
        run.draw("").refresh([f"{count}"], 200)
    assert causes(run) == {}


def flags(lines):
    return [(line["text"].strip(), line["blinking"]) for line in lines if line["text"].strip()]


@pytest.mark.parametrize("chip", ["bdp650a", "max7219"])
def test_a_flashing_set_point_is_marked(segscope, tmp_path, chip):
    run = Run(chip).power_up().show("21.0").wait(2000)
    run.refresh(["25.0", "", "25.0", "", "26.0", "", "21.5"], 300).wait(2000)
    run.refresh(["", "22.0", "2.2.0", "22.0"], 500).wait(2000)
    path = run.write(tmp_path / "run.vcd", samplerate=24e6)
    expected = [("21.0", False), ("25.0", True), ("25.0", True), ("26.0", True), ("21.5", False),
                ("22.0", False), ("2.2.0", False), ("22.0", False)]
    assert flags(segscope.lines("show", path, "--chip", chip, "--changes")) == expected

    expected[1] = ("25.0", False)  # A stream's readings cannot wait to see.
    piped = segscope.lines("show", "-", "--chip", chip, "--changes", stdin=path.read_text())
    assert flags(piped) == expected


def test_the_last_flash_is_marked_and_what_follows_it_is_not(segscope, tmp_path):
    run = Run("bdp650a").power_up().refresh(["38.0", "", "38.0", "", "38.0", "25.1"], 300)
    lines = segscope.lines("show", run.write(tmp_path / "run.vcd"), "--changes")
    assert flags(lines) == [("38.0", True)] * 3 + [("25.1", False)]


def test_a_reading_is_quiet_while_the_refresh_stays_away(segscope, tmp_path):
    run = running("bdp650a").wait(2000).refresh(["12.14"] * 5, 100)
    lines = segscope.lines("show", run.write(tmp_path / "run.vcd"), "--changes")
    assert [(line["text"], line["quiet"]) for line in lines[-3:]] == [
        ("12.14", False), ("12.14", True), ("12.14", False)]


# ---- Restarts ----


@pytest.mark.parametrize("chip", RUN_CHIPS)
@pytest.mark.parametrize("texts", [["0", "1", "2", "3", "4"], ["21.5"]])
def test_the_controller_restarts(causes, chip, texts):
    run = Run(chip).power_up()
    if run.repeats_on and len(texts) == 1:
        texts = ["8888", "----", "21.5"]  # One picture, with no set-up of its own, is a blink.
    for cycle in range(5):
        run.start().wait(40).refresh(texts, 80).idle((cycle + 1) * 700 * MS - run.now)
    [(rule, message)] = causes(run).items()
    assert rule == "state.restarts"
    assert milliseconds(message, "about every") == pytest.approx(700, rel=0.02)


@pytest.mark.parametrize("chip", ["bct72328", "bl55088", "max7219", "ht1621", "ht16k33"])
def test_a_set_up_on_waking_is_no_restart(causes, chip):
    run = running(chip)
    for _ in range(3):
        run.switch_off().wait(1500).set_up().display_on().measure(6)
    assert causes(run) == {}


@pytest.mark.parametrize("chip", ["bct72328", "max7219", "tm1637", "bl1616", "sdi1640"])
def test_the_capture_ends_just_after_the_second_restart(causes, chip):
    run = Run(chip).power_up()
    for texts in ("01234", "01234", "0"):
        run.start().wait(40).refresh(texts, 80)
    assert list(causes(run)) == ["state.restarts"]


# ---- A supply that comes back ----


def with_dips(chip, count):
    run = Run(chip).add_channel("VDD").power_up().set("VDD", 1).wait(100).start()
    run.repeats_on = True
    for _ in range(count):
        run.measure(3).set("VDD", 0).wait(30).set("VDD", 1).wait(80)
    return run.measure(3)


def test_a_set_up_that_is_lost_with_the_supply(causes):
    run = with_dips("max7219", 1)
    assert "never repeats" in causes(run)["state.power-lost"]
    assert causes(run.show("12.34")) == {}


def test_a_set_up_from_before_the_capture_is_lost_too(causes):
    run = with_dips("bl55088", 1)
    assert "set-up" in causes(run.crop(400 * MS))["state.power-lost"]


def test_a_refresh_that_restores_everything(ask, causes):
    answer = ask("why", with_dips("tm1637", 1))
    assert answer["causes"] == [] and "loses its supply" in answer["verdict"]
    assert "3 times" in causes(with_dips("tm1637", 3))["state.power-lost"]


# ---- A chip that stops answering ----


@pytest.mark.parametrize("chip", ANSWERING)
def test_a_missed_refresh_leaves_the_state_unknown(ask, causes, chip):
    run = running(chip, 4)
    missed = run.now / MS
    run.draw("12.07", ack=False).wait(100).measure(4)
    [(rule, message)] = causes(run).items()
    assert rule == "state.power-lost"
    assert milliseconds(message, "refresh at") == pytest.approx(missed, abs=1)
    assert ask("show", run)["display_on"] is None

    run.show("12.34")
    assert "state.power-lost" not in causes(run)
    assert ask("show", run)["display_on"] is True


@pytest.mark.parametrize("chip", [*ANSWERING, "tm1637"])
def test_the_chip_stops_answering(ask, causes, chip):
    run = running(chip, 4)
    died = run.now / MS
    run.ack = False
    [(rule, message)] = causes(run.measure(4)).items()
    assert rule == "state.power-lost"
    assert milliseconds(message, "answering at") == pytest.approx(died, abs=1)
    assert ask("show", run)["display_on"] is None


def test_one_frame_that_is_sent_again_is_no_loss_of_power(ask, causes):
    run = running("ht16k33", 4).frame("e0", ack=False).measure(4)
    assert "state.power-lost" not in causes(run)
    assert ask("show", run)["display_on"] is True


# ---- Other devices ----


def beside_a_sensor(chip, address):
    run = running(chip, 2)
    for value in (0x55, 0x17, 0x2A):
        sensor = Wave("i2c").idle(run.now)
        sensor.frame([address << 1, 0x04], ack=True, stop=False)
        sensor.frame([address << 1 | 1], read=[value, 0x10], ack=[True, True, False])
        run.changes += sensor.changes
        run.now = sensor.now
        run.wait(30).measure(3)
    return run


@pytest.mark.parametrize(
    "chip, address, harm",
    [("bdp650a", 0x36, "digit 3"), ("bdp650a", 0x24, "on or off"), ("bl1616", 0x3C, "digit 13"),
     ("sdi1640", 0x50, "on or off"), ("tm1637", 0x50, "on or off")],
)
def test_an_address_that_is_a_command(causes, chip, address, harm):
    [(rule, message)] = causes(beside_a_sensor(chip, address)).items()
    assert rule == "protocol.address-clash"
    assert f"0x{address:02X}" in message and harm in message


@pytest.mark.parametrize("chip", ["bdp650a", "bl1616", "bl55088", "ht16k33"])
def test_an_address_that_is_no_command(causes, chip):
    assert causes(beside_a_sensor(chip, 0x48)) == {}


def with_lone_writes(command, values):
    run = running("bdp650a", 2)
    for value in values:
        run.frame([command, value]).wait(30).measure(3)
    return run


@pytest.mark.parametrize("address", [0x34, 0x36])
def test_a_device_that_is_only_sent_single_bytes(causes, address):
    [(rule, message)] = causes(with_lone_writes(address << 1, [0x55, 0x13, 0x2A, 0x13])).items()
    assert rule == "protocol.address-clash" and f"0x{address:02X}" in message


@pytest.mark.parametrize("values", [[0x00] * 4, [0x86, 0x06] * 2, [0x3F, 0x5B, 0x4F, 0x66]])
def test_a_digit_that_the_driver_writes_by_itself(causes, values):
    assert "protocol.address-clash" not in causes(with_lone_writes(0x6C, values))


def test_writes_that_an_sdi1640_hears_and_ignores(ask):
    run = running("sdi1640", 2)
    for _ in range(3):
        clock = Wave("i2c").idle(run.now).frame("d0 0e 1c", ack=True)
        run.changes += clock.changes
        run.now = clock.now
        run.measure(2)
    answer = ask("why", run)
    assert answer["causes"] == [] and "0x68" in answer["verdict"]


def with_glitches(chip, lag):
    """A relay switches `lag` before each glitch, beside a fast clock and a slow one."""
    run = running(chip, 12).add_channel("relay")
    victims = [sent for sent in run.sent[-20:] if len(sent.data) > 1][::3][:4]
    for count, sent in enumerate(victims):
        at = sent.rises[11] + run.timing.clk_high / 2
        run.pulse("clk", 0, at, 90).set("relay", 1 - count % 2, at - lag)
    return run.add_square("pwm", 3.3 * MS)


@pytest.mark.parametrize("chip", ["sdi1640", "bdp650a", "tm1638"])
def test_glitches_that_follow_another_channel(segscope, causes, chip):
    run = with_glitches(chip, 60)
    assert "an edge on relay" in causes(run)["signal.glitch"]
    piped = segscope.json("why", "-", "--chip", chip, stdin=run.vcd(24e6))
    assert "an edge on relay" in piped["causes"][0]["message"]
    assert "an edge on" not in causes(with_glitches(chip, 40_000))["signal.glitch"]


# ---- Windows, and the verdict ----


def test_only_what_lies_after_from_is_judged(ask, causes):
    run = running("bdp650a", 1)
    for _ in range(6):
        run.refresh([""], 20).refresh(["1234"], 100)
    run.frame("68 06", clk_low=40, at_clock=3).wait(10)
    start, before = f"{run.now / MS:.0f}ms", len(run.sent)
    run.wait(10).measure(6)
    assert set(causes(run)) == {"data.flicker", "timing.clk-low"}
    assert causes(run, "--from", start) == {}
    assert ask("check", run, "--from", start)["frames"] == len(run.sent) - before


def test_the_verdict_says_what_it_covers(ask):
    run = running("bdp650a")
    assert f"{len(run.sent)} frames" in ask("why", run)["verdict"]
    assert "no voltages" in ask("why", run)["verdict"]
