"""Runs each linter on the files that it applies to: those named, or else all that git knows."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Iterator

import layers

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / os.environ.get("SEGSCOPE_BUILD", "build")

# The analyzer explores this many states a function. Its default of 225,000 takes too long for CI.
ANALYZER_LIMIT = ["-Xclang", "-analyzer-config", "-Xclang", "max-nodes=20000"]
AVR_FLAGS = ["--target=avr", "-isystem", "/usr/lib/avr/include", "-O2"]
AVR_FOLDERS = ["captures/firmware", "tests/cli/firmware"]

Command = list[str | Path]


def listed_files(names: list[str]) -> list[Path]:
    paths = [Path(name).resolve() for name in names]
    for path in paths:
        if not path.exists() or not path.is_relative_to(ROOT):
            sys.exit(f"lint: {path} is not in this checkout")
    command: Command = ["git", "ls-files", "-z", "-co", "--exclude-standard", "--", *paths]
    output = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    return [Path(name) for name in output.split("\0") if (ROOT / name).is_file()]


def language(path: Path) -> str:
    if path.suffix:
        return {".c": "c", ".h": "c", ".py": "python", ".sh": "shell"}.get(path.suffix, "")
    with open(ROOT / path, "rb") as file:
        first = file.readline(200)
    if not first.startswith(b"#!"):
        return ""
    return "python" if b"python" in first else "shell"


def is_source(path: Path) -> bool:
    """tests/support counts, since benchmarks and scripts build on it."""
    return path.parts[0] != "tests" or path.parts[1] == "support"


def clang_tidy(path: Path) -> Iterator[Command]:
    text = (ROOT / path).read_text()
    if "\n#include <linux/module.h>" in text:
        return  # Only a kernel's build system has the headers for it.
    command: Command = ["clang-tidy", "--quiet", path]
    if "\n#include <avr/" in text or any(map(path.is_relative_to, AVR_FOLDERS)):
        mcu = "attiny85" if "USICR" in text else "atmega328p"
        yield [*command, "--", f"-mmcu={mcu}", *AVR_FLAGS]
    elif path.is_relative_to("docs/examples"):
        yield [*command, "--", "-Isrc"]
    else:
        yield [*command, "-p", BUILD, *(f"--extra-arg={flag}" for flag in ANALYZER_LIMIT)]


def commands(files: list[Path]) -> Iterator[Command]:
    c, python, shell = (
        [path for path in files if language(path) == name] for name in ("c", "python", "shell")
    )
    typed = [path for path in python if is_source(path)]
    if typed:
        yield [sys.executable, "-m", "mypy", "--cache-dir", BUILD / "mypy", *typed]
    if python:
        yield [sys.executable, "-m", "flake8", *python]
    if shell:
        yield ["shellcheck", "--external-sources", "--format=gcc", *shell]
    if c:
        yield ["clang-format", "--dry-run", "--Werror", *c]
    for path in c:
        if path.suffix == ".c":
            yield from clang_tidy(path)


def unbuilt(files: list[Path]) -> Iterator[str]:
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    built = {Path(entry["directory"], entry["file"]).resolve() for entry in entries}
    for path in files:
        belongs = path.parts[0] in layers.LAYERS or path.is_relative_to("tests/unit")
        if belongs and path.suffix == ".c" and ROOT / path not in built:
            yield f"{path}: not built: add it to {path.with_name('meson.build')}"


def passes(command: Command) -> bool:
    done = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if done.returncode:
        print(done.stdout, end="", flush=True)
    return done.returncode == 0


def main() -> int:
    files = listed_files(sys.argv[1:])
    faults = [
        fault for path in files if language(path) == "c" for fault in layers.faults(ROOT, path)
    ]
    faults += [*unbuilt(files), *layers.circles(ROOT)]
    for fault in faults:
        print(fault)
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(passes, commands(files)))
    failed = results.count(False) + len(faults)
    print(f"lint: {len(files)} files, " + (f"{failed} checks failed" if failed else "all clean"))
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
