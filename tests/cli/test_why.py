"""Each injected fault must be named first, and healthy traffic gets no cause."""

import pytest
from support import ROOT
from support.faults import FAULTS, Bench
from support.waves import Wave

SEEDS = 2


def ask(segscope, path, wave, *options):
    wave.write(path, samplerate=100e6)
    pins = ",".join(f"{name}={name}" for name in wave.initial)
    return segscope.json("why", path, "--chip", wave.chip_id, "--pins", pins, *options)


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.name)
def test_named_first(segscope, tmp_path, fault):
    options = ["--from-power-on"] if fault.from_power_on else []
    misses = []
    for chip in fault.chips:
        for seed in range(1 if segscope.sanitized else SEEDS):
            wave = fault.inject(Bench(chip, seed))
            causes = ask(segscope, tmp_path / "a.vcd", wave, *options)["causes"]
            rules = [cause["rule"] for cause in causes]
            if rules[:1] != ([fault.rule] if fault.rule else []) or len(rules) > 2:
                misses.append((chip, seed, rules))
    assert not misses, str(misses)


def test_the_manual_explains_every_rule(segscope):
    manual = (ROOT / "docs/rules.md").read_text()
    for rule in segscope.json("rules")["rules"]:
        assert "| `{id}` | {severity} | {meaning} | {example} | {advice} |".format(**rule) in manual


def test_a_fine_bus_says_what_to_expect(segscope, tmp_path):
    wave = Wave("tm1638").show("12.34").frame("42", read="00 04 00 00")
    verdict = ask(segscope, tmp_path / "a.vcd", wave)["verdict"]
    assert '"12.34' in verdict and "supply" in verdict
    assert "KS3/K1" in verdict and "after the rising" in verdict


@pytest.mark.parametrize("fast_acked, words", [(False, "same frames"), (True, "not the only")])
def test_speed_is_related_to_the_missing_acks(segscope, tmp_path, fast_acked, words):
    wave = Wave("bdp650a").show("1234").frame("68 3f", clk_high=50, clk_low=50, ack=fast_acked)
    wave.frame("6a 3f", ack=not fast_acked)
    assert words in ask(segscope, tmp_path / "a.vcd", wave)["causes"][0]["message"]


def test_a_glitch_that_changes_a_setting_is_one_cause(segscope, tmp_path):
    wave = Wave("bct72328").show("1234").write_text("1234").display_on()
    glitch = wave.sent[-1].rises[0] + 3000
    wave.pulse("clk", 0, glitch, 40)
    [cause] = ask(segscope, tmp_path / "a.vcd", wave)["causes"]
    assert (cause["rule"], cause["time_ns"]) == ("signal.glitch", glitch)


def test_it_says_what_to_capture_next(segscope, tmp_path):
    late = Wave("bdp650a").write_text("1234").write(tmp_path / "late.vcd")
    coarse = Wave("sdi1640", clk_high=500).show("12").write(tmp_path / "coarse.sr", samplerate=4e6)

    assert segscope.json("why", late)["causes"] == []
    assert "--from-power-on" in segscope.json("why", late)["capture_next"]
    assert "MHz" in segscope.json("why", coarse)["capture_next"]


@pytest.mark.parametrize(
    "name, chip",
    [("The wrong bit order", "tm1638"), ("A wrong I²C address", "bl55088"),
     ("A strobe that never moves", "tm1638"), ("A stuck data line", "bdp650a"),
     ("Data moving while the clock is high", "sdi1640"), ("Slow rising edges", "tm1637")],
)
def test_faults_that_hide_the_chip(segscope, tmp_path, name, chip):
    [fault] = [fault for fault in FAULTS if fault.name == name]
    path = fault.inject(Bench(chip, 0)).write(tmp_path / "a.vcd")
    assert segscope.json("why", path)["causes"][0]["rule"] == fault.rule


