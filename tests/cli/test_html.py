"""`report --html`: one page, in a real browser too."""

import json
import re

import pytest
from support import browser
from support.waves import MS, Wave, patterns

READINGS = ["10.00", "11.50", "13.08", "12.34"]


def scale(readings=READINGS):
    wave = Wave("bdp650a").show(readings[0])
    for text in readings[1:]:
        wave.idle(100 * MS).write_text(text)
    return wave.idle(100 * MS).frame("48 01", clk_low=40, at_clock=3).idle(100 * MS)


def embedded(page, name):
    return json.loads(re.search(f'id="{name}">(.*?)</script>', page.read_text(), re.S)[1])


def lit_segments(text):
    return sum(bin(pattern).count("1") for pattern in patterns(text))


@pytest.fixture
def capture(tmp_path):
    return scale().write(tmp_path / "scale.vcd", samplerate=100e6)


@pytest.fixture
def page(segscope, capture, tmp_path):
    segscope("report", capture, "--html", tmp_path / "report.html", status=0)
    return tmp_path / "report.html"


def test_it_holds_the_reports_json_and_needs_no_network(segscope, capture, page):
    assert embedded(page, "report") == segscope.json("report", capture)
    assert not re.search(r"https?:|src=|url\(|@import", page.read_text())
    assert str(capture.parent) not in page.read_text()


@pytest.mark.unsanitized
def test_the_slider_and_the_arrow_keys_move_the_display(tool, page):
    seen = browser.ask(tool("chromium"), page, """
        const look = () => [one("#text").textContent, all(".face .lit").length];
        const press = (key) => document.dispatchEvent(new window.KeyboardEvent("keydown", {key}));
        const seen = [look()];
        for (const key of ["ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowRight"]) {
          press(key);
          seen.push(look());
        }
        one("#slider").value = 0;
        one("#slider").dispatchEvent(new window.Event("input"));
        seen.push(look());
        one(".error .visit").click();
        return [...seen, look()];""")
    order = ["12.34", "12.34", "13.08", "11.50", "13.08", "10.00", "12.34"]
    assert seen == [[text, lit_segments(text)] for text in order]


@pytest.mark.unsanitized
def test_it_reads_on_a_phone_with_scripts_off(tool, page):
    seen = browser.ask(tool("chromium"), page, """
        const box = (query) => one(query).getBoundingClientRect();
        return {
          overflow: document.documentElement.scrollWidth - window.innerWidth,
          cause: box(".cause").top, display: box(".face").top, slider: box("#slider").width,
          lit: all(".face .lit").length, words: document.body.innerText,
          ratio: all(".wave").map((wave) => wave.querySelector(".measured").getBBox().width /
                                            wave.querySelector(".limit").getBBox().width),
          plots: all(".plot path").length, short: all(".limits .short").length,
        };""", width=360, scripts=False)
    assert seen["overflow"] <= 0 and seen["slider"] == 0
    assert seen["cause"] < 250 and seen["cause"] < seen["display"]
    assert seen["lit"] == lit_segments("12.34")
    assert seen["ratio"] == pytest.approx([0.4, 0.4], abs=0.01)
    assert (seen["plots"], seen["short"]) == (1, 1)
    for words in [*READINGS, "from 10 to 13.08", "measured 40 ns", "limit 100 ns"]:
        assert words in seen["words"]


@pytest.mark.unsanitized
def test_names_stay_text(segscope, tool, tmp_path):
    names = {"clk": "</script><b>{{>script}}", "dio": "\"><b>&amp;\u202e"}
    capture = scale().rename(names).write(tmp_path / "<b>.sr", samplerate=100e6)
    page = tmp_path / "report.html"
    segscope("report", capture, "--html", page, status=0)
    title, lanes, last = browser.ask(tool("chromium"), page, """return [one("h1").textContent,
        all(".wave .quiet").map((name) => name.textContent), one("#position").textContent];""")
    assert (title, lanes[0], last) == ("<b>.sr", names["clk"], "4 of 4")
    assert lanes[1].startswith('"><b>&amp;') and "\u202e" not in page.read_text()
    assert embedded(page, "report")["pins"]["clk"] == names["clk"]


def test_a_long_pipe_is_thinned_but_keeps_its_peak_and_its_waveform(segscope, tmp_path):
    readings = [f"{1000 + n % 7}" for n in range(2300)]
    readings[1501] = "9876"
    page = tmp_path / "report.html"
    segscope("report", "-", "--html", page, stdin=scale(readings).vcd(100e6), status=0)
    text = page.read_text()
    kept = embedded(page, "reel")["readings"]
    assert len(text.encode()) < 2_000_000 and 1000 < len(kept) < 2300
    assert [kept[0]["text"], kept[-1]["text"]] == [readings[0], readings[-1]]
    assert f"{len(kept)} of the 2300 readings" in text and "from 1000 to 9876" in text
    assert "measured <b>40 ns" in text


def test_a_large_matrix_stays_under_two_megabytes(segscope, tmp_path):
    wave = Wave("max7219", clk_high=100, clk_low=100)
    for register, value in [(12, 1), (11, 7), (9, 0), *((n % 8 + 1, n % 251) for n in range(700))]:
        wave.frame([register, value] * 32).idle(40 * MS)
    page = tmp_path / "report.html"
    segscope("report", wave.write(tmp_path / "wall.vcd", samplerate=20e6), "--chip", "max7219",
             "--board", "max7219-matrix", "--html", page, status=0)
    assert page.stat().st_size < 2_000_000
    assert page.read_text().count("<circle") >= 32 * 64 and "Left out" in page.read_text()


def test_a_window_limits_readings_and_findings(segscope, capture, tmp_path):
    page = tmp_path / "report.html"
    segscope("report", capture, "--from", "150ms", "--until", "250ms", "--html", page, status=0)
    assert [shot["text"] for shot in embedded(page, "reel")["readings"]] == ["11.50", "13.08"]
    assert embedded(page, "report")["findings"] == []


def test_it_replaces_no_file_of_another_kind(segscope, capture, tmp_path):
    other = tmp_path / "good.vcd"
    other.write_bytes(capture.read_bytes())
    for target in capture, other:
        segscope.refusal("report", capture, "--html", target)
        assert target.read_text().startswith("$")
    assert "no-such" in segscope.refusal("report", capture, "--html", tmp_path / "no-such/a.html")


def test_bare_frames_have_a_page_without_a_display(segscope, capture, tmp_path):
    segscope("report", capture, "--chip", "i2c", "--html", tmp_path / "bare.html", status=0)
    text = (tmp_path / "bare.html").read_text()
    assert "Bare frames" in text and 'id="display"' not in text


def test_a_bus_too_broken_to_name_a_chip_still_gets_its_cause(segscope, tmp_path):
    wave = scale(READINGS * 3)
    dead = wave.select("clk").add_channel("dio", 0).write(tmp_path / "dead.vcd", samplerate=100e6)
    page = tmp_path / "dead.html"
    segscope("report", dead, "--html", page, status=0)
    report = embedded(page, "report")
    assert (report["chip"], report["causes"][0]["rule"]) == (None, "signal.stuck-line")
    assert "No known chip" in page.read_text() and 'id="display"' not in page.read_text()
