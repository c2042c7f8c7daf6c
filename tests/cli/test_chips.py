"""Each command and each ruling in docs/chips.md, with values from the datasheets."""

import re
from pathlib import Path

import pytest
from support.sequences import ccb_blocks
from support.waves import MS, US, Wave

ON = ("--from-power-on",)
NO_ACK = "protocol.no-ack"
PARTIAL = "protocol.partial-byte"
UNKNOWN = "protocol.unknown-command"
PAST = "protocol.past-ram"
EXTRA = "protocol.extra-bytes"
RESERVED = "protocol.reserved-bits"
NEVER_ON = "state.display-never-on"
START_UP = {NEVER_ON, "state.on-before-ram"}


def case(name, frames, *options, faults=(), notes=(), **shown):
    """`frames` is hex text, or a function that adds to a Wave. `ram` lists the first cells."""
    chip = name.split("/")[0]
    return pytest.param(chip, frames, options, set(faults), set(notes), shown, id=name)


def early_release(wave):
    """The chip lets go of the data line 20 ns after each ninth rising edge."""
    wave.frame("6a db")
    for clock in (8, 17):
        wave.set("dio", 1, wave.sent[0].rises[clock] + 20)


def bits(*fields):
    return lambda wave: [wave.frame(bits=field.replace(" ", "")) for field in fields]


def blocks(ram, control=""):
    return lambda wave: wave.frames(ccb_blocks(wave.chip_id, ram, control))


def then_block(block):
    """After a healthy transfer, which shows the bit order."""
    return lambda wave: wave.show("12").show("12").frame(block)


def read_on_rd(header, answer):
    """After a write of 1, E to cells 2 and 3: the chip sends `answer` from each fall of RD."""

    def add(wave):
        wave.add_channel("rd", 1).frame(bits="101 000010 1000 0111").frame(bits=header, stop=False)
        for bit in answer.replace(" ", ""):
            wave.set("rd", 0).idle(US).set("dio", int(bit)).idle(7 * US).set("rd", 1).idle(8 * US)
        wave.set("stb", 1)

    return add


def clock_low_at_select(wave):
    """The clock is low as CE falls, and rises 10 ns later."""
    wave.set("clk", 0).frame("8f", stb_to_clk=0)
    start, rise = wave.sent[0].start, wave.sent[0].rises[0]
    wave.changes.remove((start, "stb", 0))
    wave.set("stb", 0, rise - 10)


DIGITS = "68 06 | 6a db | 6c 4f | 6e 66"
CLEAR = "c0" + " 00" * 14
RESET = "7c 76"
DARK = [0] * 42

