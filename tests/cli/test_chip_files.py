"""Chip files: named with --chip, kept in the user's folder, saved, and mistaken."""

import re
from pathlib import Path

import pytest
from support.chips import ALL_CHIPS
from support.waves import MS, Wave

XY1624 = "[chip]\nversion=1\nid=xy1624\nlike=tm1640\ncells=24\n\n[limits]\nclk-high=2us\n"
GRID = "[chip]\nid=x\nlike=tm1628\n"


@pytest.fixture
def chip_file(tmp_path):
    def write(text=XY1624, name="xy.chip"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
        return path

    return write


@pytest.fixture
def capture(tmp_path):
    def write(**timing):
        wave = Wave("tm1640", **timing)
        for _ in range(3):
            wave.idle(20 * MS).write_ram([0x06] * 23 + [0x5B]).display_on()
        return wave.write(tmp_path / "bus.vcd", samplerate=10e6)

    return write


def test_a_file_gives_its_ram_and_limits(segscope, chip_file, capture):
    report = segscope.json("report", capture(), "--chip", chip_file())
    assert (report["chip"], report["text"], report["findings"]) == ("xy1624", "1" * 23 + "2", [])
    assert segscope.faults(capture(clk_high=1500), "--chip", chip_file()) == {"timing.clk-high"}


@pytest.mark.parametrize("command", ["detect", "decode", "show", "check", "why", "diff"])
def test_every_command_takes_a_file(segscope, chip_file, capture, command):
    sources = [capture()] * (2 if command == "diff" else 1)
    assert "past" not in segscope(command, *sources, "--chip", chip_file(), status=0).stdout


def test_drive_and_replay_take_a_file(segscope, chip_file, capture, tmp_path):
    out = tmp_path / "out.vcd"
    segscope("drive", "--chip", chip_file(), "--text", "7" * 24, "--to", out, status=0)
    assert segscope.json("show", out, "--chip", chip_file())["ram"] == [0x07] * 24
    segscope("replay", Wave("bdp650a").show("12").write(tmp_path / "a.vcd"), "--as", chip_file(),
             "--to", out, status=0)
    assert segscope.json("show", out, "--chip", chip_file())["ram"] == [0x06, 0x5B] + [0] * 22


def test_the_user_s_files_join_the_search(segscope, chip_file, capture, tmp_path):
    env = {"XDG_CONFIG_HOME": str(tmp_path)}
    chip_file(name="segscope/chips/xy.chip")
    chip_file("[chip]\nid=ab1632\nlike=xy1624\ncells=32\n", "segscope/chips/ab.chip")
    chip_file("[chip]\nid=broken\nlike=tm1640\ncells=many\n", "segscope/chips/broken.chip")

    result = segscope("show", capture(), "--json", env=env)
    assert result.json()["chip"] == "xy1624"
    assert re.search(r"broken\.chip: line 4: cells=many", result.stderr)
    assert segscope.json("chips", "ab1632", env=env)["chips"][0]["ram_cells"] == 32


@pytest.mark.parametrize("chip", [*ALL_CHIPS, "pt6964", "i2c"])
def test_a_saved_file_is_the_same_chip(segscope, tmp_path, chip):
    def facts(described):
        return {key: described["chips"][0][key] for key in ("bus", "pins", "ram_cells", "limits",
                                                            "supply", "settings")}

    original = segscope.json("chips", chip, "--save", tmp_path / "mine.chip")
    assert facts(segscope.json("chips", tmp_path / "mine.chip")) == facts(original)


def test_saving_replaces_only_a_chip_file(segscope, chip_file, capture):
    segscope("chips", "tm1637", "--save", chip_file(), status=0)
    path = capture()
    before = path.read_bytes()
    assert "no chip file" in segscope.refusal("chips", "tm1637", "--save", path)
    assert path.read_bytes() == before
    assert "needs a chip" in segscope.refusal("chips", "--save", chip_file())


def test_case_quotes_comments_and_windows_lines_are_taken(segscope, chip_file):
    text = ('\ufeff# mine\r\n[Chip]\r\nID = "XY1624"\r\nLike=TM1640 # nearly\r\nCells=0x18\r\n'
            "[LIMITS]\r\nClk-High = 2 µs\r\n[supply]\r\nrange=3 V to 5.5 V\r\nvih=0.7 VDD")
    chip = segscope.json("chips", chip_file(text))["chips"][0]
    assert (chip["id"], chip["ram_cells"], chip["supply"]["min_volts"]) == ("xy1624", 24, 3)
    assert chip["limits"][0]["limit_ns"] == 2000


@pytest.mark.parametrize(
    "text, line, words",
    [("", 1, "begins with [chip]"),
     ("[board]\nversion=1\n", 1, "begins with [chip]"),
     ("[chip]\nversion=2\nid=x\nnew=1\n", 2, "newer segscope"),
     ("[chip]\nlike=tm1640\n", 1, "id=PART"),
     ("[chip]\nid=x\n", 1, "like=CHIP"),
     ("[chip]\nid=x\nlike=tm1460\n", 3, "Did you mean"),
     ("[chip]\nid=../x\nlike=tm1640\n", 2, "letters and digits"),
     (GRID + "name=*/ x\n", 4, "letters and digits"),
     (GRID + "cels=14\n", 4, "Did you mean cells?"),
     (GRID + "cells=14\ncells=16\n", 5, "only once"),
     (GRID + "cells=300\n", 4, "from 1 to 64"),
     (GRID + "cells=15\n", 4, "multiple of grid-bytes"),
     (GRID + "cells=8\n", 3, "[modes] that fit"),
     (GRID + "[limit]\n", 4, "Did you mean limits?"),
     (GRID + "[limits]\nsetup=100\n", 5, "with its unit"),
     (GRID + "[limits]\nsetup=-1us\n", 5, "with its unit"),
     (GRID + "[modes]\n3=7x10\n0=4x13\n", 6, "order of their codes"),
     (GRID + "[modes]\n3=7x10 on 1-9\n", 5, "a line for each segment"),
     (GRID + "[bus]\nninth-clock=ack\n", 5, "ninth-clock=none"),
     (GRID + "[bus]\naddress=3E\n", 5, "no I²C address"),
     (GRID + "[supply]\nrange=5.5-4.5V\n", 5, "lowest to highest"),
     ("[chip]\nid=x\nlike=lc75853\nblocks=50 42 42\n", 4, "fit in block-bits")],
)
def test_a_mistake_is_named_with_its_line(segscope, chip_file, text, line, words):
    message = " ".join(segscope.refusal("chips", chip_file(text)).split())
    assert f"xy.chip: line {line}: " in message and words in message


def test_a_missing_file_is_not_taken_for_a_part_number(segscope, tmp_path):
    assert "cannot read the chip file" in segscope.refusal("chips", tmp_path / "none.chip")


def test_the_manual_s_examples_are_chip_files(segscope, chip_file):
    page = (Path(__file__).parents[2] / "docs/chip-files.md").read_text()
    examples = re.findall(r"```ini\n(.*?)```", page, re.DOTALL)
    assert examples
    for example in examples:
        segscope("chips", chip_file(example), status=0)
