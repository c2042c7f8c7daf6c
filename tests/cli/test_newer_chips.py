"""CCB, the uPD16432B and the larger relatives: every command, and their real captures."""

import pytest
from support.chips import NEWER_CHIPS
from support.panels import Panel, PanelWave
from support.sequences import CCB, ccb_blocks
from support.sigrok import annotations
from support.waves import MS, US, Wave, ram_for

ONE_OF_EACH = ("pt6315", "pt6311", "ht1622", *CCB, "upd16432b")
KEY_CHIPS = ("pt6311", "tm1629", "lc75854", "upd16432b", "ch453")
SHIFT_BOARD = """[board]
version=1
chips=shift
[shift]
bits=16
latch={latch}
[digits]
cells=01 00
segments=a b c d e f g dot
"""


def named(wave):
    return "--chip", wave.chip_id, "--pins", ",".join(f"{name}={name}" for name in wave.initial)


def refreshed(chip, text="1234"):
    wave = Wave(chip).idle(MS).show("5678")
    for _ in range(3):
        wave.idle(20 * MS).show(text)
    return wave


@pytest.mark.parametrize("chip", ONE_OF_EACH)
def test_healthy_traffic_is_recognised_and_read_with_no_options(segscope, tmp_path, chip):
    wave = refreshed(chip)
    wave.rename({name: f"D{n}" for n, name in enumerate(reversed(wave.initial))})
    report = segscope.json("report", wave.write(tmp_path / "a.vcd"))

    assert (report["chip"], report["text"].rstrip(), report["causes"]) == (chip, "1234", [])
    assert [found for found in report["findings"] if found["severity"] != "note"] == []


@pytest.mark.parametrize("chip", NEWER_CHIPS)
def test_drive_lights_it_with_no_finding(segscope, tmp_path, chip):
    path = tmp_path / "a.vcd"
    segscope("drive", "--chip", chip, "--text", "123", "--to", path, status=0)
    report = segscope.json("report", path, "--chip", chip, "--from-power-on")

    expected = ram_for(chip, "123")
    assert report["ram"][: len(expected)] == expected
    assert (report["display_on"], report["findings"]) == (True, [])


def test_drive_sends_the_datasheet_s_blocks(segscope, tmp_path):
    path = tmp_path / "a.vcd"
    options = ("--set", "bias=1/2", "--set", "ports=10")
    segscope("drive", "--chip", "lc75854", "--text", "8" * 20, *options, "--to", path, status=0)
    sent = [frame["bytes"] for frame in segscope.lines("decode", path, "--chip", "lc75854")]
    assert sorted(sent) == sorted(ccb_blocks("lc75854", ram_for("lc75854", "8" * 20), "00001001"))


@pytest.mark.parametrize("chip", KEY_CHIPS)
def test_drive_reads_keys_cleanly(segscope, tmp_path, chip):
    path = tmp_path / "a.vcd"
    segscope("drive", "--chip", chip, "--text", "1", "--keys", "--duration", "100ms", "--to", path)
    assert segscope.findings(path, "--chip", chip, "--from-power-on") == {}
    assert any("read keys" in f["summary"] for f in segscope.lines("decode", path, "--chip", chip))


@pytest.mark.parametrize("timing", ["original", "datasheet"])
@pytest.mark.parametrize("chip", ["lc75853", "upd16432b"])
def test_replay_keeps_the_frames(segscope, tmp_path, chip, timing):
    wave = refreshed(chip)
    path, copy = wave.write(tmp_path / "a.vcd"), tmp_path / "b.vcd"
    segscope("replay", path, *named(wave), "--timing", timing, "--to", copy, status=0)
    frames = segscope.lines("decode", copy, "--chip", chip)
    assert [frame["bytes"] for frame in frames] == [sent.data for sent in wave.sent]


@pytest.mark.parametrize(
    "chip, name, limit",
    [(chip, *item) for chip in NEWER_CHIPS for item in NEWER_CHIPS[chip].limits.items()],
)
def test_limit(segscope, tmp_path, chip, name, limit):
    for value in (limit + 10, limit - 10):
        wave = Wave(chip).show("12")
        if name == "read_wait":
            wave.frame("42", read="00 00 00 00", read_wait=value)
        else:
            wave.write_text("34", **{name: value})
        path = wave.write(tmp_path / "a.vcd", samplerate=500e6)
        faults = segscope.faults(path, *named(wave))
        assert ("timing." + name.replace("_", "-") in faults) == (value < limit)


def test_ccb_takes_the_last_eight_clocks_for_its_address(segscope, tmp_path):
    wave = Wave("lc75853")
    for block in ccb_blocks("lc75853", ram_for("lc75853", "42")):
        for bit in "1101110010110":  # another device's, on the same clock and data
            wave.set("dio", int(bit)).idle(US).set("clk", 1).idle(US).set("clk", 0).idle(US)
        wave.frame(block)
    path = wave.write(tmp_path / "a.vcd")

    frames = segscope.lines("decode", path, *named(wave))
    assert [(f["start_ns"], f["bytes"]) for f in frames] == [(s.start, s.data) for s in wave.sent]
    assert segscope.faults(path, *named(wave)) == set()


