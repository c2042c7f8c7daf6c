"""Both ways to install, from a copy of the checkout that is deleted before anything is tried.

Slow, so it runs only when named: ./dev test tests/install -n 0
"""

import gzip
import json
import os
import re
import shutil
import subprocess

import pytest
from support import ROOT


def run(*command, cwd="/", **variables):
    kept = {name: value for name, value in os.environ.items() if name != "SEGSCOPE_BUILD"}
    env = {**kept, **{name: str(value) for name, value in variables.items()}}
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}:\n{done.stdout}{done.stderr}"
    return done.stdout


@pytest.fixture(scope="module")
def installs(tmp_path_factory, tool):
    tool("dpkg-deb")
    folder = tmp_path_factory.mktemp("installs")
    checkout = folder / "checkout"
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).exists():
            (checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, checkout / name)

    run("meson", "setup", "build/plain", f"--prefix={folder}/meson/usr", cwd=checkout)
    run("meson", "install", "-C", "build/plain", cwd=checkout)
    run(checkout / "dev", "package")
    (package,) = checkout.glob("build/segscope_*.deb")
    run("dpkg-deb", "--extract", package, folder / "deb")
    package.rename(folder / "segscope.deb")
    shutil.rmtree(checkout)
    return folder


@pytest.fixture(params=["meson", "deb"])
def prefix(installs, request):
    return installs / request.param / "usr"


@pytest.fixture
def libdir(prefix):
    return next(prefix.glob("lib*/**/libsegscope.so")).parent


@pytest.fixture
def scale(prefix):
    return prefix / "share/segscope/captures/scale.sr"


def test_the_program_reads_an_installed_sample(prefix, scale):
    assert json.loads(run(prefix / "bin/segscope", "show", scale, "--json"))["text"] == "12.34"


def test_every_board_is_built_in_and_installed(prefix):
    listing = run(prefix / "bin/segscope", "boards")
    installed = sorted((prefix / "share/segscope/boards").iterdir())
    assert [path.name for path in installed] == sorted(p.name for p in ROOT.glob("boards/*.board"))
    assert installed and all(path.stem in listing for path in installed)


def test_manual_completion_and_docs_are_in_place(prefix):
    (page,) = prefix.glob("share/man/man1/segscope.1*")
    text = gzip.decompress(page.read_bytes()) if page.suffix == ".gz" else page.read_bytes()
    assert b"/usr/share/segscope/captures" in text
    for name in (
        "bash-completion/completions/segscope",
        "fish/vendor_completions.d/segscope.fish",
        "doc/segscope/README.md",
        "doc/segscope/docs/install.md",
    ):
        assert (prefix / "share" / name).stat().st_size > 0
    assert list(prefix.glob("share/zsh/*/_segscope"))


def test_the_library_exports_what_its_header_declares(prefix, libdir):
    header = (prefix / "include/segscope.h").read_text()
    declared = set(re.findall(r"\b(segscope_\w+)\(", header))
    symbols = run("nm", "--dynamic", "--defined-only", libdir / "libsegscope.so")
    assert {line.split()[-1] for line in symbols.splitlines()} == declared
    assert "[libsegscope.so.0]" in run("readelf", "--dynamic", libdir / "libsegscope.so")


def test_the_example_builds_against_the_installed_library(prefix, libdir, scale, tmp_path):
    flags = run(
        "pkg-config", f"--define-variable=prefix={prefix}", "--cflags", "--libs", "segscope",
        PKG_CONFIG_LIBDIR=libdir / "pkgconfig",
    )
    source = prefix / "share/doc/segscope/docs/examples/readings.c"
    example = tmp_path / "readings"
    run("cc", "-std=c99", "-Wall", "-Wpedantic", "-Werror", source, *flags.split(), "-o", example)
    output = run(example, scale, LD_LIBRARY_PATH=libdir)
    assert "\n13.08 " in output and "\n12.34 " in output and "\ntiming.clk-low: " in output


def test_sigrok_finds_the_decoders(prefix, scale, tool):
    output = run(
        tool("sigrok-cli"), "-i", scale, "-P", "seg_bdp650a:clk=D1:dio=D0",
        XDG_DATA_DIRS=prefix / "share",
    )
    assert "12.34" in output


def test_the_package_names_what_it_links_and_loads(installs):
    package = installs / "segscope.deb"
    depends = run("dpkg-deb", "--field", package, "Depends")
    for name in ("libc6", "libglib2.0-0", "libjansson4", "libncursesw6", "libdeflate0", "libisal2"):
        assert re.search(rf"\b{name}(t64)? \(>= ", depends)
    recommends = run("dpkg-deb", "--field", package, "Recommends")
    for name in ("libsigrok4", "libsigrokdecode4", "libcairo2"):
        assert name in recommends and name not in depends
    assert "Inst segscope" in run("apt-get", "install", "--reinstall", "--simulate", package)
