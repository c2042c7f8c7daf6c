"""Public .sr and .dsl files, against a plain reading in Python and against sigrok-cli."""

import json
import subprocess

import pytest
from support.archives import sr_changes

LOGIC_SAMPLES = [
    "sr_v1_unit1_i2c.sr", "sr_v1_unit2_spi.sr", "sr_v1_fractional_rate.sr",
    "sr_v1_rate_without_space.sr", "sr_v1_unit1_no_samplerate_i2c.sr",
    "sr_v2_unit1_100_chunks_i2c.sr", "sr_v2_unit2_i2c.sr", "sr_v2_unit2_unchunked.sr",
    "sr_v2_unit2_chunks_out_of_order_i2c.sr", "sr_v2_unit2_rate_mhz_lowercase_spi.sr",
    "sr_v2_unit4_uart.sr", "sr_v2_unit5.sr", "sr_v2_no_samplerate_i2s.sr",
    "sr_v2_probe_beyond_unitsize.sr", "sr_v2_logic_and_analog_i2c.sr",
]


def frames(segscope, path, *options):
    lines = segscope.lines("decode", path, *options)
    return [bytes(line["bytes"]).hex(" ") for line in lines if line["bytes"]]


@pytest.mark.parametrize("name", LOGIC_SAMPLES)
def test_edge_counts(segscope, shared, name):
    path = shared / "formats" / name
    levels = [levels for _, levels in sr_changes(path)]
    flips = [before ^ after for before, after in zip(levels, levels[1:])]
    logic = [c["edges"] for c in segscope.json("info", path)["channels"] if c["name"] != "Voltage"]
    assert logic == [sum(flip >> bit & 1 for flip in flips) for bit in range(len(logic))]


@pytest.mark.parametrize("name, names", [
    ("sr_v2_unit5.sr", ["CMD", "CLK"]),
    ("sr_v1_unit1_i2c.sr", ["SCL", "SDA"]),
    ("sr_v2_analog_only_i2c.sr", ["SDA", "SCL"]),
    ("dsl_v2_i2c.dsl", ["1", "2"]),
])
def test_only_named_channels_are_listed(segscope, shared, name, names):
    channels = segscope.json("info", shared / "formats" / name)["channels"]
    assert [channel["name"] for channel in channels] == names


def test_probes_beyond_the_unit_size_are_mentioned(segscope, shared):
    result = segscope("info", shared / "formats/sr_v2_probe_beyond_unitsize.sr", "--json")
    assert len(result.json()["channels"]) == 8
    assert "have no data" in result.stderr


def test_analog_bus_at_a_given_threshold(segscope, shared):
    options = ["--chip", "i2c", "--pins", "clk=SCL,dio=SDA", "--threshold", "2.5"]
    found = frames(segscope, shared / "formats/sr_v2_analog_only_i2c.sr", *options)
    assert found == ["d0 00", "d1 25 23 21 06 13 11 21"]


@pytest.mark.unsanitized
@pytest.mark.parametrize("number", range(12))
def test_real_i2c_buses_give_sigroks_bytes(segscope, shared, tool, number):
    entry = json.loads((shared / "i2c/manifest.json").read_text())[number]
    path, pins = shared / "i2c" / entry["file"], entry["pins"]
    stack = f"i2c:scl={pins['clk']}:sda={pins['dio']}:address_format=unshifted"
    rows = "i2c=address-read:address-write:data-read:data-write"
    peer = subprocess.run([tool("sigrok-cli"), "-i", path, "-P", stack, "-A", rows],
                          capture_output=True, text=True, check=True).stdout
    expected = [line[-2:].lower() for line in peer.splitlines() if line.count(":") == 2]
    found = frames(segscope, path, "--chip=i2c", "--pins", f"clk={pins['clk']},dio={pins['dio']}")
    assert expected and " ".join(found).split() == expected