def test_a_ccb_address_sent_while_ce_is_high_is_a_fault(segscope, tmp_path):
    wave = Wave("lc75853").show("12").show("12")
    wave.changes = [change for change in wave.changes if change[1:] != ("stb", 1)]
    for sent in wave.sent:
        wave.set("stb", 1, sent.start - 8 * US)
    report = segscope.json("report", wave.write(tmp_path / "a.vcd"), *named(wave))

    assert set(report["ram"]) == {None}
    assert any("8 address bits" in found["message"] for found in report["findings"])


@pytest.mark.parametrize("chip", ["lc75854", "upd16432b"])
@pytest.mark.parametrize("clock", [3, 12])
def test_a_capture_cut_inside_frames_has_no_fault(segscope, tmp_path, chip, clock):
    wave = refreshed(chip)
    long = [sent for sent in wave.sent if len(sent.data) > 2]
    wave.crop(long[0].rises[clock] + 100, long[-1].rises[clock] + 100)
    assert segscope.faults(wave.write(tmp_path / "a.vcd"), *named(wave)) == set()


@pytest.fixture
def in_sigrok(segscope, tool, tmp_path):
    """The texts of one class of a decoder's annotations."""
    tool("sigrok-cli")
    if segscope.sanitized:
        pytest.skip("sigrok-cli cannot load a sanitized library")

    def run(wave, stack, kind):
        found = annotations(
            wave.write(tmp_path / "a.sr", 2e6), "-P", stack, "-A", f"{stack.split(':')[0]}={kind}",
            env={"SIGROKDECODE_DIR": str(segscope.build / "sigrok-decoders")},
        )
        return [each.text for each in found]

    return run


@pytest.mark.parametrize("chip", ["lc75854", "upd16432b"])
def test_the_sigrok_decoder_reads_it(in_sigrok, chip):
    wave = Wave(chip).show("123")
    stack = ":".join([f"seg_{chip}", *(f"{name}={name}" for name in wave.initial)])
    written = [int(text[7:], 16) for text in in_sigrok(wave, stack, "data-write")]
    assert written == [byte for sent in wave.sent for byte in sent.data]
    assert in_sigrok(wave, stack, "reading")[-1].startswith('"123')


def test_a_sigrok_decoder_takes_a_chip_file(in_sigrok, tmp_path):
    (tmp_path / "x.chip").write_text("[chip]\nid=x\nlike=tm1640\ncells=24\n")
    wave = Wave("tm1640").write_ram([0x06] * 24)
    stack = f"seg_tm1640:clk=clk:dio=dio:chip_file={tmp_path / 'x.chip'}"
    assert in_sigrok(wave, stack, "reading")[-1] == f'"{"1" * 24}"'


@pytest.mark.parametrize("latch, pin", [("rising", ":stb=D1"), ("none\npause=100us", "")])
def test_the_shift_decoder_takes_its_format_from_a_board(in_sigrok, tmp_path, latch, pin):
    (tmp_path / "x.board").write_text(SHIFT_BOARD.format(latch=latch))
    wave = PanelWave(Panel(bits=16, origins=[8, 0], latch="pulse" if pin else "none")).show("42", 3)
    stack = f"seg_shift:clk=D2:dio=D0{pin}:board={tmp_path / 'x.board'}"
    assert in_sigrok(wave, stack, "reading")[-1].startswith('"42"')


def test_the_real_lc75853(segscope, shared):
    path = shared / "hardware/lc75853_radio.sal"
    frames = [frame["bytes"] for frame in segscope.lines("decode", path)]
    report = segscope.json("report", path)

    assert (report["chip"], report["pins"]["dout"], report["causes"]) == ("lc75853", "LCD-DO", [])
    assert sorted((f[0], len(f)) for f in frames) == [(0x42, 8)] * 912 + [(0x43, 5)] * 8
    # The blocks that its owner published for "FM 1 CH 1 87.9".
    for block in ("000000d0dd0200", "70550000000080", "06040b00000040"):
        assert [0x42, *bytes.fromhex(block)] in frames


@pytest.mark.parametrize(
    "name, count, readings",
    [("safe-1000-safe-1.csv.gz", 451, ["1    SAFE  ", "1   1000   "]),
     ("cd-no-disc.csv.gz", 655, ["CD 1 TR 01 ", "    NO DISC", "FM** 951MHz"]),
     ("radio_b_fm1_100.3mhz.csv", 219, ["FM**1003MHz"]),
     ("radio_a_fm1_91.5mhz.csv", 232, ["ZHM*** **MF"])],
)
def test_the_real_upd16432b(segscope, shared, name, count, readings):
    path = shared / f"hardware/upd16432b_{name}"
    checked = segscope.json("check", path)
    shown = [change["text"].strip("?") for change in segscope.lines("show", path, "--changes")]

    assert (checked["chip"], checked["frames"]) == ("upd16432b", count)
    assert [found for found in checked["findings"] if found["severity"] != "note"] == []
    assert [text for text in dict.fromkeys(shown) if text.strip()] == readings


def test_a_block_that_the_chip_lacks_is_a_cause(segscope, tmp_path):
    path = refreshed("lc75854").write(tmp_path / "a.vcd")
    causes = segscope.json("why", path, "--chip", "lc75853")["causes"]
    assert causes[0]["rule"] == "protocol.unknown-command"
