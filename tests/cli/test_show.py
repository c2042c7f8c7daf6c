"""`show` at one moment, and `boards`."""

import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support.waves import CHIPS, MS, Wave

ROOT = Path(__file__).parents[2]


@pytest.fixture
def two_values(tmp_path):
    wave = Wave("bdp650a").idle(1 * MS).show("12.34").idle(10 * MS).write_text("5678").idle(1 * MS)
    return wave.write(tmp_path / "a.vcd")


def test_json_fields(segscope, tmp_path):
    path = Wave("bdp650a").frames("68 06 | 6a db | 6e 49 | 48 51").write(tmp_path / "a.vcd")
    shown = segscope.json("show", path, "--chip", "bdp650a")
    assert shown.items() >= dict(
        chip="bdp650a", display_on=True, brightness=5, text="12.?*",
        ram=[0x06, 0xDB, None, 0x49], ram_known=[255, 255, 0, 255],
        outputs=[0x06, 0xDB, None, 0x49],
    ).items()


def test_what_the_capture_does_not_show_is_unknown(segscope, tmp_path):
    path = Wave("bdp650a").write_text("1234").write(tmp_path / "a.vcd")
    shown = segscope.json("show", path, "--chip", "bdp650a")
    assert (shown["display_on"], shown["brightness"], shown["text"]) == (None, None, "1234")
    assert shown["outputs"] == [None] * 4


def test_dark_display_still_reads(segscope, tmp_path):
    path = Wave("bdp650a").show("1234").frame("48 00").write(tmp_path / "a.vcd")
    shown = segscope.json("show", path, "--chip", "bdp650a")
    assert (shown["display_on"], shown["text"], shown["outputs"]) == (False, "1234", [0] * 4)
    assert "dark" in segscope("show", path, "--chip", "bdp650a").stdout


@pytest.mark.parametrize("chip", CHIPS)
def test_plain_layout(segscope, tmp_path, chip):
    path = Wave(chip).show("1.23").write(tmp_path / "a.vcd")
    shown = segscope.json("show", path, "--chip", chip)
    assert shown["text"].rstrip() == "1.23"
    glass = chip in ("bl55088", "bu97950", "pcf8576", "ht1621")
    assert any("glass" in assumption for assumption in shown["assumptions"]) == glass


def test_driver_recordings(segscope, shared):
    for entry in json.loads((shared / "drivers/manifest.json").read_text()):
        if entry["text"] is not None and not entry.get("off_datasheet"):
            pins = ",".join(f"{role}={name}" for role, name in entry["pins"].items())
            shown = segscope.json("show", shared / "drivers" / entry["file"],
                                  "--chip", entry["chip"], "--pins", pins)
            assert shown["text"].rstrip("?").replace("?", " ") == entry["text"], entry["file"]


@pytest.mark.parametrize("at, text", [("500us", "????"), ("8ms", "12.34"), ("13.5ms", "5678")])
def test_at(segscope, two_values, at, text):
    result = segscope("show", two_values, "--at", at, "--json")
    assert result.json()["text"] == text and "capture" not in result.stderr


def test_at_inside_a_frame(segscope, tmp_path):
    wave = Wave("sdi1640").frames("40 | c0 06 5b 4f")
    at = wave.sent[-1].rises[8 * 3 + 2]
    shown = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--chip", "sdi1640",
                          "--at", f"{at}ns")
    assert shown["text"].rstrip("?") == "12" and shown["time_ns"] == pytest.approx(at, abs=100)


@pytest.mark.parametrize("at, text, words", [("1h", "5678", "after"), ("-1s", "????", "before")])
def test_at_outside_the_capture(segscope, two_values, at, text, words):
    result = segscope("show", two_values, f"--at={at}", "--json")
    assert result.json()["text"] == text and f"is {words} the capture" in result.stderr


@pytest.mark.parametrize("options, words", [
    (["--chip", "i2c"], "segscope decode"),
    (["--at", "3"], "not a time"),
    (["--at", "3ms", "--changes"], "one or the other"),
    (["--csv", "--json"], "two formats"),
    (["--picture", "a.gif"], ".svg"),
    (["--board", "tm1650-4digt"], "Did you mean tm1650-4digit?"),
    (["--board", "tm1638-qyf"], "give --chip tm1638"),
    (["--board", "."], "cannot read the board file"),
])
def test_refusals(segscope, two_values, options, words):
    assert words in segscope.refusal("show", two_values, *options)