CASES = [
    case("bdp650a/digits", DIGITS + " | 48 51", ram="06 db 4f 66", text="12.34", display_on=True,
         brightness=5, outputs=[0x06, 0xDB, 0x4F, 0x66]),
    case("bdp650a/code-0-is-brightest", "48 01", brightness=8),
    case("bdp650a/off", DIGITS + " | 48 01 | 48 00", display_on=False, outputs=[0] * 4,
         text="12.34", notes=["state.display-off"]),
    case("bdp650a/b7-and-b1-ignored", "48 b3", brightness=3, display_on=True),
    case("bdp650a/power-on", "68 06", *ON, display_on=False, brightness=8),
    case("bdp650a/G1-no-ninth-clock", lambda w: w.frame("68 07", ack=[True, None]), ram="07",
         faults=["protocol.missing-ack-clock"]),
    case("bdp650a/G3-aborted-byte", lambda w: w.frame("68 06").frame("68", bits="0101"), ram="06",
         faults=[PARTIAL]),
    case("bdp650a/G4-starts-unknown", "6a 06", ram="?? 06 ?? ??", text="?1??", display_on=None,
         brightness=None),
    case("bdp650a/first-byte-alone", "68 06 | 68 | 48", ram="06", notes=["protocol.probe"]),
    case("bdp650a/D2-sleep-blanks", DIGITS + " | 48 05", display_on=False, outputs=[0] * 4),
    case("bdp650a/D2-writes-do-not-wake", "48 05 | 68 3f", ram="3f", display_on=False),
    case("bdp650a/D2-control-wakes", DIGITS + " | 48 05 | 48 01", display_on=True),
    case("bdp650a/D3-key-read", lambda w: w.frames(DIGITS).frame("4f", read="4c"),
         ram="06 db 4f 66", notes=["protocol.undocumented"]),
    case("bdp650a/D4-any-order", "6e 66 | 68 06", ram="06 ?? ?? 66"),
    case("bdp650a/D5-no-burst", "68 06 5b", ram="06 ??", faults=[EXTRA]),
    case("bdp650a/D6-seven-segments", DIGITS + " | 48 09", ram="06 db",
         outputs=[0x06, 0x5B, 0x4F, 0x66]),
    case("bdp650a/D7-duty", "48 31", duty=3 / 8),
    case("bdp650a/D8-data-at-fall", lambda w: w.frame("68 55", hold_from_fall=0), ram="55",
         notes=["timing.same-sample"]),
    case("bdp650a/D9-ack-ends-early", early_release, ram="?? db"),
    case("bdp650a/D10-other-first-byte", "48 01 | 4a 00", display_on=True, faults=[UNKNOWN]),
    case("bdp650a/G5-the-chip-may-answer-late", lambda w: w.frame("68 07", chip_delay=5990),
         ram="07"),
    case("bdp650a/G5-the-controller-may-not", lambda w: w.frame("68 07", setup=10),
         faults=["timing.setup"]),
    case("tm1650/G6-data-with-the-fall", lambda w: w.frame("68 55", hold_from_fall=0), ram="55"),
    case("tm1650/G6-data-with-the-rise", lambda w: w.frame("68 55", setup=0), ram="55",
         faults=["timing.setup"]),
    case("bdp650a/D1-one-quick-clock-is-within-the-mean",
         lambda w: w.frame("68 06", clk_period=220, at_clock=3), ram="06"),
    case("bdp650a/D1-a-quick-frame-is-not", lambda w: w.frame("68 06", clk_period=220),
         faults=["timing.clk-period"]),
    case("bdp650a/D11-three-digits-are-too-few", "68 06 | 6a db | 6c 4f | 48 01", *ON,
         warns=["state.on-before-ram"]),
    case("bdp650a/D11-four-are-enough", DIGITS + " | 48 01", *ON, warns=[]),
    case("bdp650a/unacknowledged-still-applied", lambda w: w.frame("68 06", ack=False), ram="06",
         faults=[NO_ACK]),

    case("bl1616/burst", "60 06 5b 4f | 48 01", ram="06 5b 4f ??", display_on=True,
         brightness=None),
    case("bl1616/off-keeps-ram", "62 06 | 48 01 | 48 00", ram="?? 06", display_on=False),
    case("bl1616/L2-low-slot-is-a-note", lambda w: w.frame("60 06", ack=True), ram="06",
         notes=["protocol.unexpected-ack"]),
    case("bl1616/L3-wraps-by-address", "7c 01 02 03", ram="03" + " ??" * 13 + " 01 02"),
    case("bl1616/L4-control-bits", "48 41", display_on=True, faults=[RESERVED]),
    case("bl1616/L5-bytes-after-control", "48 01 00", display_on=True, faults=[EXTRA]),
    case("bl1616/L5-odd-first-byte", "61 06", ram="??", faults=[UNKNOWN]),
    case("bl1616/L1-times-are-minima", lambda w: w.frame("60 06", clk_high=80, at_clock=2),
         faults=["timing.clk-high"]),
    case("bl1616/L1-slow-is-fine", lambda w: w.frame("60 06", clk_period=MS), ram="06"),
    case("bl1616/L6-hold-runs-from-the-rise", lambda w: w.frame("60 55", hold_from_fall=0),
         ram="55"),
    case("bl1616/L6-stop-hold-runs-to-the-next-fall", lambda w: w.frame("60 06", stop_hold=50),
         faults=["timing.stop-hold"]),
    case("bl1616/L7-all-16-digits-are-scanned", "60" + " 06" * 16 + " | 48 01", outputs=[6] * 16),
    case("bl1616/L8-68-is-digit-4", "68 06", ram="?? ?? ?? ?? 06"),

    case("sdi1640/auto-increment", "40 | c1 06 5b | 8a", ram="?? 06 5b ??", display_on=True,
         brightness=3, duty=4 / 16),
    case("sdi1640/G2-stop-clock", "40 | c0 86", ram="86"),
    case("sdi1640/aborted-byte", lambda w: w.frame("40").frame("c0 06", bits="11"), ram="06 ??",
         faults=[PARTIAL]),
    case("sdi1640/power-on-auto-increments", "c0 01 02", *ON, ram="01 02", display_on=False),
    case("sdi1640/assumes-auto-increment", "c0 01 02", ram="01 02", notes=["state.assumed"]),
    case("sdi1640/S1-no-gap-between-frames", lambda w: w.frames("40 | 8f", bus_free=200),
         display_on=True),
    case("sdi1640/S2-no-wait-after-a-rise",
         lambda w: w.frames("40 | c0 06", clk_high=500, clk_low=600), ram="06"),
    case("sdi1640/S3-1-MHz-is-a-maximum", lambda w: w.frame("8f", clk_period=900),
         faults=["timing.clk-period"]),
    case("sdi1640/S4-off-with-duty", "8f | 83", display_on=False, brightness=4),
    case("sdi1640/S5-test-mode", "48", faults=["state.test-mode"]),
    case("sdi1640/S5-42-acts-as-40", "44 | 42 | c0 01 02", ram="01 02", faults=[RESERVED]),
    case("sdi1640/S6-wraps", "40 | cf 01 02", ram="02" + " ??" * 14 + " 01", faults=[PAST]),
    case("sdi1640/S7-fixed-overwrites", "44 | c0 01 02", ram="02 ??"),
    case("sdi1640/S8-low-commands", "03", faults=[UNKNOWN]),
    case("sdi1640/S8-bytes-after-data-command", "40 06", ram="??", faults=[EXTRA]),
    case("sdi1640/S9-quick-stop", lambda w: w.frame("8f", stop_setup=50),
         notes=["timing.quick-condition"]),
    case("sdi1640/S10-start-in-frame", lambda w: w.frame("c0 06", stop=False).frame("8f"),
         ram="06 ??", display_on=True, notes=["protocol.no-stop"]),
    case("sdi1640/S11-mode-persists", "44 | 8f | c2 01 | c0 02 03", ram="03 ?? 01"),

    case("bct72328/straight", f"02 | 60 | {CLEAR} | c0 06 03 | 8f", ram="06 03",
         outputs=[0x306, 0, 0, 0, 0, 0, 0]),
    case("bct72328/C5-transposed", f"02 | 40 | {CLEAR} | c0 06 | 8f", text="1      ",
         outputs=[0, 1, 1, 0, 0, 0, 0]),
    case("bct72328/C5-only-7-by-7", f"02 | 40 | {CLEAR} | c2 80 01 | 8f",
         outputs=[0, 0x180, 0, 0, 0, 0, 0]),
    case("bct72328/C6-key-read-sets-b5",
         lambda w: w.frames(f"02 | 60 | {CLEAR} | c0 06 | 8f").frame("42", read="00 00 00"),
         outputs=[0, 1, 1, 0, 0, 0, 0], faults=["state.map-alternates"]),
    case("bct72328/C7-11-by-6", "03 | 60 | c0" + " ff 07" * 7 + " | 8f",
         outputs=[0x7FF] * 6 + [0]),
    case("bct72328/8-by-7", "00 | 60 | c0" + " ff 07" * 7 + " | 8f", outputs=[0xFF] * 7),
    case("bct72328/power-on-9-by-7", "60 | c0" + " ff 07" * 7 + " | 8f", *ON,
         outputs=[0x1FF] * 7),
    case("bct72328/changed-mode-darkens", "02 | 8f | 03", display_on=False),
    case("bct72328/same-mode-does-not", "02 | 8f | 02", display_on=True),
    case("bct72328/first-mode-may-darken", "8f | 02", display_on=None),
    case("bct72328/keys", lambda w: w.frame("62", read="01 00 08"), keys=["KS1/K1", "KS10/K2"]),
    case("bct72328/aborted-byte", lambda w: w.frame("60").frame("c0 06", bits="101"), ram="06 ??",
         faults=[PARTIAL]),
    case("bct72328/C1-ports", "41 0f | 43", faults=[UNKNOWN]),
    case("bct72328/C1-b4", "70", notes=["protocol.ignored-bits"]),
    case("bct72328/C2-duty", "8b", brightness=4, duty=10 / 16),
    case("bct72328/C3-strobe-high-is-1-us", lambda w: w.frames("60 | 8f", stb_high=1100),
         display_on=True),
    case("bct72328/C3-and-no-less", lambda w: w.frames("60 | 8f", stb_high=900),
         faults=["timing.stb-high"]),
    case("bct72328/C4-one-wait-before-the-keys",
         lambda w: w.frame("62", read="00 00 00", clk_high=600, read_wait=1100), keys=[]),
    case("bct72328/C4-which-is-due", lambda w: w.frame("62", read="00 00 00", clk_high=600),
         faults=["timing.read-wait"]),
    case("bct72328/C8-two-mode-bits", "07 | 60 | c0" + " ff 07" * 7 + " | 8f",
         outputs=[0x7FF] * 6 + [0], notes=["protocol.ignored-bits"]),
    case("bct72328/C8-four-address-bits", "60 | d2 06", ram="?? ?? 06"),
    case("bct72328/C13-to-the-first-rise", clock_low_at_select, faults=["timing.stb-to-clk"]),
    case("bct72328/fixed-key-bits", lambda w: w.frame("62", read="00 00 10"),
         faults=["protocol.key-bits"]),
    case("bct72328/key-line-stays-high", lambda w: w.frame("62", read="ff ff ff"), keys=None,
         faults=["protocol.key-bits"]),
    case("bct72328/C9-no-wrap", "60 | cd 01 02", ram="??" + " ??" * 12 + " 01", faults=[PAST]),
    case("bct72328/void-address", "60 | ce 01", ram="??" + " ??" * 13, faults=[PAST]),
    case("bct72328/C10-scan-stopped", lambda w: w.frame("42", read="00"), *ON,
         notes=["state.keys-stopped"]),
    case("bct72328/C11-short-read", lambda w: w.frame("62", read="02"), keys=["KS1/K2"]),
    case("bct72328/C11-long-read", lambda w: w.frame("62", read="00 00 00 00"),
         faults=["protocol.over-read"]),
    case("bct72328/C12-write-in-read-mode",
         lambda w: w.frames("60 | c0 06 00").frame("62", read="00").frame("c0 5b"), ram="?? 00",
         faults=["protocol.write-in-read-mode"]),
    case("bct72328/C14-fixed", "64 | c0 01 02 | 8f 00", ram="02 ??", faults=[EXTRA]),

    case("bl55088/B1-b7-is-com0", f"{RESET} | 7c 00 81 01" + " 00" * 36 + " | 7c 75",
         ram="81 01", outputs=[1, 0, 0, 0, 0, 0, 0, 3]),
    case("bl55088/B2-quarter-duty", "7c ff 00 a5 3c", ram="a0 50 30 c0 ??",
         ram_known=[0xF0] * 4 + [0] * 34),
    case("bl55088/B3-sixth-duty", "7c fd 00 ff 01", ram="fc c0 00 40 ??",
         ram_known=[0xFC, 0xC0] * 2 + [0] * 34),
    case("bl55088/B4-wraps", f"{RESET} | 7c 25 01 02", ram="02" + " ??" * 36 + " 01"),
    case("bl55088/B4-spills", "7c ff 25 a5", ram="50" + " ??" * 36 + " a0", faults=[PAST]),
    case("bl55088/high-address-is-0", f"{RESET} | 7c 30 06", ram="06", faults=[PAST]),
    case("bl55088/B5-read-back",
         lambda w: w.frame(RESET).frame("7c 01", stop=False).frame("7d", read="12 34"),
         ram="?? 12 34 ??"),
    case("bl55088/B5-read-differs",
         lambda w: w.frames(f"{RESET} | 7c 00 06 | 7c 00").frame("7d", read="00"), ram="06",
         faults=["protocol.read-mismatch"]),
    case("bl55088/B5-settings-read", lambda w: w.frame("7c 26").frame("7d", read="12 34"),
         ram="?? ??"),
    case("bl55088/B5-write-at-26", f"{RESET} | 7c 26 06", ram="06", faults=[PAST]),
    case("bl55088/B6-reset-keeps-ram", f"{RESET} | 7c 01 06 | 7c 75 | 7c f7 49 5b", ram="5b 06",
         display_on=False),
    case("bl55088/B7-unfinished-nibble",
         lambda w: w.frame("7c ff 00 ff ff").frame("7c 00 00", bits="1010"), ram="00 00 ?? f0",
         faults=[PARTIAL]),
    case("bl55088/B8-stop-after-c1", "7c f5", display_on=True),
    case("bl55088/B9-undefined-contrast", "7c 55", faults=[UNKNOWN]),
    case("bl55088/B11-B16-modeset-keeps-cells", f"{RESET} | 7c 00 0f 0f | 7c ff 00 a5",
         ram="af 5f"),
    case("bl55088/B10-hold-runs-from-the-fall", lambda w: w.frame("7c 75", hold_from_fall=50),
         faults=["timing.hold"]),
    case("bl55088/B12-any-order", "7c 75 | 7c 7c | 7c 00 06 | 7c 48", ram="06", display_on=True),
    case("bl55088/B12-stop-before-any-start",
         lambda w: w.set("clk", 0).idle(US).set("dio", 0).idle(US).set("clk", 1).idle(US)
         .set("dio", 1).frame("7c 75"), display_on=True),
    case("bl55088/B15-contrast", "7c 42", notes=["state.contrast-margin"]),
    case("bl55088/all-on", f"{RESET} | 7c f5 7a", outputs=[2**38 - 1] * 8,
         faults=["state.test-mode"]),
    case("bl55088/all-off-wins", f"{RESET} | 7c f5 7b", outputs=[0] * 8),
    case("bl55088/all-on-needs-display", f"{RESET} | 7c 7a", outputs=[0] * 8),
    case("bl55088/other-address", f"{RESET} | d0 00 06", ram="??",
         notes=["protocol.other-device"]),

    case("tm1650/keys", lambda w: w.frame("49", read="4d"), keys=["KI2/DIG2"]),
    case("tm1650/key-released", lambda w: w.frame("4f", read="2e"), keys=[]),
    case("ch455/any-command-wakes", "48 05 | 68 06", display_on=True),
    case("ch453/control", "7e 06 | 48 41", brightness=2, display_on=True),
    case("ch453/sleep", "48 81", display_on=False),
    case("ch453/R1-keys", lambda w: w.frame("48 03").frame("4f", read="5a"), keys=["SEG3/DIG2"]),
    case("ch453/key-released", lambda w: w.frame("4f", read="1a"), keys=[]),
    case("tm1640/ram", "40 | cf 06", ram="??" + " ??" * 14 + " 06"),
    case("tm1637/six-cells", "40 | c5 01 02", ram="?? ?? ?? ?? ?? 01", faults=[PAST]),
    case("tm1637/keys", lambda w: w.frame("42", read="ed"), keys=["SG3/K2"]),
    case("tm1638/keys", lambda w: w.frame("42", read="01 00 00 40"), keys=["KS1/K3", "KS8/K1"]),
    case("tm1638/no-mode", "03", faults=[UNKNOWN]),
    case("tm1628/4-by-13", "00 | 40 | c0" + " ff ff" * 7 + " | 8f",
         outputs=[0x3BFF] * 4 + [0] * 3),
    case("tm1668/keys", lambda w: w.frame("42", read="08 00 00 00 10"), keys=["KS2/K1", "KS10/K2"]),
    case("tm1620/5-by-9", "01 | 40 | c0" + " ff ff" * 6 + " | 8f", outputs=[0x10FF] * 5 + [0]),
    case("tm1618/keys", lambda w: w.frame("42", read="10 00 02"), keys=["KS2/K2", "KS5/K2"]),
    case("pt6312/five-address-bits", "40 | d4 01 02", ram="??" + " ??" * 19 + " 01 02"),
    case("pt6312/ports", lambda w: w.frame("41 0e").frame("43", read="03")),
    case("bu97950/35-cells", "7c 22 01 02 | 7c 55", ram="02" + " ??" * 33 + " 01"),
    case("ht16k33/wraps", "e0 0f 01 02 | e0 21 | e0 e3 | e0 81", ram="02" + " ??" * 14 + " 01",
         display_on=True, brightness=4),
    case("ht16k33/oscillator-off", "e0 81 | e0 20", display_on=False),
    case("ht16k33/keys", lambda w: w.frame("e0 40").frame("e1", read="00 10 00 00 01 00"),
         keys=["KS0/K13", "KS2/K1"]),
    case("ht1621/write", bits("101 000010 1000 0111"), ram="?? ?? 01 0e ??"),
    case("ht1621/commands-in-a-row", bits("100 000000010 000000110"), *ON, display_on=True),
    case("ht1621/needs-system-on", bits("100 000000110"), *ON, display_on=False),
    case("ht1621/read-teaches-cells", read_on_rd("110 000011", "0111 1010"), ram="?? ?? 01 0e 05"),
    case("ht1621/read-differs", read_on_rd("110 000010", "1111"), ram="?? ?? 01 0e",
         faults=["protocol.read-mismatch"]),
    case("ht1622/R2-two-cells-a-line",
         bits("100 000000010 000000110", "101 000000" + "0000" * 62 + "1000 0001"),
         outputs=[1 << 31] + [0] * 6 + [1 << 31]),
    case("ht1622/no-bias-command", bits("100 001010010"), faults=[UNKNOWN]),
    case("pt6315/three-bytes-a-grid", "00 | 40 | c0" + " ff" * 36 + " | 8f",
         outputs=[2**24 - 1] * 4 + [0] * 8),
    case("pt6315/power-on-12-by-16", "40 | c0" + " ff" * 36 + " | 8f", *ON, outputs=[0xFFFF] * 12),
    case("pt6315/codes-of-one-mode", "08 | 8f | 0f", display_on=True),
    case("pt6315/ends-at-23", "40 | e3 01 02", ram="??" + " ??" * 34 + " 01", faults=[PAST]),
    case("pt6315/R3-keys", lambda w: w.frame("42", read="02 00 00 40"), keys=["KS1/K2", "KS16/K1"]),
    case("pt6315/no-switches", "41 0e | 43", faults=[UNKNOWN]),
    case("pt6311/9-by-19", "08 | 40 | c0" + " ff" * 48 + " | 8f",
         outputs=[2**19 - 1] * 9 + [0] * 7),
    case("pt6311/keys", lambda w: w.frame("42", read="00 00 00 00 00 80"), keys=["KS12/K4"]),
    case("tm1629/R3-keys", lambda w: w.frame("42", read="08 00 00 10"), keys=["KS1/K0", "KS8/K3"]),
    case("tm1629d/12-lines", "40 | c0" + " ff" * 16 + " | 8f", outputs=[0xFFF] * 8),
    case("tm1620b/4-by-9", "00 | 40 | c0" + " ff" * 14 + " | 8f", outputs=[0x383F] * 4 + [0] * 3),

    case("lc75854/D45-is-line-12-on-com-1",
         "42 00 00 00 00 00 00 00 | 42 01 00 00 00 00 00 80", ram="00" + " 00" * 10 + " 01 00"),
    case("lc75854/last-block", "42 00 00 00 00 80 00 c0",
         ram="??" + " ??" * 30 + " 00" * 9 + " 08"),
    case("lc75854/outputs", blocks([9] + [0] * 39 + [2]), outputs=[1, 1 << 40, 0, 1],
         display_on=True),
    case("lc75854/SC-blanks", blocks(DARK[:41], "00000010"), display_on=False),
    case("lc75854/S1-sleeps", blocks(DARK[:41], "01000000"), display_on=False),
    case("lc75854/A1-K-and-P-hide-nothing", blocks([15] * 41, "00011101"), outputs=[2**41 - 1] * 4,
         settings={"display": "on", "sleep": "awake", "bias": "1/2", "key_lines": "01",
                   "ports": "11"}),
    case("lc75854/A2-wrong-length", "42 ff 00 00 00 00 00", ram="??",
         faults=["protocol.frame-length"]),
    case("lc75854/padding", then_block("42 00 00 00 00 00 01 80"), faults=[RESERVED]),
    case("lc75854/A3-keys", lambda w: w.frame("43", read="01 00 00 60"), keys=["KD1", "KD30"]),
    case("lc75854/other-address", "82 ff ff | 42 00 00 00 00 00 00 80", ram="??",
         notes=["protocol.other-device"]),
    case("lc75853/no-fourth-block", then_block("42 ff 00 00 00 00 00 c0"), faults=[UNKNOWN]),
    case("lc75853/three-commons", blocks([5] + DARK[1:]), outputs=[1, 0, 1]),
    case("lc75883/A4-control", blocks([0] * 57, "000000010"), display_on=False),
    case("lc75823/A4-BU-sleeps", blocks([0] * 52, "0010"), display_on=False),
    case("lc75823/one-block", blocks([0] * 51 + [4]), outputs=[0, 0, 1 << 51], display_on=True),

    case("upd16432b/characters", "40 | 81 46 4d | ce", ram="?? 46 4d ??", display_on=True),
    case("upd16432b/icons", "41 | 87 20", ram="??" + " ??" * 31 + " 20 ??"),
    case("upd16432b/glyph-by-number", "42 | 81 1f 11", ram="??" + " ??" * 39 + " 1f 11 ??"),
    case("upd16432b/fixed-address", "48 | 80 41 42", ram="42 ??"),
    case("upd16432b/leds-reset-the-address", "40 | 85 | 4b 0f | 40 41", ram="41 ??"),
    case("upd16432b/blank", "cf | cd", display_on=False),
    case("upd16432b/standby", "df", display_on=False),
    case("upd16432b/U1-wraps", "40 | 98 41 42", ram="42" + " ??" * 23 + " 41 ??", faults=[PAST]),
    case("upd16432b/U2-characters-assumed", "80 41", ram="41", notes=["state.assumed"]),
    case("upd16432b/U3-keys", lambda w: w.frame("44", read="80 00 00 01"), keys=["K1", "K32"]),
    case("upd16432b/unknown-target", "45", faults=[UNKNOWN]),

    case("pcf8576/1-to-4", "70 c8 00 a1", ram="05 08 ??", display_on=True),
    case("pcf8576/1-to-3", "70 cb 00 ff 80", ram="07 07 03 01", ram_known=[7, 7, 3] * 2 + [0] * 34),
    case("pcf8576/static", "70 c9 f8 00 81", ram="01 00 00 00 00 00 00 01 ??"),
    case("pcf8576/overflow", "70 c8 e0 26 ff ff", ram="??" + " ??" * 37 + " 0f 0f", faults=[PAST]),
    case("max7219/code-b", "09 03 | 02 81 | 01 0b", text="??????1.E"),
    case("max7219/last-16-bits", "01 00 | 0a 02 30", ram="00 30", brightness=None,
         faults=["protocol.frame-length"]),
    case("max7219/first-word-is-farthest", "01 aa 01 55", ram="55" + " ??" * 7 + " aa"),
    case("max7219/test-overrides-shutdown", "0c 00 | 0f 01", outputs=[0xFF] * 8,
         faults=["state.test-mode"]),
    case("max7219/scan-limit", "01 40 | 02 40 | 0c 01", *ON, outputs=[1] + [0] * 7),
]


