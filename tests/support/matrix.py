"""Asks `why` about a generated board with no options, and marks the answer."""

import json
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .boards import Board
from .mishaps import Mishap


@dataclass(frozen=True)
class Outcome:
    label: str
    right: bool  # the first cause is the mishap and blames the right line, or there is none to find
    wrongly_certain: bool
    pipe_agrees: bool
    reads: bool | None  # `report` gives the driver's text; None where it cannot be expected to
    answer: str


def _ask(program: Path, source: Path, piped: bool, command: str = "why") -> dict[str, Any]:
    result = subprocess.run([program, command, "--json", "-" if piped else source],
                            input=source.read_bytes() if piped else b"", capture_output=True,
                            timeout=120, check=False)
    if result.returncode not in (0, 2):
        raise RuntimeError(result.stderr.decode())
    answer: dict[str, Any] = json.loads(result.stdout) if result.returncode == 0 else {}
    return answer


def try_board(program: Path, path: Path, mishap: Mishap, chip: str, seed: int) -> Outcome:
    board = Board(chip, f"{mishap.name} {seed}")
    wave = mishap.inject(board)
    pins = board.capture(wave)
    wave.write_vcd(path, board.rate)

    answer = _ask(program, path, False)
    first = next(iter(answer.get("causes", [])), None)
    if first is None:
        right = not mishap.rules and bool(answer)
    else:
        right = first["rule"] in mishap.rules and bool(
            re.search(mishap.says.format(**pins), first["message"]))
    reads = None
    if mishap.readable:
        reads = board.text in _ask(program, path, False, "show").get("text", "")
    return Outcome(
        label=f"{mishap.name}, {chip}, seed {seed}",
        right=right,
        wrongly_certain=not right and first is not None and first["sureness"] == "certain",
        pipe_agrees=_ask(program, path, True) == answer,
        reads=reads,
        answer=(f"{answer['chip']}: {first['rule']}: {first['message']}" if first
                else f"{answer['chip']}: no cause" if answer else "refused"),
    )
