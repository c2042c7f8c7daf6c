"""What other drivers and later releases of the sigrok libraries do, imitated by preloaded code."""

import pytest

from support.shims import build_shim
from support.waves import MS, Wave

pytestmark = pytest.mark.unsanitized
DEMO = "sigrok:demo:samplerate=1m"


@pytest.fixture(scope="module")
def streaming(segscope, tmp_path_factory):
    if not segscope.has_feature("libsigrok"):
        pytest.skip("built without libsigrok")
    library = build_shim(tmp_path_factory.mktemp("shim"), "streaming", "libsigrok")
    return lambda kind: {"LD_PRELOAD": library, "SHIM_STREAMING": kind}


@pytest.mark.parametrize(
    "kind, keys, options, start",
    [
        ("setting", "", ("--until", "10ms"), "continuous=1 limit=0"),
        ("setting", "", ("--duration", "10ms"), "continuous=1 limit=11024"),
        ("setting", ":continuous=off", ("--duration", "10ms"), "continuous=0 limit=10000"),
        ("setting", ":limit_samples=10000", (), "continuous=0 limit=10000"),
        ("stuck", "", ("--duration", "10ms"), "continuous=0 limit=10000"),
        ("never", "", ("--duration", "10ms"), "continuous=0 limit=10000"),
    ],
)
def test_how_each_kind_of_driver_is_started(segscope, streaming, kind, keys, options, start):
    result = segscope("info", DEMO + keys, "--json", *options, env=streaming(kind), status=0)
    assert result.stderr == f"starts with {start}\n"
    assert result.json()["duration_ns"] == 10 * MS


@pytest.mark.parametrize("kind", ["stuck", "never"])
def test_a_driver_that_will_not_stream_needs_a_length(segscope, streaming, kind):
    assert "needs a length" in segscope.refusal("info", DEMO, env=streaming(kind))


def test_decoders_hear_of_the_end_where_the_library_can_tell_them(segscope, tmp_path):
    if not segscope.has_feature("libsigrokdecode"):
        pytest.skip("built without libsigrokdecode")
    path = Wave("bl55088").show("1").write(tmp_path / "a.sr")
    preload = {"LD_PRELOAD": build_shim(tmp_path, "send_eof")}
    result = segscope("decode", path, "--pd", "i2c:scl=clk:sda=dio", env=preload, status=0)
    assert result.stderr.count("the decoders hear of the end") == 1
