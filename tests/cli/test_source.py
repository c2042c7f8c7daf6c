"""What all sources share: pipes, gzip, raw samples, the period estimate and the source options."""

import gzip
import json
import os
import select
import subprocess

import pytest
from support.runner import assert_no_crash, environment
from support.waves import MS, US, Wave

RAW = ["--format", "raw", "--samplerate", "24MHz"]
RAW_BUS = ["--chip", "bdp650a", "--pins", "clk=0,dio=1"]
BUS = ["--chip", "bdp650a", "--pins", "clk=clk,dio=dio"]


def text(segscope, *args, **options):
    return segscope.json("show", *args, **options)["text"]


@pytest.fixture
def wave():
    return Wave("bdp650a").show("12.34")


@pytest.mark.parametrize("content, words", [
    (b"", "is empty"),
    (bytes(range(256)) * 8, "--format raw"),
    (gzip.compress(b""), "is empty"),
    (gzip.compress(b"$timescale 1ns $end")[:12], "cut short"),
    (b"\xfd7zXZ\0\0", "xzcat"),
    (b"version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", "git lfs pull"),
], ids=["empty", "binary", "empty-gzip", "cut-gzip", "xz", "lfs"])
def test_refusals_name_the_file_and_the_cause(segscope, tmp_path, content, words):
    (tmp_path / "bus.dat").write_bytes(content)
    message = segscope.refusal("info", tmp_path / "bus.dat")
    assert "bus.dat" in message and words in message


def test_other_refusals(segscope, wave, tmp_path):
    assert "No such file" in segscope.refusal("info", tmp_path / "none.sr")
    assert "folder" in segscope.refusal("info", tmp_path)
    assert "nothing arrived" in segscope.refusal("info", "-")
    path = wave.write(tmp_path / "a.vcd")
    assert "raw" in segscope.refusal("info", path, "--format", "binary")
    assert "clk (0), dio (1)" in segscope.refusal("info", path, "--invert", "sda")


@pytest.mark.parametrize("unitsize", [1, 2, 3, 9])
def test_raw_samples(segscope, wave, tmp_path, unitsize):
    path = tmp_path / "a.bin"
    path.write_bytes(wave.raw(unitsize=unitsize))
    expected = segscope.lines("decode", wave.write(tmp_path / "a.sr"), *BUS)
    options = [*RAW, "--unitsize", unitsize, *RAW_BUS]
    assert segscope.lines("decode", path, *options) == expected
    assert segscope.lines("decode", "-", *options, stdin=path.read_bytes()) == expected


@pytest.mark.parametrize("options", [["--format", "raw"], []])
def test_sigroks_meta_line_gives_the_rate(segscope, wave, options):
    samples = wave.raw(1e6)
    info = segscope.json("info", "-", *options, stdin=b"META samplerate: 1000000\n" + samples)
    assert (info["samplerate"], info["duration_ns"]) == (1e6, len(samples) * US)


def test_analog_text_among_the_samples_is_pointed_out(segscope):
    assert "with -C" in segscope("info", "-", *RAW, stdin=b"\1\3A0: -10.0000 V DC\n\3").stderr


def test_half_a_sample_is_damage(segscope, wave):
    samples = wave.raw(unitsize=2)[:-1]
    found = segscope.findings("-", *RAW, "--unitsize", 2, *RAW_BUS, stdin=samples)
    assert "--unitsize" in found["capture.damaged"]["message"]


def test_without_a_rate_no_timing_is_claimed(segscope, tmp_path):
    wave = Wave("bdp650a").show("12.34").frame("48 01", clk_low=40)
    path = wave.write(tmp_path / "a.sr", 100e6, state_rate=False)
    assert text(segscope, path, *BUS) == "12.34"
    assert segscope.faults(path, *BUS) == set()
    assert "timing.clk-low" in segscope.faults(path, *BUS, "--samplerate", "100MHz")
    assert "--samplerate" in segscope.refusal("info", path, "--deglitch", "50ns")


def test_samplerate_replaces_the_files(segscope, wave, tmp_path):
    path = wave.write(tmp_path / "a.sr", 1e6)
    stated, given = (segscope.json("info", path, *more) for more in ([], ["--samplerate", "2MHz"]))
    assert stated["duration_ns"] == 2 * given["duration_ns"]


def test_gzip(segscope, wave, tmp_path):
    vcd = wave.vcd().encode()
    path = tmp_path / "a.vcd.gz"
    path.write_bytes(gzip.compress(vcd[:777]) + gzip.compress(vcd[777:]) + bytes(100))
    assert text(segscope, path) == text(segscope, "-", stdin=path.read_bytes()) == "12.34"
    assert segscope.faults(path) == set()

    path.write_bytes(gzip.compress(vcd)[:-30])
    assert "gzip" in segscope.findings(path, *BUS)["capture.damaged"]["message"]


