"""One guest serves all the tests."""

import subprocess

import pytest
from guest import HERE, Guest

CANNOT_RUN_HERE = 77


@pytest.fixture(scope="session")
def machine(segscope, tool, tmp_path_factory):
    for name in ("qemu-system-x86_64", "busybox", "cpio", "make", "xz", "cc", "strip", "setpriv"):
        tool(name)
    if segscope.sanitized:
        pytest.skip("the guest needs a build without sanitizers")
    made = subprocess.run([HERE / "make-kernel"], capture_output=True, text=True)
    if made.returncode == CANNOT_RUN_HERE:
        pytest.skip(f"no guest kernel: {made.stderr.strip().splitlines()[-1]}")
    assert made.returncode == 0, made.stderr
    booted = Guest(tmp_path_factory.mktemp("guest"), HERE / made.stdout.strip(), segscope.path)
    try:
        booted.wait_until_ready()
        yield booted
    finally:
        booted.close()


@pytest.fixture
def guest(machine):
    """With an empty working folder, and lines 0 to 7 free and pulled up."""
    machine.output("while killall -q -KILL segscope; do usleep 10000; done; rm -f /tmp/*")
    machine.output("echo 0+1+2+3+4+5+6+7+ | pull")
    return machine
