"""`map`: from what the display showed to a board file that reads other values."""

import struct

import pytest
from support.waves import MS, Wave, patterns

SIX_DIGITS = [2, 1, 0, 5, 4, 3]


def wired(text, cells=SIX_DIGITS, bits=range(8), size=6):
    """The RAM for `text`, where digit n is in cells[n] and segment s on bits[s]."""
    ram = [0] * size
    for cell, pattern in zip(cells, patterns(text)):
        ram[cell] = sum((pattern >> segment & 1) << bit for segment, bit in enumerate(bits))
    return ram


def capture(path, rams, chip="tm1637"):
    """RAM n stands from n seconds on."""
    wave = Wave(chip).set_up().display_on()
    for second, ram in enumerate(rams):
        wave.idle(max(0, second * 1000 * MS - wave.now)).write_ram(ram)
    return [wave.idle(1000 * MS).write(path), "--chip", chip]


def reads(*texts):
    return [f"--reads={second + 0.5}s={text}" for second, text in enumerate(texts)]


@pytest.fixture
def scrambled(tmp_path):
    shown = ["123456", "   20.5", "98.7-01"]
    bits = [3, 7, 0, 5, 1, 6, 2, 4]
    return capture(tmp_path / "a.vcd", [wired(text, bits=bits) for text in shown])


def test_saved_board_reads_a_value_it_was_not_given(segscope, scrambled, tmp_path):
    board = tmp_path / "a.board"
    found = segscope.json("map", *scrambled, *reads("123456", "20.5"), "--save", board)
    assert found["layout"] == "shared" and not found["guess"]
    assert found["file"] == board.read_text()
    assert segscope.json("show", *scrambled, "--board", board)["text"] == "98.7-01"


def test_open_assignments_and_the_reading_that_settles_them(segscope, tmp_path):
    source = capture(tmp_path / "a.vcd", [wired("888111")])
    found = segscope.json("map", *source, *reads("888111"))
    assert not any(each["certain"] for each in found["assignments"])
    assert "To settle them" in segscope("map", *source, *reads("888111")).stdout

    texts = ["888111", *found["would_settle"]]
    source = capture(tmp_path / "b.vcd", [wired(text) for text in texts])
    found = segscope.json("map", *source, *reads(*texts))
    assert all(each["certain"] for each in found["assignments"]) and not found["would_settle"]
    assert found["builtin"] == "tm1637-6digit"


def test_colon_and_icon(segscope, tmp_path):
    rams = [[*patterns("12.34"), 0, 0x10], [*patterns("5678"), 0, 0], [*patterns("09.15"), 0, 0]]
    source = capture(tmp_path / "a.vcd", rams)
    found = segscope.json("map", *source, *reads("12:34", "5678"), "--save", tmp_path / "a.board")
    assert found["unexplained"] == [{"cell": 5, "bit": 4}]
    assert segscope.json("show", *source, "--board", tmp_path / "a.board")["text"] == "09:15"


def test_six_without_its_top(segscope, tmp_path):
    rams = [[0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7C], [0x07, 0x7F, 0x67, 0x3F, 0x7C, 0x7C]]
    source = capture(tmp_path / "a.vcd", rams)
    segscope("map", *source, *reads("123456", "789066"), "--save", tmp_path / "a.board")
    assert segscope.json("show", *source, "--board", tmp_path / "a.board")["text"] == "789066"


def test_daisy_chain(segscope, tmp_path):
    def shown(text):
        wave = Wave("max7219").frame("09 00 09 00").frame("0c 01 0c 01")
        for register, pair in enumerate(zip(patterns(text)[:8], patterns(text)[8:]), 1):
            wave.frame([register, pair[0], register, pair[1]])
        return [wave.write(tmp_path / f"{text}.vcd"), "--chip", "max7219"]

    board = tmp_path / "a.board"
    segscope("map", *shown("0123456789AbCdEF"), "--reads", "end=0123456789AbCdEF", "--save", board)
    text = segscope.json("show", *shown("9081726354453627"), "--board", board)["text"]
    assert text == "9081726354453627"


def test_fourteen_segments(segscope, tmp_path):
    words = {"MK/Z": [0x0536, 0x2470, 0x0C00, 0x0C09], "TEXT": [0x1201, 0x00F9, 0x2D00, 0x1201]}
    rams = [[*struct.pack("<4H", *each)] for each in words.values()]
    found = segscope.json("map", *capture(tmp_path / "a.vcd", rams, "ht16k33"), *reads(*words))
    assert (found["layout"], found["builtin"]) == ("shared", "adafruit-14seg")