def test_the_period_is_estimated_through_rounding(segscope, tmp_path):
    """Two samples at 24 MHz are 83 ns, which may or may not be the 100 ns that the chip needs."""
    wave = Wave("bdp650a").show("12.34").frame("48 01", clk_high=1000 / 12, at_clock=3)
    path = wave.write(tmp_path / "a.vcd", state_rate=False)
    assert "timing.unresolved" in segscope.findings(path, *BUS, status=0)
    assert "timing.clk-high" in segscope.faults(path, *BUS, "--exact-times")
    assert "timing.clk-high" in segscope.faults(path, *BUS, "--samplerate", "500MHz")


def test_the_estimate_uses_every_channel(segscope, tmp_path):
    wave = Wave("bdp650a").show("12.34").frame("48 01", clk_high=80, at_clock=3)
    assert segscope.faults(wave.write(tmp_path / "a.vcd", 25e6, False), *BUS) == set()
    wave.add_channel("other").set("other", 1, at=wave.now + 1)
    assert "timing.clk-high" in segscope.faults(wave.write(tmp_path / "b.vcd", 1e9, False), *BUS)


def test_invert(segscope, wave):
    samples = wave.raw().translate(bytes(value ^ 2 for value in range(256)))
    assert segscope.faults("-", *RAW, *RAW_BUS, stdin=samples) == {"signal.inverted"}
    assert segscope.faults("-", *RAW, *RAW_BUS, "--invert", 1, stdin=samples) == set()
    assert text(segscope, "-", *RAW, *RAW_BUS, "--invert", 1, stdin=samples) == "12.34"


def test_deglitch_reports_what_it_removed(segscope, wave, tmp_path):
    clean = segscope.lines("decode", wave.write(tmp_path / "a.sr", 100e6), *BUS)
    for frame in wave.sent[:3]:
        wave.pulse("clk", 0, frame.rises[10] + 2000, 30)
    path = wave.write(tmp_path / "b.sr", 100e6)
    assert segscope.lines("decode", path, *BUS, "--deglitch", "30ns") != clean
    result = segscope("decode", path, *BUS, "--json", "--deglitch", "31ns")
    assert result.lines() == clean
    assert "removed 3 pulses (3 on clk)" in result.stderr


def test_duration_cuts_a_file(segscope, wave, tmp_path):
    wave.now = 10 * MS
    path = wave.write_text("5678").write(tmp_path / "a.sr")
    assert text(segscope, path, *BUS, "--duration", "9ms") == "12.34"
    assert segscope.json("info", path, "--duration", "9ms")["duration_ns"] == 9 * MS


@pytest.fixture
def start(segscope):
    """Starts segscope on a pipe that stays open."""
    started = []

    def run(*args):
        pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        command = segscope.command(*args)
        started.append(subprocess.Popen(command, env=environment(), bufsize=0, **pipes))
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.communicate()


def outcome(process):
    process.wait(timeout=60)
    stderr = process.stderr.read().decode()
    assert_no_crash(process.returncode, stderr)
    return process.returncode, process.stdout.read(), stderr


def test_frames_are_delivered_as_they_arrive(start):
    process = start("decode", "-", *RAW, *RAW_BUS, "--json")
    for frame in ("48 01", "68 06"):
        process.stdin.write(Wave("bdp650a").frame(frame).idle(MS).raw())
        assert select.select([process.stdout], [], [], 60)[0]
        assert bytes(json.loads(process.stdout.readline())["bytes"]).hex(" ") == frame


def test_duration_ends_a_silent_pipe(start, wave):
    process = start("show", "-", *RAW, *RAW_BUS, "--json", "--duration", "100ms")
    process.stdin.write(wave.raw())
    status, stdout, stderr = outcome(process)
    assert (status, json.loads(stdout)["text"]) == (0, "12.34")
    assert "by the clock" in stderr


def test_a_named_pipe_whose_writer_comes_late(start, wave, tmp_path):
    os.mkfifo(tmp_path / "fifo")
    process = start("show", tmp_path / "fifo", "--json")
    with open(tmp_path / "fifo", "wb", buffering=0) as fifo:
        for byte in gzip.compress(wave.vcd().encode()):
            fifo.write(bytes([byte]))
    status, stdout, _ = outcome(process)
    assert (status, json.loads(stdout)["text"]) == (0, "12.34")
