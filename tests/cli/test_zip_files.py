"""Our own .sr and .dsl files: every layout, damage, and the limits."""

import gzip
import random
import resource
import struct
import subprocess
import zipfile
import zlib

import pytest
from support.archives import data_span, flip_bit, pack, sample_changes, sr_changes, sr_members
from support.runner import environment
from support.waves import MS, Wave

NAMES = {0: "clk", 1: "dio"}
BUS = ["--chip", "bdp650a", "--pins", "clk=clk,dio=dio"]
CHUNK = 24_000  # a millisecond


@pytest.fixture(scope="module")
def samples():
    """Display on, then 1, 2, 3 and 4: a frame in each of five chunks."""
    wave = Wave("bdp650a")
    for number, frame in enumerate(["48 01", "68 06", "6a 5b", "6c 4f", "6e 66"]):
        wave.now = (number + 0.2) * MS
        wave.frame(frame)
    wave.now = 5 * MS
    return wave.raw()[:5 * CHUNK]


@pytest.fixture
def members(samples):
    return sr_members(samples, NAMES, chunk=CHUNK)


def decoded(segscope, path, **options):
    lines = segscope.lines("decode", path, *BUS, **options)
    return [(line["start_ns"], bytes(line["bytes"]).hex(" ")) for line in lines]


@pytest.fixture
def whole(segscope, members, tmp_path):
    frames = decoded(segscope, pack(tmp_path / "whole.sr", members))
    assert [data for _, data in frames] == ["48 01", "68 06", "6a 5b", "6c 4f", "6e 66"]
    return frames


def damage(segscope, path):
    return segscope.findings(path, *BUS, status=1)["capture.damaged"]["message"]


