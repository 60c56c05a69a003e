"""A scenario is the base network plus named edits."""

from dataclasses import dataclass, replace
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from netdesign.model import Delay, InputError, Network
from netdesign.model.checks import check_network, check_number
from netdesign.model.errors import listing
from netdesign.model.roads import with_road

MOST_SCENARIOS = 50
BASE = "Base"  # the name of the network without edits


@dataclass(frozen=True, eq=False)
class ChangeLinks:
    """Open or close links, or change their capacity, speed or toll. None leaves a value alone."""

    label: str
    link_ids: tuple[str, ...]
    closed: bool | None = None
    capacity: float | None = None
    speed_factor: float | None = None
    toll: float | None = None

    def apply(self, network: Network) -> Network:
        links = network.links
        chosen = np.isin(np.arange(len(links)), links.positions(self.link_ids))
        values = {"closed": self.closed, "capacity": self.capacity, "toll": self.toll}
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
        return network.with_links(**columns)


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
    """Multiply all trips, or those from or to some zones."""

    label: str
    factor: float
    zone_ids: tuple[str, ...] = ()
    leaving: bool = True
    arriving: bool = True

    def apply(self, network: Network) -> Network:
        if not self.zone_ids:
            return network.scale_demand(self.factor)
        if unknown := sorted(set(self.zone_ids) - set(network.zones.ids)):
            raise InputError(f"The network has no zone with id {listing(unknown)}.")
        chosen, demand = np.isin(network.zones.ids, np.array(self.zone_ids, object)), network.demand
        hit = (chosen[demand.origin] & self.leaving) | (chosen[demand.destination] & self.arriving)
        return network.scale_demand(np.where(hit, self.factor, 1.0))


@dataclass(frozen=True, eq=False)
class UseDesign:
    """The network that a design produced, which includes the edits that it was designed on."""

    label: str
    network: Network

    def apply(self, _network: Network) -> Network:
        return self.network


Edit = ChangeLinks | AddLink | ScaleDemand | UseDesign

_applied: WeakKeyDictionary["Scenario", tuple[Network, Network]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    edits: tuple[Edit, ...] = ()

    def network(self, base: Network) -> Network:
        known = _applied.get(self)
        if known is None or known[0] is not base:
            edited = base
            for edit in self.edits:
                edited = edit.apply(edited)
            known = _applied[self] = base, edited
        return known[1]

    def with_edit(self, edit: Edit, base: Network) -> Self:
        """The scenario with one more edit, which is checked first."""
        longer = replace(self, edits=(*self.edits, edit))
        check_network(longer.network(base))
        return longer
