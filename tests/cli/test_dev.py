"""The checkout's own tools: each must be able to say no."""

import runpy
import shutil
import subprocess
import sys

import pytest
from support import ROOT


def run(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_an_unknown_verb_gets_the_list():
    done = run(ROOT / "dev", "biuld")
    assert (done.returncode, done.stdout) == (2, "")
    assert "no verb 'biuld'" in done.stderr and "package" in done.stderr


def test_another_system_is_told_what_to_install(tmp_path):
    for name in ("bash", "grep", "dirname", "sort"):
        (tmp_path / name).symlink_to(shutil.which(name))
    done = run(ROOT / "tools/need", "build", env={"PATH": str(tmp_path)})
    assert (done.returncode, done.stdout) == (2, "")
    assert "glib-2.0 (libglib2.0-dev)" in done.stderr
    assert "cairo (libcairo2-dev, optional)" in done.stderr
    assert "clang" not in done.stderr


@pytest.mark.parametrize(
    "cases, broken, line, status",
    [
        ("<testcase/><testcase><skipped/></testcase>", 0, "1 passed, 0 failed, 1 skipped", 0),
        ("<testcase><error/></testcase>", 1, "0 passed, 1 failed, 0 skipped", 1),
        ("<testcase/>", 1, "1 passed, 1 failed, 0 skipped", 1),
    ],
)
def test_the_summary_counts_cases_and_broken_steps(tmp_path, cases, broken, line, status):
    report = tmp_path / "report.xml"
    report.write_text(f"<testsuite>{cases}</testsuite>")
    done = run(sys.executable, ROOT / "tools/summary.py", "--broken", str(broken), report)
    assert (done.stdout.strip(), done.returncode) == (line, status)


@pytest.mark.parametrize(
    "name, header, allowed",
    [
        ("ui/cli/a.c", '"decoders/chip.h"', True),
        ("ui/tui/a.c", "<curses.h>", True),
        ("ui/cli/a.c", "<ncurses.h>", False),
        ("src/a.c", '"ui/cli/cli.h"', False),
        ("src/a.c", '"../ui/cli/cli.h"', False),
        ("decoders/a.c", '"src/board/board.h"', False),
        ("decoders/a.c", "<unistd.h>", False),
        ("src/segscope.h", "<glib.h>", False),
    ],
)
def test_includes_point_one_way(tmp_path, name, header, allowed):
    path = tmp_path / name
    path.parent.mkdir(parents=True)
    path.write_text(f"#include {header}\n")
    faults = runpy.run_path(str(ROOT / "tools/layers.py"))["faults"]
    assert (not list(faults(tmp_path, path.relative_to(tmp_path)))) == allowed
