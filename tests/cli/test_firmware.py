"""AVR firmware as a source. Key bytes, statuses and rates are from the datasheets."""

import functools
import random
import struct
from pathlib import Path

import pytest
from support import ROOT, avr
from support.waves import CORE_CHIPS, MS

SOURCES = Path(__file__).with_name("firmware")
SHORT = ("--duration", "300ms")

pytestmark = pytest.mark.skipif(not avr.available(), reason="no avr-gcc, or built without simavr")
needs_arduino = pytest.mark.skipif(not avr.has_arduino(), reason="no arduino-core-avr")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    """`built("keypad.c", "CHIP_TM1637", mcu="attiny85")`, `built("wire.ino", board="mega")`."""

    @functools.cache
    def build(name, *macros, **target):
        firmware = tmp_path_factory.mktemp("firmware") / "fw.elf"
        flags = [f"-D{macro}" for macro in macros]
        if name.endswith(".ino"):
            return avr.sketch(SOURCES / name, firmware, flags=flags, **target)
        return avr.build([SOURCES / name], firmware, flags=flags, **target)

    return build


@pytest.fixture(scope="module")
def keypad(built):
    def build(chip, *macros, **target):
        return built("keypad.c", f"CHIP_{chip.upper()}", *macros, **target)

    return build


def wired(chip):
    strobe = ",stb=PB3" if chip in ("bct72328", "tm1638") else ""
    return "--chip", chip, "--pins", f"clk=PB2,dio=PB0{strobe}", *SHORT


def serial(result):
    return [line[8:] for line in result.stderr.splitlines() if line.startswith("serial: ")]


def edges(segscope, *args):
    channels = segscope.json("info", *args)["channels"]
    return {channel["name"]: channel["edges"] for channel in channels if channel["edges"]}


# With the chip, and without it. The counts are of bytes acknowledged and not.
ANSWERS = {
    "bdp650a": (["acks 0B 00", "read 2E"], ["acks 00 0B", "read FF"]),
    "bl1616": (["acks 00 13"], ["acks 00 13"]),
    "sdi1640": (["acks 00 00"], ["acks 00 00"]),
    "bct72328": (["acks 00 00", "read 00 00 00"], ["acks 00 00", "read FF FF FF"]),
    "bl55088": (["acks 2D 00", "read DB 4F"], ["acks 00 2D", "read FF FF"]),
    "tm1637": (["acks 0A 00", "read FF"], ["acks 00 0A", "read FF"]),
    "tm1638": (["acks 00 00", "read 00 00 00 00"], ["acks 00 00", "read FF FF FF FF"]),
}


@pytest.mark.parametrize("chip", [*CORE_CHIPS, "tm1637", "tm1638"])
def test_the_chip_is_found_and_answers(segscope, keypad, chip):
    result = segscope("show", keypad(chip), *SHORT, "--json")
    shown = result.json()
    # The BDP650A's datasheet has no key read, so one points to its twin.
    assert shown["chip"] == ("tm1650" if chip == "bdp650a" else chip)
    assert (shown["text"].strip(), shown["display_on"]) == ("12.34", True)
    assert (shown["pins"]["clk"], shown["pins"]["dio"]) == ("PB2", "PB0")
    assert serial(result) == ANSWERS[chip][0]
    assert segscope.faults(keypad(chip), *wired(chip)) == set()
    assert segscope.json("why", keypad(chip), *SHORT)["causes"] == []


def test_a_run_that_until_ends_in_the_start_up_is_not_blamed(segscope, keypad):
    bus = (keypad("sdi1640"), "--chip", "sdi1640", "--pins", "clk=PB2,dio=PB0")
    frames = segscope.lines("decode", *bus, *SHORT)
    on = next(frame for frame in frames if frame["bytes"][0] & 0xF8 == 0x88)
    end = f"{on['start_ns'] - 1}ns"
    assert "too early to tell" in segscope("why", *bus, "--until", end, status=0).stdout
    causes = segscope.json("why", *bus, "--duration", end)["causes"]
    assert [cause["rule"] for cause in causes] == ["state.display-never-on"]


