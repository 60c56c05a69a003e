"""The doubly constrained gravity model.

Trips from i to j are a_i b_j exp(-decay x time_ij), with the factors that give each zone its trip
ends. Times are those of empty roads.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netdesign.calibration.trip_ends import TripEnds, trip_ends
from netdesign.equilibrium import Equilibrium, with_base_costs
from netdesign.equilibrium.queries import zone_times
from netdesign.model import Demand, InputError, Network
from netdesign.model.arrays import Bools, Floats
from netdesign.model.checks import check_number
from netdesign.model.errors import listing
from netdesign.model.network import NO_TRIPS

DECAY = 0.1  # a minute
THROUGH_SHARE = 0.25  # of the traffic that enters the area
_OUTSIDE_DECAY = 0.5  # of the decay: those who come from outside mind a few more minutes less
_MOST_VISITORS = 0.7  # of the trips that end in the area; more traffic than that passes through
_STEEPEST = 30.0  # decay x the mean time between zones
_ROUNDS, _THROUGH_ROUNDS, _TOLERANCE = 2000, 30, 1e-9
MEAN_TIME = "mean_trip_time"  # among a network's choices if it was set, and so is no guess
MADE, FITTED, CHECKED = "Trips from a gravity model", "Trips calibrated", "Trips checked"  # notes


@dataclass(frozen=True, eq=False)
class Gravity:
    """Estimated trips, and what they were made with."""

    network: Network
    decay: float  # for each unit of time
    mean_time: float
    notes: tuple[str, ...]


def gravity(
    network: Network,
    *,
    household_rate: float | None = None,
    job_rate: float | None = None,
    mean_time: float | None = None,
    through_share: float = THROUGH_SHARE,
    check: Callable[[], object] = lambda: None,
) -> Gravity:
    """The network with trips made from its zone totals, and marked as estimated.

    `mean_time` is that of the trips between two zones of the area, on empty roads. `check` is
    called often, and may raise to end the work.
    """
    if not 0 <= through_share <= 1:
        raise InputError(f"The through share must be from 0 to 1; it is {through_share:g}.")
    ends = trip_ends(network, household_rate, job_rate)
    by_class = free_flow_times(network)
    model = _Model(np.fmin.reduce(by_class), network.zones.external, ends, through_share, check)
    if not model.local.any():
        raise InputError("No route joins a zone in which trips start to one in which they end.")
    per_hour = network.units.per_hour
    decay = DECAY * 60 / per_hour if per_hour else 1 / model.typical_time
    if mean_time is not None:
        decay = model.decay_for(mean_time, network.units.time_label)
    trips = model.trips(decay)
    mean = model.mean_time(trips)
    summary = (
        f"{MADE}: {trips.sum():,.0f}, with a mean time of {mean:.3g} "
        f"{network.units.time_label} on empty roads."
    )
    notes = tuple(_doubts(network, model, trips))
    kept = (n for n in network.notes if not n.startswith((NO_TRIPS, MADE, FITTED, CHECKED)))
    choices = {name: value for name, value in network.choices.items() if name != MEAN_TIME}
    choices |= {} if mean_time is None else {MEAN_TIME: mean_time}
    made = with_trips(network, _demand(network, trips, by_class)).replace(choices=choices)
    return Gravity(made.replace(estimated=True, notes=(*kept, summary)), decay, mean, notes)


def with_trips(network: Network, demand: Demand) -> Network:
    """The network with other base-year trips, and so with new base costs if trips respond."""
    network = network.replace(demand=demand.replace(base_cost=np.nan))
    if len(network.classes):
        network = network.with_classes(network.classes)
    return with_base_costs(network) if len(network.responsive) else network


def free_flow_times(network: Network) -> Floats:
    """By class, origin and destination; NaN where there is no route."""
    empty = network.replace(demand=Demand.build([], [], [])).at_time(0)
    state = Equilibrium(empty, np.zeros(len(empty.links)), 0.0, 0.0, np.empty(0), free_flow=True)
    return np.array([zone_times(state, row) for row in range(len(network.classes) or 1)])


@dataclass(frozen=True, eq=False)
class _Model:
    times: Floats
    external: Bools
    ends: TripEnds
    through_share: float
    check: Callable[[], object]

    @cached_property
    def margins(self) -> tuple[Floats, Floats]:
        """The trips that leave each zone, and those that arrive."""
        production, attraction, returning = self.ends
        both = (production + attraction) / 2
        mixed = ~self.external & returning
        leaving, arriving = np.where(mixed, both, production), np.where(mixed, both, attraction)
        if mixed.any() and (wanted := leaving.sum() - arriving[~mixed].sum()) > 0:
            arriving[mixed] *= wanted / arriving[mixed].sum()
        return leaving, arriving * leaving.sum() / arriving.sum()

    @cached_property
    def local(self) -> Bools:
        """The pairs that the mean time is taken over: those within the area, if it has any."""
        joined = np.isfinite(self.times) & np.outer(*(ends > 0 for ends in self.margins))
        np.fill_diagonal(joined, False)
        inside = joined & np.outer(~self.external, ~self.external)
        return inside if inside.any() else joined

    @cached_property
    def typical_time(self) -> float:
        return float(self.times[self.local].mean()) or 1.0

    @cached_property
    def _impedance(self) -> Floats:
        """A trip within a zone takes half the time to the nearest other."""
        times, outside = np.where(np.isnan(self.times), np.inf, self.times), self.external
        np.fill_diagonal(times, np.inf)
        np.fill_diagonal(times, np.where(outside, np.inf, times.min(axis=1) / 2))
        return np.where(outside[:, None] | outside, _OUTSIDE_DECAY * times, times)

    @cached_property
    def _through(self) -> Floats:
        """Through traffic prefers large roads, and ways across the area to ways back out of it."""
        outside, inside = self.external, ~self.external
        direct = np.nan_to_num(self.times[np.ix_(outside, outside)])
        known = np.ma.masked_invalid(self.times)
        inward = known[np.ix_(outside, inside)].mean(axis=1).filled(0) if inside.any() else 0.0
        detour = np.maximum(np.add.outer(inward, inward), direct)
        across = np.divide(direct, detour, out=np.zeros(direct.shape), where=detour > 0)
        return across**2 * np.sqrt(np.outer(*(ends[outside] for ends in self.margins)))

    def trips(self, decay: float) -> Floats:
        reached = np.isfinite(self._impedance)
        times = np.where(reached, self._impedance, 0.0)
        seed = reached * np.exp(-np.minimum(decay * times, 200.0))
        if self.external.any():
            seed[np.ix_(self.external, self.external)] = self._through
        if self.ends.returning:
            outward = self._balanced(seed, self.ends.production, self.ends.attraction)
            seed = np.where(seed > 0, outward + outward.T, 0.0)
        return self._balanced(seed, *self.margins)

    def _balanced(self, seed: Floats, leaving: Floats, arriving: Floats) -> Floats:
        """Furness's method. Its first rounds also scale the through traffic to its share."""
        outside, seed, column = self.external, seed.copy(), arriving.copy()
        block, entering = np.ix_(outside, outside), leaving[outside].sum()
        surplus = entering - _MOST_VISITORS * arriving[~outside].sum()
        through = max(self.through_share * entering, surplus)
        row = leaving
        for done in range(_ROUNDS):
            self.check()
            before, row = row, _ratio(leaving, seed @ column)
            if done < _THROUGH_ROUNDS and (now := row[outside] @ seed[block] @ column[outside]):
                seed[block] *= through / now
                row = _ratio(leaving, seed @ column)
            column = _ratio(arriving, row @ seed)
            if done > _THROUGH_ROUNDS and np.allclose(row, before, rtol=_TOLERANCE, atol=0):
                break
            if done < _THROUGH_ROUNDS or done % 20 == 0:  # factors that cannot settle stay finite
                seed *= np.outer(row, column)
                row, column = np.ones((2, len(row)))
        return seed * np.outer(row, column)

    def mean_time(self, trips: Floats) -> float:
        local = trips[self.local]
        return float(local @ self.times[self.local] / local.sum()) if local.any() else 0.0

    def decay_for(self, mean_time: float, unit: str) -> float:
        from scipy.optimize import brentq

        check_number("The mean trip time", mean_time, positive=True)
        steepest = _STEEPEST / self.typical_time
        longest, shortest = (self.mean_time(self.trips(decay)) for decay in (0.0, steepest))
        if not shortest <= mean_time <= longest:
            raise InputError(
                f"With these zones the mean trip time can be from {shortest:.3g} to {longest:.3g} "
                f"{unit}; it cannot be {mean_time:g}."
            )
        return brentq(lambda d: self.mean_time(self.trips(d)) - mean_time, 0, steepest, rtol=1e-6)


