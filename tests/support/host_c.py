"""Compiles exported C for this computer, and records the waveform that it asks for."""

import subprocess
from pathlib import Path
from typing import Mapping

from .signals import Signals

HOST = Path(__file__).parents[1] / "cli/export/host.c"
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Wundef", "-Werror"]
STRICT_C = ["-std=c99", *STRICT, "-Wmissing-prototypes", "-Wstrict-prototypes"]


def run_on_host(source: Path, levels: Mapping[str, int]) -> Path:
    """`levels` has the lines in the code's order, as they are at first. No chip answers."""
    program = source.with_suffix("")
    subprocess.run(["cc", *STRICT_C, str(source), str(HOST), "-o", str(program)], check=True)
    signals = Signals()
    for name, level in levels.items():
        signals.add_channel(name, level)
    for line in subprocess.check_output([program], text=True, timeout=60).splitlines():
        signals.now, pin, level = map(int, line.split())
        signals.set(list(levels)[pin], level)
    return signals.write(source.with_suffix(".vcd"), samplerate=1e9)