@pytest.mark.parametrize("chip", [*CORE_CHIPS, "tm1637", "tm1638"])
def test_an_absent_chip_answers_nothing(segscope, keypad, chip):
    result = segscope("check", keypad(chip), *wired(chip), "--absent", "--json")
    rules = {finding["rule"] for finding in result.json()["findings"]}
    assert serial(result) == ANSWERS[chip][1]
    assert ("protocol.no-ack" in rules) == (chip in ("bdp650a", "bl55088", "tm1637"))


@pytest.mark.parametrize(
    "chip, macros, key, down, up, text",
    [
        ("bdp650a", (), "KI3/DIG2", "55", "15", "P055"),
        ("bct72328", (), "KS6/K1", "00 04 00", "00 00 00", "P104"),
        ("bct72328", ("OWN_DOUT", "PUSH_PULL"), "KS1/K2", "02 00 00", "00 00 00", "P002"),
        ("tm1637", ("PUSH_PULL",), "SG3/K2", "ED", "FF", "P0Ed"),
        ("tm1638", (), "ks8/k3", "00 00 00 10", "00 00 00 00", "P310"),
    ],
)
def test_a_pressed_key_reaches_the_firmware(segscope, keypad, chip, macros, key, down, up, text):
    run = keypad(chip, *macros), "--duration", "400ms", "--press", f"{key}@0.15s+100ms"
    result = segscope("check", *run, "--expect", "140ms=12.34", "--expect", f"250ms={text}",
                      "--expect-text", "12.34", "--fail-on", "warning", status=0)
    assert serial(result)[2:] == [f"read {down}", f"read {up}"]
    changes = segscope.lines("show", *run, "--changes")
    assert [line["pressed"] for line in changes if line["pressed"]] == [[key.upper()]]


def test_a_key_is_seen_a_scan_after_it_is_pressed(segscope, keypad):
    run = keypad("bct72328", "REFRESH_MS=0"), *wired("bct72328")[:4], "--duration", "120ms"
    changes = segscope.lines("show", *run, "--press", "KS1/K1@100ms", "--changes")
    (press,) = (line for line in changes if line["pressed"])
    assert 108 * MS < press["time_ns"] < 111 * MS
    assert not any(line["pressed"] for line in
                   segscope.lines("show", *run, "--press", "KS1/K1@100ms+7ms", "--changes"))


def test_keys_have_the_boards_names(segscope, keypad):
    result = segscope("show", keypad("tm1638"), *SHORT, "--board", "tm1638-led-key",
                      "--press", "S2@100ms", "--press", "S5@100ms")
    assert serial(result)[-1] == "read 10 01 00 00"


def test_driving_high_against_the_chip_is_a_fight(segscope, keypad):
    fighter = keypad("tm1637", "FIGHT")
    assert "protocol.ack-fight" in segscope.faults(fighter, *SHORT)
    assert "protocol.ack-fight" not in segscope.faults(fighter, *wired("tm1637"), "--absent")


def test_a_driver_that_waits_for_its_acknowledgement_is_found_too(segscope, keypad):
    shown = segscope.json("show", keypad("tm1637", "WAITS_FOR_ACK"), *SHORT)
    assert (shown["chip"], shown["text"].strip()) == ("tm1637", "12.34")


def test_a_short_pulse_is_the_drivers_fault(segscope, keypad):
    run = keypad("bl55088", "STEP_US=0"), *wired("bl55088"), "--mcu-clock", "64MHz"
    faults = segscope.faults(*run)
    assert "timing.clk-high" in faults and not any(rule.startswith("signal.") for rule in faults)


@pytest.mark.parametrize(
    "mcu, hertz, name, pins",
    [
        ("atmega328p", 16_000_000, "ATmega328P at 16 MHz", "clk=D10,dio=8"),
        ("atmega32u4", 16_000_000, "ATmega32U4 at 16 MHz", "clk=D16,dio=SS"),
        ("atmega2560", 16_000_000, "ATmega2560 at 16 MHz", "clk=D51,dio=D53"),
        ("attiny85", 1_000_000, "ATtiny85 at 1 MHz", "clk=A1,dio=D0"),
    ],
)
def test_each_processor_runs_as_elf_and_as_hex(segscope, keypad, mcu, hertz, name, pins):
    firmware = keypad("tm1637", mcu=mcu, hertz=hertz)
    options = [*SHORT, "--mcu-clock", hertz, "--press", "SG1/K1@100ms", "--json"]
    found = segscope("show", firmware, *options)
    named = segscope("show", avr.to_hex(firmware), *options, "--mcu", mcu, "--pins", pins)
    assert found.json()["text"].strip() == "P0F7" and named.json() == found.json()
    assert name in found.stderr and name in named.stderr


