"""`decode --pd` and `decoders`: sigrok's decoders inside segscope, against the stock sigrok-cli."""

import json
import subprocess
import textwrap
import zipfile

import pytest

from support.runner import assert_no_crash, environment
from support.sigrok import add_uart, annotations, sigrok_cli
from support.waves import MS, Signals, Wave

UART = "uart:rx=log:format=ascii"

PROBE = """
    import sigrokdecode as srd

    class Decoder(srd.Decoder):
        api_version = 3
        id = name = longname = desc = 'probe'
        license = 'gplv3+'
        inputs, outputs, tags = [{input!r}], [], ['Util']
        channels = ({{'id': 'in', 'name': 'IN', 'desc': 'Input'}},) if {input!r} == 'logic' else ()
        annotations = (('said', 'Said'),)

        def reset(self):
            pass

        def start(self):
            self.out = self.register(srd.OUTPUT_ANN)

        def decode(self, *packet):
            {body}
"""


@pytest.fixture(autouse=True)
def hosting(segscope):
    if not segscope.has_feature("libsigrokdecode"):
        pytest.skip("built without libsigrokdecode")


@pytest.fixture
def board():
    """A display, and a UART that logs between its frames."""
    wave = Wave("bdp650a").show("12.34")
    add_uart(wave, "log", b"ok", wave.now)
    return wave.write_text("56.78")


@pytest.fixture
def capture(board, tmp_path):
    return board.write(tmp_path / "board.sr", samplerate=2e6)


@pytest.fixture
def probe(tmp_path):
    """Installs a decoder whose decode() is `body`, and returns the environment that finds it."""

    def install(body, input="logic"):
        folder = tmp_path / "decoders" / "probe"
        folder.mkdir(parents=True)
        (folder / "__init__.py").write_text(textwrap.dedent(PROBE.format(body=body, input=input)))
        return {"SIGROKDECODE_DIR": str(folder.parent)}

    return install


def received(lines):
    return "".join(line["text"] for line in lines if line.get("class") == "rx-data")


def frames(lines):
    return [line["bytes"] for line in lines if "bytes" in line]


def assert_in_time_order(lines):
    starts = [line["start_ns"] for line in lines]
    assert starts == sorted(starts)


def assert_same_as_sigrok_cli(segscope, path, *stacks):
    rate = segscope.json("info", path)["samplerate"]
    lines = segscope.lines("decode", path, *(f"--pd={stack}" for stack in stacks), status=0)
    ours = [
        (*(round(line[key] * rate / 1e9) for key in ("start_ns", "end_ns")), line["instance"],
         line["text"])
        for line in lines
    ]
    theirs = annotations(path, *(word for stack in stacks for word in ("-P", stack)))
    assert len(theirs) > 10
    assert sorted(ours) == sorted(theirs)
    assert_in_time_order(lines)


@pytest.mark.parametrize(
    "name, stacks",
    [
        ("i2c/wii_nunchuk_init.sr", ["i2c:scl=SCL:sda=SDA"]),
        ("i2c/rtc_ds1307_500khz_sqw32khz_mode12h_pm.sr", ["i2c:scl=CLK:sda=DATA,ds1307"]),
        ("i2c/x24c02_dual.sr", ["i2c:scl=SCL:sda=SDA,eeprom24xx:chip=xicor_x24c02"]),
        ("formats/sr_v2_unit4_uart.sr", ["uart:rx=B4", "uart:tx=B4:baudrate=57600"]),
    ],
)
def test_annotations_are_those_of_sigrok_cli(segscope, shared, tool, name, stacks):
    tool("sigrok-cli")
    assert_same_as_sigrok_cli(segscope, shared / name, *stacks)


def test_annotations_stand_between_the_frames(segscope, board, capture):
    lines = segscope.lines("decode", capture, "--pd", UART, status=0)
    assert_in_time_order(lines)
    assert frames(lines) == [sent.data for sent in board.sent]
    assert received(lines) == "ok"
    assert {line["decoder"] for line in lines if "decoder" in line} == {"uart"}
    assert "rx-data" in {line.get("row") for line in lines}

    text = segscope("decode", capture, "--pd", UART, status=0).stdout
    assert text.index("  DB") < text.index("uart rx-data: o") < text.index("  FD")


