#!/usr/bin/python3
"""Runs segscope on a terminal and draws the screen as a PNG. By default: the README's picture."""

import argparse
import sys
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support import ROOT  # noqa: E402
from support.runner import Segscope  # noqa: E402
from support.terminal import Terminal  # noqa: E402

FONT_SIZE = 15
CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 18, 12
PAPER, INK = "#15161a", "#d8d8d8"
NAMED = {
    "red": "#e5484d", "green": "#5fbf6f", "brown": "#e0b040", "blue": "#5f87ff",
    "magenta": "#d070d0", "cyan": "#4fb8d0", "white": INK, "black": PAPER,
}
# From and to, in eighths of the cell's height. A font's blocks would leave seams.
BLOCKS = {"▀": (0, 4), "▔": (0, 1)} | {bar: (7 - n, 8) for n, bar in enumerate("▁▂▃▄▅▆▇█")}


def colour(name: str, default: str) -> str:
    return default if name == "default" else NAMED.get(name, f"#{name}")


def draw(terminal: Terminal) -> Image.Image:
    screen = terminal.screen
    fonts = [ImageFont.truetype(f"DejaVuSansMono{face}.ttf", FONT_SIZE) for face in ("", "-Bold")]
    size = screen.columns * CELL_WIDTH + 2 * MARGIN, screen.lines * CELL_HEIGHT + 2 * MARGIN
    image = Image.new("RGB", size, PAPER)
    pen = ImageDraw.Draw(image)
    for row in range(screen.lines):
        for column in range(screen.columns):
            cell = screen.buffer[row][column]
            left, top = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            right = left + CELL_WIDTH - 1
            ink, paper = colour(cell.fg, INK), colour(cell.bg, PAPER)
            if cell.reverse:
                ink, paper = paper, ink
            pen.rectangle((left, top, right, top + CELL_HEIGHT - 1), paper)
            if cell.data in BLOCKS:
                start, end = (top + CELL_HEIGHT * part // 8 for part in BLOCKS[cell.data])
                pen.rectangle((left, start, right, end - 1), ink)
            elif cell.data.strip():
                pen.text((left, top), cell.data, ink, fonts[cell.bold])
    return image


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "docs/images/tui.png")
    parser.add_argument("--size", default="132x42", metavar="COLUMNSxROWS")
    parser.add_argument("--keys", default="n", help="to press first, parted by spaces")
    parser.add_argument("arguments", nargs="*", default=[ROOT / "captures/scale.sr"])
    options = parser.parse_args()
    columns, rows = map(int, options.size.split("x"))

    with Terminal(Segscope().command(*options.arguments), (columns, rows)) as terminal:
        terminal.wait("quit", without="loading").settle()
        for key in options.keys.split():
            terminal.press(key).settle()
        draw(terminal).save(options.output, optimize=True)


if __name__ == "__main__":
    main()
