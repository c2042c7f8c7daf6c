"""--record and its trigger."""

import shlex
import signal
import subprocess

import pytest
from support.runner import environment
from support.streams import Running
from support.waves import MS, Signals, Wave

RATE = 1e6
RAW = ("--format", "raw", "--samplerate", "1MHz")
NAMED = ("--chip", "bdp650a", "--pins", "clk=0,dio=1")
NARROW = ("--before", "25ms", "--after", "15ms")


def counting(faults=(), steps=30):
    """Shows 1000, 1001, ... every 10 ms. Nothing acknowledges the steps in `faults`."""
    wave = Wave("bdp650a").show("1000")
    for step in range(1, steps):
        wave.now = step * 10 * MS
        wave.write_text(str(1000 + step), ack=step not in faults)
    return wave.idle(10 * MS)


def frames_of(segscope, path):
    return [frame["bytes"] for frame in segscope.lines("decode", path, *NAMED)]


def sent_between(wave, start, end):
    return [sent.data for sent in wave.sent if start <= sent.start and sent.end <= end]


@pytest.mark.parametrize("name", ["copy.sr", "copy.vcd"])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_readable_recording(segscope, tmp_path, name, number):
    wave = counting().add_square("other", 1 * MS)
    with Running(segscope, "check", "-", "--record", tmp_path / name) as running:
        running.send(wave.vcd(RATE))
        result = running.interrupt(number)
    assert result.returncode == 0 and name in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert frames_of(segscope, tmp_path / name) == [sent.data for sent in wave.sent]
    info = segscope.json("info", tmp_path / name)
    edges = {channel["name"]: channel["edges"] for channel in info["channels"]}
    assert info["samplerate"] == RATE
    assert edges["other"] == sum(name == "other" for _, name, _ in wave.changes)


def test_sigrok_reads_back_the_very_samples(segscope, tool, tmp_path):
    samples = counting().raw(RATE)
    segscope("show", "-", *RAW, "--record", tmp_path / "copy.sr", stdin=samples)
    command = [tool("sigrok-cli"), "-i", tmp_path / "copy.sr", "-O", "binary"]
    assert subprocess.check_output(command) == samples


def test_a_file_that_detection_reads_twice_is_recorded_whole(segscope, tmp_path):
    """A million edges come before the display's traffic: more than detection keeps."""
    wave, source = counting(faults=[290], steps=300), tmp_path / "samples"
    source.write_bytes(b"\x03\x07" * 500_000 + wave.raw(RATE))
    segscope("check", source, *RAW, "--record", tmp_path / "copy.sr")
    assert frames_of(segscope, tmp_path / "copy.sr") == [sent.data for sent in wave.sent]
    segscope("check", source, *RAW, "--record", tmp_path / "fault.sr", "--trigger=error", *NARROW)
    assert frames_of(segscope, tmp_path / "fault.sr") == sent_between(wave, 2875 * MS, 2915 * MS)


def test_it_is_saved_when_no_chip_is_found(segscope, tmp_path):
    noise = Signals().idle(20 * MS).add_square("a", 1 * MS).add_square("b", 3 * MS)
    segscope.refusal("check", "-", "--record", tmp_path / "copy.sr", stdin=noise.vcd(RATE))
    channels = segscope.json("info", tmp_path / "copy.sr")["channels"]
    assert sum(channel["edges"] for channel in channels) == len(noise.changes)


def test_it_is_saved_when_the_output_is_closed(segscope, tmp_path):
    source = counting(steps=300).write(tmp_path / "in.vcd", RATE)
    command = segscope.command("decode", "-", "--json", "--record", tmp_path / "copy.sr")
    pipeline = f"cat {shlex.quote(str(source))} | {shlex.join(command)} | head -n 1"
    subprocess.run(pipeline, shell=True, env=environment(), capture_output=True, check=True)
    assert frames_of(segscope, tmp_path / "copy.sr")


@pytest.mark.parametrize("how", ["path", "link", "stdin", "numbered"])
def test_it_never_replaces_the_source(segscope, tmp_path, how):
    source = counting().write(tmp_path / "in-2.vcd", RATE)
    before = source.read_bytes()
    (tmp_path / "link.vcd").symlink_to(source)
    arguments = {
        "path": (source, "--record", source),
        "link": (source, "--record", tmp_path / "link.vcd"),
        "stdin": ("-", "--record", source),
        "numbered": (source, "--record", tmp_path / "in.vcd", "--trigger=error", "--max-saves=2"),
    }[how]
    with source.open("rb") as stdin, Running(segscope, "check", *arguments, stdin=stdin) as running:
        assert running.result().returncode == 2
    assert source.read_bytes() == before


