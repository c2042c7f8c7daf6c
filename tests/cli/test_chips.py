"""Each command and each ruling in docs/chips.md, with values from the datasheets."""

import pytest
from support.waves import MS, Wave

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


DIGITS = "68 06 | 6a db | 6c 4f | 6e 66"
CLEAR = "c0" + " 00" * 14
RESET = "7c 76"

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
    case("bl1616/L8-68-is-digit-4", "68 06", ram="?? ?? ?? ?? 06"),

    case("sdi1640/auto-increment", "40 | c1 06 5b | 8a", ram="?? 06 5b ??", display_on=True,
         brightness=3, duty=4 / 16),
    case("sdi1640/G2-stop-clock", "40 | c0 86", ram="86"),
    case("sdi1640/aborted-byte", lambda w: w.frame("40").frame("c0 06", bits="11"), ram="06 ??",
         faults=[PARTIAL]),
    case("sdi1640/power-on-auto-increments", "c0 01 02", *ON, ram="01 02", display_on=False),
    case("sdi1640/assumes-auto-increment", "c0 01 02", ram="01 02", notes=["state.assumed"]),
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
        else:
            assert report[field] == value, field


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
    assert segscope.findings(path, *options)["state.on-before-ram"]["severity"] == severity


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
    "alias, chip", [("UPD16312", "pt6312"), ("aip650", "tm1650"), ("pt6964", "tm1628")]
)
def test_clones_are_accepted(segscope, alias, chip):
    assert segscope.json("chips", alias)["chips"][0]["id"] == chip


def test_a_clone_is_judged_by_its_own_limits(segscope, tmp_path):
    path = Wave("pcf8576", clk_high=1300, clk_low=1400).show("12").write(tmp_path / "a.vcd")
    assert "timing.clk-period" in segscope.faults(path, "--chip", "pcf8576")
    assert segscope.faults(path, "--chip", "pcf85176") == set()