def test_the_report_points_to_a_fault_that_hides_the_chip(segscope, tmp_path):
    [fault] = [fault for fault in FAULTS if fault.name == "A stuck data line"]
    path = fault.inject(Bench("tm1638", 0)).write(tmp_path / "a.vcd")
    assert '(signal.stuck-line): "segscope why"' in segscope.refusal("report", path)


@pytest.mark.parametrize(
    "name",
    ["formats/vcd_chronovu_la8_spi.vcd", "formats/csv_usbee_spi.csv",
     "formats/vcd_sigrok_24mhz.vcd"],
)
def test_another_kind_of_bus_is_not_blamed(segscope, shared, name):
    assert "no known display chip" in segscope.refusal("why", shared / name)


def test_an_ordinary_i2c_bus_is_not_blamed(segscope, tmp_path):
    wave = Wave("i2c").frames("d0 00 12 | d0 01 34 | d0 02 56").select("clk", "dio", "spare")
    assert "no known display chip" in segscope.refusal("why", wave.write(tmp_path / "a.vcd"))


def test_a_clock_shared_with_another_display_is_no_fault(segscope, tmp_path):
    own = Wave("tm1637").show("1234")
    other = Wave("tm1637").idle(own.now).show("5678").rename({"dio": "other"})
    path = own.merge(other).write(tmp_path / "a.vcd")
    assert segscope.json("why", path, "--pins", "dio=dio")["causes"] == []
    assert segscope.faults(path, "--pins", "dio=other") == set()


@pytest.mark.parametrize("chip", ["bdp650a", "bl55088", "pcf8576"])
@pytest.mark.parametrize("high, rule", [(10000, "protocol.no-ack"), (4100, "signal.slow-rise")])
def test_a_silent_chip_needs_no_options(segscope, tmp_path, chip, high, rule):
    wave = Wave(chip, ack=False, clk_high=high, clk_low=20000 - high).show("1234")
    assert segscope.json("why", wave.write(tmp_path / "a.vcd"))["causes"][0]["rule"] == rule


def test_a_port_expander_beside_a_bdp650a_is_no_fault(segscope, tmp_path):
    wave = Wave("bdp650a").show("1234").frames([[0x40, value] for value in range(20)])
    path = wave.write(tmp_path / "a.vcd")
    assert segscope.faults(path) == set()
    assert segscope.json("why", path)["causes"] == []


@pytest.mark.parametrize("clock", range(8))
def test_a_spike_on_the_data_line(segscope, tmp_path, clock):
    wave = Wave("sdi1640").show("1234").write_text("5678")
    wave.pulse("dio", 1 - (0x6D >> clock & 1), wave.sent[-1].rises[8 + clock] + 3000, 60)
    assert ask(segscope, tmp_path / "a.vcd", wave)["causes"][0]["rule"] == "signal.glitch"


def test_an_unshifted_address_is_not_a_reversed_one(segscope, tmp_path):
    frames = [[0x3E, *sent.data[1:]] for sent in Wave("bl55088").show("1234").sent]
    [cause] = ask(segscope, tmp_path / "a.vcd", Wave("bl55088", ack=False).frames(frames))["causes"]
    assert "not shifted" in cause["message"]


@pytest.mark.parametrize("chip", ["sdi1640", "tm1637", "tm1638"])
def test_data_in_the_data_commands_frame_needs_no_options(segscope, tmp_path, chip):
    path = Wave(chip).frames("40 c0 06 5b 4f 66 | 8c").write(tmp_path / "a.vcd")
    assert segscope.json("why", path)["causes"][0]["rule"] == "protocol.extra-bytes"


def test_a_burst_that_wraps_onto_itself(segscope, tmp_path):
    wave = Wave("bl55088").show("12").write_ram([6, 6, 6] + [0] * 38)
    assert ask(segscope, tmp_path / "a.vcd", wave)["causes"][0]["rule"] == "protocol.past-ram"
