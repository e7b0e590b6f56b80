"""A real `condsim serve` on loopback, and a Chromium that may talk to nothing else."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
START_SECONDS = 240


@dataclass
class Server:
    url: str
    port: int
    pid: int
    log: Path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_server(folder, *options, environment=None, port=None):
    port = port or free_port()
    log = Path(folder) / "server.log"
    command = [sys.executable, "-m", "condsim", "serve", "--no-browser", "--port", str(port), *options]
    settings = {**os.environ, "CONDSIM_AUTOSAVE_DIR": str(Path(folder) / "autosave"), **(environment or {})}
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, env=settings, cwd=folder)
    try:
        deadline = time.monotonic() + START_SECONDS
        while "is running at" not in log.read_text():
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"The server did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield Server(f"http://127.0.0.1:{port}/", port, process.pid, log)
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def launch_chromium(playwright):
    """The browser that CONDSIM_CHROMIUM names, or else one on PATH, or else Playwright's own."""
    on_path = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    path = os.environ.get("CONDSIM_CHROMIUM") or next(on_path, None)
    return playwright.chromium.launch(executable_path=path, args=QUIET_CHROMIUM)
