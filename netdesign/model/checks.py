"""The rules that a network must meet before a solver takes it."""

import math
from collections.abc import Iterator

import numpy as np

from netdesign.model.arrays import Bools, Floats
from netdesign.model.curves import Delay
from netdesign.model.errors import InputError, listing
from netdesign.model.links import Links
from netdesign.model.network import Network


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
        for link in np.flatnonzero(broken)
    )


def check_network(network: Network) -> None:
    """Raise InputError if a number in the network is out of range."""
    if faults := link_faults(network.links):
        causes = [f"Link {network.link_label(link)}: {cause}" for link, cause in faults]
        raise InputError(listing(causes, separator="; ") + ".")
    if len(wrong := np.flatnonzero(_bad(network.demand.volume))):
        raise InputError(f"Trips must be finite and not negative: {network.pair_label(wrong[0])}.")
    check_number("The toll weight", network.toll_weight)
    check_number("The distance weight", network.distance_weight)


def check_number(subject: str, value: float, *, positive: bool = False) -> None:
    """Raise InputError unless an option is finite and not negative (or above zero)."""
    if not math.isfinite(value) or value < 0 or (positive and value == 0):
        wanted = "above zero" if positive else "zero or more"
        raise InputError(f"{subject} must be a finite number, {wanted}; it is {value:g}.")
