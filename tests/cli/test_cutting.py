"""--from and --until where a capture is written or described."""

from subprocess import check_output

import pytest

from support.waves import CORE_CHIPS, MS, Wave

WAVE = Wave("bdp650a").show("1111").idle(10 * MS).show("2222").idle(10 * MS).show("3333").idle(MS)
BUS = ("--chip", "bdp650a", "--pins", "clk=clk,dio=dio")
FROM, UNTIL = 10 * MS, 20 * MS
WINDOW = ("--from", "10ms", "--until", "20ms")
INSIDE = [(frame.start, frame.data) for frame in WAVE.sent if FROM < frame.start < UNTIL]


@pytest.fixture(params=["sr", "vcd"])
def whole(tmp_path, request):
    return WAVE.write(tmp_path / f"the whole.{request.param}", samplerate=1e6)


def frames(segscope, path, shift=0):
    return [(f["start_ns"] + shift, f["bytes"]) for f in segscope.lines("decode", path, *BUS)]


@pytest.mark.parametrize("command", [("convert",), ("info", "--record")])
def test_a_cut_vcd_keeps_its_times(segscope, tmp_path, whole, command):
    segscope(command[0], whole, *command[1:], tmp_path / "cut.vcd", *WINDOW, status=0)
    info = segscope.json("info", tmp_path / "cut.vcd")
    assert (info["start_ns"], info["duration_ns"], info["cut_from"]) == (FROM, UNTIL - FROM, None)
    assert INSIDE and frames(segscope, tmp_path / "cut.vcd") == INSIDE


def test_a_cut_sr_starts_at_zero_and_says_where_from(segscope, tmp_path, whole):
    cut, again = tmp_path / "cut.sr", tmp_path / "again.sr"
    segscope("convert", whole, cut, *WINDOW, status=0)
    info = segscope.json("info", cut)
    assert (info["start_ns"], info["duration_ns"]) == (0, UNTIL - FROM)
    assert info["cut_from"] == {"source": whole.name, "start_ns": FROM}
    assert f"{whole.name}, at 10 ms" in segscope("info", cut).stdout
    assert frames(segscope, cut, FROM) == INSIDE

    segscope("convert", cut, again, "--from", "1ms", status=0)
    assert segscope.json("info", again)["cut_from"] == {"source": whole.name, "start_ns": 11 * MS}


def test_sigrok_opens_a_cut_sr(segscope, tool, tmp_path, whole):
    segscope("convert", whole, tmp_path / "cut.sr", *WINDOW, status=0)
    assert b"10000" in check_output([tool("sigrok-cli"), "-i", tmp_path / "cut.sr", "--show"])


def test_a_frame_from_its_own_start_to_its_own_end_is_whole(segscope, tmp_path, whole):
    frame = WAVE.sent[6]
    window = ("--from", f"{frame.start}ns", "--until", f"{frame.end}ns")
    segscope("convert", whole, tmp_path / "cut.vcd", *window, status=0)
    assert frames(segscope, tmp_path / "cut.vcd") == [(frame.start, frame.data)]


@pytest.mark.parametrize("ending", ["sr", "vcd"])
def test_a_triggers_file_says_where_it_is_from(segscope, tmp_path, whole, ending):
    path = tmp_path / f"hit.{ending}"
    trigger = ("--trigger", "text=2222", "--before", "3ms", "--after", "3ms")
    segscope("show", whole, "--record", path, *trigger, status=0)
    info = segscope.json("info", path)
    assert info["start_ns"] == 0
    assert frames(segscope, path, info["cut_from"]["start_ns"]) == INSIDE


def test_info_counts_only_what_is_inside(segscope, whole):
    info = segscope.json("info", whole, *WINDOW)
    edges = list(WAVE.edges(1e6))
    clocks = sum((a ^ b) & 1 for (_, a), (at, b) in zip(edges, edges[1:]) if 10_000 <= at <= 20_000)
    assert (info["start_ns"], info["duration_ns"]) == (FROM, UNTIL - FROM)
    assert info["channels"][0]["edges"] == clocks


@pytest.mark.parametrize("window", [("--from", "99s"), ("--until", "-1s")])
def test_a_window_outside_the_capture_cannot_pass(segscope, tmp_path, whole, window):
    assert "the capture's" in segscope.refusal("check", whole, *BUS, *window)
    assert "the capture's" in segscope.refusal("convert", whole, tmp_path / "cut.sr", *window)
    assert not (tmp_path / "cut.sr").exists()


def causes(segscope, path, *window):
    return [cause["rule"] for cause in segscope.json("why", path, *window)["causes"]]


