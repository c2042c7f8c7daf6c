"""`decode`: the frames, as JSON and as text."""

import csv
import io
import json
import subprocess

import pytest

from support.runner import assert_no_crash, environment
from support.waves import CORE_CHIPS, MS, Wave

TWO_WIRE = ("--pins", "clk=clk,dio=dio")
STROBED = ("--pins", "clk=clk,dio=dio,stb=stb")


@pytest.fixture
def decode(segscope, tmp_path):
    def run(wave, text=False, **options):
        path = wave.write(tmp_path / "bus.sr", samplerate=100e6, **options)
        pins = STROBED if wave.chip.strobed else TWO_WIRE
        args = ("decode", path, "--chip", wave.chip_id, *pins)
        return segscope(*args, status=0).stdout if text else segscope.lines(*args, status=0)

    return run


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_each_frame_has_its_bytes_times_and_acks(decode, chip):
    wave = Wave(chip).show("12.34")
    frames = decode(wave)
    assert [frame["bytes"] for frame in frames] == [sent.data for sent in wave.sent]
    for frame, sent in zip(frames, wave.sent):
        assert frame["start_ns"] == sent.start
        assert sent.rises[-1] <= frame["end_ns"] <= sent.end
        ninth = {"none": [], "low": [True], "high": [False]}[wave.chip.ninth]
        assert frame["acks"] == ninth * len(sent.data)
        assert frame["summary"] and frame["fields"] and frame["findings"] == []


def test_a_repeated_start_opens_a_frame(decode):
    frames = decode(Wave("i2c", ack=True).frame("a0 10", stop=False).frame("a1", read="55 66"))
    assert [(frame["bytes"], frame["acks"]) for frame in frames] == [
        ([0xA0, 0x10], [True, True]),
        ([0xA1, 0x55, 0x66], [True, True, False]),
    ]


def test_a_frame_with_no_whole_byte_is_listed(decode):
    runt, _ = decode(Wave("bdp650a").frame(bits="1011").frame("48 01"))
    assert (runt["bytes"], runt["acks"]) == ([], [])
    assert runt["spare_bits"].startswith("1011")


def test_the_last_frame_needs_no_stop(decode):
    assert decode(Wave("bl55088").frame("7c 00 3f", stop=False))[0]["bytes"] == [0x7C, 0, 0x3F]


def test_bits_are_counted_on_a_chip_without_bytes(decode):
    wave = Wave("ht1621").frame(bits="101 000011 1001")
    assert decode(wave)[0]["bits"] == 13
    assert "0b101" in decode(wave, text=True)


def test_without_a_sample_rate_times_are_sample_numbers(decode):
    wave = Wave("bdp650a").frame("48 01")
    (frame,) = decode(wave, state_rate=False)
    assert (frame["start_ns"], frame["end_ns"]) == (None, None)
    assert frame["start_sample"] == wave.sent[0].start / 10


def test_findings_stand_beside_their_frame(decode):
    wave = Wave("bdp650a").frame("68 06").frame("6a 5b", clk_high=50).frame("6c 4f", ack=False)
    rules = [{f["rule"]: f["count"] for f in frame["findings"]} for frame in decode(wave)]
    assert rules[0] == {}
    assert rules[1]["timing.clk-high"] == 18
    assert "protocol.no-ack" in rules[2]

    text = decode(wave, text=True)
    marks = ("06", "5B", "timing.clk-high", "4F nak", "protocol.no-ack")
    body = text[text.index(" 68"):]
    assert [body.index(mark) for mark in marks] == sorted(body.index(mark) for mark in marks)


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_text_has_every_field_within_80_columns(decode, chip):
    wave = Wave(chip).show("8.8.8.8.").frame("ff ff ff", bits="101", clk_high=30)
    text = decode(wave, text=True)
    assert max(map(len, text.splitlines()[1:])) <= 80
    words = set(text.split())
    for frame in decode(wave):
        assert {f"{byte:02X}" for byte in frame["bytes"]} <= words
        for field in frame["fields"]:
            assert set(field["text"].split()) <= words


