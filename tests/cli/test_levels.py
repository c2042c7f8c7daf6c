"""Analog supplies and lines are judged by the chip's own datasheet."""

import random

import pytest
from support.waves import MS, US, Wave

RATE = 500e3


def scope_file(path, wave, high, supply=None, low=0.0):
    """An oscilloscope's CSV with a little noise. `supply` gives the volts at a time in ns.

    With no `high`, the lines' highs follow the supply.
    """
    rng = random.Random(5)
    names = list(wave.initial)
    rows = [",".join(["Time [s]", *names, *(["VDD"] if supply else [])])]
    for sample, levels in enumerate(wave.raw(RATE)):
        vdd = [supply(sample / RATE * 1e9)] if supply else []
        volts = [(high or vdd[0]) if levels >> line & 1 else low for line in range(len(names))]
        volts += vdd
        rows.append(",".join([f"{sample / RATE:.7f}",
                              *(f"{value + rng.gauss(0, 0.02):.3f}" for value in volts)]))
    path.write_text("\n".join(rows) + "\n")
    return path


@pytest.fixture
def judge(segscope, tmp_path):
    """The supply may dip to `dip` between the start-up and a refresh."""

    def run(chip, high, supply=None, dip=None, low=0.0):
        wave = Wave(chip).idle(100 * US).set_up().write_ram([6, 91, 79, 102]).display_on()
        start = wave.idle(200 * US).now
        wave.idle(1 * MS).write_ram([6, 91, 79, 102])

        def course(ns):
            return dip if dip is not None and start < ns < start + 600 * US else supply

        path = scope_file(tmp_path / "scope.csv", wave, high, supply and course, low)
        options = [path, "--chip", chip]
        causes = segscope.json("why", *options)["causes"]
        return {cause["rule"]: cause["message"] for cause in causes}, options

    return run


@pytest.mark.parametrize(
    "chip, supply, dip, rule",
    [
        ("bdp650a", 5.0, 4.3, None),
        ("bdp650a", 5.0, 2.7, None),
        ("bdp650a", 3.3, None, None),
        ("bdp650a", 5.0, 2.2, "signal.level"),
        ("bdp650a", 5.0, 1.7, "state.power-lost"),
        ("bdp650a", 1.5, None, "state.unpowered"),
        ("bdp650a", 6.2, None, "signal.level"),
        ("bl1616", 5.0, 4.3, None),
        ("bl1616", 5.0, 2.7, "state.power-lost"),
        ("bl1616", 2.8, None, "state.unpowered"),
        ("sdi1640", 5.0, 4.2, "signal.level"),
        ("sdi1640", 3.3, None, "signal.level"),
        ("sdi1640", 1.5, None, "state.unpowered"),
        ("bl55088", 1.5, None, "state.unpowered"),
    ],
)
def test_the_supply(segscope, judge, chip, supply, dip, rule):
    causes, options = judge(chip, max(supply, 3.3), supply, dip)
    assert list(causes)[:1] == ([rule] if rule else [])
    lit = segscope.json("show", *options)["display_on"]
    assert lit is (rule not in ("state.power-lost", "state.unpowered"))


@pytest.mark.parametrize(
    "chip, high, supply, needs",
    [
        ("sdi1640", 3.3, 5.0, "3.5"),
        ("sdi1640", 3.3, None, "3.50 V"),
        ("sdi1640", 3.3, 4.6, None),
        ("sdi1640", 5.0, 5.0, None),
        ("bdp650a", 3.3, 5.0, None),
        ("bdp650a", 1.8, 3.3, "2.00 V"),
        ("bl55088", 1.8, None, None),
        ("bl55088", 2.5, 5.0, "3.0"),
    ],
)
def test_the_highs(judge, chip, high, supply, needs):
    causes, _ = judge(chip, high, supply)
    assert list(causes) == (["signal.level"] if needs else [])
    assert needs is None or f"at least {needs}" in causes["signal.level"]


@pytest.mark.parametrize("dip", [None, 4.3])
def test_a_supply_that_stays_up_is_a_steady_high(segscope, judge, dip):
    info = segscope("info", judge("bdp650a", 5.0, 5.0, dip)[1][0], "--json")
    assert info.stderr == "" and info.json()["channels"][-1]["edges"] == 0


def test_the_lows(judge):
    assert "at most 0.80 V" in judge("bdp650a", 5.0, 5.0, low=1.2)[0]["signal.level"]
    assert judge("bdp650a", 5.0, 5.0, low=0.5)[0] == {}


@pytest.mark.parametrize("chip", ["bl1616", "bl55088"])
def test_lines_that_follow_the_supply_up_are_healthy(segscope, tmp_path, chip):
    wave = Wave(chip).idle(30 * MS).set_up().write_ram([6, 91, 79, 102]).display_on()
    path = scope_file(tmp_path / "scope.csv", wave, None, lambda ns: min(5.0, ns / MS))
    found = segscope.faults(path, "--chip", chip)
    assert not found & {"signal.slow-rise", "timing.rise", "signal.level"}