def test_a_pipe_gives_what_the_file_gives(segscope, board, tmp_path):
    path = board.write(tmp_path / "board.vcd", samplerate=2e6)
    piped = segscope.lines("decode", "-", "--pd", UART, stdin=path.read_bytes(), status=0)
    assert piped == segscope.lines("decode", path, "--pd", UART)
    assert received(piped) == "ok"


def test_annotations_appear_while_the_pipe_is_open(segscope):
    signals = Signals()
    add_uart(signals, "log", b"ok", MS)
    command = ["timeout", "60", *segscope.command("decode", "-", "--pd", UART, "--json")]
    pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    with subprocess.Popen(command, text=True, env=environment(), **pipes) as run:
        run.stdin.write(signals.vcd(samplerate=None))
        run.stdin.flush()
        assert any(json.loads(line)["text"] == "k" for line in run.stdout)
        errors = run.communicate()[1]
    assert_no_crash(run.returncode, errors)


@pytest.mark.parametrize("baud", [9600, 10000])
def test_picosecond_edges_get_a_sensible_rate(segscope, tmp_path, baud):
    """At 10000 baud the edges fit a grid of one sample a bit, which is too few to decode."""
    signals = Signals()
    add_uart(signals, "log", b"late", 3000 * MS, baud)
    path = signals.write_vcd(tmp_path / "sim.vcd", samplerate=None)
    lines = segscope.lines("decode", path, "--pd", f"{UART}:baudrate={baud}", status=0)
    assert received(lines) == "late"
    assert lines[0]["start_ns"] == 3000 * MS


def test_an_endless_job_is_refused_and_a_lower_rate_can_be_asked_for(segscope, tmp_path):
    wave = Wave("bdp650a").show("12.34")
    add_uart(wave, "log", b"ok", 10_000 * MS, 9600)
    path = wave.pulse("log", 0, MS + 0.001, 0.5).write_vcd(tmp_path / "sim.vcd", samplerate=None)
    result = segscope("decode", path, "--json", "--pd", f"{UART}:baudrate=9600", status=2)
    assert "too long" in result.stderr and ":samplerate=" in result.stderr
    assert frames(result.lines()) == [sent.data for sent in wave.sent]

    result = segscope("decode", path, "--json", "--pd", f"{UART}:baudrate=9600:samplerate=200k")
    assert received(result.lines()) == "ok"
    assert result.stderr.count("shared a sample") == 1