@pytest.mark.parametrize("chip, frames, options, faults, notes, expected", CASES)
def test_ruling(segscope, tmp_path, chip, frames, options, faults, notes, expected):
    wave = Wave(chip).idle(70 * MS)
    wave.frames(frames) if isinstance(frames, str) else frames(wave)
    path = wave.write(tmp_path / "case.vcd", samplerate=100e6)
    pins = ",".join(f"{name}={name}" for name in wave.initial)

    report = segscope.json("report", path, "--chip", chip, "--pins", pins, *options)

    raised = {found["rule"]: found["severity"] for found in report["findings"]}
    assert {rule for rule in raised if raised[rule] != "note"} - START_UP == faults
    assert {rule for rule in raised if raised[rule] == "note"} >= notes
    for field, value in expected.items():
        if field == "ram":
            cells = [None if cell == "??" else int(cell, 16) for cell in value.split()]
            assert report["ram"][: len(cells)] == cells
        elif field == "warns":
            assert [rule for rule in raised if raised[rule] == "warning"] == value
        else:
            assert report[field] == value, field


def test_every_numbered_ruling_has_a_case():
    page = (Path(__file__).parents[2] / "docs/chips.md").read_text()
    numbered = set()
    for cell in re.findall(r"^\| ([A-Z]\d[^|]*)\|", page, re.MULTILINE):
        for letter, first, last in re.findall(r"([A-Z])(\d+)(?:–[A-Z](\d+))?", cell):
            numbered |= {f"{letter}{n}" for n in range(int(first), int(last or first) + 1)}
    names = [case.id for case in CASES] + [name for name in globals() if name.startswith("test_")]
    assert len(numbered) > 70
    assert numbered <= set(re.findall(r"(?<=[/_-])[A-Z]\d+(?=[_-])", " ".join(names)))


