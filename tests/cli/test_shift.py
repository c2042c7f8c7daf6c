"""Displays with no driver chip. The panels are simulated, but for the last two tests."""

import random
from dataclasses import replace

import pytest
from support.panels import MODULE, MS, PANELS, Panel, PanelWave, one_hot


def width(panel):
    return len(panel.selects or panel.origins)


def counting(panel):
    values = range(95, 113) if width(panel) > 2 else range(5, 23)
    return [f"{value:{width(panel)}d}" for value in values]


def texts(segscope, *args):
    return [line["text"] for line in segscope.lines("show", *args, "--changes")]


def stripped(readings):
    return [reading.strip() for reading in readings]


def reads(times, shown):
    return [f"--reads={time - 1000:.0f}ns={text}" for time, text in zip(times, shown)]


@pytest.fixture
def board(segscope, tmp_path):
    """The board of MODULE."""
    wave = PanelWave(MODULE)
    wave.play(["1234", "5678", "90.12"])
    segscope("map", wave.write(tmp_path / "map.vcd"), "--save", tmp_path / "module.board", status=0)
    return tmp_path / "module.board"


@pytest.mark.parametrize("name", PANELS)
def test_a_counter_reads_with_no_options(segscope, tmp_path, name):
    panel = PANELS[name]
    wave = PanelWave(panel)
    wave.play(counting(panel), scans=5)
    path = wave.write(tmp_path / "a.vcd")
    lines = segscope.lines("show", path, "--changes")
    assert stripped(line["text"] for line in lines) == stripped(counting(panel))
    assert (lines[0]["chip"], lines[0]["pins"]["clk"], lines[0]["pins"]["dio"]) == (
        "shift", "D2", "D0"
    )
    assert lines[0]["pins"].get("stb") == (None if panel.latch == "none" else "D1")
    assert segscope.json("why", path)["causes"] == []


@pytest.mark.parametrize("name", ["scrambled", "purespa", "chain-anode", "ascaso", "cathode"])
def test_readings_give_a_board_that_reads_and_drives(segscope, tmp_path, name):
    panel = PANELS[name]
    shown = [text[-width(panel):] for text in ("1234", "5678", "9012", "  47")]
    unseen = ["3860"[:width(panel)], "7195"[:width(panel)]]
    wave, other = PanelWave(panel), PanelWave(panel)
    times = wave.play(shown, scans=6)
    other.play(unseen, scans=6)
    board = tmp_path / "a.board"
    segscope("map", wave.write(tmp_path / "a.vcd"), *reads(times, shown), "--save", board, status=0)
    assert texts(segscope, other.write(tmp_path / "b.vcd"), "--board", board) == unseen

    driven = tmp_path / "driven.vcd"
    segscope("drive", "--board", board, "--text", unseen[0], "--to", driven, status=0)
    length = (panel.bits + 7) // 8
    sent = {bytes(frame["bytes"]) for frame in segscope.lines("decode", driven, "--board", board)}
    if panel.selects:
        words = panel.words(unseen[0])[:: 1 + len(panel.between) + panel.blanks_slot][:4]
        assert {word.to_bytes(length, "big") for word in words} <= sent
    assert segscope.json("show", driven, "--board", board)["text"] == unseen[0]


def test_pauses_between_the_bytes_of_a_latched_word_frame_nothing(segscope, tmp_path):
    wave = PanelWave(Panel(32, origins=(24, 16, 8, 0), breaks=dict.fromkeys((8, 16, 24), 40_000),
                           period=1000 * MS))
    wave.play(["7618", "7619", "7620"], scans=1)
    assert texts(segscope, wave.write(tmp_path / "a.vcd")) == ["7618", "7619", "7620"]


def test_a_leading_one_may_share_its_field_with_lamps(segscope, tmp_path):
    """As on the Balboa GS100, whose heater lamp is on the line that would be the hundreds' e."""
    panel = replace(PANELS["gs100"], origins=[17, 10, 3])
    shown, unseen = [" 98", "102", " 76", "104", " 35"], ["113", " 59", "100"]
    wave, other = PanelWave(panel), PanelWave(panel)
    times = wave.play(shown)
    other.play(unseen)
    board = tmp_path / "a.board"
    result = segscope("map", wave.write(tmp_path / "a.vcd"), *reads(times, shown), "--save", board)
    assert "same segment order" in result.stdout
    assert texts(segscope, other.write(tmp_path / "b.vcd"), "--board", board) == unseen


