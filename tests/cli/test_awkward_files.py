"""Sound files that look damaged at first sight, and damage that is easy to overlook."""

import json
import subprocess
import time

import pytest

from support import exports
from support.archives import pack, sr_members
from support.exports import Record
from support.runner import environment
from support.waves import MS, Wave

RATE = 1e6
WAVE = Wave("bdp650a").show("12.34").idle(MS)
RECORD = Record.of(WAVE, RATE)
SENT = [(frame.start, frame.data) for frame in WAVE.sent]
RAW = ("--format", "raw", "--samplerate", "1MHz")
BEGIN, END = b"FRAME-BEGIN\n", b"FRAME-END\n"


def assert_sound(segscope, data, *options):
    result = segscope("decode", "-", "--json", *options, stdin=data, status=0)
    assert [(frame["start_ns"], frame["bytes"]) for frame in result.lines()] == SENT
    assert "warning" not in result.stderr


def test_the_imitations_are_whole(segscope, shared):
    for entry in json.loads((shared / "awkward/manifest.json").read_text()):
        path = shared / "awkward" / entry["file"]
        assert "damaged" not in segscope("info", path, status=0).stderr
        if "text" in entry:
            assert segscope.json("show", path)["text"] == entry["text"]


@pytest.mark.parametrize("radix", ["Hex", "Dec", "Bin"])
def test_logic_1_with_one_column_for_all_channels(segscope, radix):
    edges = [(sample, levels << 2 | 0xE0) for sample, levels in RECORD.edges]
    record = Record(list("01234567"), RECORD.rate, edges, RECORD.count)
    assert_sound(segscope, exports.logic1_word(record, radix).encode())


def test_logic_1_with_times_for_each_channel(segscope):
    wave = Wave("bdp650a").show("12.34").idle(MS)
    wave.select("idle", "dio", "clk")
    assert_sound(segscope, exports.logic1_pairs(Record.of(wave, RATE)).encode())


def test_a_bad_cell_among_times_for_each_channel_is_a_hole(segscope):
    lines = exports.logic1_pairs(RECORD).splitlines(keepends=True)
    lines[30] = "oops" + lines[30][4:]
    assert "capture.damaged" in segscope.findings("-", stdin="".join(lines).encode())


def test_a_closing_row_of_x_ends_the_capture(segscope):
    data = (exports.logic2(RECORD) + "0.100000000,X,X\n").encode()
    assert_sound(segscope, data)
    assert segscope.json("info", "-", stdin=data)["duration_ns"] == 100 * MS


@pytest.mark.parametrize("header", ["", "a,b,c\n", "Time [s],b,c\n"])
@pytest.mark.parametrize("word", ["NaN", "", "#N/A"])
def test_a_first_row_with_a_bad_time_is_reported(segscope, header, word):
    rows = exports.logic2(RECORD).partition("\n")[2]
    result = segscope("info", "-", "--json", stdin=f"{header}{word},1,1\n{rows}".encode())
    assert f"line {1 + bool(header)}:" in result.stderr
    assert [c["name"] for c in result.json()["channels"]] == (["b", "c"] if header else ["0", "1"])


def test_leading_comments_up_to_their_limit(segscope):
    comment = b"# a remark of no great use, 50 bytes with its end\n"
    assert_sound(segscope, comment * 8000 + exports.logic2(RECORD).encode())
    too_many = comment * 11000 + exports.logic2(RECORD).encode()
    assert "512 KiB" in segscope.refusal("info", "-", stdin=too_many)


@pytest.mark.parametrize("text", [WAVE.vcd(RATE), exports.sigrok(RECORD)], ids=["vcd", "csv"])
def test_frame_markers_in_text(segscope, text):
    middle = text.index("\n", len(text) - 500)
    parts = text[:middle].encode(), text[middle:].encode()
    assert_sound(segscope, b"".join(BEGIN + part + END for part in parts))


def test_frame_markers_in_bare_samples_split_anywhere(segscope):
    raw = WAVE.raw(RATE)
    middle = int(WAVE.sent[1].start) // 1000 + 33
    data = BEGIN + raw[:middle] + END + BEGIN + raw[middle:] + END
    command = segscope.command("decode", "-", "--json", *RAW)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(command, env=environment(), **pipes) as process:
        cuts = [0, 3, middle + 13, middle + 21, middle + 30, len(data) - 4, len(data)]
        for start, end in zip(cuts, cuts[1:]):
            process.stdin.write(data[start:end])
            time.sleep(0.03)
        lines = process.communicate()[0].splitlines()
    assert [(frame["start_ns"], frame["bytes"]) for frame in map(json.loads, lines)] == SENT


def test_samples_that_only_start_like_a_marker_stay(segscope):
    data = b"\0FRAME-\0FRAME-EN"
    assert segscope.json("info", "-", *RAW, stdin=data)["duration_ns"] == len(data) * 1000


def test_extended_vcd_is_refused_by_name(segscope):
    data = b"$timescale 1ns $end\n$var port [0:1] <0 bus $end\n$enddefinitions $end\n$dumpports\n"
    assert "extended VCD" in segscope.refusal("info", "-", stdin=data)


@pytest.mark.parametrize("blocks, damaged", [(1, False), (2, True)])
def test_dsview_with_fewer_samples_than_it_counts(segscope, tmp_path, blocks, damaged):
    header = (f"[header]\nsamplerate = 1 MHz\ntotal samples = 4000\ntotal blocks = {blocks}\n"
              "probe0 = a\ntrigger time = 1700000000000\ntrigger pos = 0\n")
    path = pack(tmp_path / "a.dsl", {"header": header, "L-0/0": b"\x0f" * 100})
    result = segscope("info", path, "--json")
    assert (result.json()["duration_ns"], "damaged" in result.stderr) == (800_000, damaged)


def test_a_dated_table_knows_the_time_of_day(segscope):
    data = "Time,a\n" + "".join(f"2024-05-01T12:00:0{n}.5+02:00,{n % 2}\n" for n in range(4))
    assert segscope.json("info", "-", stdin=data)["wall_time"] == "2024-05-01T10:00:00.500000Z"


@pytest.mark.parametrize("options", [(), ("--json",)])
def test_controls_and_overrides_in_names_stay_text(segscope, tmp_path, options):
    name = "a\u009b31m\u202eb\U000e0001"
    path = pack(tmp_path / "a.sr", sr_members(b"\0\1", {0: name}))
    result = segscope("info", path, *options, env={"LC_ALL": "C.UTF-8"})
    assert not set("\u009b\u202e\U000e0001") & set(result.stdout)
    assert "\\u009b31m\\u202e" in result.stdout
    assert not options or result.json()["channels"][0]["name"] == name
