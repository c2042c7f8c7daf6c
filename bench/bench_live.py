"""Follows a pipe of 24 MHz samples in real time, and measures the processor time and memory."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import BUILD  # noqa: E402
from support.streams import peak_kib  # noqa: E402
from support.waves import MS, Wave  # noqa: E402

RATE = 24_000_000
SECONDS = 6
SETTLING_SECONDS = 2
PACKET = RATE // 100  # an FX2 analyzer hands over 10 ms at a time

CORE_SHARE_MAX = 0.25
GROWTH_MAX = 1.1


@dataclass(frozen=True)
class Followed:
    core_share: float
    early_kib: int
    late_kib: int
    lag_seconds: float


def one_second() -> bytes:
    """A BDP650A that is refreshed every millisecond, which keeps its bus busy all the time."""
    wave = Wave("bdp650a", clk_high=4000, clk_low=4000).show("0000")
    for step in range(2, 999):
        wave.now = step * MS
        wave.write_text(f"{step // 10:04}")
    wave.now = 1000 * MS
    return wave.raw(RATE)[:RATE]


def follow(command: list[str], samples: bytes) -> Followed:
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    assert process.stdin
    view, start, early = memoryview(samples), time.monotonic(), 0
    for sent in range(0, SECONDS * RATE, PACKET):
        time.sleep(max(0, start + sent / RATE - time.monotonic()))
        process.stdin.write(view[sent % RATE:][:PACKET])
        if sent == SETTLING_SECONDS * RATE:
            early = peak_kib(process.pid)
    late, lag = peak_kib(process.pid), max(0, time.monotonic() - start - SECONDS)
    process.stdin.close()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise subprocess.CalledProcessError(process.returncode, command)
    return Followed((usage.ru_utime + usage.ru_stime) / SECONDS, early, late, lag)


def run(build: Path) -> bool:
    samples = one_second()
    source = ["-", "--format", "raw", "--samplerate", str(RATE)]
    passed = True
    print(f"A pipe of 24 MHz samples, for {SECONDS} s; the aim is at most a quarter of one core")
    print(f"{'':34} {'core':>6} {f'KiB at {SETTLING_SECONDS} s':>11} {'at the end':>11} {'lag':>7}")
    with TemporaryDirectory() as folder:
        cases = {
            "check": ["check"],
            "show --changes": ["show", "--changes"],
            "decode --json": ["decode", "--json"],
            "check --record FILE.sr": ["check", "--record", f"{folder}/all.sr"],
            "check --trigger error": ["check", "--record", f"{folder}/f.sr", "--trigger", "error"],
        }
        for name, arguments in cases.items():
            result = follow([str(build / "segscope"), *arguments, *source], samples)
            good = (
                result.core_share <= CORE_SHARE_MAX
                and result.late_kib <= GROWTH_MAX * result.early_kib
            )
            passed &= good
            print(
                f"{name:34} {result.core_share:6.1%} {result.early_kib:11} {result.late_kib:11} "
                f"{result.lag_seconds:5.2f} s  {'ok' if good else 'MISSED'}"
            )
    return passed


if __name__ == "__main__":
    sys.exit(0 if run(BUILD) else 1)
