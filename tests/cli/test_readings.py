"""`show --changes`: every reading that stood, and none of the states in between."""

import csv
import io
import json
import random
import select
import subprocess

import pytest
from support.runner import assert_no_crash, environment
from support.waves import CHIPS, MS, US, Wave, patterns

VALUES = ["0199", "0200", "12.34", "8888", "  -5", "0200", "9071"]
SLOW = dict(clk_high=1 * MS, clk_low=1 * MS, start_hold=1 * MS, stop_setup=1 * MS, bus_free=8 * MS)


def changes(segscope, wave, folder, *options):
    path = wave.write(folder / "a.vcd")
    return segscope.lines("show", path, "--changes", "--chip", wave.chip_id, *options)


def texts(segscope, wave, folder, *options):
    return [line["text"] for line in changes(segscope, wave, folder, *options)]


def put(wave, text, order=range(4), pace=0):
    for cell in order:
        wave.frame([0x68 + 2 * cell, patterns(text)[cell]]).idle(pace)
    return wave


def clear_then_write(wave, text):
    put(put(wave, "    "), text, [3, 2, 1, 0])


def clear_each_digit(wave, text):
    for cell in range(4):
        put(put(wave, "    ", [cell]), text, [cell])


def control_after_each_digit(wave, text):
    for cell in range(4):
        put(wave, text, [cell]).display_on()


def key_read_in_the_middle(wave, text):
    put(put(wave, text, [0, 1]).frame("4f", read="2e"), text, [2, 3])


REFRESHES = {
    "left-to-right": put,
    "right-to-left": lambda wave, text: put(wave, text, [3, 2, 1, 0]),
    "scrambled": lambda wave, text: put(wave, text, [1, 0, 3, 2]),
    "paced": lambda wave, text: put(wave, text, pace=5 * MS),
    "clear-then-write": clear_then_write,
    "clear-each-digit": clear_each_digit,
    "control-after-each-digit": control_after_each_digit,
    "key-read-in-the-middle": key_read_in_the_middle,
    "dark-meanwhile": lambda wave, text: put(wave.frame("48 00"), text).display_on(),
}


@pytest.mark.parametrize("pause", [0, 3 * MS, 200 * MS])
@pytest.mark.parametrize("repeats", [1, 3])
@pytest.mark.parametrize("style", REFRESHES)
def test_refresh_patterns(segscope, tmp_path, style, repeats, pause):
    wave = Wave("bdp650a").display_on()
    for text in VALUES:
        for _ in range(repeats):
            REFRESHES[style](wave, text)
            wave.idle(pause)
    assert texts(segscope, wave, tmp_path) == VALUES


@pytest.mark.parametrize("pause", [0, 50 * MS])
@pytest.mark.parametrize("chip", ["sdi1640", "bct72328", "bl55088", "bl1616", "ht1621", "max7219"])
def test_whole_ram_refreshes(segscope, tmp_path, chip, pause):
    wave = Wave(chip).show(VALUES[0])
    for text in VALUES[1:]:
        wave.idle(pause).write_text(text)
    assert texts(segscope, wave, tmp_path) == [text + " " * (CHIPS[chip].digits - 4)
                                               for text in VALUES]


@pytest.mark.parametrize("pause", [0, 500 * MS])
def test_slow_bus(segscope, tmp_path, pause):
    wave = Wave("bdp650a", **SLOW).display_on()
    for text in VALUES:
        put(wave, text).idle(pause)
    assert texts(segscope, wave, tmp_path) == VALUES


@pytest.mark.parametrize("pause", [2 * MS, 20 * MS, 1000 * MS])
def test_only_changed_digits_are_written(segscope, tmp_path, pause):
    chance = random.Random(pause)
    shown = ["0000"]
    wave = Wave("bdp650a").show(shown[0])
    for _ in range(60):
        cells = sorted(chance.sample(range(4), chance.choice([1, 1, 2, 3])))
        text = list(shown[-1])
        for cell in cells:
            text[cell] = chance.choice("0123456789".replace(text[cell], ""))
        shown.append("".join(text))
        put(wave.idle(pause), shown[-1], cells)
    assert texts(segscope, wave, tmp_path) == shown


def test_digits_typed_from_left_to_right(segscope, tmp_path):
    typed = ["----", "1---", "12--", "123-", "1234"]
    wave = Wave("bdp650a").show(typed[0])
    for cell, text in enumerate(typed[1:]):
        put(wave.idle(20 * MS), text, [cell])
    assert texts(segscope, wave, tmp_path) == typed


def test_value_changes_while_a_timer_goes_round(segscope, tmp_path):
    wave = Wave("bdp650a").display_on()
    for tick in range(60):
        put(wave, "1999" if tick < 22 else "2000", [tick % 4], pace=4 * MS)
    assert texts(segscope, wave, tmp_path) == ["1999", "2000"]


def test_capture_begins_and_ends_inside_a_refresh(segscope, tmp_path):
    wave = put(Wave("bdp650a"), "7777", [2, 3])
    for text in VALUES:
        put(wave, text)
    assert texts(segscope, put(wave, "5555", [0, 1]), tmp_path) == VALUES


def test_loop_that_follows_a_stray_write(segscope, tmp_path):
    wave = put(Wave("bdp650a").show("0000").idle(100 * MS), "0000", [2])
    for text in ["0000", *VALUES]:
        put(wave, text)
    assert texts(segscope, wave, tmp_path) == ["0000", *VALUES]


