"""Fixtures for the tests that go through the program."""

import shutil

import pytest

pytest.register_assert_rewrite("support")

from support import SHARED  # noqa: E402
from support.runner import Segscope  # noqa: E402


@pytest.fixture(scope="session")
def segscope():
    """The program in $SEGSCOPE_BUILD, or else in build/."""
    program = Segscope()
    if not program.path.exists():
        pytest.fail(f"{program.path} is missing: run ./dev test", pytrace=False)
    return program


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party captures, which are not part of this repository."""
    captures = SHARED / "captures"
    if not captures.is_dir():
        pytest.skip("no third-party captures in ../shared/captures")
    return captures


@pytest.fixture(scope="session")
def tool():
    """`tool("sigrok-cli")` gives the program's path, or skips the test."""

    def find(name):
        return shutil.which(name) or pytest.skip(f"{name} is not installed")

    return find
