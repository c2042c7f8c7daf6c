"""RAM that holds no picture: ASCII, plain numbers, inverted segments, or only blanks."""

import random

import pytest
from support.chips import patterns, ram_for
from support.runs import RUN_CHIPS, Run

BYTEWISE = ("bdp650a", "bl1616", "sdi1640", "bct72328", "bl55088", "tm1637", "ht16k33", "max7219")


@pytest.fixture
def causes(segscope, tmp_path):
    def ask(run, *options):
        path = run.write(tmp_path / "run.vcd", samplerate=24e6)
        answer = segscope.json("why", path, "--chip", run.chip_id, *options)
        return {cause["rule"]: cause["message"] for cause in answer["causes"]}

    return ask


def showing(chip, *pictures):
    run = Run(chip).power_up().start()
    for picture in pictures:
        run.wait(100).draw_bytes(picture)
    return run


@pytest.mark.parametrize("chip", BYTEWISE)
@pytest.mark.parametrize(
    "sent, kind, meant", [(b"1234", "ASCII", "1234"), (bytes([2, 0, 4, 7]), "numbers", "2047")]
)
def test_codes_where_segments_belong(causes, chip, sent, kind, meant):
    [(rule, message)] = causes(showing(chip, sent)).items()
    assert rule == "data.not-segments" and kind in message and f'"{meant}"' in message


@pytest.mark.parametrize("chip", ["bdp650a", "tm1638", "ht16k33"])
@pytest.mark.parametrize("sent", [b"0000", b"2222", b"   0", b" 677", b"8884", b"0789"])
def test_ascii_numerals_that_are_few_or_look_like_letters(causes, chip, sent):
    assert "ASCII" in causes(showing(chip, sent))["data.not-segments"]


def test_numbers_that_look_like_signs(causes):
    run = showing("max7219", *([0, 0, 1, n] for n in range(10)))
    assert "plain numbers" in causes(run)["data.not-segments"]


def test_inverted_blanks_do_not_make_a_reading_legible(causes):
    assert '"67.7"' in causes(showing("bdp650a", [0xFF, 0x82, 0x78, 0xF8]))["data.inverted"]


def test_a_word_in_ascii(causes):
    assert '"HELP"' in causes(showing("tm1637", b"HELP"))["data.not-segments"]


def test_numbers_may_be_decoded_by_the_chip(causes):
    numbers = [[cell + 1, value] for cell, value in enumerate([4, 3, 2, 1])]
    assert causes(Run("max7219").frames(numbers)) == {}
    assert causes(Run("max7219").power_up().start().frame("09 0f").frames(numbers)) == {}


@pytest.mark.parametrize("chip", RUN_CHIPS)
def test_inverted_segments(causes, chip):
    run = Run(chip).power_up().start()
    full = 0x0F if chip in ("ht1621", "pcf8576") else 0xFF
    for text in ("12.34", "56.07"):
        run.wait(100).draw_ram([cell ^ full for cell in ram_for(chip, text)])
    [(rule, message)] = causes(run).items()
    assert rule == "data.inverted" and '"56.07"' in message


@pytest.mark.parametrize("chip", RUN_CHIPS)
def test_nothing_but_blanks(causes, chip):
    run = Run(chip).power_up().start().wait(100).refresh([""] * 4, 100)
    assert list(causes(run)) == ["data.blank"]
    assert causes(run.refresh(["0", ""], 200)) == {}


@pytest.mark.parametrize(
    "pictures",
    [
        [patterns("----"), patterns("E-E-"), patterns("8.8.8.8.")],
        [patterns("LLLL")],
        [[0x36] * 4],
        [patterns("CLL1"), patterns("C0LL")],
        [[1 << n] * 4 for n in range(6)],  # a spinner
        [[(1 << n) - 1] * 4 for n in range(1, 5)],  # a bar graph
        [[0x30, 0, 0, 0], [0x36, 0, 0, 0], [0x36, 0x30, 0, 0], [0x36, 0x36, 0, 0]],  # upright bars
    ],
)
def test_pictures_that_are_meant(causes, pictures):
    assert causes(showing("bdp650a", *pictures)) == {}


def test_freely_wired_glass_holds_no_codes(causes):
    rng = random.Random(13)
    for _ in range(12):
        wires = rng.sample(range(8), 8)
        digits = [patterns(f"{rng.randrange(10000):04}") for _ in range(2)]
        wired = [[sum((cell >> bit & 1) << wires[bit] for bit in range(8)) for cell in picture]
                 for picture in digits]
        assert causes(showing("bl55088", *wired)) == {}, wires
