"""Text and edge-list captures that are damaged, ambiguous, or past a limit."""

import gzip
import resource
import struct
import subprocess

import pytest

from support import exports
from support.exports import Record, text
from support.runner import environment
from support.waves import Wave

BUS = ("--chip", "bdp650a", "--pins", "clk=0,dio=1")
WAVE = Wave("bdp650a").frames("48 01 | 68 06 | 6a 5b | 6c 4f")
RECORD = Record.of(WAVE, 1e6)
CSV = exports.logic2(RECORD).splitlines()
VCD = WAVE.vcd(1e6).splitlines()
WIRES = "$timescale 1 ns $end $var wire 1 ! a $end $var wire 1 % b $end $enddefinitions $end\n"
# An edge in the middle of the third frame.
MIDDLE = next(n for n, (us, _) in enumerate(RECORD.edges) if us * 1000 >= WAVE.sent[2].rises[4])


@pytest.fixture
def save(tmp_path):
    def write(data):
        (tmp_path / "capture").write_bytes(data.encode() if isinstance(data, str) else data)
        return tmp_path / "capture"

    return write


def assert_hole(segscope, path, place):
    """What came before the third frame is forgotten, and the fourth is read."""
    assert place in segscope.findings(path, *BUS, status=1)["capture.damaged"]["message"]
    result = segscope("show", path, "--json", *BUS)
    assert result.json()["ram"][:3] == [None, None, 0x4F]
    assert place in result.stderr


def assert_cut(segscope, path):
    """The state before the cut stands."""
    assert "capture.damaged" in segscope.findings(path, *BUS, status=1)
    assert segscope.json("show", path, *BUS)["ram"][:3] == [0x06, None, None]


@pytest.mark.parametrize(
    "row",
    ["0.000001,1,0", "9.0,1,0", "1e99,1,0", "NaN,1,0", "#DIV/0!,1,0", "{},7,0", "{},,0", "{},1",
     "{},1,0,1", "{},X,X", "\0" * 600],
    ids=lambda row: row[:12].replace("\0", "0"),
)
def test_a_bad_row_is_a_hole(segscope, save, row):
    at = MIDDLE + 1
    lines = [*CSV[:at], row.format(CSV[at].split(",")[0]), *CSV[at + 1:]]
    # A leap forward shows only in the next row.
    assert_hole(segscope, save(text(lines)), f"line {at + 1 + row.startswith('9')}")


@pytest.mark.parametrize(
    "words", ["#5 1!", "#99999999999999999999 1!", "#12x4", "1?", "b2 !", "hello", "$var", "\0\0\0"]
)
def test_a_bad_word_is_a_hole(segscope, save, words):
    at = VCD.index("$enddefinitions $end") + 1 + MIDDLE
    assert_hole(segscope, save(text(VCD[:at], words, VCD[at:])), f"line {at + 1}")


def test_dumpoff_is_a_hole(segscope, save):
    at = VCD.index("$enddefinitions $end") + 1 + MIDDLE
    pause = ['$dumpoff x! x" $end', VCD[at], '$dumpon 1! 0" $end']
    assert_hole(segscope, save(text(VCD[:at], pause, VCD[at + 1:])), "$dumpoff")


@pytest.mark.parametrize("kept", [5, 12, 14])
def test_a_cut_row(segscope, save, kept):
    assert_cut(segscope, save(text(CSV[: MIDDLE + 1]) + CSV[MIDDLE + 1][:kept]))


@pytest.mark.parametrize("rest", ["#", "#12", "1", "b10", "b10 ", "$comment and"])
def test_a_cut_dump(segscope, save, rest):
    assert_cut(segscope, save(text(VCD[: VCD.index("$enddefinitions $end") + MIDDLE]) + rest))


def test_a_cut_gzip_file(segscope, save):
    stored = gzip.compress(text(CSV).encode(), compresslevel=0)
    assert_cut(segscope, save(stored[: stored.index(CSV[MIDDLE].encode()) + 4]))


