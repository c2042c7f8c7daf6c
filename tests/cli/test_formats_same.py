"""One capture, in every format and as spreadsheets and scripts leave it, decodes the same."""

import gzip
import re

import pytest

from support import exports
from support.exports import Record, text
from support.waves import Wave

RATE = 24e6  # its period is no whole number in any decimal unit
BUS = ("--chip", "bdp650a", "--pins", "clk=0,dio=1")
WAVE = Wave("bdp650a", clk_high=1130, clk_low=1270).frames("48 01 | 68 06 | 6a db")
RECORD = Record.of(WAVE, RATE)
CSV = exports.logic2(RECORD)
HEADER, *ROWS = CSV.splitlines()
VCD = WAVE.vcd(RATE)


@pytest.fixture
def decoded(segscope, tmp_path):
    """Asserts that the data, or the path, holds the wave's frames, and returns the messages."""

    def check(data, *options, shift=0):
        path = data
        if isinstance(data, (str, bytes)):
            path = tmp_path / "capture"
            path.write_bytes(data.encode() if isinstance(data, str) else data)
        result = segscope("decode", path, "--json", *(options or BUS), status=0)
        frames = [(f["start_ns"] - shift, f["end_ns"] - shift, f["bytes"]) for f in result.lines()]
        assert frames == [(on_sample(s.start), on_sample(s.end), s.data) for s in WAVE.sent]
        return result.stderr

    return check


def on_sample(ns):
    sample = next(n for n, _ in RECORD.edges if n * 1e9 / RATE >= ns - 0.01)
    return round(sample * 1e9 / RATE)


def with_times(heading, time):
    return text(f"{heading},clk,dio", RECORD.table(time))


def with_levels(low, high):
    words = {"0": low, "1": high}
    return text(HEADER, (re.sub(r"(?<=,)[01]", lambda m: words[m[0]], row) for row in ROWS))


def each_line(change, source=CSV):
    return text(map(change, source.splitlines()))


def quoted(line, separator=","):
    return separator.join(f'"{cell}"' for cell in line.split(","))


def european(source):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", source.replace(",", ";"))


@pytest.mark.parametrize("dialect", exports.DIALECTS)
def test_dialect(decoded, dialect):
    assert "warning" not in decoded(exports.DIALECTS[dialect](RECORD))


@pytest.mark.parametrize("dialect", sorted(set(exports.DIALECTS) - {"scanastudio"}))
def test_dialect_through_a_european_spreadsheet(decoded, dialect):
    padded = each_line(lambda line: line + ";;", european(exports.DIALECTS[dialect](RECORD)))
    decoded(padded.replace("\t", ";").replace("\n", "\r\n").encode("utf-8-sig"))


def test_sr(decoded, tmp_path):
    decoded(WAVE.write(tmp_path / "a.sr", RATE))


def test_kvdat(decoded):
    decoded(exports.kvdat(RECORD), "--chip", "bdp650a", "--pins", "clk=clk,dio=dio")


@pytest.mark.parametrize("chunks", [None, [(0, 1000), (1000, RECORD.count)]], ids=["v0", "v1"])
def test_saleae_folder(decoded, tmp_path, chunks):
    assert "warning" not in decoded(exports.write_saleae_folder(RECORD, tmp_path / "x", chunks))


def test_saleae_channels_keep_their_numbers(decoded, tmp_path):
    for bit, number in enumerate([10, 2]):
        (tmp_path / f"digital_{number}.bin").write_bytes(exports.saleae(RECORD, bit))
    decoded(tmp_path, "--chip", "bdp650a", "--pins", "clk=10,dio=2")


def test_vector_bits_in_a_simulation(decoded):
    pins = "clk=tb.dut.pins[0],dio=pins[1]"
    decoded(exports.simulator_vcd(RECORD), "--chip", "bdp650a", "--pins", pins)


def test_timezero_moves_a_vcd(decoded):
    decoded(f"$timezero {-(10**12)} $end\n{VCD}", shift=-(10**9))


def test_reals_in_a_vcd(decoded):
    reals = re.sub(r'([01])([!"])', lambda m: f"r{int(m[1]) * 3.3} {m[2]}", VCD)
    decoded(reals.replace("wire 1", "real 64"))


ENCODINGS = {
    "plain": str.encode,
    "bom": lambda s: s.encode("utf-8-sig"),
    "utf-16": lambda s: s.encode("utf-16"),
    "utf-16-be": lambda s: ("\ufeff" + s).encode("utf-16-be"),
    "utf-16-without-bom": lambda s: s.encode("utf-16-le"),
    "crlf": lambda s: s.replace("\n", "\r\n").encode(),
    "cr": lambda s: s.replace("\n", "\r").encode(),
    "cr-cr-lf": lambda s: s.replace("\n", "\r\r\n").encode(),
    "mixed-ends": lambda s: s.replace("\n", "\r\n", 20).encode(),
    "no-last-end": lambda s: s.rstrip().encode(),
    "blank-lines": lambda s: ("\n" + s.replace("\n", "\n \n", 30) + "\n\n").encode(),
    "control-z": lambda s: s.encode() + b"\x1a",
    "upper-case": lambda s: s.upper().encode(),
    "lower-case": lambda s: s.lower().encode(),
    "gzip": lambda s: gzip.compress(s.encode("utf-16")),
    "meta-line": lambda s: ("META samplerate: 24000000\n" + s).encode(),
}


