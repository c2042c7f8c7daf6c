"""The TUI on ten million edges, alone and in pairs, and beside a fast clock."""

import os
import re
import select
import sys
import time
from pathlib import Path

from neighbours import FAST_CLOCK
from traffic import Traffic

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.runner import Segscope  # noqa: E402
from support.terminal import Terminal  # noqa: E402

FRAMES = 11_200
SIZE = (250, 70)
QUIET = 0.05
STARTS = 5
KEYS = [
    "Home", "Down", "PgDn", "c", "n", "End", "Up", "PgUp", "C", "Left", "Right", *"-" * 22, "0",
    *"+" * 6, "H", "L", "z", "f", "PgUp", "f", "m", "m", "2", "Enter", "7", "Enter", "4", "?", "w",
    "4",
    *(f":{ms}ms\r" for ms in range(700, 11_000, 1300)), "/no such frame\r", "Up",
    "F7c 00 ?? 4?\r", "PgUp", "Home", "F\r", "Mhere\r", "T", "p", "4",
]
PAIR_KEYS = ["n", "N", "c", "C", "Down", "PgDn", "End", "Home", "Tab", "v", "v", ":5s\r"]


def first_screen_seconds(command: list[str]) -> float:
    start = time.perf_counter()
    with Terminal(command, SIZE) as terminal:
        seen = b""
        while b"quit" not in seen:
            seen += terminal.receive(1)
            if terminal.process.poll() is not None:
                raise RuntimeError(terminal.errors)
        return time.perf_counter() - start


def answer_seconds(terminal: Terminal, key: str) -> float:
    """From the key to the last byte of the screen that follows it."""
    if len(key) > 1 and key.endswith("\r"):
        terminal.press(key[:-1]).settle(QUIET)
        searching, key = key.startswith(("/", "F")), "Enter"
    else:
        searching = False
    start = last = time.perf_counter()
    terminal.press(key)
    data = b""
    # A search goes on drawing its progress, so its first screen is the answer.
    while not (searching and data) and select.select([terminal.master], [], [], QUIET)[0]:
        data += os.read(terminal.master, 1 << 16)
        last = time.perf_counter()
    terminal.stream.feed(data)
    terminal.settle(4 * QUIET if searching else 0)
    return last - start


def peak_bytes(terminal: Terminal) -> int:
    status = Path(f"/proc/{terminal.process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) * 1024


def cpu_seconds(terminal: Terminal) -> float:
    tasks = Path(f"/proc/{terminal.process.pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def measure(segscope: Segscope, name: str, paths: list[Path], shown: str, keys: list[str]) -> bool:
    channels = (channel for path in paths for channel in segscope.json("info", path)["channels"])
    edges = sum(channel["edges"] for channel in channels)
    command = segscope.command(*paths)
    first = sorted(first_screen_seconds(command) for _ in range(STARTS))[STARTS // 2]
    start = time.perf_counter()
    with Terminal(command, SIZE) as terminal:
        terminal.wait(shown, without="so far")
        loaded = time.perf_counter() - start
        terminal.settle()
        answers = sorted((answer_seconds(terminal, key), key) for key in keys)
        per_edge = peak_bytes(terminal) / edges
        before = cpu_seconds(terminal)
        terminal.settle(2)
        idle = cpu_seconds(terminal) - before
    slowest, key = answers[-1]
    print(f"{name:12}{edges:10}{first * 1e3:11.0f} ms{loaded:7.1f} s"
          f"{answers[len(answers) // 2][0] * 1e3:9.1f} ms{slowest * 1e3:10.1f} ms"
          f"{per_edge:9.1f} B{idle * 1e3:7.1f} ms   slowest: {key.strip()}")
    return edges >= 1e7 and first <= 0.1 and slowest <= 0.016 and per_edge <= 8 and idle < 1e-3


def run(build: Path) -> bool:
    segscope = Segscope(build)
    folder = build / "bench-captures"
    sr, vcd = (Traffic(FRAMES).file(folder, ending) for ending in ("sr", "vcd"))
    print(f"{'':12}{'edges':>10}{'first screen':>14}{'loaded':>9}{'median key':>12}"
          f"{'slowest key':>13}{'peak/edge':>11}{'idle CPU':>10}")
    met = [
        measure(segscope, ".sr", [sr], f"of {FRAMES + 2}", KEYS),
        measure(segscope, ".vcd", [vcd], f"of {FRAMES + 2}", KEYS),
        measure(segscope, "two .sr", [sr, Traffic(FRAMES - 7).file(folder, "sr")], "good at",
                PAIR_KEYS),
        measure(segscope, "12 MHz clock", [FAST_CLOCK.file(folder)], "thinned", ["e", *KEYS]),
    ]
    print(f"{'target':12}{'10 M':>10}{'100 ms':>14}{'':21}{'16 ms':>13}{'8 B':>11}{'0 ms':>10}")
    return all(met)
