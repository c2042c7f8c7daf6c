"""Opens a page from a file in headless Chromium."""

import html
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

FLAGS = [
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
    "--disable-background-networking", "--disable-component-update", "--hide-scrollbars",
    "--allow-file-access-from-files",
]

# A frame can be as narrow as a phone, which a window cannot, and can have its scripts off.
HARNESS = """<!DOCTYPE html><meta charset="utf-8"><output></output>
<iframe src="{page}" style="width:{width}px;height:800px;border:0" {sandbox}></iframe>
<script>onload = () => {{
  const window = frames[0], document = window.document;
  const all = (query) => [...document.querySelectorAll(query)];
  const one = (query) => document.querySelector(query);
  let answer;
  try {{ answer = (() => {{ {body} }})(); }} catch (error) {{ answer = `${{error}}`; }}
  top.document.querySelector("output").textContent = JSON.stringify(answer);
}};</script>"""


def run(chromium: str, *words: str) -> str:
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []  # it refuses to start otherwise
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [chromium, *FLAGS, *as_root, f"--user-data-dir={profile}", *words]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    return done.stdout


def ask(chromium: str, page: Path, body: str, width: int = 1100, scripts: bool = True) -> Any:
    """What the JavaScript function `body` returns, once the page has loaded."""
    harness = page.with_name("harness.html")
    sandbox = "" if scripts else 'sandbox="allow-same-origin"'
    harness.write_text(HARNESS.format(page=page.name, width=width, sandbox=sandbox, body=body))
    dumped = run(chromium, "--dump-dom", harness.as_uri())
    return json.loads(html.unescape(re.findall("<output>(.*?)</output>", dumped, re.S)[0]))


def screenshot(chromium: str, page: Path, picture: Path, width: int, height: int) -> None:
    run(chromium, f"--window-size={width},{height}", f"--screenshot={picture}", page.as_uri())
