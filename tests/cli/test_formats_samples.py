"""Public captures in every format. The values are those of the folder's manifest."""

import json
import re

import pytest

FLASH_READ = [0x03, 0x00, 0x00, 0x00, 0xFF, 0xFF]

# File: sample rate, samples, and some of the channels. None is for what the manifest leaves open.
FACTS = {
    "sr_v1_unit1_i2c.sr": (200e3, 24_576, ["SCL", "SDA"]),
    "sr_v1_unit2_spi.sr": (12e6, 1_657_084, ["uc_MOSI"]),
    "sr_v1_fractional_rate.sr": (1_515_151, 8_388_608, []),
    "sr_v1_rate_without_space.sr": (1e6, 59_556, list("01234567")),
    "sr_v2_unit1_100_chunks_i2c.sr": (500e3, 500_000, ["SCL", "SDA"]),
    "sr_v2_unit2_i2c.sr": (1e6, 23_204, ["SCL", "SDA"]),
    "sr_v2_unit2_chunks_out_of_order_i2c.sr": (500e3, 6_815_744, ["SCL", "SDA"]),
    "sr_v2_unit2_rate_mhz_lowercase_spi.sr": (2e6, 200_000, []),
    "sr_v2_unit2_unchunked.sr": (2e6, 16_384, []),
    "sr_v2_unit4_uart.sr": (1e6, 999, ["B4"]),
    "sr_v2_unit5.sr": (125e6, 649, ["CMD", "CLK"]),
    "sr_v2_probe_beyond_unitsize.sr": (1e6, 3_573_760, []),
    "sr_v2_logic_and_analog_i2c.sr": (4e6, 113_516, ["SCL", "SDA"]),
    "sr_v2_analog_only_i2c.sr": (50e6, 100_000, ["SDA", "SCL"]),
    "vcd_sigrok_max7219.vcd": (2e6, 5_000_000, ["CS#", "MOSI", "CLK"]),
    "vcd_sigrok_24mhz.vcd": (24e6, None, ["1", "2"]),
    "vcd_sigrok_mixed_real.vcd": (200e3, 1000, ["D0", "D7", "A0", "A4"]),
    "vcd_iverilog_vectors.vcd": (None, None, ["clk_i", "rst_i", "period_count[5]"]),
    "vcd_unnamed_scope_jtag.vcd": (None, None, ["tck", "tms", "tdi", "tdo", "srst"]),
    "vcd_modelsim_i2c.vcd": (None, None, ["scl_wire", "sda_wire", "wb_dat_o[7]"]),
    "vcd_wokwi.vcd": (None, None, ["D0"]),
    "csv_sigrok_default_i2c.csv": (4e6, 10_000, ["SCL", "SDA"]),
    "csv_sigrok_time_dedup_max7219.csv": (2e6, 5_000_000, ["CS#", "MOSI", "CLK"]),
    "csv_sigrok_time_24mhz.csv": (24e6, 2010, ["1", "2"]),
    "csv_saleae_logic1.csv": (None, None, ["STB", "DAT", "CLK", "Channel 14", "CS"]),
    "csv_digilent_waveforms_logic.csv": (None, None, ["MISO", "Break"]),
    "csv_usbee_spi.csv": (4e6, None, list("01234567")),
    "scope_rigol_ds1054z_uart.csv": (25e6, None, ["CH1", "CH2"]),
    "scope_rigol_ds4024.csv": (500e3, None, ["CH1", "CH2"]),
    "scope_rigol_ds1102e.csv": (50e6, None, ["CH1"]),
    "scope_siglent_sds1202xe.csv": (500e3, None, ["CH1"]),
    "scope_agilent_mso7034a.csv": (500e3, None, ["1"]),
    "scope_tektronix_mdo4104c_i2c.csv": (50e6, None, ["CH1", "CH2"]),
    "dsl_v2_i2c.dsl": (10e6, 100_000_000, []),
    "dsl_v3_demo_i2c_spi.dsl": (25e6, 131_072, ["SDA", "SCL", "CLK", "MOSI", "CS#"]),
    "dsl_v3_dslogic.dsl": (100e6, 2_000_896, []),
    "saleae_logic2_i2c.sal": (6.25e6, 1_310_720, ["Channel 1", "Channel 2"]),
    "kingst_la1010.kvdat": (20e6, 200_000, []),
}

