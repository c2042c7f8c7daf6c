"""Capturing from GPIO lines. The waveforms are played into the simulator's pull resistors."""

import json

import pytest
from support.waves import CORE_CHIPS, Wave

CHIP = "gpio:/dev/gpiochip0"
BDP650A = f"{CHIP} --chip bdp650a --pins clk=0,dio=1 --json"


def steps(wave):
    """The wave's changes in order, for `pull`; its channels are lines 0, 1, ..."""
    (_, first), *rest = wave.edges()
    words, previous = [], first
    for _, levels in rest:
        changed = [line for line in range(8) if (levels ^ previous) >> line & 1]
        words += [f"{line}{'-+'[levels >> line & 1]}" for line in changed]
        previous = levels
    return "".join(words)


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_every_frame_arrives_and_is_recorded(guest, chip):
    wave = Wave(chip, dout=False).show("1234")
    pins = ",".join(f"{name}={line}" for line, name in enumerate(wave.initial))
    options = f"--chip {chip} --pins {pins} --json"
    live = guest.run(
        f"listen decode {CHIP} {options} --record copy.sr; echo {steps(wave)} | pull; finish INT"
    )
    assert live.returncode == 0 and "slow buses only" in live.stderr
    assert [frame["bytes"] for frame in live.lines()] == [sent.data for sent in wave.sent]
    assert guest.run(f"segscope decode copy.sr {options}").lines() == live.lines()


def test_a_reading_appears_while_capture_goes_on(guest):
    guest.output(
        f"listen show {CHIP} --pins clk=CLOCK,dio=DATA --changes --json\n"
        f"echo {steps(Wave('bdp650a').show('12.34'))} | pull\n"
        "await grep -qF '\"12.34\"' heard; finish TERM"
    )


def test_a_slow_healthy_bus_checks_clean(guest):
    wave = Wave("bdp650a").show("1234")
    result = guest.run(f"listen check {BDP650A}; echo {steps(wave)} | pull; finish INT")
    assert result.returncode == 0 and result.json()["frames"] == len(wave.sent)
    assert {found["severity"] for found in result.json()["findings"]} <= {"note"}


def test_duration_ends_an_idle_bus(guest):
    info = guest.run(f"segscope info {CHIP} --pins clk=0,dio=1 --duration 300ms --json").json()
    assert (info["duration_ns"], info["samplerate"]) == (300_000_000, None)


def overflow(command):
    """While segscope is stopped, a new reading is pushed out of the kernel's buffer."""
    first = steps(Wave("bdp650a").show("1111"))
    lost = steps(Wave("bdp650a").write_text("2222")) + "0-0+" * 600
    later = steps(Wave("bdp650a").frame("68 4f"))
    return (
        f"listen {command} {BDP650A}; echo {first} | pull; usleep 200000; kill -STOP $listener\n"
        "await grep -q stopped /proc/$listener/status\n"
        f"echo {lost} | pull; kill -CONT $listener; echo {later} | pull; finish INT"
    )


def test_an_overflow_is_an_error(guest):
    result = guest.run(overflow("check"))
    assert result.returncode == 1
    assert "capture.lost-edges" in [found["rule"] for found in result.json()["findings"]]


def test_an_overflow_makes_the_display_unknown(guest):
    shown = guest.run(overflow("show")).json()
    assert (shown["ram"], shown["display_on"]) == ([0x4F, None, None, None], None)


@pytest.mark.parametrize("burst", [3, 7])
def test_merged_edges_never_give_a_wrong_display(guest, burst):
    good = steps(Wave("bdp650a").show("1111"))
    fast = steps(Wave("bdp650a").show("2468").write_text("1357"))
    result = guest.run(
        f"listen show {BDP650A} --changes; echo {good} | pull; await grep -q 1111 heard\n"
        f"echo {fast} | pull {burst}; finish INT"
    )
    assert "the kernel" in result.stderr
    for shown in result.lines():
        for digit, allowed in zip(shown["text"], ("12?", "134?", "156?", "178?"), strict=True):
            assert digit in allowed
    assert result.lines()[-1]["text"] != "1111"


def test_a_trigger_saves_the_fault(guest):
    wave = Wave("bdp650a").show("1234").frame("68 3f", ack=[True, False])
    trigger = "--record fault.vcd --trigger protocol.no-ack --before 60s --after 60s"
    result = guest.run(f"listen check {BDP650A} {trigger}; echo {steps(wave)} | pull; finish INT")
    assert "triggered by protocol.no-ack" in result.stderr
    assert guest.run("segscope show fault.vcd --json").json()["text"] == "0234"


def test_devices_lists_the_chip_and_who_holds_its_lines(guest):
    (chip,) = json.loads(guest.output("segscope devices --json"))["gpio_chips"]
    assert (chip["source"], chip["label"], len(chip["lines"])) == (CHIP, "simbus", 18)
    assert chip["lines"][0] == {"offset": 0, "name": "CLOCK", "busy": False, "held_by": None}
    assert chip["lines"][10]["held_by"] == "sck"
    assert "busy: sck" in guest.output(f"segscope devices {CHIP}")


@pytest.mark.parametrize(
    "command, words",
    [
        (f"segscope check {CHIP}", "say which lines"),
        (f"segscope check {CHIP} --pins clk=0,dio=10", 'line 10 is busy, held by "sck"'),
        (f"segscope check {CHIP} --pins clk=0,dio=18", "its lines are 0 to 17"),
        (f"segscope check {CHIP} --pins clk=0,dio=CLOCK", "named twice"),
        ("segscope check gpio:/dev/gpiochip7 --pins clk=0,dio=1", "no such device"),
        ("segscope check gpio:/dev/i2c-0 --pins clk=0,dio=1", "not a GPIO chip"),
        (f"su nobody -c 'segscope check {CHIP} --pins clk=0,dio=1'", "permission denied"),
    ],
)
def test_refusals(guest, command, words):
    assert words in guest.refusal(command)
