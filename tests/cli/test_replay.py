"""replay, into capture files that are then decoded."""

import json

import pytest
from support.waves import CHIPS, CORE_CHIPS, MS, Wave, ram_for


@pytest.fixture
def replay(segscope, tmp_path):
    def run(source, *args, name="out.vcd", **options):
        segscope("replay", source, *args, "--to", tmp_path / name, status=0, **options)
        return tmp_path / name

    return run


def timeline(segscope, path, *args):
    decoded = segscope.lines("decode", path, *args)
    return [(f["start_ns"], f["end_ns"], f["bytes"], f["acks"]) for f in decoded]


def contents(segscope, path, *args):
    return [frame["bytes"] for frame in segscope.lines("decode", path, *args) if frame["bytes"]]


def readings(segscope, path, *args):
    return [change["text"] for change in segscope.lines("show", path, "--changes", *args)]


def too_fast(chip):
    """Two readings a second apart; the second is clocked at a fraction of the limit."""
    wave = Wave(chip).idle(1 * MS).show("12.34").idle(1000 * MS)
    return wave.write_text("56", clk_low=CHIPS[chip].limits["clk_low"] * 0.6).idle(1 * MS)


def counter(chip="bdp650a"):
    """Shows 0 from 100 ms, 1 from 200 ms, and so on."""
    wave = Wave(chip).idle(100 * MS).show("0")
    for value in range(1, 5):
        wave.idle((value + 1) * 100 * MS - wave.now).write_text(str(value))
    return wave.idle(100 * MS)


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_original_timing_keeps_a_fault_and_datasheet_timing_mends_it(
    segscope, replay, tmp_path, chip
):
    source = too_fast(chip).write(tmp_path / "fast.vcd", samplerate=100e6)
    found = segscope.findings(source, "--chip", chip)
    assert found["timing.clk-low"]["severity"] == "error"

    same = replay(source, "--chip", chip, "--timing", "original")
    assert timeline(segscope, same, "--chip", chip) == timeline(segscope, source, "--chip", chip)
    assert segscope.findings(same, "--chip", chip) == found

    mended = replay(source, "--chip", chip, "--timing", "datasheet")
    assert segscope.findings(mended, "--from-power-on") == {}
    frames = timeline(segscope, mended, "--chip", chip)
    assert [frame[2] for frame in frames] == contents(segscope, source, "--chip", chip)
    longest_pause = max(later[0] - earlier[1] for earlier, later in zip(frames, frames[1:]))
    assert 1000 * MS <= longest_pause < 1010 * MS


@pytest.mark.parametrize("name", ["out.sr", "out.vcd"])
def test_original_timing_keeps_a_sample_rate_that_is_no_whole_nanosecond(
    segscope, replay, tmp_path, name
):
    wave = Wave("bdp650a").show("1").frame("68 06", clk_low=41, at_clock=3)
    source = wave.rename({"clk": "D1", "dio": "D0"}).write(tmp_path / "in.sr", samplerate=24e6)
    path = replay(source, name=name)
    assert segscope.json("info", path)["samplerate"] == 24e6
    assert segscope.json("show", path)["pins"]["clk"] == "clk"
    assert segscope.faults(path) == segscope.faults(source) == {"timing.clk-low"}


@pytest.mark.parametrize("timing", ["original", "datasheet"])
def test_key_data_from_a_pin_of_its_own_arrives_on_dio(segscope, replay, tmp_path, timing):
    wave = Wave("bct72328").show("1").frame("62", read="05 00 08").frame("60")
    source = wave.write(tmp_path / "keys.vcd")
    path = replay(source, "--pins", "clk=clk,dio=dio,stb=stb,dout=dout", "--chip", "bct72328",
                  "--timing", timing)
    assert [0x62, 5, 0, 8] in contents(segscope, path, "--chip", "bct72328")
    assert segscope.faults(path, "--chip", "bct72328") == set()


def test_retiming_fills_in_the_acks_and_keeps_protocol_faults(segscope, replay, tmp_path):
    wave = Wave("bl55088", ack=False).show("1").frame("7c 00", bits="101")
    source = wave.write(tmp_path / "unplugged.vcd")
    path = replay(source, "--chip", "bl55088", "--timing", "datasheet")
    assert segscope.faults(path, "--chip", "bl55088") == {"protocol.partial-byte"}


