"""python -m scripts.install: what `make run` puts into a new environment.

An installer keeps one core busy, so the solver's own packages go first, and its kernels are
compiled on the other cores meanwhile. The server takes over whatever is left.
"""

import importlib
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress

_FOR_KERNELS = ("filelock", "numba", "platformdirs", "psutil", "scipy")
_PATIENCE_SECONDS = 15


def install(*wanted: str) -> None:
    """With uv if it is there and works; it does not read pip's settings.

    Byte-compiling every module would take pip longer than all else. Python does those it imports.
    """
    uv = ["uv", "pip", "install", "--python", sys.executable]
    pip = [sys.executable, "-m", "pip", "install", "--no-compile"]
    failed = not shutil.which("uv") or subprocess.call([*uv, *wanted])
    if failed and (status := subprocess.call([*pip, *wanted])):
        sys.exit(status)


def try_a_start() -> None:
    """This byte-compiles the server, so the first start opens its port as soon as any other."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    flags = ["--no-browser", "--address=localhost", f"--port={port}"]
    command = [sys.executable, "-m", "netdesign", "app", *flags]
    quiet, deadline = subprocess.DEVNULL, time.monotonic() + _PATIENCE_SECONDS
    with subprocess.Popen(command, stdout=quiet, stderr=quiet) as server:
        while server.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("localhost", port), timeout=1):
                break
            time.sleep(0.05)
        server.kill()


def main() -> None:
    install("--constraint", "requirements.txt", *_FOR_KERNELS)
    importlib.invalidate_caches()
    from netdesign.compiling import COMPILING

    COMPILING.start(spare_cores=1)
    install("--editable", ".")
    try_a_start()


if __name__ == "__main__":
    main()
