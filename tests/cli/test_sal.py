"""Saleae's own .sal files: public samples, and files built here from the documented layout."""

import json
from dataclasses import replace

import pytest

from support import exports
from support.archives import data_span, flip_bit, pack
from support.exports import Record, sal_members
from support.waves import MS, Wave

RATE = 10e6
WAVE = Wave("bdp650a").show("12.34").idle(2 * MS).show("56.78").idle(MS)
RECORD = Record.of(WAVE, RATE)
BUS = ("--chip", "bdp650a", "--pins", "clk=clk,dio=dio")
CHUNK = 9000


def frames(segscope, path, *options):
    lines = segscope.lines("decode", path, *BUS, *options)
    return [(frame["start_ns"], frame["bytes"]) for frame in lines]


def sent(shift=0):
    return [(frame.start + shift, frame.data) for frame in WAVE.sent]


def test_public_samples_have_the_manifests_edges(segscope, shared):
    for entry in json.loads((shared / "sal/manifest.json").read_text()):
        info = segscope.json("info", shared / "sal" / entry["file"])
        assert [channel["edges"] for channel in info["channels"]] == entry["edges"]


def test_edges_are_those_of_logics_own_export(segscope, shared, tmp_path):
    result = segscope("convert", shared / "sal/v1_with_analog.sal", tmp_path / "a.vcd", status=0)
    rows = (shared / "sal/v1_with_analog.csv").read_text().splitlines()[1:-1]
    text = (tmp_path / "a.vcd").read_text()
    assert "$timescale 10 ns" in text and "analog channels are left out" in result.stderr
    times = [int(line[1:]) for line in text.splitlines() if line.startswith("#")]
    assert times[:len(rows)] == [round(float(row.split(",")[0]) * 1e8) for row in rows]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_version(segscope, tmp_path, version):
    path = pack(tmp_path / "a.sal", sal_members(RECORD, version, CHUNK))
    info = segscope.json("info", path)
    assert (info["format"], info["samplerate"]) == ("sal", RATE)
    assert info["wall_time"] == "2023-11-14T22:13:20.123500Z"
    assert frames(segscope, path) == sent()
    assert segscope.json("show", "-", stdin=path.read_bytes())["text"] == "56.78"


def test_times_count_from_the_trigger(segscope, tmp_path):
    path = pack(tmp_path / "a.sal", sal_members(RECORD, 2, CHUNK, trigger=20_000))
    assert frames(segscope, path) == sent(-2 * MS)
    assert segscope.json("info", path)["wall_time"] == "2023-11-14T22:13:20.123500Z"


def test_trimming(segscope, tmp_path):
    first, end = int(WAVE.sent[2].start) // 100 - 5, int(WAVE.sent[4].end) // 100 + 5
    path = pack(tmp_path / "a.sal", sal_members(RECORD, 1, CHUNK, trim=(first, end)))
    assert frames(segscope, path) == sent()[2:5]
    assert segscope.json("info", path)["duration_ns"] == (end - first) * 100


def test_an_unknown_version_gets_the_export_advice(segscope, tmp_path):
    message = segscope.refusal("info", pack(tmp_path / "a.sal", sal_members(RECORD, 4, CHUNK)))
    assert "version 4" in message and "Export Raw Data" in message


def test_without_its_metadata_channels_go_by_number(segscope, tmp_path):
    path = pack(tmp_path / "a.sal", {**sal_members(RECORD, 2, CHUNK), "meta.json": "{"})
    result = segscope("show", path, "--json", status=0)
    assert result.json()["pins"]["dio"] == "Channel 3" and "meta.json" in result.stderr


@pytest.mark.parametrize("how", ["missing", "runs that do not add up"])
def test_a_bad_chunk_is_a_hole(segscope, tmp_path, how):
    start, end = int(WAVE.sent[1].start) // 100 - 5, int(WAVE.sent[1].end) // 100 + 5
    spans = [(0, start), (start, end), (end, RECORD.count)]
    chunks = [exports.sal_chunk(RECORD, 0, 2, *span) for span in spans]
    chunks[1:2] = [] if how == "missing" else [chunks[1][:-1] + bytes([chunks[1][-1] ^ 1])]
    members = sal_members(RECORD, 2, CHUNK)
    members["digital-1.bin"] = exports.sal_channel(RECORD, 2, chunks)
    path = pack(tmp_path / "a.sal", members)
    assert "digital-1.bin" in segscope.findings(path, *BUS)["capture.damaged"]["message"]
    assert frames(segscope, path) == sent()[:1] + sent()[2:]


@pytest.mark.parametrize("how", ["corrupt", "missing"])
def test_a_lost_channel_is_damage_and_the_others_are_read(segscope, tmp_path, how):
    members = sal_members(replace(RECORD, names=[*RECORD.names, "spare"]), 2, CHUNK)
    if how == "missing":
        del members["digital-5.bin"]
    path = pack(tmp_path / "a.sal", members)
    if how == "corrupt":
        flip_bit(path, data_span(path, "digital-5.bin")[-9])
    assert "digital-5.bin" in segscope.findings(path, *BUS)["capture.damaged"]["message"]
    assert frames(segscope, path) == sent()


def test_a_file_cut_anywhere_is_never_taken_for_whole(segscope, tmp_path):
    whole = pack(tmp_path / "a.sal", sal_members(RECORD, 1, CHUNK)).read_bytes()
    for size in range(40, len(whole), len(whole) // 12):
        segscope("check", "-", *BUS, stdin=whole[:size], status=(1, 2))
