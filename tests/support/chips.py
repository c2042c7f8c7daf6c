"""Datasheet facts about each chip, kept apart from the C tables so that they can check them."""

from dataclasses import dataclass, field
from typing import Literal, Mapping


@dataclass(frozen=True)
class Chip:
    strobed: bool = False
    lsb_first: bool = False
    ninth: Literal["none", "low", "high"] = "none"
    ram_cells: int = 0
    layout: Literal["bytes", "even", "triples", "nibbles", "thirds", "max7219", "ascii"] = "bytes"
    limits: Mapping[str, int] = field(default_factory=dict)  # minima in ns, named as in Timing
    clock_idles_low: bool = False
    has_dout: bool = False
    select_high: bool = False
    ccb: bool = False  # the first byte is sent before the select line rises

    @property
    def digits(self) -> int:
        if self.layout == "ascii":
            return 25
        return self.ram_cells // dict(even=2, nibbles=2, triples=3, thirds=3).get(self.layout, 1)


def _tm1650_limits(mean_period: int) -> dict[str, int]:
    conditions = dict(start_setup=100, start_hold=100, stop_setup=100, stop_hold=100)
    return dict(conditions, clk_high=100, clk_low=100, setup=30, hold=10, clk_period=mean_period)


def _titan_limits(phase: int, period: int = 1000, **more: int) -> dict[str, int]:
    return dict(more, clk_high=phase, clk_low=phase, clk_period=period, setup=100, hold=100)


def _tm1650(ninth: Literal["low", "high"], cells: int, mean_period: int = 250) -> Chip:
    return Chip(ninth=ninth, ram_cells=cells, limits=_tm1650_limits(mean_period))


def _grid_driver(cells: int, limits: Mapping[str, int], has_dout: bool = False) -> Chip:
    return Chip(True, True, ram_cells=cells, layout="even", limits=limits, has_dout=has_dout)


_STROBE = dict(stb_high=1000, clk_to_stb=1000)
_BCT72328 = dict(
    clk_high=500, clk_low=500, setup=20, hold=20,
    stb_high=1000, stb_to_clk=20, clk_to_stb=20, read_wait=1000,
)
_BL55088 = dict(
    clk_period=2400, clk_high=600, clk_low=1200, setup=100, hold_from_fall=100,
    bus_free=1300, start_hold=600, start_setup=600, stop_setup=600,
)
_PCF8576 = dict(
    clk_period=10000, clk_high=4000, clk_low=4700, setup=250, hold_from_fall=0,
    bus_free=4700, start_hold=4000, start_setup=4700, stop_setup=4000,
)
_HT16K33 = dict(
    clk_period=2500, clk_high=600, clk_low=1300, setup=100, bus_free=1300, stop_setup=600,
)
_MAX7219 = dict(
    clk_period=100, clk_high=50, clk_low=50, setup=25, hold=0,
    clk_to_stb=0, load_to_clk=50, stb_high=50,
)

CHIPS = {
    "bdp650a": _tm1650("low", 4),
    "bl1616": _tm1650("high", 16),
    "sdi1640": Chip(lsb_first=True, ram_cells=16, limits=_titan_limits(400)),
    "bct72328": _grid_driver(14, _BCT72328, has_dout=True),
    "bl55088": Chip(ninth="low", ram_cells=38, limits=_BL55088),
    "tm1650": _tm1650("low", 4),
    "ch455": _tm1650("high", 4),
    "ch453": _tm1650("high", 16, mean_period=500),
    "tm1640": Chip(lsb_first=True, ram_cells=16, limits=_titan_limits(400)),
    "tm1637": Chip(lsb_first=True, ninth="low", ram_cells=6, limits=_titan_limits(400, 2000)),
    "tm1638": _grid_driver(16, _titan_limits(400, 1000, **_STROBE, read_wait=1000)),
    "tm1628": _grid_driver(14, _titan_limits(500, 1000, **_STROBE, read_wait=2000)),
    "tm1668": _grid_driver(14, {}),
    "tm1620": _grid_driver(12, _titan_limits(500, 1000, **_STROBE)),
    "tm1618": _grid_driver(14, _titan_limits(400, 1000, **_STROBE, read_wait=1000)),
    "pt6312": _grid_driver(22, {}, has_dout=True),
    "bu97950": Chip(ninth="low", ram_cells=35),
    "pcf8576": Chip(ninth="low", ram_cells=40, layout="nibbles", limits=_PCF8576),
    "ht16k33": Chip(ninth="low", ram_cells=16, layout="even", limits=_HT16K33),
    "ht1621": Chip(True, ram_cells=32, layout="nibbles", limits=dict(clk_high=1670, clk_low=1670)),
    "max7219": Chip(True, ram_cells=8, layout="max7219", limits=_MAX7219, clock_idles_low=True),
}


