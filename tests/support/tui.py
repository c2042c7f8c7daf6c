"""What the tests of the terminal interface share."""

import contextlib
import re
from typing import Any, Callable, Iterator

from .runner import Segscope, assert_no_crash
from .terminal import Terminal

SMALL, MEDIUM, LARGE = (80, 24), (120, 40), (250, 70)
LEAVES_SCREEN, SHOWS_CURSOR = b"\x1b[?1049l", b"\x1b[?25h"


def terminals(segscope: Segscope) -> Iterator[Callable[..., Terminal]]:
    """A fixture that starts the program. What is still running at the end must quit cleanly."""
    with contextlib.ExitStack() as stack:
        started: list[Terminal] = []

        def start(*args: Any, **options: Any) -> Terminal:
            started.append(stack.enter_context(Terminal(segscope.command(*args), **options)))
            return started[-1]

        yield start
        for terminal in started:
            if terminal.process.poll() is None:
                terminal.process.terminate()
            assert_no_crash(terminal.finish(), terminal.errors)


def on_frame(number: int) -> re.Pattern[str]:
    return re.compile(rf"[▶>] +{number}  ")


def assert_restored(terminal: Terminal) -> None:
    assert terminal.modes() == terminal.modes_before
    assert terminal.raw.rfind(LEAVES_SCREEN) > terminal.raw.rfind(b"\x1b[?1049h") >= 0
    assert terminal.raw.rfind(SHOWS_CURSOR) > terminal.raw.rfind(b"\x1b[?25l")
    assert terminal.raw.rfind(b"1000l") > terminal.raw.rfind(b"1000h")
