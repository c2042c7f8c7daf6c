"""The examples of docs/ci.md and docs/library.md, built and run by the pages' own commands."""

import os
import re
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
from support import ROOT, avr

EXAMPLES = ROOT / "docs/examples"

pytestmark = pytest.mark.unsanitized


def command(page, start):
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    (block,) = (block for block in blocks if block.startswith(start))
    return block


@pytest.fixture
def shell(segscope, tmp_path):
    """Runs a block in a copy of the examples, as if segscope were installed."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / "segscope.pc").write_text(
        f"Name: segscope\nDescription:\nVersion: 0\nCflags: -I{ROOT}/src -Wall -Wextra -Werror\n"
        f"Libs: -L{segscope.build} -lsegscope\n"
    )
    env = os.environ | {
        "PATH": f"{segscope.build}:{os.environ['PATH']}",
        "PKG_CONFIG_PATH": str(tmp_path),
        "LD_LIBRARY_PATH": str(segscope.build),
    }
    return lambda block, folder: subprocess.run(
        ["sh", "-ec", block], cwd=tmp_path / folder, env=env, capture_output=True, text=True
    )


def spoil(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.skipif(not avr.has_arduino(), reason="no AVR tools or Arduino core")
def test_the_sketch_passes_until_it_is_spoilt(shell, tmp_path):
    folder = tmp_path / "counter"
    (folder / "build").mkdir()

    def check():
        avr.sketch(folder / "counter.ino", folder / "build/counter.ino.elf")
        done = shell(command("ci.md", "segscope check build/"), "counter")
        return done, int(ElementTree.parse(folder / "report.xml").getroot().get("failures"))

    done, failures = check()
    assert (done.returncode, failures) == (0, 0) and "serial: 1\nserial: 2\n" in done.stderr
    spoil(folder / "counter.ino", "  before = key;\n", "")
    done, failures = check()
    assert (done.returncode, failures) == (1, 2)
    for line in done.stdout.splitlines():
        assert "FAILED" not in line or line in (ROOT / "docs/ci.md").read_text()


def test_the_host_test_passes_until_the_driver_is_spoilt(segscope, shell, tmp_path):
    block = command("ci.md", "cc test_driver.c")
    done = shell(block, "host")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    spoil(tmp_path / "host/driver.c", "    transfer(DISPLAY_ON, ram, 0);\n", "")
    done = shell(block, "host")
    assert done.returncode == 1 and done.stdout.startswith("FAILED: it is lit\n")
    causes = segscope.json("why", tmp_path / "host/failed.vcd", "--from-power-on")["causes"]
    assert causes[0]["rule"] == "state.display-never-on"


def test_the_readings_example_prints_what_the_command_does(segscope, shell, tmp_path):
    shutil.copy(ROOT / "captures/scale.sr", tmp_path)
    done = shell(command("library.md", "cc readings.c"), ".")
    printed = re.findall(r"^(.*?) +at \d+\.\d+ s$", done.stdout, re.MULTILINE)
    listed = segscope.lines("show", tmp_path / "scale.sr", "--changes")
    assert printed == [line["text"] for line in listed] and len(printed) == 17