def _ccb(lines: int, commons: int, limits: Mapping[str, int], has_dout: bool = True) -> Chip:
    layout: Literal["nibbles", "thirds"] = "nibbles" if commons == 4 else "thirds"
    return Chip(True, True, "none", lines, layout, limits, True, has_dout, True, True)


def _vfd(cells: int, limits: Mapping[str, int]) -> Chip:
    return Chip(True, True, ram_cells=cells, layout="triples", limits=limits, has_dout=True)


_PT6315 = dict(_STROBE, clk_high=400, clk_low=400, setup=100, hold=100, read_wait=1000)
_LC75854 = dict.fromkeys(("clk_high", "clk_low", "setup", "hold", "stb_to_clk", "clk_to_stb"), 160)

# The tests that go through every fault and command use CHIPS; these have tests of their own.
NEWER_CHIPS = {
    "pt6315": _vfd(36, _PT6315),
    "pt6311": _vfd(48, {}),
    "tm1629": _grid_driver(16, {}, has_dout=True),
    **{f"tm1629{letter}": _grid_driver(16, {}) for letter in "abcd"},
    "tm1620b": _grid_driver(14, {}),
    "ht1622": Chip(True, ram_cells=64, layout="nibbles"),
    "lc75853": _ccb(42, 3, {}),
    "lc75854": _ccb(41, 4, _LC75854),
    "lc75883": _ccb(57, 3, {}),
    "lc75823": _ccb(52, 3, {}, has_dout=False),
    "upd16432b": Chip(True, ram_cells=145, layout="ascii", select_high=True),
}
ALL_CHIPS = CHIPS | NEWER_CHIPS
FRAMINGS = {"i2c": Chip(ninth="low"), "spi": Chip(strobed=True, clock_idles_low=True)}
CORE_CHIPS = ("bdp650a", "bl1616", "sdi1640", "bct72328", "bl55088")

# A to G in bits 0 to 6.
FONT = dict(zip("0123456789AbCdEFHLPnor- ", bytes.fromhex(
    "3f 06 5b 4f 66 6d 7d 07 7f 6f 77 7c 39 5e 79 71 76 38 73 54 5c 50 40 00"
)))
DOT = 0x80


def reverse_bits(value: int, width: int = 8) -> int:
    return int(f"{value:0{width}b}"[::-1], 2)


def patterns(text: str) -> list[int]:
    """A byte for each digit; a dot joins the digit before it."""
    digits: list[int] = []
    for character in text:
        if character == ".":
            digits[-1] |= DOT
        else:
            digits.append(FONT[character])
    return digits


def ram_for(chip_id: str, text: str) -> list[int]:
    """The whole RAM that reads as `text` without a board, with spare digits blank."""
    chip = ALL_CHIPS[chip_id]
    if chip.layout == "ascii":
        return list(text.ljust(chip.digits).encode())
    digits = patterns(text)
    if len(digits) > chip.digits:
        raise ValueError(f"{chip_id} has only {chip.digits} digits")
    digits += [0] * (chip.digits - len(digits))
    if chip.layout == "even":
        return [cell for digit in digits for cell in (digit, 0)]
    if chip.layout == "triples":
        return [cell for digit in digits for cell in (digit, 0, 0)]
    if chip.layout in ("nibbles", "thirds"):
        width = 4 if chip.layout == "nibbles" else 3
        cells = [digit >> bit & 2**width - 1 for digit in digits for bit in range(0, 8, width)]
        return cells + [0] * (chip.ram_cells - len(cells))
    if chip.layout == "max7219":
        return [digit & DOT | reverse_bits(digit & ~DOT, 7) for digit in reversed(digits)]
    return digits
