"""A road network with its trips. It never changes: an edit returns a new one."""

import dataclasses
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Bools, Floats, Index, Ints, Objects, frozen
from netdesign.model.classes import Classes, Weights
from netdesign.model.counts import Counts
from netdesign.model.demand import Demand
from netdesign.model.errors import InputError, listing
from netdesign.model.links import Links
from netdesign.model.response import RESPONSES, DemandCurves
from netdesign.model.times import Times
from netdesign.model.turns import Turns
from netdesign.model.units import Units

ZONE_TOTALS = ("production", "attraction", "households", "jobs")
NO_TRIPS = "There are no trips. Add a demand file to solve this network."
ESTIMATED = (
    "The trips are estimated, and have not been checked against traffic counts. "
    "Take these figures as a first impression."
)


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
    """Where trips start and end. A trip may use any node of its zone.

    The totals are what trips are estimated from. They are NaN where not given.
    """

    ids: Objects
    start: Ints  # zone z holds nodes[start[z] : start[z + 1]]
    nodes: Ints
    production: Floats  # vehicle trips that start here
    attraction: Floats  # and that end here
    households: Floats
    jobs: Floats
    external: Bools  # the zone stands for a road that leaves the area

    @classmethod
    def build(
        cls, ids: Sequence[str] | Objects, members: Sequence[Sequence[int]], **totals: ArrayLike
    ) -> Self:
        """Zones from their ids and, for each, the positions of its nodes."""
        start = np.cumsum([0, *map(len, members)])
        nodes = [node for zone in members for node in zone]
        places = frozen(ids, object), frozen(start, np.int32), frozen(nodes, np.int32)
        blank, inside = frozen(np.nan, np.float64, len(ids)), frozen(False, np.bool_, len(ids))
        return cls(*places, blank, blank, blank, blank, inside).replace(**totals)

    def replace(self, **totals: ArrayLike) -> Self:
        """A copy with other totals, or other external zones."""
        columns = {
            name: frozen(values, getattr(self, name).dtype, len(self))
            for name, values in totals.items()
        }
        return dataclasses.replace(self, **columns)

    @property
    def totals(self) -> dict[str, Floats]:
        """The totals that some zone has."""
        columns = {name: getattr(self, name) for name in ZONE_TOTALS}
        return {name: values for name, values in columns.items() if not np.isnan(values).all()}

    def members(self, zone: int) -> Ints:
        return self.nodes[self.start[zone] : self.start[zone + 1]]

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Links, nodes, zones and trips, with the weights that make up a route's cost.

    Without classes a route costs time + toll_weight x toll + distance_weight x length. With them,
    each class weighs tolls by its own value of time, and the toll weight only turns money into the
    time in which social cost is stated.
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
    classes: Classes = field(default_factory=Classes.build)
    times: Times = field(default_factory=Times.build)
    turns: Turns = field(default_factory=Turns.build)
    response: str = RESPONSES[0]  # the form of the demand curves
    counts: Counts = field(default_factory=Counts.build)
    estimated: bool = False  # the trips are a model's, and not yet checked against counts
    hours: float = 1.0  # that the capacities and trips are for, where there are no times of day
    credit: str = ""  # the line that the source of the data asks for, on maps and in reports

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
        return self.replace(demand=self.demand.replace(volume=self.demand.volume * factors))

    def with_tolls(self, tolls: ArrayLike) -> Self:
        """A copy with all tolls replaced: by one number, one a link, or a row a time of day."""
        table = np.broadcast_to(np.asarray(tolls, float), (len(self.times) or 1, len(self.links)))
        varies = (table != table[0]).any(axis=0)
        if not varies.any() and not self.links.time_toll.size:
            return self.with_links(toll=table[0])
        by_time = np.where(varies, table, np.nan).T if varies.any() else np.empty((len(varies), 0))
        return self.with_links(toll=table.max(axis=0), time_toll=by_time)

    def with_classes(self, classes: Classes, share: ArrayLike | None = None) -> Self:
        """A copy with these classes, and the toll weight of their mean value of time.

        With `share`, every row of the demand becomes one for each class, with so many of its trips.
        """
        demand = self.demand
        if share is not None:
            rows, user_class = np.divmod(np.arange(len(demand) * len(classes)), len(classes))
            volume = demand.volume[rows] * np.broadcast_to(share, len(classes))[user_class]
            demand = demand.take(rows).replace(volume=volume, user_class=user_class)
        trips = np.bincount(demand.user_class, demand.volume * demand.routed, len(classes))
        mix = trips if trips.any() else np.ones(len(classes))
        weight = self.units.valued_time[0] * (mix @ classes.pce) / (mix @ classes.value_of_time)
        return self.replace(classes=classes, demand=demand, toll_weight=float(weight))

    def with_elasticity(self, elasticity: float) -> Self:
        """A copy in which all trips have this elasticity. It keeps the base costs."""
        if not len(self.classes):
            return self.replace(demand=self.demand.replace(elasticity=elasticity))
        column = frozen(elasticity, np.float64, len(self.classes))
        classes = dataclasses.replace(self.classes, elasticity=column)
        return self.replace(classes=classes, demand=self.demand.replace(elasticity=np.nan))

    def at_time(self, time: int) -> Self:
        """One time of day as a network of its own: its trips, its tolls, and capacity x hours."""
        if not len(self.times):
            return self
        capacity = self.links.capacity * self.times.hours[time]
        alone = self.replace(times=Times.build(), demand=self.demand.at_time(time)[1])
        return alone.with_links(capacity=capacity).with_tolls(self.tolls[time])

    @property
    def tolls(self) -> Floats:
        """The toll on every link, with a row for each time of day, or one row."""
        links = self.links
        if links.time_toll.size:
            return np.where(np.isnan(links.time_toll.T), links.toll, links.time_toll.T)
        return np.broadcast_to(links.toll, (len(self.times) or 1, len(links)))

    @cached_property
    def weights(self) -> Weights:
        """How each class takes up road, and weighs tolls and distance."""
        classes = self.classes
        if not len(classes):
            return Weights(*np.array([[1.0, 1.0, self.toll_weight, self.distance_weight, 1.0]]).T)
        value = classes.value_of_time / self.units.valued_time[0]
        distance = self.distance_weight + classes.distance_cost / value
        toll = classes.toll_factor / value
        return Weights(classes.pce, classes.toll_factor, toll, distance, value * self.toll_weight)

    @property
    def concave(self) -> bool:
        """Whether value of time / pce is the same in all classes.

        Only then is welfare concave in the flows, and the system optimum a proved bound.
        """
        return bool(np.abs(self.weights.time / self.weights.pce - 1.0).max() < 1e-12)

    @property
    def allowed(self) -> Bools:
        """Whether each class may use each link, with a row a class."""
        allowed = np.ones((len(self.classes) or 1, len(self.links)), dtype=bool)
        for row, class_id in enumerate(self.classes.ids):
            allowed[row, self.links.banned.get(class_id, [])] = False
        return allowed

    @property
    def elasticity(self) -> Floats:
        """By row of the demand: its own elasticity, or else that of its class."""
        demand = self.demand
        inherited = self.classes.elasticity[demand.user_class] if len(self.classes) else 0.0
        return np.where(np.isnan(demand.elasticity), inherited, demand.elasticity)

    @cached_property
    def responsive(self) -> Ints:
        """The rows of the demand whose trips respond to cost."""
        demand = self.demand
        if not self.classes.elasticity.any() and not demand.has_elasticity:
            return np.empty(0, dtype=np.int64)
        return np.flatnonzero((self.elasticity < 0) & (demand.base_cost != 0) & demand.routed)

    @cached_property
    def demand_curves(self) -> DemandCurves:
        """Those of the responsive rows."""
        demand = self.demand
        curves = DemandCurves(self.response, demand.volume, demand.base_cost, self.elasticity)
        return curves.take(self.responsive)

    @property
    def extensions(self) -> list[str]:
        """What this network has beyond the simple model, in words. Empty for the simple model."""
        present: dict[str, Sized] = {
            "classes": self.classes,
            "trips that respond to cost": self.responsive,
            "turn rules": self.turns,
            "times of day": self.times,
        }
        return [name for name, table in present.items() if len(table)]

    @property
    def beyond_simple(self) -> str | None:
        """The obstacle to a method that needs the simple model, if there is one."""
        found = self.extensions
        return f"it needs the simple model, and the network has {listing(found)}" if found else None

    @property
    def distance_cost(self) -> Floats:
        """Each link's length, in time, for a network without classes."""
        if self.distance_weight == 0:
            return np.zeros(len(self.links))
        return self.distance_weight * np.nan_to_num(self.links.length)

    @property
    def fixed_cost(self) -> Floats:
        """Each link's toll and distance, in time, for a network without classes."""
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
        parts = [f"{demand.volume[pair]:,.6g} trips"]
        if len(self.classes):
            parts.append(f"class {self.classes.ids[demand.user_class[pair]]}")
        if len(self.times):
            parts.append(self.times.ids[demand.time_of_day[pair]])
        return f"{ends} ({', '.join(parts)})"

    def __repr__(self) -> str:
        sizes = f"{len(self.links):,} links, {len(self.nodes):,} nodes, {len(self.demand):,} pairs"
        return f"Network({self.name!r}, {sizes})"
