"""The waveform generator itself, read back by sigrok's decoders and by measuring its edges."""

import subprocess

import pytest
from support.waves import Wave

pytestmark = pytest.mark.unsanitized


def sigrok_reads(tool, path, stack, rows):
    source = ["-I", "vcd"] if path.suffix == ".vcd" else []
    command = [tool("sigrok-cli"), *source, "-i", path, "-P", stack, "-A", rows]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [line.split(": ", 1)[1] for line in output.splitlines()]


def times(wave, name, level):
    bit = list(wave.initial).index(name)
    edges = list(wave.edges())
    return [
        time for (_, before), (time, after) in zip(edges, edges[1:])
        if (before ^ after) >> bit & 1 and after >> bit & 1 == level
    ]


def shortest(starts, ends):
    return min(end - start for start in starts for end in ends if end > start)


@pytest.mark.parametrize("name", ["bus.sr", "bus.vcd"])
def test_sigrok_reads_two_wire_frames(tool, tmp_path, name):
    wave = Wave("bl55088").frame("7c 05", stop=False).frame("7d", read="a1")
    path = wave.write(tmp_path / name, samplerate=1e6)
    assert sigrok_reads(tool, path, "i2c:scl=clk:sda=dio", "i2c=addr-data") == [
        "Start", "Write", "Address write: 3E", "ACK", "Data write: 05", "ACK",
        "Start repeat", "Read", "Address read: 3E", "ACK", "Data read: A1", "NACK", "Stop",
    ]


@pytest.mark.parametrize(
    "chip, options", [("tm1638", "cpol=1:cpha=1:bitorder=lsb-first"), ("max7219", "cpol=0")]
)
def test_sigrok_reads_strobed_frames(tool, tmp_path, chip, options):
    path = Wave(chip).frames("0c 01 | c0 5b").write(tmp_path / "bus.sr")
    stack = f"spi:clk=clk:mosi=dio:cs=stb:{options}"
    assert sigrok_reads(tool, path, stack, "spi=mosi-transfer") == ["0C 01", "C0 5B"]


@pytest.mark.parametrize(
    "chip, interval, start, end",
    [
        ("bl55088", "clk_high", ("clk", 1), ("clk", 0)),
        ("bl55088", "clk_low", ("clk", 0), ("clk", 1)),
        ("bl55088", "clk_period", ("clk", 1), ("clk", 1)),
        ("bl55088", "setup", ("dio", 1), ("clk", 1)),
        ("bl55088", "hold", ("clk", 1), ("dio", 0)),
        ("bl55088", "hold_from_fall", ("clk", 0), ("dio", 1)),
        ("bl55088", "start_setup", ("clk", 1), ("dio", 0)),
        ("bl55088", "start_hold", ("dio", 0), ("clk", 0)),
        ("bl55088", "stop_setup", ("clk", 1), ("dio", 1)),
        ("bl55088", "stop_hold", ("dio", 1), ("clk", 0)),
        ("bl55088", "bus_free", ("dio", 1), ("dio", 0)),
        ("bct72328", "hold", ("clk", 1), ("dio", 1)),
        ("bct72328", "stb_high", ("stb", 1), ("stb", 0)),
        ("bct72328", "stb_to_clk", ("stb", 0), ("clk", 0)),
        ("bct72328", "clk_to_stb", ("clk", 1), ("stb", 1)),
        ("bct72328", "read_wait", ("clk", 1), ("clk", 0)),
        ("max7219", "stb_to_clk", ("stb", 0), ("clk", 1)),
        ("max7219", "load_to_clk", ("stb", 1), ("clk", 1)),
    ],
)
def test_an_interval_is_as_long_as_asked(chip, interval, start, end):
    wave = Wave(chip, **{interval: 120}).frame("55 aa").frame("42", read="0f")
    assert shortest(times(wave, *start), times(wave, *end)) == 120
