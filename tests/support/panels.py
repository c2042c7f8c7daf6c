"""Displays with no driver chip: shift registers, static or multiplexed, latched or not.

The appliances follow the public notes that docs/shift.md credits. Nothing here shares code or
tables with the program.
"""

from dataclasses import dataclass, field
from typing import Iterable, Self, Sequence

from support.signals import Signals

MS = 1e6
BARS = {
    " ": "", "-": "g", "0": "abcdef", "1": "bc", "2": "abdeg", "3": "abcdg", "4": "bcfg",
    "5": "acdfg", "6": "acdefg", "7": "abc", "8": "abcdefg", "9": "abcdfg", "C": "adef",
    "E": "adefg", "F": "aefg", "r": "eg",
}  # fmt: skip


def digits_of(text: str) -> list[str]:
    """Each digit's lit segments, with p for the dot."""
    digits: list[str] = []
    for character in text:
        if character == ".":
            digits[-1] += "p"
        else:
            digits.append(BARS[character])
    return digits


@dataclass
class Panel:
    """Bit 0 of a word is the last one sent. Times are in nanoseconds."""

    bits: int = 16
    lines: Sequence[int] = range(8)  # the bit of a to g and the dot, from a digit's origin
    origins: Sequence[int] = ()  # of a static display's digits, from the left
    selects: Sequence[int] = ()  # what is added to each digit's word on a multiplexed one
    invert: int = 0  # the bits that are sent inverted
    fixed: int = 0  # lit in every word
    between: Sequence[int] = ()  # words after each digit's
    after: Sequence[int] = ()  # words after each scan
    blanks_slot: bool = False  # each digit's word is followed by a blank one for it
    skips_blanks: bool = False
    latch: str = "pulse"  # or "low", "high" while shifting, "early" as on some panels, or "none"
    latch_width: float = 4000
    clock: float = 10_000
    idle_high: bool = False
    takes_at_fall: bool = False
    breaks: dict[int, float] = field(default_factory=dict)  # a rest after so many bits
    period: float = 1 * MS  # from word to word

    def words(self, text: str) -> list[int]:
        """One scan, or a static display's one word."""
        shapes = [
            sum(1 << self.lines["abcdefgp".index(bar)] for bar in bars) for bars in digits_of(text)
        ]
        if not self.selects:
            words = [sum(shape << at for shape, at in zip(shapes, self.origins, strict=True))]
        else:
            words = []
            for shape, select in zip(shapes, self.selects, strict=True):
                if shape or not self.skips_blanks:
                    words += [shape | select, *([select] * self.blanks_slot), *self.between]
        return [(word | self.fixed) ^ self.invert for word in [*words, *self.after]]


class PanelWave(Signals):
    """Channels D0, D1 and D2 are data, latch and clock."""

    def __init__(self, panel: Panel) -> None:
        super().__init__()
        self.panel = panel
        self.add_channel("D0").add_channel("D1", int(panel.latch == "low"))
        self.add_channel("D2", int(panel.idle_high)).idle(panel.period)

    def _bit(self, level: int) -> None:
        panel = self.panel
        takes = int(not panel.takes_at_fall)
        self.set("D2", 1 - takes).idle(panel.clock / 8).set("D0", level).idle(panel.clock * 3 / 8)
        self.set("D2", takes).idle(panel.clock / 2)

    def word(self, word: int, bits: int | None = None, period: float | None = None) -> Self:
        panel, start = self.panel, self.now
        bits = bits or panel.bits
        if panel.latch in ("low", "high", "early"):
            self.set("D1", int(panel.latch != "low")).idle(panel.clock / 2)
        for sent in range(1, bits + 1):
            self._bit(word >> (bits - sent) & 1)
            self.idle(panel.breaks.get(sent, 0))
            if panel.latch == "early" and sent == 8:
                self.set("D1", 0).idle(panel.clock / 2)
        self.set("D2", int(panel.idle_high)).idle(panel.clock / 2)
        if panel.latch == "pulse":
            self.set("D1", 1).idle(panel.latch_width).set("D1", 0)
        elif panel.latch in ("low", "high"):
            self.set("D1", int(panel.latch == "low"))
        self.now = max(self.now + panel.clock / 2, start + (period or panel.period))
        return self

    def show(self, text: str, scans: int = 8) -> Self:
        for word in self.panel.words(text) * scans:
            self.word(word)
        return self

    def play(self, texts: Iterable[str], scans: int = 8) -> list[float]:
        """Returns when each text's time ends."""
        return [self.show(text, scans).now for text in texts]


def one_hot(*bits: int) -> list[int]:
    return [1 << bit for bit in bits]


A_FIRST = [6, 5, 4, 3, 2, 1, 0]
SCRAMBLED = [5, 1, 2, 7, 3, 6, 0, 4]
MODULE = Panel(selects=one_hot(8, 9, 10, 11))
PANELS = {
    "module": MODULE,
    "anode": Panel(lines=range(8, 16), selects=one_hot(3, 2, 1, 0), invert=0xFF00, latch="low"),
    "cathode": Panel(selects=one_hot(8, 9, 10, 11), invert=0xFF00, blanks_slot=True),
    "scrambled": Panel(lines=SCRAMBLED, selects=one_hot(13, 8, 15, 10), invert=0xFFFF),
    "early-latch": Panel(
        lines=[7, 6, 5, 3, 2, 1, 0, 4], selects=one_hot(8, 9, 10, 11), invert=0xFFFF,
        latch="early", idle_high=True, breaks={8: 290_000}, period=2 * MS,
    ),
    "skipping": Panel(selects=one_hot(8, 9, 10, 11), skips_blanks=True),
    "decoder": Panel(selects=[0 << 8, 1 << 8, 2 << 8, 3 << 8], latch="high"),
    "mode-1": Panel(bits=12, selects=one_hot(11, 10, 9, 8), takes_at_fall=True),
    "vfd": Panel(
        bits=32, lines=[20, 23, 17, 30, 25, 19, 28, 22], selects=one_hot(4, 5, 6, 7), clock=1000,
        latch_width=500, period=35_000,
    ),
    "no-latch": Panel(selects=one_hot(8, 9, 10, 11), latch="none"),
    "purespa": Panel(
        lines=[13, 12, 9, 10, 7, 3, 4, 15], selects=one_hot(6, 5, 11, 2), invert=0xFFFF,
        fixed=0x100, between=[0], after=[0x4001, *one_hot(1, 3, 7, 10, 12, 13, 15)],
        latch_width=450, period=0.3 * MS,
    ),
    "chain": Panel(bits=32, origins=[24, 16, 8, 0], period=10 * MS),
    "chain-anode": Panel(
        bits=32, lines=SCRAMBLED, origins=[0, 8, 16, 24], invert=2**32 - 1, latch="low",
        period=10 * MS,
    ),
    "gs510": Panel(
        bits=42, lines=A_FIRST, origins=[35, 28, 21, 14], fixed=0x0410, latch="none", clock=40_000,
        breaks=dict.fromkeys(range(7, 42, 7), 40_000), period=20 * MS,
    ),
    "gs100": Panel(
        bits=24, lines=A_FIRST, origins=[10, 3], fixed=0x080002, latch="none", clock=37_000,
        period=20 * MS,
    ),
    "ascaso": Panel(
        bits=133, lines=A_FIRST, origins=[20, 11, 2], fixed=0b101 << 70, latch="none",
        clock=101_000, idle_high=True, breaks={67: 1 * MS}, period=41 * MS,
    ),
}  # fmt: skip
