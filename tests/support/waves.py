"""Bus waveforms from the datasheets' rules, sharing nothing with the C code.

    Wave("bdp650a").show("12.34").write(folder / "good.vcd")

    wave = Wave("bl55088", clk_low=1300)              # an interval, for every frame
    wave.frame("7c 00 3f", setup=50)                  # for one frame
    wave.frame([0x7C, 0x75], clk_high=400, at_clock=3)  # for one clock of it
    wave.frame("7c 00", stop=False).frame("7d", read="3f 06")
    wave.frame("7c", bits="101", ack=False)           # a partial byte; nobody answers
    wave.rename({"clk": "D1", "dio": "D0"}).write(folder / "bad.sr", samplerate=100e6)

Channels are named clk, dio, stb and dout. Times are in nanoseconds.
"""

from dataclasses import dataclass, replace
from typing import Any, Iterable, Self, Sequence

from . import sequences
from .chips import ALL_CHIPS, CHIPS, CORE_CHIPS, FONT, FRAMINGS, patterns, ram_for
from .signals import Signals

__all__ = [
    "CHIPS", "CORE_CHIPS", "FONT", "MS", "US", "Signals", "Timing", "Wave", "patterns", "ram_for",
]

US = 1_000
MS = 1_000_000

Bytes = str | Iterable[int]  # "48 01" or [0x48, 0x01]


@dataclass(frozen=True)
class Timing:
    """The defaults suit every chip. Data moves halfway through the clock's low phase, unless
    `setup`, `hold` or `hold_from_fall` places it."""

    clk_high: float = 6000
    clk_low: float = 6000
    clk_period: float | None = None  # stretches both phases, keeping their ratio
    setup: float | None = None  # data change to clock rise
    hold: float | None = None  # clock rise to data change; on two wires it shortens clk_high
    hold_from_fall: float | None = None  # clock fall to data change
    chip_delay: float | None = None  # clock fall to the chip's ACK or read data

    start_setup: float | None = None  # after a STOP, setting it adds a clock pulse before START
    start_hold: float = 6000
    stop_setup: float = 6000
    stop_hold: float | None = None  # setting it adds a clock pulse after STOP
    bus_free: float = 20_000  # before the frame

    stb_high: float = 20_000  # before the frame
    stb_to_clk: float = 6000  # to the first clock edge of either kind
    clk_to_stb: float = 9000  # from the last rise
    load_to_clk: float | None = None  # strobe's rise to this frame's first clock rise
    read_wait: float | None = None  # the command's last rise to the next fall

    @property
    def phases(self) -> tuple[float, float]:
        """(low, high)"""
        scale = self.clk_period / (self.clk_low + self.clk_high) if self.clk_period else 1
        return self.clk_low * scale, self.clk_high * scale


@dataclass(frozen=True)
class Sent:
    """Where a frame went."""

    start: float
    end: float
    data: list[int]
    rises: list[float]


@dataclass(frozen=True)
class _Slot:
    level: int
    from_chip: bool = False


def _as_list(data: Bytes) -> list[int]:
    return list(bytes.fromhex(data) if isinstance(data, str) else data)


