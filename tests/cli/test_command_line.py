"""Help, mistakes and colour."""

import os
import pty
import re
import subprocess

import pytest
from support.runner import environment
from support.waves import Wave


@pytest.fixture
def capture(tmp_path):
    return Wave("bdp650a").show("12.34").write(tmp_path / "a.sr")


def test_each_command_has_help_with_an_example(segscope):
    commands = re.findall(r"^  (\w+)  ", segscope("--help").stdout, re.M)
    assert {"info", "detect", "decode", "show", "check", "why", "diff", "rules"} < set(commands)
    for command in commands:
        examples = segscope(command, "--help", status=0).stdout.split("Examples\n")[1]
        assert f"segscope {command}" in examples


@pytest.mark.parametrize(
    "words, message",
    [
        ("chekc FILE", 'Did you mean "check"'),
        ("check FILE --chip bdp560a", 'Did you mean "bdp650a"'),
        ("check FILE --chp x", 'Did you mean "--chip"'),
        ("check FILE --changes", '"show"'),
        ("check FILE --chip", "needs a value"),
        ("check FILE --pins clk=SCK", "clk (0), dio (1)"),
        ("check FILE --pins clk", "ROLE=CHANNEL"),
        ("check FILE --pins clk=0,dio=0", "two roles"),
        ("check FILE --ignore timing.clkhigh", 'Did you mean "timing.clk-high"'),
        ("check FILE --fail-on fatal", "error, warning or note"),
        ("show FILE --at 12", "12.5ms"),
        ("check FILE --from 2ms --until 1ms", "Swap them"),
        ("check", "SOURCE"),
        ("check FILE FILE", "too many"),
        ("", "--help"),
    ],
)
def test_mistakes_get_the_next_step(segscope, capture, words, message):
    result = segscope(*(capture if word == "FILE" else word for word in words.split()), status=2)
    assert message in result.stderr and result.stdout == ""


def test_options_may_come_anywhere(segscope, capture):
    result = segscope("--chip=BDP650A", "--pins", "scl=0,sda=dio", "show", "--json", capture)
    assert result.json()["pins"] == {"clk": "clk", "dio": "dio"}


def test_an_overridden_value_is_pointed_out(segscope, capture):
    result = segscope("show", capture, "--chip", "tm1637", "--chip", "bdp650a", "--json")
    assert result.json()["chip"] == "bdp650a"
    assert result.stderr.count('"bdp650a" is used and "tm1637" is not') == 1
    assert segscope("show", capture, "--chip", "bdp650a", "--chip", "bdp650a").stderr == ""


def test_the_report_needs_no_options(segscope, capture):
    report = segscope(capture, status=0).stdout
    assert "BDP650A" in report and '"12.34"' in report and "\033" not in report


def test_output_is_ascii_outside_a_utf8_locale(segscope, capture):
    assert segscope("check", capture, env={"LC_ALL": "C"}).raw.isascii()


@pytest.mark.parametrize("no_colour", [None, "1"])
def test_colour_on_a_terminal_unless_refused(segscope, capture, no_colour):
    ours, theirs = pty.openpty()
    subprocess.run(segscope.command("check", capture), stdout=theirs, check=True,
                   env=environment({"NO_COLOR": no_colour, "TERM": "xterm"}))
    printed = os.read(ours, 65536)
    os.close(ours)
    os.close(theirs)
    assert (b"\033[" in printed) == (no_colour is None)


def test_a_full_disk_is_reported(segscope, capture):
    with open("/dev/full", "w") as full:
        done = subprocess.run(segscope.command("check", capture), stdout=full,
                              stderr=subprocess.PIPE, env=environment())
    assert done.returncode == 2 and b"cannot write" in done.stderr
