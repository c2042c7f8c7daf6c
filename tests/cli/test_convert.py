"""convert writes files that sigrok-cli opens, and that segscope reads back alike."""

import subprocess

import pytest
from support.archives import pack, sr_changes, sr_members, sr_metadata, unpack
from support.waves import MS, Wave

BUS = ["--chip", "bdp650a", "--pins", "clk=clk,dio=dio"]
ENDINGS = ["sr", "vcd"]


@pytest.fixture
def wave():
    return Wave("bdp650a").show("12.34")


def write_csv(path, wave, rate, offset=0.0):
    rows = (f"{sample / rate + offset:.9f},{levels & 1},{levels >> 1}"
            for sample, levels in wave.edges(rate))
    path.write_text("\n".join(["Time [s],clk,dio", *rows, ""]))
    return path


def rate_of(path):
    return sr_metadata(unpack(path))["samplerate"]


@pytest.mark.parametrize("ending", ENDINGS)
def test_sigrok_decodes_the_result(segscope, tool, wave, tmp_path, ending):
    out = tmp_path / f"out.{ending}"
    segscope("convert", write_csv(tmp_path / "in.csv", wave, 24e6), out, status=0)
    peer = [tool("sigrok-cli"), "-i", out, "-P", "i2c:scl=clk:sda=dio", "-A", "i2c=data-write"]
    lines = subprocess.run(peer, capture_output=True, text=True, check=True).stdout.splitlines()
    assert [int(line[-2:], 16) for line in lines] == [frame.data[1] for frame in wave.sent]


@pytest.mark.parametrize("rate", [1e6, 16e6, 24e6])
def test_a_table_of_changes_gets_its_own_rate_back(segscope, wave, tmp_path, rate):
    wave = Wave("bdp650a", clk_low=6333, clk_high=5871).show("12.34")
    segscope("convert", write_csv(tmp_path / "in.csv", wave, rate), tmp_path / "out.sr")
    assert rate_of(tmp_path / "out.sr") == f"{rate:.0f} Hz"
    assert sr_changes(tmp_path / "out.sr") == list(wave.edges(rate))


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("offset", [0, -2.5, 0.001, 7200])
def test_times_survive(segscope, wave, tmp_path, ending, offset):
    source, out = write_csv(tmp_path / "in.csv", wave, 1e6, offset), tmp_path / f"out.{ending}"
    shifted = offset < 0 or (offset > 1000 and ending == "sr")
    assert ("as zero" in segscope("convert", source, out).stderr) == shifted
    assert segscope.lines("decode", out, *BUS) == segscope.lines("decode", source, *BUS)


@pytest.mark.parametrize("ending", ENDINGS)
def test_verdicts_survive(segscope, wave, tmp_path, ending):
    source = wave.frame("48 01", clk_high=1000 / 12, at_clock=3).write(tmp_path / "in.sr")
    out = tmp_path / f"out.{ending}"
    segscope("convert", source, out)
    assert segscope.json("info", out)["samplerate"] == 24e6
    assert segscope.findings(out, *BUS).keys() == segscope.findings(source, *BUS).keys()


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_hole_stays_a_hole(segscope, wave, tmp_path, ending):
    wave.now = 4 * MS
    members = sr_members(wave.frame("6e 3f").raw(), {0: "clk", 1: "dio"}, chunk=24_000)
    del members["logic-1-3"]
    out = tmp_path / f"out.{ending}"
    assert "1 hole" in segscope("convert", pack(tmp_path / "in.sr", members), out).stderr
    assert segscope.json("show", out, *BUS)["text"] == "???0"
    assert segscope.findings(out, *BUS)["capture.damaged"]["count"] == 1


def test_many_channels_and_long_idle_time(segscope, wave, tmp_path):
    wave.idle(300 * MS).write_text("5678").select(*(f"D{n}" for n in range(17)), "dio", "clk")
    segscope("convert", wave.write(tmp_path / "in.vcd"), tmp_path / "out.sr")
    assert sr_changes(tmp_path / "out.sr") == list(wave.edges(24e6))


def test_a_fine_grid_is_coarsened_with_a_warning(segscope, tmp_path):
    wave = Wave("bdp650a", clk_low=6000.123).show("12.34").idle(2000 * MS)
    result = segscope("convert", wave.write_vcd(tmp_path / "in.vcd", None), tmp_path / "out.sr")
    assert "moves edges" in result.stderr
    assert segscope.json("show", tmp_path / "out.sr")["text"] == "12.34"


@pytest.mark.parametrize("options", [[], ["--samplerate", "1GHz"]])
def test_an_absurd_sr_file_is_refused(segscope, wave, tmp_path, options):
    wave.frame("48 01", clk_high=3, at_clock=3).idle(3600_000 * MS)
    source, out = wave.write_vcd(tmp_path / "in.vcd", None), tmp_path / "out.sr"
    out.write_text("precious")
    assert ".vcd" in segscope.refusal("convert", source, out, *options)
    assert out.read_text() == "precious" and len(list(tmp_path.iterdir())) == 2


def test_merged_edges_are_reported(segscope, wave, tmp_path):
    source = wave.write(tmp_path / "in.vcd")
    result = segscope("convert", source, tmp_path / "out.sr", "--samplerate", "50kHz")
    assert "pulses may be lost" in result.stderr


def test_no_sample_rate(segscope, wave, tmp_path):
    source = wave.write(tmp_path / "in.sr", state_rate=False)
    assert "--samplerate" in segscope.refusal("convert", source, tmp_path / "out.vcd")
    segscope("convert", source, tmp_path / "out.sr")
    assert "samplerate" not in sr_metadata(unpack(tmp_path / "out.sr"))
    assert sr_changes(tmp_path / "out.sr") == sr_changes(source)


def test_names_cannot_break_the_file(segscope, wave, tmp_path):
    members = sr_members(wave.raw(), {0: r"$end clk\nunitsize=4", 1: "数据 #1"})
    source = pack(tmp_path / "in.sr", members)
    for ending, names in [("sr", ["$end clk\nunitsize=4", "数据 #1"]),
                          ("vcd", ["_end_clk\\x0aunitsize=4", "数据_#1"])]:
        segscope("convert", source, tmp_path / f"out.{ending}")
        channels = segscope.json("info", tmp_path / f"out.{ending}")["channels"]
        assert [channel["name"] for channel in channels] == names


def test_bad_targets(segscope, wave, tmp_path):
    source = wave.write(tmp_path / "in.sr")
    (tmp_path / "link.sr").symlink_to(source)
    (tmp_path / "folder.sr").mkdir()
    assert ".sr or .vcd" in segscope.refusal("convert", source, tmp_path / "out.txt")
    assert "being read" in segscope.refusal("convert", source, tmp_path / "link.sr")
    assert "not a regular file" in segscope.refusal("convert", source, tmp_path / "folder.sr")
    assert "does not exist" in segscope.refusal("convert", source, tmp_path / "no/out.sr")


def test_a_replaced_file_keeps_its_mode_and_links(segscope, wave, tmp_path):
    real, link = tmp_path / "real.vcd", tmp_path / "link.vcd"
    real.touch(0o600)
    link.symlink_to(real)
    segscope("convert", wave.write(tmp_path / "in.sr"), link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o600
    assert segscope.json("show", real)["text"] == "12.34"
