"""Driving and replaying through the kernel, watched through its tracepoints."""

import re
import subprocess

import pytest
from support.waves import CHIPS, CORE_CHIPS, Wave, ram_for

GPIO = "--to gpio:/dev/gpiochip0 --to-pins clk=0,dio=1"
RATE = 1e6  # the trace's resolution
I2C_LINES = {"clk": 9, "dio": 8}


def gpio_lines(chip):
    return {"clk": 0, "dio": 1} | ({"stb": 2} if CHIPS[chip].strobed else {})


def gpio_target(chip):
    return GPIO + (",stb=2" if CHIPS[chip].strobed else "")


@pytest.fixture
def record(guest, tmp_path):
    """Runs a command, and gives its result and a capture of the lines."""

    def run(command, lines):
        result, trace = guest.traced("gpio", command)
        assert result.returncode in (0, 1), result.stderr
        return result, guest.wires(trace, lines).write(tmp_path / "wires.sr", RATE)

    return run


def named(chip, lines):
    return "--chip", chip, "--pins", ",".join(f"{name}={name}" for name in lines)


def assert_shows(segscope, capture, chip, lines, text):
    shown = segscope.json("show", capture, *named(chip, lines))
    assert (shown["ram"], shown["display_on"]) == (ram_for(chip, text), True)
    # The simulated lines have no chip to acknowledge.
    assert segscope.faults(capture, *named(chip, lines)) <= {"protocol.no-ack"}


def sigrok_bytes(tool, capture, decoder, annotation):
    command = [tool("sigrok-cli"), "-i", capture, "-P", decoder, "-A", annotation]
    output = subprocess.check_output(command, text=True)
    return [int(byte, 16) for byte in re.findall(r": ([0-9A-F]{2})$", output, re.MULTILINE)]


def i2c_messages(trace):
    """Each write as it goes on the wire, address byte first."""
    writes = (re.search(r"a=(\w+) .*\[(.*)\]", text) for text in trace.texts("i2c_write"))
    return [[int(w[1], 16) << 1, *bytes.fromhex(w[2].replace("-", ""))] for w in writes]


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_gpio_drive(segscope, record, chip):
    lines = gpio_lines(chip)
    command = f"segscope drive --chip {chip} --text 12.34 {gpio_target(chip)}"
    result, capture = record(command, lines)
    assert_shows(segscope, capture, chip, lines, "12.34")
    assert result.returncode == (CHIPS[chip].ninth == "low")


@pytest.mark.parametrize("timing", ["original", "datasheet"])
def test_gpio_replay(guest, segscope, record, timing):
    wave = Wave("bdp650a", clk_low=400_000).show("1234")
    guest.put("in.vcd", wave.vcd(RATE))
    _, capture = record(f"segscope replay in.vcd --timing {timing} {GPIO}", gpio_lines("bdp650a"))
    frames = segscope.lines("decode", capture, *named("bdp650a", gpio_lines("bdp650a")))
    assert [frame["bytes"] for frame in frames] == [sent.data for sent in wave.sent]
    # The chip's low ninth bits were in the capture, but are not the controller's to drive.
    assert not any(ack for frame in frames for ack in frame["acks"])
    if timing == "original":
        for frame, sent in zip(frames, wave.sent):
            assert frame["end_ns"] - frame["start_ns"] >= 0.9 * (sent.end - sent.start)


def test_gpio_never_drives_a_shared_data_line_high(guest):
    _, trace = guest.traced("gpio", f"segscope drive --chip bdp650a --text 8888 {GPIO}")
    data = [text.split()[1:] for _, _, text in trace.records if f"{guest.first_line + 1} " in text]
    # The kernel logs "set 1" also where it then releases the line instead.
    after_high = {after[0] for before, after in zip(data, data[1:]) if before == ["set", "1"]}
    assert after_high == {"in"} and ["get", "1"] in data


def test_gpio_reports_an_acknowledgement(guest):
    """The request asks for a pull-up, so the line is held low only once that is done."""
    guest.put("script", "segscope-script 1\nwait 1s\nsend 48 01")
    result = guest.run(
        f"segscope drive --chip bdp650a --script script {GPIO} & await holds_lines\n"
        "echo 1- | pull; wait $!"
    )
    assert result.returncode == 0, result.stderr


def test_gpio_polls_the_keys(segscope, record):
    lines = gpio_lines("bdp650a")
    _, capture = record(f"segscope drive --chip bdp650a --keys --duration 500ms {GPIO}", lines)
    frames = segscope.lines("decode", capture, *named("bdp650a", lines))
    # The line is released while the chip would answer, so the pull-up reads as ones.
    assert frames[-1]["bytes"][0] & 0xF9 == 0x49 and frames[-1]["bytes"][1:] == [0xFF]


