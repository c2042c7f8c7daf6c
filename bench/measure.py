"""Times whole processes, and libdeflate unpacking a .sr file."""

import ctypes
import os
import statistics
import subprocess
import time
import zipfile
from pathlib import Path
from typing import Sequence

Command = list[str | Path]


def once(command: Command, may_fail: bool = False) -> float:
    """Seconds from start to exit, with the output thrown away."""
    words = [str(word) for word in command]
    quiet = [(os.POSIX_SPAWN_OPEN, fd, os.devnull, os.O_WRONLY, 0) for fd in (1, 2)]
    start = time.perf_counter()
    _, status = os.waitpid(os.posix_spawnp(words[0], words, os.environ, file_actions=quiet), 0)
    elapsed = time.perf_counter() - start
    if status != 0 and not (may_fail and os.WIFEXITED(status)):
        raise RuntimeError(f"{' '.join(words)} failed")
    return elapsed


def medians(*commands: Command, runs: int, fresh: Sequence[Path] = ()) -> list[float]:
    """The commands take turns, so that a change in the machine's load hits them all."""
    rounds = []
    for _ in range(runs):
        for path in fresh:
            path.unlink(missing_ok=True)
        rounds.append([once(command) for command in commands])
    return [statistics.median(times) for times in zip(*rounds)]


def output(command: Command) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def peak_megabytes(command: Command) -> float:
    """GNU time starts it, as a child of ours would inherit the peak of this interpreter."""
    done = subprocess.run(["time", "-f", "%M", *command], check=True, capture_output=True)
    return int(done.stderr.split()[-1]) * 1024 / 1e6


def _packed_chunks(path: Path) -> list[tuple[bytes, zipfile.ZipInfo]]:
    data = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if member.filename.startswith("logic")]
    starts = [m.header_offset + 30 + len(m.filename) + len(m.extra) for m in members]
    return [(data[at:at + m.compress_size], m) for at, m in zip(starts, members)]


def libdeflate_seconds(path: Path, runs: int) -> float:
    """One thread inflates each chunk, from memory into a warm buffer, and checks its CRC."""
    library = ctypes.CDLL("libdeflate.so.0")
    library.libdeflate_alloc_decompressor.restype = ctypes.c_void_p
    library.libdeflate_crc32.restype = ctypes.c_uint32
    decompressor = ctypes.c_void_p(library.libdeflate_alloc_decompressor())
    chunks = _packed_chunks(path)
    buffer = ctypes.create_string_buffer(max(member.file_size for _, member in chunks))
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        for packed, member in chunks:
            size = ctypes.c_size_t(member.file_size)
            failed = library.libdeflate_deflate_decompress(
                decompressor, packed, ctypes.c_size_t(len(packed)), buffer, size, None
            )
            if failed or library.libdeflate_crc32(0, buffer, size) != member.CRC:
                raise RuntimeError(f"libdeflate cannot unpack {member.filename}")
        times.append(time.perf_counter() - start)
    library.libdeflate_free_decompressor(decompressor)
    return statistics.median(times)