class Wave(Signals):
    """One chip's bus; "i2c" and "spi" give bare framing. Other keywords are Timing's.

    `ack=False` is a bus where no chip answers. `dout=False` joins a chip's output to its input.
    """

    def __init__(self, chip: str, ack: bool | None = None, dout: bool = True, **timing: Any):
        super().__init__()
        self.chip_id = chip
        self.chip = ALL_CHIPS.get(chip) or FRAMINGS[chip]
        self.ack = self.chip.ninth == "low" if ack is None else ack
        self.timing = Timing(**timing)
        self.sent: list[Sent] = []
        self._open = False
        self._last_edge = 0.0  # the latest clock rise or strobe fall
        self.add_channel("clk", int(not self.chip.clock_idles_low)).add_channel("dio", 1)
        if self.chip.strobed:
            self.add_channel("stb", int(not self.chip.select_high))
        if self.chip.has_dout and dout:
            self.add_channel("dout", 1)

    def frame(
        self,
        data: Bytes = (),
        *,
        read: Bytes = (),
        bits: str = "",
        ack: bool | Sequence[bool | None] | None = None,
        stop: bool = True,
        at_clock: int | None = None,
        **timing: Any,
    ) -> Self:
        """Sends `data`, then loose `bits` in wire order, then lets the chip send `read`.

        `ack` can be a list with an entry for each byte, where None leaves out the ninth clock.
        By default the last byte read gets no ACK. `stop=False` leaves the frame open, so that the
        next begins with a repeated START. `at_clock` confines `timing` to one clock, from 0.
        """
        written, answer = _as_list(data), _as_list(read)
        own = replace(self.timing, **timing)
        slots = self._slots(written, bits, answer, self.ack if ack is None else ack)
        timings = [own if at_clock in (None, n) else self.timing for n in range(len(slots))]
        whole = own if at_clock is None else self.timing
        if self.chip.ccb:
            rises = self._address_and_data(slots, timings, whole)
            start = rises[0]
            self._release(whole, stop)
        elif self.chip.strobed:
            start = self._select(whole)
            rises = self._clock(slots, timings)
            self._release(whole, stop)
        else:
            start = self._start(whole)
            rises = self._clock(slots, timings)
            self._stop(whole, stop)
        self._open = not stop
        self.sent.append(Sent(start, self.now, written + answer, rises))
        return self

    def frames(self, frames: str | Iterable[sequences.Frame], **options: Any) -> Self:
        """`frames("40 | c0 06 5b | 8f")`, or a list of byte lists and bit strings."""
        if isinstance(frames, str):
            frames = [_as_list(part) for part in frames.split("|")]
        for frame in frames:
            if isinstance(frame, str):
                self.frame(bits=frame, **options)
            else:
                self.frame(frame, **options)
        return self

    def set_up(self, **options: Any) -> Self:
        return self.frames(sequences.setup_frames(self.chip_id), **options)

    def write_ram(self, ram: list[int], **options: Any) -> Self:
        return self.frames(sequences.ram_frames(self.chip_id, ram), **options)

    def write_text(self, text: str, **options: Any) -> Self:
        return self.write_ram(ram_for(self.chip_id, text), **options)

    def display_on(self, **options: Any) -> Self:
        if self.chip.ccb:
            return self  # each first block says so
        return self.frames([sequences.display_on_frame(self.chip_id)], **options)

    def show(self, text: str, **options: Any) -> Self:
        """A healthy start-up: setup, the whole RAM, display on."""
        return self.set_up(**options).write_text(text, **options).display_on(**options)

    def _bits(self, byte: int, from_chip: bool) -> list[_Slot]:
        order = range(8) if self.chip.lsb_first else range(7, -1, -1)
        return [_Slot(byte >> bit & 1, from_chip) for bit in order]

    def _slots(
        self, written: list[int], bits: str, answer: list[int], ack: bool | Sequence[bool | None]
    ) -> list[_Slot]:
        if isinstance(ack, bool):
            ack = [ack] * len(written) + [n + 1 < len(answer) for n in range(len(answer))]
        acks = iter(ack)

        def with_ninth(byte: int, from_chip: bool) -> list[_Slot]:
            low = None if self.chip.ninth == "none" else next(acks)
            ninth = [] if low is None else [_Slot(int(not low), not from_chip)]
            return self._bits(byte, from_chip) + ninth

        slots = [slot for byte in written for slot in with_ninth(byte, False)]
        slots += [_Slot(int(bit)) for bit in bits.replace(" ", "")]
        return slots + [slot for byte in answer for slot in with_ninth(byte, True)]

    def _data_time(self, slot: _Slot, timing: Timing, fall: float, rise: float) -> float | None:
        if slot.from_chip:
            return None if timing.chip_delay is None else fall + timing.chip_delay
        if timing.setup is not None:
            return rise - timing.setup
        if timing.hold_from_fall is not None:
            return fall + timing.hold_from_fall
        return None

    def _clock(self, slots: list[_Slot], timings: list[Timing]) -> list[float]:
        """Starts with a clock edge now, and ends when the last high phase is over."""
        rises: list[float] = []
        held_until = None
        for slot, following, timing in zip(slots, [*slots[1:], None], timings):
            low, high = timing.phases
            if self.chip.clock_idles_low and not rises and not self._open:
                # The clock is low already, so its first edge is the rise.
                low = min(low, self.now - self._last_edge)
                self.now -= low
            fall, rise = self.now, self.now + low
            change = self._data_time(slot, timing, fall, rise)
            if change is None:
                change = fall + low / 2 if held_until is None or slot.from_chip else held_until
            line = "dout" if slot.from_chip and "dout" in self.initial else "dio"
            self.changes += [(fall, "clk", 0), (change, line, slot.level), (rise, "clk", 1)]
            held_until = None
            if timing.hold is not None and not slot.from_chip:
                held_until = rise + timing.hold
                if not self.chip.strobed:
                    high = min(high, timing.hold / 2)
            if following and following.from_chip and not slot.from_chip and timing.read_wait:
                high = timing.read_wait
            self.now = rise + high
            self._last_edge = rise
            rises.append(rise)
        return rises

    def _start(self, timing: Timing) -> float:
        if not self._open:
            self.idle(timing.bus_free)
        if self._open or timing.start_setup is not None:
            low = timing.phases[0]
            self.set("clk", 0).idle(low / 2).set("dio", 1).idle(low / 2).set("clk", 1)
            self.idle(Timing.start_hold if timing.start_setup is None else timing.start_setup)
        start = self.now
        self.set("dio", 0).idle(timing.start_hold)
        return start

    def _stop(self, timing: Timing, stop: bool) -> None:
        self.set("clk", 0)
        if not stop:
            return
        low, high = timing.phases
        self.idle(low / 2).set("dio", 0).idle(low / 2).set("clk", 1)
        self.idle(timing.stop_setup).set("dio", 1)
        if timing.stop_hold is not None:
            self.idle(timing.stop_hold).set("clk", 0).idle(low).set("clk", 1).idle(high)

    def _select(self, timing: Timing) -> float:
        high, lead = timing.stb_high, timing.stb_to_clk
        if timing.load_to_clk is not None:
            high = min(high, timing.load_to_clk * 0.75)
            lead = timing.load_to_clk - high
        if not self._open:
            self.idle(high)
        start = self._last_edge = self.now
        self.set("stb", int(self.chip.select_high)).idle(lead)
        return start

    def _address_and_data(
        self, slots: list[_Slot], timings: list[Timing], timing: Timing
    ) -> list[float]:
        self._last_edge = self.now
        self.idle(timing.stb_high)
        rises = self._clock(slots[:8], timings[:8])
        self.set("clk", 0)
        self.now = self._last_edge = rises[-1] + timing.clk_to_stb
        self.set("stb", 1).idle(timing.stb_to_clk)
        return rises + self._clock(slots[8:], timings[8:])

    def _release(self, timing: Timing, stop: bool) -> None:
        if self.chip.clock_idles_low:
            self.set("clk", 0)
        if not stop:
            return
        self.now = self._last_edge + timing.clk_to_stb
        self.set("stb", int(not self.chip.select_high))
        if "dout" in self.initial:
            self.set("dout", 1)
