"""A display driver at work over some seconds: a start-up, and then one refresh after another."""

import random
from typing import Iterable, Self

from . import sequences
from .chips import CHIPS, ram_for
from .waves import MS, Wave

# One of each family and bus.
RUN_CHIPS = (
    "bdp650a", "bl1616", "sdi1640", "bct72328", "bl55088", "tm1637", "tm1638", "ht16k33",
    "max7219", "ht1621", "pcf8576",
)
DIGITS = 4


class Run(Wave):
    """The clock's speed and the jitter are seeded. Only the first four digits are refreshed."""

    def __init__(self, chip: str, seed: int = 0) -> None:
        self.rng = random.Random(f"{chip}{seed}")
        phase = self.rng.randrange(5500, 9000, 500)
        super().__init__(chip, clk_high=phase, clk_low=phase)
        # These drivers send display-on with every refresh, as their usual libraries do.
        self.repeats_on = chip in ("tm1637", "tm1638")

    def wait(self, ms: float) -> Self:
        return self.idle(ms * MS * self.rng.uniform(0.98, 1.02))

    def power_up(self) -> Self:
        """The lines come up from nothing."""
        idle = dict(self.initial)
        self.initial = dict.fromkeys(idle, 0)
        self.idle(3 * MS)
        for name in sorted(idle, key=lambda name: name == "clk"):
            self.set(name, idle[name]).idle(10_000)
        return self.wait(100)

    def start(self) -> Self:
        return self.show("")

    def draw_ram(self, ram: list[int], **options: object) -> Self:
        layout = CHIPS[self.chip_id].layout
        cells = len(ram) if layout == "max7219" else DIGITS * len(ram) // CHIPS[self.chip_id].digits
        self.write_ram(ram[:cells], **options)
        return self.display_on(**options) if self.repeats_on else self

    def draw(self, text: str, **options: object) -> Self:
        return self.draw_ram(ram_for(self.chip_id, text), **options)

    def draw_bytes(self, values: Iterable[int]) -> Self:
        """Each value goes where a digit's segments belong, as it is."""
        chip = CHIPS[self.chip_id]
        values = list(values)
        values += [0] * (chip.digits - len(values))
        if chip.layout == "even":
            return self.draw_ram([cell for value in values for cell in (value, 0)])
        return self.draw_ram(values[::-1] if chip.layout == "max7219" else values)

    def refresh(self, texts: Iterable[str], period_ms: float) -> Self:
        for text in texts:
            begun = self.now
            self.draw(text)
            self.wait(max(period_ms - (self.now - begun) / MS, 0))
        return self

    def measure(self, count: int, period_ms: float = 100) -> Self:
        """A reading that changes with every third refresh."""
        return self.refresh((f"{12 + n // 3 * 0.07:.2f}" for n in range(count)), period_ms)

    def switch_off(self) -> Self:
        on = sequences.display_on_frame(self.chip_id)
        if isinstance(on, str):
            return self.frame(bits="100000000100")
        return self.frame([*on[:-1], on[-1] & ~(0x08 if on[-1] in (0x8F, 0x48) else 0x01)])