# File: pins, and how the traffic starts.
I2C = {
    "sr_v2_analog_only_i2c.sr": ("clk=SCL,dio=SDA", ["d0 00", "d1 25 23 21 06 13 11 21"]),
    "scope_tektronix_mdo4104c_i2c.csv": ("clk=CH2,dio=CH1", ["d0 00"]),
    "dsl_v2_i2c.dsl": ("clk=2,dio=1", ["34 11 00", "34 11", "35 f0"]),
    "dsl_v3_demo_i2c_spi.dsl": ("clk=SCL,dio=SDA", ["c4 04", "c5 4f"]),
}

# File: the transactions that the manifest counts, and the address.
I2C_COUNTS = {
    "sr_v1_unit1_i2c.sr": (7, 0x68),
    "sr_v2_unit1_100_chunks_i2c.sr": (5, 0x23),
    "sr_v2_unit2_i2c.sr": (9 + 163, 0x51),
    "sr_v2_unit2_chunks_out_of_order_i2c.sr": (207, None),
    "sr_v2_logic_and_analog_i2c.sr": (5, 0x1A),
}

# File: pins, and the number of frames.
FLASH = {
    "vcd_chronovu_la8_spi.vcd": ("clk=Channel_3,dio=Channel_1,stb=Channel_7", 4),
    "vcd_chronovu_la16_spi.vcd": ("clk=Channel_0,dio=Channel_1,stb=Channel_3", 1),
    "csv_scanastudio_scanalogic2_spi.csv": ("clk=CH2 CH 2,dio=CH1 CH 1,stb=CH3 CH 3", 3),
    "csv_scanastudio_scanaplus_spi.csv": ("clk=CH2 CLK,dio=CH1 MOSI,stb=CH3 CS#", 1),
    "csv_usbee_spi.csv": ("clk=5,dio=3,stb=6", 1),
}

# File: its pins and options, and the capture that it must decode like.
MAX7219 = ("hardware/max7219.sr", "spi", "clk=CLK,dio=MOSI,stb=CS#")
DS3231 = ("i2c/ds3231_ex2.sr", "i2c", "clk=SCL,dio=SDA")
TWINS = {
    "vcd_sigrok_max7219.vcd": ([], *MAX7219),
    "csv_sigrok_time_dedup_max7219.csv": ([], *MAX7219),
    "csv_sigrok_default_i2c.csv": ([], *DS3231),
    "csv_sigrok_no_header_i2c.csv": (["--samplerate=4MHz", "--pins=clk=0,dio=1"], *DS3231),
    "sr_v1_unit1_no_samplerate_i2c.sr": (
        ["--samplerate=200kHz"], "formats/sr_v1_unit1_i2c.sr", "i2c", "clk=SCL,dio=SDA"
    ),
}

EDGES = {
    "csv_saleae_logic2_spi.csv": [78, 1, 7, 4113, 648],
    "saleae_logic2_digital_0.bin": [11_158],
    "kingst_la1010.kvdat": [2, 2, 2],
}

NO_RATE = [
    "sr_v1_unit1_no_samplerate_i2c.sr", "sr_v2_no_samplerate_i2s.sr", "csv_sigrok_no_header_i2c.csv"
]
REFUSED = [
    "csv_saleae_logic1_decoded_table.csv", "csv_usbee_decoded_table.csv"
]


@pytest.fixture
def folder(shared):
    return shared / "formats"


def frames(segscope, path, chip, pins, *options):
    lines = segscope.lines("decode", path, "--chip", chip, "--pins", pins, *options)
    return [line for line in lines if line["bytes"]]


def changes(segscope, path, tmp_path):
    """The times of a capture's changes, in seconds, read from its conversion."""
    segscope("convert", path, tmp_path / "out.vcd", status=0)
    text = (tmp_path / "out.vcd").read_text()
    count, prefix = re.search(r"\$timescale\s+(\d+) ?(\w?)s", text).groups()
    tick = int(count) * 1000.0 ** -["", "m", "u", "n", "p", "f"].index(prefix)
    return [int(time) * tick for time in re.findall(r"^#(\d+)\s+[01]", text, re.M)]


