"""drive, into capture files that are then decoded."""

import signal
import subprocess

import pytest
from support.runner import assert_no_crash, environment
from support.waves import CHIPS, CORE_CHIPS, ram_for

KEY_CHIPS = ("tm1650", "ch455", "tm1637", "tm1638", "tm1628", "bct72328", "pt6312", "ht16k33")
GLASS = """[board]
version=1
chips=bl55088
[digits]
cells=00
segments=a b c d e f g dot
[settings]
mode=4com
contrast=8
"""


@pytest.fixture
def drive(segscope, tmp_path):
    def run(chip, *args, name="out.vcd", **options):
        segscope("drive", "--chip", chip, *args, "--to", tmp_path / name, status=0, **options)
        return tmp_path / name

    return run


def frames(segscope, path, chip):
    decoded = segscope.lines("decode", path, "--chip", chip)
    return [bytes(frame["bytes"]).hex(" ") for frame in decoded]


def script(tmp_path, *lines):
    path = tmp_path / "frames.script"
    path.write_text("\n".join(["segscope-script 1", *lines]))
    return path


@pytest.mark.parametrize("chip", CHIPS)
def test_every_chip_shows_the_text_with_no_finding(segscope, drive, chip):
    path = drive(chip, "--text", "12.3")
    shown = segscope.json("show", path, "--chip", chip, "--from-power-on")
    assert shown["ram"] == ram_for(chip, "12.3")
    assert shown["display_on"] is True
    assert segscope.findings(path, "--chip", chip, "--from-power-on") == {}
    assert segscope.faults(path) == set()
    segscope("check", path, "--from-power-on", "--fail-on", "warning", status=0)


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_a_written_sr_file_is_detected_and_clean(segscope, drive, chip):
    path = drive(chip, "--text", "HELP", name="out.sr")
    names = ["clk", "dio", "stb"][: 2 + CHIPS[chip].strobed]
    assert [channel["name"] for channel in segscope.json("info", path)["channels"]] == names
    assert chip in [found["chip"] for found in segscope.json("detect", path)["candidates"]]
    assert segscope.json("show", path)["text"].rstrip() == "HELP"
    assert segscope.findings(path, "--from-power-on") == {}


@pytest.mark.parametrize("name", ["out.sr", "out.vcd"])
def test_sigrok_reads_the_same_bytes(drive, tool, name):
    path = drive("bdp650a", "--text", "1", "--brightness", "3", name=name)
    decoded = subprocess.run(
        [tool("sigrok-cli"), "-i", path, "-P", "i2c:scl=clk:sda=dio:address_format=unshifted",
         "-A", "i2c=address-write:data-write:nack"],
        capture_output=True, text=True, check=True,
    ).stdout
    words = [line.split()[-1] for line in decoded.splitlines() if not line.endswith("Write")]
    assert words == "68 06 6A 00 6C 00 6E 00 48 31".split()


@pytest.mark.parametrize(
    "chip, rate, hertz",
    [("bdp650a", "4MHz", 4e6), ("sdi1640", "1MHz", 1e6), ("bct72328", "1MHz", 1e6),
     ("bl55088", "400kHz", 4e5), ("max7219", "10MHz", 1e7), ("tm1637", "7kHz", 7e3)],
)
def test_a_chosen_clock_rate_is_kept_within_the_limits(segscope, drive, chip, rate, hertz):
    path = drive(chip, "--text", "8888", "--clock", rate)
    assert segscope.findings(path, "--chip", chip) == {}
    frame = max(segscope.lines("decode", path, "--chip", chip), key=lambda f: len(f["bytes"]))
    clocks = len(frame["bytes"]) * (8 if CHIPS[chip].ninth == "none" else 9)
    assert clocks <= (frame["end_ns"] - frame["start_ns"]) * hertz / 1e9 <= clocks * 1.02 + 2


