"""What the GPIO source says where there is no chip. tests/qemu has the rest."""

import pytest

PINS = ("--pins", "clk=1,dio=2")


def test_a_missing_chip(segscope, tmp_path):
    for command in (("check", *PINS), ("devices",)):
        message = segscope.refusal(*command, f"gpio:{tmp_path}/gpiochip9")
        assert "no such device" in message and "segscope devices" in message


def test_a_file_is_no_chip(segscope, tmp_path):
    (tmp_path / "file").write_text("text")
    assert "not a GPIO chip" in segscope.refusal("check", f"gpio:{tmp_path}/file", *PINS)
    assert (tmp_path / "file").read_text() == "text"


@pytest.mark.parametrize("option", [("--exact-times",), ("--samplerate", "100MHz")])
def test_no_option_makes_its_times_finer(segscope, tmp_path, option):
    assert f"leave out {option[0]}" in segscope.refusal("check", f"gpio:{tmp_path}", *PINS, *option)


def test_devices_lists_both_kinds(segscope):
    assert set(segscope.json("devices", status=0)) == {"analyzers", "gpio_chips"}
    assert "no device" in segscope.refusal("devices", "capture.sr")
