"""Runs the built program, and fails on a crash or a sanitizer report."""

import json
import os
import re
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Mapping

from . import BUILD

SANITIZER_STATUS = 99
CRASH_REPORT = re.compile(
    r"(Address|Leak|Thread|UndefinedBehavior)Sanitizer|runtime error:|-(CRITICAL|WARNING) \*\*"
)


def environment(changes: Mapping[str, str | None] | None = None) -> dict[str, str]:
    """The same surroundings on every machine. A value of None removes a variable."""
    fixed = {
        "LC_ALL": "C.UTF-8",
        "XDG_CONFIG_HOME": "/nonexistent",
        "NO_COLOR": None,
        "COLUMNS": None,
        "LINES": None,
        "G_SLICE": "always-malloc",
        "ASAN_OPTIONS": f"exitcode={SANITIZER_STATUS}:malloc_context_size=8",
        "TSAN_OPTIONS": f"exitcode={SANITIZER_STATUS}",
        "UBSAN_OPTIONS": f"halt_on_error=1:print_stacktrace=1:exitcode={SANITIZER_STATUS}",
    }
    merged: dict[str, str | None] = {**os.environ, **fixed, **(changes or {})}
    return {name: value for name, value in merged.items() if value is not None}


def assert_no_crash(status: int, stderr: str) -> None:
    """For a process that a test started itself."""
    assert status in (0, 1, 2) and not CRASH_REPORT.search(stderr), (
        f"segscope crashed with status {status}:\n{stderr}"
    )


@dataclass
class Result:
    returncode: int
    raw: bytes
    stderr: str

    @property
    def stdout(self) -> str:
        return self.raw.decode()

    def json(self) -> Any:
        return json.loads(self.stdout)

    def lines(self) -> list[Any]:
        return [json.loads(line) for line in self.raw.splitlines()]


class Segscope:
    """`segscope("check", path, status=1).stdout`, `segscope.json("show", path)["text"]`."""

    def __init__(self, build: Path = BUILD) -> None:
        self.build = build
        self.path = build / "segscope"

    def __call__(
        self,
        *args: object,
        status: int | tuple[int, ...] | None = (0, 1),
        stdin: bytes | str = b"",
        env: Mapping[str, str | None] | None = None,
        cwd: Path | None = None,
        timeout: float = 120,
    ) -> Result:
        """`status` lists the exit statuses to accept; None accepts all but a crash."""
        command = self.command(*args)
        done = subprocess.run(
            command,
            input=stdin.encode() if isinstance(stdin, str) else stdin,
            capture_output=True,
            env=environment(env),
            cwd=cwd,
            timeout=timeout,
        )
        result = Result(done.returncode, done.stdout, done.stderr.decode(errors="replace"))
        assert_no_crash(result.returncode, result.stderr)
        accepted = (status,) if isinstance(status, int) else status
        assert accepted is None or result.returncode in accepted, (
            f"{shlex.join(command)} gave status {result.returncode}, not {status}:\n"
            f"{result.stderr}{done.stdout[-2000:].decode(errors='replace')}"
        )
        return result

    def command(self, *args: object) -> list[str]:
        return [str(self.path), *map(str, args)]

    def json(self, *args: object, **options: Any) -> Any:
        """Adds --json, and returns the one object printed."""
        return self(*args, "--json", **options).json()

    def lines(self, *args: object, **options: Any) -> list[Any]:
        """Adds --json, and returns the object on each line."""
        return self(*args, "--json", **options).lines()

    def refusal(self, *args: object, **options: Any) -> str:
        """Expects status 2, and returns the message."""
        return self(*args, status=2, **options).stderr

    def findings(self, *args: object, **options: Any) -> dict[str, Any]:
        """The findings of `check`, by rule."""
        return {found["rule"]: found for found in self.json("check", *args, **options)["findings"]}

    def faults(self, *args: object, **options: Any) -> set[str]:
        """The rules that `check` raises as errors or warnings."""
        findings = self.findings(*args, **options)
        return {rule for rule, found in findings.items() if found["severity"] != "note"}

    def has_feature(self, name: str) -> bool:
        """Whether the build has "libsigrok", "libsigrokdecode" or "cairo"."""
        return f"SEG_HAVE_{name.upper()} 1" in (self.build / "config.h").read_text()

    @property
    def sanitized(self) -> bool:
        """Sanitizers change memory use, and cannot be loaded into another program."""
        options = json.loads((self.build / "meson-info/intro-buildoptions.json").read_text())
        return any(
            option["name"] == "b_sanitize" and option["value"] not in ("none", ["none"], [])
            for option in options
        )
