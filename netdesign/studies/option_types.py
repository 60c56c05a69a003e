"""Options that come as a mapping, checked against the annotations of the solver that gets them."""

import inspect
import reprlib
import sys
from collections.abc import Callable, Collection, Mapping
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from netdesign.model import InputError

_WORDS = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


def _fits(value: Any, hint: Any) -> bool:
    value = value.item() if isinstance(value, np.generic) else value
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (UnionType, Union):
        return any(_fits(value, part) for part in parts)
    if origin is Mapping:
        return isinstance(value, Mapping) and all(_fits(v, parts[1]) for v in value.values())
    if origin:
        is_list = isinstance(value, Collection) and not isinstance(value, str | Mapping)
        return is_list and all(_fits(item, parts[0]) for item in value)
    if hint is bool:
        return isinstance(value, int) and value in (0, 1)
    if hint not in (int, float):
        return hint is Any or isinstance(value, hint)
    too_large = isinstance(value, int) and abs(value) > sys.float_info.max
    kind = Integral if hint is int else Real
    return isinstance(value, kind) and not isinstance(value, bool) and not too_large


def _describe(hint: Any) -> str:
    origin, parts = get_origin(hint), get_args(hint)
    if origin in (UnionType, Union):
        return " or ".join(_describe(part) for part in parts if part is not NoneType)
    if origin is Mapping:
        return f"{_describe(parts[1])} for each id"
    if origin:
        return f"a list, with each item {_describe(parts[0])}"
    return _WORDS.get(hint) or f"a {hint.__name__}"


def check_options(solver: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Raise InputError for an option that the solver lacks, or a value of the wrong type."""
    known = set(inspect.signature(solver).parameters) - {"network", "progress", "start"}
    hints = get_type_hints(solver)
    for name, value in options.items():
        if name not in known:
            raise InputError(f"{solver.__name__} has no option {name!r}.")
        if not _fits(value, hints[name]):
            wanted = _describe(hints[name])
            raise InputError(f"The option {name} takes {wanted}; it is {reprlib.repr(value)}.")
