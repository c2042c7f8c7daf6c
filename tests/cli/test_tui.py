"""The TUI, driven through a terminal."""

import os
import random
import re
import resource
import shlex
import signal
import zipfile
from pathlib import Path

import pytest

from support import ROOT
from support.terminal import Terminal
from support.tui import LARGE, MEDIUM, SMALL, assert_restored, on_frame, terminals
from support.waves import CORE_CHIPS, MS, US, Signals, Wave

tui = pytest.fixture(terminals)


@pytest.fixture(scope="module")
def counter(tmp_path_factory):
    """Frames 1-5 start up on "1111". Then 50 ms apart: 2222, 2222, 3333 with a fault, 4444."""
    wave = Wave("bdp650a").show("1111")
    wave.idle(50 * MS).write_text("2222").idle(50 * MS).write_text("2222").idle(50 * MS)
    wave.frame("68 4f").frame("6a 4f", clk_low=50, setup=40, at_clock=5).frames("6c 4f | 6e 4f")
    wave.idle(50 * MS).write_text("4444")
    return wave.write(tmp_path_factory.mktemp("tui") / "counter.vcd", samplerate=1e9)


@pytest.mark.parametrize("size", [SMALL, MEDIUM, LARGE], ids=["80x24", "120x40", "250x70"])
@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_shows_chip_reading_and_finding(tui, tmp_path, chip, size):
    wave = Wave(chip).show("56.78").idle(50 * MS).write_text("12.34")
    wave.display_on(clk_high=60, at_clock=3)
    terminal = tui(wave.write(tmp_path / "a.vcd", samplerate=1e9), size=size)
    terminal.wait(chip.upper(), '"12.34', "timing.clk-high", "error", on_frame(len(wave.sent)))
    terminal.press("Home").wait(on_frame(1))
    terminal.press("n").wait(on_frame(len(wave.sent)), re.compile("▲.*60 ns|60 ns.*▲"))
    assert terminal.press("q").finish() == 0


def test_moves_among_frames(tui, counter):
    terminal = tui(counter).wait(on_frame(21), '"4444"')
    terminal.press("Up").wait(on_frame(20), '"4443"')
    terminal.press("k", "k", "j").wait(on_frame(19))
    terminal.press("g").wait(on_frame(1), '"1???"')
    terminal.press("PgDn").wait(without="▶  1  ").press("G").wait(on_frame(21))
    terminal.press(":", "#7", "Enter").wait(on_frame(7), '"2211"')
    terminal.press(":", "140ms", "Enter").wait(on_frame(13), "140 ms")
    terminal.press(":", "soon", "Enter").wait('"soon" is not a time')


def test_changes_skip_refreshes_and_half_written_readings(tui, counter):
    terminal = tui(counter).wait(on_frame(21))
    terminal.press("C").wait(on_frame(17))
    terminal.press("C").wait(on_frame(9))
    terminal.press("c", "c", "c").wait(on_frame(21), "No later change")


def test_findings_wrap_round_in_both_directions(tui, tmp_path):
    wave = Wave("bdp650a").show("1234").frame("68 06", clk_high=50, at_clock=2)
    wave.frame("6a 5b").frame("6c 4f", ack=False).frame("6e 66")
    terminal = tui(wave.write(tmp_path / "a.vcd", samplerate=1e9)).wait(on_frame(9))
    for key, frame in ("n", 6), ("n", 8), ("n", 6), ("N", 8), ("N", 6):
        terminal.press(key).wait(on_frame(frame))


def test_search_and_fold(tui, counter):
    terminal = tui(counter).wait(on_frame(21))
    terminal.press("/", "6c 5b", "Enter").wait(on_frame(8))
    terminal.press("s").wait(on_frame(12)).press("S").wait(on_frame(8))
    terminal.press("/", "3333", "Enter").wait(on_frame(17))
    terminal.press("/", "display on", "Enter").wait(on_frame(5))
    terminal.press("/", "quux", "Enter").wait('No frame matches "quux"')
    terminal.press(":", "#9", "Enter", "f").wait("+4 folded")
    terminal.press("Down").wait(on_frame(14))


def test_ram_marks_a_change_and_finds_the_last_write(tui, counter):
    terminal = tui(counter).wait("66 66 66 66*")
    terminal.press("2", "Right", "Enter").wait(on_frame(19), "66 66*4F 4F")
    terminal.press("Enter").wait(on_frame(15))


def test_detail_and_timing_open_on_a_small_screen(tui, counter):
    terminal = tui(counter, size=SMALL).wait(on_frame(21))
    terminal.press("Enter").wait("[Detail]", re.compile("6E 0110 1110 +ACK"))
    terminal.press("7").wait(re.compile(r"clock low +50 ns +100 ns +BAD"))
    terminal.press("Enter").wait("worst clock low 50 ns")
    terminal.press("Esc").wait(on_frame(15))