def dsl_members(samples, block=CHUNK // 8, **keys):
    fields = {"device mode": 0, "total samples": len(samples), "samplerate": "24 MHz", **keys}
    lines = "".join(f"{key} = {value}\n" for key, value in fields.items())
    members = {"header": f"[version]\nversion = 3\n[header]\n{lines}probe3 = clk\nprobe12 = dio\n"}
    for bit, probe in enumerate([3, 12]):
        digits = samples.translate(bytes(48 + (value >> bit & 1) for value in range(256)))
        data = int(digits[::-1], 2).to_bytes((len(samples) + 7) // 8, "little")
        for number, at in enumerate(range(0, len(data), block)):
            members[f"L-{probe}/{number}"] = data[at:at + block]
    return members


@pytest.mark.parametrize("unitsize", [1, 2, 3, 4, 5, 8, 9, 16])
def test_any_unit_size_and_chunks_that_split_samples(segscope, tmp_path, unitsize):
    source = random.Random(unitsize)
    lengths = [source.choice([1, 1, 3, 70, 50_000]) for _ in range(60)]
    samples = b"".join(source.randbytes(unitsize) * length for length in lengths)
    bits = sorted(source.sample(range(8 * unitsize), 6))
    members = sr_members(samples, {bit: f"p{bit}" for bit in bits}, unitsize, chunk=100_003)
    segscope("convert", pack(tmp_path / "in.sr", members), tmp_path / "out.sr")
    assert sr_changes(tmp_path / "out.sr") == sample_changes(samples, unitsize, bits)


def test_stored_shuffled_and_commented(segscope, members, whole, tmp_path):
    path = pack(tmp_path / "a.sr", dict(reversed(members.items())), zipfile.ZIP_STORED)
    with zipfile.ZipFile(path, "a") as archive:
        archive.comment = b"bench 2"
    assert decoded(segscope, path) == whole
    assert not segscope.faults(path, *BUS) & {"capture.damaged"}


def test_zip64(segscope, members, whole, tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10)
    path = pack(tmp_path / "a.sr", members)
    assert b"PK\6\6" in path.read_bytes()
    assert decoded(segscope, path) == whole
    assert "capture.damaged" not in segscope.faults(path, *BUS)


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
def test_from_a_pipe(segscope, members, whole, tmp_path, wrap):
    data = wrap(pack(tmp_path / "a.sr", members).read_bytes())
    assert decoded(segscope, "-", stdin=data) == whole


def test_wanted_channels_survive_the_channel_limit(segscope, samples, whole, tmp_path):
    wide = bytearray(12 * len(samples))
    wide[11::12] = samples
    names = {**{bit: f"D{bit}" for bit in range(88)}, 88: "clk", 89: "dio"}
    path = pack(tmp_path / "a.sr", sr_members(bytes(wide), names, 12))
    assert decoded(segscope, path) == whole
    assert "64 of the 90 channels" in segscope("info", path).stderr


def test_logic_and_analog_channels_make_one_bus(segscope, samples, whole, tmp_path):
    levels = [struct.pack("<f", volts) for volts in (0.1, 3.2)]
    volts = b"".join(levels[sample >> 1] for sample in samples)
    members = sr_members(samples, {0: "clk"}, analog9="dio")
    members |= {"analog-1-9-1": volts[:100_000], "analog-1-9-2": volts[100_000:]}
    assert decoded(segscope, pack(tmp_path / "a.sr", members)) == whole


def test_dsview(segscope, samples, whole, tmp_path):
    path = pack(tmp_path / "a.dsl", dict(reversed(dsl_members(samples[:-3]).items())))
    assert decoded(segscope, path) == whole
    assert segscope.json("info", path)["duration_ns"] == 5 * MS - 125


def test_names_stay_text(segscope, samples, tmp_path):
    members = sr_members(samples, {0: r"\sa\\b", 1: "NAME"})
    members["metadata"] = members["metadata"].encode().replace(b"NAME", b"\x1b[2J\xe9")
    path = pack(tmp_path / "a.sr", members)
    assert [c["name"] for c in segscope.json("info", path)["channels"]] == [" a\\b", "\x1b[2Jé"]
    assert "\x1b" not in segscope("info", path).stdout


def with_bad_crc(path, members, name):
    pack(path, members, zipfile.ZIP_STORED)
    return flip_bit(path, data_span(path, name)[len(members[name]) // 3])


def with_bad_stream(path, members, name):
    return flip_bit(path, data_span(pack(path, members), name)[2])


def with_bad_header(path, members, name):
    return flip_bit(path, data_span(pack(path, members), name).start - 30 - len(name))


def without(path, members, name):
    return pack(path, {key: value for key, value in members.items() if key != name})


SPOILERS = [with_bad_crc, with_bad_stream, with_bad_header, without]


@pytest.mark.parametrize("spoil", SPOILERS)
def test_a_bad_chunk_is_a_hole(segscope, members, whole, tmp_path, spoil):
    path = spoil(tmp_path / "a.sr", members, "logic-1-3")
    assert decoded(segscope, path) == whole[:2] + whole[3:]
    assert "logic-1-3" in damage(segscope, path)
    shown = segscope("show", path, *BUS, "--json")
    assert shown.json()["text"] == "??34" and "logic-1-3" in shown.stderr


@pytest.mark.parametrize("spoil", SPOILERS)
def test_a_bad_block_of_one_channel_is_a_hole(segscope, samples, whole, tmp_path, spoil):
    path = spoil(tmp_path / "a.dsl", dsl_members(samples), "L-12/2")
    assert decoded(segscope, path) == whole[:2] + whole[3:]
    assert "L-12/2" in damage(segscope, path)


def test_a_channel_that_was_cut_off_is_named(segscope, samples, tmp_path):
    path = pack(tmp_path / "a.dsl", dsl_members(samples))
    path.write_bytes(path.read_bytes()[:data_span(path, "L-3/4").start + 4])
    warnings = segscope("info", path).stderr
    assert "dio has no data" in warnings and "L-3/4 is cut short" in warnings


def test_a_bad_first_chunk(segscope, members, whole, tmp_path):
    path = with_bad_crc(tmp_path / "a.sr", members, "logic-1-1")
    assert decoded(segscope, path) == whole[1:]
    assert "logic-1-1 has a bad CRC" in damage(segscope, path)


def test_after_a_bad_last_chunk_the_state_stands(segscope, samples, members, tmp_path):
    for path in (with_bad_crc(tmp_path / "a.sr", members, "logic-1-5"),
                 without(tmp_path / "a.dsl", dsl_members(samples), "L-3/4")):
        assert segscope.json("show", path, *BUS)["text"] == "123?"
        assert damage(segscope, path)


@pytest.mark.threads
def test_a_bad_crc_is_known_before_a_long_chunk_is_used(segscope, tmp_path):
    busy = b"\0\1" * 1_500_000
    path = tmp_path / "a.sr"
    with_bad_crc(path, sr_members(busy * 3, NAMES, chunk=len(busy)), "logic-1-2")
    result = segscope("info", path, "--json")
    assert result.json()["channels"][0]["edges"] == 2 * (len(busy) - 1)
    assert "logic-1-2 has a bad CRC" in result.stderr


class Pipe:
    """An archiver that cannot seek puts each member's size after its data."""

    def __init__(self, file):
        self.write, self.flush = file.write, file.flush


@pytest.mark.parametrize("streamed", [False, True])
def test_a_cut_file_is_read_as_far_as_it_goes(segscope, members, whole, tmp_path, streamed):
    path = tmp_path / "a.sr"
    with path.open("wb") as file:
        pack(Pipe(file) if streamed else file, members)
    data, last = path.read_bytes(), data_span(path, "logic-1-4")
    for end, count in [(last.start - 20, 3), (last.start + 4, 3), (last.stop - 1, 4), (-30, 5)]:
        path.write_bytes(data[:end])
        assert decoded(segscope, path) == whole[:count]
        assert "cut short" in damage(segscope, path)


def test_lost_metadata_needs_the_unit_size(segscope, members, tmp_path):
    path = without(tmp_path / "a.sr", members, "metadata")
    assert "--unitsize" in segscope.refusal("info", path)
    options = ["--unitsize", 1, "--samplerate", "24MHz", "--chip", "bdp650a"]
    assert segscope.json("show", path, *options, "--pins", "clk=0,dio=1")["text"] == "1234"


def test_no_cut_or_flipped_bit_goes_unnoticed(segscope, members, tmp_path):
    path = pack(tmp_path / "a.sr", members)
    data, expected = path.read_bytes(), segscope.json("info", path)
    source = random.Random(1)
    for attempt in range(60):
        offset = source.randrange(len(data))
        path.write_bytes(data[:offset] if attempt % 3 == 0 else data)
        if attempt % 3:
            flip_bit(path, offset)
        result = segscope("info", path, "--json", status=None)
        assert result.stderr or result.json() == expected, f"attempt {attempt}, byte {offset}"


@pytest.mark.parametrize("change, words", [
    ({"version": "3"}, "only 1 and 2"),
    ({"logic-1-01": b"\0"}, "twice"),
    ({"logic-1-18446744073709551615": b"\0"}, "beyond"),
    ({"metadata": "[device 1]\nunitsize=0"}, "unitsize"),
    ({"metadata": "[device 1]\nunitsize=4000000000"}, "64"),
    ({"metadata": "[device 1]\nunitsize=1\ntotal probes=999999999"}, "4096"),
    ({"metadata": "[device 1]\nunitsize=1\nsamplerate=fast"}, "--samplerate"),
    ({"metadata": "[device 1]\n" + "#" * (2 << 20)}, "1 MiB"),
    ({"metadata": "[device 1]\nunitsize=1" + "".join(f"\nanalog{n}=" for n in range(999))}, "256"),
    ({"segscope": "[segscope]\nversion=2"}, "newer segscope"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_refusals(segscope, members, tmp_path, change, words):
    assert words in segscope.refusal("info", pack(tmp_path / "a.sr", members | change))


def test_other_archives_are_refused(segscope, samples, members, tmp_path):
    path = tmp_path / "a.zip"
    assert "unpack it first" in segscope.refusal("info", pack(path, {"bus.vcd": "$"}))
    assert "Save it as CSV" in segscope.refusal("info", pack(path, {"xl/workbook.xml": ""}))
    assert "no samples" in segscope.refusal("info", pack(path, sr_members(b"", NAMES)))
    assert "Deflate" in segscope.refusal("info", pack(path, members, zipfile.ZIP_BZIP2))
    scope = dsl_members(samples, **{"device mode": 1})
    assert "oscilloscope" in segscope.refusal("info", pack(path, scope))


def huge_member(path, samples):
    """Zeros up to 2 GiB, then `samples`, as the one member of a version 1 file."""
    zeros, count = bytes(16 << 20), 128
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(zeros) + packer.flush(zlib.Z_FULL_FLUSH)
    packed = block * count + packer.compress(samples) + packer.flush()
    crc = 0
    for _ in range(count):
        crc = zlib.crc32(zeros, crc)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("metadata", sr_members(b"", NAMES)["metadata"])
        archive.writestr("logic-1", packed)
        member = archive.getinfo("logic-1")
        member.compress_type, member.CRC = zipfile.ZIP_DEFLATED, zlib.crc32(samples, crc)
        member.file_size = len(zeros) * count + len(samples)
    return path


@pytest.mark.unsanitized
def test_a_member_of_2_gib_needs_little_memory(segscope, samples, tmp_path):
    if segscope.sanitized:
        pytest.skip("sanitizers need more address space")
    command = segscope.command("show", huge_member(tmp_path / "a.sr", samples), *BUS)
    done = subprocess.run(
        command, capture_output=True, text=True, env=environment(),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (64 << 20, 64 << 20)),
    )
    assert (done.returncode, done.stderr) == (0, "") and "1234" in done.stdout


@pytest.mark.threads
def test_a_clock_that_starts_inside_a_chunk(segscope, tmp_path):
    """Threads find a chunk's edges until they prove too many."""
    slow, fast = (b"\0" * 50 + b"\1" * 50) * 20_000, b"\2\0" * 500_000
    members = sr_members((slow + fast) * 4, {0: "slow", 1: "fast"}, chunk=len(slow + fast))
    info = segscope.json("info", pack(tmp_path / "a.sr", members))
    assert [channel["edges"] for channel in info["channels"]] == [4 * 40_000, 4 * len(fast)]
