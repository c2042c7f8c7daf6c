"""Times `check` and `decode` beside sigrok-cli, libdeflate, md5sum and /bin/true."""

import json
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

from measure import Command, libdeflate_seconds, medians, output, peak_megabytes
from traffic import Traffic

DENSE = Traffic(2000)
SPARSE = Traffic(200, gap_ms=99)
LONG = Traffic(20000)
ROWS = Traffic(200, gap_ms=1)
SMALL = Traffic(2)

NAMED = ["--chip", "bl55088", "--pins", "clk=D0,dio=D1"]
DETECTED: list[str] = []
SIGROK_RUNS = 5
RUNS = 21
MEGABYTES_MAX = 48


@dataclass
class Bench:
    program: Path
    folder: Path
    met: bool = True

    def row(self, work: str, figures: str, target: str = "", met: bool = True) -> None:
        verdict = f"{target}: {'met' if met else 'MISSED'}" if target else ""
        print(f"{work:<30}{figures:<58}{verdict}".rstrip(), flush=True)
        self.met &= met

    def check(self, path: Path, *options: str) -> Command:
        return [self.program, "check", path, *options]

    def verified(self, traffic: Traffic, ending: str = "sr") -> Path:
        return self.verify(traffic.file(self.folder, ending), traffic)

    def verify(self, path: Path, traffic: Traffic) -> Path:
        """The capture, once segscope has shown that it gets all of it right."""
        for options in (NAMED, DETECTED):
            report = json.loads(output(self.check(path, "--json", *options)))
            shown = json.loads(output([self.program, "show", path, "--json", *options]))
            faults = [found for found in report["findings"] if found["severity"] != "note"]
            if report["frames"] != len(traffic.frames) or faults or shown["ram"] != traffic.ram:
                raise RuntimeError(f"segscope is wrong about {path}")
        return path

    def against_sigrok(self, name: str, traffic: Traffic, target: int) -> float:
        path = self.verified(traffic)
        peer, named, detected = beside_sigrok(path, traffic, self.check(path, *NAMED),
                                              self.check(path), runs=RUNS)
        floor = libdeflate_seconds(path, RUNS // 2)
        self.row(f"check, {name}", f"{ms(named)}; sigrok-cli {ms(peer)}: {peer / named:.0f} times",
                 f"at least {target}", peer / named >= target)
        self.row("  libdeflate alone", f"{ms(floor)} on one thread")
        self.row("  chip and pins detected",
                 f"{ms(detected)}: {detected / named:.2f} times as long",
                 "at most 1.5", detected / named <= 1.5)
        return peer

    def decode(self, peer: float) -> None:
        command: Command = [self.program, "decode", DENSE.file(self.folder, "sr"), "--json", *NAMED]
        frames = [bytes(json.loads(line)["bytes"]) for line in output(command).splitlines()]
        if frames != DENSE.frames:
            raise RuntimeError("segscope decodes other bytes than were sent")
        [took] = medians(command, runs=RUNS)
        self.row("decode --json, dense",
                 f"{ms(took)}; sigrok-cli {ms(peer)}: {peer / took:.0f} times",
                 "at least 50", peer / took >= 50)

    def text(self, ending: str) -> None:
        path = self.verified(DENSE, ending)
        took, md5 = medians(self.check(path, *NAMED), ["md5sum", path], runs=RUNS // 2)
        speed = path.stat().st_size / took / 1e6
        self.row(f"check, dense {ending.upper()}",
                 f"{ms(took)}, {speed:.0f} MB/s: {md5 / took:.2f} of md5sum's speed",
                 "at least 0.33", md5 / took >= 1 / 3)

    def rows(self) -> None:
        path = self.verified(ROWS, "rows.csv")
        named, detected = medians(self.check(path, *NAMED), self.check(path), runs=RUNS // 2)
        self.row("check, a row for each sample",
                 f"{ms(named)}; detected, {detected / named:.2f} times as long",
                 "at most 1.3", detected / named <= 1.3)

    def growth(self) -> None:
        commands = [self.check(self.verified(traffic), *NAMED) for traffic in (DENSE, LONG)]
        short, long = medians(*commands, runs=RUNS // 2)
        before, after = (max(peak_megabytes(command) for _ in range(3)) for command in commands)
        self.row("check, ten times the dense", f"{ms(long)}: {long / short:.1f} times as long",
                 "at most 12", long / short <= 12)
        self.row("  peak memory", f"{after:.1f} MB, against {before:.1f} MB",
                 f"the same, under {MEGABYTES_MAX}", after < min(1.25 * before, MEGABYTES_MAX))

    def start_up(self) -> None:
        took, least = medians(self.check(self.verified(SMALL)), ["/bin/true"], runs=10 * RUNS)
        self.row("check, a small capture",
                 f"{ms(took)}; /bin/true {ms(least)}: {took / least:.1f} times",
                 "at most 10", took / least <= 10)


def ms(seconds: float) -> str:
    return f"{seconds * 1000:.{0 if seconds >= 0.1 else 1 if seconds >= 0.005 else 2}f} ms"


def beside_sigrok(path: Path, traffic: Traffic, *commands: Command, runs: int) -> list[float]:
    """sigrok-cli's median and each command's. They take turns, since a machine's speed drifts."""
    peer: Command = ["sigrok-cli", "-i", path, "-P", "i2c:scl=D0:sda=D1", "-A", "i2c=data-write"]
    sent = b"".join(frame[1:] for frame in traffic.frames)
    turns = []
    for _ in range(SIGROK_RUNS):
        start = time.perf_counter()
        lines = output(peer).splitlines()
        turns.append([time.perf_counter() - start, *medians(*commands, runs=runs // 2)])
        if bytes(int(line[-2:], 16) for line in lines) != sent:
            raise RuntimeError(f"sigrok-cli finds other bytes in {path} than were sent")
    return [statistics.median(times) for times in zip(*turns)]


def run(build: Path) -> bool:
    bench = Bench(build / "segscope", build / "bench-captures")
    peer = bench.against_sigrok("dense", DENSE, 200)
    bench.against_sigrok("sparse", SPARSE, 600)
    bench.decode(peer)
    bench.text("vcd")
    bench.text("csv")
    bench.rows()
    bench.growth()
    bench.start_up()
    return bench.met
