"""The one search, with no options: faults among other signals, in files and in pipes."""

import json
import random
import re
import select
import subprocess

import pytest
from support.matrix import try_board
from support.mishaps import MISHAPS
from support.runner import environment
from support.signals import Signals
from support.waves import CORE_CHIPS, MS, US, Wave


@pytest.mark.parametrize("mishap", MISHAPS, ids=lambda mishap: mishap.name)
def test_a_board_as_a_user_captures_it(segscope, tmp_path, mishap):
    """The benchmark tries every chip, and gives the share of misses."""
    chips = [chip for chip in (*CORE_CHIPS, "tm1637", "max7219") if chip in mishap.chips]
    for chip in random.Random(mishap.name).sample(chips, min(len(chips), 2 if mishap.rules else 7)):
        outcome = try_board(segscope.path, tmp_path / "a.vcd", mishap, chip, seed=0)
        assert outcome.right and outcome.pipe_agrees and outcome.reads is not False, outcome


def test_the_shared_faults_on_the_wires(segscope, shared):
    entries = json.loads((shared / "faults/manifest.json").read_text())
    for entry in (entry for entry in entries if entry["about"] == "wires"):
        answer = segscope.json("why", shared / "faults" / entry["file"], *entry.get("options", []))
        assert bool(answer["causes"]) == bool(entry["cause"]), entry["file"]
        for cause in answer["causes"][:1]:
            words = cause["message"] + cause["advice"]
            assert cause["rule"] in entry["cause"], entry["file"]
            assert re.search(entry.get("says", ""), words), entry["file"]
            assert "never_says" not in entry or not re.search(entry["never_says"], words)


def test_other_buses_are_left_alone(segscope, shared):
    paths = sorted((shared / "other").glob("*.sr"))[::5]
    assert [path.name for path in paths if segscope("detect", path).returncode != 1] == []


def test_a_defect_is_read_through_and_named(segscope, tmp_path):
    wave = Wave("tm1638").show("12.34").write_text("56.78")
    wave.initial["dio"] ^= 1
    wave.changes = [(time, name, level ^ (name == "dio")) for time, name, level in wave.changes]
    path = wave.write(tmp_path / "a.vcd")

    assert "read with dio inverted" in segscope("show", path).stdout
    assert segscope.json("show", path)["text"].strip() == "56.78"
    assert segscope.faults(path) == {"signal.inverted"}
    assert segscope.faults(path, "--chip", "tm1638", "--pins", "clk=0,dio=1,stb=2") == {
        "signal.inverted"}


def test_a_fast_clock_costs_a_pipe_no_frame(segscope):
    wave = Wave("bdp650a").idle(40 * MS).show("12.34")
    ticks = bytes([0, 4]) * wave.sample_count(24e6)
    samples = wave.raw(24e6)
    samples = (int.from_bytes(samples) | int.from_bytes(ticks[: len(samples)])).to_bytes(
        len(samples))
    answer = segscope.json("check", "-", "--format", "raw", "--samplerate", "24MHz", stdin=samples)
    assert (answer["chip"], answer["frames"]) == ("bdp650a", len(wave.sent))


def test_dropped_edges_of_the_bus_are_an_error(segscope, tmp_path):
    sensor = Wave("i2c").frames([[0xD0, *[0x55] * 30]] * 10)
    display = Wave("ht16k33").show("1234")
    samples = sensor.raw(400e3) * 100 + display.raw(400e3)
    options = ["--format", "raw", "--samplerate", "400kHz"]
    (tmp_path / "a.raw").write_bytes(samples)

    piped = segscope.json("check", "-", *options, stdin=samples, status=1)
    assert "capture.lost-edges" in [finding["rule"] for finding in piped["findings"]]
    whole = segscope.json("check", tmp_path / "a.raw", *options)
    assert whole["frames"] == 1000 + len(display.sent)