@pytest.mark.parametrize("chip", KEY_CHIPS)
def test_key_reads_are_clean_and_report_no_key(segscope, tmp_path, chip):
    path = tmp_path / "keys.vcd"
    rate = "500kHz" if chip == "tm1637" else "400kHz"
    result = segscope("drive", "--chip", chip, "--text", "1", "--keys", "--duration", "300ms",
                      "--clock", rate, "--to", path)
    assert result.stdout == ""
    assert segscope.findings(path, "--chip", chip, "--from-power-on") == {}
    assert sum("key" in f["summary"] for f in segscope.lines("decode", path, "--chip", chip)) >= 4


def test_brightness_and_off(segscope, drive):
    dim = drive("sdi1640", "--text", "1", "--brightness", "2")
    assert frames(segscope, dim, "sdi1640")[-1] == "89"
    assert frames(segscope, drive("bdp650a", "--text", "1"), "bdp650a")[-1] == "48 01"
    assert frames(segscope, drive("bl1616", "--off"), "bl1616")[-1] == "48 00"


def test_a_board_a_chain_and_an_address(segscope, drive):
    path = drive("tm1637", "--board", "tm1637-6digit", "--text", "123456")
    assert segscope.json("show", path, "--chip", "tm1637")["ram"] == ram_for("tm1637", "321654")

    path = drive("max7219", "--chain", "2", "--text", "0123456789")
    far, near = ram_for("max7219", "01234567"), ram_for("max7219", "89")
    assert segscope.json("show", path)["ram"] == near + far
    assert segscope.findings(path, "--from-power-on") == {}

    path = drive("ht16k33", "--address", "0x72", "--text", "1")
    assert {frame[:2] for frame in frames(segscope, path, "i2c")} == {"e4"}


def test_lines_of_standard_input_become_readings(segscope, drive):
    path = drive("bdp650a", stdin="\ufeff1\r\n22.\n333")
    changes = segscope.lines("show", path, "--changes")
    assert [change["text"] for change in changes] == ["1   ", "22.  ", "333 "]


@pytest.mark.parametrize(
    "args, stdin, words",
    [
        ("--chip bdp650a --text 12345", "", "has 4"),
        ("--chip bdp650a --text 1€", "", "€"),
        ("--chip bdp650a", "1\n12345\n", "standard input:2"),
        ("--chip bdp650a", "", "--text"),
        ("--chip bdp650a", "1\0", "plain text"),
        ("--text 1", "", "--chip"),
        ("--chip i2c --text 1", "", "bare framing"),
        ("--chip bl1616 --text 1 --brightness 2", "", "no brightness"),
        ("--chip bdp650a --text 1 --brightness 9", "", "8"),
        ("--chip sdi1640 --keys", "", "no keys"),
        ("--chip sdi1640 --text 1 --clock 2MHz", "", "1 MHz"),
        ("--chip sdi1640 --text 1 --chain 2", "", "daisy"),
        ("--chip ht16k33 --text 1 --address 0x3e", "", "0x70"),
        ("--chip bl55088 --text 1 --set contrast=16", "", "0 to 15"),
        ("--chip bl55088 --text 1 --set contrst=1", "", '"contrast"'),
        ("--chip bl55088 --text 1 --set contrast", "", "NAME=VALUE"),
        ("--chip sdi1640 --text 1 --loop", "", "--repeat"),
        ("--chip sdi1640 --text 1 --to-pins clk=1,dio=2", "", "--to-pins"),
    ],
)
def test_a_refusal_leaves_an_existing_file_alone(segscope, tmp_path, args, stdin, words):
    path = tmp_path / "kept.vcd"
    path.write_text("kept")
    assert words in segscope.refusal("drive", *args.split(), "--to", path, stdin=stdin)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.vcd", "kept")]