@pytest.mark.parametrize("chip", CORE_CHIPS)
def test_the_edge_of_a_window_is_no_fault(segscope, tmp_path, chip):
    wave = Wave(chip).idle(5 * MS).set_up()
    for _ in range(3):
        wave.show("1234").idle(20 * MS)
    path = wave.write(tmp_path / "a.vcd")
    chip = segscope.json("show", path)["chip"]
    for frame in wave.sent[2:6] + wave.sent[-1:]:
        middle = f"{round(frame.rises[len(frame.rises) // 2])}ns"
        assert segscope.json("show", path, "--until", middle)["chip"] == chip
        assert causes(segscope, path, "--until", middle) == []
        assert causes(segscope, path, "--from", middle) == []


@pytest.mark.parametrize("name, cause", [("refresh_stops", "state.frozen"),
                                         ("bus_hangs_clock_low", "signal.stuck-line")])
def test_a_bus_that_stopped_before_the_window_is_not_fine(segscope, shared, name, cause):
    assert causes(segscope, shared / f"faults/{name}.vcd.gz", "--from", "3s")[:1] == [cause]


OFF = {"bdp650a": "48 00", "sdi1640": "80", "bct72328": "80", "bl1616": "48 00"}


def never_on():
    return Wave("bl55088").idle(5 * MS).set_up().write_ram([6, 91, 79, 102]).idle(50 * MS)


@pytest.mark.parametrize("ending", ["sr", "vcd"])
@pytest.mark.parametrize("beyond", [0, 1000, 10_000 * MS])
def test_an_until_that_cuts_nothing_changes_nothing(segscope, tmp_path, ending, beyond):
    path = never_on().write(tmp_path / f"a.{ending}", samplerate=1e6)
    until = ("--until", f"{segscope.json('info', path)['duration_ns'] + beyond}ns")
    assert causes(segscope, path, *until) == ["state.display-never-on"]
    assert segscope.json("report", path, *until) == segscope.json("report", path)


def test_a_window_that_ends_in_the_start_up_is_not_called_fine(segscope, tmp_path):
    path = never_on().display_on().idle(MS).write(tmp_path / "a.vcd")
    result = segscope("why", path, "--until", "30ms", status=0)
    assert "too early to tell" in result.stdout and "fine" not in result.stdout
    assert "state.display" not in segscope("check", path, "--until", "30ms").stdout


@pytest.mark.parametrize("chip", OFF)
@pytest.mark.parametrize("wiped", [False, True])
def test_the_first_picture_ends_the_start_up(segscope, tmp_path, chip, wiped):
    wave = Wave(chip).idle(5 * MS).show("1234").idle(100 * MS)
    if wiped:
        wave.write_text("    ")
    path = wave.frame(OFF[chip]).idle(900 * MS).write(tmp_path / "a.vcd")
    assert causes(segscope, path, "--until", "300ms") == ["state.display-off"]
    assert causes(segscope, path, "--from", "50ms", "--until", "300ms") == ["state.display-off"]
    assert causes(segscope, path, "--until", "100ms") == []


def test_switching_off_in_mid_run_is_no_start_up(segscope, tmp_path):
    wave = Wave("bdp650a").write_text("1234").idle(100 * MS).frame("48 00").idle(900 * MS)
    path = wave.write(tmp_path / "a.vcd")
    assert causes(segscope, path, "--until", "300ms") == ["state.display-off"]


def off_while_writing(rounds):
    wave = Wave("bdp650a").idle(5 * MS)
    for _ in range(rounds):
        wave.frame("48 00").write_text("1234").display_on().idle(50 * MS)
    return wave


@pytest.mark.parametrize("rounds", [2, 20])
def test_a_window_may_end_while_the_driver_is_off_to_write(segscope, tmp_path, rounds):
    wave = off_while_writing(rounds)
    path = wave.write(tmp_path / "a.vcd")
    assert causes(segscope, path, "--until", f"{round(wave.sent[-2].start)}ns") == []


@pytest.mark.parametrize("rest, expected", [(0, []), (10 * MS, ["state.display-off"])])
def test_so_may_a_capture_unless_it_stays_off_for_longer(segscope, tmp_path, rest, expected):
    wave = off_while_writing(20).frame("48 00").write_text("1234").idle(rest)
    assert causes(segscope, wave.write(tmp_path / "a.vcd")) == expected


def test_a_window_that_ends_in_the_first_byte_blames_the_window(segscope, tmp_path):
    wave = never_on().display_on()
    path = wave.write(tmp_path / "a.vcd")
    result = segscope("why", path, "--until", f"{round(wave.sent[0].rises[6])}ns")
    assert "Give a later --until" in result.stdout and "--pins" not in result.stdout
