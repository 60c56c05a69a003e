"""What a lesson is made of."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import ParamSpec, TypeVar

import plotly.graph_objects as go

from netdesign.model import Network

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Slider:
    """The name, the values and the default are part of shared addresses: only ever add values.

    No two lessons may use one name, or a value would follow the visitor from one to the other.
    """

    name: str
    label: str
    values: Sequence[float]
    default: float


@dataclass(frozen=True, eq=False)
class Scene:
    """A lesson at one position of its sliders."""

    sketch: str  # SVG
    chart: go.Figure
    text: str  # Markdown
    network: Network  # for the full page, whose settings are in its `choices`


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str  # in the address, for good
    title: str
    question: str
    sliders: Sequence[Slider]
    scene: Callable[..., Scene]  # takes the sliders' values by name
    page: str  # the full page


def shared(size: int) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """A bounded cache for all visitors. Those who ask at one moment share one computation."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        cached: Callable[..., R] = lru_cache(size)(function)
        lock = threading.Lock()

        @wraps(function)
        def once(*args: P.args, **kwargs: P.kwargs) -> R:
            with lock:
                return cached(*args, **kwargs)

        return once

    return decorate