@pytest.mark.parametrize(
    "chip, target, pins, words",
    [
        ("tm1637", "gpio:{}/absent", None, "no default"),
        ("tm1638", "gpio:{}/absent", "clk=1,dio=2", "stb"),
        ("tm1637", "gpio:{}/absent", "clk=1,dio=1", "of its own"),
        ("tm1637", "gpio:{}/absent", "clk=1,dio=2", "absent"),
        ("tm1637", "i2c:{}/absent", None, "lowest bit first"),
        ("sdi1640", "i2c:{}/absent", None, "ninth clock"),
        ("bdp650a", "i2c:{}/absent", None, "does not exist"),
        ("bdp650a", "i2c:{}", None, "not a device"),
        ("bdp650a", "spi:{}/absent", None, "does not fit SPI"),
        ("bct72328", "spi:{}/absent", None, "does not exist"),
        ("bdp650a", "{}/out.txt", None, ".ino"),
        ("bdp650a", "{}/absent/out.c", None, "absent"),
        ("bdp650a", "{}/out.ino", "clk=1,dio=2};", "Arduino pin"),
    ],
)
def test_unusable_targets(segscope, tmp_path, chip, target, pins, words):
    args = ["--to", target.format(tmp_path)] + (["--to-pins", pins] if pins else [])
    assert words in segscope.refusal("drive", "--chip", chip, "--text", "1", *args)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("chip", ["tm1637", "ht1621"])
def test_a_dry_run_opens_nothing_and_prints_a_script(segscope, drive, tmp_path, chip):
    pins = "clk=17,dio=27" + ",stb=22" * CHIPS[chip].strobed
    plan = segscope("drive", "--chip", chip, "--text", "42", "--dry-run", "--to-pins", pins,
                    "--to", f"gpio:{tmp_path}/absent", status=0).stdout
    assert ("dio: line 27, open-drain" in plan) == (chip == "tm1637")
    path = drive(chip, "--script", "-", stdin=plan)
    assert segscope.json("show", path, "--chip", chip)["ram"] == ram_for(chip, "42")


def test_a_script_sends_exactly_its_frames_and_waits(segscope, drive, tmp_path):
    source = script(tmp_path, "send 7c 0x00 3f  # data", "", "wait 20 ms", "send 7c 00 restart",
                    "send 7d read 2 expect 3f 00")
    path = drive("i2c", "--script", source, "--repeat", "2")
    assert frames(segscope, path, "i2c") == ["7c 00 3f", "7c 00", "7d 3f 00"] * 2
    decoded = segscope.lines("decode", path, "--chip", "i2c")
    assert 20e6 <= decoded[1]["start_ns"] - decoded[0]["end_ns"] < 20.1e6
    assert decoded[2]["start_ns"] == decoded[1]["end_ns"]
    assert decoded[2]["acks"] == [True, True, False]


def test_a_script_that_ends_without_a_stop_leaves_no_partial_byte(segscope, drive, tmp_path):
    path = drive("sdi1640", "--script", script(tmp_path, "send 8f restart"))
    assert frames(segscope, path, "sdi1640")[0] == "8f"
    assert segscope.faults(path, "--chip", "sdi1640") == set()


def test_script_bits_go_in_wire_order(segscope, drive, tmp_path):
    path = drive("tm1638", "--script", script(tmp_path, "send c0 bits 0110 0000 101"))
    assert frames(segscope, path, "tm1638") == ["c0 06"]
    assert "protocol.partial-byte" in segscope.faults(path, "--chip", "tm1638")


@pytest.mark.parametrize(
    "text, words",
    [
        ("send 40", ":1: a script begins"),
        ("segscope-script 2\nsend 40", "version 2"),
        ("segscope-script 1\n", "send"),
        ("segscope-script 1\nsend 40\nsend 4g", ':3: expected a byte as two hex digits, or "bits"'),
        ("segscope-script 1\nsend 40 100", '"100"'),
        ("segscope-script 1\nsend 42 read 0", "number of bytes"),
        ("segscope-script 1\nsend 42 read 2 expect 00", "as many"),
        ("segscope-script 1\nwait -1ms", "-1ms"),
        ("segscope-script 1\nblink", "blink"),
    ],
)
def test_a_script_mistake_gets_its_line(segscope, tmp_path, text, words):
    args = ["--chip", "tm1637", "--script", "-", "--to", tmp_path / "out.vcd"]
    assert words in segscope.refusal("drive", *args, stdin=text)
    assert list(tmp_path.iterdir()) == []


