"""The bring-up loop in the TUI: reload, compare, solve, find and save."""

import re

import pytest

from support.shims import build_shim
from support.tui import SMALL, on_frame, terminals
from support.waves import MS, US, Wave

tui = pytest.fixture(terminals)

FONT = dict(zip("0123456789", bytes.fromhex("3f 06 5b 4f 66 6d 7d 07 7f 6f")))


def counting(*texts, chip="bdp650a"):
    """On a BDP650A the first text takes frames 1 to 5, and each later one four more."""
    wave = Wave(chip).show(texts[0])
    for text in texts[1:]:
        wave.idle(50 * MS).write_text(text)
    return wave.idle(50 * MS)


def listed(terminal):
    return [int(n) for n in re.findall(r"^\W*(\d+) +\d+\.\d+ ms  ", terminal.text, re.M)]


def test_opens_at_a_moment(tui, tmp_path):
    path = counting("1111", "2222", "3333").write(tmp_path / "a.vcd")
    tui(path, "--at", "80ms").wait(on_frame(9), '"2222"', "80 ms")
    tui(path, "--at", "9s").wait("The capture runs from")


def test_a_window_carries_state_in_and_leaves_faults_out(tui, tmp_path):
    wave = Wave("bdp650a").show("1111").frame("68 06", ack=False).idle(50 * MS).frame("6a 5b")
    path = wave.idle(50 * MS).frame("6c 4f").idle(50 * MS).write(tmp_path / "a.vcd")
    terminal = tui(path, "--from", "30ms", "--until", "80ms")
    terminal.wait('"1211"', "no faults", on_frame(7), without="so far")
    assert listed(terminal.settle()) == [7]


def test_reloads_a_replaced_file_and_keeps_the_place(tui, tmp_path):
    path = counting("1111", "2222", "3333").write(tmp_path / "a.sr", samplerate=1e6)
    terminal = tui(path, size=SMALL).wait('"3333"')
    terminal.press(":", "80ms", "Enter", "M", "here", "Enter", "7").wait('"2222"', "[Timing]")

    again = counting("4444", "5555", "6666").rename({"clk": "B", "dio": "A"})
    again.write(tmp_path / "new.sr", samplerate=4e6).replace(path)
    terminal.wait("Reloaded", '"5555"', "80 ms", "[Timing]", "clk=B")
    terminal.press("G").wait('"6666"').press(":", "here", "Enter").wait('"5555"', "80 ms")

    path.write_bytes(b"PK half")
    terminal.wait("Not reloaded", '"5555"')
    counting("7777", "8888").write(path, samplerate=1e6)
    terminal.wait('"8888"').press("Up").wait(without="Reloaded").press("r").wait("Reloaded")
    assert terminal.press("q").finish() == 0


@pytest.mark.threads
def test_a_reload_keeps_what_was_picked(tui, tmp_path):
    path = counting("1111").write(tmp_path / "a.vcd")
    terminal = tui(path).wait('"1111"').press("p", "Down", "/", "i3c", "Enter").wait("i3c")
    terminal.press("/", "i2c", "Enter").wait(re.compile("‹ I.C"))
    terminal.press("Enter").wait(re.compile("a.vcd +I.C"), "68 06")
    counting("2222").write(path)
    terminal.wait("Reloaded", re.compile("a.vcd +I.C"), "68 5B")


@pytest.fixture
def faulty(tmp_path):
    """Frame 7 is not acknowledged, and frame 9 has a glitch."""
    wave = Wave("bdp650a").show("1111").idle(50 * MS).frame("68 5b").frame("6a 5b", ack=False)
    wave.frame("6c 5b").frame("6e 5b", clk_high=10, at_clock=3).idle(50 * MS).write_text("3333")
    return wave.write(tmp_path / "a.vcd", samplerate=1e9)


@pytest.mark.parametrize(
    "query, frames",
    [("nak", [7]), ("no-ack", [7]), ("NO ACK", [7]), ("clk-high", [9]), ("6A ??", [2, 7, 11]),
     ("6? 4f", [10, 11, 12, 13]), ("display o?", [5])],
)
def test_one_query_searches_and_filters(tui, faulty, query, frames):
    terminal = tui(faulty).wait(on_frame(13))
    terminal.press("/", query, "Enter").wait(on_frame(frames[0]))
    terminal.press("F", "Enter").wait(f"{len(frames)} found")
    terminal.until(lambda: listed(terminal) == frames)
    terminal.press("End").wait(on_frame(frames[-1]))
    terminal.press("Esc").until(lambda: len(listed(terminal)) > len(frames))


