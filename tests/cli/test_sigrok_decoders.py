"""The seg_<chip> decoders inside the stock sigrok-cli."""

import shutil
import subprocess

import pytest

from support.runner import environment
from support.sigrok import annotations, sigrok_cli
from support.waves import CHIPS, MS, Wave

RATE = 2e6


@pytest.fixture
def env(segscope, tool):
    tool("sigrok-cli")
    if segscope.sanitized:
        pytest.skip("sigrok-cli cannot load a sanitized library")
    return {"SIGROKDECODE_DIR": str(segscope.build / "sigrok-decoders")}


def stack(wave, *options):
    return ":".join([f"seg_{wave.chip_id}", *(f"{name}={name}" for name in wave.initial), *options])


@pytest.fixture
def row(env, tmp_path):
    """The annotations of some classes, such as "warning:error"."""

    def run(wave, classes, *options, samplerate=RATE):
        path = wave.write(tmp_path / "bus.sr", samplerate)
        shown = f"seg_{wave.chip_id}={classes}"
        return annotations(path, "-P", stack(wave, *options), "-A", shown, env=env)

    return run


def texts(found):
    return [annotation.text for annotation in found]


def test_there_is_a_decoder_for_every_chip(segscope, env):
    listing, errors = sigrok_cli("-L", env=env)
    listed = {line.split()[0] for line in listing.splitlines() if line.startswith("  seg_")}
    assert listed >= {f"seg_{chip}" for chip in CHIPS}
    assert not listed & {"seg_i2c", "seg_spi"}
    assert errors == ""


@pytest.mark.parametrize("chip", CHIPS)
def test_sigrok_cli_agrees_with_decode(segscope, row, tmp_path, chip):
    wave = Wave(chip).show("12.3")
    found = row(wave, "data-write:command:reading")
    pins = ",".join(f"{name}={name}" for name in wave.initial)
    frames = segscope.lines("decode", tmp_path / "bus.sr", "--chip", chip, "--pins", pins)

    written = [int(text[7:], 16) for text in texts(found) if text.startswith("Write: ")]
    readings = [text for text in texts(found) if text.startswith('"')]
    commands = [a for a in found if not a.text.startswith(("Write: ", '"'))]
    assert written == [byte for frame in frames for byte in frame["bytes"]]
    assert [(a.start * 500, a.end * 500, a.text) for a in commands] == [
        (frame["start_ns"], frame["end_ns"], frame["summary"]) for frame in frames
    ]
    assert len(commands) == len(wave.sent)
    assert readings[-1].startswith('"12.3') and readings[-1].endswith(", lit")


def test_they_agree_on_a_real_daisy_chain(segscope, shared, env):
    path = shared / "hardware/max7219_4x_cascaded_chips.sr"
    args = ("-P", "seg_max7219:clk=CLK:dio=MOSI:stb=CS#", "-A", "seg_max7219=commands")
    summaries = [frame["summary"] for frame in segscope.lines("decode", path)]
    assert texts(annotations(path, *args, env=env)) == summaries


def test_bits_and_bytes_lie_over_their_clocks(row):
    wave = Wave("bdp650a").frame("68 5b", ack=[True, False])
    found = sorted(row(wave, "bit:ack:nack"))
    assert texts(found) == [*"01101000", "ACK", *"01011011", "NACK"]
    for annotation, rise in zip(found, wave.sent[0].rises):
        assert (annotation.start * 500, annotation.end * 500) == (rise - 6000, rise + 6000)
    assert [(a.start, a.end) for a in row(wave, "data-write")] == [
        (found[0].start, found[7].end), (found[9].start, found[16].end),
    ]


@pytest.mark.parametrize("dout", [True, False])
def test_keys_are_read_from_dout_if_it_is_given(row, dout):
    wave = Wave("bct72328", dout=dout).frame("42", read="01 00 08 00 00")
    assert texts(row(wave, "data-read")) == [f"Read: {byte}" for byte in "01 00 08 00 00".split()]


def test_a_reading_is_shown_only_when_it_changes(row):
    wave = Wave("sdi1640").show("1").write_text("1").write_text("2")
    assert [text.replace(" ", "") for text in texts(row(wave, "reading"))] == [
        '"1"', '"1",lit', '"2",lit',
    ]


def test_the_last_frame_needs_no_stop(row):
    wave = Wave("sdi1640").frame("40").frame("c0 06 5b", stop=False)
    assert len(row(wave, "command")) == 2
    assert row(wave, "reading")[-1].text.startswith('"12?')