def test_every_sample_is_covered(folder):
    listed = {entry["file"] for entry in json.loads((folder / "manifest.json").read_text())}
    assert listed == {*FACTS, *I2C, *FLASH, *TWINS, *EDGES, *NO_RATE, *REFUSED}


@pytest.mark.parametrize("name", FACTS)
def test_rate_length_and_channels(segscope, folder, name):
    rate, samples, channels = FACTS[name]
    result = segscope("info", folder / name, "--json", status=0)
    info = result.json()
    assert "damage" not in result.stderr
    assert set(channels) <= {channel["name"] for channel in info["channels"]}
    if rate:
        assert info["samplerate"] == rate
    if samples:
        assert info["duration_ns"] == pytest.approx(samples * 1e9 / rate, abs=1)


@pytest.mark.parametrize("name", I2C)
def test_i2c_traffic(segscope, folder, name):
    pins, expected = I2C[name]
    found = frames(segscope, folder / name, "i2c", pins)
    assert [bytes(frame["bytes"]).hex(" ") for frame in found[: len(expected)]] == expected


@pytest.mark.parametrize("name", I2C_COUNTS)
def test_i2c_transactions(segscope, folder, name):
    least, address = I2C_COUNTS[name]
    found = frames(segscope, folder / name, "i2c", "clk=SCL,dio=SDA")
    assert len(found) >= least  # the manifest does not always count the repeated STARTs
    assert address is None or {frame["bytes"][0] >> 1 for frame in found} == {address}


@pytest.mark.parametrize("name", FLASH)
def test_spi_traffic(segscope, folder, name):
    pins, count = FLASH[name]
    found = frames(segscope, folder / name, "spi", pins)
    assert len(found) == count
    assert len(found[0]["bytes"]) == 20 and found[0]["bytes"][:6] == FLASH_READ


@pytest.mark.parametrize("name", TWINS)
def test_export_decodes_like_its_original(segscope, shared, folder, name):
    options, original, chip, pins = TWINS[name]
    expected = frames(segscope, shared / original, chip, pins)
    if not any(option.startswith("--pins") for option in options):
        options = [*options, "--pins", pins]
    found = segscope.lines("decode", folder / name, "--chip", chip, *options)
    assert expected and [frame for frame in found if frame["bytes"]] == expected


@pytest.mark.parametrize("name", EDGES)
def test_edge_counts(segscope, folder, name):
    assert [c["edges"] for c in segscope.json("info", folder / name)["channels"]] == EDGES[name]


def test_kingst_pulse_widths(segscope, folder, tmp_path):
    times = changes(segscope, folder / "kingst_la1010.kvdat", tmp_path)[1:]
    widths = [fall - rise for rise, fall in zip(times[::2], times[1::2])]
    assert widths == pytest.approx([91.4e-6, 102.25e-6, 401.85e-6])


def test_saleae_binary_times(segscope, folder, tmp_path):
    path = folder / "saleae_logic2_digital_0.bin"
    assert segscope.json("info", path)["duration_ns"] == 7_927_234_560
    assert changes(segscope, path, tmp_path)[1] == pytest.approx(2.09421632, abs=1e-9)


def test_negative_times_stay_on_the_files_axis(segscope, folder):
    path = folder / "csv_saleae_logic2_spi.csv"
    assert segscope.json("info", path)["duration_ns"] == 2_577_828_000 + 425_338_250
    assert frames(segscope, path, "spi", "clk=3,dio=4,stb=0")[0]["start_ns"] < 0


@pytest.mark.parametrize("name", NO_RATE)
def test_no_rate_is_made_up(segscope, folder, name):
    assert segscope.json("info", folder / name)["samplerate"] is None


@pytest.mark.parametrize("name", REFUSED)
def test_refusal_says_how_to_export(segscope, folder, name):
    message = segscope.refusal("info", folder / name).lower()
    assert "export" in message and "raw" in message