def test_search_finds_a_glitch(tui, tmp_path):
    wave = counting("1111", "2222", "3333")
    wave.pulse("clk", 1, wave.sent[6].start + 31 * US, 10)
    terminal = tui(wave.write(tmp_path / "a.vcd", samplerate=1e9)).wait(on_frame(13))
    terminal.press("/", "glitch", "Enter").wait(on_frame(7), "signal.glitch")


def test_bookmarks(tui, faulty):
    terminal = tui(faulty, size=SMALL).wait(on_frame(13))
    terminal.press("M", "the end", "Enter", ":", "#3", "Enter", "M", "start-up", "Enter")
    terminal.wait("◆ start-up").press("'").wait("Bookmarks", "the end")
    terminal.press("Down", "Enter").wait(on_frame(13))
    terminal.press("'", "x").wait("Bookmarks", without="start-up")


def test_saves_the_marked_stretch(tui, segscope, tmp_path):
    path = counting("1111", "2222", "3333").write(tmp_path / "a.vcd")
    frames = segscope.lines("decode", path)
    terminal = tui(path).wait(on_frame(13)).press(":", "#6", "Enter", "a", ":", "#9", "Enter", "b")
    for name in "cut.vcd", "cut.sr", "cut.script", "cut.html":
        terminal.press("W", str(tmp_path / name), "Enter").wait("Saved", without="saving")
        terminal.until((tmp_path / name).exists).press("z").wait(without="Saved")

    bus = "--chip", "bdp650a"
    assert segscope.lines("decode", tmp_path / "cut.vcd", *bus) == frames[5:9]
    cut = segscope.lines("decode", tmp_path / "cut.sr", *bus)
    assert [frame["bytes"] for frame in cut] == [frame["bytes"] for frame in frames[5:9]]
    segscope("drive", *bus, "--script", tmp_path / "cut.script", "--to", tmp_path / "played.vcd")
    assert segscope.json("show", tmp_path / "played.vcd", *bus)["text"] == "2222"
    page = (tmp_path / "cut.html").read_text()
    assert "2222" in page and '"3333"' not in page


def test_saving_spares_other_files(tui, tmp_path):
    path = counting("1111").write(tmp_path / "a.vcd")
    (old := tmp_path / "old.vcd").write_text("precious")
    terminal = tui(path).wait('"1111"')
    terminal.press("W", str(path), "Enter").wait("Not saved")
    terminal.press("W", "notes.doc", "Enter").wait("ending says what to save")
    terminal.press("W", str(old), "Enter").wait("Replace it").press("Enter").wait("Not saved")
    assert old.read_text() == "precious"
    terminal.press("W", str(tmp_path / "nowhere/b.vcd"), "Enter").wait("Not saved:")


@pytest.mark.threads
def test_saves_from_a_stream(tui, segscope, tmp_path):
    terminal = tui("-", "--format", "raw", "--samplerate", "1MHz", piped=True)
    terminal.feed(counting(*["1111"] * 20, "2222").raw(1e6))
    terminal.wait("● live", '"2222"').press("W", str(tmp_path / "a.sr"), "Enter").wait("Saved")
    assert len(segscope.lines("decode", tmp_path / "a.sr")) == 85


def crossed_wires(*texts):
    """An SDI1640 whose segments A to G are on bits 3, 0, 6, 1, 7, 2 and 5."""
    wave = Wave("sdi1640").frame("40")
    for text in texts:
        cells = [sum(1 << bit for at, bit in enumerate([3, 0, 6, 1, 7, 2, 5]) if FONT[c] >> at & 1)
                 for c in text]
        wave.frame("c0 " + bytes(cells).hex(" ")).frame("8f").idle(50 * MS)
    return wave


