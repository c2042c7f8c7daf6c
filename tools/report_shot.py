#!/usr/bin/python3
"""Remakes the manual's picture of the HTML report."""

import sys
import tempfile
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import ROOT, browser  # noqa: E402
from support.runner import Segscope  # noqa: E402


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        page, picture = Path(folder, "report.html"), Path(folder, "report.png")
        Segscope()("report", ROOT / "captures/scale.sr", "--html", page, status=0)
        browser.screenshot("chromium", page, picture, 1100, 1400)
        Image.open(picture).convert("RGB").quantize(128).save(ROOT / "docs/images/report.png")


if __name__ == "__main__":
    main()
