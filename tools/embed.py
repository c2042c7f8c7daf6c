"""Writes text files as a C table of SegEmbedded: embed.py OUTPUT TABLE FILE..."""

import sys
from pathlib import Path


def literal(line: bytes) -> str:
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in line)
    return '"' + "".join(plain) + '"'


def main(output: str, table: str, *inputs: str) -> None:
    lines = ['#include "decoders/embedded.h"', "", f"const SegEmbedded {table}[] = {{"]
    for path in sorted(map(Path, inputs), key=lambda each: each.stem):
        lines.append(f"    {{{literal(path.stem.encode())},")
        lines += [f"     {literal(line)}" for line in path.read_bytes().splitlines(keepends=True)]
        lines.append("    },")
    lines += ["    {0, 0},", "};", ""]
    Path(output).write_text("\n".join(lines), encoding="ascii")


if __name__ == "__main__":
    main(*sys.argv[1:])
