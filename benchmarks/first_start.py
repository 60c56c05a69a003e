"""From a fresh clone to the first solved map, for this commit and for another.

    python -m benchmarks.first_start [REVISION]

Each is cloned into a temporary folder, and given the commands that its own Makefile has for
`make run`. Both start with empty download caches, and Chromium opens the page as soon as the port
does. Times run from the start of the clone, but a second start's from its own command.
"""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from benchmarks.common import heading, row, verdict
from netdesign.bundle import ROOT
from tests.browser.driver import launch

_RELEASED = "1833169"
_PATIENCE_SECONDS = 600
_DRAWN = "() => document.querySelector('[data-testid=stDeckGlJsonChart] canvas')"
_SOLVED = f"""() => ({_DRAWN})()
  && /total travel time/i.test(document.querySelector('[data-testid=stMain]').textContent)"""
_FIRST_MAP, _OWN_PORT = "first solved map", "port open, from the server's start"


def recipe(clone: Path, target: str) -> list[str]:
    """The commands of one rule, so that installing and starting can be timed apart."""
    text = (clone / "Makefile").read_text()
    values = dict(re.findall(r"^(\w+) [:?]= (.*)", text, re.MULTILINE))
    values["PYTHON"] = str(Path(sys.executable).resolve())
    commands = re.findall(rf"^{re.escape(target)}:.*\n((?:\t.*\n)+)", text, re.MULTILINE)[0]
    while "$(" in commands:
        commands = re.sub(r"\$\((\w+)\)", lambda name: values[name[1]], commands)
    return [line.lstrip("\t@").replace("$@", target) for line in commands.splitlines()]


def until(met: Callable[[], object]) -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not met():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.02)


@contextmanager
def serving(clone: Path, env: dict[str, str]) -> Iterator[str]:
    """Start the dashboard, and give its address once the port is open."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = f"{recipe(clone, 'run')[-1]} --no-browser --port {port}"
    server = subprocess.Popen(
        command, shell=True, cwd=clone, env=env, stdout=subprocess.DEVNULL, start_new_session=True
    )

    def listens() -> bool:
        if server.poll() is not None:
            sys.exit(f"The server of {clone} has ended.")
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        until(listens)
        yield f"http://localhost:{port}"
    finally:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def first_start(revision: str, folder: Path, browser: Any) -> dict[str, float]:
    clone = folder / "netdesign"
    times: dict[str, float] = {}
    env = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}
    for name in ("PIP_CACHE_DIR", "UV_CACHE_DIR", "NETDESIGN_WORKSPACES"):
        env[name] = str(folder / name)

    def run(command: str, place: Path) -> None:
        done = subprocess.run(command, shell=True, cwd=place, env=env, capture_output=True)
        if done.returncode:
            sys.exit(f"{command} failed:\n{done.stderr.decode()}")

    def note(what: str) -> None:
        times[what] = time.perf_counter() - began

    with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(1000 * _PATIENCE_SECONDS)
        page, began = context.new_page(), time.perf_counter()
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, clone], check=True)
        subprocess.run(["git", "checkout", "--quiet", revision], cwd=clone, check=True)
        for command in recipe(clone, ".venv/installed"):
            run(command, clone)
        note("installed")
        with serving(clone, env) as address:
            note("port open")
            page.goto(address, wait_until="commit")
            for what, shown in (("network drawn", _DRAWN), (_FIRST_MAP, _SOLVED)):
                page.wait_for_function(shown, polling=50)
                note(what)
            if (clone / "netdesign/precompile.py").exists():  # before it, each on its first use
                until(lambda: any(clone.glob("netdesign/__pycache__/compiling/*.done")))
                note("everything compiled")
    times[f"{_OWN_PORT}: first start"] = times["port open"] - times["installed"]
    began = time.perf_counter()
    with serving(clone, env):
        note(f"{_OWN_PORT}: second start")
    return times


def main() -> None:
    other = sys.argv[1] if sys.argv[1:] else _RELEASED
    chromium, found = os.environ.get("NETDESIGN_CHROMIUM") or shutil.which("chromium"), []
    with launch(chromium) as browser:
        for name in ("HEAD", other):
            revision = subprocess.check_output(["git", "rev-parse", name], cwd=ROOT, text=True)
            with tempfile.TemporaryDirectory() as folder:
                found.append(first_start(revision.strip(), Path(folder), browser))
    ours, theirs = found
    uv = "with" if shutil.which("uv") else "without"
    heading(f"Seconds, with empty download caches, {uv} uv", "until", "this commit", other)
    for what in ours:
        row(what, *(f"{times[what]:.1f}" if what in times else "" for times in found))
    ratio = ours[_FIRST_MAP] / theirs[_FIRST_MAP]
    print(f"\nThe first solved map takes {ratio:.2f} of the time: {verdict(ratio <= 0.5)}.")


if __name__ == "__main__":
    main()