@pytest.mark.parametrize("piped", [False, True])
def test_pins_that_float_before_they_become_the_bus(segscope, tmp_path, piped):
    rng = random.Random(0)
    noise = bytes(byte & 3 for byte in rng.randbytes(300_000))
    samples = noise + Wave("tm1637").idle(5 * MS).show("12.34").raw(4e6)
    (tmp_path / "a.raw").write_bytes(samples)
    answer = segscope.json("report", "-" if piped else tmp_path / "a.raw", "--format", "raw",
                           "--samplerate", "4MHz", stdin=samples if piped else b"")
    assert (answer["text"].strip(), answer["causes"]) == ("12.34", [])


def test_such_pins_are_found_past_a_window_too(segscope, tmp_path):
    wave = Wave("tm1637").idle(5 * MS).show("12.34")
    noise = bytes(byte & 3 for byte in random.Random(0).randbytes(300_000))
    (tmp_path / "a.raw").write_bytes(noise + wave.raw(4e6))
    until = f"{round(75 * MS + wave.sent[0].end)}ns"
    answer = segscope.json("show", tmp_path / "a.raw", "--format", "raw", "--samplerate", "4MHz",
                           "--until", until)
    assert answer["chip"] == "tm1637"


def test_a_fault_on_one_of_several_tied_chips_is_a_note(segscope, tmp_path):
    # A TM1638 allows clock phases of 400 ns, and a TM1628 needs 500 ns.
    def findings(high, *options):
        wave = Wave("tm1628", clk_high=high).write_ram([0x06, 0, 0x5B, 0, 0x4F, 0]).display_on()
        return segscope.findings(wave.write(tmp_path / "a.vcd", samplerate=100e6), *options)

    assert findings(450, "--chip", "tm1628")["timing.clk-high"]["severity"] == "error"
    assert findings(450).get("timing.clk-high", {"severity": "note"})["severity"] == "note"
    assert findings(300)["timing.clk-high"]["severity"] == "error"


@pytest.mark.parametrize("shared_line", ["clk", "dio"])
def test_a_line_that_goes_on_for_another_display_is_not_dead(segscope, tmp_path, shared_line):
    own = Wave("tm1637").show("1234")
    other = Wave("tm1637").idle(own.now)
    for text in ("5678", "5679", "5680"):
        other.idle(20 * MS).show(text)
    spare = "dio" if shared_line == "clk" else "clk"
    wave = own.merge(other.rename({spare: "other"}))
    pins = ["--pins", "clk=clk,dio=dio"]

    assert segscope.faults(wave.write(tmp_path / "a.vcd"), *pins) == set()
    alone = wave.select("clk", "dio").write(tmp_path / "alone.vcd")
    assert segscope.faults(alone, *pins) == {"signal.stuck-line"}


@pytest.mark.parametrize("select_high", [False, True])
def test_bare_spi_finds_its_pins_and_its_select(segscope, tmp_path, select_high):
    frames = [[0x20 + number, 0x0F, number] for number in range(8)]
    wave = Wave("spi").idle(100 * US).frames(frames)
    wave.initial["stb"] ^= select_high
    wave.changes = [(time, name, level ^ (select_high and name == "stb"))
                    for time, name, level in wave.changes]
    path = wave.select("dio", "stb", "clk").rename({"dio": "A", "stb": "B", "clk": "C"}).write(
        tmp_path / "a.vcd")
    assert [line["bytes"] for line in segscope.lines("decode", path, "--chip", "spi")] == frames


def test_bare_spi_on_a_real_radio(segscope, shared):
    path = shared / "hardware/upd16432b_radio_b_fm1_100.3mhz.csv"
    [best, *_] = segscope.json("detect", path, "--chip", "spi")["candidates"]
    assert best["pins"] == {"clk": "CLK", "dio": "DAT", "stb": "STB"}


def test_the_refusal_points_to_sigrok_for_character_modules(segscope, tmp_path):
    wave = Wave("i2c").frames("78 00 ae | 78 00 d5 80 | 78 00 af | 78 40" + " 00" * 40)
    assert "--pd" in segscope.refusal("why", wave.write(tmp_path / "a.vcd"))


