"""Logic channels over time, and the files that a logic analyzer would save of them."""

import math
import zipfile
from operator import itemgetter
from pathlib import Path
from typing import Iterator, Mapping, Self

DEFAULT_RATE = 24e6
CHUNK_BYTES = 4 << 20


def rate_text(hertz: float) -> str:
    scale, unit = next(
        pair for pair in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"), (1, "Hz")) if hertz >= pair[0]
    )
    return f"{hertz / scale:.10g} {unit}"


class Signals:
    """Named channels. Times are in nanoseconds, and the record lasts until `now`."""

    def __init__(self) -> None:
        self.now = 0.0
        self.initial: dict[str, int] = {}
        self.changes: list[tuple[float, str, int]] = []

    def add_channel(self, name: str, level: int = 0) -> Self:
        self.initial[name] = level
        return self

    def set(self, name: str, level: int, at: float | None = None) -> Self:
        self.changes.append((self.now if at is None else at, name, level))
        return self

    def idle(self, ns: float) -> Self:
        self.now += ns
        return self

    def pulse(self, name: str, level: int, at: float, width: float) -> Self:
        return self.set(name, level, at).set(name, 1 - level, at + width)

    def add_square(self, name: str, period: float, duty: float = 0.5) -> Self:
        """An unrelated signal, from the start until now."""
        self.add_channel(name)
        for cycle in range(1, int(self.now / period)):
            self.pulse(name, 1, cycle * period, period * duty)
        return self

    def merge(self, other: "Signals", prefix: str = "") -> Self:
        """Adds another record's channels, such as a second bus."""
        self.initial.update({prefix + name: level for name, level in other.initial.items()})
        self.changes += [(time, prefix + name, level) for time, name, level in other.changes]
        self.now = max(self.now, other.now)
        return self

    def rename(self, names: Mapping[str, str]) -> Self:
        """`rename({"clk": "D1", "dio": "D0"})`. Channels keep their order."""
        self.initial = {names.get(name, name): level for name, level in self.initial.items()}
        self.changes = [(time, names.get(name, name), level) for time, name, level in self.changes]
        return self

    def select(self, *names: str) -> Self:
        """Keeps these channels, in this order. A new name is a channel that stays low."""
        self.initial = {name: self.initial.get(name, 0) for name in names}
        self.changes = [change for change in self.changes if change[1] in self.initial]
        return self

    def crop(self, start: float, end: float | None = None) -> Self:
        """Keeps what lies between two times; `start` becomes time 0."""
        end = self.now if end is None else end
        ordered = sorted(self.changes, key=itemgetter(0))
        self.initial.update({name: level for time, name, level in ordered if time <= start})
        self.changes = [(t - start, name, level) for t, name, level in ordered if start < t <= end]
        self.now = end - start
        return self

    def edges(self, samplerate: float = 1e9) -> Iterator[tuple[int, int]]:
        """(sample, levels) at 0 and at each change; bit n is the n-th channel.

        A change shows in the first sample at or after it, so a short pulse can vanish.
        """
        masks = {name: 1 << bit for bit, name in enumerate(self.initial)}
        levels = sum(masks[name] for name, level in self.initial.items() if level)
        sample, reported = 0, -1
        for time, name, level in sorted(self.changes, key=itemgetter(0)):
            index = _sample_at(time, samplerate)
            if index > sample:
                if levels != reported:
                    yield sample, levels
                sample, reported = index, levels
            levels = levels | masks[name] if level else levels & ~masks[name]
        if levels != reported:
            yield sample, levels

    def sample_count(self, samplerate: float) -> int:
        """The record runs on for a moment, so that its last change is inside it."""
        last = max(self.now, max(map(itemgetter(0), self.changes), default=0))
        return _sample_at(last + 10_000, samplerate) + 1

    def chunks(self, samplerate: float, unitsize: int, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        """The samples, `size` bytes at a time."""
        size -= size % unitsize
        pending = bytearray()
        position, unit = 0, b""
        for sample, levels in (*self.edges(samplerate), (self.sample_count(samplerate), 0)):
            while position < sample:
                count = min(sample - position, (size - len(pending)) // unitsize)
                pending += unit * count
                position += count
                if len(pending) == size:
                    yield bytes(pending)
                    pending.clear()
            unit = levels.to_bytes(unitsize, "little")
        if pending:
            yield bytes(pending)

    def raw(self, samplerate: float = DEFAULT_RATE, unitsize: int = 1) -> bytes:
        return b"".join(self.chunks(samplerate, unitsize))

    def vcd(self, samplerate: float | None = DEFAULT_RATE, state_rate: bool = True) -> str:
        """With no `samplerate` the times are exact to 1 ps, as a simulator's are."""
        rate = samplerate or 1e12
        per_second, timescale = (1e9, "1 ns") if 1e9 % rate == 0 else (1e12, "1 ps")
        count = len(self.initial)
        lines = [f"$timescale {timescale} $end", "$scope module capture $end"]
        if samplerate and state_rate:
            comment = f"Acquisition with {count}/{count} channels at {rate_text(rate)}"
            lines.insert(0, f"$comment\n  {comment}\n$end")
        codes = [chr(ord("!") + bit) for bit in range(count)]
        lines += [f"$var wire 1 {code} {name} $end" for code, name in zip(codes, self.initial)]
        lines += ["$upscope $end", "$enddefinitions $end"]
        previous: int | None = None
        for sample, levels in self.edges(rate):
            changed = -1 if previous is None else levels ^ previous
            values = (f"{levels >> b & 1}{codes[b]}" for b in range(count) if changed >> b & 1)
            lines.append(f"#{round(sample * (per_second / rate))} {' '.join(values)}")
            previous = levels
        lines.append(f"#{round(self.sample_count(rate) * (per_second / rate))}\n")
        return "\n".join(lines)

    def write_vcd(
        self, path: Path, samplerate: float | None = DEFAULT_RATE, state_rate: bool = True
    ) -> Path:
        path.write_text(self.vcd(samplerate, state_rate))
        return path

    def write_sr(
        self,
        path: Path,
        samplerate: float = DEFAULT_RATE,
        state_rate: bool = True,
        unitsize: int | None = None,
        chunk_bytes: int = CHUNK_BYTES,
    ) -> Path:
        """A version 2 sigrok session. The same signals always give the same file."""
        unitsize = unitsize or (len(self.initial) + 7) // 8
        metadata = ["[global]", "sigrok version=0.5.2", "", "[device 1]", "capturefile=logic-1"]
        metadata.append(f"total probes={len(self.initial)}")
        if state_rate:
            metadata.append(f"samplerate={rate_text(samplerate)}")
        metadata.append("total analog=0")
        metadata += [f"probe{number}={name}" for number, name in enumerate(self.initial, 1)]
        metadata.append(f"unitsize={unitsize}\n")
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(zipfile.ZipInfo("version"), "2")
            archive.writestr(zipfile.ZipInfo("metadata"), "\n".join(metadata))
            for number, chunk in enumerate(self.chunks(samplerate, unitsize, chunk_bytes), 1):
                archive.writestr(zipfile.ZipInfo(f"logic-1-{number}"), chunk, zipfile.ZIP_DEFLATED)
        return path

    def write(self, path: Path, samplerate: float = DEFAULT_RATE, state_rate: bool = True) -> Path:
        """A .sr file or else VCD, by the suffix."""
        if path.suffix == ".sr":
            return self.write_sr(path, samplerate, state_rate)
        return self.write_vcd(path, samplerate, state_rate)


def _sample_at(ns: float, samplerate: float) -> int:
    # The margin keeps a time that lies on a sample from being rounded into the next.
    return math.ceil(ns * (samplerate / 1e9) - 1e-4)
