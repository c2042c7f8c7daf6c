"""The frames that each datasheet prescribes: setup, then the whole RAM, then display on."""

from textwrap import wrap

from .chips import reverse_bits

# Whole bytes, or for HT1621 a string of bits in wire order.
Frame = list[int] | str


def _ht1621_command(code: int) -> str:
    return f"100{code:08b}0"


_SETUP: dict[str, list[Frame]] = {
    "bct72328": [[0x02]],
    "tm1628": [[0x03]],
    "tm1668": [[0x03]],
    "tm1620": [[0x02]],
    "tm1618": [[0x03]],
    "pt6312": [[0x07]],
    "pt6315": [[0x08]],
    "pt6311": [[0x0F]],
    "tm1620b": [[0x03]],
    "upd16432b": [[0x04], [0x41], [0x80] + [0] * 8],
    "ht1622": [_ht1621_command(code) for code in (0x18, 0x01)],
    "bl55088": [[0x7C, 0xF2, 0xE2, 0xC0, 0x7C]],
    "bu97950": [[0x7C, 0xF2, 0xE2, 0x40]],
    "pcf8576": [[0x70, 0xC0, 0xE0, 0xF8, 0x70]],
    "ht16k33": [[0xE0, 0x21], [0xE0, 0xEF]],
    "ht1621": [_ht1621_command(code) for code in (0x29, 0x18, 0x01)],
    "max7219": [[0x0F, 0x00], [0x09, 0x00], [0x0B, 0x07], [0x0A, 0x08]],
}
_PAIR_CHIPS = ("bdp650a", "tm1650", "ch455", "ch453")
_DISPLAY_ON: dict[str, Frame] = {
    **{chip: [0x48, 0x01] for chip in (*_PAIR_CHIPS, "bl1616")},
    "bl55088": [0x7C, 0x75],
    "bu97950": [0x7C, 0x75],
    "pcf8576": [0x70, 0x48],
    "ht16k33": [0xE0, 0x81],
    "ht1621": _ht1621_command(0x03),
    "ht1622": _ht1621_command(0x03),
    "upd16432b": [0xCF],
    "max7219": [0x0C, 0x01],
}
# Address, commons, bits in a block, and the segment bits of each block.
CCB = {
    "lc75853": (0x42, 3, 56, (42, 42, 42)),
    "lc75854": (0x42, 4, 56, (44, 40, 40, 40)),
    "lc75883": (0x42, 3, 72, (57, 57, 57)),
    "lc75823": (0x41, 3, 160, (156,)),
}


def ccb_blocks(chip: str, ram: list[int], control: str = "") -> list[list[int]]:
    """`control` is the bits that end the first block, before its number, in wire order."""
    address, commons, length, sizes = CCB[chip]
    stream = "".join(f"{cell:0{commons}b}"[::-1] for cell in ram)
    blocks = []
    for number, size in enumerate(sizes):
        tail = (control if number == 0 else "") + (f"{number:02b}" if len(sizes) > 1 else "")
        bits, stream = stream[:size].ljust(length - len(tail), "0") + tail, stream[size:]
        blocks.append([address, *(int(byte[::-1], 2) for byte in wrap(bits, 8))])
    return blocks


def setup_frames(chip: str) -> list[Frame]:
    return list(_SETUP.get(chip, []))


def ram_frames(chip: str, ram: list[int]) -> list[Frame]:
    """Writes `ram` from cell 0."""
    if chip in _PAIR_CHIPS:
        first = 0x60 if chip == "ch453" else 0x68
        return [[first + 2 * cell, value] for cell, value in enumerate(ram)]
    if chip == "bl1616":
        return [[0x60, *ram]]
    if chip in ("bl55088", "bu97950"):
        return [[0x7C, 0x00, *ram]]
    if chip == "pcf8576":
        pairs = zip(ram[::2], ram[1::2])
        return [[0x70, 0xE0, 0x00, *(reverse_bits(low | high << 4) for low, high in pairs)]]
    if chip == "ht16k33":
        return [[0xE0, 0x00, *ram]]
    if chip in CCB:
        return list(ccb_blocks(chip, ram))
    if chip == "upd16432b":
        return [[0x40], [0x80, *ram]]
    if chip in ("ht1621", "ht1622"):
        return ["101000000" + "".join(f"{cell:04b}"[::-1] for cell in ram)]
    if chip == "max7219":
        return [[cell + 1, value] for cell, value in enumerate(ram)]
    return [[0x60 if chip == "bct72328" else 0x40], [0xC0, *ram]]


def display_on_frame(chip: str) -> Frame:
    return _DISPLAY_ON.get(chip, [0x8F])