def test_the_elf_may_state_the_clock(segscope, tmp_path):
    source = tmp_path / "tagged.c"
    source.write_text(
        '#include <avr/avr_mcu_section.h>\nAVR_MCU(F_CPU, "atmega168");\nint main() {}'
    )
    firmware = avr.build([source], tmp_path / "fw.elf", mcu="atmega168", hertz=8_000_000,
                         flags=["-I/usr/include/simavr"])
    result = segscope("info", firmware, "--json")
    assert (result.json()["samplerate"], result.json()["duration_ns"]) == (8e6, 5000 * MS)
    assert "ATmega168 at 8 MHz, for 5 s" in result.stderr


def test_two_runs_and_their_copies_have_the_same_edges(segscope, keypad, tmp_path):
    run = keypad("tm1637"), *SHORT, "--press", "SG1/K1@100ms"
    segscope("convert", run[0], tmp_path / "a.vcd", *run[1:], status=0)
    segscope("convert", run[0], tmp_path / "b.vcd", *run[1:], status=0)
    frames = segscope.lines("decode", *run, "--record", tmp_path / "c.sr")
    bodies = [path.read_text().split("$enddefinitions")[1] for path in tmp_path.glob("*.vcd")]
    assert bodies[0] == bodies[1] and all(all(frame["acks"]) for frame in frames)
    for copy in ("a.vcd", "c.sr"):
        assert segscope.lines("decode", tmp_path / copy, "--chip", "tm1637") == frames


def test_firmware_can_be_piped_and_compared(segscope, keypad):
    good, fighter = keypad("tm1637"), keypad("tm1637", "FIGHT")
    assert segscope.json("show", "-", *SHORT, stdin=good.read_bytes())["text"].strip() == "12.34"
    segscope("diff", good, avr.to_hex(good), *SHORT, status=0)
    assert "protocol.ack-fight" in segscope("diff", good, fighter, *SHORT, status=1).stdout


def test_the_twi_gives_the_datasheets_statuses_and_rate(segscope, built):
    run = built("twi.c"), "--chip", "ht16k33", "--pins", "scl=A5,sda=A4", "--address=0x70", *SHORT
    result = segscope("check", *run, "--json")
    assert serial(result) == [
        "status 08 18 28 28 10 18 28 10 40 50 58", "ram 5B 00", "status 08 20 30 10 48"
    ]
    limits = {limit["name"]: limit for limit in result.json()["limits"]}
    assert limits["clock period"]["worst_ns"] == 10_000


def test_the_usi_writes_and_reads(segscope, built):
    shown = segscope.json("show", built("usi.c", mcu="attiny85"), *SHORT)
    assert (shown["chip"], shown["text"][:2], shown["display_on"]) == ("ht16k33", "77", True)


@needs_arduino
@pytest.mark.parametrize(
    "board, clock, data",
    [("uno", "PC5", "PC4"), ("leonardo", "PD0", "PD1"), ("mega", "PD0", "PD1")]
)
def test_arduinos_wire_and_serial_run_unchanged(segscope, built, board, clock, data):
    result = segscope("show", built("wire.ino", board=board), *SHORT, "--json",
                      "--press", "KS0/K3@100ms+100ms")
    shown = result.json()
    assert (shown["chip"], shown["text"].strip()) == ("ht16k33", "12.34")
    assert (shown["pins"]["clk"], shown["pins"]["dio"]) == (clock, data)
    assert serial(result) == ["0222222222", "4", "0"]


@needs_arduino
def test_the_chip_answers_at_its_own_address_alone(segscope, built):
    run = built("wire.ino", board="uno"), *SHORT, "--chip", "ht16k33"
    assert serial(segscope("show", *run, "--address", "0x73")) == ["2220222222"]
    assert serial(segscope("check", *run, "--pins", "clk=SCL,dio=SDA", "--absent")) == ["2" * 10]