def test_picture(segscope, two_values, tmp_path):
    segscope("show", two_values, "--at", "8ms", "--picture", tmp_path / "a.svg")
    words = "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert "at 8 ms, on" in words


def test_version_1_board_file(segscope, tmp_path):
    ram = [0x80 | 0x33, 0x02, 0x54, 0x00, 0x80 | 0x6D, 0, 0x80 | 0x30, 0, 0x01, 0]
    wave = Wave("tm1638").write_ram(ram).frame("42", read="00 10 00 00")
    shown = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--chip", "tm1638",
                          "--board", ROOT / "tests/data/version-1.board")
    assert shown["text"] == "1.2:M9-"
    assert (shown["icons"], shown["keys"]) == ({"°C": False, "door open": True}, ["Stop"])


def test_matrix_is_drawn(segscope, tmp_path):
    def drawn(rows):
        path = Wave("max7219").set_up().write_ram(rows).display_on().write(tmp_path / "a.vcd")
        output = segscope("show", path, "--chip", "max7219", "--board", "max7219-matrix").stdout
        return output.split("\n\n")[1].splitlines()

    empty, corner = drawn([0] * 8), drawn([0x80] + [0] * 7)
    differ = [(y, x) for y, row in enumerate(empty) for x in range(len(row))
              if row[x] != corner[y][x]]
    assert differ and all(y == 0 and x < 4 for y, x in differ)


def test_chained_chips_add_digits(segscope, tmp_path):
    wave = Wave("max7219").frame("09 00 09 00").frame("08 30 01 6d")
    shown = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--chip", "max7219")
    assert shown["text"] == "1" + "?" * 14 + "2"


def test_every_board_file_is_built_in(segscope):
    listed = [board["name"] for board in segscope.json("boards")["boards"]]
    assert listed == sorted(path.stem for path in (ROOT / "boards").glob("*.board"))
    assert segscope("boards", listed[0]).stdout == (ROOT / f"boards/{listed[0]}.board").read_text()


def test_boards_of_one_chip(segscope):
    listed = segscope.json("boards", "--chip", "tm1637")["boards"]
    assert [board["name"] for board in listed] == ["tm1637-4digit", "tm1637-6digit", "tm1637-clock"]


@pytest.mark.parametrize("chip", ["bct72328", "ht1621", "max7219"])
def test_plain_layout_as_a_starting_point(segscope, tmp_path, chip):
    board = tmp_path / "a.board"
    board.write_text(segscope("boards", "plain", "--chip", chip).stdout)
    path = Wave(chip).show("4.567").write(tmp_path / "a.vcd")
    assert segscope.json("show", path, "--chip", chip, "--board", board)["text"].strip() == "4.567"


def test_mistake_in_a_board_file(segscope, tmp_path):
    board = tmp_path / "a.board"
    board.write_text("[board]\nversion=1\nchips=tm1637\n\n[digits]\ncells=00 01 0G\n")
    assert "a.board: line 6: expected a RAM cell" in segscope.refusal("boards", board)


def picture_of(segscope, tmp_path, wave, *options):
    """What is lit in the picture, and the digits as the terminal draws them."""
    path, picture = wave.write(tmp_path / "a.vcd"), tmp_path / "a.svg"
    text = segscope("show", path, *options, "--picture", picture).stdout
    lit = [shape for shape in ElementTree.parse(picture).iter() if shape.get("class") == "lit"]
    return [shape.get("points", shape.get("cx")) for shape in lit], text.split("\n\n")[1]


@pytest.mark.parametrize("chip, frames, looks_like", [
    ("tm1628", "00 | 40 | c0" + " 06 00" * 7 + " | 8f",
     "03 | 40 | c0" + " 06 00" * 4 + " 00 00" * 3 + " | 8f"),
    ("max7219", "09 00 | 0b 07 | 0c 01 | 01 30 | 0f 01",
     "09 00 | 0b 07 | 0c 01 | 0f 00" + "".join(f" | 0{digit} ff" for digit in range(1, 9))),
    ("bdp650a", "68 06 | 6a 5b | 6c 4f | 6e 66 | 48 00", "68 00 | 6a 00 | 6c 00 | 6e 00 | 48 51"),
], ids=["four-grids", "test-mode", "switched-off"])
def test_the_picture_follows_the_pins(segscope, tmp_path, chip, frames, looks_like):
    drawn, expected = (
        picture_of(segscope, tmp_path, Wave(chip).frames(each), "--chip", chip)
        for each in (frames, looks_like)
    )
    assert drawn == expected
    assert bool(drawn[0]) == (chip != "bdp650a")


