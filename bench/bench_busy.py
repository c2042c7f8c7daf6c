"""Times the commands with no options on captures whose other channels are busy."""

import json
from pathlib import Path

from bench_check import NAMED, Bench, beside_sigrok, ms
from measure import Command, libdeflate_seconds, medians, once, output, peak_megabytes
from neighbours import FAST_CLOCK, NOISE, PWM_AND_UARTS, SIXTEEN, Busy

COMMANDS = ["check", "report", "why", "detect"]
RUNS = 11
MEGABYTES_MAX = 64
OTHER_BUSES = Path(__file__).resolve().parents[2] / "shared/captures/other"


def check_answers(bench: Bench, path: Path, busy: Busy) -> None:
    bench.verify(path, busy.traffic)
    found = json.loads(output([bench.program, "detect", path, "--json"]))["candidates"][0]
    if (found["chip"], found["pins"]["clk"], found["pins"]["dio"]) != ("bl55088", "D0", "D1"):
        raise RuntimeError(f"segscope detects something else in {path}")


def against_sigrok(bench: Bench, busy: Busy, target: int) -> None:
    path = busy.file(bench.folder)
    check_answers(bench, path, busy)
    floor = libdeflate_seconds(path, RUNS // 2)
    commands: list[Command] = [[bench.program, command, path] for command in COMMANDS]
    peer, named, *times = beside_sigrok(path, busy.traffic, bench.check(path, *NAMED), *commands,
                                        runs=RUNS)
    bench.row(busy.name, f"sigrok-cli {ms(peer)}; libdeflate alone {ms(floor)}")
    bench.row("  check --chip --pins", f"{ms(named)}: {peer / named:.0f} times")
    for command, took in zip(COMMANDS, times):
        bench.row(f"  {command}",
                  f"{ms(took)}: {peer / took:.0f} times; {took / floor:.2f} of libdeflate's time",
                  f"at least {target}" if target else "", peer / took >= target)


def beside_a_clock(bench: Bench) -> None:
    path = FAST_CLOCK.file(bench.folder)
    vcd, sr, old, converted = (bench.folder / f"written-{name}"
                               for name in ("new.vcd", "new.sr", "old.vcd", "whole.sr"))
    replay: Command = [bench.program, "replay", path, *NAMED, "--to"]
    jobs: list[tuple[str, Command, int]] = [
        ("replay to a VCD", [*replay, vcd], 3),
        ("  in place of an old one", [*replay, old], 3),
        ("replay to a .sr", [*replay, sr], 3),
        ("convert", [bench.program, "convert", path, converted], 10),
    ]
    check, *times = medians(bench.check(path, *NAMED), *(command for _, command, _ in jobs),
                            runs=RUNS, fresh=[vcd, sr, converted])
    bench.verify(converted, FAST_CLOCK.traffic)
    for (name, _, most), took in zip(jobs, times):
        bench.row(name, f"{ms(took)}: {took / check:.1f} times as long as check",
                  f"at most {most}", took / check <= most)


def growth(bench: Bench) -> None:
    paths = [FAST_CLOCK.file(bench.folder, copies) for copies in (1, 10)]
    for command in COMMANDS:
        before, after = (peak_megabytes([bench.program, command, path]) for path in paths)
        bench.row(f"{command}, ten times the size", f"{after:.1f} MB, against {before:.1f} MB",
                  f"under {MEGABYTES_MAX}", after < MEGABYTES_MAX)


def other_buses(bench: Bench) -> None:
    """`why` may take half a second on each, or 20 times as long as `info` if that is more."""
    if not OTHER_BUSES.is_dir():
        bench.row("why, on other buses", "skipped: the public captures are not here")
        return
    shares = []
    for entry in json.loads((OTHER_BUSES / "manifest.json").read_text()):
        path = OTHER_BUSES / entry["file"]
        info, why = (once([bench.program, verb, path], may_fail=True) for verb in ("info", "why"))
        shares.append((why / max(0.5, 20 * info), why))
    share, took = max(shares)
    bench.row("why, on other buses",
              f"the worst of {len(shares)}: {ms(took)}, {share:.2f} of its limit",
              "at most 1", share <= 1)


def run(build: Path) -> bool:
    bench = Bench(build / "segscope", build / "bench-captures")
    for busy, target in ((PWM_AND_UARTS, 80), (FAST_CLOCK, 80), (NOISE, 18), (SIXTEEN, 0)):
        against_sigrok(bench, busy, target)
    beside_a_clock(bench)
    growth(bench)
    other_buses(bench)
    return bench.met
