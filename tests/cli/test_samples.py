"""Each sample capture gives what the table in captures/README.md says."""

import re
import subprocess
import sys

import pytest
from support import ROOT, avr

CAPTURES = ROOT / "captures"
ROWS = [
    [cell.strip() for cell in line.split("|")[1:5]]
    for line in (CAPTURES / "README.md").read_text().splitlines()
    if line.startswith("| `")
]
SAMPLES = {
    name.strip("`"): (chip.lower(), text.strip("`"), set(re.findall("`(.*?)`", rules)))
    for name, chip, text, rules in ROWS
}


def observed(segscope, path):
    shown = segscope.json("show", path)
    return shown["chip"], shown["text"].strip(), segscope.faults(path)


def test_the_table_lists_every_sample():
    assert set(SAMPLES) == {p.name for p in CAPTURES.iterdir() if p.suffix in (".sr", ".vcd")}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gives_what_the_table_says(segscope, name):
    assert observed(segscope, CAPTURES / name) == SAMPLES[name]


def test_the_scale_has_one_fault_and_a_changing_reading(segscope):
    finding = segscope.findings(CAPTURES / "scale.sr")["timing.clk-low"]
    assert (finding["count"], round(finding["worst_ns"]), finding["limit_ns"]) == (1, 42, 100)
    readings = {line["text"] for line in segscope.lines("show", CAPTURES / "scale.sr", "--changes")}
    assert {"8.8.8.8.", " 0.00", "13.08", "12.34"} <= readings


@pytest.mark.unsanitized
@pytest.mark.skipif(not avr.available(), reason="avr-gcc or simavr is not installed")
def test_the_script_makes_them_again(segscope, tmp_path):
    subprocess.run([sys.executable, CAPTURES / "make.py", tmp_path], check=True)
    assert {path.name: observed(segscope, path) for path in tmp_path.iterdir()} == SAMPLES