def test_a_script_cannot_read_a_line_that_is_driven_both_ways(segscope, tmp_path):
    args = ["--script", script(tmp_path, "send 42 read 1"), "--to", tmp_path / "out.vcd"]
    assert "nothing can be read" in segscope.refusal("drive", "--chip", "sdi1640", *args)


def test_the_walk_lights_each_segment_alone_in_reading_order(segscope, tmp_path):
    path = tmp_path / "walk.vcd"
    printed = segscope("drive", "--chip", "tm1637", "--board", "tm1637-6digit", "--walk",
                       "--to", path).stdout.splitlines()
    assert printed[0] == "02.0  digit 1, segment a" and len(printed) == 48
    lit = [
        [(cell, value) for cell, value in enumerate(change["ram"]) if value]
        for change in segscope.lines("show", path, "--chip", "tm1637", "--changes")
    ]
    assert lit == [[(cell, 1 << bit)] for cell in (2, 1, 0, 5, 4, 3) for bit in range(8)] + [[]]


@pytest.mark.parametrize(
    "chip, chain, bits", [("tm1638", 1, 8 * 10), ("ht1621", 1, 32 * 4), ("max7219", 2, 128)]
)
def test_without_a_board_the_walk_covers_every_output(segscope, tmp_path, chip, chain, bits):
    printed = segscope("drive", "--chip", chip, "--chain", chain, "--walk",
                       "--to", tmp_path / "walk.vcd").stdout.splitlines()
    assert len(set(printed)) == len(printed) == bits
    assert sum("segment" in line for line in printed) == CHIPS[chip].digits * chain * 8


def test_answers_to_the_walk_make_a_board(segscope, drive, tmp_path):
    board = tmp_path / "my.board"
    backwards = ["2.", "g", "f", "e", "d", "c", "b", "a"]
    straight = ["1a", "1b", "1d", "back", "1 C", "1d", "e", "f", "g", ""]
    answers = backwards + straight + ["icon alarm", "skip", "done"]
    drive("bdp650a", "--walk", "--save", board, stdin="\n".join(answers))

    path = drive("bdp650a", "--board", board, "--text", "47.")
    assert segscope.json("show", path)["ram"] == [0b11100001, 0x66, 0, 0]
    assert "alarm" in board.read_text()


def test_a_wrong_answer_in_a_pipe_saves_nothing(segscope, tmp_path):
    args = ["--walk", "--save", tmp_path / "my.board", "--to", tmp_path / "out.vcd"]
    message = segscope.refusal("drive", "--chip", "bdp650a", *args, stdin="1a\n1a\n")
    assert ":2:" in message and "00.0" in message
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_discards_a_file_that_is_not_complete(segscope, tmp_path):
    path = tmp_path / "kept.vcd"
    path.write_text("kept")
    endless = ["--walk", "--repeat", 10**9]
    command = segscope.command("drive", "--chip", "tm1637", *endless, "--to", path)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, env=environment()
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        stderr = process.communicate(timeout=60)[1]
    assert_no_crash(process.returncode, stderr)
    assert process.returncode == 2 and "interrupted" in stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.vcd", "kept")]


def test_settings_come_from_the_board_and_then_from_set(segscope, drive, tmp_path):
    """Table 8: EVRSET is 110 and the step, and MODSET 11111 and the duty, with C = 1."""
    def start_up(*args):
        return frames(segscope, drive("bl55088", "--text", "1", *args), "bl55088")[0].split()

    assert {"c0", "fc"} <= set(start_up())
    assert {"c9", "ff"} <= set(start_up("--set", "mode=4com", "--set", "Contrast = 9"))
    board = tmp_path / "glass.board"
    board.write_text(GLASS)
    assert {"c8", "ff"} <= set(start_up("--board", board))
    assert {"ca", "ff"} <= set(start_up("--board", board, "--set", "contrast=10"))


