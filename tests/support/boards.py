"""Captures as users bring them: a display among other signals, on channels with no names."""

import random
from dataclasses import dataclass, field
from typing import Any, Iterable

from . import sequences
from .chips import CHIPS
from .waves import MS, US, Wave, ram_for

KEY_READS = {"bct72328": ("62", 3), "tm1638": ("42", 4), "tm1628": ("42", 5), "pt6312": ("42", 3)}
# What a sensor, an EEPROM and a clock chip are asked: (address, register, bytes read).
NEIGHBOURS = [(0x50, 0x00, 4), (0x68, 0x00, 3), (0x76, 0xF7, 3), (0x44, 0x24, 2)]
SHARES_I2C = ("bdp650a", "tm1650", "bl55088", "bu97950", "pcf8576", "ht16k33")


@dataclass
class Board:
    """A chip and its driver's habits, all drawn from the seed. Faults change the fields."""

    chip: str
    seed: str
    ack: bool | None = None
    stop: bool = True
    timing: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        rng = self.rng = random.Random(f"{self.chip} {self.seed}")
        self.facts = CHIPS[self.chip]
        self.phase = rng.choice([5000, 8000, 20000] if self.chip == "pcf8576" else
                                [2000, 3000, 5000, 8000, 20000]) * rng.uniform(1.02, 1.3)
        self.rate = rng.choice([rate for rate in (2e6, 4e6, 8e6, 12e6, 24e6)
                                if rate * self.phase >= 16e9])
        self.refresh = rng.choice([20, 50, 100]) * MS
        self.refreshes = rng.randrange(5, 9)
        self.mid_run = rng.random() < 0.3
        self.repeats_control = rng.random() < 0.5
        self.reads_keys = self.chip in KEY_READS and rng.random() < 0.5
        self.has_neighbours = self.chip in SHARES_I2C and rng.random() < 0.4
        self.chatters = not self.mid_run and rng.random() < 0.4
        self.named = False
        self.text = ""
        self.jitter = rng.choice([0, 0.02, 0.05])

    def script(self) -> list[list[sequences.Frame]]:
        """The frames of the start-up, and of each refresh."""
        on = [sequences.display_on_frame(self.chip)]
        value = self.rng.randrange(1000, 9900)
        steps = []
        for step in range(self.refreshes):
            self.text = str(value + step)
            if self.chip == "tm1618":  # a digit's own byte has only segments A to E
                self.text = f"{value % 8 + step:04b}".replace("0", "7")
            frames = sequences.ram_frames(self.chip, ram_for(self.chip, self.text))
            if step == 0:
                frames = sequences.setup_frames(self.chip) + frames
            steps.append(frames + (on if step == 0 or self.repeats_control else []))
        return steps

    def play(self, steps: Iterable[list[sequences.Frame]]) -> Wave:
        phase = self.phase
        timing: dict[str, Any] = dict(
            clk_high=phase, clk_low=phase, start_hold=phase, stop_setup=phase, stb_to_clk=phase,
            bus_free=phase * self.rng.uniform(2, 12), stb_high=phase * self.rng.uniform(2, 12),
            clk_to_stb=phase * 2, hold_from_fall=phase * self.rng.uniform(0.15, 0.5),
        )
        wave = Wave(self.chip, self.ack, **{**timing, **self.timing}).idle(80 * MS)
        for frames in steps:
            began = wave.now
            wave.frames(frames, stop=self.stop)
            if self.reads_keys:
                command, count = KEY_READS[self.chip]
                wave.frame(command, read=[0] * count)
            if self.has_neighbours:
                address, register, count = self.rng.choice(NEIGHBOURS)
                wave.idle(300 * US).frame([address << 1, register], stop=False, ack=True)
                wave.frame([address << 1 | 1], read=self.rng.randbytes(count), ack=True)
            wave.idle(max(self.refresh - (wave.now - began), 2 * MS))
        return wave

    def healthy(self) -> Wave:
        return self.play(self.script())

    def capture(self, wave: Wave) -> dict[str, str]:
        """Makes the bus into what an analyzer sees, and returns each role's channel."""
        rng = self.rng
        roles = list(wave.initial)
        if self.jitter:
            spread = self.jitter * self.phase
            shifts = {time: rng.uniform(-spread, spread) for time, _, _ in wave.changes}
            wave.changes = [(at + shifts[at], name, level) for at, name, level in wave.changes]
        if self.mid_run and wave.sent:
            frame = next(sent for sent in wave.sent if sent.start > 80 * MS + self.refresh / 2
                         or sent is wave.sent[-1])
            wave.crop(rng.uniform(frame.start, frame.end))
        if self.chatters:
            self._ramp(wave, roles)
        for number in range(rng.randrange(4)):
            rng.choice([add_uart, add_pwm, add_clock])(wave, f"other{number}", rng)
        order = list(wave.initial) + [f"idle{n}" for n in range(rng.randrange(3))]
        rng.shuffle(order)
        names = {name: name if self.named and name in roles else f"D{number}"
                 for number, name in enumerate(order)}
        wave.select(*order).rename(names)
        return {role: names[role] for role in roles}

    def _ramp(self, wave: Wave, roles: list[str]) -> None:
        """The inputs start low, and chatter while the supply comes up."""
        moving = {name for _, name, _ in wave.changes}
        for role in (role for role in roles if role in moving):
            time, idle = 1.0 * MS, wave.initial[role]
            wave.initial[role] = 0
            for flip in range(self.rng.randrange(6, 60)):
                time += self.rng.expovariate(1 / (40 * US))
                wave.set(role, 1 - flip % 2, time)
            wave.set(role, idle, time + 10 * US)


def add_uart(wave: Wave, name: str, rng: random.Random) -> None:
    bit = 1e9 / rng.choice([9600, 57600, 115200])
    wave.add_channel(name, 1)
    time, pause = rng.uniform(1, 40) * MS, rng.choice([30, 50, 100]) * MS
    while time < wave.now - 20 * MS:
        for byte in f"t={rng.randrange(1000)}\r\n".encode():
            for level in (0, *(byte >> n & 1 for n in range(8)), 1):
                wave.set(name, level, time)
                time += bit
        time += pause


def add_pwm(wave: Wave, name: str, rng: random.Random) -> None:
    wave.add_square(name, rng.uniform(0.5, 4) * MS, rng.uniform(0.1, 0.9))


def add_clock(wave: Wave, name: str, rng: random.Random) -> None:
    wave.add_square(name, wave.now / rng.uniform(2000, 4000))
