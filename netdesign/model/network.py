"""A road network with its trips. It never changes: an edit returns a new one."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Bools, Floats, Index, Ints, Objects, frozen
from netdesign.model.errors import InputError, listing
from netdesign.model.links import Links
from netdesign.model.units import Units


@dataclass(frozen=True, eq=False, repr=False)
class Nodes:
    """Nodes. Coordinates are NaN where unknown. Routes do not pass through a centroid."""

    ids: Objects
    x: Floats
    y: Floats
    is_centroid: Bools

    @classmethod
    def build(
        cls,
        ids: Sequence[str] | Objects,
        *,
        x: ArrayLike = np.nan,
        y: ArrayLike = np.nan,
        is_centroid: ArrayLike = False,
    ) -> Self:
        size = len(ids)
        coordinates = frozen(x, np.float64, size), frozen(y, np.float64, size)
        return cls(frozen(ids, object), *coordinates, frozen(is_centroid, np.bool_, size))

    def positions(self, ids: Sequence[str | int]) -> Ints:
        """Where these node ids stand. An unknown id is an error that names it."""
        known = {name: position for position, name in enumerate(self.ids)}
        wanted = [str(name).strip() for name in ids]
        if unknown := [name for name in wanted if name not in known]:
            raise InputError(f"The network has no node with id {listing(unknown)}.")
        return np.array([known[name] for name in wanted], dtype=np.int64)

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class Zones:
    """Where trips start and end. A trip may use any node of its zone."""

    ids: Objects
    start: Ints  # zone z holds nodes[start[z] : start[z + 1]]
    nodes: Ints

    @classmethod
    def build(cls, ids: Sequence[str] | Objects, members: Sequence[Sequence[int]]) -> Self:
        """Zones from their ids and, for each, the positions of its nodes."""
        start = np.cumsum([0, *map(len, members)])
        nodes = [node for zone in members for node in zone]
        return cls(frozen(ids, object), frozen(start, np.int32), frozen(nodes, np.int32))

    def members(self, zone: int) -> Ints:
        return self.nodes[self.start[zone] : self.start[zone + 1]]

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class Demand:
    """Trips by pair of zone positions. Trips within a zone are kept, and use no link."""

    origin: Ints
    destination: Ints
    volume: Floats

    @classmethod
    def build(cls, origin: ArrayLike, destination: ArrayLike, volume: ArrayLike) -> Self:
        volumes = frozen(volume, np.float64, np.size(origin))
        return cls(frozen(origin, np.int32), frozen(destination, np.int32), volumes)

    @property
    def routed(self) -> Bools:
        """The pairs that load the links."""
        travels: Bools = (self.volume > 0) & (self.origin != self.destination)
        return travels

    def take(self, positions: ArrayLike) -> Self:
        rows = np.asarray(positions)
        return self.build(self.origin[rows], self.destination[rows], self.volume[rows])

    def __len__(self) -> int:
        return len(self.volume)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Links, nodes, zones and trips, with the weights that make up a route's cost.

    A route costs time + toll_weight x toll + distance_weight x length.
    """

    links: Links
    nodes: Nodes
    zones: Zones
    demand: Demand
    name: str = "network"
    description: str = ""
    units: Units = field(default_factory=Units)
    toll_weight: float = 1.0
    distance_weight: float = 0.0
    through_zones: bool = False  # True lets routes pass through centroids
    crs: str | None = None  # of all coordinates, such as "EPSG:4326"; None for a local drawing
    notes: tuple[str, ...] = ()  # what the reader guessed, left out or found odd
    choices: Mapping[str, Any] = field(default_factory=dict)  # a sample's ready-made inputs

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def with_links(self, **columns: Any) -> Self:
        """A copy with some link columns changed, such as `with_links(toll=tolls)`."""
        return self.replace(links=self.links.replace(**columns))

    def scale_demand(self, factor: ArrayLike) -> Self:
        """A copy with the trips multiplied by one factor, or by one for each pair."""
        factors = np.asarray(factor, dtype=np.float64)
        if not (np.isfinite(factors) & (factors >= 0)).all():
            raise InputError("The demand scale must be a finite number, zero or more.")
        old = self.demand
        return self.replace(demand=Demand.build(old.origin, old.destination, old.volume * factors))

    @property
    def distance_cost(self) -> Floats:
        """Each link's length, in time."""
        if self.distance_weight == 0:
            return np.zeros(len(self.links))
        return self.distance_weight * np.nan_to_num(self.links.length)

    @property
    def fixed_cost(self) -> Floats:
        """The part of each link's cost that flow does not change: toll and distance, in time."""
        return self.toll_weight * self.links.toll + self.distance_cost

    def link_label(self, link: Index) -> str:
        """A link as a message names it: `12 (High Street, 3 → 7)`."""
        links, nodes = self.links, self.nodes.ids
        ends = f"{nodes[links.tail[link]]} → {nodes[links.head[link]]}"
        name = f"{links.name[link]}, " if links.name[link] else ""
        return f"{links.ids[link]} ({name}{ends})"

    def pair_label(self, pair: Index) -> str:
        """A pair as a message names it: `1 → 2 (30 trips)`."""
        demand, zones = self.demand, self.zones.ids
        ends = f"{zones[demand.origin[pair]]} → {zones[demand.destination[pair]]}"
        return f"{ends} ({demand.volume[pair]:,.6g} trips)"

    def __repr__(self) -> str:
        sizes = f"{len(self.links):,} links, {len(self.nodes):,} nodes, {len(self.demand):,} pairs"
        return f"Network({self.name!r}, {sizes})"
