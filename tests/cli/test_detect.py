"""Chips and pins from the traffic alone."""

import random

import pytest
from support.waves import CHIPS, MS, Wave


def best(segscope, path, display=1):
    candidates = segscope.json("detect", path)["candidates"]
    own = [candidate for candidate in candidates if candidate["display"] == display]
    return own[0], [own[0]["chip"]] + [other["chip"] for other in own if other["twin"]]


def add_noise(wave, name, rng, mean_gap):
    wave.add_channel(name)
    time, level = 0, 0
    while (time := time + rng.expovariate(1 / mean_gap)) < wave.now:
        level ^= 1
        wave.set(name, level, time)


@pytest.mark.parametrize("chip", CHIPS)
def test_among_32_unnamed_channels(segscope, tmp_path, chip):
    rng = random.Random(chip)
    # A TM1618 has only segments A to E in a digit's own byte.
    text = "1717" if chip == "tm1618" else "12.34"
    wave = Wave(chip, dout=False).idle(3 * MS).show(text).write_text(text[::-1].strip("."))
    roles = list(wave.initial)
    for number in range(8):
        wave.add_square(f"pwm{number}", rng.uniform(20e3, 900e3), rng.uniform(0.1, 0.9))
        add_noise(wave, f"noise{number}", rng, rng.uniform(20e3, 900e3))
    order = list(wave.initial) + [f"idle{n}" for n in range(32 - len(wave.initial))]
    rng.shuffle(order)
    names = {name: f"D{number}" for number, name in enumerate(order)}
    path = wave.select(*order).rename(names).write(tmp_path / "a.vcd")

    candidates = segscope.json("detect", path)["candidates"]
    assert chip in best(segscope, path)[1]
    assert candidates[0]["pins"] == {role: names[role] for role in roles}
    assert {candidate["display"] for candidate in candidates} == {1}


@pytest.mark.parametrize("regular", [True, False])
@pytest.mark.parametrize("piped", [True, False])
def test_a_bus_that_wakes_late(segscope, tmp_path, regular, piped):
    wave = Wave("sdi1640").show("1").idle(100 * MS).crop(10 * MS).show("12.34")
    if regular:
        wave.add_square("pwm", 4000)
    else:
        add_noise(wave, "uart", random.Random(1), 2000)
    path = wave.write(tmp_path / "a.vcd")
    shown = segscope.json("show", "-" if piped else path, stdin=path.read_bytes() if piped else b"")
    assert shown["text"].strip() == "12.34"


def test_twins_are_named_with_what_tells_them_apart(segscope, tmp_path):
    first, twins = best(segscope, Wave("bl1616").frames("60 06 | 62 5b | 48 01").write(
        tmp_path / "a.vcd"))
    assert twins == ["bl1616", "ch453"]
    assert "CH453" in first["reason"] and "would tell" in first["reason"]


def test_b14_data_alone_is_a_weak_match(segscope, tmp_path):
    weak, _ = best(segscope, Wave("bl55088").write_text("12").write(tmp_path / "weak.vcd"))
    strong, _ = best(segscope, Wave("bl55088").show("12").write(tmp_path / "strong.vcd"))
    assert weak["chip"] == strong["chip"] == "bl55088"
    assert weak["confidence"] < 0.5 < strong["confidence"]


def test_a_separate_output_line_is_found(segscope, tmp_path):
    path = Wave("bct72328").show("12").frame("62", read="01 02 00").write(tmp_path / "a.vcd")
    assert best(segscope, path)[0]["pins"]["dout"] == "dout"
    given = segscope.json("show", path, "--chip", "bct72328", "--pins", "clk=0,di=1,ce=2")
    assert given["keys"] == ["KS1/K1", "KS5/K2"]


def test_two_displays_on_other_pins(segscope, tmp_path):
    wave = Wave("tm1637").show("1234").merge(Wave("max7219").show("87654321"), "b_")
    path = wave.write(tmp_path / "a.vcd")
    texts = {segscope.json("show", path, "--display", n)["text"].strip() for n in (1, 2)}

    assert texts == {"1234", "87654321"}
    assert "--display 2" in segscope("report", path).stdout
    assert "no display 3" in segscope.refusal("show", path, "--display", 3)


def test_two_displays_at_other_addresses(segscope, tmp_path):
    wave = Wave("ht16k33").show("1").frames("e2 21 | e2 00 5b" + " 00" * 15 + " | e2 81")
    path = wave.write(tmp_path / "a.vcd")

    assert {best(segscope, path, n)[0]["address"] for n in (1, 2)} == {0x70, 0x71}
    assert segscope.json("show", path, "--address", "0x71")["text"].strip() == "2"
    assert segscope.faults(path) == set()


def reads(address, register, answer):
    return lambda w: w.frame([address << 1, register], stop=False).frame(
        [address << 1 | 1], read=answer)