def test_retiming_keeps_a_repeated_start_and_other_devices(segscope, replay, tmp_path):
    wave = Wave("bl55088").show("1").frame("a0", ack=False).frame("7c 00", stop=False)
    source = wave.frame("7d", read="06 00").write(tmp_path / "shared.vcd")
    before = timeline(segscope, source, "--chip", "i2c")
    after = timeline(segscope, replay(source, "--timing", "datasheet"), "--chip", "i2c")
    assert [frame[2:] for frame in after] == [frame[2:] for frame in before]
    assert after[-1][0] == after[-2][1]


@pytest.mark.parametrize("timing", ["original", "datasheet"])
@pytest.mark.parametrize("chip", ["bdp650a", "max7219"])
def test_a_stretch_has_whole_frames_only(segscope, replay, tmp_path, chip, timing):
    wave = counter(chip)
    source = wave.write(tmp_path / "counter.vcd")
    first, last = wave.sent[-9], wave.sent[-3]
    stretch = ["--from", f"{first.rises[3]:.0f}ns", "--until", f"{last.rises[3]:.0f}ns"]
    path = replay(source, "--chip", chip, "--timing", timing, *stretch)
    assert contents(segscope, path, "--chip", chip) == [sent.data for sent in wave.sent[-8:-2]]
    assert segscope.faults(path, "--chip", chip) <= {"state.display-never-on"}


@pytest.mark.parametrize("timing", ["original", "datasheet"])
def test_repeats(segscope, replay, tmp_path, timing):
    source = counter().write(tmp_path / "counter.vcd")
    path = replay(source, "--repeat", 3, "--timing", timing)
    assert contents(segscope, path) == contents(segscope, source) * 3
    assert segscope.faults(path) == set()


def test_a_pipe_of_many_batches_gives_the_same_edges(segscope, replay, tmp_path):
    wave = Wave("tm1637").show("1")
    for value in range(300):
        wave.write_text(str(value)).frame("42", read="f7", ack=True)
    source = wave.write(tmp_path / "long.vcd")
    path = replay("-", "--chip", "tm1637", stdin=source.read_bytes())
    assert timeline(segscope, path) == timeline(segscope, source)


@pytest.mark.parametrize("chip", CHIPS)
def test_as_shows_the_settled_readings_on_every_chip(segscope, replay, tmp_path, chip):
    wave = Wave("bdp650a").show("12.34").idle(200 * MS).write_text("5678").idle(200 * MS)
    path = replay(wave.write(tmp_path / "in.vcd"), "--as", chip)
    changes = segscope.lines("show", path, "--chip", chip, "--changes")
    assert [change["ram"] for change in changes] == [ram_for(chip, "12.34"), ram_for(chip, "5678")]
    assert 195 * MS < changes[1]["time_ns"] - changes[0]["time_ns"] < 205 * MS
    assert segscope.findings(path, "--chip", chip, "--from-power-on") == {}


def test_as_goes_through_both_boards(segscope, replay, tmp_path):
    source = Wave("tm1637").show("321654").write(tmp_path / "in.vcd")
    path = replay(source, "--chip", "tm1637", "--board", "tm1637-6digit",
                  "--as", "tm1638", "--as-board", "tm1638-qyf")
    assert readings(segscope, path, "--chip", "tm1638", "--board", "tm1638-qyf") == ["123456  "]


def test_as_spreads_over_a_chain_and_warns_where_digits_are_lost(segscope, replay, tmp_path):
    source = Wave("sdi1640").show("0123456789").write(tmp_path / "in.vcd")
    path = replay(source, "--as", "max7219", "--as-chain", 2)
    assert readings(segscope, path) == ["0123456789      "]
    assert "does not fit" in segscope("replay", source, "--as", "bdp650a", "--to", path).stderr


def test_as_follows_brightness_and_darkness(segscope, replay, tmp_path):
    wave = Wave("bdp650a").write_text("1").frame("48 31").idle(100 * MS).frame("48 30")
    path = replay(wave.idle(100 * MS).write(tmp_path / "in.vcd"), "--as", "sdi1640")
    controls = [frame for frame in contents(segscope, path) if frame[0] >> 6 == 2]
    assert controls == [[0x8A], [0x82]]


def test_as_begins_a_stretch_with_the_reading_that_stood_then(segscope, replay, tmp_path):
    source = counter().write(tmp_path / "counter.vcd")
    path = replay(source, "--as", "tm1650", "--from", "250ms", "--until", "450ms")
    assert readings(segscope, path) == ["1   ", "2   ", "3   "]


