"""What goes wrong on a board's wires and in its framing, and how `why` must name it."""

from dataclasses import dataclass
from typing import Callable

from . import sequences
from .boards import SHARES_I2C, Board
from .chips import CHIPS, reverse_bits
from .waves import MS, Wave

Steps = list[list[sequences.Frame]]

# The chips whose frames `sequences` knows and that the first release had.
ALL = tuple(CHIPS)[:21]
STROBED = tuple(chip for chip in ALL if CHIPS[chip].strobed)
TWO_WIRE = tuple(chip for chip in ALL if not CHIPS[chip].strobed)
ANSWERING = tuple(chip for chip in ALL if CHIPS[chip].ninth == "low")
ADDRESSED = ("bl55088", "bu97950", "pcf8576", "ht16k33")
BYTEWISE = tuple(chip for chip in ALL if chip != "ht1621")
STROBED_BYTES = tuple(chip for chip in STROBED if chip in BYTEWISE)
TIMED = tuple(chip for chip in ALL if CHIPS[chip].limits)


def each_frame(board: Board, change: Callable[[list[int]], list[sequences.Frame]]) -> Wave:
    steps: Steps = [[new for frame in frames for new in change(list(map(int, frame)))]
                    for frames in board.script()]
    return board.play(steps)


def alone(board: Board) -> None:
    """The fault would break the neighbours' frames and the chip's answers as well."""
    board.has_neighbours = board.reads_keys = False
    board.ack = False


def absent(board: Board) -> Wave:
    board.ack = False
    return board.healthy()


def gives_up(board: Board) -> Wave:
    board.ack = False
    return each_frame(board, lambda frame: [frame[:1]])


def misaddressed(address: Callable[[int], int]) -> Callable[[Board], Wave]:
    def inject(board: Board) -> Wave:
        board.ack = False
        length = board.rng.choice([1, None])
        return each_frame(board, lambda frame: [[address(frame[0]) & 0xFF, *frame[1:]][:length]])

    return inject


def inverted(*lines: str) -> Callable[[Board], Wave]:
    def inject(board: Board) -> Wave:
        board.has_neighbours = board.reads_keys = False
        wave = board.healthy()
        wave.initial.update({line: 1 - wave.initial[line] for line in lines})
        wave.changes = [(time, name, level ^ (name in lines)) for time, name, level in wave.changes]
        return wave

    return inject


def dead(line: str, late: bool = False) -> Callable[[Board], Wave]:
    def inject(board: Board) -> Wave:
        board.has_neighbours = board.reads_keys = False
        board.mid_run &= not late
        wave = board.healthy()
        since = 80 * MS + (wave.now - 80 * MS) * 0.35 if late else 0
        wave.changes = [change for change in wave.changes if change[1] != line or change[0] < since]
        if not late:
            wave.initial[line] = board.rng.randrange(2)
        return wave

    return inject


def swapped(board: Board) -> Wave:
    alone(board)
    board.named = True
    first, second = board.rng.sample(["clk", "dio", "stb"][: 2 + board.facts.strobed], 2)
    return board.healthy().rename({first: second, second: first})


def reversed_bits(board: Board) -> Wave:
    board.reads_keys = False
    board.ack = board.chip == "tm1637" and board.rng.random() < 0.5
    return each_frame(board, lambda frame: [[reverse_bits(byte) for byte in frame]])


def wrong_mode(board: Board) -> Wave:
    """SPI mode 1: each bit comes just after the edge that should take it."""
    alone(board)
    board.jitter = 0
    board.timing["hold_from_fall"] = board.phase * 0.1
    wave = board.healthy()
    rises = sorted(rise for sent in wave.sent for rise in sent.rises)
    wave.initial["clk"] = 0
    wave.changes = [change for change in wave.changes if change[1] != "clk"]
    for rise in rises:
        wave.pulse("clk", 1, rise - board.phase, board.phase)
    return wave


def select_per_byte(board: Board) -> Wave:
    alone(board)
    return each_frame(board, lambda frame: [[byte] for byte in frame])


def no_stop(board: Board) -> Wave:
    board.has_neighbours, board.stop = False, False
    return board.healthy()


def short_words(board: Board) -> Wave:
    alone(board)
    order = -1 if board.facts.lsb_first else 1
    return each_frame(board, lambda frame: ["".join(f"{b:08b}"[::order][:7] for b in frame)])


def unpadded_chain(board: Board) -> Wave:
    """The set-up goes to all of three chips, and the digits to the nearest only."""
    board.mid_run = False
    return each_frame(board, lambda frame: [frame * 3 if frame[0] > 8 else frame])


def edge_chatter(board: Board) -> Wave:
    board.rate, board.jitter = 50e6, 0
    wave = board.healthy()
    share = board.rng.choice([0.03, 0.2, 1])
    for rise in (rise for sent in wave.sent for rise in sent.rises):
        if board.rng.random() < share:
            wave.pulse("clk", 0, rise + 20, 20 * board.rng.randrange(1, 3))
    return wave