@pytest.mark.parametrize("trigger", ["protocol.no-ack", "error", "warning"])
@pytest.mark.parametrize("name", ["fault.sr", "fault.vcd"])
def test_a_finding_saves_just_its_stretch(segscope, tmp_path, trigger, name):
    wave = counting(faults=[15])
    arguments = ("--record", tmp_path / name, "--trigger", trigger, *NARROW)
    result = segscope("check", "-", *RAW, *arguments, stdin=wave.raw(RATE), status=1)
    assert "triggered by protocol.no-ack at 150." in result.stderr
    assert frames_of(segscope, tmp_path / name) == sent_between(wave, 125 * MS, 165 * MS)
    assert abs(segscope.json("info", tmp_path / name)["duration_ns"] - 40 * MS) <= 1000
    assert "protocol.no-ack" in segscope.faults(tmp_path / name, *NAMED)


@pytest.mark.parametrize("trigger", ["text=1015", "text~15"])
def test_a_reading_saves_its_stretch(segscope, tmp_path, trigger):
    wave = counting()
    arguments = ("--record", tmp_path / "it.sr", "--trigger", trigger, *NARROW)
    segscope("show", "-", *RAW, *arguments, stdin=wave.raw(RATE), status=0)
    assert frames_of(segscope, tmp_path / "it.sr") == sent_between(wave, 126 * MS, 166 * MS)


@pytest.mark.parametrize("trigger", ["error", "timing.setup", "text=101", "text=1029"])
def test_no_file_is_touched_unless_it_fires(segscope, tmp_path, trigger):
    """On its way from 1019 to 1020, the display holds 1029 for a moment."""
    (tmp_path / "old.sr").write_text("old")
    arguments = ("--record", tmp_path / "old.sr", "--trigger", trigger)
    result = segscope("check", "-", *RAW, *arguments, stdin=counting(steps=25).raw(RATE))
    assert "never fired" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_stretch_is_saved_while_capture_goes_on(segscope, tmp_path):
    wave, path = counting(faults=[5]), tmp_path / "fault.sr"
    arguments = ("--record", path, "--trigger", "error", *NARROW)
    with Running(segscope, "check", "-", *RAW, *NAMED, *arguments) as running:
        running.send(wave.raw(RATE))
        running.expect(lambda: b"triggered" in running.stderr, "the message")
    assert frames_of(segscope, path) == sent_between(wave, 25 * MS, 65 * MS)


def test_a_stretch_is_cut_by_the_ends_of_the_capture(segscope, tmp_path):
    wave, path = counting(faults=[2], steps=4), tmp_path / "fault.sr"
    with Running(segscope, "check", "-", *RAW, "--record", path, "--trigger", "error") as running:
        running.send(wave.raw(RATE))
        running.interrupt()
    assert frames_of(segscope, path) == [sent.data for sent in wave.sent]


def test_later_triggers_go_to_numbered_files(segscope, tmp_path):
    wave = counting(faults=[5, 6, 9, 20])
    arguments = ("--record", tmp_path / "f.sr", "--trigger", "error", "--max-saves", 2, *NARROW)
    result = segscope("check", "-", *RAW, *arguments, stdin=wave.raw(RATE))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["f-2.sr", "f.sr"]
    assert frames_of(segscope, tmp_path / "f-2.sr") == sent_between(wave, 65 * MS, 105 * MS)
    assert "fired 1 more time" in result.stderr


@pytest.mark.unsanitized
def test_a_long_look_back_has_bounded_memory(segscope, tmp_path):
    """A third channel changes at each of 16 million samples: 256 MB of edges."""
    path = tmp_path / "fault.sr"
    arguments = ("--record", path, "--trigger", "error", "--before", "1000s")
    with Running(segscope, "check", "-", *RAW, *NAMED, *arguments) as running:
        running.send(b"\x03\x07" * 8_000_000 + counting(faults=[2], steps=4).raw(RATE))
        assert running.peak_kib() < 100_000
        assert "all that was still held" in running.interrupt().stderr
    assert "protocol.no-ack" in segscope.faults(path, *NAMED)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("--record x.txt", ".sr"),
        ("--record missing/x.sr", "missing/x.sr"),
        ("--record missing/x.sr --trigger error", "missing/x.sr"),
        ("--trigger error", "needs --record"),
        ("--record x.sr --before 1s", "needs --trigger"),
        ("--record x.sr --trigger error --after=-1s", "negative"),
        ("--record x.sr --trigger 12.34", "text=READING"),
        ("--record x.sr --trigger timing.clk-lo", "timing.clk-low"),
        ("--record x.sr --trigger timing.unresolved", "whole capture"),
    ],
)
def test_refusals(segscope, tmp_path, arguments, words):
    stdin = counting(steps=2).vcd(RATE)
    assert words in segscope.refusal("check", "-", *arguments.split(), stdin=stdin, cwd=tmp_path)
    assert not list(tmp_path.iterdir())