@pytest.mark.parametrize("chip, cells", [("tm1638", 16), ("bct72328", 14), ("pt6311", 48)])
def test_one_write_of_the_whole_ram_outweighs_many_short_ones(segscope, tmp_path, chip, cells):
    wave = Wave(chip).set_up().write_ram([0] * cells).display_on()
    for _ in range(20):
        wave.idle(10 * MS).write_ram([0x5B, 0, 0, 0, 0, 0, 0x6D])
    assert segscope.json("why", wave.write(tmp_path / "a.vcd"))["causes"] == []


@pytest.mark.parametrize("length", [1, None])
@pytest.mark.parametrize("options", [[], ["--chip", "ht16k33", "--address", "0x70"]])
def test_writes_beside_the_address_that_answers(segscope, tmp_path, length, options):
    wave = Wave("ht16k33")
    for address in range(8, 0x78):
        wave.frame([address << 1], ack=address == 0x70)
    for data in ([0x21], [0xEF], [0x81], *[[0, 0x5B, 0, 0x4F, 0, 0x66] + [0] * 11] * 6):
        wave.frame([0xE2, *data][:length], ack=False)
    cause = segscope.json("why", wave.write(tmp_path / "a.vcd"), *options)["causes"][0]
    assert cause["rule"] == "protocol.no-ack"


@pytest.mark.parametrize("size", [7, 9])
@pytest.mark.parametrize("chip, order, ninth", [("sdi1640", -1, ""), ("bdp650a", 1, "1")])
def test_miscounted_bytes_on_two_wires(segscope, tmp_path, chip, order, ninth, size):
    meant, wave = Wave(chip), Wave(chip)
    for number in range(1230, 1240):
        meant.show(str(number))
    for frame in meant.sent:
        words = [(f"{byte:08b}"[::order] + "0")[:size] + ninth for byte in frame.data]
        wave.frame(bits="".join(words)).idle(MS)
    causes = segscope.json("why", wave.write(tmp_path / "a.vcd"))["causes"]
    assert causes[0]["rule"] == "protocol.frame-length"


@pytest.mark.parametrize("data, cause", [([0] * 6, "data.blank"),
                                         ([0xF9, 0xA4, 0xB0, 0x99, 0x92, 0x82], "data.inverted")])
def test_a_bl55088_in_mid_run_is_known_without_digits(segscope, tmp_path, data, cause):
    wave = Wave("bl55088")
    for _ in range(16):
        wave.idle(50 * MS).write_ram(data)
    answer = segscope.json("why", wave.write(tmp_path / "a.vcd"))
    assert (answer["chip"], answer["causes"][0]["rule"]) == ("bl55088", cause)


def test_a_button_is_no_strobe(segscope, tmp_path):
    wave = Wave("ht1621").add_channel("button", 1).set_up().display_on()
    for refresh in range(24):
        wave.idle(50 * MS).set("button", int(refresh % 8 != 3)).idle(50 * MS)
        wave.write_ram([6, 0, 11, 5, 15, 4, 6, 6])
    wave.changes = [change for change in wave.changes if change[1] != "stb"]
    wave.rename({"clk": "D0", "dio": "D1", "stb": "D2", "button": "D3"})
    causes = segscope.json("why", wave.write(tmp_path / "a.vcd"))["causes"]
    assert causes[0]["rule"] == "signal.stuck-line" and "D2" in causes[0]["message"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("chip", ["bdp650a", "tm1637"])
def test_a_clock_with_no_beat_is_found_while_the_pipe_stays_open(segscope, chip, seed):
    """As from a busy computer that toggles pins: any step may be held up."""
    rng = random.Random(seed)
    wave = Wave(chip).show("12.34")
    uneven = Signals().add_channel("D0", 1).add_channel("D1", 1).idle(300 * MS)
    for _, levels in wave.edges():
        uneven.idle(rng.choice([0.5, 1, 4, 8]) * MS).set("D0", levels & 1).set("D1", levels >> 1)
    command = segscope.command("show", "-", "--changes", "--json")
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=environment()
    ) as process:
        process.stdin.write(uneven.idle(5000 * MS).vcd(1e6).encode())
        assert select.select([process.stdout], [], [], 30)[0]
        assert json.loads(process.stdout.readline())["text"].strip() == "12.34"
