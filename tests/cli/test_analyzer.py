"""Logic analyzers through the real libsigrok: its BeagleLogic driver with a mock, and its demo."""

import itertools
import subprocess
import threading
import time
from datetime import datetime, timedelta, timezone

import pytest
from support.runner import environment
from support.streams import PATIENCE, BeagleLogic, Running
from support.waves import MS, Wave

RATE = 1e6


@pytest.fixture(autouse=True)
def needs_libsigrok(segscope):
    if not segscope.has_feature("libsigrok"):
        pytest.skip("built without libsigrok")


@pytest.fixture(scope="module")
def wave():
    return Wave("bdp650a").show("12.34").idle(100 * MS)


def test_a_chip_is_found_and_read(segscope, wave):
    with BeagleLogic([wave.raw(RATE)]) as mock:
        shown = segscope.json("show", mock.source, "--duration", "50ms", status=0)
    assert (shown["text"], shown["display_on"]) == ("12.34", True)
    assert (shown["pins"]["clk"], shown["pins"]["dio"]) == ("P8_45", "P8_46")


def test_frames_appear_as_they_arrive_and_ctrl_c_saves_the_recording(segscope, tmp_path, wave):
    copy = tmp_path / "copy.sr"
    with BeagleLogic([wave.raw(RATE)]) as mock:
        with Running(segscope, "decode", mock.source, "--json", "--record", copy) as running:
            frames = running.lines(len(wave.sent))
            assert running.interrupt().returncode == 0
    assert [(frame["start_ns"], frame["bytes"]) for frame in frames] == [
        (sent.start, sent.data) for sent in wave.sent
    ]
    assert segscope.lines("decode", copy) == frames


@pytest.mark.parametrize("how", ["option", "key"])
def test_the_rate_reaches_the_device(segscope, wave, how):
    with BeagleLogic([wave.raw(2e6)]) as mock:
        source = [mock.source, "--samplerate", "2MHz"]
        if how == "key":
            source = [mock.source + ":samplerate=2m"]
        frames = segscope.lines("decode", *source, "--duration", "50ms")
    assert mock.settings["samplerate"] == "2000000"
    assert frames[-1]["start_ns"] == wave.sent[-1].start


def test_wide_samples_and_chosen_channels(segscope):
    wave = Wave("bdp650a").show("5678").idle(100 * MS)
    wave.select("a", "clk", *"bcdefgh", "dio")
    with BeagleLogic([wave.raw(RATE, unitsize=2)], channels=14) as mock:
        (names,) = [item["channels"] for item in segscope.json("devices", mock.source)["analyzers"]]
        source = f"{mock.source}:channels={names[1]},{names[9]}"
        shown = segscope.json("show", source, "--duration", "50ms")
    assert (shown["text"], shown["pins"]["dio"]) == ("5678", names[9])


def test_a_device_that_stops_is_reported_and_its_last_state_stands(segscope, wave):
    with BeagleLogic([wave.raw(RATE)], hang_up=True) as mock:
        found = segscope.findings(mock.source, status=1)
        shown = segscope("show", mock.source, "--json")
    assert "stopped by itself" in found["capture.damaged"]["message"]
    assert shown.json()["text"] == "12.34" and "stopped by itself" in shown.stderr


def test_a_device_that_sends_nothing_is_an_error(segscope):
    with BeagleLogic([], hang_up=True) as mock:
        assert "stopped by itself" in segscope.refusal("info", mock.source)


def test_duration_gives_up_on_a_silent_device(segscope, wave):
    with BeagleLogic([wave.raw(RATE)]) as mock:
        result = segscope("show", mock.source, "--json", "--duration", "1s")
    assert result.json()["text"] == "12.34" and "fell silent" in result.stderr


@pytest.mark.unsanitized
def test_an_overrun_is_a_finding(segscope, tmp_path):
    """Nobody reads the output, so decoding stalls while a device behind its clock goes on."""
    busy = Wave("bdp650a")
    for _ in range(400):
        busy.show("1234")
    quiet = itertools.repeat(b"\x03" * (1 << 20), 90)

    def samples():
        yield busy.raw(RATE)
        time.sleep(1)  # the device's clock passes all the samples that follow
        yield from quiet
        stalled.set()
        while True:
            yield b"\x03" * (1 << 20)

    stalled = threading.Event()
    with BeagleLogic(samples()) as mock:
        command = segscope.command("decode", mock.source, "--samplerate", "100MHz", "--json")
        command += ["--chip", "bdp650a", "--pins", "clk=0,dio=1", "--duration", "2s"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, env=environment(), text=True, **pipes) as process:
            stalled.wait(PATIENCE)
            _, stderr = process.communicate()
    assert "faster than they could be decoded" in stderr


