"""Logs of hex bytes and drive scripts as sources."""

import pytest

from support.streams import Running
from support.waves import Wave

FRAMES = [[0x40], [0xC0, 0x06, 0x5B, 0x4F, 0x66], [0x8F]]
TM1637 = ("--chip", "tm1637")
SPELLINGS = {
    "plain": "40\nC0 06 5B 4F 66\n8F\n",
    "prefixed": "0x40\r\n0xc0, 0X06,0x5b,0x4F, 0x66,\r\n0x8f",
    "commas": "40\nc0,06,5b,4f,66\n8f\n",
    "as Serial.print writes them": "40 \nC0 6 5B 4F 66 \n8F \n",
    "comments": "# set-up\n\n40 // data\n; digits\nC0 06 5B 4F 66 # 1234\n8F ; on\n",
    "time stamps": "12:00:01.250 -> 40\n12:00:01.251 -> C0 06 5B 4F 66\n12:00:01.253 -> 8F\n",
    "labels": "TX: 40\n[1024] TX: C0 06 5B 4F 66\nTX: 8F\n",
    "a name as the label": "LED: 40\nLED: C0 06 5B 4F 66\nLED: 8F\n",
    "a verb": "Sending 0x40\nTX C0 06 5B 4F 66\nTX 8F\n",
    "the command apart": "40\nC0: 06 5B 4F 66\n8F\n",
    "comments inside": "40\nC0 06 /* one */ 5B (two) 4F 66\n/* switch\n 80 */ 8F\n",
    "an array": "{0x40},\n{0xC0, 0x06, 0x5B, 0x4F, 0x66},\n{0x8F};\n",
    "run together": "40\nC0065B4F66\n8F\n",
    "a script": "segscope-script 1\nsend 40\nwait 1ms\nsend c0 06 5b 4f 66\nsend 8f\n",
}


def log_of(wave):
    return "".join(bytes(frame.data).hex(" ") + "\n" for frame in wave.sent).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings(segscope, spelling, encoding):
    result = segscope("decode", "-", "--json", *TM1637, stdin=SPELLINGS[spelling].encode(encoding))
    assert [(frame["bytes"], frame["start_ns"]) for frame in result.lines()] == [
        (frame, None) for frame in FRAMES
    ]
    assert "warning" not in result.stderr


@pytest.mark.parametrize("chip", ["bdp650a", "sdi1640", "bl1616", "bct72328", "bl55088", "max7219"])
def test_a_log_shows_what_the_capture_shows(segscope, tmp_path, chip):
    wave = Wave(chip).show("1234")
    wanted = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--chip", chip)
    (tmp_path / "a.txt").write_bytes(log_of(wave))
    assert segscope.json("show", tmp_path / "a.txt", "--chip", chip)["ram"] == wanted["ram"]
    assert segscope.faults(tmp_path / "a.txt", "--chip", chip) == set()
    guessed = segscope.json("show", tmp_path / "a.txt")
    assert "1234" in guessed["text"]


def test_a_comment_can_name_the_chip(segscope):
    data = b"// my TM1637 clock\n" + SPELLINGS["plain"].encode()
    assert segscope.json("show", "-", stdin=data)["chip"] == "tm1637"


def test_registers_printed_without_leading_zeros(segscope):
    data = b"9 0\nB 7\nC 1\n4 30\n3 6D\n2 79\n1 33\n"
    shown = segscope.json("show", "-", stdin=data)
    assert shown["chip"] == "max7219" and shown["text"].endswith("1234")


def test_bytes_that_fit_no_chip_ask_for_one(segscope):
    assert "--chip" in segscope.refusal("show", "-", stdin=b"01 02 03\n99 aa bb\n")


def test_bytes_that_fit_chips_on_several_buses_say_so(segscope):
    assert "fit the TM1637 too" in segscope("show", "-", stdin=SPELLINGS["plain"]).stderr


def test_a_script_names_a_chip_that_bytes_cannot(segscope):
    script = "segscope-script 1\n# shift register on a.sr\nsend 06 5b\n"
    assert segscope.json("show", "-", stdin=script)["chip"] == "shift"


