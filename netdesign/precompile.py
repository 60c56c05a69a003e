"""python -m netdesign.precompile: compile every kernel that the cache on disk lacks.

Any number of these can run at once, for one server or several. Each takes a kernel whose callees
are done and whose file lock is free, so the work of one that dies falls to the others.
"""

import gc
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from importlib import import_module

from filelock import FileLock, Timeout

from netdesign.compiled import KERNELS, Kernel, share_loaded
from netdesign.compiling import STAGES, finished_mark
from netdesign.folders import compiling_folder

_PATIENCE_SECONDS = 60.0  # with a lock whose holder may have been suspended
_shares = [0.0] * len(STAGES)


def _report() -> None:
    """Tell whoever started this process how far it is, and end it if nobody listens any more."""
    try:
        os.write(1, f"shares {' '.join(map(str, _shares))}\n".encode())
    except OSError:
        os._exit(1)


def _keep_reporting() -> None:
    while True:
        time.sleep(0.1)
        _report()


@cache
def _chain(kernel: Kernel) -> int:
    """The most code that has to be compiled in turn, from this kernel up through its callers."""
    callers = (other for other in KERNELS if kernel in other.callees)
    return kernel.size + max(map(_chain, callers), default=0)


def _compile_one(stage: int) -> bool:
    """Compile a kernel of the stage, if one is free."""
    for name in STAGES[stage]:
        import_module(f"netdesign.{name}")
    missing = [kernel for kernel in KERNELS if kernel.stage == stage and not kernel.load()]
    _shares[stage] = share_loaded(stage)
    for kernel in sorted(missing, key=_chain, reverse=True):
        if not kernel.on_disk:
            sys.exit("There is nowhere to keep compiled code.")
        if all(callee.loaded for callee in kernel.callees):
            with suppress(Timeout), FileLock(compiling_folder() / f"{kernel.name}.lock", timeout=0):
                kernel.compile()
                return True
    return False


@cache
def _give_way() -> None:
    """The first map has its kernels. The rest must not take the cores from the page."""
    if hasattr(os, "nice"):
        os.nice(10)


def main() -> None:
    if not sys.stdout.isatty():
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for whoever started this
        threading.Thread(target=_keep_reporting, daemon=True).start()
    gc.set_threshold(200_000)  # collecting less often saves a tenth of the time
    mark, worked = finished_mark(), time.monotonic()
    while min(_shares) < 1:
        if _shares[0] == 1:
            _give_way()
        if any(map(_compile_one, range(len(STAGES)))):
            worked = time.monotonic()
        elif time.monotonic() - worked > _PATIENCE_SECONDS:
            sys.exit("Another process holds a kernel, and does not finish it.")
        else:
            time.sleep(0.05)
    mark.touch()
    _report()


if __name__ == "__main__":
    main()