@pytest.mark.threads
def test_solves_the_wiring_and_saves_the_board(tui, segscope, tmp_path):
    path = crossed_wires("0123", "4567", "8902").write(tmp_path / "a.vcd")
    terminal = tui(path, "--chip", "sdi1640", size=SMALL).wait(on_frame(7), without='"8902')
    terminal.press(":", "20ms", "Enter", "t", "0123", "Enter").wait('"0123"', "are certain")
    terminal.press(":", "70ms", "Enter", "t", "1111", "Enter").wait("Wiring", "contradict")
    terminal.press("x").wait("are certain", without="1111")
    terminal.press("Esc").wait(without="Wiring").press("t", "4567", "Enter").wait('"4567"')
    terminal.press("G").wait('"8902"')
    terminal.press("T", "Enter", str(tmp_path / "mine"), "Enter").wait("Saved")
    shown = segscope.json("show", path, "--chip", "sdi1640", "--board", tmp_path / "mine.board")
    assert shown["text"] == "8902"
    assert terminal.press("q").finish() == 0 and terminal.errors == ""


def test_unsaved_readings_are_printed(tui, tmp_path):
    path = crossed_wires("0123", "4567").write(tmp_path / "a.vcd")
    terminal = tui(path, "--chip", "sdi1640").wait(on_frame(5))
    terminal.press("t", "4567", "Enter").wait('"4567"').press("q").finish()
    assert re.search(r"segscope map .* --reads '\d+ns=4567'", terminal.errors)


def test_the_picker_offers_the_guess_and_board_files(tui, segscope, tmp_path):
    path = crossed_wires("0123", "4567", "8902", "3456").write(tmp_path / "a.vcd")
    segscope("map", path, "--chip", "sdi1640", "--save", tmp_path / "found.board")
    reading = segscope.json("show", path, "--chip", "sdi1640", "--board", tmp_path / "found.board")
    for steps, offer in (1, "map's guess"), (2, "found.board"):
        terminal = tui(path, "--chip", "sdi1640", size=(160, 40)).wait(on_frame(9)).press("p")
        terminal.mouse("left", *terminal.find("plain layout")).press(*["Right"] * steps).wait(offer)
        terminal.press("Enter").wait(f'"{reading["text"]}"')


def good_and_bad(folder):
    """The bad one lacks frame 5, and has a wrong digit in the last text."""
    good = Wave("bdp650a").write_text("1111").frame("48 01").idle(50 * MS)
    bad = Wave("bdp650a").idle(7 * MS).write_text("1111").idle(50 * MS)
    good.write_text("2222").idle(50 * MS).write_text("3333").idle(50 * MS)
    bad.write_text("2222").idle(50 * MS).write_text("3383").idle(50 * MS)
    return good, (good.write(folder / "good.vcd"), bad.write(folder / "bad.sr", samplerate=1e6))


@pytest.mark.threads
def test_two_captures_side_by_side(tui, tmp_path):
    good, paths = good_and_bad(tmp_path)
    terminal = tui(*paths, size=SMALL).wait(re.compile("good.vcd .* bad.sr"), "Good", "Bad", "1 of")

    terminal.press("Home", "c").wait(re.compile(r"▶ +5  48 01 .*< .*no such frame"))
    terminal.press("Down").wait(re.compile(r"▶ +6  68 5B .*│ ▶ +5  68 5B"))
    terminal.press("c").wait(re.compile(r"▶ 12  6C 4F .*≠ ▶ 11  6C 7F"), '"3332"', '"3382"')
    terminal.press("n").wait("2 of").press("N").wait("1 of")
    terminal.press("/", "6e 5b", "Enter").wait(re.compile(r"▶ +9  6E 5B .*│ ▶ +8  6E 5B"))
    terminal.press("Tab", "Enter").wait("Waveform", "Good: good.vcd", on_frame(9))
    terminal.press("v").wait("Differences")

    good.write(paths[1], samplerate=1e6)
    terminal.wait("No difference in meaning")
    assert terminal.press("q").finish() == 0


@pytest.fixture(scope="module")
def late(tmp_path_factory):
    return {"LD_PRELOAD": build_shim(tmp_path_factory.mktemp("shim"), "late_threads")}


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "keys, shown",
    [
        (["Home"], r"▶ +1  68 06 .*│ ▶ +1  68 06"),
        (["End", "Up"], r"▶ 12  6C 4F .*≠ ▶ 11  6C 7F"),
        (["Down"], r"▶ +7  6A 5B .*│ ▶ +6  6A 5B"),
        (["c"], r"▶ 12  6C 4F .*≠ ▶ 11  6C 7F"),
        (["n"], "2 of"),
    ],
)
def test_keys_are_not_lost_while_the_frames_are_being_aligned(tui, late, tmp_path, keys, shown):
    terminal = tui(*good_and_bad(tmp_path)[1], size=SMALL, env=late).wait("1 of")
    terminal.press(*keys).wait(re.compile(shown))