def test_seven_bit_addresses(segscope):
    result = segscope("show", "-", "--json", stdin=b"70 21\n70 00 06 00 5b 00\n70 81\n70 ef\n")
    assert (result.json()["chip"], result.json()["ram"][:3]) == ("ht16k33", [0x06, 0, 0x5B])
    assert "7-bit" in result.stderr


@pytest.mark.parametrize("line", ["[0x70] {}", "0x70: {}", "[12] addr=0x70 data={}", "0x70 -> {}"])
def test_an_address_in_the_label_belongs_to_the_frame(segscope, line):
    log = "Found a device at 0x70:\n" + "".join(
        line.format(data) + "\n" for data in ("0x21", "0x00 0x06 0x00 0x5B", "0x81"))
    shown = segscope.json("show", "-", stdin=log.encode())
    assert (shown["chip"], shown["ram"][:3]) == ("ht16k33", [0x06, 0, 0x5B])


def test_detect_is_unsure_of_bytes_that_fit_several_chips(segscope):
    best = segscope.json("detect", "-", stdin=SPELLINGS["plain"])["candidates"][0]
    assert best["confidence"] <= 0.5


def test_messages_among_the_bytes_are_passed_over_with_one_warning(segscope):
    data = b"Starting up\n40\nA test follows\nC0 06 5B 4F 66\n8F\n"
    result = segscope("decode", "-", "--json", *TM1637, stdin=data)
    assert [frame["bytes"] for frame in result.lines()] == FRAMES
    assert result.stderr.count("warning") == 1 and "line 1 and 1 more" in result.stderr


@pytest.mark.parametrize("message", ["Humidity: 81", "count = 80", "RX: 80 00", "status: 0x80"])
def test_a_number_in_a_message_is_no_frame(segscope, message):
    result = segscope("decode", "-", "--json", *TM1637, stdin=SPELLINGS["plain"] + message + "\n")
    assert [frame["bytes"] for frame in result.lines()] == FRAMES and "line 4" in result.stderr


def test_a_digit_chip_logged_as_wire_takes_it(segscope):
    shown = segscope.json("show", "-", stdin="24 01\n34 06\n35 5B\n36 4F\n37 66\n")
    assert (shown["chip"], shown["text"]) == ("bdp650a", "1234")


def test_a_mistyped_byte_is_named_with_its_line(segscope):
    found = segscope.findings("-", *TM1637, stdin=b"40\nC0 06 5G 4F\n8F\n", status=1)
    assert 'line 2: "5G"' in found["capture.damaged"]["message"]


def test_a_mistake_in_a_script_is_refused(segscope):
    assert "line 2" in segscope.refusal("show", "-", stdin=b"segscope-script 1\nsend 4\n")


def test_a_script_that_replay_printed(segscope, tmp_path):
    path = Wave("bl55088").show("1234").write(tmp_path / "a.vcd")
    options = ("--timing", "datasheet", "--to", tmp_path / "b.vcd", "--dry-run")
    shown = segscope.json("show", "-", stdin=segscope("replay", path, *options).raw)
    assert (shown["chip"], shown["ram"]) == ("bl55088", segscope.json("show", path)["ram"])


@pytest.mark.parametrize("options", [("--from", "1ms"), ("--samplerate", "1MHz")])
def test_what_needs_times_is_refused(segscope, options):
    assert "bytes" in segscope.refusal("show", "-", *options, stdin=SPELLINGS["plain"].encode())


@pytest.mark.parametrize("table", ["0,1\n1,1\n1,0\n", "0,0,1\n10,1,1\n", "t,v\n10,33\n20,0\n"])
def test_small_tables_stay_tables(segscope, table):
    assert segscope.json("info", "-", stdin=table.encode())["format"] == "csv"


def test_a_serial_port_is_followed_as_it_prints(segscope):
    with Running(segscope, "decode", "-", "--json", *TM1637) as running:
        running.send(SPELLINGS["plain"].encode())
        assert [frame["bytes"] for frame in running.lines(3)] == FRAMES
