"""A scheme and its baseline on common terms: the baseline's trips, matched by id."""

from dataclasses import fields, replace

import numpy as np

from netdesign.equilibrium import with_base_costs
from netdesign.model import Classes, InputError, Network
from netdesign.model.arrays import Ints, Objects
from netdesign.model.errors import listing
from netdesign.model.money import at_value_of_time
from netdesign.model.network import Zones


def _positions(kind: str, ours: Objects, theirs: Objects) -> Ints:
    """Where each of the baseline's ids stands in the scheme."""
    _require_same(kind, set(ours), set(theirs))
    position = {name: at for at, name in enumerate(ours)}
    return np.array([position[name] for name in theirs], dtype=np.int64)


def _require_same(kind: str, ours: set[str], theirs: set[str]) -> None:
    only = {"scheme": sorted(ours - theirs), "baseline": sorted(theirs - ours)}
    if faults := [f"only the {who} has {listing(ids)}" for who, ids in only.items() if ids]:
        raise InputError(
            f"The scheme and the baseline have different {kind}: {', and '.join(faults)}. "
            "An appraisal compares the same travellers on two networks."
        )


def _require_equal(what: str, ids: Objects, ours: np.ndarray, theirs: np.ndarray) -> None:
    for row in np.flatnonzero(~np.isclose(ours, theirs, rtol=1e-9, atol=0))[:1]:
        raise InputError(
            f"The {what} {ids[row]} is {ours[row]:g} in the scheme and {theirs[row]:g} in the "
            "baseline. An appraisal needs the same in both."
        )


def _check_units(scheme: Network, baseline: Network, notes: list[str]) -> None:
    for name in ("time", "length", "money"):
        ours, theirs = getattr(scheme.units, name), getattr(baseline.units, name)
        if ours and theirs and ours != theirs:
            raise InputError(
                f"The scheme and the baseline have different units of {name}: {ours} and {theirs}. "
                "Give both in the same units."
            )
        if ours != theirs:
            notes.append(f"Only one network names its unit of {name}. Both use {ours or theirs}.")
    if scheme.distance_weight != baseline.distance_weight:
        raise InputError(
            f"The distance weight is {scheme.distance_weight:g} in the scheme and "
            f"{baseline.distance_weight:g} in the baseline. An appraisal needs the same in both."
        )
    if scheme.through_zones != baseline.through_zones:
        raise InputError("Routes may pass through zones in only one of the scheme and baseline.")


def _zones(scheme: Network, baseline: Network) -> Zones:
    """The scheme's zones in the baseline's order. Those without trips need not match."""

    def used(network: Network) -> set[str]:
        demand = network.demand
        ends = np.array([demand.origin, demand.destination])[:, demand.volume > 0]
        return set(network.zones.ids[np.unique(ends)])

    shared = set(scheme.zones.ids) & set(baseline.zones.ids)
    _require_same("zones", used(scheme) | shared, used(baseline) | shared)
    if np.array_equal(scheme.zones.ids, baseline.zones.ids):
        return scheme.zones
    position = {name: at for at, name in enumerate(scheme.zones.ids)}
    members = [scheme.zones.members(position.get(name, 0)).tolist() for name in baseline.zones.ids]
    return Zones.build(baseline.zones.ids, members)


def _classes(scheme: Network, baseline: Network) -> Classes:
    """A scheme may change what a class pays, but not what its time or its trips are worth."""
    ours, theirs = scheme.classes, baseline.classes
    order = _positions("classes", ours.ids, theirs.ids)
    ours = Classes(*(getattr(ours, column.name)[order] for column in fields(ours)))
    _require_equal("value of time of class", ours.ids, ours.value_of_time, theirs.value_of_time)
    return replace(ours, value_of_time=theirs.value_of_time, elasticity=theirs.elasticity)


def _trips_differ(scheme: Network, baseline: Network) -> bool:
    def totals(network: Network) -> dict[tuple[str, int], float]:
        demand, ids = network.demand, network.zones.ids
        sums = [
            np.bincount(e, demand.volume, len(ids)) for e in (demand.origin, demand.destination)
        ]
        return {(name, end): sums[end][z] for z, name in enumerate(ids) for end in (0, 1)}

    ours, theirs = totals(scheme), totals(baseline)
    pairs = np.array([(ours.get(key, 0.0), theirs.get(key, 0.0)) for key in ours | theirs])
    return not np.allclose(pairs[:, 0], pairs[:, 1], rtol=1e-6)


def _toll_weight(scheme: Network, baseline: Network, notes: list[str]) -> float:
    """Tolls were designed at the scheme's value of time, so that holds where it has any."""
    if len(baseline.classes):
        return baseline.toll_weight
    own = scheme.tolls.any() or not baseline.toll_weight
    weight, units = (scheme if own else baseline).toll_weight, baseline.units
    if not weight:
        raise InputError("With a toll weight of 0, time has no price. Give a value of time.")
    if scheme.toll_weight != baseline.toll_weight:
        notes.append(
            f"The two networks have different values of time. Both use the "
            f"{'scheme' if own else 'baseline'}'s, {units.valued_time[0] / weight:.4g} "
            f"{units.valued_time[1]}."
        )
    return weight


def matched(
    scheme: Network, baseline: Network, value_of_time: float | None, notes: list[str]
) -> tuple[Network, Network]:
    """Both networks with the baseline's demand curves, or an InputError that says what differs."""
    _check_units(scheme, baseline, notes)
    zones, classes = _zones(scheme, baseline), _classes(scheme, baseline)
    times, order = baseline.times, _positions("times of day", scheme.times.ids, baseline.times.ids)
    _require_equal("number of hours of", times.ids, scheme.times.hours[order], times.hours)
    _require_equal("number of days per year of", times.ids, scheme.times.days[order], times.days)
    if _trips_differ(scheme, baseline):
        notes.append(
            f"The scheme has different trips from the baseline ({scheme.demand.volume.sum():,.0f} "
            f"and {baseline.demand.volume.sum():,.0f} in total). Both are solved with the "
            "baseline's trips."
        )
    if len(baseline.responsive):
        baseline = with_base_costs(baseline)
    named = {name: unit for name, unit in vars(baseline.units).items() if unit}
    baseline = baseline.replace(units=replace(scheme.units, **named))
    if value_of_time is None:
        baseline = baseline.replace(toll_weight=_toll_weight(scheme, baseline, notes))
    baseline = at_value_of_time(baseline, value_of_time)
    if len(times):
        scheme = scheme.with_tolls(scheme.tolls[order])
    common = {name: getattr(baseline, name) for name in _FROM_BASELINE}
    return scheme.replace(zones=zones, classes=classes, **common), baseline


_FROM_BASELINE = ("demand", "times", "response", "units", "toll_weight")


def before_opening(scheme: Network, baseline: Network, link_ids: list[str]) -> Network:
    """The scheme while these links still have the baseline's capacity, or do not exist."""
    if not link_ids:
        return scheme
    old, known = baseline.links, {name: at for at, name in enumerate(baseline.links.ids)}
    capacity, potential = scheme.links.capacity.copy(), scheme.links.potential.copy()
    for name, link in zip(link_ids, scheme.links.positions(link_ids), strict=True):
        if name in known and old.open[known[name]]:
            capacity[link] = old.capacity[known[name]]
        else:
            potential[link] = True
    return scheme.with_links(capacity=capacity, potential=potential)