@pytest.mark.unsanitized
def test_a_click_on_a_difference_is_not_lost_while_aligning(tui, late, tmp_path):
    terminal = tui(*good_and_bad(tmp_path)[1], size=SMALL, env=late).wait("1 of")
    terminal.mouse("left", *terminal.find("At the end, display")).wait("2 of")


def test_two_captures_without_a_terminal_are_a_diff(segscope, tmp_path):
    paths = [counting(text).write(tmp_path / f"{text}.vcd") for text in ("1111", "2222")]
    assert segscope(*paths, status=1).stdout == segscope("diff", *paths, status=1).stdout


def test_a_fast_clock_beside_the_bus_is_thinned(tui, tmp_path):
    wave = Wave("bdp650a").show("1234").idle(180 * MS).write_text("5678").idle(MS)
    samples = bytearray(wave.raw(24e6))
    samples[::2] = samples[::2].translate(bytes(byte | 4 for byte in range(256)))
    (path := tmp_path / "a.raw").write_bytes(samples)
    terminal = tui(path, "--format", "raw", "--samplerate", "24MHz")
    terminal.wait('"5678"', on_frame(9), re.compile("view +2 thinned"), without="so far")
    terminal.press("e").wait("▒▒▒▒")


def test_the_timing_pane_has_the_refresh(tui, tmp_path):
    wave = Wave("bdp650a").show("1234")
    for turn in range(1, 40):
        wave.idle((turn + 3 * (turn > 20)) * 20 * MS - wave.now).write_text("1234")
    terminal = tui(wave.idle(100 * US).write(tmp_path / "a.vcd"), size=SMALL).wait('"1234"')
    terminal.press("7").wait(re.compile(r"refresh 50 Hz.*longest gap 7\d"))


def test_a_frozen_display_is_a_finding_and_a_cause(tui, tmp_path):
    wave = Wave("bdp650a").show("1234")
    for _ in range(40):
        wave.idle(20 * MS).write_text("1234")
    terminal = tui(wave.idle(5000 * MS).write(tmp_path / "a.vcd")).wait("state.frozen")
    terminal.press("w").wait("Try:", re.compile("▶ state.frozen"))


def test_a_log_of_bytes_goes_by_its_lines(tui, tmp_path):
    (path := tmp_path / "log.txt").write_text("# set-up\n40\nC0 06 5B\n8F\n\nC0 4F 66\n")
    terminal = tui(path, "--chip", "sdi1640").wait('"34', re.compile("4 +line 6 +C0 4F 66"))
    terminal.press(":", "3", "Enter").wait(on_frame(2), '"12', without="sample")


@pytest.mark.parametrize(
    "name", ["inverted_clock.vcd", "absent_stops.vcd.gz", "clock_stuck.vcd", "crosstalk.vcd.gz",
             "colon_wiped.vcd.gz", "wrong_spi_mode.vcd"],
)
def test_the_cause_is_the_one_that_why_gives(tui, segscope, shared, name):
    path = shared / "faults" / name
    cause = segscope.json("why", path)["causes"][0]
    terminal = tui(path, size=(120, 60)).wait("Frames", without="so far").press("w")
    terminal.wait(f"▶ {cause['rule']} ", cause["message"][:60])


def test_reads_through_a_defect_and_says_so(tui, tmp_path):
    path = counting("1111", "2222", "1234").write(tmp_path / "a.vcd")
    terminal = tui(path, "--invert", "dio", size=SMALL)
    terminal.wait('"1234"', re.compile("reading through: .*inverted"), "signal.inverted")


def test_shift_registers_are_found_and_solved(tui, shared):
    terminal = tui(shared / "hardware/74hc595_panel.csv.gz", size=SMALL)
    terminal.wait("Frames", without="so far").press("t", "96", "Enter").wait("unsaved", '"96"')
