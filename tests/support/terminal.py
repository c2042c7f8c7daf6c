"""A program on a pseudo-terminal, and the screen that it draws.

    with Terminal(segscope.command(path), size=(80, 24)) as terminal:
        terminal.wait("12.34")
        terminal.press("Home", "n")
"""

import fcntl
import os
import re
import select
import struct
import subprocess
import tempfile
import termios
import time
from typing import Callable, Mapping, Self, Sequence

import pyte

from .runner import environment

PATIENCE = float(os.environ.get("TERMINAL_PATIENCE", 60))
KEYS = {
    "Up": "\x1bOA", "Down": "\x1bOB", "Right": "\x1bOC", "Left": "\x1bOD", "Home": "\x1bOH",
    "End": "\x1bOF", "PgUp": "\x1b[5~", "PgDn": "\x1b[6~", "Enter": "\r", "Tab": "\t",
    "Esc": "\x1b", "Space": " ", "Ctrl-C": "\x03", "Ctrl-Z": "\x1a",
}
MOUSE_BUTTONS = {"left": 0, "down": 0, "up": 0, "wheel-up": 64, "wheel-down": 65}


class _Screen(pyte.Screen):  # type: ignore[misc]
    """pyte lacks xterm's scrolling by several lines, which curses uses."""

    def _scroll(self, count: int, up: bool) -> None:
        top, bottom = self.margins or (0, self.lines - 1)
        row, self.cursor.y = self.cursor.y, bottom if up else top
        for _ in range(count or 1):
            (self.index if up else self.reverse_index)()
        self.cursor.y = row

    def scroll_up(self, count: int = 1) -> None:
        self._scroll(count, up=True)

    def scroll_down(self, count: int = 1) -> None:
        self._scroll(count, up=False)


class _Stream(pyte.ByteStream):  # type: ignore[misc]
    csi = {**pyte.ByteStream.csi, "S": "scroll_up", "T": "scroll_down"}
    events = pyte.ByteStream.events | {"scroll_up", "scroll_down"}


class Terminal:
    """With `piped`, standard input is a pipe for `feed`, and keys still come from the terminal."""

    def __init__(
        self,
        command: Sequence[str],
        size: tuple[int, int] = (120, 40),
        env: Mapping[str, str | None] | None = None,
        piped: bool = False,
    ) -> None:
        self.master, self.slave = os.openpty()
        self.screen = _Screen(*size)
        self.stream = _Stream(self.screen)
        self.raw = b""
        self.resize(*size)
        self.modes_before = self.modes()
        self._errors = tempfile.TemporaryFile()
        # setsid takes its standard input for the controlling terminal, so a pipe goes in later.
        reader, self._pipe = os.pipe()
        redirect = ["bash", "-c", f'exec "$@" <&{reader}', "bash"] if piped else []
        self.process = subprocess.Popen(
            ["setsid", "--ctty", *redirect, *command],
            stdin=self.slave,
            stdout=self.slave,
            stderr=self._errors,
            pass_fds=[reader],
            env=environment({"TERM": "xterm-256color", **(env or {})}),
        )
        os.close(reader)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.kill()
        self.process.wait()
        self.end_input()
        self._errors.close()
        os.close(self.master)
        os.close(self.slave)

    def resize(self, columns: int, rows: int) -> None:
        self.screen.resize(rows, columns)
        fcntl.ioctl(self.master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def modes(self) -> list[object]:
        return list(termios.tcgetattr(self.slave))

    def press(self, *keys: str) -> Self:
        """Each is a key's name, or else text to type."""
        os.write(self.master, "".join(KEYS.get(key, key) for key in keys).encode())
        return self

    def mouse(self, button: str, x: int, y: int) -> Self:
        event = f"\x1b[<{MOUSE_BUTTONS[button]};{x + 1};{y + 1}"
        ends = {"left": "Mm", "up": "m"}.get(button, "M")
        return self.press(*(event + end for end in ends))

    def feed(self, data: bytes) -> None:
        os.set_blocking(self._pipe, False)
        rest = memoryview(data)
        while rest:
            assert self.process.poll() is None, self.errors
            if select.select([], [self._pipe], [], 0.05)[1]:
                rest = rest[os.write(self._pipe, rest):]
            self.pump(0)

    def end_input(self) -> None:
        if self._pipe >= 0:
            os.close(self._pipe)
        self._pipe = -1

    def receive(self, seconds: float) -> bytes:
        """What has been written, waiting that long for the first of it. It is not drawn."""
        data = b""
        while select.select([self.master], [], [], 0 if data else seconds)[0]:
            data += os.read(self.master, 1 << 16)
        return data

    def pump(self, seconds: float) -> bool:
        data = self.receive(seconds)
        self.raw += data
        self.stream.feed(data)
        return bool(data)

    def settle(self, quiet: float = 0.3) -> Self:
        while self.pump(quiet):
            pass
        return self

    @property
    def lines(self) -> list[str]:
        columns = range(self.screen.columns)
        rows = (self.screen.buffer[y] for y in range(self.screen.lines))
        return ["".join(row[x].data for x in columns).rstrip() for row in rows]

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def errors(self) -> str:
        return os.pread(self._errors.fileno(), 1 << 20, 0).decode(errors="replace")

    def until(self, condition: Callable[[], object], what: object = "the condition") -> Self:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            while not self.pump(0.05) and not condition():
                assert self.process.poll() is None, f"it ended before {what}:\n{self.errors}"
                assert time.monotonic() < deadline, f"no {what} on this screen:\n{self.text}"
            assert time.monotonic() < deadline, f"no {what} on this screen:\n{self.text}"
        return self

    def wait(self, *wanted: str | re.Pattern[str], without: str | None = None) -> Self:
        """Until the screen shows all of these at once."""

        def shown() -> bool:
            text = self.text
            found = (one in text if isinstance(one, str) else one.search(text) for one in wanted)
            return all(found) and (without is None or without not in text)

        return self.until(shown, f"{wanted} without {without}" if without else wanted)

    def find(self, text: str) -> tuple[int, int]:
        """The column and row where it first stands."""
        self.wait(text)
        return next((line.index(text), y) for y, line in enumerate(self.lines) if text in line)

    def finish(self) -> int:
        """Waits for the end, and returns the exit status."""
        deadline = time.monotonic() + PATIENCE
        while self.pump(0.01) or self.process.poll() is None:
            assert time.monotonic() < deadline, f"it did not end:\n{self.text}"
        self.pump(0)
        return self.process.wait()
