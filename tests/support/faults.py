"""Faults to inject into healthy traffic, and the cause that `why` should name for each."""

import random
from dataclasses import dataclass
from typing import Any, Callable

from . import sequences
from .chips import CHIPS, reverse_bits
from .waves import MS, Wave, ram_for

ALL = tuple(CHIPS)
ANSWERING = tuple(chip for chip in ALL if CHIPS[chip].ninth == "low")
TWO_WIRE = tuple(chip for chip in ALL if not CHIPS[chip].strobed)
STROBED = tuple(chip for chip in ALL if CHIPS[chip].strobed)
TIMED = tuple(chip for chip in ALL if CHIPS[chip].limits)
ADDRESSED = ("bl55088", "bu97950", "pcf8576", "ht16k33")
GRID = tuple(chip for chip in ALL if CHIPS[chip].lsb_first)
BYTEWISE = tuple(chip for chip in ALL if chip != "ht1621")
LED_DIGITS = tuple(chip for chip in ALL if chip not in (*ADDRESSED[:3], "ht1621", "tm1618"))
# Their datasheets want the RAM written before the first display-on.
RAM_FIRST = ("bdp650a", "bl1616")

OFF = {
    **{chip: "48 00" for chip in ("bdp650a", "tm1650", "ch455", "ch453", "bl1616")},
    **{chip: "80" for chip in GRID},
    "bl55088": "7c 74", "bu97950": "7c 74", "pcf8576": "70 40", "ht16k33": "e0 80",
    "max7219": "0c 00",
}
SLEEP = {"bdp650a": "48 05", "tm1650": "48 05", "ch455": "48 05", "ch453": "48 81",
         "ht16k33": "e0 20"}
TEST = {**{chip: "48" for chip in GRID}, "bct72328": "68", "max7219": "0f 01", "bl55088": "7c 7a"}
MODE = {chip: "00" for chip in ("bct72328", "tm1628", "tm1668", "tm1620", "tm1618", "pt6312")}
KEY_BYTES = {"bct72328": 3, "tm1638": 4, "tm1628": 5, "tm1618": 3}


class Bench:
    """One chip, with a seeded clock speed and reading."""

    def __init__(self, chip: str, seed: int) -> None:
        self.chip = chip
        self.rng = random.Random(f"{chip}{seed}")
        self.phase = self.rng.randrange(6000, 20000, 500)
        # A TM1618 has only segments A to E in a digit's own byte.
        numerals = "17" if chip == "tm1618" else "0123456789"
        self.text = "".join(self.rng.choices(numerals, k=4))

    def wave(self, **options: object) -> Wave:
        timing: dict[str, Any] = {"clk_high": self.phase, "clk_low": self.phase, **options}
        return Wave(self.chip, **timing).idle(70 * MS)

    def healthy(self, **options: object) -> Wave:
        return self.wave(**options).show(self.text).write_text(self.text).write_text(self.text)

    def frames(self) -> list[list[int]]:
        return [sent.data for sent in self.healthy().sent]


def slow_rise(bench: Bench) -> Wave:
    """Every rising edge is late, and now and then a high goes missing."""
    wave = bench.healthy(ack=False)
    delay = bench.phase * bench.rng.uniform(0.6, 0.9)
    lost = {sent.rises[bench.rng.randrange(1, 7)] for sent in wave.sent[::2]}
    late = {time for sent in wave.sent for time in sent.rises}
    wave.changes = [
        (time + delay * (name == "clk" and time in late), name, level)
        for time, name, level in wave.changes
        if not (name == "clk" and time in lost)
    ]
    return wave


def no_delays(bench: Bench) -> Wave:
    phase = CHIPS[bench.chip].limits["clk_high"] * bench.rng.uniform(0.3, 0.6)
    return bench.healthy(clk_high=phase, clk_low=phase, ack=False)


def hasty_key_read(bench: Bench) -> Wave:
    command = "62" if bench.chip == "bct72328" else "42"
    return bench.healthy().frame(command, read=[0] * KEY_BYTES[bench.chip],
                                 read_wait=bench.rng.randrange(550, 900))


def wrong_address(bench: Bench) -> Wave:
    address = bench.rng.choice([0x7E, 0x3E, 0xF8])
    return bench.wave(ack=False).frames([[address] for _ in bench.frames()])


def stuck(line: str) -> Callable[[Bench], Wave]:
    def inject(bench: Bench) -> Wave:
        wave = bench.healthy()
        wave.changes = [change for change in wave.changes if change[1] != line]
        wave.initial[line] = bench.rng.randrange(2)
        return wave

    return inject


def reversed_bits(bench: Bench) -> Wave:
    frames = [[reverse_bits(byte) for byte in frame] for frame in bench.frames()]
    return bench.wave(ack=bench.chip == "tm1637").frames(frames)


def data_while_high(bench: Bench) -> Wave:
    """The driver sets each bit before it lowers the clock."""
    wave = bench.healthy(ack=False)
    moves = {rise - bench.phase / 2 for sent in wave.sent for rise in sent.rises[1:]}
    wave.changes = [
        (time - 0.7 * bench.phase * (name == "dio" and time in moves), name, level)
        for time, name, level in wave.changes
    ]
    return wave


