"""Each datasheet limit just inside, just outside and too close to tell."""

import pytest
from support.waves import CHIPS, Wave

PERIOD = 2  # ns
RULES = {"hold_from_fall": "timing.hold", "load_to_clk": "timing.stb-to-clk"}
KEY_READS = {"bct72328": ("62", 3), "tm1638": ("42", 4), "tm1628": ("42", 5), "tm1618": ("42", 3)}
LIMITS = [
    pytest.param(chip, name, limit, id=f"{chip}-{name}")
    for chip in CHIPS
    for name, limit in CHIPS[chip].limits.items()
    if limit > 0
]


def capture(chip, name, value):
    wave = Wave(chip).show("12.34")
    if name == "read_wait":
        command, count = KEY_READS[chip]
        return wave.frame(command, read=[0] * count, read_wait=value)
    return wave.write_text("5.678", **{name: value})


def judged(segscope, path, chip, rule):
    result = segscope.json("check", path, "--chip", chip)
    limits = [limit for limit in result["limits"] if limit["rule"] == rule]
    return limits[0], {found["rule"]: found for found in result["findings"]}


@pytest.mark.parametrize("chip, name, limit", LIMITS)
def test_limit(segscope, tmp_path, chip, name, limit):
    rule = RULES.get(name, "timing." + name.replace("_", "-"))
    # Both phases are stretched for a period, and each must stay on the sample grid.
    step = 2 * PERIOD if name == "clk_period" else PERIOD
    below = limit - step - limit % step
    above = limit + step + -limit % step
    close = limit - limit % PERIOD
    for value, verdict in ((above, "pass"), (close, "unresolved"), (below, "violation")):
        path = capture(chip, name, value).write(tmp_path / "a.vcd", samplerate=1e9 / PERIOD)
        row, findings = judged(segscope, path, chip, rule)

        assert (row["limit_ns"], row["verdict"]) == (limit, verdict)
        assert (rule in findings) == (verdict == "violation")
        if verdict == "unresolved":
            assert rule in findings["timing.unresolved"]["message"]
        if verdict == "violation":
            assert (findings[rule]["worst_ns"], findings[rule]["limit_ns"]) == (value, limit)


def test_one_short_pulse_is_found_where_it_is(segscope, tmp_path):
    wave = Wave("bdp650a").show("1234").frame("68 3f", clk_high=40, at_clock=11)
    findings = segscope.findings(wave.write(tmp_path / "a.vcd", samplerate=100e6))

    assert set(findings) == {"timing.clk-high"}
    assert findings["timing.clk-high"]["count"] == 1
    assert findings["timing.clk-high"]["first_ns"] == wave.sent[-1].rises[11]


def test_tm1637_reads_keys_at_half_the_speed(segscope, tmp_path):
    wave = Wave("tm1637", clk_period=3000).show("1234")
    assert segscope.faults(wave.write(tmp_path / "writes.vcd")) == set()
    wave.frame("42", read="ff")
    assert segscope.findings(wave.write(tmp_path / "reads.vcd"))["timing.clk-period"][
        "limit_ns"
    ] == 4000


def test_g5_the_chips_own_edges_are_not_judged(segscope, tmp_path):
    wave = Wave("bl55088", chip_delay=20).show("1234").frame("7c 00").frame("7d", read="06 5b")
    assert segscope.faults(wave.write(tmp_path / "a.vcd", samplerate=100e6)) == set()


def test_another_devices_frames_are_not_judged(segscope, tmp_path):
    wave = Wave("bl55088").show("1234").frame("d0 00 12", clk_period=1000)
    assert segscope.faults(wave.write(tmp_path / "a.vcd")) == set()


def test_a_limit_of_zero_is_met_in_one_sample(segscope, tmp_path):
    wave = Wave("pcf8576", hold_from_fall=0).show("12")
    row, _ = judged(segscope, wave.write(tmp_path / "a.vcd"), "pcf8576", "timing.hold")
    assert (row["worst_ns"], row["verdict"]) == (0, "pass")


def test_a_limit_with_no_source_never_passes(segscope, tmp_path):
    path = Wave("pt6312").show("12").write(tmp_path / "a.vcd")
    limits = segscope.json("check", path, "--chip", "pt6312")["limits"]
    assert {row["verdict"] for row in limits} == {"not-checked"}


def test_an_estimated_period_is_judged_last(segscope, tmp_path):
    """The short pulse comes while all times still fit a grid of 80 ns."""
    wave = Wave("bdp650a", clk_high=4000, clk_low=4000, start_hold=4000, stop_setup=4000)
    wave.frame("68 06", clk_high=80, at_clock=3)
    for _ in range(400):
        wave.frames("6a 5b | 48 01")
    coarse = wave.write(tmp_path / "coarse.vcd", samplerate=1e9, state_rate=False)
    wave.frame("6c 4f", clk_high=4010)
    fine = wave.write(tmp_path / "fine.vcd", samplerate=1e9, state_rate=False)

    assert "timing.unresolved" in segscope.findings(coarse)
    assert segscope.findings(coarse, "--exact-times")["timing.clk-high"]["count"] == 1
    assert segscope.findings(fine)["timing.clk-high"]["count"] == 1
