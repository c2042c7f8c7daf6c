#!/usr/bin/python3
"""Runs the benchmarks: all of them, or those named, as in `./dev bench check live`."""

import importlib
import os
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent


def main(wanted: list[str]) -> int:
    names = sorted(path.stem.removeprefix("bench_") for path in FOLDER.glob("bench_*.py"))
    unknown = [name for name in wanted if name not in names]
    if unknown:
        print(f"no benchmark {unknown[0]}. Choose from: {' '.join(names)}", file=sys.stderr)
        return 2

    build = FOLDER.parent / os.environ.get("SEGSCOPE_BUILD", "build")
    if os.getloadavg()[0] > 1:
        print("The machine is busy, so these figures will be off.\n", flush=True)
    missed = []
    for name in wanted or names:
        print(f"== {name} ==", flush=True)
        if not importlib.import_module(f"bench_{name}").run(build):
            missed.append(name)
        print(flush=True)
    print(f"Missed a target: {' '.join(missed)}" if missed else "Every target is met.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
