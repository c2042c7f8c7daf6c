"""Captures as people take them: the display on D0 and D1, and other signals on the rest."""

import random
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Callable, Iterator

from traffic import CHUNK_BYTES, RATE, Traffic, cached, write_sr

# Gives this many samples of one channel, each 0 or 1.
Signal = Callable[[int], bytes]


def square(period: int, high: int) -> Signal:
    return lambda count: ((b"\1" * high + b"\0" * (period - high)) * (count // period + 1))[:count]


def uart(baud: int) -> Signal:
    """Messages of 4 to 40 random bytes, with pauses of up to 5 ms."""

    def samples(count: int) -> bytes:
        source = random.Random(baud)
        bits = [bytes([level]) * round(RATE / baud) for level in (0, 1)]
        line = bytearray()
        while len(line) < count:
            line += b"\1" * source.randrange(RATE // 200)
            for byte in source.randbytes(source.randint(4, 40)):
                line += b"".join([bits[0], *(bits[byte >> n & 1] for n in range(8)), bits[1]])
        return bytes(line[:count])

    return samples


def noise(count: int) -> bytes:
    return random.Random(0).randbytes(count).translate(bytes(n & 1 for n in range(256)))


def idle(count: int) -> bytes:
    return bytes(count)


PWMS = (square(24_000, 7_200), square(1_200, 780))  # 1 kHz and 20 kHz
UARTS = (uart(115_200), uart(9_600))
CLOCK_1MHZ = square(24, 12)
CLOCK_12MHZ = square(2, 1)


@dataclass(frozen=True)
class Busy:
    name: str
    traffic: Traffic
    others: tuple[Signal, ...]

    def _samples(self) -> bytes:
        bus = b"".join(self.traffic.pieces())
        planes = [int.from_bytes(bus, "little"), 0]
        for channel, signal in enumerate(self.others, 2):
            planes[channel // 8] |= int.from_bytes(signal(len(bus)), "little") << channel % 8
        samples = bytearray(len(bus) * self.unitsize)
        for byte in range(self.unitsize):
            samples[byte::self.unitsize] = planes[byte].to_bytes(len(bus), "little")
        return bytes(samples)

    @property
    def unitsize(self) -> int:
        return (len(self.others) + 2) // 8

    def file(self, folder: Path, copies: int = 1) -> Path:
        """Copies follow each other, and are packed in a hurry."""

        def chunks(samples: bytes) -> Iterator[bytes]:
            return (samples[at:at + CHUNK_BYTES] for at in range(0, len(samples), CHUNK_BYTES))

        def write(path: Path) -> None:
            samples = self._samples()
            pieces = chain.from_iterable(chunks(samples) for _ in range(copies))
            write_sr(path, pieces, self.unitsize, level=6 if copies == 1 else 1)

        return cached(folder / f"{self.name}-{copies}.sr", write, Path(__file__))


EVERY_2MS = Traffic(980, gap_ms=1)
PWM_AND_UARTS = Busy("pwm-uarts", EVERY_2MS, (*PWMS, *UARTS, CLOCK_1MHZ, idle))
FAST_CLOCK = Busy("fast-clock", EVERY_2MS, (CLOCK_12MHZ, PWMS[0], UARTS[0], idle, idle, idle))
NOISE = Busy("noise", Traffic(396, gap_ms=1), (noise, *PWMS, *UARTS, CLOCK_1MHZ))
SIXTEEN = Busy(
    "sixteen",
    EVERY_2MS,
    (*PWM_AND_UARTS.others, square(6, 3), square(480_000, 36_000), square(4_800, 1_000),
     uart(1_000_000), uart(38_400), square(732, 366), idle, idle),
)
