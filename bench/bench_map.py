"""The wiring solver on 16 digits, and `show --changes` on a long capture, beside `check`."""

import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.waves import CHIPS, MS, Wave, patterns  # noqa: E402

DIGITS = 16
LIMIT_SECONDS = 1.0


def seconds(*command: object) -> float:
    """The best of three runs."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        done = subprocess.run([str(word) for word in command], capture_output=True)
        times.append(time.perf_counter() - start)
        if done.returncode not in (0, 1) and b"contradict" not in done.stderr:
            raise RuntimeError(done.stderr.decode())
    return min(times)


def random_wiring(chance: random.Random, cells: int, layout: str) -> list[int]:
    """The RAM bit of each segment of each digit."""
    if layout == "free":
        return chance.sample(range(8 * cells), 8 * DIGITS)
    shared = chance.sample(range(8), 8)
    return [
        8 * cell + bit
        for cell in chance.sample(range(cells), DIGITS)
        for bit in (shared if layout == "shared" else chance.sample(range(8), 8))
    ]


def scrambled(path: Path, chip: str, layout: str, texts: list[str]) -> Path:
    cells = CHIPS[chip].ram_cells
    wiring = random_wiring(random.Random(1), cells, layout)
    wave = Wave(chip).set_up().display_on()
    for index, text in enumerate(texts):
        ram = [0] * cells
        for slot, wire in enumerate(wiring):
            lit = patterns(text.rjust(DIGITS))[slot // 8] >> slot % 8 & 1
            ram[wire // 8] |= lit << wire % 8
        wave.idle(max(0, index * 100 * MS - wave.now)).write_ram(ram)
    return wave.idle(100 * MS).write(path)


def run(build: Path) -> bool:
    program = build / "segscope"
    chance = random.Random(2)
    varied = ["".join(chance.choices("0123456789", k=DIGITS)) for _ in range(24)]
    ragged = [text[index % 5:] for index, text in enumerate(varied[:12])]
    cases: list[tuple[str, str, str, list[str], list[str]]] = [
        ("shared order, 3 readings", "sdi1640", "shared", varied[:3], varied[:3]),
        ("shared order, all eights", "bl55088", "shared", ["8" * DIGITS], ["8" * DIGITS]),
        ("order per digit, 2 readings", "bl55088", "per-digit", varied[:2], varied[:2]),
        ("order per digit, 24 readings", "bl55088", "per-digit", varied, varied),
        ("no order, 12 ragged readings", "bl55088", "free", ragged, ragged),
        ("a contradiction in 12", "bl55088", "free", ragged, [*ragged[:11], varied[0]]),
        ("a guess, no readings", "bl55088", "shared", varied, []),
    ]
    slowest = 0.0
    print(f"{'map, 16 digits':32} {'time':>9} {'/ check':>8}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "a.vcd"
        for name, chip, layout, shown, told in cases:
            source = [scrambled(path, chip, layout, shown), "--chip", chip]
            reads = [f"--reads={100 * n + 50}ms={text}" for n, text in enumerate(told)]
            taken = seconds(program, "map", *source, *reads)
            slowest = max(slowest, taken)
            ratio = taken / seconds(program, "check", *source)
            print(f"{name:32} {taken * 1e3:6.0f} ms {ratio:8.1f}")

        wave = Wave("bdp650a").display_on()
        for refresh in range(5000):
            wave.write_text(f"{refresh // 10:4}")
        source = [wave.write(path), "--chip", "bdp650a", "--pins", "clk=clk,dio=dio"]
        taken = seconds(program, "show", *source, "--changes")
        ratio = taken / seconds(program, "check", *source)
        print(f"{'show --changes, 20,000 frames':32} {taken * 1e3:6.0f} ms {ratio:8.1f}")
    return slowest < LIMIT_SECONDS