ORDINARY = {
    "SSD1306": lambda w: w.frames("78 00 ae | 78 00 d5 80 | 78 40" + " 00" * 40),
    "AS5600": reads(0x36, 0x0C, "01 02"),
    "AXP192": lambda w: reads(0x34, 0x12, "4d")(w.frames("68 12 4d | 68 28 cc")),
    "PCF8574 at 24": lambda w: w.frames("48 01 | 48 02 | 48 04 | 48 08"),
    "PCF8574A at 38": lambda w: w.frames("70 08 | 70 48 | 70 01 | 70 80"),
    "TCA9548A": lambda w: w.frames("e0 01 | e0 80 | e0 20 | e0 40"),
    "PCA9685 all-call": lambda w: w.frames("e0 00 20 | e0 06 00 00 33 01 | e0 0a 00 00 66 02"),
    "BMP280": lambda w: reads(0x76, 0xF7, "65 5a c0")(w.frames("ec f4 27")),
    "AHT10": lambda w: w.frame("70 ac 33 00").frame("71", read="1c 70 00 05 e0 00"),
    "TSL2561": lambda w: reads(0x39, 0xAC, "12 00")(w.frames("72 80 03 | 72 81 02")),
    "ST7032": lambda w: w.frames("7c 00 38 | 7c 00 0c | 7c 00 01 | 7c 40 48 69 | 7c 40 21"),
    "a scan": lambda w: [w.frame([n << 1], ack=n == 0x3C) for n in range(8, 0x78)],
}


@pytest.mark.parametrize("device", ORDINARY)
def test_no_display_among_ordinary_i2c_devices(segscope, tmp_path, device):
    wave = Wave("i2c")
    for _ in range(3):
        ORDINARY[device](wave)
    assert segscope.json("detect", wave.write(tmp_path / "a.vcd"), status=1)["candidates"] == []


@pytest.mark.parametrize("chip", ["bdp650a", "bl1616", "bl55088", "ht16k33"])
def test_a_display_beside_a_clock_chip(segscope, tmp_path, chip):
    wave = Wave(chip)
    for _ in range(5):
        wave.frame("d0 00", ack=True).frame("d1", read="12 34 56", ack=True).show("1234")
    path = wave.write(tmp_path / "a.vcd")

    assert chip in best(segscope, path)[1]
    assert segscope.faults(path) == set()
    assert segscope.json("why", path)["causes"] == []


@pytest.mark.parametrize("other_pins", [True, False])
def test_a_second_display_that_wakes_much_later(segscope, tmp_path, other_pins):
    wave = Wave("ht16k33")
    for _ in range(150):
        wave.show("1")
    if other_pins:
        wave.merge(Wave("tm1637").idle(wave.now).show("2"), "late_")
    else:
        wave.frames("e2 21 | e2 00 5b" + " 00" * 15 + " | e2 81")
    shown = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--display", 2)
    assert shown["text"].strip() == "2"


@pytest.mark.parametrize("chip", ["bdp650a", "tm1637", "tm1638"])
@pytest.mark.parametrize("spread", [0.3, 0.6, 1.0])
def test_a_clock_with_no_even_beat_is_found(segscope, tmp_path, chip, spread):
    """As when a script moves the pins: every step takes its own time."""
    source, now, lines = random.Random(1), 0, []
    for line in Wave(chip).show("1234").vcd(10e6, state_rate=False).splitlines():
        if line.startswith("#"):
            now += 1 + int(2000 * source.lognormvariate(0, spread))
            line = " ".join([f"#{now}", *line.split()[1:]])
        lines.append(line)
    path = tmp_path / "uneven.vcd"
    path.write_text("\n".join(lines) + "\n")
    shown = segscope.json("show", path)
    assert (shown["chip"], shown["text"].rstrip(" ?")) == (chip, "1234")


@pytest.mark.parametrize("chip", ["bdp650a", "sdi1640", "bct72328"])
def test_a_first_frame_that_stalls_is_not_taken_for_chatter(segscope, tmp_path, chip):
    for seed in range(6):
        source, now, moved = random.Random(seed), 80 * MS, {}
        wave = Wave(chip, dout=False).show("1234")
        for step, time in enumerate(sorted({time for time, _, _ in wave.changes})):
            now += source.uniform(8e3, 20e3) * (source.choice([1, 1, 3, 90]) if step < 50 else 1)
            moved[time] = now
        wave.changes = [(moved[time], name, level) for time, name, level in wave.changes]
        wave.now = now + 50 * MS
        frames = segscope.lines("decode", wave.write(tmp_path / "a.vcd", 1e6))
        assert [frame["bytes"] for frame in frames] == [sent.data for sent in wave.sent], seed


def test_frames_with_no_pause_in_their_beat_are_found(segscope, tmp_path):
    path = Wave("bdp650a", clk_low=400_000).show("1234").write(tmp_path / "slow.vcd", 1e6)
    assert segscope.json("show", path)["text"] == "1234"
