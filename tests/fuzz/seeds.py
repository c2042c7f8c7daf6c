"""Starting inputs for each target: the opening of every sample in captures/, in every format."""

import gzip
import re
import struct
import zipfile
import zlib
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Iterator

from support import avr, exports
from support.exports import Record
from support.signals import Signals

CAPTURES = Path(__file__).resolve().parents[2] / "captures"
EDGES_KEPT = 300
UNITS = {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}


def read_sr(path: Path) -> Record:
    with zipfile.ZipFile(path) as archive:
        metadata = archive.read("metadata").decode()
        data = archive.read("logic-1-1")
    (rate, prefix), = re.findall(r"samplerate=([\d.]+) (\w?)Hz", metadata)
    edges: list[tuple[int, int]] = []
    at = 0
    while at < len(data) and len(edges) < EDGES_KEPT:
        edges.append((at, data[at]))
        change = re.compile(b"[^\\x%02x]" % data[at]).search(data, at)
        at = change.start() if change else len(data)
    names = re.findall(r"probe\d+=(.*)", metadata)
    return Record(names, round(float(rate) * UNITS[prefix]), edges, at)


def shortened(record: Record, count: int) -> Record:
    """The first edges, a few samples apart."""
    edges = [(2 * n + n // 3, levels) for n, (_, levels) in enumerate(record.edges[:count])]
    return replace(record, edges=edges, count=edges[-1][0] + 2)


def signals_of(record: Record) -> Signals:
    signals = Signals()
    for bit, name in enumerate(record.names):
        signals.add_channel(name, record.edges[0][1] >> bit & 1)
        for sample, levels in record.edges:
            signals.set(name, levels >> bit & 1, sample * 1e9 / record.rate)
    return signals


def members(contents: dict[str, str | bytes]) -> bytes:
    """The form that fuzz_reader.c packs into an archive."""
    return b"".join(
        f"\n@@ {name}\n".encode() + (data.encode() if isinstance(data, str) else data)
        for name, data in contents.items()
    )


def archives(record: Record) -> dict[str, bytes]:
    samples = bytes(levels for _, levels in record.samples())
    probes = list(enumerate(record.names))
    sr = exports.text(
        ["[device 1]", "capturefile=logic-1", f"total probes={len(probes)}", "unitsize=1"],
        ["samplerate=1 MHz", "total analog=1", f"analog{len(probes) + 1}=volts"],
        (f"probe{bit + 1}={name}" for bit, name in probes),
    )
    dsl = exports.text(
        ["[version]", "version = 2", "[header]", "device mode = 0", "samplerate = 1 MHz"],
        [f"total samples = {len(samples)}", f"total probes = {len(probes)}", "total blocks = 1"],
        (f"probe{bit} = {name}" for bit, name in probes),
    )
    volts = b"".join(struct.pack("<f", 3.3 * (levels & 1)) for levels in samples)
    blocks = {
        f"L-{bit}/0": sum((levels >> bit & 1) << n for n, levels in enumerate(samples)).to_bytes(
            len(samples) // 8 + 1, "little"
        )
        for bit, _ in probes
    }
    chunks = {"logic-1-1": samples[:9], "logic-1-2": samples[9:]}
    analog = {f"analog-1-{len(probes) + 1}-1": volts}
    return {
        "sr": members({"version": "2", "metadata": sr, **chunks, **analog}),
        "dsl": members({"header": dsl, **blocks}),
        "sal": members(exports.sal_members(record, 1 + len(record.names) % 2, 9, trigger=3)),
    }


def steps(record: Record) -> bytes:
    """The form that fuzz_decoders.c reads: two bytes of settings, then a time and levels each."""
    data = bytearray([len(record.edges) % 256, 0])
    for (before, _), (sample, levels) in zip([record.edges[0], *record.edges], record.edges):
        ns = max((sample - before) * 10**9 // record.rate, 1)
        shift = max(ns.bit_length() - 3, 0)
        data += bytes([min(shift, 31) << 3 | ns >> shift, levels & 0x3F])
    return bytes(data)


def of_record(record: Record) -> Iterator[tuple[str, bytes]]:
    short = shortened(record, 12)
    vcd = signals_of(short).vcd(short.rate)
    real = vcd.replace("$upscope", "$var real 64 r volts $end\n$upscope").replace("1!", "1! r3.3 r")
    for text in (vcd, real, exports.simulator_vcd(short)):
        yield "vcd", text.encode()
    for write in exports.DIALECTS.values():
        yield "csv", write(short).encode()
    yield "csv", exports.logic2(short).replace(",", ";").replace(".", ",").encode("utf-16")
    yield "csv", exports.logic1_word(short).encode()
    yield "csv", exports.logic1_pairs(short).encode()
    yield "sal", members(exports.sal_members(short, 1, 7, trim=(2, 20)))
    yield "kvdat", exports.kvdat(short)
    yield "saleae", exports.saleae(short, 0)
    yield "saleae", exports.saleae(short, 1, [(0, 10), (15, short.count)])
    yield "raw", bytes(levels for _, levels in shortened(record, 200).samples())
    for level in (0, 1, 9):
        samples = bytes(levels for _, levels in islice(record.samples(), 50_000 if level else 99))
        yield "inflate", bytes([level % 4]) + zlib.compress(samples, level, wbits=-15)
    yield "decoders", steps(record)
    yield from archives(short).items()


def make() -> Iterator[tuple[str, bytes]]:
    """(target, input)"""
    for path in sorted(CAPTURES.parent.glob("decoders/chips/parts/*.chip")):
        yield "chip_file", path.read_bytes()
    yield from (("firmware", data) for data in avr.fuzz_seeds())
    yield "hex", b"// TM1637\n0x40\n12:00:01.5 -> C0, 06, 5b # digits\nTX: 8Fh\n42 f7\n"
    yield "hex", b"3e 00 01 02\n3e f2e2c07c\nready\n"
    yield "script", b"segscope-script 1\nsend 48 01\nwait 1ms\nsend 4f read 1 expect 2e\n"
    yield "script", b"segscope-script 1\n# HT1621 on a.sr\nsend bits 100 0000 0011 0\n"
    for path in sorted(CAPTURES.glob("*.vcd")):
        yield "vcd", path.read_bytes()[:2000]
    for number, path in enumerate(sorted(CAPTURES.glob("*.sr"))):
        yield "sr", path.read_bytes()
        for target, data in of_record(read_sr(path)):
            yield target, data
            if number == 0 and target not in ("inflate", "decoders"):
                yield target, gzip.compress(data, mtime=0)
