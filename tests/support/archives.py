"""Builds, damages and reads back .sr, .dsl and .vcd files, sharing nothing with the C code."""

import re
import zipfile
from pathlib import Path
from typing import Mapping

Members = Mapping[str, bytes | str]
Changes = list[tuple[int, int]]  # (time, levels)


def pack(path: Path, members: Members, method: int = zipfile.ZIP_DEFLATED) -> Path:
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def unpack(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def sr_members(
    samples: bytes, names: Mapping[int, str], unitsize: int = 1, chunk: int = 4 << 20, **keys: str
) -> dict[str, bytes | str]:
    """`names` are by bit. Other keywords replace lines of the metadata."""
    fields = {"capturefile": "logic-1", "samplerate": "24 MHz", "unitsize": str(unitsize), **keys}
    fields.update({f"probe{bit + 1}": name for bit, name in names.items()})
    lines = "".join(f"{key}={value}\n" for key, value in fields.items())
    chunks = {
        f"logic-1-{number}": samples[at:at + chunk]
        for number, at in enumerate(range(0, len(samples), chunk), 1)
    }
    return {"version": "2", "metadata": f"[device 1]\n{lines}", **chunks}


def data_span(path: Path, name: str) -> range:
    """Where a member's packed bytes are in the file."""
    with zipfile.ZipFile(path) as archive:
        member = archive.getinfo(name)
    start = member.header_offset + 30 + len(name)
    return range(start, start + member.compress_size)


def flip_bit(path: Path, offset: int) -> Path:
    data = bytearray(path.read_bytes())
    data[offset] ^= 1
    path.write_bytes(data)
    return path


def sample_changes(samples: bytes, unitsize: int, bits: list[int]) -> Changes:
    """Bit n of the levels is `bits[n]` of a sample."""
    changes: Changes = []
    for run in re.finditer(rb"(.{%d})\1*+" % unitsize, samples, re.DOTALL):
        sample = int.from_bytes(run[1], "little")
        levels = sum((sample >> bit & 1) << place for place, bit in enumerate(bits))
        if not changes or changes[-1][1] != levels:
            changes.append((run.start() // unitsize, levels))
    return changes


def sr_metadata(members: Mapping[str, bytes]) -> dict[str, str]:
    pairs = (line.partition("=") for line in members["metadata"].decode().splitlines())
    return {key.strip(): value.strip() for key, equals, value in pairs if equals}


def sr_changes(path: Path) -> Changes:
    """Those of the named logic channels."""
    members = unpack(path)
    metadata = sr_metadata(members)
    unitsize = int(metadata["unitsize"])
    bits = [bit for bit in range(8 * unitsize) if f"probe{bit + 1}" in metadata]
    chunks = sorted((name for name in members if name.startswith("logic-1")),
                    key=lambda name: int(name.rpartition("-")[2]))
    return sample_changes(b"".join(members[name] for name in chunks), unitsize, bits)