def test_markers_measure_a_clock_period(tui, counter):
    terminal = tui(counter).wait(on_frame(21))
    # START, the first fall, then the clock's edges: the first bit is low, like START.
    terminal.press("Right", "a", "Right", "Right", "b").wait("A to B: 12 µs, 83.3333 kHz")
    terminal.press("x").wait(without="A to B")


def test_one_glitch_shows_in_the_whole_capture(tui, tmp_path):
    wave = Wave("bdp650a").show("1234").idle(1000 * MS)
    wave.pulse("clk", 0, 500 * MS, 1 * US)
    terminal = tui(wave.write(tmp_path / "a.vcd")).wait('"1234"')
    terminal.press("0").wait(re.compile(r"clk +╨ {45,60}╨ *│"))


def test_mouse_picks_frames_and_zooms(tui, counter):
    terminal = tui(counter).wait(on_frame(21))
    x, y = terminal.find("6A 66")
    terminal.mouse("left", x, y).wait(on_frame(19))
    terminal.mouse("wheel-up", x, y).wait(on_frame(18))
    scale = re.search(r"\S+ \S+/column", terminal.text)[0]
    terminal.mouse("wheel-up", 60, terminal.find("Waveform")[1] + 2).wait("/column", without=scale)


def test_the_overview_shows_a_fault_and_takes_a_click(tui, counter):
    terminal = tui(counter).wait(re.compile("all .*!"))
    y = terminal.find("│ all ")[1]
    terminal.mouse("left", terminal.lines[y].index("!"), y).wait('"3333"')


def test_play_runs_to_the_end(tui, counter):
    terminal = tui(counter).wait(on_frame(21))
    terminal.press("Home").wait(on_frame(1))
    terminal.press(">", ">", "Space").wait(on_frame(21), without="▶ ×")


def test_dark_display_says_why(tui, tmp_path):
    wave = Wave("bdp650a").show("1234").frame("48 05")
    terminal = tui(wave.write(tmp_path / "a.vcd")).wait("dark: asleep", '"1234"')
    terminal.press("w").wait("Why", "Try:")


def test_keys_and_matrix(tui, tmp_path):
    wave = Wave("bct72328").show("1").frame("42", read="00 02 00")
    terminal = tui(wave.write(tmp_path / "a.vcd")).wait("pressed: KS5/K2")
    terminal.press("m").wait("grid 0")


def test_board_reorders_digits_and_can_be_changed(tui, tmp_path):
    wave = Wave("sdi1640").show("123456")
    terminal = tui(wave.write(tmp_path / "a.vcd"), "--chip", "sdi1640").wait('"123456')
    terminal.press("p").wait("plain layout")
    x, y = terminal.find("plain layout")
    terminal.mouse("left", x, y).press("Right", "Enter").wait("Display", without='"123456')


def test_picker_opens_when_nothing_is_detected(tui, tmp_path):
    wave = Wave("i2c", ack=True).frames("a0 12 34 | a0 56 78").rename({"clk": "X", "dio": "Y"})
    terminal = tui(wave.write(tmp_path / "a.vcd"), size=SMALL)
    terminal.wait("No display chip was detected", "Waveform", "┌", re.compile("clk +X"))
    terminal.press("Down", "Right", "Enter").wait("cannot share a channel")
    terminal.press("Left", "Up", "/", "i2c", "Enter").wait(re.compile("‹ I.C"))
    terminal.press("Enter").wait(on_frame(2), "A0 56 78")


def test_switches_between_two_displays(tui, tmp_path):
    wave = Wave("bdp650a").show("1111").merge(Wave("bct72328").show("2222"), "b_")
    terminal = tui(wave.write(tmp_path / "a.vcd")).wait("display 1/2", re.compile('"(1111|2222)'))
    other = ("BCT72328", '"2222') if '"1111' in terminal.text else ("BDP650A", '"1111')
    terminal.press("d").wait("display 2/2", *other)


def test_finds_a_display_that_starts_late(tui, tmp_path):
    first = Wave("bdp650a").show("1111")
    for _ in range(100):
        first.write_text("1111")
    wave = first.merge(Wave("bct72328").idle(first.now).show("2222"), "b_")
    terminal = tui(wave.write(tmp_path / "a.vcd")).wait('"1111"', without="so far")
    terminal.press("d").wait("display 2/2", "BCT72328", '"2222')


def test_a_file_that_detection_reads_through_is_loaded_once(tui, tmp_path):
    path = tmp_path / "a.raw"
    frame = Wave("i2c", ack=True, clk_high=2000, clk_low=2000).frame("a0 55 55 55").raw(1e6)
    path.write_bytes(frame * 20_000)
    terminal = tui(path, "--format", "raw", "--samplerate", "1MHz").wait("No display chip")
    # Each frame has 36 clocks, and one more before STOP.
    terminal.wait(f"0, {20_000 * 37 * 2} edges", without="loading")


