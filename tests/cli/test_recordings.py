"""Third-party drivers and real boards, against their manifests."""

import json

import pytest
from support import SHARED

MANIFEST = SHARED / "captures/drivers/manifest.json"
RECORDINGS = json.loads(MANIFEST.read_text()) if MANIFEST.exists() else [{"file": "none"}]
each_recording = pytest.mark.parametrize("entry", RECORDINGS, ids=lambda entry: entry["file"])
TOO_FAST = "bu97950_meter_fast.vcd"


@each_recording
def test_detected_with_no_options(segscope, shared, entry):
    candidates = segscope.json("detect", shared / "drivers" / entry["file"])["candidates"]
    best = [candidates[0]["chip"]] + [other["chip"] for other in candidates if other["twin"]]

    assert entry["chip"] in best
    assert candidates[0]["pins"] == entry["pins"]
    assert {other["display"] for other in candidates} == {1}


@each_recording
def test_ram_and_frames(segscope, shared, entry):
    for chip in [entry["chip"], *entry["also_valid_for"]]:
        report = segscope.json("report", shared / "drivers" / entry["file"], "--chip", chip)
        severities = {found["severity"] for found in report["findings"]}

        assert report["frames"] == entry["frames"]
        if entry.get("off_datasheet"):
            assert severities & {"error", "warning"}
            continue
        common = min(len(report["ram"]), len(entry["ram"]))
        assert report["ram"][:common] == entry["ram"][:common]
        assert bool(report["display_on"]) == entry["display_on"]
        assert ("error" in severities) == (entry["file"] == TOO_FAST and chip == "bl55088")
        if entry["text"] is not None:
            assert report["text"].rstrip("?").replace("?", " ") == entry["text"]


@each_recording
def test_causes(segscope, shared, entry):
    expected = {
        TOO_FAST: ["timing.clk-high"],
        "tm1628_saper2_oddorder.vcd": ["protocol.extra-bytes"],
        "tm1637_seeed_ackfight.vcd": ["protocol.ack-fight"],
        "tm1650_maxint_swapped.vcd": ["protocol.no-ack"],
    }
    causes = segscope.json("why", shared / "drivers" / entry["file"])["causes"]
    assert [cause["rule"] for cause in causes] == expected.get(entry["file"], [])


def test_a_missing_display_on_needs_the_start_up(segscope, shared):
    path = shared / "drivers/ch453_iic_never_on.vcd"
    causes = segscope.json("why", path, "--from-power-on")["causes"]
    assert causes[0]["rule"] == "state.display-never-on"


def test_swapped_pins_as_the_chip_sees_them(segscope, shared):
    path = shared / "drivers/tm1650_maxint_swapped.vcd"
    report = segscope.json("report", path, "--pins", "clk=D1,dio=D0")

    assert report["ram"] == [None] * 4
    assert [cause["rule"] for cause in report["causes"]] == ["signal.pins-swapped"]


def test_a_upd16312_driver_on_a_bct72328(segscope, shared):
    path = shared / "drivers/pt6312_ysard_keys.vcd"
    cause = segscope.json("why", path, "--chip", "bct72328")["causes"][0]
    assert "transposed" in cause["message"] and "uPD16312" in cause["message"]


def test_no_display_on_ordinary_i2c_buses(segscope, shared):
    paths = sorted((shared / "i2c").glob("*.sr"))
    assert len(paths) == 12
    for path in paths:
        assert segscope.json("detect", path, status=1) == {"candidates": []}


def test_real_max7219(segscope, shared):
    path = shared / "hardware/max7219.sr"
    texts = [state["text"] for state in segscope.lines("show", path, "--changes")]

    assert texts[-2:] == ["10E23 14", "10E23 15"]
    assert segscope.json("check", path)["frames"] == 29
    assert segscope.findings(path)["protocol.frame-length"]["count"] == 2


def test_real_max7219_chain(segscope, shared):
    path = shared / "hardware/max7219_4x_cascaded_chips.sr"
    rams = [state["ram"] for state in segscope.lines("show", path, "--changes")]
    one_led_each = [0] * 32
    for chip, (register, value) in enumerate([(1, 1), (2, 2), (3, 4), (4, 8)]):
        one_led_each[8 * chip + register - 1] = value

    assert rams[-2:] == [one_led_each, [0] * 32]
    assert segscope.json("check", path)["frames"] == 19
