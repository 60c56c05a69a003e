"""How much memory some work holds, and how it can hold less."""

import sys
from collections import deque
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.studies.task import Outcome, is_large

_AN_OBJECT = 70  # bytes of an id or a name in an array


def held_bytes(root: object) -> int:
    """An estimate of all that this holds, routes included. What is shared counts once."""
    seen, waiting, total = set[int](), [root], 0
    while waiting:
        item = waiting.pop()
        if id(item) in seen or callable(item):
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)  # which has an array's values only if it owns them
        if isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray):
                waiting.append(item.base)
            elif not item.flags.owndata:  # compiled code made it
                total += item.nbytes
            elif item.dtype == object:
                total += _AN_OBJECT * item.size
        elif isinstance(item, Mapping):
            waiting += list(item.values())
        elif isinstance(item, tuple | list | deque):
            waiting += list(item)
        elif is_dataclass(item) or type(item).__module__.startswith("netdesign."):
            waiting += list(getattr(item, "__dict__", {}).values())
    return total


def lightened(outcome: Outcome) -> Outcome:
    """Without the routes of a large network, which take ten times the memory of its results."""
    result = outcome.result
    values = {field.name: getattr(result, field.name) for field in fields(result)}
    lighter: dict[str, Any] = {
        name: replace(state, _routes=None)
        for name, state in values.items()
        if isinstance(state, Equilibrium) and state._routes and is_large(state.network)
    }
    return Outcome(outcome.task, replace(result, **lighter)) if lighter else outcome