@pytest.mark.parametrize("data", ["60 da f2 66", "06 5b 4f 66"], ids=["from-com0", "as-sent"])
def test_quarter_duty_pairs_the_cells(segscope, tmp_path, data):
    wave = Wave("bl55088").frames(f"7c ff 00 {data}" + " 00" * 15 + " | 7c 71")
    shown = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--chip", "bl55088")
    assert shown["text"] == "1234" + " " * 15


def test_glass_that_reads_better_another_way_says_so(segscope, tmp_path):
    # Segments f g e d a b c, from the byte's top bit down.
    digits = "be 06 7c 5e c6 da fa 0e fe de"
    wave = Wave("bl55088").frames(f"7c ff 00 {digits}" + " 00" * 9 + " | 7c 71")
    text = segscope("show", wave.write(tmp_path / "a.vcd"), "--chip", "bl55088").stdout
    assert '"0123456789' in text.split("May read")[1]


def test_boards_take_any_case_and_quotes(segscope, tmp_path):
    board = tmp_path / "a.board"
    board.write_text(
        '[Board]\nVERSION="1"\nDescription="Panel # 2"  # a comment\nChips=\'TM1650\'\n'
        '[ DIGITS ] # reversed\nCells="03 02 01 00"\n[Digit 2]\nColon="02.7"\n[ICONS]\nHot=00.7\n'
    )
    path = Wave("bdp650a").show("1.23.4").write(tmp_path / "a.vcd")
    shown = segscope.json("show", path, "--board", board)
    assert (shown["text"], shown["icons"]) == ("43:21", {"Hot": True})
    assert segscope.json("boards", board)["description"] == "Panel # 2"


def test_boards_spells_out_hidden_controls(segscope, tmp_path):
    board = tmp_path / "a.board"
    board.write_text("# \u009b2J \u202e°C\n[board]\nversion=1\nchips=tm1637\n[digits]\ncells=00\n")
    assert segscope("boards", board).stdout.startswith("# \\u009b2J \\u202e°C\n[board]\n")


def test_characters_are_reversed_and_named_by_a_board(segscope, tmp_path):
    """The text frame is a Clarion radio's, which writes from the right and has its own digits."""
    wave = Wave("upd16432b").frames("40 | 82 5a 48 4d e8 e5 ea 20 e5 eb 4d 46 | cf")
    source = (wave.write(tmp_path / "a.vcd"), "--chip", "upd16432b")
    board, picture = tmp_path / "a.board", tmp_path / "a.svg"
    assert segscope.json("show", *source)["text"].strip("?") == "ZHM*** **MF"
    segscope("map", *source, "--reads", "end=FM11 915MHZ", "--save", board, status=0)
    drawn = segscope("show", *source, "--board", board, "--picture", picture, env={"LC_ALL": "C"})
    assert "| F | M | 1 | 1 |   | 9 | 1 | 5 | M | H | Z |" in drawn.stdout
    lit = [shape.text for shape in ElementTree.parse(picture).iter() if shape.get("class") == "lit"]
    assert "".join(lit) == "FM11915MHZ"

    segscope("drive", "--chip", "upd16432b", "--board", board, "--text", "A 59", "--to", source[0])
    assert segscope.json("show", *source)["ram"][9:13] == [0xEA, 0xE8, 0x20, 0x41]
    assert "no wiring gives" in segscope.refusal("map", *source, "--reads", "end=SAFE")


def test_a_log_has_no_moments(segscope, tmp_path):
    log = tmp_path / "log.txt"
    log.write_text("48 01\n68 06\n")
    assert "a log of bytes has no times" in segscope.refusal("show", log, "--at", "1s")
    for command in ("decode", "check"):
        printed = segscope(command, log).stdout
        assert "timing.no-rate" in printed and "--samplerate" not in printed


def test_the_end_of_a_window_is_named(segscope, two_values):
    assert "At 8 ms, the end of the window" in segscope("show", two_values, "--until", "8ms").stdout


def test_a_first_write_that_no_digit_shows_is_named(segscope, tmp_path):
    wave = Wave("tm1638").frames("44 | c0 06 | 8f").idle(100 * MS).frame("c1 00").idle(100 * MS)
    result = segscope("show", wave.write(tmp_path / "a.vcd"), "--chip", "tm1638", "--changes")
    assert result.stdout.endswith("RAM 01=00\n")