def test_a_cut_code_could_be_another(segscope, save):
    dump = WIRES.replace("%", "!!") + "#0 0! 0!! #10 1!"
    assert "cut short" in segscope("info", save(dump)).stderr


def test_a_second_capture_pasted_below_is_no_sound_ending(segscope, save):
    path = save(text(CSV, CSV[1:]))
    assert "backwards" in segscope.findings(path, *BUS)["capture.damaged"]["message"]
    assert segscope.json("show", path, *BUS)["ram"][:3] == [None] * 3


def middle_clock():
    """Which of the clock's edges is at MIDDLE."""
    return RECORD.transitions(0).index(RECORD.edges[MIDDLE][0])


@pytest.mark.parametrize("seconds", [0.0, float("nan"), 1e300, RECORD.count / 1e6 - 1e-6])
def test_a_bad_saleae_time_is_a_hole(segscope, tmp_path, seconds):
    folder = exports.write_saleae_folder(RECORD, tmp_path / "export")
    data = bytearray((folder / "digital_0.bin").read_bytes())
    struct.pack_into("<d", data, 44 + 8 * middle_clock(), seconds)
    (folder / "digital_0.bin").write_bytes(data)
    assert_hole(segscope, folder, f"after edge {middle_clock()}")


def test_a_pause_between_saleae_chunks_is_a_hole(segscope, tmp_path):
    pause = RECORD.edges[MIDDLE][0]
    chunks = [(0, pause), (pause + 30, RECORD.count)]
    assert_hole(segscope, exports.write_saleae_folder(RECORD, tmp_path / "x", chunks), "recorded")


def test_a_cut_saleae_file(segscope, tmp_path):
    folder = exports.write_saleae_folder(RECORD, tmp_path / "export")
    (folder / "digital_0.bin").write_bytes(exports.saleae(RECORD, 0)[: 47 + 8 * middle_clock()])
    assert_cut(segscope, folder)


def test_a_cut_kvdat_file(segscope, save):
    late = sum(sample > RECORD.edges[MIDDLE][0] for sample in RECORD.transitions(1))
    assert_cut(segscope, save(exports.kvdat(RECORD)[: -5 * late - 3]))


def test_a_kvdat_file_that_lost_a_channel(segscope, save):
    data = exports.kvdat(RECORD)
    assert "1 of its 2" in segscope("info", save(data[: data.rindex(b"##D\0")])).stderr


def table(heading, time):
    return text(f"{heading},clk,dio", RECORD.table(time))


