"""What a network's size allows: the gap to ask for, and whether a solve fits in memory."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from netdesign.model import InputError, Network

# Bytes at the peak of a solve, roughly. They were checked on one region only.
_A_PAIR = 220
_A_STEP = 45  # a tree entry and the route steps at one node, for one origin
_STEPS_A_PAIR = 40  # where an origin has few pairs, its routes reach few nodes
_TRIFLE = 200e6  # below it nobody is asked


def fitting_gap(network: Network) -> float:
    """The tightest usual gap at which a solve takes seconds, or on a region about a minute."""
    pairs = len(network.demand)
    return 1e-10 if pairs <= 300_000 else 1e-6 if pairs <= 1_000_000 else 1e-4


def memory_needed(network: Network) -> float:
    """An estimate, in bytes, beyond the network itself."""
    demand, parts = network.demand, len(network.weights.pce) * len(network.times.weight)
    origins = int(np.count_nonzero(np.bincount(demand.origin))) * parts
    steps = min(origins * (len(network.nodes) + len(network.turns)), _STEPS_A_PAIR * len(demand))
    return float(_A_PAIR * len(demand) + _A_STEP * steps)


def check_memory(network: Network) -> None:
    """Raise InputError if a solve cannot fit in the memory that is free."""
    if len(network.demand) * (_A_PAIR + _A_STEP * _STEPS_A_PAIR) < _TRIFLE:
        return
    if (needed := memory_needed(network)) > (free := free_memory()):
        raise InputError(
            f"Solving {len(network.demand):,} pairs needs about {needed / 1e9:.1f} GB of memory, "
            f"and {free / 1e9:.1f} GB are free. Close other programs, use fewer classes, times of "
            "day or zones, or use a larger computer."
        )


def free_memory() -> float:
    """In bytes. A container's limit counts too."""
    import psutil  # only for a large network, so that an older environment still runs the others

    free = float(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):
        limit = float(Path("/sys/fs/cgroup/memory.max").read_text())
        free = min(free, limit - psutil.Process().memory_info().rss)
    return free
