"""Records the pins of firmware that runs on a simulated ATmega328P, as on an Arduino Uno.

    signals = avr.record([source], {"clk": "B0", "dio": "B1"}, ack=True)
    signals.write(folder / "firmware.sr")
"""

import functools
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Iterable, Mapping

from .signals import Signals

HERTZ = 16_000_000


def available() -> bool:
    headers = ["pkg-config", "--exists", "simavr"]
    return bool(shutil.which("avr-gcc")) and subprocess.run(headers).returncode == 0


def _run(*command: str | Path) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


@functools.cache
def _workshop() -> "tempfile.TemporaryDirectory[str]":
    """A folder that holds the compiled recorder until this process ends."""
    folder = tempfile.TemporaryDirectory()
    flags = _run("pkg-config", "--cflags", "--libs", "simavr").split()
    source = Path(__file__).with_name("avr_recorder.c")
    _run("cc", "-O2", source, "-o", Path(folder.name, "recorder"), *flags)
    return folder


def record(
    sources: Iterable[Path],
    pins: Mapping[str, str],
    *,
    ack: bool = False,
    unplug_ns: float | None = None,
    flags: Iterable[str] = (),
    limit_ns: float = 500e6,
) -> Signals:
    """Compiles `sources` and runs them until `limit_ns`, or a sleep with interrupts off.

    `pins` gives each channel's port pin. With `ack`, the first two are a two-wire bus's clock and
    data, and a chip acknowledges every byte, until `unplug_ns` if that is given.
    """
    folder = Path(_workshop().name)
    firmware = folder / "firmware.elf"
    target = ["-mmcu=atmega328p", f"-DF_CPU={HERTZ}UL"]
    _run("avr-gcc", *target, "-Os", "-Wall", "-Werror", *flags, *sources, "-o", firmware)
    ack_ns = (unplug_ns or limit_ns) if ack else 0
    cycles = [str(round(ns * HERTZ / 1e9)) for ns in (limit_ns, ack_ns)]
    output = _run(folder / "recorder", firmware, str(HERTZ), *cycles, *pins.values())

    signals = Signals()
    for name in pins:
        signals.add_channel(name, 1)
    # simavr's loader prints lines of its own.
    for cycle, levels in (line.split() for line in output.splitlines() if line[:1].isdigit()):
        signals.now = int(cycle) * 1e9 / HERTZ
        for bit, name in enumerate(pins):
            signals.set(name, int(levels) >> bit & 1)
    return signals