def test_B14_the_address_and_data_alone_are_a_weak_match(segscope, tmp_path):
    def confidence(wave):
        found = segscope.json("detect", wave.write(tmp_path / "a.vcd"))["candidates"]
        return next(each["confidence"] for each in found if each["chip"] == "bl55088")

    data_alone = Wave("bl55088").frames([[0x7C, 0x00, 0x06, 0x5B]] * 4)
    assert confidence(data_alone) < confidence(Wave("bl55088").show("12"))


@pytest.mark.parametrize(
    "frames, rate",
    [("7c f6 e2 c0 ff 00", "rate 164 Hz"), ("7c 7d | 7c 62", "rate 103 Hz"),
     ("7c f6 62", "164/103/80 Hz in 4/6/8 COM")],
)
def test_the_frame_rate_is_that_of_the_mode_in_use(segscope, tmp_path, frames, rate):
    path = Wave("bl55088").frames(frames).write(tmp_path / "a.vcd")
    assert rate in segscope.lines("decode", path, "--chip", "bl55088")[-1]["summary"]


def test_chips_lists_the_supply_and_the_settings(segscope):
    chip = segscope.json("chips", "sdi1640")["chips"][0]
    assert (chip["supply"]["min_volts"], chip["supply"]["max_volts"]) == (4.5, 5.5)
    assert chip["supply"]["vih"] == {"of_supply": pytest.approx(0.7)}
    assert chip["settings"]["brightness"] == "1 to 8"
    assert re.search(r"Reset level +3 to 4 V", segscope("chips", "bl1616").stdout)