def test_dot_set_straight_after_the_digits(segscope, tmp_path):
    wave = Wave("bdp650a").display_on()
    for text in ("12.34", "56.78"):
        put(put(wave, text.replace(".", "")), text, [1]).idle(100 * MS)
    assert texts(segscope, wave, tmp_path) == ["12.34", "56.78"]


@pytest.mark.parametrize("pause", [5 * MS, 500 * MS])
def test_blinking_and_fading(segscope, tmp_path, pause):
    wave = Wave("bdp650a").show("1234")
    for control in ("48 00", "48 01", "48 71", "48 61"):
        wave.idle(pause).frame(control)
    put(put(wave.idle(pause), "    ").idle(pause), "1234")
    seen = [(line["text"], line["display_on"], line["brightness"])
            for line in changes(segscope, wave, tmp_path)]
    assert seen == [
        ("1234", True, 8), ("1234", False, 8), ("1234", True, 8), ("1234", True, 7),
        ("1234", True, 6), ("    ", True, 6), ("1234", True, 6),
    ]


def test_blinking_with_no_pause_between_refreshes(segscope, tmp_path):
    wave = Wave("bdp650a").display_on()
    for text in ["1234"] * 20 + ["    "] * 20 + ["1234"] * 20:
        put(wave, text)
    assert texts(segscope, wave, tmp_path) == ["1234", "    ", "1234"]


def test_every_state(segscope, tmp_path):
    wave = put(put(Wave("bdp650a"), "0199").idle(100 * MS), "0200")
    assert texts(segscope, wave, tmp_path, "--every-state") == [
        "0???", "01??", "019?", "0199", "0299", "0209", "0200",
    ]


def test_time_is_when_the_reading_was_complete(segscope, tmp_path):
    wave = put(Wave("bdp650a").show("0000").idle(100 * MS), "1200")
    last = changes(segscope, wave, tmp_path)[-1]
    assert last["time_ns"] == pytest.approx(wave.sent[-3].end, abs=1 * US)
    at = segscope.json("show", tmp_path / "a.vcd", "--chip", "bdp650a", f"--at={last['time_ns']}ns")
    assert at.items() <= last.items()


def keyed_wave():
    wave = Wave("tm1638").show("1")
    for keys in ("00 00 00 00", "01 00 00 00", "01 00 00 00", "01 10 00 00"):
        wave.frame("42", read=keys).idle(2 * MS)
    return wave.write_text("2").frame("42", read="00 00 00 00")


def test_keys_are_listed_in_order_beside_the_readings(segscope, tmp_path):
    lines = changes(segscope, keyed_wave(), tmp_path, "--board", "tm1638-led-key")
    assert [(line["text"].strip(), line["pressed"], line["released"]) for line in lines] == [
        ("1", [], []), ("1", ["S1"], []), ("1", ["S6"], []), ("2", [], []), ("2", [], ["S1", "S6"]),
    ]
    text = segscope("show", tmp_path / "a.vcd", "--changes", "--board", "tm1638-led-key",
                    "--chip", "tm1638").stdout
    assert "key S6 pressed" in text and "keys S1, S6 released" in text


def test_csv_keeps_readings_as_text(segscope, tmp_path):
    wave = Wave("bdp650a").display_on()
    for ram in (patterns("-12.5"), [0x48, 0x06, 0x22, 0], patterns("0070"), patterns("-  3")):
        wave.write_ram(ram).idle(100 * MS)
    output = segscope("show", wave.write(tmp_path / "a.vcd"), "--csv", "--chip", "bdp650a").stdout
    assert [(row["text"], row["value"]) for row in csv.DictReader(io.StringIO(output))] == [
        ("'-12.5", "-12.5"), ("'=1\" ", ""), ("'0070", "0070"), ("'-  3", "-3"),
    ]


def test_csv_keeps_key_names_as_text(segscope, tmp_path):
    board = tmp_path / "a.board"
    board.write_text("[board]\nversion=1\n[digits]\ncells=0\n[keys]\n+,1=0.0\nGo=1.4\n")
    output = segscope("show", keyed_wave().write(tmp_path / "a.vcd"), "--csv", "--board", board,
                      "--chip", "tm1638").stdout
    rows = [(row["event"], row["key"]) for row in csv.DictReader(io.StringIO(output)) if row["key"]]
    assert rows == [("press", "'+,1"), ("press", "Go"), ("release", "'+,1"), ("release", "Go")]


@pytest.mark.parametrize("kind", ["raw", "vcd"])
def test_a_stream_gives_its_reading_before_it_ends(segscope, kind):
    wave = Wave("bdp650a").show("12.34")
    data = wave.idle(100 * MS).raw(1e6) if kind == "raw" else wave.vcd().encode()
    options = ["--format", "raw", "--samplerate", "1MHz"] if kind == "raw" else []
    command = segscope.command("show", "-", *options, "--changes", "--json", "--chip", "bdp650a",
                               "--pins", "clk=0,dio=1")
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    with subprocess.Popen(command, env=environment(), **pipes) as process:
        process.stdin.write(data)
        process.stdin.flush()
        ready = select.select([process.stdout], [], [], 60)[0]
        output, errors = process.communicate()
    assert_no_crash(process.returncode, errors.decode())
    assert ready and json.loads(output)["text"] == "12.34"
