"""Readings for programs: values, fields, times of day, and the recipe for Home Assistant."""

import csv
import json
import os
import re
import socket
import subprocess
from datetime import datetime, timezone
from pathlib import Path

import pytest
from support.waves import MS, Wave

ROOT = Path(__file__).parents[2]
SUPPLY = """\
[board]
version=1
chips=tm1640
[digits]
cells=00-0B
[field volts]
digits=1-4
unit=V
[field amps]
digits=5 6 7 8
unit=A
[Field Watts]
Digits = "9 - 12"
"""


@pytest.fixture
def supply(tmp_path):
    path = tmp_path / "supply.board"
    path.write_text(SUPPLY)
    return path


def session(path, *texts, hold=300 * MS):
    wave = Wave("tm1640").idle(1 * MS).show(texts[0]).idle(hold)
    for text in texts[1:]:
        wave.write_text(text).idle(hold)
    return wave.write(path)


@pytest.mark.parametrize("text, value", [
    (" 0.42", 0.42), ("- 12", -12), ("0070", 70), ("12 3", None), ("1.2.3 ", None), ("----", None),
])
def test_value(segscope, tmp_path, text, value):
    path = Wave("bdp650a").show(text).write(tmp_path / "a.vcd")
    assert segscope.json("show", path, "--chip", "bdp650a")["value"] == value


def test_fields_in_json_csv_and_text(segscope, tmp_path, supply):
    args = ("show", session(tmp_path / "a.vcd", "12.000.500Err "), "--board", supply)
    shown = segscope.json(*args)
    assert shown["value"] is None
    assert shown["fields"] == {
        "volts": {"text": "12.00", "value": 12, "unit": "V"},
        "amps": {"text": "0.500", "value": 0.5, "unit": "A"},
        "Watts": {"text": "Err ", "value": None, "unit": None},
    }
    rows = list(csv.DictReader(segscope(*args, "--csv").stdout.splitlines()))
    assert list(rows[0])[:8] == "time_ns event text value display_on brightness icons key".split()
    assert [rows[0][name] for name in ("volts", "volts_unit", "Watts")] == ["12.00", "V", ""]
    assert "volts 12.00 V, amps 0.500 A" in segscope(*args).stdout


def test_fields_alone_lie_on_the_plain_layout(segscope, tmp_path, supply):
    supply.write_text("[board]\nversion=1\n[field amps]\ndigits=5-8\n")
    shown = segscope.json("show", session(tmp_path / "a.vcd", "12.000.500"), "--board", supply)
    assert shown["fields"]["amps"]["value"] == 0.5


def test_a_painted_decimal_point(segscope, tmp_path, supply):
    supply.write_text(SUPPLY + "decimals=3\n")
    path = session(tmp_path / "a.vcd", "00000000 -25")
    assert segscope.json("show", path, "--board", supply)["fields"]["Watts"]["value"] == -0.025


@pytest.mark.parametrize("field, words", [
    ("[field x]\ndigits=11-13", "from 1 to 12"),
    ("[field x]\nunit=V", "expected digits="),
    ("[field]\ndigits=1", "as in [field volts]"),
    ("[field x]\ndigits=1\nunits=V", 'no key "units"'),
])
def test_mistakes_in_a_field(segscope, supply, field, words):
    supply.write_text(SUPPLY + field)
    assert words in segscope.refusal("boards", supply)


def test_only_the_field_that_flashes_is_blinking(segscope, tmp_path, supply):
    path = session(tmp_path / "a.vcd", *["12.000.5006.000", "    0.5006.000"] * 3)
    last = segscope.lines("show", path, "--board", supply, "--changes")[-2]
    assert last["blinking"]
    assert [field["blinking"] for field in last["fields"].values()] == [True, False, False]


def test_a_refresh_that_stops_is_quiet(segscope, tmp_path):
    wave = Wave("bdp650a")
    for _ in range(40):
        wave.show("12.34").idle(20 * MS)
    path = wave.idle(3000 * MS).write(tmp_path / "a.vcd")
    lines = segscope.lines("show", path, "--changes")
    assert [(line["value"], line["quiet"]) for line in lines] == [(12.34, False), (12.34, True)]
    rows = csv.DictReader(segscope("show", path, "--csv").stdout.splitlines())
    assert [(row["event"], row["quiet"]) for row in rows] == [("reading", "0"), ("quiet", "1")]


