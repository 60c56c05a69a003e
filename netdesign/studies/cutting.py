"""Cut a part out of a solved network, and put a changed part back.

Each link across the edge gets a *gate* at its outer end, which is a zone. The stretch of a route
inside the area becomes a trip, and a part of a cheapest route is itself a cheapest route, so the
area alone has the flows that it had in the whole.
"""

from collections.abc import Callable, Iterator
from dataclasses import fields

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.state import routes_of
from netdesign.model import Demand, InputError, Links, Network, Nodes, Turns, Zones
from netdesign.model.arrays import Bools, Floats, renumbering
from netdesign.model.errors import listing

_ROUTES_AT_ONCE = 100_000
_KEPT_CHOICES = ("background", "sequence_money")  # the others name links and nodes of the region
_KEY = ["time_of_day", "origin", "destination", "user_class"]
_OF_THE_CUT = {"ids", "tail", "head", "twin_of", "project_after"}  # columns that are not put back


class Cut:
    """The links, gates and zones of the area that holds these nodes."""

    def __init__(self, network: Network, inside: Bools) -> None:
        links, zones = network.links, network.zones
        self._network, self._inside = network, inside
        starts, ends = inside[links.tail], inside[links.head]
        self._enters, self._leaves = ~starts & ends & links.open, starts & ~ends & links.open
        self.crossing = np.flatnonzero(self._enters | self._leaves)
        self.kept = np.flatnonzero((starts & ends) | self._enters | self._leaves)
        if not (starts & ends).any():
            held = f"{inside.sum():,} of {len(inside):,} nodes"
            raise InputError(f"No link lies inside the study area, which holds {held}.")
        if links.shared[self.kept].any():
            raise InputError("A network that was built from scratch cannot be cut.")
        zone = np.repeat(np.arange(len(zones)), np.diff(zones.start))
        self._zones = np.unique(zone[inside[zones.nodes]])
        self._zone = renumbering(self._zones, len(zones))
        self._gate = len(self._zones) + renumbering(self.crossing, len(links))

    def area(self, state: Equilibrium, heartbeat: Callable[[], object]) -> tuple[Network, Floats]:
        """The area with fixed trips, and by row the trips that a further unit of cost deters."""
        tables = []
        for table in self._stretches(state):
            heartbeat()
            tables.append(table)
        trips = pd.concat(tables).groupby(_KEY, as_index=False).sum()
        trips = trips[trips["origin"] != trips["destination"]]
        if trips.empty:
            raise InputError("No trips use the links of the study area.")
        demand = Demand.build(**{name: trips[name].to_numpy() for name in (*_KEY, "volume")})
        return self._roads().replace(demand=demand), trips["softness"].to_numpy()

    def _roads(self) -> Network:
        network, nodes, crossing = self._network, np.flatnonzero(self._inside), self.crossing
        links, old = network.links, network.nodes
        node, gates = renumbering(nodes, len(old)), len(nodes) + np.arange(len(crossing))
        tail, head, gate = node[links.tail], node[links.head], self._gate - len(self._zones)
        tail[self._enters], head[self._leaves] = (
            gates[gate[self._enters]],
            gates[gate[self._leaves]],
        )
        kept = links.replace(tail=tail, head=head).take(self.kept)
        known = {*kept.project, *kept.ids}
        kept = kept.replace(
            twin_of=np.where(np.isin(self.kept, crossing), -1, kept.twin_of),
            project_after=[
                "|".join(p for p in s.split("|") if p in known) for s in kept.project_after
            ],
        )
        names = _unused(
            [f"gate {name}" for name in links.ids[crossing]], {*old.ids, *network.zones.ids}
        )
        outer = np.where(self._enters, links.tail, links.head)[crossing]
        members = [node[network.zones.members(zone)] for zone in self._zones]
        turns, counts = network.turns.among(self.kept, len(links)), network.counts
        meet = kept.head[turns.from_link] == kept.tail[turns.to_link]
        link = np.append(renumbering(self.kept, len(links)), -1)
        counts = counts.take(
            (link[counts.link] >= 0) & ((counts.opposite < 0) | (link[counts.opposite] >= 0))
        )
        return network.replace(
            links=kept,
            nodes=Nodes.build(
                [*old.ids[nodes], *names],
                x=old.x[np.r_[nodes, outer]],
                y=old.y[np.r_[nodes, outer]],
                is_centroid=np.r_[old.is_centroid[nodes] & (not network.through_zones), gates >= 0],
            ),
            zones=Zones.build(
                [*network.zones.ids[self._zones], *names],
                [*(own[own >= 0].tolist() for own in members), *gates[:, None].tolist()],
            ),
            turns=Turns.build(**{name: column[meet] for name, column in vars(turns).items()}),
            counts=counts.build(
                **vars(counts) | {"link": link[counts.link], "opposite": link[counts.opposite]}
            ),
            through_zones=False,
            name=f"{network.name}, study area",
            notes=(),
            choices={k: v for k, v in network.choices.items() if k in _KEPT_CHOICES},
        )

    def _stretches(self, state: Equilibrium) -> Iterator[pd.DataFrame]:
        """The parts of the used routes that lie in the area, as tables of trips."""
        links, touches = self._network.links, np.zeros(len(self._enters))
        touches[self.kept] = 1.0
        yield pd.DataFrame({name: np.empty(0, np.int64) for name in (*_KEY, "volume", "softness")})
        for time, part in enumerate(state.by_time):
            known, demand = routes_of(part), part.network.demand
            row_of = known.layout.pairs.row[known.pair_of_route()]
            vehicles = known.routes.flow / part.network.weights.pce[demand.user_class[row_of]]
            used = np.flatnonzero((known.sums(known.layout.by_arc(touches)) > 0) & (vehicles > 0))
            deterred = _share_deterred(part)
            for first in range(0, len(used), _ROUTES_AT_ONCE):
                chosen = used[first : first + _ROUTES_AT_ONCE]
                table = known.incidence(chosen)
                link, low, high = table.indices, table.indptr[:-1], table.indptr[1:] - 1
                starts, ends = self._enters[link], self._leaves[link]
                starts[low] |= self._inside[links.tail[link[low]]]
                ends[high] |= self._inside[links.head[link[high]]]
                route = chosen[np.searchsorted(high, np.flatnonzero(starts))]
                row, entry, way_out = row_of[route], link[starts], link[ends]
                origin, destination = (
                    self._zone[demand.origin[row]],
                    self._zone[demand.destination[row]],
                )
                columns = {
                    "time_of_day": time,
                    "origin": np.where(self._enters[entry], self._gate[entry], origin),
                    "destination": np.where(
                        self._leaves[way_out], self._gate[way_out], destination
                    ),
                    "user_class": demand.user_class[row],
                    "volume": vehicles[route],
                    "softness": vehicles[route] * deterred[row],
                }
                yield pd.DataFrame(columns).groupby(_KEY, as_index=False).sum()


