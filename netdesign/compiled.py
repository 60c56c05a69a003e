"""The decorator that every numba kernel uses."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.dispatcher import Dispatcher

F = TypeVar("F", bound=Callable[..., Any])


def _compile(function: F, **options: Any) -> F:
    # numba checks only a kernel's own file, so an edit to a kernel that it calls would leave stale
    # machine code. The cache file takes its name from __qualname__: stamp that with the callees.
    digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
    for value in function.__globals__.values():
        if isinstance(value, Dispatcher):
            digest.update(value.py_func.__qualname__.encode())
    function.__qualname__ += "_" + digest.hexdigest()[:8]
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))


def kernel(function: F) -> F:
    """Compile with numba: cached on disk, free of the GIL, and with IEEE division by zero."""
    return _compile(function)


def inline_kernel(function: F) -> F:
    """A kernel that is pasted into its callers, for the innermost loops."""
    return _compile(function, inline="always")


def tight_kernel(function: F) -> F:
    """A kernel that makes no array, and so can go without numba's reference counts.

    Those are atomic, and in a loop over pasted-in kernels they cost more than the arithmetic.
    """
    return _compile(function, _nrt=False)
