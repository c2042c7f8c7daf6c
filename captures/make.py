#!/usr/bin/python3
"""Makes the sample captures again, in this folder or in the one named."""

import random
import sys
from pathlib import Path
from typing import Any, Iterator

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "tests"))

from support import avr  # noqa: E402
from support.waves import MS, US, Signals, Wave, ram_for  # noqa: E402

SAMPLE_NS = 1e9 / 24e6
SCALE_READINGS = (
    "8.8.8.8.", "8.8.8.8.", "----", "----", " 0.00", " 0.00", " 0.00", " 0.42", " 2.87", " 6.15",
    " 9.60", "11.92", "13.08", "12.91", "12.47", "12.21", "12.28", "12.37", "12.35", "12.33",
    "12.34", "12.34", "12.34", "12.34",
)


def firmware(chip: str, pins: tuple[str, str], *flags: str, **options: Any) -> Signals:
    source = HERE / "firmware" / f"{chip}.c"
    return avr.record([source], dict(zip(pins, ("B0", "B1"))), flags=flags, **options)


def from_power_on(record: Signals) -> Signals:
    """The lines are low until the supply brings their pull-ups up, which shows the start-up."""
    record.changes[:0] = [(0.8 * MS, name, level) for name, level in record.initial.items()]
    record.initial = dict.fromkeys(record.initial, 0)
    return record


def oven_timer(cut_short: bool) -> Signals:
    """BCT72328: counts down and polls its keys."""
    wave = Wave("bct72328", clk_high=2000, clk_low=2000).set_up()
    for text, keys in (("180 0.12", 0), ("180 0.11", 4), ("180 0.10", 0)):
        ram = ram_for("bct72328", text)
        wave.frame("60")
        if cut_short and text.endswith("0"):
            wave.frame([0xC0, *ram[:12]], bits="11111")
        else:
            wave.frame([0xC0, *ram])
        wave.frame("8c").idle(10 * MS).frame("62", read=[keys, 0, 0]).idle(1 * MS)
    return wave.rename({"stb": "CE", "clk": "CLK", "dio": "DI", "dout": "DO"})


def energy_meter(**timing: float) -> Signals:
    """BL55088: the datasheet's start-up, then a reading that goes up."""
    wave = Wave("bl55088", ack=True, dout=False, **timing).idle(1 * MS).show("004217.5")
    wave.idle(10 * MS).write_text("004217.6").idle(1 * MS)
    return wave.rename({"clk": "SCL", "dio": "SDA"})


def read_load_cell(wave: Wave, value: int) -> None:
    """An HX711-style converter: data falls when ready, and 25 clocks read it out."""
    wave.set("adc_data", 0).idle(40 * US)
    for bit in f"{value:024b}1":
        wave.set("adc_clock", 1).idle(100).set("adc_data", int(bit)).idle(4900)
        wave.set("adc_clock", 0).idle(5000)


def kitchen_scale() -> Signals:
    """BDP650A: settles on 12.34. One clock of one frame is low for a single sample."""
    wave = Wave("bdp650a", clk_high=4000, clk_low=4000)
    wave.add_channel("adc_data", 1).add_channel("adc_clock", 0).idle(5 * MS)
    noise = random.Random(1)
    faulty = (len(SCALE_READINGS) - 3, 1)
    for number, text in enumerate(SCALE_READINGS):
        wave.idle(100 * MS if number else 0)
        load = float(text) if text.count(".") == 1 else 0
        read_load_cell(wave, 81_000 + round(load * 42_000) + noise.randrange(100))
        wave.idle(1 * MS)
        for digit, pattern in enumerate(ram_for("bdp650a", text)):
            low = SAMPLE_NS if (number, digit) == faulty else wave.timing.clk_low
            wave.frame([0x68 + 2 * digit, pattern], clk_low=low, at_clock=10)
        wave.frame("48 51")
    wave.idle(5 * MS).rename({"dio": "D0", "clk": "D1", "adc_data": "D2", "adc_clock": "D3"})
    return wave.select("D0", "D1", "D2", "D3")


def samples() -> Iterator[tuple[str, Signals]]:
    yield "scale.sr", kitchen_scale()
    yield "bdp650a-healthy.sr", firmware("bdp650a", ("CLK", "DIO"), ack=True)
    yield "bdp650a-faulty.sr", firmware("bdp650a", ("CLK", "DIO"), ack=True, unplug_ns=22 * MS)
    yield "bl1616-healthy.vcd", from_power_on(firmware("bl1616", ("SCL", "SDA")))
    yield "bl1616-faulty.vcd", from_power_on(
        firmware("bl1616", ("SCL", "SDA"), "-DFORGET_DISPLAY_ON"))
    yield "sdi1640-healthy.sr", firmware("sdi1640", ("SCLK", "DIN"))
    yield "sdi1640-faulty.sr", firmware("sdi1640", ("SCLK", "DIN"), "-DCLOCK_HIGH_US=0")
    yield "bct72328-healthy.sr", oven_timer(cut_short=False)
    yield "bct72328-faulty.sr", oven_timer(cut_short=True)
    yield "bl55088-healthy.sr", energy_meter()
    yield "bl55088-faulty.sr", energy_meter(clk_high=500, clk_low=500)


def main() -> None:
    if not avr.available():
        sys.exit("This needs avr-gcc and simavr. To install them: tools/need test")
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE
    folder.mkdir(parents=True, exist_ok=True)
    for name, signals in samples():
        print(signals.write(folder / name))


if __name__ == "__main__":
    main()
