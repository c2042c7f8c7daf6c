"""Firmware that never sleeps: simulated time for each second that `check` takes, and its memory."""

import sys
import tempfile
from pathlib import Path

from measure import Command, medians, peak_megabytes

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import ROOT, avr  # noqa: E402

SOURCES = ROOT / "tests/cli/firmware"
SECONDS = 10
LEAST_SPEED = 3.0
MOST_GROWTH = 1.1


def firmwares(folder: Path) -> dict[str, Path]:
    def keypad(name: str, *macros: str) -> Path:
        flags = [f"-D{macro}" for macro in macros]
        return avr.build([SOURCES / "keypad.c"], folder / f"{name}.elf", flags=flags)

    return {
        "Bit-banged, 20 ms delay loop": keypad("paced", "CHIP_TM1637"),
        "Bit-banged without a pause": keypad("busy", "CHIP_BL55088", "REFRESH_MS=0"),
        "Arduino, Wire and delay()": avr.sketch(SOURCES / "wire.ino", folder / "wire.elf"),
        "Arduino, SPI and delay()": avr.sketch(SOURCES / "spi.ino", folder / "spi.elf"),
    }


def run(build: Path) -> bool:
    if not avr.has_arduino():
        print("Skipped: it needs avr-gcc, simavr and the Arduino core.")
        return True
    met = True
    print(f"{'ATmega328P at 16 MHz':32}{'× real time':>12}{'MB':>7}{'MB, 6 × as long':>17}")
    with tempfile.TemporaryDirectory() as folder:
        for name, firmware in firmwares(Path(folder)).items():
            check: Command = [build / "segscope", "check", firmware, "--duration"]
            speed = SECONDS / medians([*check, f"{SECONDS}s"], runs=3)[0]
            short, long = (peak_megabytes([*check, f"{SECONDS * times}s"]) for times in (1, 6))
            print(f"{name:32}{speed:12.1f}{short:7.1f}{long:17.1f}", flush=True)
            met = met and speed >= LEAST_SPEED and long <= short * MOST_GROWTH
    return met
