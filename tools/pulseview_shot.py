#!/usr/bin/python3
"""Opens seg_bdp650a in the real PulseView under Xvfb, and saves docs/images/pulseview.png."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support import BUILD  # noqa: E402
from support.waves import Wave  # noqa: E402

WIDTH, HEIGHT = 1600, 440
PATIENCE_S = 120

SETUP = r"""[General]
decode_signals=1
views=1

[decode_signal0]
name=BDP650A
enabled=true
decoders=1
decoder0\id=seg_bdp650a
decoder0\visible=true
decoder0\shown=true
decoder0\options=0
channels=2
channel0\name=CLK
channel0\initial_pin_state=2
channel0\assigned_signal_name=D0
channel1\name=DIO
channel1\initial_pin_state=2
channel1\assigned_signal_name=D1
"""


def write_capture(folder: Path) -> Path:
    """The last two frames are on show: one has a short clock, and one lacks an ACK."""
    wave = Wave("bdp650a").show("12.0").idle(60_000).frame("6c 4f", clk_high=40, at_clock=12)
    wave.frame("6e 66", ack=[True, False]).idle(10_000).rename({"clk": "D0", "dio": "D1"})
    (folder / "bus.pvs").write_text(SETUP)
    return wave.write(folder / "bus.sr")


def run(environment: dict[str, str], *command: str | Path) -> bytes:
    done = subprocess.run(
        command, env=environment, check=True, stdout=subprocess.PIPE, timeout=PATIENCE_S
    )
    return done.stdout


def wait_until_still(environment: dict[str, str]) -> None:
    """PulseView gives no sign that it has finished drawing."""
    previous = b""
    for _ in range(PATIENCE_S // 2):
        time.sleep(2)
        screen = run(environment, "import", "-window", "root", "ppm:-")
        if screen == previous:
            return
        previous = screen
    sys.exit("PulseView keeps changing")


def photograph(environment: dict[str, str], picture: Path) -> None:
    search = ("search", "--sync", "--onlyvisible", "--name", "bus.sr")
    window = run(environment, "xdotool", *search).split()[0].decode()
    run(environment, "xdotool", "windowmove", window, "0", "0")
    run(environment, "xdotool", "windowsize", window, str(WIDTH), str(HEIGHT))
    wait_until_still(environment)
    run(environment, "xdotool", "mousemove", str(WIDTH - 26), "410", "click", "1", "key", "f")
    wait_until_still(environment)
    run(environment, "xdotool", "click", "--repeat", "3", "4")
    run(environment, "xdotool", "mousemove", str(WIDTH - 8), "130", "click", "1")
    wait_until_still(environment)
    run(environment, "import", "-window", "root", "-strip", picture)


def main() -> None:
    picture = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs/images/pulseview.png"
    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
    with (
        tempfile.TemporaryDirectory() as home,
        subprocess.Popen(screen, stdout=subprocess.PIPE, text=True) as server,
    ):
        try:
            assert server.stdout
            environment = {
                "PATH": os.environ["PATH"],
                "HOME": home,
                "LC_ALL": "C.UTF-8",
                "XDG_RUNTIME_DIR": home,
                "DISPLAY": f":{server.stdout.readline().strip()}",
                "SIGROKDECODE_DIR": str(BUILD / "sigrok-decoders"),
            }
            command = ["pulseview", "--dont-scan", "--clean", str(write_capture(Path(home)))]
            with subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) as pulseview:
                try:
                    photograph(environment, picture)
                finally:
                    pulseview.kill()
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
