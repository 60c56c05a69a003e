"""An external zone for each main road that leaves the area, with a first guess at its traffic."""

from collections.abc import Collection
from itertools import count

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.town.roads.network import Roads
from netdesign.town.zones.connectors import Zone

# The share of its capacity that a road carries across the edge, in each direction.
_LOAD = {"motorway": 0.25, "trunk": 0.35, "primary": 0.3, "secondary": 0.2, "tertiary": 0.1}
_BEYOND = 0.02  # the centroid lies outside the road's end, by this share of the way from the middle


def external_zones(
    roads: Roads, places: Floats, local_trips: float, taken: Collection[str]
) -> list[Zone]:
    """`places` are those of the nodes. A road gets no more traffic than the rest can take."""
    out, middle, zones = roads.roads_out, places.mean(axis=0), []
    loads = [
        _LOAD[road.road_class] * np.array([sum(road.entries.values()), sum(road.exits.values())])
        for road in out
    ]
    ids, whole = (name for n in count(1) if (name := f"x{n}") not in taken), sum(loads)
    for road, load in zip(out, loads, strict=True):
        entering, leaving = np.round(np.minimum(load, (local_trips + (whole - load)[::-1]) / 2))
        end = places[[*road.entries, *road.exits]].mean(axis=0)
        place, totals = end + _BEYOND * (end - middle), {"production": entering}
        totals["attraction"] = leaving
        zones.append(Zone(next(ids), place, [*road.entries], [*road.exits], totals, external=True))
    return zones
