"""The rules that a network must meet before a solver takes it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from netdesign.model.arrays import Bools, Floats
from netdesign.model.classes import Classes
from netdesign.model.curves import Delay
from netdesign.model.errors import InputError, listing
from netdesign.model.links import Links
from netdesign.model.network import Network
from netdesign.model.response import RESPONSES
from netdesign.model.times import Times


def _bad(values: Floats) -> Bools:
    return ~(np.isfinite(values) & (values >= 0))


def _rules(links: Links) -> Iterator[tuple[str, Floats, Bools, str]]:
    """Each rule as a column's name, its values, the links that break it, and what is wanted."""
    finite = "a finite number, zero or more"
    for name in ("capacity", "free_flow_time", "delay_scale", "delay_power", "toll"):
        values = getattr(links, name)
        yield name, values, _bad(values), finite
    yield "project_capacity", links.project_capacity, _bad(links.project_capacity), finite
    for name in ("length", "lanes", "unit_cost", "build_cost"):
        values = getattr(links, name)
        yield name, values, _bad(values) & ~np.isnan(values), finite
    for name in ("max_toll", "max_added_capacity"):
        values = getattr(links, name)
        yield name, values, ~(values >= 0), "zero or more"
    for values in links.time_toll.T:
        yield "the toll at a time of day", values, _bad(values) & ~np.isnan(values), finite
    for degree, values in enumerate(links.coefficients.T, start=1):
        yield f"the coefficient of degree {degree}", values, _bad(values), finite
    power, varies = links.delay_power, ~links.constant
    for family, broken, wanted in (
        (Delay.SHIFTED, power <= 0, "above 0"),
        (Delay.CONICAL, power <= 1, "above 1"),
        (Delay.AKCELIK, (power <= 0) | (power >= 4), "between 0 and 4"),
    ):
        name = f"the shape parameter of the {family.name.lower()} delay"
        yield name, power, (links.delay == family) & varies & broken, wanted


def link_faults(links: Links) -> list[tuple[int, str]]:
    """Every broken rule as a link's position and the cause, in link order."""
    return sorted(
        (int(link), f"{name} is {values[link]:g}, and must be {wanted}")
        for name, values, broken, wanted in _rules(links)
        for link in broken.nonzero()[0]
    )


def check_network(network: Network) -> None:
    """Raise InputError if a number in the network is out of range."""
    if faults := link_faults(network.links):
        causes = [f"Link {network.link_label(link)}: {cause}" for link, cause in faults]
        raise InputError(listing(causes, separator="; ") + ".")
    if len(wrong := np.flatnonzero(_bad(network.demand.volume))):
        raise InputError(f"Trips must be finite and not negative: {network.pair_label(wrong[0])}.")
    for faults in (class_faults(network.classes), time_faults(network.times), turn_faults(network)):
        if faults:
            raise InputError(listing([cause for _, cause in faults], separator="; ") + ".")
    check_number("The toll weight", network.toll_weight, positive=bool(len(network.classes)))
    check_number("The distance weight", network.distance_weight)
    _check_references(network)
    _check_response(network)


def _row_faults(
    kind: str, table: Classes | Times, rules: dict[str, tuple[Bools, str]]
) -> list[tuple[int, str]]:
    """`rules` has, for each column, the rows that keep its rule and what is wanted."""
    ids = table.ids.tolist()
    faults = [(row, f"{kind} {name} is listed twice") for row, name in _repeated(ids)]
    faults += [
        (row, f"{kind} {name!r}: an id must be some text without |")
        for row, name in enumerate(ids)
        if not name or "|" in name
    ]
    for column, (kept, wanted) in rules.items():
        values = getattr(table, column)
        faults += [
            (int(row), f"{kind} {ids[row]}: {column} is {values[row]:g}, and must be {wanted}")
            for row in np.flatnonzero(~(kept & np.isfinite(values)))
        ]
    return sorted(faults)


def _repeated(items: list[Any]) -> list[tuple[int, Any]]:
    first: dict[Any, int] = {}
    return [(row, item) for row, item in enumerate(items) if first.setdefault(item, row) != row]


def class_faults(classes: Classes) -> list[tuple[int, str]]:
    """Every broken rule as a class's position and the cause."""
    if not len(classes):
        return []
    rules = {
        "value_of_time": (classes.value_of_time > 0, "above zero"),
        "pce": (classes.pce > 0, "above zero"),
        "toll_factor": (classes.toll_factor >= 0, "zero or more"),
        "distance_cost": (classes.distance_cost >= 0, "zero or more"),
        "elasticity": (classes.elasticity <= 0, "zero or below"),
    }
    return _row_faults("Class", classes, rules)


def time_faults(times: Times) -> list[tuple[int, str]]:
    """Every broken rule as the position of a time of day and the cause."""
    if not len(times):
        return []
    rules = {
        "hours": ((times.hours > 0) & (times.hours <= 24), "above 0 and at most 24"),
        "days": ((times.days > 0) & (times.days <= 366), "above 0 and at most 366"),
    }
    return _row_faults("Time of day", times, rules)


def turn_faults(network: Network) -> list[tuple[int, str]]:
    """Every broken rule as a turn's position and the cause."""
    links, turns = network.links, network.turns
    if not len(turns):
        return []
    start, end = turns.from_link, turns.to_link
    twice = _repeated(list(zip(start.tolist(), end.tolist(), strict=True)))
    rules: dict[str, Any] = {
        "joins links that do not meet": np.flatnonzero(links.head[start] != links.tail[end]),
        "needs a finite penalty, zero or more": np.flatnonzero(_bad(turns.penalty)),
        "is on a link that two directions share": np.flatnonzero(
            links.shared[start] | links.shared[end]
        ),
        "is listed twice": [row for row, _ in twice],
    }
    label = network.link_label
    return sorted(
        (int(row), f"The turn from link {label(start[row])} to link {label(end[row])} {cause}")
        for cause, rows in rules.items()
        for row in rows
    )


def _check_references(network: Network) -> None:
    links, demand = network.links, network.demand
    for class_id, banned in links.banned.items():
        if class_id not in network.classes.ids:
            link = network.link_label(banned[0])
            raise InputError(f"Link {link} bans the class {class_id!r}, which is not listed.")
    for kind, rows, table in (
        ("class", demand.user_class, network.classes),
        ("time of day", demand.time_of_day, network.times),
    ):
        if len(rows) and not 0 <= rows.min() <= rows.max() < (len(table) or 1):
            raise InputError(f"Some trips have a {kind} that is not listed.")
    if links.time_toll.shape[1] not in (0, len(network.times)):
        raise InputError("The tolls by time of day do not match the times of day.")


def _check_response(network: Network) -> None:
    demand = network.demand
    if network.response not in RESPONSES:
        forms = ", ".join(RESPONSES)
        raise InputError(f"The response is one of {forms}; it is not {network.response!r}.")
    for name, values, wanted in (
        ("elasticity", -demand.elasticity, "zero or below"),
        ("base cost", demand.base_cost, "zero or more"),
    ):
        if len(wrong := np.flatnonzero((values < 0) | np.isinf(values))):
            pair = network.pair_label(wrong[0])
            raise InputError(f"The {name} of {pair} must be a finite number, {wanted}.")


def check_number(subject: str, value: float, *, positive: bool = False) -> None:
    """Raise InputError unless an option is finite and not negative (or above zero)."""
    if not math.isfinite(value) or value < 0 or (positive and value == 0):
        wanted = "above zero" if positive else "zero or more"
        raise InputError(f"{subject} must be a finite number, {wanted}; it is {value:g}.")