def test_decoding_starts_afresh_after_a_hole(segscope, tmp_path):
    signals = Signals()
    for at, data in ((1, b"a"), (12, b"b"), (23, b"c")):
        add_uart(signals, "log", data, at * MS)
    path = signals.write_sr(tmp_path / "hole.sr", samplerate=1e6, chunk_bytes=10_000)
    entry = zipfile.ZipFile(path).getinfo("logic-1-2")
    data = bytearray(path.read_bytes())
    data[entry.header_offset + 30 + len(entry.filename) + entry.compress_size // 2] ^= 0xFF
    path.write_bytes(data)
    lines = segscope.lines("decode", path, "--pd", UART)
    assert received(lines) == "ac"
    assert [line["start_ns"] for line in lines if line["text"] == "Start bit"] == [MS, 23 * MS]


def test_more_annotations_than_fit_in_memory_stay_in_order(segscope, capture, probe, tmp_path):
    body = "[self.put(n * 7919 % 30000, 30000, self.out, [0, ['x' * 200]]) for n in range(30000)]"
    args, env = ("decode", capture, "--pd", "probe:in=log"), probe(body)
    lines = segscope.lines(*args, env=env, status=0)
    assert [line["start_ns"] for line in lines if "text" in line] == list(range(0, 15 * MS, 500))
    assert_in_time_order(lines)
    assert "TMPDIR" in segscope.refusal(*args, env={**env, "TMPDIR": str(tmp_path / "gone")})


def test_unnamed_channels_are_matched_by_name_and_else_by_order(segscope, tmp_path):
    for names in (("SDA", "SCL"), ("a", "b")):
        wave = Wave("i2c").frame("a0 10", ack=True)
        roles = ("dio", "clk") if names[0] == "SDA" else ("clk", "dio")
        path = wave.rename(dict(zip(roles, names))).select(*names).write(tmp_path / "i2c.sr")
        assert "Address write: 50" in segscope("decode", path, "--pd", "i2c", status=0).stdout


def test_each_mistake_is_named_and_the_rest_still_stands(segscope, board, capture):
    mistakes = {
        "uatr:rx=log": 'Did you mean "uart"?',
        "this": 'unknown sigrok decoder "this"',
        "": "name is missing",
        "uart:rx=nowhere": "log",
        "uart:rx=log:baudrat=9600": 'Did you mean "baudrate"?',
        "uart:rx=log:baudrate=fast": "whole number",
        "uart:rx=log:format=text": "ascii, dec, hex",
        "uart:rx": "has no value",
        "i2c:scl=clk,sda=dio": "Put a colon",
        "i2c:scl=clk": "Add :sda=CHANNEL",
        "ds1307": "--pd i2c,ds1307",
        "uart:rx=log,ds1307": "Stack it on i2c",
        "uart:rx=log,i2c": "of its own",
    }
    stacks = (f"--pd={stack}" for stack in (*mistakes, UART))
    result = segscope("decode", capture, "--json", *stacks, status=2)
    messages = " ".join(result.stderr.split()).split("segscope: --pd")[1:]
    assert len(messages) == len(mistakes)
    for message, (stack, expected) in zip(messages, mistakes.items()):
        assert message.startswith(f" {stack}:") and expected in message
    assert frames(result.lines()) == [sent.data for sent in board.sent]
    assert received(result.lines()) == "ok"


@pytest.mark.parametrize("input, stack", [("logic", "probe:in=log"), ("uart", "uart:rx=log,probe")])
def test_an_exception_is_reported_once(segscope, board, capture, probe, input, stack):
    env = probe("raise ValueError('no good')", input)
    result = segscope("decode", capture, "--json", "--pd", stack, env=env, status=2)
    message = " ".join(result.stderr.split())
    assert message.count("ValueError: no good") == 1
    assert "probe/__init__.py:19" in message
    assert frames(result.lines()) == [sent.data for sent in board.sent]


def test_a_decoder_that_does_not_load_is_named(segscope, capture, probe):
    env = probe("not python")
    (capture.parent / "decoders/probe/__init__.py").write_text("import missing_module")
    assert "missing_module" in segscope.refusal("decode", capture, "--pd", "probe", env=env)


def test_a_decoders_words_stay_text(segscope, capture, probe):
    env = probe(r"""print('hello'); self.put(0, 1, self.out, [0, ['\x1b[2J"\\é\n']])""")
    args = ("decode", capture, "--pd", "probe:in=log")
    assert segscope.lines(*args, env=env, status=0)[0]["text"] == '\x1b[2J"\\é\n'
    text = segscope(*args, env=env).stdout
    assert "\x1b" not in text and "\\x1b[2J" in text and "hello" not in text


def test_a_missing_sample_rate_is_explained(segscope, board, tmp_path):
    path = board.write(tmp_path / "bare.sr", samplerate=2e6, state_rate=False)
    assert "--samplerate" in segscope.refusal("decode", path, "--pd", UART)
    assert received(segscope.lines("decode", path, "--pd", UART, "--samplerate", "2MHz")) == "ok"


def test_python_starts_only_for_pd(segscope, board, capture):
    env = {"PYTHONHOME": str(capture.parent)}
    assert segscope("decode", capture, env=env, status=0).stderr == ""
    result = segscope("decode", capture, "--json", "--pd", UART, env=env, status=2)
    assert "PYTHONHOME" in result.stderr
    assert frames(result.lines()) == [sent.data for sent in board.sent]


def test_decoders_lists_what_sigrok_cli_lists(segscope, tool):
    tool("sigrok-cli")
    listing = sigrok_cli("-L")[0].split("Supported protocol decoders:\n")[1]
    decoders = {decoder["id"]: decoder for decoder in segscope.json("decoders")["decoders"]}
    assert set(decoders) == {line.split()[0] for line in listing.splitlines() if line}
    assert [(c["id"], c["required"]) for c in decoders["i2c"]["channels"]] == [
        ("scl", True), ("sda", True),
    ]
    assert decoders["ds1307"]["inputs"] == ["i2c"]
    assert {o["id"]: o["default"] for o in decoders["uart"]["options"]}["baudrate"] == 115200


def test_decoders_as_text(segscope):
    assert "channels: [rx] [tx]; options: baudrate" in segscope("decoders", status=0).stdout
    assert "Baud rate (default: 115200)" in segscope("decoders", "uart", status=0).stdout
    assert "uart" in segscope.refusal("decoders", "uatr")
