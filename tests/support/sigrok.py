"""Runs the stock sigrok-cli, and makes traffic for sigrok's own decoders."""

import re
import subprocess
from pathlib import Path
from typing import Mapping, NamedTuple

from .runner import environment
from .signals import Signals

LINE = re.compile(r"(\d+)-(\d+) (\S+): (.*)")


class Annotation(NamedTuple):
    start: int
    end: int
    instance: str
    text: str


def sigrok_cli(*args: object, env: Mapping[str, str] | None = None) -> tuple[str, str]:
    """Standard output and standard error."""
    command = ["sigrok-cli", *map(str, args)]
    done = subprocess.run(
        command, capture_output=True, text=True, env=environment(env), timeout=120
    )
    assert done.returncode >= 0, f"sigrok-cli died of signal {-done.returncode}"
    return done.stdout, done.stderr


def annotations(
    capture: Path, *args: object, env: Mapping[str, str] | None = None
) -> list[Annotation]:
    """Times are sample numbers."""
    output, errors = sigrok_cli("-i", capture, "--protocol-decoder-samplenum", *args, env=env)
    assert "srd:" not in errors, errors
    matches = filter(None, map(LINE.fullmatch, output.split("\n")))
    return [Annotation(int(m[1]), int(m[2]), m[3], m[4]) for m in matches]


def add_uart(signals: Signals, name: str, data: bytes, at: float, baud: int = 115200) -> None:
    """8N1 from `at` nanoseconds on. The record is made long enough to hold it."""
    bit_ns = 1e9 / baud
    signals.add_channel(name, 1)
    for byte in data:
        for level in (0, *(byte >> bit & 1 for bit in range(8)), 1, 1):
            signals.set(name, level, at)
            at += bit_ns
    signals.now = max(signals.now, at)
