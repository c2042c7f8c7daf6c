"""A build with -Dauto_features=disabled, which `.ci/run minimal` makes and names."""

import pytest
from support import ROOT

SCALE = ROOT / "captures/scale.sr"


def test_the_main_job_needs_no_optional_library(segscope, tmp_path):
    assert segscope.json("show", SCALE)["text"] == "12.34"
    segscope("show", SCALE, "--picture", tmp_path / "scale.svg", status=0)
    assert "<svg" in (tmp_path / "scale.svg").read_text()


@pytest.mark.parametrize(
    "library, args",
    [
        ("cairo", ["show", SCALE, "--picture", "scale.png"]),
        ("libsigrok", ["info", "sigrok:demo", "--duration", "1ms"]),
        ("libsigrokdecode", ["decode", SCALE, "--pd", "i2c:scl=D1:sda=D0"]),
        ("libsigrokdecode", ["decoders"]),
    ],
)
def test_a_command_names_the_library_it_lacks(segscope, tmp_path, library, args):
    assert library in segscope.refusal(*args, cwd=tmp_path).lower()
    assert list(tmp_path.iterdir()) == []


def test_firmware_names_the_library_it_lacks(segscope):
    program = ":04000000FFCFFFCF60\n:00000001FF\n"
    assert "simavr" in segscope.refusal("info", "-", stdin=program)
