"""What tests, benchmarks and sample scripts share. Put tests/ on the module path to import it."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("SEGSCOPE_BUILD", "build")
SHARED = ROOT.parent / "shared"
