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


def price(value: float) -> str:
    """Money to the cent, or to two digits where that is more."""
    return f"{value:,.2f}" if 0.1 <= value < 100 and value % 1 else number(value, 2)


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
        return f"{number(value / per_hour, 4)} veh-h"
    return number(value, 5)


def cost_name(network: Network) -> str:
    """What the designs minimise: it is more than time once distance has a weight."""
    return "travel cost" if network.distance_weight else "travel time"


def money_unit(network: Network) -> str:
    """The unit of tolls. With no currency and a toll weight of 1, a toll is a time."""
    units = network.units
    return units.money or (units.time_label if network.toll_weight == 1 else "money units")
