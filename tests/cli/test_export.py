"""Exported C: compiled unedited, run, recorded and decoded."""

import subprocess
from pathlib import Path

import pytest
from support import avr, host_c
from support.host_c import STRICT, STRICT_C
from support.waves import CHIPS, CORE_CHIPS, MS, Wave, ram_for

HERE = Path(__file__).parent

needs_avr = pytest.mark.skipif(not avr.available(), reason="avr-gcc or simavr is not installed")


def channels(chip):
    return ["clk", "dio", "stb"][: 2 + CHIPS[chip].strobed]


def run_on_host(source, chip):
    return host_c.run_on_host(source, dict.fromkeys(channels(chip), 1))


def run_on_avr(sources, chip, path, flags):
    pins = dict(zip(channels(chip), ["B0", "B1", "B2"]))
    signals = avr.record(sources, pins, ack=CHIPS[chip].ninth == "low", flags=flags, limit_ns=300e6)
    return signals.write(path, samplerate=16e6)


def intervals(segscope, path, chip):
    frames = [f for f in segscope.lines("decode", path, "--chip", chip) if f["bytes"]]
    return [(frame["start_ns"] - frames[0]["start_ns"], frame["end_ns"] - frame["start_ns"])
            for frame in frames]


@needs_avr
@pytest.mark.unsanitized
@pytest.mark.parametrize("chip", [*CORE_CHIPS, "ht1621", "max7219"])
def test_the_c_shows_the_text_in_simavr(segscope, tmp_path, chip):
    source = tmp_path / "display.c"
    segscope("drive", "--chip", chip, "--text", "12.34", "--to", source, status=0)
    path = run_on_avr([source, HERE / "export/avr.c"], chip, tmp_path / "avr.vcd", STRICT_C)
    shown = segscope.json("show", path, "--chip", chip)
    assert (shown["ram"], shown["display_on"]) == (ram_for(chip, "12.34"), True)
    assert segscope.faults(path, "--chip", chip, "--from-power-on") == set()


@needs_avr
@pytest.mark.unsanitized
def test_a_long_table_stays_out_of_an_avrs_ram(segscope, tool, tmp_path):
    capture = Wave("sdi1640").show("1").show("2").show("3").write(tmp_path / "in.vcd")
    source, built = tmp_path / "long.c", tmp_path / "long.elf"
    segscope("replay", capture, "--to", source, status=0)
    subprocess.run(["avr-gcc", "-mmcu=atmega328p", "-Os", *STRICT_C, source, HERE / "export/avr.c",
                    "-o", built], check=True)
    sizes = subprocess.check_output([tool("avr-size"), built], text=True).splitlines()[1]
    flash, data, zeroed = map(int, sizes.split()[:3])
    assert flash > 3000 and data + zeroed < 32


@pytest.mark.parametrize(
    "chip, rate", [("tm1637", "500kHz"), ("ht16k33", "400kHz"), ("tm1638", "1MHz")]
)
def test_the_c_makes_the_same_waveform_as_the_capture_target(segscope, tmp_path, chip, rate):
    for name in ("direct.vcd", "code.c"):
        segscope("drive", "--chip", chip, "--text", "42", "--keys", "--clock", rate,
                 "--to", tmp_path / name, status=0)
    ran = intervals(segscope, run_on_host(tmp_path / "code.c", chip), chip)
    assert ran == intervals(segscope, tmp_path / "direct.vcd", chip)


def test_original_timing_survives_the_export(segscope, tmp_path):
    wave = Wave("sdi1640").show("1").idle(5000 * MS).frame("8f", clk_high=120, at_clock=2)
    capture = wave.write(tmp_path / "in.vcd", samplerate=100e6)
    segscope("replay", capture, "--to", tmp_path / "code.c", status=0)
    path = run_on_host(tmp_path / "code.c", "sdi1640")
    assert intervals(segscope, path, "sdi1640") == intervals(segscope, capture, "sdi1640")
    assert segscope.findings(path, "--chip", "sdi1640")["timing.clk-high"]["worst_ns"] == 120


def test_original_timing_leaves_the_chips_slots_to_the_chip(segscope, tmp_path):
    wave = Wave("tm1637").show("1").frame("42", read="f3", ack=True)
    capture = wave.write(tmp_path / "in.vcd")
    segscope("replay", capture, "--chip", "tm1637", "--to", tmp_path / "code.c", status=0)
    path = run_on_host(tmp_path / "code.c", "tm1637")
    frames = segscope.lines("decode", path, "--chip", "tm1637")
    expected = [sent.data for sent in wave.sent[:-1]] + [[0x42, 0xFF]]
    assert [frame["bytes"] for frame in frames] == expected
    assert not any(ack for frame in frames for ack in frame["acks"])


@pytest.mark.parametrize("compiler, flags", [("clang", STRICT_C), ("g++", ["-xc++", *STRICT])])
def test_a_file_name_stays_text(segscope, tool, tmp_path, compiler, flags):
    capture = Wave("bdp650a").show("1").write(tmp_path / "a\n#error b ??) é\\\n*.vcd")
    source = tmp_path / "code.c"
    segscope("replay", capture, "--timing", "datasheet", "--loop", "--to", source, status=0)
    assert r"a\x0a#error b \x3f\x3f) \xc3\xa9\x5c\x0a\x2a.vcd" in source.read_text("ascii")
    subprocess.run([tool(compiler), *flags, "-fsyntax-only", source], check=True)


def sent(segscope, path, chip):
    return [frame["bytes"] for frame in segscope.lines("decode", path, "--chip", chip)]


@pytest.mark.parametrize(
    "command",
    [
        "replay in.vcd --repeat 3",
        "replay in.vcd --repeat 3 --timing datasheet",
        "replay in.vcd --repeat 3 --as tm1637",
        "drive --text 12 --repeat 3",
        "drive --text 12 --repeat 100 --duration 450ms",
    ],
)
def test_a_loop_plays_what_the_capture_target_writes_out(segscope, tmp_path, command):
    Wave("tm1637").idle(MS).show("1").idle(50 * MS).write_text("2").write(tmp_path / "in.vcd")
    for name in ("direct.vcd", "code.c"):
        segscope(*command.split(), "--chip", "tm1637", "--to", name, cwd=tmp_path, status=0)
    expected = sent(segscope, tmp_path / "direct.vcd", "tm1637")
    assert sent(segscope, run_on_host(tmp_path / "code.c", "tm1637"), "tm1637") == expected
    assert len(expected) > 6


@pytest.mark.parametrize("command", ["replay -", "drive --walk"])
def test_a_million_rounds_take_no_more_room_than_one(segscope, tmp_path, command):
    capture = Wave("tm1637").show("1").vcd(1e6)
    for rounds in (1, 1_000_000):
        segscope(*command.split(), "--chip", "tm1637", "--repeat", rounds,
                 "--to", tmp_path / f"{rounds}.c", stdin=capture, status=0)
    assert (tmp_path / "1000000.c").stat().st_size < (tmp_path / "1.c").stat().st_size + 300