@needs_arduino
def test_an_absent_chip_is_named_though_wire_gives_up(segscope, built):
    why = segscope.json("why", built("wire.ino", board="uno"), *SHORT, "--absent")
    assert (why["chip"], why["causes"][0]["rule"]) == ("ht16k33", "protocol.no-ack")


@needs_arduino
@pytest.mark.parametrize("named", [[], ["--chip", "ht16k33", "--pins", "clk=SCL,dio=SDA"]])
def test_a_display_is_found_at_its_address_beside_a_sensor(segscope, built, named):
    checked = segscope.json("check", built("sensor.ino"), *SHORT, *named, "--expect-text", "12",
                            status=0)
    assert checked["chip"] == "ht16k33"


@needs_arduino
def test_arduinos_spi_runs_unchanged(segscope, built):
    result = segscope("check", built("spi.ino"), *SHORT, "--press", "KS6/K1@100ms+100ms", "--json",
                      "--expect-text", "12.34", "--fail-on", "warning", status=0)
    assert result.json()["pins"] == {"clk": "PB5", "dio": "PB3", "stb": "PB2", "dout": "PB4"}
    assert serial(result) == ["4", "0"]


@needs_arduino
def test_a_strobed_chip_that_is_read_by_shift_in_keeps_its_name(segscope, built):
    shown = segscope.json("show", built("shift_in.ino"), *SHORT, "--press", "KS1/K1@100ms+100ms")
    assert (shown["chip"], shown["text"].strip()) == ("tm1638", "2")


@needs_arduino
def test_only_the_rate_of_invented_edges_is_judged(segscope, built):
    checked = segscope.json("check", built("spi.ino", "RATE=8000000"), *SHORT, "--chip", "tm1638")
    limits = {limit["name"]: limit for limit in checked["limits"]}
    assert limits["clock period"]["worst_ns"] == 125
    assert limits["clock period"]["verdict"] == "violation"
    assert limits["data setup"]["verdict"] == limits["data hold"]["verdict"] == "not-checked"
    assert not {"timing.setup", "timing.hold"} & {found["rule"] for found in checked["findings"]}


def test_serial_output_is_text_apart_from_the_results(segscope, built):
    result = segscope("info", built("mishaps.c"), *SHORT, "--json")
    assert serial(result) == [r"hello\x1b[2J 5A"] and "hello" not in result.stdout


def test_pin_toggles_and_timers_move_the_wires(segscope, built):
    # The pin first falls as it becomes an output.
    assert edges(segscope, built("mishaps.c", "TOGGLES"), *SHORT) == {"PB0": 5}
    # 16 MHz / 64 / 256 for 290 ms.
    assert edges(segscope, built("mishaps.c", "SLEEPS_IN_PWM"), *SHORT) == {
        "PB1": pytest.approx(2 * 976.6 * 0.29, abs=4)
    }


def test_the_watchdog_restarts_the_firmware(segscope, built):
    result = segscope("info", built("mishaps.c", "WATCHDOG"), "--duration", "70ms")
    assert len(serial(result)) == 3 and "watchdog reset the processor, first at 2" in result.stderr


@pytest.mark.parametrize(
    "mishap, words",
    [
        ("WRITES_WILD", "wrote outside the RAM"),
        ("JUMPS_WILD", "ran off the end"),
        ("BAD_OPCODE", "instruction that this processor does not have"),
        ("RECURSES", "stack overflowed"),
    ],
)
def test_a_crash_is_named(segscope, built, mishap, words):
    result = segscope("check", built("mishaps.c", mishap), status=2)
    assert "crashed at 1" in result.stderr and words in result.stderr and len(serial(result)) == 1


def hex_file(data, address=0):
    def record(kind, offset, content):
        body = bytes([len(content), offset >> 8, offset & 255, kind]) + content
        return f":{body.hex().upper()}{-sum(body) & 255:02X}\r\n"

    rows = (record(0, at, data[at:at + 16]) for at in range(0, len(data), 16))
    base = record(4, 0, struct.pack(">H", address >> 16))
    return "".join([base, *rows, record(1, 0, b"")]).encode()


