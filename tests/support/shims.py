"""Builds the code in tests/cli/shims, which tests preload into the program."""

import subprocess
from pathlib import Path

SHIMS = Path(__file__).parents[1] / "cli/shims"


def build_shim(folder: Path, name: str, package: str = "glib-2.0") -> str:
    """The value for LD_PRELOAD. AddressSanitizer must load first, so mark the test unsanitized."""
    library = folder / f"{name}.so"
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", package], text=True)
    command = ["cc", "-shared", "-fPIC", f"{SHIMS / name}.c", *flags.split(), "-o", str(library)]
    subprocess.run(command, check=True)
    return str(library)