def test_a_counter_gives_its_board_with_no_readings(segscope, tmp_path):
    panel = PANELS["scrambled"]
    wave, other = PanelWave(panel), PanelWave(panel).show("2468")
    wave.play([f"{value:04d}" for value in range(990, 1130, 3)], scans=3)
    segscope("map", wave.write(tmp_path / "a.vcd"), "--save", tmp_path / "a.board", status=0)
    assert texts(segscope, other.write(tmp_path / "b.vcd"), "--board", tmp_path / "a.board") == [
        "2468"
    ]


def test_randomly_wired_counters(segscope, tmp_path):
    chance = random.Random(11)
    shown = [f"{value:04d}" for value in range(85, 113)]
    for _ in range(12):
        bits = chance.choice([12, 16, 20, 32])
        places = chance.sample(range(bits), 12)
        lines, selects = places[:8], one_hot(*places[8:])
        panel = Panel(
            bits, lines, selects=selects, between=[0] * chance.randrange(2),
            invert=chance.choice([0, sum(one_hot(*lines))]) | chance.choice([0, sum(selects)]),
            latch=chance.choice(["pulse", "low", "high", "none"]),
        )
        wave = PanelWave(panel)
        wave.play(shown, scans=3)
        assert texts(segscope, wave.write(tmp_path / "a.vcd")) == shown, panel


def test_stray_words_and_glitches_are_no_readings(segscope, tmp_path):
    chance = random.Random(5)
    shown = ["1299", "1300", "   5", "8888"]
    wave = PanelWave(PANELS["cathode"])
    for text in shown:
        for scan in range(12):
            words = wave.panel.words(text)
            if scan % 4 == 2:
                words[2 * chance.randrange(4)] ^= 1 << chance.randrange(16)
            for word in words:
                wave.word(word)
            if scan % 5 == 3:
                wave.word(chance.getrandbits(16), bits=chance.choice([9, 15, 17]))
            wave.pulse(chance.choice(["D1", "D2"]), 1, wave.now - 0.3 * MS, 80)
    path = wave.write(tmp_path / "a.vcd")
    assert texts(segscope, path) == shown
    assert segscope.faults(path) == {"signal.glitch", "protocol.frame-length"}


def test_a_scan_that_is_half_old_is_no_reading(segscope, tmp_path, board):
    wave = PanelWave(MODULE).show("0199").show("0100", scans=1).show("0200")
    assert texts(segscope, wave.write(tmp_path / "a.vcd"), "--board", board) == ["0199", "0200"]


def test_select_lines_beside_the_register(segscope, tmp_path):
    """A 74HC164 holds the segments, and each digit has a pin of the controller."""
    digit = Panel(bits=8, origins=[0], latch="none")
    wave = PanelWave(digit)
    shown = [f"{value:3d}" for value in range(95, 113)]
    for place in range(3):
        wave.add_channel(f"S{place}")
    for text in shown:
        for place, character in list(enumerate(text)) * 5:
            wave.word(digit.words(character)[0], period=0.1 * MS)
            wave.pulse(f"S{place}", 1, wave.now, 0.9 * MS).idle(1 * MS)
    assert texts(segscope, wave.write(tmp_path / "a.vcd"))[-3:] == shown[-3:]


def test_a_stalled_scan_leaves_one_digit(segscope, tmp_path):
    wave = PanelWave(MODULE).show("1234", scans=60)
    for word in MODULE.words("1234")[:2]:
        wave.word(word)
    path = wave.idle(800 * MS).write(tmp_path / "a.vcd")
    assert segscope.json("show", path, "--at", "240ms")["text"] == "1234"
    assert segscope.json("show", path)["text"] == " 2  "
    assert segscope.json("why", path)["causes"][0]["rule"] == "state.frozen"


@pytest.mark.parametrize("blanked, causes", [(False, ["data.uneven-scan"]), (True, [])])
def test_a_pause_in_each_scan_favours_the_last_digit(segscope, tmp_path, blanked, causes):
    wave = PanelWave(replace(MODULE, after=[0] * blanked))
    for _ in range(40):
        wave.show("1234", scans=1).idle(5 * MS)
    path = wave.write(tmp_path / "a.vcd")
    assert [cause["rule"] for cause in segscope.json("why", path)["causes"]] == causes
    assert texts(segscope, path) == ["1234"]


