"""Load the compiled kernels before they are needed, compiling them if the cache lacks them."""

import threading
from collections.abc import Callable

from numba.core import event

from netdesign.equilibrium.assignment import assign
from netdesign.equilibrium.sensitivity import Sensitivity
from netdesign.model.build import build_network

FIRST_TIME = "Compiling the solver for this computer. This happens once, and takes under a minute."


class _OnCompile(event.Listener):  # type: ignore[misc]
    """numba sends this event only when it finds nothing in its cache."""

    def __init__(self, tell: Callable[[], object] | None) -> None:
        self._tell, self._thread = tell, threading.current_thread()

    def on_start(self, _event: object) -> None:
        if self._tell and threading.current_thread() is self._thread:
            tell, self._tell = self._tell, None
            tell()

    def on_end(self, _event: object) -> None:
        pass


def warm_up(on_compile: Callable[[], object] | None = None) -> None:
    """Run every equilibrium kernel on a tiny network. `on_compile` is called if that is slow."""
    with event.install_listener("numba:compile", _OnCompile(on_compile)):
        network = build_network([(1, 2), (1, 2)], {(1, 2): 1}, delay_scale=[1, 2])
        state = assign(network, start=assign(network).equilibrium).equilibrium
        Sensitivity(state).cost_gradient()