def test_moment_inside_a_refresh_means_the_reading_before(segscope, tmp_path):
    wave = Wave("bdp650a").show("1234").idle(100 * MS).write_text("5678")
    found = segscope.json("map", wave.write(tmp_path / "a.vcd"), "--chip", "bdp650a",
                          "--reads", f"{wave.sent[-2].start}ns=1234", "end=5678")
    assert found["builtin"] == "tm1650-4digit"


def test_glass_of_a_real_driver(segscope, shared, tmp_path):
    source = [shared / "drivers/ht1621_valerionew.vcd", "--chip", "ht1621"]
    segscope("map", *source, "--reads", "end=123456", "--save", tmp_path / "a.board")
    assert segscope.json("show", *source, "--board", tmp_path / "a.board")["text"] == "123456"


def test_contradiction_is_named_and_nothing_is_saved(segscope, scrambled, tmp_path):
    board = tmp_path / "a.board"
    board.write_text("precious")
    result = segscope("map", *scrambled, *reads("123456", "20.5"), "--reads", "0.7s=654321",
                      "--save", board, "--json", status=2)
    assert result.json()["contradiction"] == ["0.5s=123456", "0.7s=654321"]
    assert '"0.5s=123456" and "0.7s=654321" contradict each other' in result.stderr
    assert board.read_text() == "precious"


def test_save_spares_the_capture(segscope, scrambled):
    before = scrambled[0].read_bytes()
    assert "being read" in segscope.refusal("map", *scrambled, "--save", scrambled[0])
    assert scrambled[0].read_bytes() == before


@pytest.mark.parametrize("options, words", [
    (["--reads", "123456"], "TIME=TEXT"),
    (["--reads", "soon=1"], "not a time"),
    (["--reads", "0.5s=12€"], "Write ? for it"),
    (["--reads", "0.5s="], "light no segment"),
    (["--reads", "0s=1"], "no RAM by then"),
    (["--reads", "0.5s=123456", "--save", "no/such/folder/a.board"], "does not exist"),
    (["--reads", "0.5s=123456", "--save", "."], "not a regular file"),
])
def test_refusals(segscope, scrambled, tmp_path, options, words):
    assert words in segscope.refusal("map", *scrambled, *options, cwd=tmp_path)


def test_guess_follows_a_counter(segscope, tmp_path):
    rams = [wired(f"{n:04}", [3, 2, 1, 0], [6, 5, 0, 1, 7, 3, 2, 4], 4) for n in range(1985, 2013)]
    source = capture(tmp_path / "a.vcd", rams, "bdp650a")
    result = segscope("map", *source, "--save", tmp_path / "a.board")
    assert "This is a guess" in result.stdout and segscope.json("map", *source)["guess"]
    assert segscope.json("show", *source, "--board", tmp_path / "a.board")["text"] == "2012"


def test_guess_names_a_built_in_board(segscope, tmp_path):
    source = capture(tmp_path / "a.vcd", [wired(f"{n:6}") for n in range(9985, 10013)])
    assert segscope.json("map", *source)["builtin"] == "tm1637-6digit"


def test_nothing_to_guess_from(segscope, tmp_path):
    assert "--reads" in segscope.refusal("map", *capture(tmp_path / "a.vcd", [[0] * 6]))


@pytest.mark.parametrize("name", ["other.vcd", "capture.board", "notes.txt"])
def test_save_leaves_a_file_of_another_kind(segscope, scrambled, tmp_path, name):
    path = tmp_path / name
    content = b"to do" if name == "notes.txt" else Wave("tm1637").show("1").vcd().encode()
    path.write_bytes(content)
    assert "no board file" in segscope.refusal("map", *scrambled, *reads("123456"), "--save", path)
    assert path.read_bytes() == content


def test_save_replaces_a_board_and_keeps_the_settings(segscope, tmp_path):
    wave = Wave("bl55088").frames("7c c8 ff 00 06 5b 4f 66" + " 00" * 15 + " | 7c 71")
    board = tmp_path / "glass.ini"
    board.write_text("# old\n[Board]\nversion=1\n")
    source = (wave.write(tmp_path / "a.vcd"), "--chip", "bl55088")
    segscope("map", *source, "--reads", "end=1234", "--save", board, status=0)
    settings = board.read_text().split("[settings]")[1].split()
    assert {"mode=4com", "contrast=8"} <= set(settings)
    board.write_text(board.read_text().replace("contrast=8", "contrast=80"))
    assert "contrast" in segscope.refusal("boards", board)
