"""A segscope that runs while a test feeds it, and a logic analyzer for it to connect to."""

import fcntl
import json
import signal
import socket
import subprocess
import sys
import termios
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Callable, Iterable, Self

from .runner import Result, Segscope, assert_no_crash, environment

PATIENCE = 60  # seconds; only a failing test waits this long


def wait_for(condition: Callable[[], object], what: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)


def _status_field(pid: int, name: str) -> str:
    return Path(f"/proc/{pid}/status").read_text().partition(f"{name}:")[2].split()[0]


def peak_kib(pid: int) -> int:
    return int(_status_field(pid, "VmHWM"))


class Running:
    """Its input stays open until the `with` block ends, or until close_input()."""

    def __init__(self, segscope: Segscope, *args: object, stdin: IO[bytes] | None = None) -> None:
        self.process = subprocess.Popen(
            segscope.command(*args),
            stdin=stdin or subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=environment(),
        )
        self.stdout, self.stderr = bytearray(), bytearray()
        self._readers = [
            threading.Thread(target=self._collect, args=pair, daemon=True)
            for pair in ((self.process.stdout, self.stdout), (self.process.stderr, self.stderr))
        ]
        for reader in self._readers:
            reader.start()

    @staticmethod
    def _collect(pipe: Any, into: bytearray) -> None:
        with pipe:
            while data := pipe.read1():
                into += data

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.process.kill()
        self.process.wait()
        self.close_input()

    def send(self, data: bytes | str) -> None:
        """Returns once all of it has been read, or the program has ended."""
        assert self.process.stdin
        with suppress(BrokenPipeError):
            self.process.stdin.write(data.encode() if isinstance(data, str) else data)
            self.process.stdin.flush()
        wait_for(lambda: self._unread() == 0 or self.process.poll() is not None, "an empty pipe")

    def _unread(self) -> int:
        assert self.process.stdin
        count = fcntl.ioctl(self.process.stdin, termios.FIONREAD, bytes(4))
        return int.from_bytes(count, sys.byteorder)

    def close_input(self) -> None:
        if self.process.stdin:
            with suppress(BrokenPipeError):
                self.process.stdin.close()

    def expect(self, condition: Callable[[], object], what: str) -> None:
        """Waits for something that must happen while the program still runs."""
        wait_for(lambda: condition() or self.process.poll() is not None, what)
        assert self.process.poll() is None, f"it ended before {what}:\n{self.stderr.decode()}"

    def lines(self, count: int) -> list[Any]:
        """Waits for this many lines of JSON."""
        self.expect(lambda: self.stdout.count(b"\n") >= count, f"{count} lines of output")
        return [json.loads(line) for line in self.stdout.splitlines()[:count]]

    def peak_kib(self) -> int:
        return peak_kib(self.process.pid)

    def result(self) -> Result:
        status = self.process.wait(PATIENCE)
        for reader in self._readers:
            reader.join()
        result = Result(status, bytes(self.stdout), self.stderr.decode(errors="replace"))
        assert_no_crash(status, result.stderr)
        return result

    def interrupt(self, number: int = signal.SIGINT) -> Result:
        def is_caught() -> int:
            return int(_status_field(self.process.pid, "SigCgt"), 16) >> (number - 1) & 1

        wait_for(lambda: self.process.poll() is not None or is_caught(), "a signal handler")
        self.process.send_signal(number)
        return self.result()


class BeagleLogic:
    """The network protocol of libsigrok's beaglelogic driver, on loopback.

    It sends `chunks` of samples, then stays connected unless it is to `hang_up`.
    """

    def __init__(self, chunks: Iterable[bytes], channels: int = 8, hang_up: bool = False) -> None:
        self.chunks, self.hang_up = chunks, hang_up
        self.settings = {
            "version": "BeagleLogic 1.0",
            "samplerate": "1000000",
            "sampleunit": "1",
            "memalloc": str(32 << 20),
            "bufunitsize": "65536",
        }
        self.sent = threading.Event()
        self._server = socket.create_server(("127.0.0.1", 0))
        port = self._server.getsockname()[1]
        self.source = f"sigrok:beaglelogic:conn=tcp-raw/127.0.0.1/{port}:logic_channels={channels}"
        threading.Thread(target=self._serve, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()

    def _serve(self) -> None:
        with suppress(OSError):
            while True:
                with self._server.accept()[0] as client:
                    self._talk(client)

    def _talk(self, client: socket.socket) -> None:
        with client.makefile() as commands:
            for command, *value in map(str.split, commands):
                if command == "get":
                    for chunk in self.chunks:
                        client.sendall(chunk)
                    self.sent.set()
                    if self.hang_up:
                        return
                elif value:
                    self.settings[command] = value[0]
                    client.sendall(b"ok\n")
                elif command != "close":
                    client.sendall(f"{self.settings[command]}\n".encode())
