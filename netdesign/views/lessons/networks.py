"""The two shapes of network that the lessons use, and their units."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import Network, Units
from netdesign.model.arrays import Floats
from netdesign.model.build import NodeId, build_network
from netdesign.views.words import number

VALUE_OF_TIME = 12.0  # euros an hour
MINUTES_A_EURO = 60 / VALUE_OF_TIME
UNITS = Units(time="min", length="km", flow="veh/h", money="EUR")
WIDTH = 12.0  # from Home to Work, in the drawing
ENDS: dict[NodeId, tuple[float, float]] = {"Home": (0, 0), "Work": (WIDTH, 0)}
DIAMOND = [("Home", "North"), ("North", "Work"), ("Home", "South"), ("South", "Work")]


def invented(
    ends: Sequence[tuple[NodeId, NodeId]],
    trips: Mapping[tuple[NodeId, NodeId], float],
    places: Mapping[NodeId, tuple[float, float]],
    **columns: Any,
) -> Network:
    """A network between Home and Work, in minutes and euros."""
    network = build_network(ends, trips, coordinates={**ENDS, **places}, **columns)
    description = "An invented network from a lesson on the Learn page."
    return network.replace(units=UNITS, toll_weight=MINUTES_A_EURO, description=description)


def detour(height: float, start: float = 0.0, end: float = WIDTH) -> Floats:
    """Part of a line from Home to Work that swings out to this height and runs level there."""
    x = np.linspace(start, end, 2 + int(5 * (end - start)))
    out = np.minimum(np.minimum(x, WIDTH - x) / 1.8, 1.0)
    return np.stack([x, height * out**2 * (3 - 2 * out)], axis=1)


def side_by_side(names: Sequence[str], trips: float, **columns: Any) -> Network:
    """Parallel roads, the first at the top."""
    shapes = [detour(height) for height in np.linspace(2, -2, len(names)) * (len(names) > 1)]
    ends = [("Home", "Work")] * len(names)
    return invented(ends, {ends[0]: trips}, {}, name=names, geometry=shapes, **columns)


def diamond(
    ends: Sequence[tuple[NodeId, NodeId]],
    trips: Mapping[tuple[NodeId, NodeId], float],
    **columns: Any,
) -> Network:
    """Links among Home, North, South and Work."""
    return invented(ends, trips, {"North": (WIDTH / 2, 4), "South": (WIDTH / 2, -4)}, **columns)


def trip_time(state: Equilibrium) -> float:
    """The average, in minutes."""
    return state.total_time / float(state.network.demand.volume.sum())


def minutes(value: float) -> str:
    return f"{number(round(value, 1), 4)} min"


def vehicles(flow: float) -> str:
    return f"{round(flow):,} veh/h"