def test_the_plain_layout_follows_the_mode(segscope, drive):
    path = drive("bl55088", "--text", "12.34", "--set", "mode=4com,contrast=8")
    assert segscope.json("show", path)["text"].rstrip() == "12.34"
    assert segscope.findings(path, "--from-power-on") == {}


@pytest.mark.parametrize("mode, commons", [("4com", 4), ("6com-1/3", 6), ("8com", 8)])
def test_the_walk_leaves_out_what_the_mode_cannot_light(segscope, tmp_path, mode, commons):
    printed = segscope("drive", "--chip", "bl55088", "--set", f"mode={mode}", "--walk",
                       "--to", tmp_path / "walk.script").stdout.splitlines()
    assert len(printed) == 38 * commons


def test_a_lone_stop_comes_before_the_first_start(segscope, drive):
    lines = drive("bl55088", "--text", "1", name="out.script").read_text().splitlines()
    assert [line.split()[0] for line in lines if line[0] != "#"][1:4] == ["wait", "stop", "send"]
    for path in (drive("bl55088", "--text", "1"),
                 drive("bl55088", "--script", "-", stdin="\n".join(lines), name="again.vcd")):
        changes = [word for word in path.read_text().split("$enddefinitions $end")[1].split()
                   if word[0] != "#"]
        # The data line rises, and then falls, while the clock is high.
        assert changes[2:7] == ['0!', '0"', '1!', '1"', '0"']


def test_gpio_targets_mention_supply_and_levels(segscope, tmp_path):
    said = segscope("drive", "--chip", "sdi1640", "--text", "1", "--dry-run", "--to-pins",
                    "clk=1,dio=2", "--to", f"gpio:{tmp_path}/absent", status=0).stderr
    assert "5.5 V" in said and "0.7 VDD" in said


@pytest.mark.parametrize(
    "args, words",
    [
        ("--board in.c --text 1 --to in.c", "being read"),
        ("--script in.script --to in.script", "being read"),
        ("--text 1 --to blink.ino", "did not write"),
        ("--walk --save blink.ino --to out.vcd", "blink.ino"),
        ("--walk --save out.vcd --to ./out.vcd", "of its own"),
        ("--walk --save absent/my.board --to out.vcd", "folder"),
    ],
)
def test_no_input_and_nobodys_code_is_replaced(segscope, tmp_path, args, words):
    files = {"in.c": GLASS, "in.script": "segscope-script 1\nsend 7c 75",
             "blink.ino": "void setup() {}\nvoid loop() {}\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    message = segscope.refusal("drive", "--chip", "bl55088", *args.split(), cwd=tmp_path,
                               stdin="1a\ndone\n")
    assert words in message
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == files


def test_generated_code_may_be_generated_again(drive):
    drive("tm1637", "--text", "1", name="out.ino")
    assert '"2"' in drive("tm1637", "--text", "2", name="out.ino").read_text()


@pytest.mark.parametrize("ending", ["\r", "\r\n"])
def test_a_script_as_people_type_and_paste_it(segscope, drive, ending):
    text = ending.join(["Segscope-Script 1", "SEND 40", "send\u00a0C0\u00a006", ""])
    assert frames(segscope, drive("tm1637", "--script", "-", stdin=text), "tm1637") == [
        "40", "c0 06"]


@pytest.mark.parametrize(
    "chip, mode, loses",
    [("bl55088", "6com-1/3", True), ("pcf8576", "2com", True), ("bl55088", "4com", False)],
)
def test_text_that_a_duty_cannot_light_gets_a_warning(segscope, tmp_path, chip, mode, loses):
    result = segscope("drive", "--chip", chip, "--text", "88", "--set", f"mode={mode}",
                      "--to", tmp_path / "a.vcd")
    assert ("does not light" in result.stderr) == loses