def ack_fight(bench: Bench) -> Wave:
    wave = bench.healthy(ack=False)
    for sent in wave.sent:
        for rise in sent.rises[8::9]:
            wave.set("dio", 0, rise + bench.phase * 0.3)
    return wave


def glitch(bench: Bench) -> Wave:
    wave = bench.healthy().display_on()
    sent = bench.rng.choice(wave.sent[1:])
    at = sent.rises[bench.rng.randrange(2, 7)] + bench.phase / 2
    return wave.pulse("clk", 0, at, bench.rng.randrange(20, 80, 10))


def cut_display_on(bench: Bench) -> Wave:
    wave = bench.wave().set_up().write_text(bench.text)
    on = sequences.display_on_frame(bench.chip)
    if isinstance(on, str):
        return wave.frame(bits=on[:-3])
    last = f"{on[-1]:08b}"[:: -1 if CHIPS[bench.chip].lsb_first else 1]
    return wave.frame(on[:-1], bits=last[: bench.rng.randrange(4, 7)])


def short_write(bench: Bench) -> Wave:
    return bench.wave().set_up().write_ram(ram_for(bench.chip, bench.text)[:2]).display_on()


def other_wiring(bench: Bench) -> Wave:
    """Segments A to G run from bit 6 down."""
    wave = bench.wave().set_up()
    for text in ("0123", "4567", "8923", "5064"):
        ram = [reverse_bits(cell & 0x7F, 7) for cell in ram_for(bench.chip, text)]
        wave.write_ram(ram).display_on().idle(200 * MS)
    return wave


def appended(frames: dict[str, str]) -> Callable[[Bench], Wave]:
    return lambda bench: bench.healthy().frames(frames[bench.chip])


@dataclass(frozen=True)
class Fault:
    name: str
    rule: str | None
    chips: tuple[str, ...]
    inject: Callable[[Bench], Wave]
    from_power_on: bool = False


FAULTS = [
    Fault("None", None, ALL, Bench.healthy),
    Fault("None, from power-on", None, ALL, Bench.healthy, True),
    Fault("Slow rising edges", "signal.slow-rise", ALL, slow_rise),
    Fault("A controller with no delays", "timing.clk-high", TIMED, no_delays),
    Fault("No wait before key data", "timing.read-wait", tuple(KEY_BYTES), hasty_key_read),
    Fault("A read clock over its limit", "timing.clk-period", ("tm1637",),
          lambda bench: bench.healthy().frame("42", read="ff", clk_period=3000)),
    Fault("Never switched on", "state.display-never-on", ALL,
          lambda bench: bench.wave().set_up().write_text(bench.text), True),
    Fault("Switched off", "state.display-off", tuple(OFF), appended(OFF)),
    Fault("Asleep", "state.display-off", tuple(SLEEP), appended(SLEEP)),
    Fault("Darkened by a mode change", "state.display-off", tuple(MODE), appended(MODE)),
    Fault("Test mode", "state.test-mode", tuple(TEST), appended(TEST)),
    Fault("On before RAM is written", "state.on-before-ram", RAM_FIRST,
          lambda bench: bench.wave().set_up().display_on().write_text(bench.text), True),
    Fault("The only display-on is cut short", "state.display-never-on", ALL, cut_display_on,
          True),
    Fault("Nothing acknowledged", "protocol.no-ack", ANSWERING,
          lambda bench: bench.healthy(ack=False)),
    Fault("A wrong I²C address", "protocol.no-ack", ADDRESSED, wrong_address),
    Fault("A stuck clock", "signal.stuck-line", ALL, stuck("clk")),
    Fault("A stuck data line", "signal.stuck-line", ALL, stuck("dio")),
    Fault("A strobe that never moves", "signal.stuck-line", STROBED, stuck("stb")),
    Fault("Clock and data swapped", "signal.pins-swapped", ALL,
          lambda bench: bench.healthy(ack=False).rename({"clk": "dio", "dio": "clk"})),
    Fault("The wrong bit order", "protocol.bit-order", BYTEWISE, reversed_bits),
    Fault("A uPD16312 driver", "protocol.wrong-chip", ("bct72328",),
          lambda bench: bench.wave().frames(
              [[bench.rng.randrange(3, 8)], [0x40], [0xC0, *ram_for("bct72328", "2345")], [0x8F]])),
    Fault("Data moving while the clock is high", "protocol.data-while-high", TWO_WIRE,
          data_while_high),
    Fault("A fight over the ACK slot", "protocol.ack-fight", ANSWERING, ack_fight),
    Fault("Data after the wrong command", "protocol.extra-bytes", GRID,
          lambda bench: bench.wave().set_up().frames("c0 | 40 06 5b | 8f")),
    Fault("Writes past the end of RAM", "protocol.past-ram", (*GRID, "pcf8576", "ht1621"),
          lambda bench: bench.healthy().write_ram(ram_for(bench.chip, bench.text) + [0, 0])),
    Fault("Writes that stop short", "state.on-before-ram", RAM_FIRST, short_write, True),
    Fault("A glitch on the clock", "signal.glitch", ALL, glitch),
    Fault("Another wiring", "board.layout", LED_DIGITS, other_wiring),
]