@pytest.mark.parametrize(
    "source, words",
    [
        (table("Time [s]", lambda n: f"{n / 1e6:.5f}"), "edges merge"),
        (table("Time [s]", lambda n: f"{0.0996 + n * 1.0013e-6:.6g}"), "rounded to 6 digits"),
        (table("Time", str), "names no unit"),
        (table("Time", lambda n: n / 10), "read as seconds"),
        (table("Time [ms]", lambda n: f'"{1 + n / 1000:.3f}"'.replace(".", ",")), "ambiguous"),
        (text("nanoseconds,logic,logic", RECORD.table(lambda n: 41 * n + 41)), "too small"),
        (text(CSV[:9], CSV[9][:-1] + "X", CSV[10:]), "dio becomes undefined"),
        (WIRES + "#0 0! x% #5 1% #9 x! #12", "a becomes undefined"),
        (WIRES, "no levels"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_doubt_is_said(segscope, save, source, words):
    assert words in segscope("info", save(source), status=0).stderr


def test_a_pulse_lost_to_rounding_is_damage(segscope, save):
    path = save(table("Time [s]", lambda n: f"{n / 1e6:.4f}"))
    assert "rounded" in segscope.findings(path, *BUS)["capture.damaged"]["message"]


def test_without_a_unit_there_is_no_timing_claim(segscope, save):
    path = save(table("Time", str))
    assert segscope.json("info", path)["samplerate"] is None
    assert segscope.faults(path, *BUS) == set()
    assert "timing.clk-high" in segscope.faults(path, *BUS, "--samplerate", "1GHz")


def test_control_characters_in_names_stay_text(segscope, save):
    path = save(text('Time [s],"a\x1b[2J""b",dio', CSV[1:]))
    assert "\x1b" not in segscope("info", path).stdout
    assert segscope.json("info", path)["channels"][0]["name"] == 'a\x1b[2J"b'


@pytest.mark.parametrize(
    "source, words",
    [
        (table("Time [fortnights]", str), "fortnights"),
        (text("Time,CH1,CH2", ["0,1,3,3,0,1"] * 9), "decimal commas"),
        (text("name,type,start_time,duration,data", ['"I2C","data",0.1,0.2,0x12'] * 9), "decoded"),
        (text("Time [s],Byte", (f"0.{n},0x2A" for n in range(9))), "decoded"),
        (text(CSV[0]), "no rows"),
        (gzip.compress(text(CSV).encode(), compresslevel=0)[:30], "gzip"),
        (text(CSV[0], CSV[:0:-1]), "not in order"),
        ("Dear colleague,\nthe display is blank.\n", "not a capture"),
        (text(VCD[:5]), "header"),
        (WIRES.replace("1 ns", "1 year"), "$timescale"),
        (WIRES.replace("wire", "string"), "no signal"),
        (exports.saleae(RECORD, 0)[:30], "header"),
        (b"<SALEAE>" + struct.pack("<ii", 0, 1) + bytes(40), "analog"),
        (b"<SALEAE>" + struct.pack("<ii", 7, 0) + bytes(40), "version"),
        (exports.kvdat(RECORD)[:100], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 16 else "",
)
def test_refusal_names_the_cause(segscope, save, source, words):
    assert words in segscope.refusal("info", save(source))


def test_a_folder_of_something_else(segscope, tmp_path):
    assert "folder" in segscope.refusal("info", tmp_path)


def endless(start, piece, mebibytes):
    """A small gzip file that unpacks to `start` and then a great deal of `piece`."""
    block = gzip.compress(piece.encode() * ((1 << 20) // len(piece)))
    return gzip.compress(start.encode()) + block * mebibytes


PAST_A_LIMIT = {
    "word": lambda: endless(WIRES + "#0 b", "1", 2000),
    "line": lambda: endless(text(CSV), "1", 2000),
    "first-line": lambda: endless("Time", ",1", 2000),
    "columns": lambda: text([",".join("1" * 1025)] * 9).encode(),
    "columns in a huge header": lambda: text(
        [",".join(f"c{n}" for n in range(100_000))] + [",".join("1" * 100_000)] * 5
    ).encode(),
    "comment": lambda: endless("$comment ", "and so on and on\n", 2000),
    "scopes": lambda: endless("", "$scope module m $end\n", 2000),
    "variables": lambda: endless("", "$var wire 1 ! a $end\n", 2000),
    "width": lambda: WIRES.replace("wire 1", "wire 4000000000").encode(),
    "name": lambda: WIRES.replace(" a ", f" {'a' * 5000} ").encode(),
    "settings": lambda: endless('<?xml version="1.0"?><settings>', "<a/>", 5),
    "chunks": lambda: b"<SALEAE>" + struct.pack("<iiQ", 1, 0, 1 << 60) + bytes(40),
}


@pytest.mark.unsanitized
@pytest.mark.parametrize("limit", PAST_A_LIMIT)
def test_past_a_limit(segscope, save, limit):
    def cap():
        if not segscope.sanitized:
            resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    command = segscope.command("info", save(PAST_A_LIMIT[limit]()))
    done = subprocess.run(command, capture_output=True, preexec_fn=cap, env=environment())
    assert done.returncode == 2 and b"limit of" in done.stderr
