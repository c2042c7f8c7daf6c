"""Adds up JUnit reports into one closing line. The exit status is 1 if anything failed."""

import argparse
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree


def outcome(case: ElementTree.Element) -> str:
    tags = {child.tag for child in case}
    if tags & {"failure", "error"}:
        return "failed"
    return "skipped" if "skipped" in tags else "passed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--broken", type=int, default=0, help="steps that failed, perhaps without a report"
    )
    parser.add_argument("reports", type=Path, nargs="*")
    args = parser.parse_args()
    counts = Counter(
        outcome(case)
        for report in args.reports if report.exists()
        for case in ElementTree.parse(report).iter("testcase")
    )
    failed = max(counts["failed"], args.broken)
    print(f"{counts['passed']} passed, {failed} failed, {counts['skipped']} skipped")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
