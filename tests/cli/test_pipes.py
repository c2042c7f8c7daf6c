"""Every batch command on a pipe that stays open, as from `sigrok-cli --continuous`."""

import signal
import subprocess

import pytest
from support.streams import Running
from support.waves import MS, Wave

RATE = 1e6
RAW = ("--format", "raw", "--samplerate", "1MHz")
NAMED = ("--chip", "bdp650a", "--pins", "clk=0,dio=1")
COMMANDS = ["info", "detect", "decode", "show", "check", "why", "report"]


def counter(*texts):
    wave = Wave("bdp650a").show(texts[0]).idle(50 * MS)
    for text in texts[1:]:
        wave.write_text(text).idle(50 * MS)
    return wave


@pytest.fixture(scope="module")
def wave():
    return counter("1234", "5678")


@pytest.fixture(params=["vcd", "raw"])
def stream(request, wave):
    """The bytes, and the options that read them."""
    return (wave.vcd(RATE).encode(), ()) if request.param == "vcd" else (wave.raw(RATE), RAW)


@pytest.mark.parametrize("command", COMMANDS)
def test_ctrl_c_gives_the_result_of_the_whole_file(segscope, tmp_path, stream, command):
    data, options = stream
    (tmp_path / "capture").write_bytes(data)
    whole = segscope(command, tmp_path / "capture", "--json", *options)
    with Running(segscope, command, "-", "--json", *options) as running:
        running.send(data)
        result = running.interrupt()
    assert result.returncode == whole.returncode == 0, result.stderr
    assert without_names(result.lines()) == without_names(whole.lines())


def without_names(objects):
    return [{key: value for key, value in item.items() if key != "source"} for item in objects]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_other_signals_end_it_likewise(segscope, wave, number):
    with Running(segscope, "show", "-", "--json", *RAW) as running:
        running.send(wave.raw(RATE))
        assert running.interrupt(number).json()["text"] == "5678"


@pytest.mark.parametrize("command", COMMANDS)
def test_duration_ends_an_open_pipe(segscope, stream, command):
    data, options = stream
    with Running(segscope, command, "-", "--json", "--duration", "30ms", *options) as running:
        running.send(data)
        result = running.result()
    assert result.returncode == 0, result.stderr
    last = result.lines()[-1]
    if command == "show":
        assert last["text"] == "1234"
    elif command == "info":
        assert last["duration_ns"] == 30 * MS
    elif command == "check":
        assert last["frames"] == len(counter("1234").sent)


@pytest.mark.parametrize("named", [NAMED, ()], ids=["named", "detected"])
def test_frames_appear_while_the_pipe_is_open(segscope, wave, stream, named):
    data, options = stream
    with Running(segscope, "decode", "-", "--json", *options, *named) as running:
        running.send(data)
        frames = running.lines(len(wave.sent))
    assert [frame["bytes"] for frame in frames] == [sent.data for sent in wave.sent]


def test_the_last_line_of_a_vcd_is_not_held_back(segscope):
    """sigrok-cli writes nothing while the bus is quiet, so a STOP may be its last word."""
    wave = Wave("bdp650a").show("1234")
    without_end = wave.vcd(RATE).rpartition("#")[0]
    with Running(segscope, "decode", "-", "--json", *NAMED) as running:
        running.send(without_end)
        assert running.lines(len(wave.sent))[-1]["bytes"] == wave.sent[-1].data


def test_a_reading_appears_although_a_vcd_falls_silent(segscope):
    without_end = Wave("bdp650a").show("1234").vcd(RATE).rpartition("#")[0]
    with Running(segscope, "show", "-", "--changes", "--json", *NAMED) as running:
        running.send(without_end)
        running.expect(lambda: b'"1234"' in running.stdout, "the reading")


def test_each_reading_appears_before_the_next_is_sent(segscope):
    with Running(segscope, "show", "-", "--changes", "--json", *RAW, *NAMED) as running:
        for text in ("1111", "2222", "3333"):
            running.send(counter(text).raw(RATE))
            running.expect(lambda: f'"{text}"'.encode() in running.stdout, text)


def test_duration_ends_a_pipe_that_falls_silent(segscope):
    with Running(segscope, "show", "-", "--json", "--duration", "300ms", *RAW) as running:
        running.send(counter("1234").raw(RATE))
        assert running.result().json()["text"] == "1234"


def test_diff_and_convert_take_a_pipe(segscope, tmp_path, wave):
    good = wave.write(tmp_path / "good.vcd", RATE)
    segscope("diff", good, "-", stdin=wave.vcd(RATE), status=0)
    segscope("diff", good, "-", stdin=counter("1234", "5679").vcd(RATE), status=1)
    with Running(segscope, "convert", "-", tmp_path / "copy.sr") as running:
        running.send(wave.vcd(RATE))
        assert running.interrupt().returncode == 0
    assert segscope.json("show", tmp_path / "copy.sr")["text"] == "5678"


@pytest.mark.parametrize("output", ["vcd", "binary"])
@pytest.mark.parametrize("meta", [True, False], ids=["meta", "plain"])
def test_what_sigrok_cli_writes(segscope, tool, tmp_path, wave, output, meta):
    if meta:
        (tmp_path / "samples").write_bytes(wave.raw(RATE))
        source = ["-I", "binary:samplerate=1000000", "-i", tmp_path / "samples"]
    else:
        source = ["-i", wave.write(tmp_path / "capture.sr", RATE)]
    data = subprocess.check_output([tool("sigrok-cli"), *source, "-O", output])
    assert data.startswith(b"META samplerate") == meta
    options = RAW if output == "binary" and not meta else ()
    frames = segscope.lines("decode", "-", *options, stdin=data)
    assert [frame["bytes"] for frame in frames] == [sent.data for sent in wave.sent]
    assert [frame["start_ns"] for frame in frames] == [sent.start for sent in wave.sent]


@pytest.mark.parametrize("output", ["vcd", "binary"])
def test_a_running_sigrok_cli(segscope, tool, output):
    command = [tool("sigrok-cli"), "-d", "demo:analog_channels=0", "--config", "samplerate=100k"]
    command += ["--continuous", "-O", output]
    options = ("--format", "raw", "--samplerate", "100kHz") if output == "binary" else ()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as sigrok:
        arguments = ("info", "-", "--json", "--duration", "100ms", *options)
        try:
            with Running(segscope, *arguments, stdin=sigrok.stdout) as running:
                info = running.result().json()
        finally:
            sigrok.kill()
    assert (info["samplerate"], len(info["channels"])) == (100_000, 8)
    assert info["channels"][0]["edges"] > 0
