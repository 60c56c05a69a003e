"""A solver call written down, so that it can be queued, compared, saved and reproduced."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from netdesign.equilibrium import TIGHT_GAP, Result, size
from netdesign.model import Network
from netdesign.model.run import Progress

_digests: WeakKeyDictionary[object, bytes] = WeakKeyDictionary()


def _digest(table: Any) -> bytes:
    if table not in _digests:
        digest = hashlib.blake2b(digest_size=16)
        for column in fields(table):
            values = getattr(table, column.name)
            if values.dtype == np.float64:
                digest.update(np.where(np.isnan(values), np.nan, values + 0.0).tobytes())
            elif values.dtype != object:
                digest.update(values.tobytes())
            elif column.name != "geometry":
                digest.update("\0".join(values).encode(errors="replace"))
        _digests[table] = digest.digest()
    return _digests[table]


def fingerprint(network: Network) -> str:
    """Equal for two networks exactly when every solver would treat them alike."""
    tables = (network.links, network.nodes, network.zones, network.demand)
    more = (network.classes, network.times, network.turns, network.counts)
    weights = (float(network.toll_weight), float(network.distance_weight))
    rest = repr((*weights, bool(network.through_zones), network.units, network.response)).encode()
    return hashlib.blake2b(b"".join(map(_digest, tables + more)) + rest, digest_size=16).hexdigest()


def is_large(network: Network) -> bool:
    """Whether a solve to the usual gap would keep a planner waiting for minutes."""
    return size.fitting_gap(network) > TIGHT_GAP


def _stand_in(value: Any) -> Any:
    return fingerprint(value) if isinstance(value, Network) else value.item()


@dataclass(frozen=True, eq=False)
class Task:
    """A public solver, its network and its keyword options, which are JSON values or networks."""

    solver: Callable[..., Result]
    network: Network
    options: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def key(self) -> tuple[str, str, str]:
        """Tasks with one key ask the same question."""
        options = json.dumps(self.options, sort_keys=True, default=_stand_in)
        return self.solver.__name__, fingerprint(self.network), options

    def solve(self, progress: Progress | None = None, **more: Any) -> Result:
        return self.solver(self.network, **self.options, **more, progress=progress)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A task with its result."""

    task: Task
    result: Result