def test_frames_appear_while_the_pipe_is_open(segscope):
    wave = Wave("bdp650a").frame("68 06")
    args = ("decode", "-", "--chip", "bdp650a", *TWO_WIRE, "--json")
    command = ["timeout", "60", *segscope.command(*args)]
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    with subprocess.Popen(command, text=True, env=environment(), **pipes) as run:
        run.stdin.write(wave.vcd())
        run.stdin.flush()
        assert json.loads(run.stdout.readline())["bytes"] == [0x68, 0x06]
        errors = run.communicate()[1]
    assert_no_crash(run.returncode, errors)


@pytest.fixture
def busy(tmp_path):
    """A display that is refreshed every 10 ms beside a sensor. From 50 ms it shows 2."""
    wave = Wave("bl55088").idle(MS).show("1")
    for step in range(1, 8):
        wave.idle(step * 10 * MS - wave.now).write_text("1" if step < 5 else "2")
        wave.frame("90 00")
        if step == 3:
            wave.frame("7c 75", clk_high=400, at_clock=3)
    return wave, wave.idle(MS).write(tmp_path / "busy.sr", samplerate=20e6)


def sent_bytes(frames):
    return [frame["bytes"] for frame in frames]


def test_only_faults_changes_or_the_display(segscope, busy):
    wave, path = busy
    sent = [frame.data for frame in wave.sent]
    start_up = [frame.data for frame in Wave("bl55088").show("1").sent]
    [second] = [frame.data for frame in Wave("bl55088").write_text("2").sent]

    def only(*kinds):
        options = [word for kind in kinds for word in ("--only", kind)]
        return sent_bytes(segscope.lines("decode", path, "--chip", "bl55088", *options, status=0))

    assert only("faults") == [[0x7C, 0x75]]
    assert only("changes") == [*start_up, second]
    assert only("display") == [data for data in sent if data[0] != 0x90]
    assert only("faults", "changes") == only("changes,faults") == [*start_up, [0x7C, 0x75], second]


def test_a_filtered_listing_keeps_the_frames_numbers(segscope, busy):
    wave, path = busy
    lines = segscope("decode", path, "--chip", "bl55088", "--only", "faults").stdout.splitlines()
    number = 1 + max(n for n, frame in enumerate(wave.sent) if frame.data == [0x7C, 0x75])
    assert lines[1].split()[0] == str(number) and "timing.clk-high" in "".join(lines)
    assert len(lines) < 8


def test_a_window_lists_the_whole_frames_inside_it(segscope, busy):
    wave, path = busy
    start, end = wave.sent[6].start + 20_000, wave.sent[12].end - 20_000
    window = ["--chip", "bl55088", "--from", f"{start}ns", "--until", f"{end}ns"]
    everything = segscope.lines("decode", path, *window[:2])
    assert segscope.lines("decode", path, *window) == everything[7:12]
    # The state is carried in, so a refresh at the window's start changes nothing.
    changes = segscope.lines("decode", path, "--only", "changes", "--from", "15ms")
    assert [round(frame["start_ns"] / MS) for frame in changes] == [50]


def test_an_empty_listing_says_why(segscope, busy):
    _, path = busy
    assert "that stretch" in segscope("decode", path, "--from", "11.9ms", "--until", "12ms").stderr
    assert "none of the" in segscope("decode", path, "--only", "faults", "--from", "40ms").stderr
    assert '"faults"' in segscope.refusal("decode", path, "--only", "fault")
    assert "two formats" in segscope.refusal("decode", path, "--csv", "--json")


def test_csv_has_a_row_for_each_frame(segscope, busy):
    wave, path = busy
    text = segscope("decode", path, "--chip", "bl55088", "--csv").stdout
    rows = list(csv.DictReader(io.StringIO(text), strict=True))
    assert [list(bytes.fromhex(row["bytes"])) for row in rows] == [s.data for s in wave.sent]
    for row, sent in zip(rows, wave.sent):
        assert abs(int(row["start_ns"]) - sent.start) <= 50 and None not in (*row, *row.values())
        assert row["acks"] == "A" * len(sent.data)
    assert [row["findings"] for row in rows if row["severity"] == "error"] == ["timing.clk-high"]