def undersampled(board: Board) -> Wave:
    board.rate = 1e9 / board.phase * board.rng.uniform(0.7, 0.95)
    board.chatters = False
    return board.healthy()


def short_pulses(board: Board) -> Wave:
    """The clock is low for less than a sample."""
    alone(board)
    board.ack, board.rate, board.jitter = None, 24e6, 0
    board.timing.update(clk_low=board.rng.uniform(30, 40), hold_from_fall=0)
    return board.healthy()


def no_delays(board: Board) -> Wave:
    board.has_neighbours, board.rate = False, 100e6
    board.phase = board.facts.limits["clk_high"] * 0.45 + 10
    board.rate = max(100e6, 8e9 / board.phase)
    board.timing.update(start_hold=5000, stop_setup=5000, bus_free=9000, stb_high=9000,
                        stb_to_clk=2000, clk_to_stb=2000, read_wait=3000)
    return board.healthy()


def never_on(board: Board) -> Wave:
    board.mid_run, board.chatters = False, True
    on = sequences.display_on_frame(board.chip)
    return board.play([[frame for frame in frames if frame != on] for frames in board.script()])


@dataclass(frozen=True)
class Mishap:
    name: str
    rules: tuple[str, ...]  # any of them is right as the first cause; none for a healthy bus
    chips: tuple[str, ...]
    inject: Callable[[Board], Wave]
    says: str = ""  # a pattern for that cause's message; "{clk}" is the clock's channel
    readable: bool = False  # `show` still gives the text that the driver meant


NO_ACK, STUCK, INVERTED = ("protocol.no-ack",), ("signal.stuck-line",), ("signal.inverted",)
TIMING = ("timing.clk-high", "timing.clk-low", "timing.clk-period")

MISHAPS = [
    Mishap("healthy", (), ALL, Board.healthy, readable=True),
    Mishap("no chip", NO_ACK, ANSWERING, absent, "^(?!.*address is)", True),
    Mishap("no chip, and the controller gives up", NO_ACK, (*ANSWERING, "bl1616"), gives_up,
           "^(?!.*address( for them)? is)"),
    Mishap("address shifted twice", NO_ACK, SHARES_I2C, misaddressed(lambda byte: byte << 1)),
    Mishap("address not shifted", NO_ACK, SHARES_I2C, misaddressed(lambda byte: byte >> 1)),
    Mishap("another address", NO_ACK, ADDRESSED, misaddressed(lambda byte: 0x5A)),
    Mishap("inverted data", INVERTED, ALL, inverted("dio"), r"data line \({dio}\) inv", True),
    Mishap("inverted clock", INVERTED, TWO_WIRE, inverted("clk"), r"clock \({clk}\) inv", True),
    Mishap("inverted strobe", INVERTED, STROBED, inverted("stb"), r"strobe \({stb}\) inv", True),
    Mishap("all lines inverted", INVERTED, STROBED, inverted("clk", "dio", "stb"), "", True),
    Mishap("dead clock", STUCK, ALL, dead("clk"), "the clock never"),
    Mishap("dead data", STUCK, ALL, dead("dio"), "the data line never"),
    Mishap("dead strobe", STUCK, STROBED, dead("stb"), "the strobe never"),
    Mishap("clock dies", STUCK, ALL, dead("clk", True), r"clock \({clk}\)"),
    Mishap("data dies", STUCK, ALL, dead("dio", True), "data line"),
    Mishap("strobe dies", STUCK, STROBED, dead("stb", True), r"strobe \({stb}\)"),
    Mishap("two named lines swapped", ("signal.pins-swapped",), ALL, swapped, "", True),
    Mishap("bits reversed", ("protocol.bit-order",), BYTEWISE, reversed_bits, "", True),
    Mishap("wrong SPI mode", ("protocol.clock-phase",), STROBED, wrong_mode, "", True),
    Mishap("a select for each byte", ("protocol.strobe-per-byte",), STROBED_BYTES,
           select_per_byte, "", True),
    Mishap("no STOP", ("protocol.no-stop",), ("tm1637", "sdi1640", "bdp650a", "bl1616"), no_stop,
           "", True),
    Mishap("seven-bit bytes", ("protocol.frame-length",), STROBED_BYTES, short_words),
    Mishap("unpadded chain", ("protocol.frame-length",), ("max7219",), unpadded_chain),
    Mishap("chatter on slow edges", ("signal.glitch",), ALL, edge_chatter, "--deglitch", True),
    Mishap("sampled too slowly", ("capture.undersampled",), ALL, undersampled),
    Mishap("pulses shorter than a sample", ("capture.undersampled", "timing.clk-low"), TWO_WIRE,
           short_pulses),
    Mishap("no delays", TIMING, TIMED, no_delays, "", True),
    Mishap("never switched on", ("state.display-never-on",), ALL, never_on, "", True),
]