def test_help_lists_every_key_on_a_small_screen(tui, counter):
    manual = (ROOT / "docs/tui.md").read_text().split("| Two captures |")[0]
    actions = re.findall(r"^\| \w* \| `[^`]*` \| ([a-z][^|]*) \|$", manual, re.M)
    assert len(actions) > 20
    terminal = tui(counter, size=SMALL).wait(on_frame(21))
    terminal.press("?").wait(*actions)
    terminal.press("Esc").wait(on_frame(21))


def test_survives_any_size(tui, counter):
    terminal = tui(counter).wait(on_frame(21))
    terminal.resize(30, 8)
    terminal.wait("too small")
    choose = random.Random(1)
    for _ in range(25):
        terminal.resize(choose.randint(1, 200), choose.randint(1, 60))
        terminal.press(*choose.choices("1234567om?wpnc+-0ejklHLfabxrT'\r", k=6)).receive(0.01)
    terminal.resize(*SMALL)
    terminal.press("4", "G").wait(on_frame(21), "BDP650A")


@pytest.mark.parametrize(
    "env, forbidden",
    [
        ({"LC_ALL": "C"}, rb"[\x80-\xff]"),
        ({"NO_COLOR": "1"}, rb"\x1b\[(\d+;)*[34][0-8][;m]"),
        ({"TERM": "xterm"}, rb"[34]8;5"),
        ({"TERM": "vt100", "LC_ALL": "C"}, rb"[\x80-\xff]|\x1b\[3\dm"),
    ],
    ids=["ascii", "no-colour", "eight-colours", "vt100"],
)
def test_plain_terminals(tui, counter, env, forbidden):
    terminal = tui(counter, size=SMALL, env=env).wait('"4444"')
    terminal.press("n").wait(on_frame(15), "clock low 50 ns")
    terminal.press("7").wait("BAD").press("?").wait("quit", "Mouse")
    assert not re.search(forbidden, terminal.raw)


def test_names_cannot_control_the_terminal(tui, tmp_path):
    wave = Wave("bdp650a").show("1234").rename({"clk": "\x1b]0;x\x07", "dio": "データ\x9b"})
    terminal = tui(wave.write(tmp_path / "\x1b[41m.sr")).wait('"1234"', r"\x1b]0;x", "データ")
    terminal.press("p").wait("edges")
    assert not re.search(rb"\x1b\]0;x|\x07|\xc2\x9b|\x1b\[41m", terminal.raw)


@pytest.mark.parametrize("how", ["q", "Ctrl-C", signal.SIGTERM])
def test_restores_the_terminal(tui, counter, how):
    terminal = tui(counter).wait(on_frame(21))
    assert terminal.modes() != terminal.modes_before
    if isinstance(how, str):
        terminal.press(how)
    else:
        terminal.process.send_signal(how)
    assert terminal.finish() == 0
    assert_restored(terminal)


@pytest.mark.unsanitized
@pytest.mark.parametrize("how", [signal.SIGABRT, signal.SIGSEGV, signal.SIGUSR1])
def test_restores_the_terminal_when_it_is_killed(segscope, counter, how):
    with Terminal(["prlimit", "--core=0", *segscope.command(counter)]) as terminal:
        terminal.wait(on_frame(21)).process.send_signal(how)
        assert terminal.finish() == -how
        assert_restored(terminal)


@pytest.mark.unsanitized
def test_running_out_of_memory_is_a_plain_failure(segscope, counter):
    with Terminal(segscope.command(counter), env={"MALLOC_ARENA_MAX": "1"}) as terminal:
        terminal.wait(on_frame(21), without="so far")
        status = Path(f"/proc/{terminal.process.pid}/status").read_text()
        used = int(re.findall(r"VmSize:\s+(\d+)", status)[0]) * 1024
        resource.prlimit(terminal.process.pid, resource.RLIMIT_AS, (used, used))
        terminal.press("Space", "t", "1", "Enter")
        assert terminal.finish() == 2
        assert "out of memory" in terminal.errors
        assert_restored(terminal)


def test_suspends_and_resumes(segscope, counter):
    script = f"set -m; {shlex.join(segscope.command(counter))}; echo stopped; read line; fg"
    with Terminal(["sh", "-c", script]) as terminal:
        terminal.wait(on_frame(21)).press("Ctrl-Z").wait("stopped")
        assert_restored(terminal)
        terminal.screen.reset()
        terminal.press("Enter").wait(on_frame(21)).press("Home").wait(on_frame(1))
        assert terminal.press("q").finish() == 0
        assert_restored(terminal)