def _unused(names: list[str], taken: set[str]) -> list[str]:
    while taken.intersection(names):
        names = [f"inner {name}" for name in names]
    return names


def _share_deterred(state: Equilibrium) -> Floats:
    """By row of the demand, the share of its trips that a further unit of cost would deter."""
    share, rows = np.zeros(len(state.trips)), state.network.responsive
    made = state.trips[rows]
    share[rows] = state.network.demand_curves.softness(made) / np.maximum(made, 1e-300)
    return share


def put_back(region: Network, area: Network, design: Network) -> Network:
    """The region, with the links and turns of a study area as a design has them."""
    size, links = len(area.links), design.links
    ends = (design.nodes.ids[links.tail[:size]], area.nodes.ids[area.links.tail])
    same = np.array_equal(links.ids[:size], area.links.ids) and np.array_equal(*ends)
    if not same or links.shared.any():
        raise InputError("The design does not have the links of this study area.")
    at = region.links.positions(area.links.ids.tolist())
    whole = region.links.extend(_new_links(region, design, size))
    at = np.r_[at, np.arange(len(region.links), len(whole))]
    both = whole.extend(links)  # which gives their columns one width
    source = np.arange(len(whole))
    source[at] = len(whole) + np.arange(len(links))
    names = {field.name for field in fields(Links)} - _OF_THE_CUT
    whole = whole.replace(**{name: getattr(both, name)[source] for name in names})

    old, new = region.turns, design.turns
    moves = zip(at[area.turns.from_link].tolist(), at[area.turns.to_link].tolist(), strict=True)
    inside, own = set(moves), zip(old.from_link.tolist(), old.to_link.tolist(), strict=True)
    stay = np.array([move not in inside for move in own], dtype=bool)
    turns = Turns.build(
        np.r_[old.from_link[stay], at[new.from_link]],
        np.r_[old.to_link[stay], at[new.to_link]],
        penalty=np.r_[old.penalty[stay], new.penalty],
        banned=np.r_[old.banned[stay], new.banned],
    )
    return region.replace(links=whole, turns=turns)


def _new_links(region: Network, design: Network, first: int) -> Links:
    """The design's links from this position on, between the region's nodes."""
    more, ids = design.links.take(np.arange(first, len(design.links))), design.nodes.ids
    if gates := sorted({*ids[more.tail], *ids[more.head]} - set(region.nodes.ids)):
        raise InputError(f"A new link ends at {listing(gates)}, which the whole region lacks.")
    tail, head = (region.nodes.positions(ids[end].tolist()) for end in (more.tail, more.head))
    return more.replace(ids=_unused(more.ids.tolist(), set(region.links.ids)), tail=tail, head=head)
