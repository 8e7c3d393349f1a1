"""A workbench and a browser to drive it: for its benchmark, its tests and the README's picture."""

import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@contextmanager
def chromium() -> Iterator[Any]:
    """Launch the system's Chromium, or Playwright's own if there is none, with background traffic off."""
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OFFLINE)


@contextmanager
def workbench(
    folder: Path, *arguments: object, python: str = sys.executable
) -> Iterator[tuple[str, "subprocess.Popen[str]"]]:
    """Run `chartwood workbench` in a folder, and give its address and its process."""
    command = [python, "-m", "chartwood", "workbench", "--no-browser", *map(str, arguments)]
    with subprocess.Popen(
        command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert process.stdout is not None
            yield process.stdout.readline().strip(), process
        finally:
            if sys.platform == "win32":  # which cannot send Ctrl-C to one process
                process.terminate()
            else:
                process.send_signal(signal.SIGINT)
