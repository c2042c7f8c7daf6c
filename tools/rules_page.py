#!/usr/bin/python3
"""Writes docs/rules.md from the program's own table of rules."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / os.environ.get("SEGSCOPE_BUILD", "build")
HEAD = """# Rules

Every finding has one of these ids. `segscope rules RULE` prints the same text, and
`tools/rules_page.py` makes this page from it. `check` exits with status 1 on an error.
"""
TITLES = {
    "timing": "Timing",
    "protocol": "Protocol",
    "state": "The chip's state",
    "data": "The data",
    "signal": "The wires",
    "capture": "The capture",
    "board": "The board",
    "expect": "Expectations",
}


def main() -> None:
    printed = subprocess.run(
        [BUILD / "segscope", "rules", "--json"], check=True, capture_output=True
    )
    rules = json.loads(printed.stdout)["rules"]
    lines = [HEAD]
    for group, title in TITLES.items():
        lines += [f"## {title}\n", "| Rule | Severity | Meaning | Example | Try |"]
        lines.append("|---|---|---|---|---|")
        lines += [
            "| `{id}` | {severity} | {meaning} | {example} | {advice} |".format(**rule)
            for rule in rules
            if rule["id"].startswith(group + ".")
        ]
        lines.append("")
    (ROOT / "docs/rules.md").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