def test_the_demo_driver_agrees_with_sigrok_cli(segscope, tool, tmp_path):
    device = "demo:analog_channels=0"
    theirs = subprocess.check_output(
        [tool("sigrok-cli"), "-d", device, "--samples", "5000", "-O", "binary"]
    )
    info = segscope.json("info", f"sigrok:{device}:limit_samples=5000", status=0)
    assert [channel["edges"] for channel in info["channels"]] == [
        sum((a ^ b) >> bit & 1 for a, b in zip(theirs, theirs[1:])) for bit in range(8)
    ]


def test_a_channel_groups_option(segscope):
    source = "sigrok:demo:samplerate=1m:channel_group=Logic:pattern=all-low"
    info = segscope.json("info", source, "--duration", "10ms")
    assert info["duration_ns"] == 10 * MS
    assert [channel["edges"] for channel in info["channels"]] == [0] * 8


@pytest.mark.parametrize(
    "chosen, names",
    [("D0-D3", "D0 D1 D2 D3"), ("D5,D1=clk,D2-3", "clk D2 D3 D5"), ("D1=a,a=b", "b")],
)
def test_channels_are_chosen_as_with_sigrok_cli(segscope, chosen, names):
    info = segscope.json("info", f"sigrok:demo:channels={chosen}", "--duration", "1ms")
    assert [channel["name"] for channel in info["channels"]] == names.split()


def test_a_recording_keeps_the_time_of_day(segscope, tmp_path):
    before = datetime.now(timezone.utc) - timedelta(seconds=1)
    live = segscope.json("info", "sigrok:demo", "--duration", "1ms", "--record", tmp_path / "a.sr")
    assert before < datetime.fromisoformat(live["wall_time"]) < datetime.now(timezone.utc)
    assert segscope.json("info", tmp_path / "a.sr")["wall_time"] == live["wall_time"]


def test_a_low_default_rate_is_pointed_out(segscope):
    assert "--samplerate" in segscope("info", "sigrok:demo", "--duration", "1ms").stderr


@pytest.mark.parametrize(
    "spec, words",
    [
        ("", "needs a driver"),
        ("fx2lafv", "did you mean fx2lafw"),
        ("demo:colour=red", 'no option "colour"'),
        ("demo:samplerate=fast", '"fast" is no value for samplerate'),
        ("demo:averaging=perhaps", "no value for averaging"),
        ("demo:voltage_threshold=1.2-1.4", "refuses voltage_threshold"),
        ("demo:channels=D0,A0", 'no logic channel "A0"; it has D0, D1'),
        ("demo:channels=D3-D1", "runs backwards"),
        ("demo:channels=D6-D9", 'no logic channel "D9"'),
        ("demo:channel_group=X", 'no channel group "X"'),
        ("demo:logic_channels=0", "no logic channel"),
        ("ols", "found no analyzer"),
    ],
)
def test_refusals(segscope, spec, words):
    assert words in segscope.refusal("info", f"sigrok:{spec}", "--duration", "1ms")


def test_devices_describes_a_named_analyzer(segscope):
    with BeagleLogic([]) as mock:
        (analyzer,) = segscope.json("devices", mock.source)["analyzers"]
        assert "BeagleLogic" in segscope("devices", mock.source).stdout
    assert (analyzer["source"], len(analyzer["channels"])) == (mock.source, 8)


@pytest.mark.unsanitized
def test_devices_probes_no_port_or_address(segscope, tool, tmp_path):
    log = tmp_path / "calls"
    trace = [tool("strace"), "-f", "-o", log, "-e", "trace=openat,socket"]
    if subprocess.run([*trace, "true"], capture_output=True).returncode != 0:
        pytest.skip("strace cannot trace here")
    listing = subprocess.check_output([*trace, *segscope.command("devices", "--json")], text=True)
    calls = log.read_text()
    assert "libsigrok.so" in calls and "sigrok:demo" not in listing
    assert not [word for word in ("/dev/tty", "AF_INET", "AF_BLUETOOTH") if word in calls]