@pytest.mark.parametrize("seed", range(8))
def test_random_instructions_harm_only_themselves(segscope, tmp_path, seed):
    """Stores of random values all over the I/O space, and then random words."""
    chance = random.Random(seed)
    words = []
    for _ in range(400):
        value = chance.randrange(256)
        address = chance.choice([*range(0x20, 0x5D), *range(0x60, 0x100)])
        words += [0xE000 | value >> 4 << 8 | value & 15, 0x9300, address]
    path = tmp_path / "random.hex"
    path.write_bytes(hex_file(struct.pack(f"<{len(words)}H", *words) + chance.randbytes(2000)))
    mcu = ["atmega328p", "atmega32u4", "atmega2560", "attiny85"][seed % 4]
    result = segscope("info", path, "--mcu", mcu, "--duration", "5ms", "--json", status=(0, 2))
    assert "crashed" in result.stderr if result.returncode else result.json()["format"] == "ihex"


@pytest.mark.parametrize(
    "damage, words",
    [
        (lambda elf, text: elf[:18] + b"\x28" + elf[19:], "for ARM. Only 8-bit AVR"),
        (lambda elf, text: Path("/bin/true").read_bytes(), "libsegscope"),
        (lambda elf, text: elf[:20], "cut short"),
        (lambda elf, text: elf[:300], "cut short"),
        (lambda elf, text: elf[:-1], "cut short"),
        (lambda elf, text: elf[:16] + b"\x01" + elf[17:], "object file"),
        (lambda elf, text: text.replace(b"\n:10001000", b"\n:10001100"),
         "line 2 of the HEX file has a bad checksum"),
        (lambda elf, text: text[:100], "line 3 of the HEX file is cut short"),
        (lambda elf, text: text[:-13], "no end record"),
        (lambda elf, text: hex_file(bytes(16), 0x08000000), "pipe a VCD"),
        (lambda elf, text: hex_file(struct.pack("<II", 0x20004000, 0x1C1)), "Cortex-M"),
        (lambda elf, text: hex_file(bytes(16), 0x10000), "has 32768 bytes of flash"),
    ],
)
def test_a_bad_file_is_refused(segscope, keypad, tmp_path, damage, words):
    firmware, path = keypad("tm1637"), tmp_path / "bad"
    path.write_bytes(damage(firmware.read_bytes(), avr.to_hex(firmware).read_bytes()))
    assert words in segscope.refusal("check", path)


@pytest.mark.parametrize(
    "options, words",
    [
        (["--pins", "clk=D77,dio=D3"], 'no channel "D77"'),
        (["--press", "KS6/K9@1s"], "SG1/K1, SG2/K1"),
        (["--press", "KS6/K9@1s", *wired("tm1637")[:4], "--absent"], "SG1/K1, SG2/K1"),
        (["--press", "SG1/K1"], "KEY@TIME"),
        (["--press", "SG1/K1@1s+0s"], "KEY@TIME"),
        (["--press", "SG1/K1@1s", *wired("sdi1640")[:4]], "SDI1640 has no keys"),
        (["--mcu", "atmega382p"], '"atmega328p"'),
        (["--mcu-clock", "16"], "--mcu-clock 8MHz"),
    ],
)
def test_a_bad_option_is_refused(segscope, keypad, options, words):
    assert words in segscope.refusal("check", keypad("tm1637"), *SHORT, *options)


def test_a_capture_has_no_keys_to_press(segscope):
    capture = ROOT / "captures/scale.sr"
    assert "is for firmware" in segscope.refusal("check", capture, "--press", "A@1s")
    assert "--mcu does nothing" in segscope("check", capture, "--mcu", "attiny85").stderr


@pytest.mark.parametrize(
    "command", [("show", "--at", "6s"), ("check", "--expect", "6s=12.34"), ("show", "--from", "6s"),
                ("map", "--reads", "6s=12.34"), ("show", "--press", "KS6/K1@5.5s+500ms")]
)
def test_a_run_covers_the_times_that_options_name(segscope, keypad, command):
    slow = keypad("tm1637", hertz=1_000_000), "--mcu-clock", "1MHz", *wired("tm1637")[:4]
    result = segscope(*command, *slow, status=0)
    assert "for 7 s" in result.stderr and "12.34" in result.stdout


def test_a_scan_line_has_both_its_names(segscope, keypad):
    run = keypad("tm1637"), *SHORT, "--press", "KS6/K1@0.1s"
    changes = segscope.lines("show", *run, "--changes")
    assert [line["pressed"] for line in changes if line["pressed"]] == [["SG6/K1"]]