def test_max7219_takes_its_bits_before_a_pulse_on_load(segscope, tmp_path):
    wave = Wave("max7219").show("12345678")
    wave.changes = [change for change in wave.changes if change[1] != "stb"]
    for sent in wave.sent:
        wave.pulse("stb", 0, sent.end + 2000, 2000)
    assert segscope.json("show", wave.write(tmp_path / "a.vcd"))["text"] == "12345678"


@pytest.mark.parametrize("options, severity", [((), "note"), (ON, "warning")])
def test_unwritten_ram_on_show_is_a_warning_only_from_power_on(
    segscope, tmp_path, options, severity
):
    path = Wave("bdp650a").idle(70 * MS).frames("68 06 | 48 01").write(tmp_path / "a.vcd")
    findings = segscope.findings(path, "--chip", "bdp650a", *options)
    assert findings["state.on-before-ram"]["severity"] == severity


@pytest.mark.parametrize("wait, faults", [(59 * MS, {"state.during-reset"}), (61 * MS, set())])
def test_traffic_during_the_reset_time(segscope, tmp_path, wait, faults):
    path = Wave("bdp650a").idle(wait).show("1234").write(tmp_path / "a.vcd")
    assert segscope.faults(path, *ON) == faults
    assert segscope.faults(path) == set()