def test_a_flashing_set_point_is_marked(segscope, tmp_path):
    wave = PanelWave(replace(PANELS["purespa"], period=0.6 * MS)).show("  31", scans=30)
    for _ in range(4):
        wave.show("  38", scans=20).show("    ", scans=30)
    path = wave.show("  32", scans=30).write(tmp_path / "a.vcd")
    board = tmp_path / "a.board"
    segscope("map", path, "--reads", "0.2s=  31", "0.45s=  38", "end=  32", "--save", board)
    lines = segscope.lines("show", path, "--board", board, "--changes")
    assert [line["blinking"] for line in lines if line["value"] == 38] == [True] * 4
    assert (lines[0]["value"], lines[0]["blinking"]) == (31, False)


@pytest.mark.parametrize("words", [
    [0x8100, 0x8200, 0x8400],
    one_hot(8, 9, 10, 11),
    [0x0123 + 37 * step for step in range(40)],
], ids=["register-poll", "keypad-scan", "converter"])
def test_other_steady_words_are_no_display(segscope, tmp_path, words):
    wave = PanelWave(replace(MODULE, latch="low"))
    for word in words * 20:
        wave.word(word)
    found = segscope.json("detect", wave.write(tmp_path / "a.vcd"))["candidates"]
    assert "shift" not in [candidate["chip"] for candidate in found]


def test_replay_keeps_the_readings(segscope, tmp_path, board):
    wave = PanelWave(MODULE)
    wave.play(["1234", "56.78"])
    path = wave.write(tmp_path / "a.vcd")
    for timing in ("original", "datasheet"):
        out = tmp_path / f"{timing}.vcd"
        segscope("replay", path, "--board", board, "--timing", timing, "--to", out, status=0)
        assert texts(segscope, out, "--board", board) == ["1234", "56.78"]


@pytest.mark.parametrize("section, line, words", [
    ("latch=rising", 4, "expected bits="),
    ("bits=400", 5, "from 8 to 256"),
    ("bits=16\nlatch=none", 6, "pause=2ms"),
    ("bits=16\nselect=8 16", 6, "to 15"),
    ("bits=16\nselect=8 9\nheld=9", 7, "bit 9 only once"),
    ("bits=133\nselect=1 2", 6, "up to 64 bits"),
    ("bits=16\nlit=on", 6, "high or low"),
])
def test_mistakes_are_named_with_their_line(segscope, tmp_path, section, line, words):
    path = tmp_path / "a.board"
    path.write_text(f"[board]\nversion=1\nchips=shift\n[shift]\n{section}\n[digits]\ncells=00\n")
    message = segscope.refusal("boards", path)
    assert f"line {line}:" in message and words in message


def test_the_real_74hc595_panel(segscope, shared, tmp_path):
    path = shared / "hardware/74hc595_panel.csv.gz"
    board = tmp_path / "a.board"
    segscope("map", path, "--reads", "0.5s=96", "--reads", "2s=b4", "--save", board, status=0)
    for options in ([], ["--board", board]):
        lines = segscope.lines("show", path, "--changes", *options)
        # Both digits are sent blank for 0.5 s and 0.4 s between the values.
        assert [line["text"] for line in lines] == ["96", "  ", "b4", "  ", "96"]
        assert [line["time_ns"] / 1e9 for line in lines[::2]] == pytest.approx(
            [0.01, 1.182, 2.579], abs=0.025
        )
        assert lines[0]["pins"] == {"clk": "CLK", "dio": "SER", "stb": "RCK"}


def test_the_real_max6921_clock(segscope, shared):
    lines = segscope.lines("show", shared / "hardware/max6921_clock.sr", "--changes")
    assert len(lines) == 1, "its four stray words are no readings"
    assert lines[0]["pins"] == {"clk": "CLK", "dio": "DATA", "stb": "LOAD"}
    assert sum(1 for lit in lines[0]["outputs"] if lit) == 6


def test_digits_that_are_addressed_from_zero(segscope, tmp_path):
    wave = PanelWave(Panel(selects=[digit << 8 for digit in range(4)]))
    shown = [str(number) for number in range(4336, 4348)]
    wave.play(shown)
    assert texts(segscope, wave.write(tmp_path / "a.vcd")) == shown
