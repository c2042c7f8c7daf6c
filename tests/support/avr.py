"""Builds AVR firmware and Arduino sketches, and records their pins through segscope.

    firmware = avr.build([source], folder / "fw.elf", flags=["-DTM1637"])
    firmware = avr.sketch(folder / "clock.ino", folder / "clock.elf", board="leonardo")
    signals = avr.record([source], {"clk": "B0", "dio": "B1"}, ack=True)
"""

import functools
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Iterable, Mapping

from .runner import Segscope
from .signals import Signals

HERTZ = 16_000_000
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
BOARDS = {
    "uno": ["-mmcu=atmega328p", f"-I{ARDUINO}/variants/standard"],
    "mega": ["-mmcu=atmega2560", f"-I{ARDUINO}/variants/mega"],
    "leonardo": ["-mmcu=atmega32u4", f"-I{ARDUINO}/variants/leonardo", "-DUSB_VID=0x2341",
                 "-DUSB_PID=0x8036"],
}
CORE_PARTS = [
    "cores/arduino/" + name
    for name in ("main.cpp", "hooks.c", "wiring.c", "wiring_digital.c", "wiring_shift.c", "abi.cpp",
                 "new.cpp", "Print.cpp", "HardwareSerial.cpp", "HardwareSerial0.cpp", "CDC.cpp",
                 "USBCore.cpp", "PluggableUSB.cpp")
] + ["libraries/Wire/src/Wire.cpp", "libraries/Wire/src/utility/twi.c", "libraries/SPI/src/SPI.cpp"]


def available() -> bool:
    return bool(shutil.which("avr-gcc")) and Segscope().has_feature("simavr")


def has_arduino() -> bool:
    return available() and ARDUINO.is_dir()


def build(
    sources: Iterable[Path],
    firmware: Path,
    *,
    mcu: str = "atmega328p",
    hertz: int = HERTZ,
    flags: Iterable[str] = (),
) -> Path:
    target = [f"-mmcu={mcu}", f"-DF_CPU={hertz}UL", "-Os", "-Wall", "-Werror"]
    subprocess.run(["avr-gcc", *target, *flags, *sources, "-o", firmware], check=True)
    return firmware


def to_hex(firmware: Path) -> Path:
    copy = firmware.with_suffix(".hex")
    subprocess.run(["avr-objcopy", "-O", "ihex", "-R", ".eeprom", firmware, copy], check=True)
    return copy


def _arduino_compiler(board: str) -> list[str]:
    folders = ["cores/arduino", "libraries/Wire/src", "libraries/SPI/src"]
    return ["avr-gcc", *BOARDS[board], f"-DF_CPU={HERTZ}L", "-DARDUINO=10807", "-Os", "-w",
            "-ffunction-sections", "-fdata-sections", "-fno-exceptions", "-fno-threadsafe-statics",
            *(f"-I{ARDUINO / folder}" for folder in folders)]


@functools.cache
def _core(board: str) -> "tempfile.TemporaryDirectory[str]":
    """A folder that holds Debian's Arduino core as core.a until this process ends."""
    folder = tempfile.TemporaryDirectory()
    for suffix, standard in ((".c", "-std=gnu11"), (".cpp", "-std=gnu++11")):
        parts = [ARDUINO / part for part in CORE_PARTS if part.endswith(suffix)]
        command = [*_arduino_compiler(board), standard, "-c", *map(str, parts)]
        subprocess.run(command, cwd=folder.name, check=True, stderr=subprocess.DEVNULL)
    objects = sorted(Path(folder.name).glob("*.o"))
    subprocess.run(["avr-ar", "rcs", "core.a", *objects], cwd=folder.name, check=True)
    return folder


def sketch(source: Path, firmware: Path, *, board: str = "uno", flags: Iterable[str] = ()) -> Path:
    """With Serial, Wire and SPI."""
    language = ["-std=gnu++11", "-include", "Arduino.h", "-xc++", str(source), "-xnone"]
    core = Path(_core(board).name, "core.a")
    subprocess.run([*_arduino_compiler(board), *flags, *language, core, "-Wl,--gc-sections",
                    "-o", firmware], check=True)
    return firmware


def _read_vcd(path: Path, names: Mapping[str, str]) -> Signals:
    """`names` maps the file's channels to those to keep. The record ends 1 ms after its edges."""
    header, body = path.read_text().split("$enddefinitions")
    scale = re.search(r"\$timescale\s+(\d+) ?([pnu])s", header)
    assert scale
    tick_ns = int(scale[1]) * {"p": 1e-3, "n": 1, "u": 1e3}[scale[2]]
    codes = {code: names.get(name) for code, name in re.findall(r"wire 1 (\S+) (\S+)", header)}
    signals = Signals()
    for name in names.values():
        signals.add_channel(name, 1)
    time = 0.0
    for word in body.split():
        if word[0] == "#":
            time = int(word[1:]) * tick_ns
        elif word[0] in "01" and time > 0 and (kept := codes[word[1:]]):
            signals.now = time
            signals.set(kept, int(word[0]))
    return signals.idle(1e6)


def record(
    sources: Iterable[Path],
    pins: Mapping[str, str],
    *,
    ack: bool = False,
    unplug_ns: float | None = None,
    flags: Iterable[str] = (),
    limit_ns: float = 500e6,
) -> Signals:
    """Compiles `sources` for an ATmega328P and runs them until `limit_ns`.

    `pins` gives each channel's port pin. With `ack`, the first two are a two-wire bus's clock and
    data, and a chip acknowledges every byte. From `unplug_ns` on, the record is that of a run
    without the chip, so the firmware must take the same time either way.
    """
    names = {f"P{pin}": name for name, pin in pins.items()}
    clock, data, *_ = names

    with tempfile.TemporaryDirectory() as folder:
        firmware = build(sources, Path(folder, "firmware.elf"), flags=flags)

        def run(*wiring: str) -> Signals:
            path = Path(folder, "pins.vcd")
            Segscope()("convert", firmware, path, f"--duration={limit_ns:.0f}ns", *wiring, status=0)
            return _read_vcd(path, names)

        if not ack:
            return run("--absent")
        # A TM1637 acknowledges whatever it is sent.
        signals = run("--chip", "tm1637", "--pins", f"clk={clock},dio={data}")
        if unplug_ns is not None:
            signals.changes = [change for change in signals.changes if change[0] < unplug_ns]
            signals.changes += [each for each in run("--absent").changes if each[0] >= unplug_ns]
        return signals


def fuzz_seeds() -> list[bytes]:
    """A HEX file and, where there is a compiler, an ELF file with every part that is read."""
    seeds = [b":020000040000FA\r\n:04000000FFCFFFCF60\r\n:00000001FF\r\n"]
    if shutil.which("avr-gcc"):
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "seed.c")
            source.write_text(
                'const char tags[] __attribute__((section(".mmcu"))) =\n'
                '    "\\2\\4\\0\\22z\\0\\1\\3m8";\n'
                'char stored __attribute__((section(".eeprom"))) = 1;\n'
                "int main(void) { return 0; }\n"
            )
            seeds.append(build([source], Path(folder, "seed.elf"), flags=["-s"]).read_bytes())
    return seeds