def test_two_decoders_each_keep_their_last_frame(env, tmp_path):
    wave = Wave("sdi1640").frame("c0 06", stop=False)
    path = wave.merge(Wave("bl55088").frame("7c 00 5b", stop=False), "b").write(tmp_path / "a.sr")
    stacks = ("seg_sdi1640:clk=clk:dio=dio", "seg_bl55088:clk=bclk:dio=bdio")
    found = annotations(path, "-P", stacks[0], "-P", stacks[1], env=env)
    assert {"Write: 06", "Write: 5B"} <= set(texts(found))


def test_a_quiet_bus_shows_its_open_frame(row):
    """PulseView, which never ends a decoder, depends on this."""
    wave = Wave("sdi1640").frame("c0 06 5b", stop=False).idle(5 * MS)
    assert texts(row(wave, "open-frame")) == texts(row(wave, "command"))
    assert texts(row(wave, "data-write")) == ["Write: C0", "Write: 06", "Write: 5B"]
    assert row(Wave("sdi1640").frame("c0 06 5b").idle(5 * MS), "open-frame") == []


def test_findings_mark_the_place(row):
    wave = Wave("bdp650a").frame("68 06", clk_high=50, at_clock=3).frame("6a 5b", ack=False)
    found = {a.text.split(":")[0]: a for a in row(wave, "warning:error", samplerate=100e6)}
    assert set(found) == {"timing.clk-high", "protocol.no-ack"}
    rise = wave.sent[0].rises[3]
    assert found["timing.clk-high"][:2] == (rise / 10, (rise + 50) / 10)


def test_options(row, env, tmp_path):
    wave = Wave("bdp650a").idle(100 * MS).frame("48 01")
    assert row(wave, "warning") == []
    assert "state.on-before-ram" in row(wave, "warning", "from_power_on=yes")[0].text

    errors = sigrok_cli("-i", tmp_path / "bus.sr", "-P", stack(wave, "board=nonesuch"), env=env)[1]
    assert "OptionError" in errors and "nonesuch" in errors

    two = Wave("ht16k33").frame("e0 00 06").frame("e2 00 5b")
    assert row(two, "reading")[-1].text.startswith('"1')
    assert row(two, "reading", "address=0x71")[-1].text.startswith('"2')


def shows_its_reading(tmp_path, env):
    wave = Wave("bdp650a").show("12.34")
    found = annotations(wave.write(tmp_path / "bus.sr", RATE), "-P", stack(wave), env=env)
    return '"12.34", lit' in texts(found)


def test_one_folder_works_when_copied(segscope, env, tmp_path):
    shutil.copytree(segscope.build / "sigrok-decoders/seg_bdp650a", tmp_path / "pd/seg_bdp650a")
    assert shows_its_reading(tmp_path, {"SIGROKDECODE_DIR": str(tmp_path / "pd")})


def test_an_install_is_found_and_needs_no_checkout(segscope, env, tool, tmp_path):
    root = tmp_path / "root"
    install = [tool("meson"), "install", "-C", segscope.build, "--no-rebuild", "--destdir", root]
    subprocess.run(install, check=True, capture_output=True, env=environment())
    (decoders,) = root.glob("**/libsigrokdecode")
    assert shows_its_reading(tmp_path, {"XDG_DATA_HOME": str(decoders.parent)})
    assert not any(str(segscope.build) in path.read_text() for path in decoders.rglob("*.py"))


def test_they_run_in_our_own_host_too(segscope, tmp_path):
    """This is also how the sanitizers get to see the decoders' C code."""
    if not segscope.has_feature("libsigrokdecode"):
        pytest.skip("built without libsigrokdecode")
    wave = Wave("bdp650a").show("12.34").frame("68 7f", stop=False, ack=False).idle(5 * MS)
    env = {"SIGROKDECODE_DIR": str(segscope.build / "sigrok-decoders")}
    path = wave.write(tmp_path / "bus.sr", RATE)
    lines = segscope.lines("decode", path, "--chip", "bdp650a", "--pd", stack(wave), env=env)
    assert [line["text"] for line in lines if line.get("row") == "commands"] == [
        line["summary"] for line in lines if "summary" in line
    ]
    assert [line["text"] for line in lines if line.get("row") == "display"][-1] == '"82.34", lit'
