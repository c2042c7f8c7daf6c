"""A Linux guest under QEMU with the built segscope in it, and a shell to run things there."""

import os
import re
import select
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from support.runner import Result
from support.signals import Signals

HERE = Path(__file__).parent
TRACING = "/sys/kernel/tracing"
PATIENCE = 180  # seconds for the guest to answer, on a busy machine


def make_initramfs(folder, kernel, segscope):
    root = folder / "root"
    for name in ("bin", "dev", "etc", "modules", "proc", "sys", "tmp"):
        (root / name).mkdir(parents=True)
    subprocess.run(["cc", "-O1", "-o", root / "bin/pull", HERE / "pull.c"], check=True)
    subprocess.run(["strip", "-o", root / "bin/segscope", segscope], check=True)
    shutil.copy(shutil.which("busybox"), root / "bin")
    shutil.copy(HERE / "init", root)
    shutil.copy(HERE / "functions.sh", root)
    for module in kernel.glob("*.ko"):
        shutil.copy(module, root / "modules")
    programs = list((root / "bin").iterdir())
    listing = subprocess.run(["ldd", *programs], capture_output=True, text=True).stdout
    for library in set(re.findall(r"(/\S+) \(0x", listing)):
        copy = root / library.lstrip("/")
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(library, copy)
    archive = folder / "initramfs"
    with archive.open("wb") as output:
        pack = "chmod -R a+rX . && find . | cpio --quiet -o -H newc -R 0:0"
        subprocess.run(pack, shell=True, cwd=root, stdout=output, check=True)
    return archive


@dataclass
class Trace:
    """What the kernel's tracepoints logged, as (nanoseconds, event, text)."""

    records: list

    def texts(self, event):
        return [text for _, name, text in self.records if name == event]


class Guest:
    def __init__(self, folder, kernel, segscope):
        self.console = folder / "console"
        self.pending = b""
        # With one processor, edge events arrive complete and in order.
        self.qemu = subprocess.Popen(
            ["setpriv", "--pdeathsig", "KILL"]
            + ["qemu-system-x86_64", "-accel", "tcg", "-nic", "none", "-m", "384", "-smp", "1"]
            + ["-nodefaults", "-display", "none", "-no-reboot"]
            + ["-serial", f"file:{self.console}", "-serial", "stdio"]
            + ["-kernel", kernel / "vmlinuz", "-initrd", make_initramfs(folder, kernel, segscope)]
            + ["-append", "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def wait_until_ready(self):
        self._read_until(b"ready\n")
        self.first_line = int(self.output("cat /sys/class/gpio/gpiochip*/base"))

    def close(self):
        self.qemu.kill()
        self.qemu.communicate()

    def _read_until(self, marker):
        deadline = time.monotonic() + PATIENCE
        while marker not in self.pending:
            left = max(0, deadline - time.monotonic())
            ready = select.select([self.qemu.stdout], [], [], left)[0]
            data = os.read(self.qemu.stdout.fileno(), 65536) if ready else b""
            if not data:
                self.qemu.kill()
                raise RuntimeError(f"the guest went silent:\n{self.console.read_text()[-3000:]}")
            self.pending += data
        before, _, self.pending = self.pending.partition(marker)
        return before

    def run(self, script):
        """Runs shell commands, with the functions of functions.sh."""
        self.qemu.stdin.write(
            f"(\n{script}\n) </dev/null >/out 2>/err; status=$?\n"
            "cat /out; echo '<'out; cat /err; echo '<'err; echo $status\n".encode()
        )
        self.qemu.stdin.flush()
        stdout, stderr = self._read_until(b"<out\n"), self._read_until(b"<err\n")
        return Result(int(self._read_until(b"\n")), stdout, stderr.decode(errors="replace"))

    def output(self, script):
        result = self.run(script)
        assert result.returncode == 0, f"{script}\n{result.stderr}"
        return result.stdout

    def refusal(self, script):
        result = self.run(script)
        assert result.returncode == 2, f"{script}\n{result.stdout}{result.stderr}"
        return result.stderr

    def put(self, name, text):
        self.output(f"cat >{name} <<'END_OF_FILE'\n{text}\nEND_OF_FILE")

    def traced(self, events, script):
        """The result of `script`, and the tracepoints of the group `events` that it hit."""
        switch = f"{TRACING}/events/{events}/enable"
        self.output(f"echo >{TRACING}/trace; echo 1 >{switch}")
        result = self.run(script)
        text = self.output(f"echo 0 >{switch}; sed 's/^[^#].*\\] [^ ]* *//' {TRACING}/trace")
        kept, written = re.search(r"entries-written: (\d+)/(\d+)", text).groups()
        assert kept == written, "the trace buffer overflowed"
        lines = re.findall(r"^(\d+)\.(\d{6}): (\w+): (.*)$", text, re.MULTILINE)
        return result, Trace([(int(s + us) * 1000, name, rest) for s, us, name, rest in lines])

    def wires(self, trace, lines):
        """The levels on `lines`, given as {name: offset}. They are pulled up."""
        names = {str(self.first_line + offset): name for name, offset in lines.items()}
        signals = Signals()
        for name in lines:
            signals.add_channel(name, 1)
        start, previous = trace.records[0][0] - 100_000, None
        for ns, _, text in trace.records:
            line, action, value = text.split()
            # An open-drain line goes low by turning "out"; a push-pull one has just been set.
            level = {"set": value == "1", "in": True, "out": False}.get(action)
            if line in names and level is not None and (action, previous) != ("out", (line, "set")):
                signals.set(names[line], int(level), at=ns - start)
            previous = (line, action)
        return signals.idle(trace.records[-1][0] - start)