@pytest.mark.unsanitized
def test_sleeps_while_idle(tui, counter):
    terminal = tui(counter).wait(on_frame(21), without="so far")

    def switches():
        tasks = f"/proc/{terminal.process.pid}/task"
        states = "".join(open(f"{tasks}/{task}/status").read() for task in os.listdir(tasks))
        return re.findall(r"ctxt_switches:\s+(\d+)", states)

    def slept():
        before = switches()
        return not terminal.pump(0.3) and switches() == before

    terminal.until(slept, "sleep")


@pytest.mark.threads
def test_follows_pauses_and_looks_back_on_a_stream(tui):
    wave = Wave("bdp650a").show("1111")
    ends = []
    for text in "1111", "2222", "3333":
        for _ in range(20):
            wave.write_text(text).idle(20 * MS)
        ends.append(int(wave.now / US))
    samples = wave.raw(1e6)
    terminal = tui("-", "--format", "raw", "--samplerate", "1MHz", piped=True)
    terminal.feed(samples[:ends[0]])
    terminal.wait("● live", '"1111"', "85 of 85")
    terminal.press("Space").wait("paused")
    terminal.feed(samples[ends[0]:ends[1]])
    terminal.wait("85 of 165", '"1111"')
    terminal.press("Home").wait(on_frame(1)).press("Space").wait("● live", on_frame(165))
    terminal.feed(samples[ends[1]:])
    terminal.end_input()
    terminal.wait("ended", on_frame(245), '"3333"')
    assert terminal.press("q").finish() == 0


@pytest.mark.unsanitized
def test_a_stream_keeps_a_bounded_history(tui):
    refresh = Wave("bdp650a", clk_high=2000, clk_low=2000).show("1234").raw(1e6)
    terminal = tui("-", "--format", "raw", "--samplerate", "1MHz", piped=True)
    terminal.feed(refresh * 20_000)
    terminal.wait("100000 of 100000").press("Home").wait(re.compile(r" [12]\d{4} of 100000"))


def test_early_violations_are_found_once_the_grid_turns_out_finer(tui):
    """On a grid of 1 µs, a clock low of 1 µs may or may not meet its 1.2 µs."""
    wave = Wave("bl55088").display_on().display_on(clk_low=1000, setup=1000, at_clock=3)
    wave.display_on().display_on()
    coarse = wave.vcd(1e9, state_rate=False).rsplit("#", 1)[0].encode()
    whole = wave.idle(MS + 370).display_on(clk_high=6130).vcd(1e9, state_rate=False).encode()
    terminal = tui("-", "--chip", "bl55088", "--pins", "clk=clk,dio=dio", piped=True)
    terminal.feed(coarse)
    terminal.wait("timing.unresolved", "no faults")
    terminal.feed(whole[len(coarse):])
    terminal.end_input()
    terminal.wait("1 error", on_frame(5), without="so far")
    terminal.press("n").wait(on_frame(2), re.compile(" 2  .* ! "))


def test_damage_is_on_screen(tui, tmp_path):
    whole = Wave("bdp650a").show("1234").idle(MS).show("5678").idle(MS).show("9012")
    source = whole.write_sr(tmp_path / "whole.sr", chunk_bytes=20_000)
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "a.sr", "w") as new:
        for name in old.namelist():
            if name != "logic-1-4":
                new.writestr(name, old.read(name))
    tui(tmp_path / "a.sr").wait("capture.damaged", '"9012"')


def test_a_wrong_board_is_a_plain_refusal(tui, counter):
    terminal = tui(counter, "--board", "nonesuch")
    assert terminal.finish() == 2
    assert "nonesuch" in terminal.errors and terminal.modes() == terminal.modes_before


def test_an_idle_capture_opens(tui, tmp_path):
    idle = Signals().add_channel("a").add_channel("b", 1).idle(MS)
    terminal = tui(idle.write(tmp_path / "a.vcd")).wait("chip unknown", "capture.no-traffic")
    terminal.wait("No frames").press(*"ncjl0+w w/x\r7\r2\r5j").wait("[Detail]")


def test_sigrok_annotations_lie_under_the_waveform(tui, segscope, tmp_path):
    if not segscope.has_feature("libsigrokdecode") or segscope.sanitized:
        pytest.skip("needs libsigrokdecode, in a build without sanitizers")
    path = Wave("bdp650a").write_text("1234").write(tmp_path / "a.sr", samplerate=1e6)
    terminal = tui(path, "--pd", "i2c:scl=clk:sda=dio", "--pd", "nonesuch")
    terminal.wait("Address write: 37", "Data write: 66", re.compile("sigrok .*nonesuch"))
    terminal.press("q").finish()
    assert "nonesuch" in terminal.errors