@pytest.mark.parametrize("source", [CSV, VCD], ids=["csv", "vcd"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encoding(decoded, source, encoding):
    assert "warning" not in decoded(ENCODINGS[encoding](source))


def ns(sample):
    return round(sample * 1e9 / RATE)


VARIATIONS = {
    "semicolons": CSV.replace(",", ";"),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", " | "),
    "spaces": with_times("time_s", lambda n: RECORD.seconds(n, 9)).replace(",", "  "),
    "decimal-commas-and-tabs": european(CSV).replace(";", "\t"),
    "decimal-commas-in-quotes": each_line(lambda line: quoted(line).replace(".", ",")),
    "decimal-commas-unquoted": CSV.replace(".", ","),
    "quotes": each_line(quoted),
    "single-quotes": each_line(quoted).replace('"', "'"),
    "whole-rows-in-quotes": each_line(lambda line: f'"{line}"'),
    "title-of-numbers": text("2024,12,25", "", CSV),
    "padding": CSV.replace(",", " ,\t"),
    "trailing-separators": each_line(lambda line: line + ",,"),
    "empty-first-column": each_line(lambda line: "," + line),
    "empty-rows": text(HEADER, ",,", ROWS[:9], ",,", "", ROWS[9:], ",,"),
    "title-rows": text("Scale, 2nd try (2024),", "Board 7,rev 2,3", ",,", CSV),
    "separator-hint": text("sep=;", european(CSV)),
    "comments": text("# by hand", HEADER, ROWS[:9], "# reset here", ROWS[9:]),
    "units-row": text("Time,clk,dio", "us,,", RECORD.table(lambda n: f"{n / 24:.3f}")),
    "numpy": text("# time,clk,dio", with_levels("0.000000e+00", "1.000000e+00").split()[2:]),
    "pandas-index": text("," + HEADER, (f"{n},{row}" for n, row in enumerate(ROWS))),
    "time-last": each_line(lambda line: ",".join([*line.split(",")[1:], line.split(",")[0]])),
    "rows-for-a-plot": text(
        HEADER, ROWS[0], (f"{new[:-4]}{old[-4:]}\n{new}" for old, new in zip(ROWS, ROWS[1:]))
    ),
    "milliseconds": with_times("Time (ms)", lambda n: f"{n / 24e3:.6f}"),
    "microseconds": with_times("TIME[µs]", lambda n: repr(n / 24)),
    "nanoseconds": with_times("timestamp_ns", ns),
    "thousands": with_times("t/ns", lambda n: f'"{ns(n) * 1.0:,.1f}"'),
    "chinese-heading": with_times("时间（微秒）", lambda n: f"{n / 24:.3f}"),
    "exponents": with_times("Time [s]", lambda n: f"{n / RATE:.8E}"),
    "many-digits": with_times("Time [s]", lambda n: RECORD.seconds(n, 30)),
    "levels-with-a-point": with_levels("0.0", "1.0"),
    "levels-with-a-comma": european(with_levels("0.000", "1.000")),
    "true-and-false": with_levels("False", "TRUE"),
    "high-and-low": with_levels("L", "H"),
    "ideal-volts": with_levels("0", "3.3"),
    "dates": with_times("Time [s]", lambda n: f"2024-05-01T23:59:5{RECORD.seconds(n, 9)}+02:00"),
}


@pytest.mark.parametrize("variation", VARIATIONS)
def test_variation(decoded, variation):
    assert "warning" not in decoded(VARIATIONS[variation])


@pytest.mark.parametrize("seconds", [-3, 1_700_000_000])
def test_times_keep_the_files_own_axis(decoded, seconds):
    rows = with_times("Time [s]", lambda n: RECORD.seconds(n + seconds * RECORD.rate, 9))
    decoded(rows, shift=seconds * 10**9)


@pytest.mark.parametrize(
    "encoding, names",
    [("gb2312", ["时钟", "数据"]), ("cp1252", ["Größe", "Données"]), ("utf-16", ["🕑", "a,b"])],
)
def test_names_in_another_encoding(segscope, encoding, names):
    table = text(f'Time [s],"{names[0]}","{names[1]}"', ROWS)
    dump = VCD.replace("clk", names[0]).replace("dio", names[1])
    for source in (table, dump):
        info = segscope.json("info", "-", stdin=source.encode(encoding))
        assert [channel["name"] for channel in info["channels"]] == names


def test_volts_that_stay_at_zero_beyond_the_first_rows(decoded):
    idle = (f"{RECORD.seconds(n, 9)},0,0" for n in range(-8000, 0))
    table = text("time,a,b", idle, with_levels("3.3", "0").splitlines()[1:])
    decoded(table, *BUS, "--invert", "a", "--invert", "b")


def test_a_column_of_remarks_is_named_and_left_out(decoded):
    assert "(Note)" in decoded(text(HEADER + ",Note", (row + ",checked" for row in ROWS)))


def test_sample_numbers_take_the_given_rate(decoded):
    decoded(with_times("Sample", str), *BUS, "--samplerate", "24MHz")


@pytest.mark.parametrize("dialect", ["saleae-logic-2", "tektronix"])
def test_a_pipe_gives_what_the_file_gives(segscope, tmp_path, dialect):
    data = exports.DIALECTS[dialect](RECORD)
    (tmp_path / "a.csv").write_text(data)
    expected = segscope.lines("decode", tmp_path / "a.csv", *BUS)
    assert len(expected) == 3 and segscope.lines("decode", "-", *BUS, stdin=data) == expected
