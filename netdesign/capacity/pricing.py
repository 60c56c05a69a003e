"""Candidates, prices and limits by rule, written into the link columns that the methods read."""

from collections.abc import Mapping, Sequence

import numpy as np

from netdesign.model import InputError, Network
from netdesign.model.arrays import Bools, Floats
from netdesign.model.checks import check_number
from netdesign.model.errors import listing
from netdesign.model.money import annuity, check_discount, check_life, yearly_periods

LinkId = str | int


def refuse_links(network: Network, faulty: Bools, message: str) -> None:
    """If any link is faulty, raise the message with those links in place of its {}."""
    if faulty.any():
        labels = [network.link_label(link) for link in np.flatnonzero(faulty)]
        raise InputError(message.format(listing(labels)))


def lane_capacities(network: Network, lane_capacity: float | None = None) -> Floats:
    """The capacity of one lane by link: its own where it has lanes, else the given one, or NaN."""
    if lane_capacity is not None:
        check_number("The capacity of a lane", lane_capacity, positive=True)
    links = network.links
    size = np.full(len(links), np.nan if lane_capacity is None else float(lane_capacity))
    own = (links.lanes > 0) & (links.capacity > 0)
    return np.divide(links.capacity, links.lanes, out=size, where=own)


def require_lanes(network: Network, size: Floats, needed: Bools) -> None:
    message = "The capacity of a lane is unknown on link {}. Give lanes, or a lane capacity."
    refuse_links(network, needed & np.isnan(size), message)


def periods_paid(
    network: Network, periods: float, a_year: float | None, life: float | None, discount: float
) -> tuple[float, float | None]:
    """The repeats of the modelled traffic that prices pay for; and those of a year, if known."""
    check_discount(discount)
    if a_year is None and life is None:
        return periods, None
    if periods != 1:
        raise InputError(
            "Give either the number of periods that the prices cover, or an annualisation factor "
            "or service life, but not both."
        )
    a_year = yearly_periods(network, a_year)
    if life is None:
        return a_year, a_year
    check_life(life)
    return a_year * annuity(discount, life), a_year


def money_weight(network: Network, value_of_time: float | None, periods: float) -> float:
    """The time, in one period of the modelled traffic, that one unit of money is worth.

    `value_of_time` is money an hour, or money a time unit where the network names no unit.
    Classes bring their own.
    """
    check_number("The number of periods", periods, positive=True)
    if len(network.classes):
        return network.toll_weight / periods
    if value_of_time is None:
        return 1.0 / periods
    check_number("The value of time", value_of_time, positive=True)
    return network.units.valued_time[0] / (value_of_time * periods)


def priced(
    network: Network,
    *,
    everywhere: bool = False,
    links: Sequence[LinkId] | None = None,
    unit_cost: float | None = None,
    lane_km_price: float | None = None,
    lane_capacity: float | None = None,
    max_increase: float | None = None,
    link_prices: Mapping[str, float] | None = None,
    link_limits: Mapping[str, float] | None = None,
) -> Network:
    """The network with the chosen links as its only candidates. Rules first, then single links.

    Without `links`, rules cover the priced links, or all if there are none or `everywhere`.
    """
    table = network.links
    price, limit = table.unit_cost.copy(), table.max_added_capacity.copy()
    chosen = ~np.isnan(price)
    if links is not None:
        chosen = np.isin(np.arange(len(table)), table.positions(links))
        message = "Link {} is closed or only potential, so it cannot be widened."
        refuse_links(network, chosen & (table.closed | table.potential), message)
    elif everywhere or not chosen.any():
        chosen = ~(table.closed | table.potential | table.constant)
    named = np.isin(np.arange(len(table)), table.positions(list(link_prices or {})))
    if unit_cost is not None and lane_km_price is not None:
        raise InputError("Give a price for a unit of capacity or for a lane-km, not both.")
    if unit_cost is not None:
        check_number("The price of capacity", unit_cost)
        price[chosen] = unit_cost
    if lane_km_price is not None:
        ruled = chosen & ~named & ~table.constant
        price[ruled] = _by_lane_km(network, ruled, lane_km_price, lane_capacity)[ruled]
    if max_increase is not None:
        check_number("The maximum increase", max_increase)
        limit[chosen | named] = max_increase * table.capacity[chosen | named]
    for column, values, subject in ((price, link_prices, "price"), (limit, link_limits, "limit")):
        for link, value in zip(
            table.positions(list(values or {})), (values or {}).values(), strict=True
        ):
            if subject == "price" or value != np.inf:
                check_number(f"The {subject} on link {network.link_label(link)}", value)
            column[link] = value
    if links is not None:
        price[~chosen] = np.nan
        message = "Link {} has no price. Give it a unit_cost, or price all candidates by a rule."
        refuse_links(network, chosen & np.isnan(price) & ~table.constant, message)
    return network.with_links(unit_cost=price, max_added_capacity=limit)


def _by_lane_km(
    network: Network, ruled: Bools, price: float, lane_capacity: float | None
) -> Floats:
    check_number("The price of a lane-km", price)
    size, length = lane_capacities(network, lane_capacity), network.links.length
    require_lanes(network, size, ruled)
    refuse_links(
        network, ruled & np.isnan(length), "A price per lane-km needs the length of link {}."
    )
    return price * length / (network.units.per_km or 1.0) / size
