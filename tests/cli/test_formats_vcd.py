"""What is particular to VCD: names, many signals, values, and reading from a live pipe."""

import json
import select
import subprocess

import pytest

from support import exports
from support.runner import environment
from support.waves import Wave

WAVE = Wave("bdp650a").frames("48 01 | 68 06")


def edges(segscope, declarations, changes, *options):
    dump = f"$timescale 1 ns $end {declarations} $enddefinitions $end {changes}\n"
    info = segscope.json("info", "-", *options, stdin=dump)
    return {channel["name"]: channel["edges"] for channel in info["channels"]}


def test_only_shared_names_get_their_scope(segscope):
    declarations = """
        $scope module top $end $var wire 1 ! scl $end $var wire 1 # en $end
        $scope module  $end $scope module dut $end
        $var wire 1 ! scl $end $var wire 1 $ en $end $var wire 1 1 dat [7] $end
        $upscope $end $upscope $end $upscope $end"""
    found = edges(segscope, declarations, "#0 0! 0# 0$ 01 #1 1$ 11 #2 01 #3 b1 # #4")
    assert found == {"scl": 0, "top.en": 1, "top.dut.en": 1, "dat[7]": 2}


def test_vectors_follow_their_range_and_fill_out_short_values(segscope):
    declarations = "$var reg 3 a down [6:4] $end $var reg 2 b up[0:1] $end"
    found = edges(segscope, declarations, "#0 b0 a b0 b #1 b1 a b1 b #2 bz0 a #3")
    assert found == {"down[4]": 2, "down[5]": 1, "down[6]": 1, "up[1]": 1, "up[0]": 0}


def test_z_is_high_and_x_keeps_the_level(segscope):
    changes = "#0 0! #1 z! #2 1! #3 x! #4 H! #5 L! #6 U! #7 0! #8"
    assert edges(segscope, "$var tri1 1 ! a $end", changes) == {"a": 2}


def test_values_before_the_first_timestamp_hold_from_zero(segscope):
    changes = "$dumpvars 0! $end $comment 1! #9 $end #500 1! #600"
    assert edges(segscope, "$var wire 1 ! a $end", changes) == {"a": 1}


def test_an_idle_hour_in_picoseconds(segscope):
    dump = "$timescale 1ps $end $var wire 1 ! a $end $enddefinitions $end #0 0! #3600000000000000\n"
    assert segscope.json("info", "-", stdin=dump)["duration_ns"] == 3600 * 10**9


@pytest.mark.parametrize("pins", ["clk=p,dio=q", "clk=capture.p,dio=other_name"])
def test_named_signals_are_kept_among_hundreds(segscope, pins):
    crowd = "".join(f"$var wire 1 n{n}x w{n} $end\n" for n in range(300))
    dump = WAVE.vcd().replace("$var", crowd + "$var", 1).replace("clk", "p").replace("dio", "q")
    dump = dump.replace("$upscope", '$var wire 1 " other_name $end $upscope')
    frames = segscope.lines("decode", "-", "--chip", "bdp650a", "--pins", pins, stdin=dump)
    assert [frame["bytes"] for frame in frames] == [[0x48, 0x01], [0x68, 0x06]]


def test_bus_names_are_kept_among_hundreds(segscope):
    crowd = "".join(f"$var wire 1 n{n}x w{n} $end\n" for n in range(300))
    found = edges(segscope, crowd + "$var wire 1 ! SDA $end", "#0 0! 0n7x #1 1! 1n7x #2")
    assert len(found) == 64 and found["SDA"] == found["w7"] == 1


LAST_EDGE = WAVE.vcd().rsplit("#", 1)[0]
STREAMS = {
    "a-line-for-each-time": LAST_EDGE,
    "a-line-for-each-change": LAST_EDGE.replace(" 0", "\n0").replace(" 1!", "\n1!").replace(
        ' 1"', '\n1"'
    ),
    "csv": exports.logic2(exports.Record.of(WAVE, 1e6)),
}


@pytest.mark.parametrize("stream", STREAMS)
def test_a_frame_is_printed_while_the_pipe_stays_open(segscope, stream):
    command = segscope.command("decode", "-", "--json", "--chip=bdp650a", "--pins=clk=clk,dio=dio")
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0, env=environment()
    ) as process:
        process.stdin.write(STREAMS[stream].encode())
        frames = []
        while len(frames) < 2 and select.select([process.stdout], [], [], 30)[0]:
            frames.append(json.loads(process.stdout.readline())["bytes"])
    assert frames == [[0x48, 0x01], [0x68, 0x06]]
    assert process.returncode == 0
