"""Generated sketches, built with Debian's Arduino core and run against the chip models."""

import subprocess

import pytest
from support import avr
from support.waves import CHIPS, MS, Wave, ram_for

pytestmark = [
    pytest.mark.unsanitized,
    pytest.mark.skipif(not (avr.available() and avr.has_arduino()), reason="no AVR tools or core"),
]


@pytest.fixture
def sketch(segscope, tmp_path):
    """Builds what the command writes, and gives the arguments that run it."""

    def build(chip, *command, pins=None):
        pins = pins or "clk=2,dio=3" + ",stb=4" * CHIPS[chip].strobed
        source, built = tmp_path / "display.ino", tmp_path / "display.elf"
        segscope(*command, "--chip", chip, "--to", source, "--to-pins", pins, status=0)
        avr.sketch(source, built)
        return built, "--chip", chip, "--pins", pins.replace("=", "=D")

    return build


def serial(result):
    return [line.split("serial: ")[1] for line in result.stderr.splitlines() if "serial: " in line]


def test_missed_acknowledgements_are_reported(segscope, sketch):
    firmware = sketch("bdp650a", "drive", "--text", "12.34")
    result = segscope("show", *firmware, "--duration", "200ms", "--json")
    assert result.json()["ram"] == ram_for("bdp650a", "12.34") and serial(result) == ["Done"]
    # Four digits and the control, at two bytes each.
    report, done = serial(segscope("show", *firmware, "--duration", "200ms", "--absent"))
    assert report.startswith("Missed ACK: 10 ") and done == "Done"


def test_a_loop_starts_the_chip_once_and_reports_once_a_second(segscope, sketch):
    firmware = sketch("bl55088", "drive", "--text", "1", "--loop")
    result = segscope("decode", *firmware, "--duration", "1.5s", "--absent", "--json")
    assert [line.split(":")[0] for line in serial(result)] == ["Missed ACK"] * 2
    sent = [frame["bytes"] for frame in result.lines()]
    assert sum(data[1:2] == [0xF6] for data in sent) == 1 and len(sent) > 10


@pytest.mark.parametrize(
    "chip, key, options, pins",
    [
        ("tm1637", "SG6/K1", [], None),
        ("tm1638", "S3", ["--board", "tm1638-led-key"], None),
        ("bct72328", "KS3/K2", [], "clk=2,dio=3,stb=4,dout=5"),
    ],
)
def test_keys_are_reported_as_they_change(segscope, sketch, chip, key, options, pins):
    firmware = sketch(chip, "drive", "--text", "1", "--keys", *options, pins=pins)
    presses = ["--press", f"{key}@200ms+200ms", "--press", f"{key}@600ms"]
    result = segscope("check", *firmware, *options, *presses, "--duration", "800ms", status=0)
    assert serial(result) == [f"{key} pressed", f"{key} released", f"{key} pressed"]


def test_a_replay_at_the_original_timing_reports_keys_too(segscope, sketch, tmp_path):
    wave = Wave("tm1637").idle(MS).show("1")
    for _ in range(4):
        wave.idle(100 * MS).frame("42", read="ff", ack=True)
    firmware = sketch("tm1637", "replay", wave.write(tmp_path / "in.vcd"))
    result = segscope("check", *firmware, "--press", "SG2/K2@150ms+200ms", "--duration", "600ms")
    assert serial(result) == ["SG2/K2 pressed", "SG2/K2 released", "Done"]


def test_the_walk_says_what_it_lights(segscope, sketch):
    firmware = sketch("bdp650a", "drive", "--walk", "--interval", "40ms")
    result = segscope("show", *firmware, "--duration", "1.7s")
    names = [*"abcdefg", "dot"]
    assert serial(result) == [f"{digit:02}.{bit}  digit {digit + 1}, segment {names[bit]}"
                              for digit in range(4) for bit in range(8)] + ["Done"]


def test_the_longest_walk_of_a_core_chip_fits_an_uno(sketch, tool):
    built = sketch("bl55088", "drive", "--walk", "--loop")[0]
    sizes = subprocess.check_output([tool("avr-size"), built], text=True).splitlines()[1]
    flash, data, zeroed = map(int, sizes.split()[:3])
    assert flash + data < 32256 and data + zeroed < 512


def test_a_display_on_the_serial_pins_switches_the_reports_off(segscope, sketch):
    firmware = sketch("tm1637", "drive", "--text", "42", pins="clk=0,dio=1")
    result = segscope("show", *firmware, "--duration", "100ms", "--json")
    assert result.json()["ram"] == ram_for("tm1637", "42") and serial(result) == []


def test_a_sketch_has_no_default_pins(segscope, tmp_path):
    source, built = tmp_path / "display.ino", tmp_path / "display.elf"
    segscope("drive", "--chip", "tm1637", "--text", "HELP", "--to", source, status=0)
    avr.sketch(source, built)
    result = segscope("info", built, "--duration", "100ms", "--json")
    assert not any(channel["edges"] for channel in result.json()["channels"])
    assert serial(result)[0].startswith("No pins")
