"""drive, replay and diff on shift registers, Sanyo CCB, character displays and chip files."""

import pytest
from support.host_c import run_on_host
from support.panels import PANELS, PanelWave
from support.waves import MS, Wave

SEGMENTS = "segments=a b c d e f g dot"
BOARDS = {
    "module": f"bits=16\nselect=8 9 10 11\n[digits]\ncells=00 02 04 06\n{SEGMENTS}",
    "no-latch": f"bits=16\npause=100us\nselect=8 9 10 11\n[digits]\ncells=00 02 04 06\n{SEGMENTS}",
    "chain": f"bits=32\n[digits]\ncells=03 02 01 00\n{SEGMENTS}",
}


@pytest.fixture
def board(tmp_path):
    def write(panel):
        path = tmp_path / "panel.board"
        path.write_text(f"[board]\nversion=1\nchips=shift\n[shift]\n{BOARDS[panel]}\n")
        return path

    return write


def words(script):
    lines = [line for line in script.read_text().splitlines() if line.startswith("send")]
    return [int(line.split()[-1], 2) if "bits" in line else int("".join(line.split()[1:]), 16)
            for line in lines]


def readings(segscope, path, *options):
    return [change["text"] for change in segscope.lines("show", path, "--changes", *options)]


@pytest.mark.parametrize("panel", BOARDS)
def test_a_panel_is_driven_through_its_board(segscope, board, tmp_path, panel):
    wired = ["--board", board(panel)]
    for name in ("out.script", "out.vcd"):
        segscope("drive", *wired, "--text", "12.34", "--to", tmp_path / name, status=0)
    sent, scan = words(tmp_path / "out.script"), PANELS[panel].words("12.34")
    assert sent == scan * (len(sent) // len(scan)) != []
    assert len(scan) == 1 or len(sent) >= 100
    assert readings(segscope, tmp_path / "out.vcd", *wired) == ["12.34"]
    assert segscope.json("why", tmp_path / "out.vcd", *wired)["causes"] == []


@pytest.mark.parametrize("panel", BOARDS)
@pytest.mark.parametrize("timing", ["original", "datasheet"])
def test_a_panel_is_replayed(segscope, board, tmp_path, panel, timing):
    wave, wired = PanelWave(PANELS[panel]), ["--board", board(panel)]
    wave.play(["1234", "5678"], scans=20)
    wave.crop(0, wave.now - PANELS[panel].period + 100_000)  # in the middle of the last word
    source, copy = wave.write(tmp_path / "in.vcd"), tmp_path / "out.vcd"
    segscope("replay", source, *wired, "--timing", timing, "--to", copy, status=0)
    assert readings(segscope, copy, *wired) == ["1234", "5678"]
    segscope("diff", source, copy, *wired, status=0)


def test_readings_are_scanned_onto_a_panel(segscope, board, tmp_path):
    wave = Wave("tm1637").idle(MS).show("12").idle(200 * MS).write_text("34").idle(200 * MS)
    copy, wired = tmp_path / "out.vcd", board("module")
    segscope("replay", wave.write(tmp_path / "in.vcd"), "--as", "shift", "--as-board", wired,
             "--to", copy, status=0)
    assert readings(segscope, copy, "--board", wired) == ["12  ", "34  "]


def test_a_long_scan_is_a_loop_in_generated_code(segscope, board, tmp_path):
    source, wired = tmp_path / "code.c", ["--board", board("module")]
    segscope("drive", *wired, "--duration", "1s", "--to", source, stdin="12\n34\n", status=0)
    assert source.read_text().count("BEGIN, ") < 20
    path = run_on_host(source, {"clk": 0, "dio": 1, "stb": 0})
    assert readings(segscope, path, *wired) == ["12  ", "34  "]


def test_a_sketch_that_ends_leaves_no_digit_lit(segscope, board, tmp_path):
    sketch = tmp_path / "panel.ino"
    command = ["drive", "--board", board("module"), "--text", "8888", "--to", sketch]
    segscope(*command, status=0)
    assert "REPEAT(FOR_EVER)" in sketch.read_text()
    segscope(*command, "--duration", "1s", status=0)
    assert "SEND(2), 0x08, 0x00, END,\n    DONE" in sketch.read_text()


def test_a_panel_needs_its_board(segscope, tmp_path):
    command = ["drive", "--chip", "shift", "--text", "1", "--to", tmp_path / "out.vcd"]
    assert "map --save" in segscope.refusal(*command)


@pytest.mark.parametrize("chip", ["lc75854", "upd16432b"])
def test_generated_code_and_scripts_suit_a_select_that_is_high(segscope, tmp_path, chip):
    def frames(path):
        return [frame["bytes"] for frame in segscope.lines("decode", path, "--chip", chip)]

    wave = Wave(chip).idle(MS).show("12")
    source, expected = wave.write(tmp_path / "in.vcd"), [sent.data for sent in wave.sent]
    for name, timing in [("a.c", "original"), ("b.c", "datasheet"), ("c.script", "datasheet")]:
        segscope("replay", source, "--chip", chip, "--timing", timing, "--to", tmp_path / name)
    segscope("drive", "--chip", chip, "--script", tmp_path / "c.script", "--to", tmp_path / "c.vcd")
    idle = {"clk": 1, "dio": 1, "stb": 0}
    ran = [run_on_host(tmp_path / name, idle) for name in ("a.c", "b.c")]
    assert [frames(path) for path in [*ran, tmp_path / "c.vcd"]] == [expected] * 3


def test_ccb_keys_come_on_a_line_of_their_own(segscope, tmp_path):
    command, path = ["drive", "--chip", "lc75854", "--text", "1", "--keys"], tmp_path / "out.vcd"
    segscope(*command, "--to", path, status=0)
    pins = ["--chip", "lc75854", "--pins", "clk=clk,dio=dio,stb=stb,dout=dout"]
    assert segscope.lines("decode", path, *pins)[-1]["bytes"] == [0x43, 0, 0, 0, 0]
    sketch = ["--to", tmp_path / "out.ino", "--to-pins", "clk=2,dio=3,stb=4"]
    assert "dout=" in segscope.refusal(*command, *sketch)
    assert "does not fit SPI" in segscope.refusal(*command, "--to", f"spi:{tmp_path}/absent")


def test_a_real_radio_is_replayed_whole(segscope, shared, tmp_path):
    source, copy = shared / "hardware/lc75853_radio.sal", tmp_path / "out.vcd"
    segscope("replay", source, "--timing", "datasheet", "--to", copy, status=0)
    sent, again = ([frame["bytes"] for frame in segscope.lines("decode", path) if frame["bytes"]]
                   for path in (source, copy))
    assert again == sent and len(sent) == 912 + 8


def test_a_chip_file_is_driven_within_its_own_limits(segscope, tmp_path):
    chip, path = tmp_path / "xy.chip", tmp_path / "out.vcd"
    chip.write_text("[chip]\nversion=1\nid=xy1624\nlike=tm1640\ncells=24\n[limits]\nclk-high=20us")
    segscope("drive", "--chip", chip, "--text", "8" * 24, "--to", path, status=0)
    assert segscope.json("show", path, "--chip", chip)["ram"] == [0x7F] * 24
    assert segscope.findings(path, "--chip", chip, "--from-power-on") == {}


def test_a_decimal_point_survives_on_character_cells(segscope, tmp_path):
    source, copy = Wave("tm1637").show("12.34").write(tmp_path / "in.vcd"), tmp_path / "out.vcd"
    segscope("replay", source, "--as", "upd16432b", "--to", copy, status=0)
    assert bytes(segscope.json("show", copy, "--chip", "upd16432b")["ram"][:6]) == b"12.34 "


@pytest.mark.parametrize("text, is_cut", [("CD 1  ", False), ("NO DISC", True)])
def test_characters_that_do_not_fit_are_reported(segscope, tmp_path, text, is_cut):
    source = tmp_path / "in.vcd"
    segscope("drive", "--chip", "upd16432b", "--text", text, "--to", source, status=0)
    result = segscope("replay", source, "--chip", "upd16432b", "--as", "tm1637", "--to",
                      tmp_path / "out.vcd", status=0)
    assert ("does not fit the 6 digits" in result.stderr) == is_cut


@pytest.mark.parametrize("panel", ["module", "purespa", "gs510"])
def test_two_runs_of_a_panel_with_no_board(segscope, tmp_path, panel):
    def run(name, texts, start):
        wave = PanelWave(PANELS[panel])
        wave.play(texts, scans=20)
        return wave.crop(start * PANELS[panel].period).write(tmp_path / name)

    good = run("good.vcd", ["1234", "5678"], 0)
    segscope("diff", good, run("late.vcd", ["1234", "5678"], 2.9), status=0)
    other = run("other.vcd", ["1234", "5679"], 0)
    found = segscope.json("diff", good, other, status=1)["differences"]
    assert [difference["kind"] for difference in found] == ["reading", "ram"]
    segscope("diff", good, other, "--ignore", "readings", status=0)
