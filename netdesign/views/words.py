"""Numbers and counts as a reader wants them."""

import math

from netdesign.model import Network


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, with thousands separators and no needless zeros."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    places = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text


def money(value: float) -> str:
    """To the cent below 100, and in whole units from there. Less than a cent keeps two digits."""
    return f"{value:,.2f}" if 0.01 <= abs(value) < 100 and value % 1 else number(value, 2)


def percent(share: float, *, signed: bool = False) -> str:
    """A share of one as `3.1 %`, with two decimals below 1 %."""
    places = 3 if abs(share) < 1e-4 else 2 if abs(share) < 0.01 else 1 if abs(share) < 0.2 else 0
    value = round(100 * share, places) + 0.0
    return f"{value:{'+' if signed and value else ''}.{places if value else 0}f} %"


def count(size: int, noun: str) -> str:
    """`1 link`, `1,200 links`."""
    return f"{size:,} {noun}{'' if size == 1 else 's'}"


def share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0


def total_time(value: float, network: Network) -> str:
    """Flow times time, in vehicle-hours where the unit of time is known."""
    if per_hour := network.units.per_hour:
        return f"{number(value / per_hour, 4)} veh-h{a_day(network)}"
    return number(value, 5) + a_day(network)


def cost_name(network: Network) -> str:
    """What the designs minimise: it is more than time with distance, classes or lost trips."""
    only_time = not (network.distance_weight or len(network.classes) or len(network.responsive))
    return "travel time" if only_time else "travel cost"


def money_unit(network: Network) -> str:
    """The unit of tolls. With no currency and a toll weight of 1, a toll is a time."""
    units, is_time = network.units, network.toll_weight == 1 and not len(network.classes)
    return units.money or (units.time_label if is_time else "money units")


def gain_unit(network: Network) -> str:
    """The unit of welfare: money, unless a toll weight of 0 leaves it without a rate."""
    return money_unit(network) if network.toll_weight else network.units.time_label


def a_day(network: Network) -> str:
    """What follows the unit of a total: with times of day, totals are sums over one day."""
    return " a day" if len(network.times) else ""


def a_period(network: Network) -> str:
    """What follows a sum of money that is for once through the modelled traffic."""
    if not len(network.times) and money_unit(network) == network.units.time_label:
        return ""
    return a_day(network) or (" an hour" if network.units.flow.endswith("/h") else " a period")


def money_a_period(network: Network) -> str:
    """The unit of revenue."""
    return money_unit(network) + a_period(network)


def gain_a_period(network: Network) -> str:
    return gain_unit(network) + (a_period if network.toll_weight else a_day)(network)


def flow_unit(network: Network) -> str:
    """The unit of a link's flow."""
    return "vehicles a day" if len(network.times) else network.units.flow_label


def capacity_unit(network: Network) -> str:
    """With times of day a capacity is for one hour, and with classes it is in PCE."""
    if len(network.times):
        return "PCE/h" if len(network.classes) else "veh/h"
    return network.units.flow_label
