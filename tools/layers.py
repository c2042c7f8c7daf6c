"""The rules of the source layout: which way includes point, and who may use what."""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from typing import Iterator

LAYERS = ("decoders", "src", "ui")
INCLUDE = re.compile(r'\s*#\s*include\s*([<"])([^>"]+)')
IO_HEADER = re.compile(r"unistd\.h|fcntl\.h|poll\.h|sys/.*|glib/gstdio\.h")


def include_fault(path: Path, quoted: bool, header: str) -> str | None:
    layer, target = path.parts[0], header.split("/")[0]
    if "curses" in header and path.parts[:2] != ("ui", "tui"):
        return "only ui/tui may include curses"
    if path == Path("src/segscope.h") and (quoted or "glib" in header):
        return "the public header may include only the C library's headers"
    if layer == "decoders" and IO_HEADER.fullmatch(header):
        return "decoders do no I/O"
    if quoted and "/" in header:
        if target not in LAYERS:
            return "write includes from the root, and only of decoders/, src/ or ui/"
        if LAYERS.index(target) > LAYERS.index(layer):
            return "includes point one way: ui, then src, then decoders"
    return None


def faults(root: Path, path: Path) -> Iterator[str]:
    """`path` is a C file, relative to `root`."""
    if path.parts[0] not in LAYERS:
        return
    for number, line in enumerate((root / path).read_text().splitlines(), 1):
        if match := INCLUDE.match(line):
            if fault := include_fault(path, match[1] == '"', match[2]):
                yield f"{path}:{number}: {match[2]}: {fault}"


def included(root: Path, path: Path) -> set[Path]:
    """The modules that a file includes, looking through headers that have no .c of their own."""
    modules = set()
    for match in map(INCLUDE.match, (root / path).read_text().splitlines()):
        if match and match[1] == '"' and (root / match[2]).is_file():
            module = Path(match[2]).with_suffix(".c")
            modules |= {module} if (root / module).is_file() else included(root, Path(match[2]))
    return modules


def circles(root: Path) -> Iterator[str]:
    """A module is a .c file with its header. None may need one that needs it."""
    needs: dict[Path, set[Path]] = {}
    for layer in LAYERS:
        for file in sorted((root / layer).rglob("*.[ch]")):
            path = file.relative_to(root)
            module = path.with_suffix(".c")
            needs.setdefault(module, set()).update(included(root, path) - {module})
    while True:
        try:
            TopologicalSorter(needs).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "includes form a circle: " + " -> ".join(map(str, circle))
            needs[circle[0]].remove(circle[1])