@pytest.mark.parametrize("signal", ["INT", "TERM", "HUP"])
def test_gpio_lines_are_released_on_a_signal(guest, signal):
    _, trace = guest.traced(
        "gpio/gpio_direction",
        f"segscope drive --chip sdi1640 --text 1 --loop --interval 5s {GPIO} &\n"
        f"await holds_lines; kill -{signal} $!; wait $!",
    )
    directions = dict(text.split()[:2] for text in trace.texts("gpio_direction"))
    assert list(directions.values()) == ["in", "in"]
    assert guest.run("holds_lines").returncode == 1


@pytest.mark.parametrize(
    "events, chip, target",
    [
        ("gpio", "bdp650a", GPIO),
        ("i2c", "bdp650a", "--to i2c:/dev/i2c-10"),
        ("spi", "bct72328", "--to spi:/dev/spidev0.0"),
    ],
)
def test_a_dry_run_touches_nothing(guest, events, chip, target):
    command = f"segscope drive --chip {chip} --text 1 {target} --dry-run"
    result, trace = guest.traced(events, command)
    assert result.returncode == 0 and result.stdout and not trace.records


@pytest.mark.parametrize("chip", ["bdp650a", "bl55088", "ht16k33"])
def test_i2c_replay(guest, chip):
    wave = Wave(chip).show("1234")
    guest.put("in.vcd", wave.vcd(RATE))
    command = f"segscope replay in.vcd --chip {chip} --to i2c:/dev/i2c-10"
    result, trace = guest.traced("i2c", command)
    assert result.returncode == 0, result.stderr
    assert i2c_messages(trace) == [sent.data for sent in wave.sent]


def test_i2c_on_the_wire(segscope, tool, record):
    """The kernel's own bit-banger sends to a chip that never acknowledges."""
    command = "segscope drive --chip bl1616 --text 12 --to i2c:/dev/i2c-12"
    result, capture = record(command, I2C_LINES)
    assert result.returncode == 0
    assert_shows(segscope, capture, "bl1616", I2C_LINES, "12")
    data = sigrok_bytes(tool, capture, "i2c:scl=clk:sda=dio", "i2c=data-write")
    assert bytes(ram_for("bl1616", "12")) in bytes(data)


def test_i2c_says_when_an_adapter_cannot_ignore_silence(guest):
    parameter = "/sys/module/sim_buses/parameters/last"
    guest.output(f"echo 0 >{parameter}")
    try:
        drive = "segscope drive --text 1 --to i2c:/dev/i2c-"
        assert "never acknowledges" in guest.refusal(f"{drive}10 --chip bl1616")
        assert "nothing acknowledged" in guest.refusal(f"{drive}11 --chip bdp650a")
        guest.output(f"{drive}11 --chip bl1616")
    finally:
        guest.output(f"echo 0x77 >{parameter}")


def test_i2c_on_an_smbus_only_adapter(guest):
    command = "segscope drive --chip ht16k33 --text 12 --to i2c:/dev/i2c-0"
    result, trace = guest.traced("smbus", command)
    assert result.returncode == 0, result.stderr
    assert bytes(ram_for("ht16k33", "12")).hex("-") in "".join(trace.texts("smbus_write"))


@pytest.mark.parametrize("bus", [0, 1], ids=["any-bit-order", "msb-first-only"])
def test_spi_on_the_wire(segscope, tool, record, bus):
    lines = {"clk": 10 + 4 * bus, "dio": 11 + 4 * bus, "stb": 12 + 4 * bus}
    command = f"segscope drive --chip bct72328 --text 12.34 --to spi:/dev/spidev{bus}.0"
    result, capture = record(command, lines)
    assert result.returncode == 0
    assert_shows(segscope, capture, "bct72328", lines, "12.34")
    decoder = "spi:clk=clk:mosi=dio:cs=stb:cpol=1:cpha=1:bitorder=lsb-first"
    data = sigrok_bytes(tool, capture, decoder, "spi=mosi-data")
    assert bytes([0xC0, *ram_for("bct72328", "12.34")]) in bytes(data)


@pytest.mark.parametrize("chip", ["max7219", "ht1621"])
def test_spi_with_other_framings(segscope, record, chip):
    lines = {"clk": 10, "dio": 11, "stb": 12}
    _, capture = record(f"segscope drive --chip {chip} --text 1234 --to spi:/dev/spidev0.0", lines)
    assert_shows(segscope, capture, chip, lines, "1234")


@pytest.mark.parametrize(
    "user, arguments, words",
    [
        ("root", "bdp650a --to gpio:/dev/gpiochip0", "--to-pins"),
        ("root", "bdp650a --to gpio:/dev/gpiochip0 --to-pins clk=0,dio=10", "line 10 is busy"),
        ("root", "bdp650a --to i2c:/dev/i2c-99", "/dev/i2c-99"),
        ("root", "bct72328 --to spi:/dev/i2c-10", "not an SPI device"),
        ("nobody", f"bdp650a {GPIO}", "permission"),
        ("nobody", "bdp650a --to i2c:/dev/i2c-10", "permission"),
        ("nobody", "bct72328 --to spi:/dev/spidev0.0", "permission"),
    ],
)
def test_refusals(guest, user, arguments, words):
    assert words in guest.refusal(f"su {user} -c 'segscope drive --text 1 --chip {arguments}'")
