"""A scenario is the base network plus named edits."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from netdesign.equilibrium import with_base_costs
from netdesign.model import Classes, Delay, InputError, Network, Times, Turns
from netdesign.model.arrays import Floats, frozen
from netdesign.model.checks import check_network, check_number
from netdesign.model.errors import listing
from netdesign.model.roads import with_road
from netdesign.studies.costs import FREE, Costs

MOST_SCENARIOS = 50
BASE = "Base"  # the name of the network without edits

Table = TypeVar("Table", Classes, Times)


def _position(table: Classes | Times, wanted: str) -> int:
    if wanted not in (ids := table.ids.tolist()):
        kind = "class" if isinstance(table, Classes) else "time of day"
        raise InputError(f"The network has no {kind} with id {wanted}.")
    return int(ids.index(wanted))


def _with_row(table: Table, row_id: str, **values: float | None) -> Table:
    chosen = np.arange(len(table)) == _position(table, row_id)
    columns = {
        name: frozen(np.where(chosen, value, getattr(table, name)), np.float64)
        for name, value in values.items()
        if value is not None
    }
    return replace(table, **columns)


@dataclass(frozen=True, eq=False)
class ChangeLinks:
    """Open or close links, or change their capacity, speed, toll or bans. None changes nothing."""

    label: str
    link_ids: tuple[str, ...]
    closed: bool | None = None
    capacity: float | None = None
    speed_factor: float | None = None
    toll: float | None = None  # for the whole day
    time_tolls: Mapping[str, float] | None = None  # by the id of a time of day
    banned_classes: tuple[str, ...] | None = None

    def apply(self, network: Network) -> Network:
        links = network.links
        chosen = np.isin(np.arange(len(links)), links.positions(self.link_ids))
        bans = None if self.banned_classes is None else "|".join(self.banned_classes)
        values = {"closed": self.closed, "capacity": self.capacity, "banned_classes": bans}
        if self.closed is False:
            values["potential"] = False
        columns = {
            name: np.where(chosen, value, getattr(links, name))
            for name, value in values.items()
            if value is not None
        }
        if self.speed_factor is not None:
            check_number("The speed", self.speed_factor, positive=True)
            slower = np.where(chosen, 1 / self.speed_factor, 1.0)
            # Akçelik's queueing term comes from the length of the period, not from the speed.
            queueing = np.where(links.delay == Delay.AKCELIK, 1.0, slower)
            columns["free_flow_time"] = links.free_flow_time * slower
            columns["delay_scale"] = links.delay_scale * queueing
            columns["coefficients"] = links.coefficients * slower[:, None]
        network = network.with_links(**columns)
        if self.toll is None and not self.time_tolls:
            return network
        tolls = np.where(chosen & (self.toll is not None), self.toll or 0.0, network.tolls)
        for time_id, toll in (self.time_tolls or {}).items():
            tolls[_position(network.times, time_id), chosen] = toll
        return network.with_tolls(tolls)


@dataclass(frozen=True, eq=False)
class ChangeTurn:
    """Ban the turn from one link to the next, or give it a penalty. With neither it is free."""

    label: str
    from_link_id: str
    to_link_id: str
    penalty: float = 0.0
    banned: bool = False

    def apply(self, network: Network) -> Network:
        turns = network.turns
        start, end = network.links.positions([self.from_link_id, self.to_link_id])
        kept = (turns.from_link != start) | (turns.to_link != end)
        rows = np.append(kept, self.banned or self.penalty != 0)
        changed = Turns.build(
            np.append(turns.from_link, start)[rows],
            np.append(turns.to_link, end)[rows],
            penalty=np.append(turns.penalty, self.penalty)[rows],
            banned=np.append(turns.banned, self.banned)[rows],
        )
        return network.replace(turns=changed)


@dataclass(frozen=True, eq=False)
class AddLink:
    """A new road between two nodes."""

    label: str
    from_node_id: str
    to_node_id: str
    capacity: float
    free_flow_time: float
    two_way: bool = True

    def apply(self, network: Network) -> Network:
        check_number("The capacity", self.capacity, positive=True)
        start, end = network.nodes.positions([self.from_node_id, self.to_node_id])
        sizes = {"capacity": self.capacity, "free_flow_time": self.free_flow_time}
        return with_road(network, start, end, two_way=self.two_way, **sizes)


@dataclass(frozen=True, eq=False)
class ScaleDemand:
    """Multiply all trips, or only those from or to some zones, of one class or at one time."""

    label: str
    factor: float
    zone_ids: tuple[str, ...] = ()
    leaving: bool = True
    arriving: bool = True
    class_id: str | None = None
    time_id: str | None = None

    def apply(self, network: Network) -> Network:
        if unknown := sorted(set(self.zone_ids) - set(network.zones.ids)):
            raise InputError(f"The network has no zone with id {listing(unknown)}.")
        chosen, demand = np.isin(network.zones.ids, np.array(self.zone_ids, object)), network.demand
        hit = (chosen[demand.origin] & self.leaving) | (chosen[demand.destination] & self.arriving)
        hit |= not self.zone_ids
        if self.class_id is not None:
            hit &= demand.user_class == _position(network.classes, self.class_id)
        if self.time_id is not None:
            hit &= demand.time_of_day == _position(network.times, self.time_id)
        return network.scale_demand(np.where(hit, self.factor, 1.0))


@dataclass(frozen=True, eq=False)
class ChangeClass:
    """New values for one class. None changes nothing."""

    label: str
    class_id: str
    value_of_time: float | None = None
    pce: float | None = None
    toll_factor: float | None = None
    distance_cost: float | None = None

    def apply(self, network: Network) -> Network:
        names = ("value_of_time", "pce", "toll_factor", "distance_cost")
        classes = _with_row(network.classes, self.class_id, **{n: getattr(self, n) for n in names})
        check_network(network.replace(classes=classes))
        return network.with_classes(classes)


@dataclass(frozen=True, eq=False)
class ChangeTime:
    """New hours or days a year for one time of day. Its trips stay as they are."""

    label: str
    time_id: str
    hours: float | None = None
    days: float | None = None

    def apply(self, network: Network) -> Network:
        times = _with_row(network.times, self.time_id, hours=self.hours, days=self.days)
        return network.replace(times=times)


@dataclass(frozen=True, eq=False)
class ChangeResponse:
    """The elasticity of all trips or of one class, and the form of all demand curves.

    Trips without a base cost get the one kept here, which is that of the base network. Taken from
    the edited network, it would cancel the response to the edits.
    """

    label: str
    elasticity: float | None = None
    class_id: str | None = None
    response: str | None = None
    base_cost: Floats | None = None  # by row of the demand

    def apply(self, network: Network) -> Network:
        demand = network.demand
        if self.base_cost is not None:
            demand = demand.with_base_costs(self.base_cost)
        network = network.replace(demand=demand, response=self.response or network.response)
        if self.elasticity is None:
            return network
        if self.class_id is None:
            return network.with_elasticity(self.elasticity)
        classes = _with_row(network.classes, self.class_id, elasticity=self.elasticity)
        own = demand.user_class == _position(classes, self.class_id)
        demand = demand.replace(elasticity=np.where(own, np.nan, demand.elasticity))
        return network.replace(classes=classes, demand=demand)


@dataclass(frozen=True, eq=False)
class UseDesign:
    """The network that a design produced, which includes the edits that it was designed on."""

    label: str
    network: Network

    def apply(self, _network: Network) -> Network:
        return self.network


Edit = (
    ChangeLinks
    | ChangeTurn
    | AddLink
    | ScaleDemand
    | ChangeClass
    | ChangeTime
    | ChangeResponse
    | UseDesign
)

_applied: WeakKeyDictionary["Scenario", tuple[Network, Network]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    edits: tuple[Edit, ...] = ()
    costs: Costs = FREE  # beyond those of the base

    @property
    def holds_trips(self) -> bool:
        """Whether an edit has its own copy of the base's trips, or of their costs."""
        return any(
            isinstance(edit, UseDesign) or getattr(edit, "base_cost", None) is not None
            for edit in self.edits
        )

    def network(self, base: Network) -> Network:
        known = _applied.get(self)
        if known is None or known[0] is not base:
            edited = base
            for edit in self.edits:
                edited = edit.apply(edited)
            known = _applied[self] = base, edited
        return known[1]

    def with_edit(self, edit: Edit, base: Network) -> Self:
        """The scenario with one more edit, which is checked, and gets base costs if need be."""
        longer = replace(self, edits=(*self.edits, edit))
        check_network(network := longer.network(base))
        if isinstance(edit, ChangeResponse) and np.isnan(network.demand_curves.base_cost).any():
            edit = replace(edit, base_cost=with_base_costs(base).demand.base_cost)
            return replace(self, edits=(*self.edits, edit))
        return longer
