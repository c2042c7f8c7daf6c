"""Seeded random commands, against plain models of the five core chips."""

import random

import pytest
from support.waves import Wave


def data(rng, most):
    return [rng.randrange(256) for _ in range(rng.randint(1, most))]


def bdp650a(rng, chip):
    value = rng.randrange(256)
    if rng.random() < 0.3:
        chip.update(on=bool(value & 1) and not value & 4, brightness=(value >> 4 & 7) or 8)
        return [0x48, value]
    digit = rng.randrange(4)
    chip["ram"][digit] = value
    return [0x68 + 2 * digit, value]


def bl1616(rng, chip):
    if rng.random() < 0.3:
        chip["on"] = rng.random() < 0.5
        return [0x48, int(chip["on"])]
    first, values = rng.randrange(16), data(rng, 20)
    for offset, value in enumerate(values):
        chip["ram"][(first + offset) % 16] = value
    return [0x60 + 2 * first, *values]


def grid_driver(rng, chip, wraps):
    kind = rng.randrange(4)
    if kind == 0:
        chip["fixed"] = rng.random() < 0.5
        return [0x40 | chip["fixed"] << 2]
    if kind == 1:
        code = rng.randrange(16)
        chip.update(on=code >= 8, brightness=code % 8 + 1)
        return [0x80 | code]
    first, values = rng.randrange(16), data(rng, 6)
    for offset, value in enumerate(values):
        cell = first + (0 if chip.get("fixed") else offset)
        if wraps or cell < len(chip["ram"]):
            chip["ram"][cell % 16] = value
    return [0xC0 | first, *values]


def bct72328(rng, chip):
    if rng.random() < 0.8:
        return grid_driver(rng, chip, wraps=False)
    mode = rng.randrange(4)
    chip.update(on=chip["on"] and mode == chip.get("mode", 1), mode=mode)
    return [mode]


def bl55088(rng, chip):
    mode, pointer, values = rng.randrange(4), rng.randrange(38), data(rng, 12)
    chip["on"] = rng.random() < 0.5
    frame = [0x7C, 0xFC | mode, 0xF4 | chip["on"], pointer, *values]
    commons = (8, 6, 6, 4)[mode]
    for value in values:
        for bit in range(8):
            cell, mask = (pointer + bit // commons) % 38, 0x80 >> bit % commons
            chip["ram"][cell] = (chip["ram"][cell] or 0) & ~mask | mask * (value >> 7 - bit & 1)
        pointer += 1 if commons == 8 else 2
    return frame


MODELS = {
    "bdp650a": (bdp650a, 4, 8),
    "bl1616": (bl1616, 16, None),
    "sdi1640": (lambda rng, chip: grid_driver(rng, chip, wraps=True), 16, 1),
    "bct72328": (bct72328, 14, 1),
    "bl55088": (bl55088, 38, None),
}


@pytest.mark.parametrize("name", MODELS)
def test_random_commands(segscope, tmp_path, name):
    command, cells, brightness = MODELS[name]
    for seed in range(12):
        rng = random.Random(seed)
        chip = {"ram": [None] * cells, "on": False, "brightness": brightness}
        wave = Wave(name, dout=False).frames([command(rng, chip) for _ in range(3 + 2 * seed)])
        pins = ",".join(f"{role}={role}" for role in wave.initial)
        shown = segscope.json("show", wave.write(tmp_path / "a.vcd"), "--chip", name,
                              "--pins", pins, "--from-power-on")

        assert shown["ram"] == chip["ram"], seed
        assert (shown["display_on"], shown["brightness"]) == (chip["on"], chip["brightness"]), seed
