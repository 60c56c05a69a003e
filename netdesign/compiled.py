"""The decorators that every numba kernel uses, and a clock on their compiling."""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher

from netdesign.folders import private_folder

F = TypeVar("F", bound=Callable[..., Any])


class _CompileClock(event.Listener):  # type: ignore[misc]
    """Times numba's compiling, which it does only when its cache lacks a kernel."""

    def __init__(self) -> None:
        self.on_first: Callable[[], object] | None = None  # called once, when compiling next starts
        self._depth, self._total, self._began = 0, 0.0, 0.0

    @property
    def busy(self) -> bool:
        return self._depth > 0

    @property
    def seconds(self) -> float:
        return self._total + (time.perf_counter() - self._began) * self.busy

    def on_start(self, _event: object) -> None:
        if not self.busy:
            self._began = time.perf_counter()
        self._depth += 1
        if tell := self.on_first:
            self.on_first = None
            tell()

    def on_end(self, _event: object) -> None:
        if self._depth == 1:
            self._total, self._began = self.seconds, time.perf_counter()
        self._depth -= 1


COMPILING = _CompileClock()
event.register("numba:compile", COMPILING)
FIRST_TIME = "Compiling the solver for this computer. This happens once, and takes under a minute."


def _compile(function: F, **options: Any) -> F:
    # numba checks only a kernel's own file, so an edit to a kernel that it calls would leave stale
    # machine code. The cache file takes its name from __qualname__: stamp that with the callees.
    digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
    for value in function.__globals__.values():
        if isinstance(value, Dispatcher):
            digest.update(value.py_func.__qualname__.encode())
    function.__qualname__ += "_" + digest.hexdigest()[:8]
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if isinstance(compiled, Dispatcher):  # not so under NUMBA_DISABLE_JIT
        _keep_on_disk(compiled)
    return cast(F, compiled)


def _keep_on_disk(compiled: Dispatcher) -> None:
    """numba tries the install and the home folder. With nowhere to write, each run compiles."""
    try:
        compiled.enable_caching()
    except RuntimeError:
        with suppress(OSError, RuntimeError):
            numba.config.CACHE_DIR = str(private_folder())
            compiled.enable_caching()


def kernel(function: F) -> F:
    """Compile with numba: cached on disk, free of the GIL, and with IEEE division by zero."""
    return _compile(function)


def inline_kernel(function: F) -> F:
    """A kernel that is pasted into its callers, for the innermost loops."""
    return _compile(function, inline="always")


def tight_kernel(function: F) -> F:
    """A kernel that makes no array, and so can go without numba's reference counts.

    Those are atomic, and in a loop over pasted-in kernels they cost more than the arithmetic.
    The option is private to numba, and without it this is an ordinary kernel.
    """
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return kernel(function)
    return _compile(function, _nrt=False) if hasattr(CPUTargetOptions, "_nrt") else kernel(function)
