"""Numbers and counts as a reader wants them."""

import math
from collections.abc import Callable

from netdesign.model import Network
from netdesign.model.units import SECONDS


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
    """To the cent below 100, and in whole units from there. Under half a cent keeps two digits."""
    return f"{value:,.2f}" if 0.005 <= abs(value) < 100 else number(value, 2)


def is_time(unit: str) -> bool:
    """Whether the unit of a toll, a price or a gain is one of time, and so not money."""
    name = unit.removeprefix("million ").partition(" per ")[0]
    return name in SECONDS or name.startswith(("veh-", "veh ×", "time units"))


def amount(value: float, unit: str) -> str:
    """A toll, a price or a gain in this unit: as money, unless it is a time."""
    return number(value) if is_time(unit) else money(value)


def in_millions(unit: str, largest: float) -> tuple[str, float]:
    """The unit in which sums up to `largest` are shown, such as million EUR, and its size."""
    return (f"million {unit}", 1e6) if abs(largest) >= 1e6 else (unit, 1.0)


def total(value: float, unit: str) -> str:
    """An `amount` with its unit, for a sentence: `37.01 million EUR`."""
    unit, size = in_millions(unit, value)
    return f"{amount(value / size, unit)} {unit}"


def limit(value: float, unit: str, rounding: Callable[[float], int] = math.ceil) -> str:
    """A proved `amount`, rounded so that it stays true: up, or down for a lower limit."""
    if value <= 0 or not math.isfinite(value):
        return amount(value, unit)
    first = 10.0 ** math.floor(math.log10(value))
    if is_time(unit):
        step = min(1.0, first / 100)
    else:
        step = 1.0 if value >= 100 else 0.01 if value >= 0.005 else first / 10
    return amount(step * rounding(round(value / step, 9)), unit)


def percent(share: float, *, signed: bool = False) -> str:
    """A share of one as `3.1 %`, with two decimals below 1 %."""
    places = 3 if abs(share) < 1e-4 else 2 if abs(share) < 0.01 else 1 if abs(share) < 0.2 else 0
    value = round(100 * share, places) + 0.0
    return f"{value:{'+' if signed and value else ''}.{places if value else 0}f} %"


def percent_limit(share: float) -> str:
    """A proved share, rounded up so that it stays true."""
    step = 1e-4 if share < 0.01 else 1e-3 if share < 0.2 else 1e-2
    return percent(step * math.ceil(share / step - 1e-9))


def label(name: str, unit: str) -> str:
    """`Revenue (EUR/day)`, for a figure, which has little room."""
    return f"{name} ({unit.replace(' per ', '/')})"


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


def in_welfare(network: Network) -> bool:
    """Whether a gain is told as welfare, because no one total of travel time measures it."""
    return bool(len(network.classes) or len(network.responsive) or len(network.times))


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
    return " per day" if len(network.times) else ""


def a_period(network: Network) -> str:
    """What follows a sum of money that is for one modelled period."""
    if not len(network.times) and money_unit(network) == network.units.time_label:
        return ""
    return a_day(network) or (" per hour" if network.units.flow.endswith("/h") else " per period")


def money_a_period(network: Network) -> str:
    """The unit of revenue."""
    return money_unit(network) + a_period(network)


def gain_a_period(network: Network) -> str:
    return gain_unit(network) + (a_period if network.toll_weight else a_day)(network)


def flow_unit(network: Network) -> str:
    """The unit of a link's flow."""
    return "veh/day" if len(network.times) else network.units.flow_label


def capacity_unit(network: Network) -> str:
    """With times of day a capacity is for one hour, and with classes it is in PCE."""
    if len(network.times):
        return "PCE/h" if len(network.classes) else "veh/h"
    return network.units.flow_label
