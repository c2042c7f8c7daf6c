"""--record when things go wrong: a full disk, a mistyped option, a reader that leaves."""

import json
import random
import resource
import shlex
import subprocess

import pytest

from support.runner import assert_no_crash, environment
from support.waves import Wave

BUS = ("--chip", "bdp650a", "--pins", "clk=0,dio=1")
ROOM = 12 * 1024


@pytest.fixture(scope="module")
def wave():
    """Hard to pack, and with a fault at its very end."""
    source = random.Random(1)
    wave = Wave("bdp650a").show("1234")
    for _ in range(700):
        wave.idle(source.randrange(900) * 1000).frame(f"68 {source.randrange(256):02x}")
    return wave.frame("68 06", clk_low=40, at_clock=3).idle(1_000_000)


@pytest.fixture(scope="module", params=["with a rate", "without"])
def capture(wave, tmp_path_factory, request):
    path = wave.write(tmp_path_factory.mktemp("lost") / "long.vcd", samplerate=50e6)
    if request.param == "without":
        path.write_text(path.read_text().replace("Acquisition", "Taken"))
    return path


def assert_kept_what_fitted(segscope, wave, done, kept):
    assert_no_crash(done.returncode, done.stderr)
    assert done.returncode == 2 and "is a valid file" in done.stderr
    assert "timing.clk-low" in [finding["rule"] for finding in json.loads(done.stdout)["findings"]]
    result = segscope("decode", kept, "--json", *BUS, status=0)
    frames = [frame["bytes"] for frame in result.lines()][:-1]
    assert len(frames) > 5 and frames == [frame.data for frame in wave.sent[:len(frames)]]
    assert "damaged" not in result.stderr


@pytest.mark.parametrize("ending", ["sr", "vcd"])
def test_a_limit_on_file_sizes(segscope, wave, capture, tmp_path, ending):
    kept = tmp_path / f"kept.{ending}"
    done = subprocess.run(
        segscope.command("check", capture, "--json", *BUS, "--record", kept),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (ROOM, ROOM)),
        env=environment(), capture_output=True, text=True,
    )
    assert_kept_what_fitted(segscope, wave, done, kept)


@pytest.mark.parametrize("ending", ["sr", "vcd"])
def test_a_full_disk(segscope, tool, wave, capture, tmp_path, ending):
    disk, kept = tmp_path / "disk", tmp_path / f"kept.{ending}"
    disk.mkdir()
    apart = [tool("unshare"), "--user", "--map-root-user", "--mount", "sh", "-c"]
    mount = shlex.join(["mount", "-t", "tmpfs", "-o", f"size={3 * ROOM}", "none", str(disk)])
    if subprocess.run([*apart, mount], capture_output=True).returncode != 0:
        pytest.skip("no small file system can be mounted here")
    check = segscope.command("check", capture, "--json", *BUS, "--record", disk / kept.name)
    copy = shlex.join(["cp", str(disk / kept.name), str(kept)])
    done = subprocess.run(
        [*apart, f"{mount}; {shlex.join(check)}; status=$?; {copy}; exit $status"],
        env=environment(), capture_output=True, text=True,
    )
    assert_kept_what_fitted(segscope, wave, done, kept)


@pytest.mark.parametrize("source", ["file", "pipe"])
@pytest.mark.parametrize("mistake", [("--board", "typo"), ("--display", "3"), ("--at", "soon")])
def test_a_refused_command_touches_no_file(segscope, tmp_path, source, mistake):
    path = Wave("bdp650a").show("1234").write(tmp_path / "a.vcd")
    old = tmp_path / "old.sr"
    old.write_bytes(b"last night")
    name = path if source == "file" else "-"
    segscope.refusal("show", name, *mistake, "--record", old, stdin=path.read_bytes())
    assert old.read_bytes() == b"last night" and sorted(tmp_path.iterdir()) == [path, old]


def test_a_reader_that_leaves_does_not_cost_the_recording(segscope, wave, capture, tmp_path):
    kept = tmp_path / "kept.vcd"
    command = segscope.command("decode", capture, "--json", *BUS, "--record", kept)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(), text=True, **pipes) as process:
        process.stdout.close()
        stderr = process.stderr.read()
    assert process.returncode == 0 and "recorded" in stderr
    assert len(segscope.lines("decode", kept, *BUS)) == len(wave.sent)


def test_an_early_answer_still_records_the_whole_file(segscope, wave, capture, tmp_path):
    kept = tmp_path / "kept.vcd"
    segscope("show", capture, "--at", "80ms", "--record", kept, status=0)
    assert len(segscope.lines("decode", kept, *BUS)) == len(wave.sent)