def test_state_is_lost_when_the_supply_drops(segscope, tmp_path):
    wave = Wave("bdp650a").add_channel("power", 0)
    wave.idle(MS).set("power", 1).idle(61 * MS).show("1234").idle(MS)
    wave.set("power", 0).idle(MS).set("power", 1).idle(61 * MS).frame("68 3f")
    report = segscope.json("report", wave.write(tmp_path / "a.vcd"), "--pins", "vdd=power")

    assert (report["ram"], report["display_on"]) == ([0x3F, None, None, None], False)
    assert [cause["rule"] for cause in report["causes"]] == ["state.power-lost"]


@pytest.mark.parametrize("chip", ["bdp650a", "sdi1640", "bct72328", "bl55088"])
def test_a_capture_cut_inside_frames_has_no_fault(segscope, tmp_path, chip):
    wave = Wave(chip).show("12").show("34").show("56")
    wave.crop(wave.sent[0].rises[3], wave.sent[-1].rises[5] + 100)
    assert segscope.faults(wave.write(tmp_path / "a.vcd")) == set()


@pytest.mark.parametrize(
    "alias, chip", [("UPD16312", "pt6312"), ("aip650", "tm1650"), ("pt6964", "tm1628"),
                    ("cs2540", "tm1640"), ("AiP1640", "tm1640"), ("et6226", "tm1650"),
                    ("sm1628", "tm1628"), ("vk1621", "ht1621"), ("tm1621d", "ht1621"),
                    ("pt6523", "lc75823"), ("upd16311", "pt6311")],
)
def test_clones_are_accepted(segscope, alias, chip):
    assert segscope.json("chips", alias)["chips"][0]["id"] == chip


def test_a_clone_is_judged_by_its_own_limits(segscope, tmp_path):
    path = Wave("pcf8576", clk_high=1300, clk_low=1400).show("12").write(tmp_path / "a.vcd")
    assert "timing.clk-period" in segscope.faults(path, "--chip", "pcf8576")
    assert segscope.faults(path, "--chip", "pcf85176") == set()
