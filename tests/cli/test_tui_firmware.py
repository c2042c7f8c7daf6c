"""Firmware that runs in the TUI."""

import re
import time
from pathlib import Path

import pytest

from support import avr
from support.tui import SMALL, terminals

pytestmark = pytest.mark.skipif(not avr.available(), reason="needs avr-gcc and simavr")
tui = pytest.fixture(terminals)

KEYPAD = Path(__file__).parent / "firmware/keypad.c"
BUS = "--chip", "tm1638", "--pins", "clk=PB2,dio=PB0,stb=PB3"


@pytest.fixture(scope="module")
def keypad(tmp_path_factory):
    """It shows 12.34, or while a key is down P, the key's byte and its value."""
    return avr.build([KEYPAD], tmp_path_factory.mktemp("tui") / "a.elf", flags=["-DCHIP_TM1638"])


def seconds(terminal):
    return float(re.search(r"(\d+\.\d\d) s  ", terminal.lines[0])[1])


def test_keys_are_pressed_by_keyboard_and_mouse(tui, keypad):
    terminal = tui(keypad, *BUS, size=SMALL).wait("running", '"12.34', "Serial", "read 00 00")
    # K1, K2 and K3 of KS1 are bits 2, 1 and 0 of the first byte that is read.
    terminal.press("K", "+").wait('"P004', "read 04 00").press("+").wait('"12.34')
    terminal.press("Space").wait("paused").press("2", "Space").wait("read 02 00")
    terminal.wait('"12.34')

    x, y = terminal.find("3 K")
    terminal.mouse("down", x, y).wait('"P001')
    held_from = seconds(terminal)
    terminal.until(lambda: seconds(terminal) > held_from + 0.5).wait('"P001')
    terminal.mouse("up", x, y).wait('"12.34')
    terminal.mouse("left", *terminal.find("2 K")).wait(re.compile("read 02 00.*\n.*read 00 00"))
    assert terminal.press("q").finish() == 0


def test_it_runs_no_faster_than_the_clock_and_pauses(tui, keypad):
    started = time.monotonic()
    terminal = tui(keypad).wait("running", '"12.34')
    terminal.until(lambda: seconds(terminal) > 0.5)
    assert seconds(terminal) < time.monotonic() - started + 0.05
    stopped_at = seconds(terminal.press("Space").wait("paused").settle())
    assert seconds(terminal.press("z").settle()) == stopped_at
    terminal.press("Space").wait("running").until(lambda: seconds(terminal) > stopped_at)


def test_reset_starts_the_firmware_again(tui, keypad):
    terminal = tui(keypad, *BUS).wait("acks").press("R")
    terminal.until(lambda: terminal.text.count("acks") == 2)


def test_restarts_when_it_is_rebuilt(tui, tmp_path):
    path = avr.build([KEYPAD], tmp_path / "a.elf", flags=["-DCHIP_TM1637"])
    terminal = tui(path).wait("TM1637", '"12.34')
    path.write_bytes(path.read_bytes()[:100])
    terminal.wait("Not reloaded", "running")
    avr.build([KEYPAD], path, flags=["-DCHIP_BDP650A", "-DFIGHT"])
    terminal.wait("rebuilt", "68 06", "running", "protocol.ack-fight")


def test_outlasts_a_crash(tui, tmp_path):
    path = avr.build([KEYPAD.with_name("mishaps.c")], tmp_path / "a.elf", flags=["-DRECURSES"])
    terminal = tui(path).wait("crashed")
    avr.build([KEYPAD], path, flags=["-DCHIP_TM1637"])
    terminal.wait("running", '"12.34')
    assert terminal.press("q").finish() == 0
