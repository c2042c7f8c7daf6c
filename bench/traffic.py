"""Long BL55088 captures: frames of 38 random data bytes, clocked at 369 kHz, sampled at 24 MHz."""

import random
import re
import zipfile
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Callable, Iterable, Iterator

RATE = 24_000_000
CHUNK_BYTES = 4 << 20
RAM_BYTES = 38
CLK, DIO = 1, 2
RUNS = re.compile(rb"\x00+|\x01+|\x02+|\x03+")
# In samples. Data moves halfway through the low phase.
HALF_LOW, HIGH, BUS_FREE = 18, 29, 60

SET_UP = [bytes.fromhex("7c f2 e2 c0 7c")]
DISPLAY_ON = bytes.fromhex("7c 75")


def write_sr(path: Path, pieces: Iterable[bytes], unitsize: int = 1, level: int = 6) -> None:
    """As sigrok-cli does: chunks of 4 MiB, packed by zlib."""
    metadata = [
        "[global]", "sigrok version=0.5.2", "", "[device 1]", "capturefile=logic-1",
        f"total probes={8 * unitsize}", "samplerate=24 MHz", "total analog=0",
        *(f"probe{n + 1}=D{n}" for n in range(8 * unitsize)), f"unitsize={unitsize}",
    ]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:
        archive.writestr("version", "2", zipfile.ZIP_STORED)
        archive.writestr("metadata", "\n".join(metadata))
        pending = bytearray()
        for piece in pieces:
            pending += piece
            while len(pending) >= CHUNK_BYTES:
                archive.writestr(f"logic-1-{len(archive.filelist) - 1}", pending[:CHUNK_BYTES])
                del pending[:CHUNK_BYTES]
        archive.writestr(f"logic-1-{len(archive.filelist) - 1}", pending)


def cached(path: Path, write: Callable[[Path], None], maker: Path = Path(__file__)) -> Path:
    """A file that an earlier run left is used again, unless what makes it has changed."""
    changed = max(maker.stat().st_mtime, Path(__file__).stat().st_mtime)
    if not path.exists() or path.stat().st_mtime < changed:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        write(partial)
        partial.rename(path)
    return path


def _hold(levels: int, samples: int) -> bytes:
    return bytes([levels]) * samples


@cache
def _byte_samples(byte: int) -> bytes:
    """Eight bits and a low ninth one. Data starts low, as START and each ninth bit leave it."""
    levels = [0, *(DIO * (byte >> bit & 1) for bit in range(7, -1, -1)), 0]
    return b"".join(
        _hold(before, HALF_LOW) + _hold(level, HALF_LOW) + _hold(level | CLK, HIGH)
        for before, level in zip(levels, levels[1:])
    )


def _frame_samples(frame: bytes) -> bytes:
    start = _hold(CLK | DIO, BUS_FREE) + _hold(CLK, HIGH)
    stop = _hold(0, 2 * HALF_LOW) + _hold(CLK, HIGH) + _hold(CLK | DIO, 1)
    return start + b"".join(map(_byte_samples, frame)) + stop


@dataclass(frozen=True)
class Traffic:
    """`count` writes of the whole RAM, and the frames that set the chip up and switch it on."""

    count: int
    gap_ms: int = 0

    @cached_property
    def frames(self) -> list[bytes]:
        source = random.Random(55088)
        writes = [b"\x7c\x00" + source.randbytes(RAM_BYTES) for _ in range(self.count)]
        return [*SET_UP, writes[0], DISPLAY_ON, *writes[1:]]

    @property
    def ram(self) -> list[int]:
        return list(self.frames[-1][2:])

    def pieces(self) -> Iterator[bytes]:
        gap = _hold(CLK | DIO, RATE // 1000 * self.gap_ms)
        for frame in self.frames:
            yield _frame_samples(frame)
            if len(frame) > RAM_BYTES:
                yield gap
        yield _hold(CLK | DIO, BUS_FREE)

    def _changes(self) -> Iterator[tuple[int, int]]:
        """(nanoseconds, levels)"""
        position, levels = 0, -1
        for piece in self.pieces():
            for run in RUNS.finditer(piece):
                if piece[run.start()] != levels:
                    levels = piece[run.start()]
                    yield ((position + run.start()) * 125 + 1) // 3, levels
            position += len(piece)

    def _write_sr(self, path: Path) -> None:
        write_sr(path, self.pieces())

    def _write_vcd(self, path: Path) -> None:
        with path.open("w") as out:
            out.write('$timescale 1 ns $end\n$var wire 1 ! D0 $end\n$var wire 1 " D1 $end\n')
            out.write('$enddefinitions $end\n#0 1! 1"\n')
            before = CLK | DIO
            for ns, levels in self._changes():
                if (levels ^ before) & CLK:
                    out.write(f"#{ns} {levels & CLK}!\n")
                elif levels != before:
                    out.write(f'#{ns} {levels // DIO}"\n')
                before = levels

    def _write_csv(self, path: Path) -> None:
        """As Saleae's Logic 2 does: a row for each change."""
        with path.open("w") as out:
            out.write("Time [s],D0,D1\n")
            for ns, levels in self._changes():
                out.write(f"{ns // 10**9}.{ns % 10**9:09},{levels & CLK},{levels // DIO}\n")

    def _write_rows(self, path: Path) -> None:
        """As sigrok-cli's CSV: a row for each sample, and no times."""
        rows = [f"{levels & CLK},{levels // DIO}\n".encode() for levels in range(4)]
        with path.open("wb") as out:
            out.write(b"; Samplerate: 24 MHz\nD0,D1\n")
            for piece in self.pieces():
                out.writelines(rows[run[0][0]] * len(run[0]) for run in RUNS.finditer(piece))

    def file(self, folder: Path, ending: str) -> Path:
        writers = {"sr": self._write_sr, "vcd": self._write_vcd, "csv": self._write_csv,
                   "rows.csv": self._write_rows}
        return cached(folder / f"bl55088-{self.count}-{self.gap_ms}ms.{ending}", writers[ending])