def _ratio(wanted: Floats, now: Floats) -> Floats:
    return np.divide(wanted, now, out=np.zeros(len(now)), where=now > 1e-200)


def _doubts(network: Network, model: _Model, trips: Floats) -> list[str]:
    zones, notes = network.zones, []
    made = np.array([trips.sum(axis=1), trips.sum(axis=0)])
    if (missed := ~np.isclose(made, model.margins, rtol=0.01).all(axis=0)).any():
        notes.append(
            f"The trips of zone {listing(list(zones.ids[missed]))} miss their totals by more than "
            "1 %, as too few other zones can be reached."
        )
    if (idle := zones.external & ~np.any(model.margins, axis=0)).any():
        notes.append(
            f"External zone {listing(list(zones.ids[idle]))} has no production or attraction, so "
            "no traffic enters or leaves there. Give them in zone.csv, or name a column of the "
            "counts that has those roads' volumes (--columns external_volume=HEADER)."
        )
    given = np.nansum(zones.production), np.nansum(zones.attraction)
    if all(given) and not model.ends.returning and not np.isclose(*given, rtol=0.01):
        notes.append(
            f"The attractions sum to {given[1]:,.0f}, and were scaled to the productions' "
            f"{given[0]:,.0f}."
        )
    return notes


def _shares(network: Network, attribute: str, ids: list[str], usual: Floats) -> Floats:
    """As the old trips were divided; or as the table's share column says; or as is usual."""
    old, stated = network.demand, network.choices.get(f"{attribute}_shares")
    share = np.bincount(getattr(old, attribute), old.volume, len(usual))
    if share.any():
        return share / share.sum()
    if isinstance(stated, dict) and ids and list(stated) == ids:
        return np.array(list(stated.values()), dtype=np.float64)
    return usual / usual.sum()


def _demand(network: Network, trips: Floats, times_by_class: Floats) -> Demand:
    classes, times = network.classes, network.times
    by_class = _shares(network, "user_class", list(classes.ids), np.ones(len(classes) or 1))
    hours = times.hours if len(times) else np.ones(1)
    by_time = _shares(network, "time_of_day", list(times.ids), hours)
    volume = np.multiply.outer(by_time, by_class[:, None, None] * trips)
    time, user_class, origin, destination = np.nonzero(volume * np.isfinite(times_by_class))
    own = network.demand.elasticity
    return Demand.build(
        origin,
        destination,
        volume[time, user_class, origin, destination],
        user_class=user_class if len(classes) else 0,
        time_of_day=time if len(times) else 0,
        elasticity=own[0] if len(own) and (own == own[0]).all() else np.nan,
    )
