"""The decorators that every numba kernel uses.

A kernel is compiled for the types that its annotations give, and for no others. So all can be
compiled before any is called, each once, and by several processes.
"""

import hashlib
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from inspect import get_annotations
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numba
import numpy as np
from numba import types
from numba.core import event
from numba.core.dispatcher import Dispatcher

from netdesign.compiling import COMPILING as COMPILING
from netdesign.compiling import FIRST_TIME as FIRST_TIME
from netdesign.compiling import stage_of
from netdesign.folders import private_folder

F = TypeVar("F", bound=Callable[..., Any])

KERNELS: list["Kernel"] = []  # of the modules imported so far
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_lock = threading.RLock()


def _numba_type(hint: Any, *, written: bool = False) -> Any:
    """See model/arrays.py. An array that is only read may be writable or not."""
    if hint in _SCALARS:
        return _SCALARS[hint]
    if get_origin(hint) is tuple:
        return types.Tuple([_numba_type(part) for part in get_args(hint)])
    if hasattr(hint, "_fields"):
        fields = [_numba_type(part, written=True) for part in get_annotations(hint).values()]
        return types.BaseTuple.from_types(fields, hint)
    if get_origin(hint) is not Annotated:
        raise TypeError(f"A kernel cannot take {hint}.")
    facts = dict(hint.__metadata__)
    item, readonly = numba.from_dtype(np.dtype(facts["dtype"])), not facts.get("written", written)
    return types.Array(item, facts.get("axes", 1), "C", readonly=readonly)


class _NotCached(Exception):
    pass


class _Refusal(event.Listener):  # type: ignore[misc]
    """Stops numba where it would begin to compile a kernel, having found none in its cache."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] is self._dispatcher:
            raise _NotCached

    def on_end(self, _ended: Any) -> None:
        pass


class Kernel:
    """A compiled function. The first call loads it, waits for the workers, or compiles it."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self.dispatcher, self.py_func, self.loaded = dispatcher, dispatcher.py_func, False
        self.name = f"{self.py_func.__module__}.{self.py_func.__name__}"
        self.stage = stage_of(self.py_func.__module__)
        self.size = len(self.py_func.__code__.co_code)  # a measure of the work to compile it
        self.on_disk = _keep_on_disk(dispatcher)
        self._numba_type_ = types.Dispatcher(dispatcher)  # what a kernel that calls it sees
        self.inner = dispatcher.targetoptions.get("no_cpython_wrapper", False)
        KERNELS.append(self)

    def __call__(self, *arguments: Any) -> Any:
        if self.inner:
            raise TypeError(f"Only a kernel can call {self.name}.")
        if not self.loaded:
            self.prepare()
        try:
            return self.dispatcher(*arguments)
        except TypeError as error:
            warnings.warn(f"{self.name} is compiled again: {error}", RuntimeWarning, stacklevel=2)
        with COMPILING.off_the_clock(), COMPILING.awaiting(range(self.stage, self.stage + 1)):
            self._take_any_types()
            return self.dispatcher(*arguments)

    @cached_property
    def signature(self) -> tuple[Any, ...]:
        hints = get_annotations(self.py_func)
        return tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")

    @cached_property
    def callees(self) -> list["Kernel"]:
        return list(dict.fromkeys(_called_by(self.py_func)))

    def prepare(self) -> None:
        with COMPILING.off_the_clock():
            if not self.load() and self.on_disk:
                COMPILING.ask_workers(self.stage)
            if not self.load():
                with COMPILING.awaiting(range(self.stage, self.stage + 1)):
                    self.compile()

    def load(self) -> bool:
        """Take it from the cache, if it is there."""
        if not self.loaded:
            refusal = event.install_listener("numba:compile", _Refusal(self.dispatcher))
            with _lock, suppress(_NotCached), refusal:
                self._settle()
        return self.loaded

    def compile(self) -> None:
        if not self.load():
            for callee in self.callees:
                callee.compile()
            with _lock:
                self._settle()
            COMPILING.advance(self.stage, min(share_loaded(self.stage), 0.99))

    def _settle(self) -> None:
        if not self.loaded:
            self.dispatcher.compile(self.signature)
            self.dispatcher.disable_compile()
            self.loaded = True

    def _take_any_types(self) -> None:
        self.compile()
        self.dispatcher.disable_compile(False)
        for callee in self.callees:
            callee._take_any_types()


def share_loaded(stage: int) -> float:
    """Of the code of a stage's kernels, as far as they are imported."""
    own = [kernel for kernel in KERNELS if kernel.stage == stage]
    return sum(kernel.size for kernel in own if kernel.loaded) / sum(kernel.size for kernel in own)


def _called_by(function: Any) -> Iterator[Kernel]:
    for value in map(function.__globals__.get, function.__code__.co_names):
        if isinstance(value, Kernel):
            yield value
        elif isinstance(value, Dispatcher):
            yield from _called_by(value.py_func)


def _keep_on_disk(dispatcher: Dispatcher) -> bool:
    """numba tries the install and the home folder. With nowhere to write, each run compiles."""
    with suppress(RuntimeError):
        dispatcher.enable_caching()
        return True
    with suppress(OSError, RuntimeError):
        numba.config.CACHE_DIR = str(private_folder())
        dispatcher.enable_caching()
        return True
    return False


def _declare(function: F, **options: Any) -> F:
    # numba checks only a kernel's own file, so an edit to a kernel that it calls would leave stale
    # machine code. The cache file takes its name from __qualname__: stamp that with the callees.
    digest = hashlib.sha256(Path(function.__code__.co_filename).read_bytes())
    for value in function.__globals__.values():
        if isinstance(value, Kernel | Dispatcher):
            digest.update(value.py_func.__qualname__.encode())
    function.__qualname__ += "_" + digest.hexdigest()[:8]
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    made = jit(function)  # which is the function itself under NUMBA_DISABLE_JIT
    return cast(F, made if made is function or "inline" in options else Kernel(made))


def kernel(function: F) -> F:
    """Compile with numba: cached on disk, free of the GIL, and with IEEE division by zero."""
    return _declare(function)


def inner_kernel(function: F) -> F:
    """A kernel that only kernels call. Unpacking Python's arguments is much of the compiling."""
    return _declare(function, no_cpython_wrapper=True)


def tight_kernel(function: F) -> F:
    """An inner kernel that makes no array, and so can go without numba's reference counts.

    Those are atomic, and in a loop over pasted-in kernels they cost more than the arithmetic.
    The option is private to numba, and without it this is an ordinary inner kernel.
    """
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "_nrt"):
            return _declare(function, no_cpython_wrapper=True, _nrt=False)
    return inner_kernel(function)


def inline_kernel(function: F) -> F:
    """A kernel that is pasted into its callers, for the innermost loops. It takes their types."""
    return _declare(function, inline="always")