@pytest.mark.parametrize(
    "args, words",
    [
        ("--timing fast", "original or datasheet"),
        ("--timing original --as tm1637", "--timing datasheet"),
        ("--from 2s --until 1s", "earlier"),
        ("--from 100s", "no frame"),
        ("--from 100s --as tm1637", "no reading"),
        ("--as i2c", "bare framing"),
        ("--as-board tm1637-clock", "--as"),
    ],
)
def test_refusals(segscope, tmp_path, args, words):
    source = counter().write(tmp_path / "counter.vcd")
    assert words in segscope.refusal("replay", source, *args.split(), "--to", tmp_path / "out.sr")
    assert list(tmp_path.iterdir()) == [source]


def test_the_source_is_never_replaced(segscope, tmp_path):
    source = counter().write(tmp_path / "counter.vcd")
    before = source.read_bytes()
    (tmp_path / "link.c").symlink_to(source)
    for target in (source, tmp_path / "link.c"):
        assert "being read" in segscope.refusal("replay", source, "--to", target)
    assert source.read_bytes() == before


def test_without_a_sample_rate_only_datasheet_timing_works(segscope, replay, tmp_path):
    source = Wave("bdp650a").show("42").write(tmp_path / "in.sr", state_rate=False)
    assert "--samplerate" in segscope.refusal("replay", source, "--to", tmp_path / "out.vcd")
    assert readings(segscope, replay(source, "--timing", "datasheet")) == ["42  "]


@pytest.mark.parametrize("timing", ["original", "datasheet"])
def test_third_party_drivers_keep_their_ram(segscope, replay, shared, timing):
    entries = json.loads((shared / "drivers/manifest.json").read_text())
    healthy = [entry for entry in entries if not entry.get("off_datasheet")]
    assert healthy
    for entry in healthy:
        chip = ["--chip", entry["chip"]]
        source = shared / "drivers" / entry["file"]
        path = replay(source, *chip, "--timing", timing)
        assert segscope.json("show", path, *chip)["ram"] == entry["ram"], entry["file"]
        if timing == "datasheet":
            assert not [rule for rule in segscope.findings(path, *chip) if "timing" in rule]
            assert segscope.faults(path, *chip) <= segscope.faults(source, *chip), entry["file"]


def test_as_takes_settings_from_the_capture_unless_they_are_set(segscope, replay, tmp_path):
    wave = Wave("bl55088").idle(MS).frames("7c f6 c9 ff 00 | 7c 00 66 | 7c 75").idle(MS)
    source = wave.write(tmp_path / "glass.vcd")
    assert {0xC9, 0xFF} <= set(contents(segscope, replay(source, "--as", "bl55088"))[0])
    changed = replay(source, "--as", "bl55088", "--set", "contrast=10")
    assert {0xCA, 0xFF} <= set(contents(segscope, changed)[0])
    assert "--as" in segscope.refusal("replay", source, "--set", "contrast=1", "--to", changed)


def test_a_script_file_plays_the_same_frames(segscope, replay, tmp_path):
    wave = counter()
    script = replay(wave.write(tmp_path / "in.vcd"), name="out.script")
    segscope("drive", "--chip", "bdp650a", "--script", script, "--to", tmp_path / "out.vcd")
    assert contents(segscope, tmp_path / "out.vcd") == [frame.data for frame in wave.sent]


@pytest.mark.parametrize("timing", ["original", "datasheet"])
@pytest.mark.parametrize("chip, line", [("bl55088", "dio"), ("bct72328", "stb")])
def test_an_inverted_line_is_read_through_and_named(segscope, tmp_path, chip, line, timing):
    wave = counter(chip)
    good, copy = wave.write(tmp_path / "good.vcd"), tmp_path / "out.vcd"
    sent = [frame.data for frame in wave.sent]
    source = tmp_path / "bad.vcd"
    segscope("convert", good, source, "--invert", line, status=0)
    assert "inverted" in segscope("replay", source, "--timing", timing, "--to", copy).stderr
    assert contents(segscope, copy) == sent and segscope.faults(copy) == set()

    listed = segscope("decode", source, "--json")
    assert [frame["bytes"] for frame in listed.lines()] == sent and "inverted" in listed.stderr
    [difference] = segscope.json("diff", good, source, status=1)["differences"]
    assert "signal.inverted" in difference["message"]
