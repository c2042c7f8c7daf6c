"""How often `why` is right with no options: on generated boards, and on other real buses."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.matrix import Outcome, try_board  # noqa: E402
from support.mishaps import MISHAPS  # noqa: E402

FIRST_SEED = 3000  # the tests use lower ones
BOARDS = 21  # for each fault; its chips take turns
HEALTHY_BOARDS = 210
OTHER_BUSES = ROOT.parent / "shared/captures/other"


def row(label: str, count: int, total: int, least: float = 0, most: float = 100) -> bool:
    percent = 100 * count / total
    met = least <= percent <= most
    print(f"{label:<52}{count:>4} of {total:<4}{percent:6.1f} %{'' if met else '  MISSED'}")
    return met


def boards(program: Path) -> bool:
    healthy: list[Outcome] = []
    faulty: list[Outcome] = []
    unclear: list[Outcome] = []  # a healthy CH455 has the very wires of a missing BDP650A
    with tempfile.TemporaryDirectory() as folder:
        for mishap in MISHAPS:
            for number in range(BOARDS if mishap.rules else HEALTHY_BOARDS):
                chip = mishap.chips[number % len(mishap.chips)]
                outcome = try_board(program, Path(folder, "board.vcd"), mishap, chip,
                                    FIRST_SEED + number)
                kind = faulty if mishap.rules else unclear if chip == "ch455" else healthy
                kind.append(outcome)
                if (not outcome.right and kind is not unclear) or not outcome.pipe_agrees:
                    print(f"miss: {outcome.label}: {outcome.answer}"[:100], flush=True)
    both = healthy + unclear + faulty
    readable = [outcome.reads for outcome in both if outcome.reads is not None]
    print()
    return all([
        row("The real cause first", sum(o.right for o in faulty), len(faulty), least=90),
        row("A cause, or a refusal, on a healthy bus",
            sum(not o.right for o in healthy), len(healthy), most=0),
        row("The same on a CH455, which never acknowledges",
            sum(not o.right for o in unclear), len(unclear)),
        row('A wrong "certain"', sum(o.wrongly_certain for o in both), len(both), most=0),
        row("A pipe answers differently", sum(not o.pipe_agrees for o in both), len(both), most=0),
        row("The text that the driver meant is shown", sum(readable), len(readable)),
    ])


def other_buses(program: Path) -> bool:
    paths = sorted(OTHER_BUSES.glob("*.sr"))
    if not paths:
        print("Real buses with no display: skipped, for want of the shared captures")
        return True
    claims = causes = 0
    for path in paths:
        output = subprocess.run([program, "why", "--json", path], capture_output=True).stdout
        answer = json.loads(output) if output else {"chip": None, "causes": []}
        claims += answer["chip"] is not None
        causes += bool(answer["causes"])
        if answer["chip"] or answer["causes"]:
            rules = " ".join(cause["rule"] for cause in answer["causes"])
            print(f"miss: {path.name}: {answer['chip']}: {rules}")
    return all([row("Real buses with no display: a chip is claimed", claims, len(paths), most=1),
                row("Real buses with no display: a cause is given", causes, len(paths), most=3)])


def run(build: Path) -> bool:
    return all([boards(build / "segscope"), other_buses(build / "segscope")])