def test_times_of_day(segscope, tmp_path):
    wave = Wave("bdp650a").idle(250 * MS).show("1234").idle(100 * MS)
    dated = tmp_path / "dated.csv"
    dated.write_text("Time [s],clk,dio\n" + "".join(
        f"2024-03-01T12:00:07.{tick:09d}+00:00,{levels & 1},{levels >> 1 & 1}\n"
        for tick, levels in wave.edges()
    ))
    assert segscope.lines("show", dated, "--changes")[-1]["wall_time"].startswith(
        "2024-03-01T12:00:07.25"
    )
    plain = wave.write(tmp_path / "a.vcd")
    assert segscope.lines("show", plain, "--changes")[-1]["wall_time"] is None

    before = datetime.now(timezone.utc)
    piped = segscope.lines("show", "-", "--changes", stdin=plain.read_bytes())[-1]
    assert before <= datetime.fromisoformat(piped["wall_time"]) <= datetime.now(timezone.utc)


def test_from_lists_only_what_follows(segscope, tmp_path):
    path = session(tmp_path / "a.vcd", "1111", "2222", "3333", "4444")
    lines = segscope.lines("show", path, "--changes", "--from", "400ms", "--until", "800ms")
    assert [line["value"] for line in lines] == [3333]


@pytest.fixture
def broker(tool, tmp_path):
    """The options that reach a Mosquitto broker of this test's own."""
    program = tool("/usr/sbin/mosquitto")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = tmp_path / "mosquitto.conf"
    settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    with subprocess.Popen([program, "-c", settings], stderr=subprocess.PIPE, text=True) as server:
        try:
            assert any("running" in line for line in server.stderr), "the broker did not start"
            yield ["-h", "127.0.0.1", "-p", str(port)]
        finally:
            server.terminate()


def test_the_home_assistant_recipe(segscope, tool, tmp_path, supply, broker):
    page = (ROOT / "docs/readings.md").read_text()
    recipe = re.search(r"## Home Assistant.*?```sh\n(.*?)```", page, re.DOTALL)[1]
    recipe = re.sub(r"^(broker|source)=.*$", "", recipe, flags=re.MULTILINE)
    flashing = ["15.000.5007.500", "    0.5007.500"] * 3
    capture = session(tmp_path / "a.vcd", "12.000.5006.000", *flashing, *["13.000.2503.250"] * 8)
    listen = [tool("mosquitto_sub"), *broker, "-q", "1", "-c", "-i", "test", "-t", "#", "-v"]
    tool("jq")

    # The broker keeps a lasting session's messages until it comes back for them.
    subprocess.run([*listen, "-E"], check=True, timeout=60)
    variables = {"broker": " ".join(broker), "source": str(capture)}
    path = f"{segscope.build}:{os.environ['PATH']}"
    subprocess.run(["sh", "-ec", recipe], env=os.environ | variables | {"PATH": path},
                   cwd=tmp_path, check=True, timeout=60)
    subprocess.run(["mosquitto_pub", *broker, "-q", "1", "-t", "end", "-m", "{}"], check=True)

    heard = []
    with subprocess.Popen([*listen, "-W", "60"], stdout=subprocess.PIPE, text=True) as listener:
        for line in iter(listener.stdout.readline, ""):
            topic, payload = line.split(" ", 1)
            if topic == "end":
                break
            heard.append((topic, json.loads(payload)))
        listener.terminate()
    topic, config = heard[0]
    assert re.fullmatch(r"homeassistant/sensor/\w+/config", topic)
    assert config["unit_of_measurement"] == "V"
    key = re.search(r"value_json\.(\w+)", config["value_template"])[1]
    volts = [state[key] for topic, state in heard if topic == config["state_topic"]]
    assert volts == [12, 13]
