"""What a link costs to whoever chooses routes, packed into one table for the kernels.

    cost = fixed + time_weight S(u) + external_weight u S'(u),    u = flow / capacity

Drivers have the weights (1, 0). The system optimum is the equilibrium under (1, 1).
"""

from dataclasses import dataclass

import numpy as np

from netdesign.compiled import inline_kernel, kernel, tight_kernel
from netdesign.model import Network
from netdesign.model.arrays import Floats, Index, Out, Rows
from netdesign.model.curves import POWER, curve

# A power delay needs only the first columns: cost = BASE + GAIN u^EXPONENT.
(BASE, GAIN, EXPONENT, LOW_FLOW, LOW_INVERSE, HIGH_FLOW, HIGH_INVERSE, RATIO) = range(8)
(FAMILY, FREE_FLOW, SCALE, SHAPE, TIME_WEIGHT, EXTERNAL_WEIGHT, COEFFICIENTS) = range(8, 15)

_GENERAL = -1.0  # in place of an exponent: the link is of another family
_LEAST_RATIO = 1e-30  # below it a slope is taken here, since a power under 1 has none at zero


@dataclass(frozen=True, eq=False)
class Sizing:
    """Capacity that follows flow: flow / ratio, kept between low and high.

    It is what a planner who prices capacity would buy for a given flow, so one equilibrium under
    these costs optimises flows and capacities together. Give low = high for a fixed link.
    """

    low: Floats
    high: Floats
    ratio: Floats

    def capacity(self, flow: Floats) -> Floats:
        wanted = np.divide(flow, self.ratio, out=self.high.copy(), where=self.ratio > 0)
        return np.clip(np.where(flow > 0, wanted, 0.0), self.low, self.high)


def cost_table(
    network: Network,
    *,
    time_weight: float = 1.0,
    external_weight: float = 0.0,
    fixed: Floats | float = 0.0,
    sizing: Sizing | None = None,
) -> Floats:
    """The kernels' table, a row a link."""
    links = network.links
    table = np.zeros((len(links), COEFFICIENTS + links.coefficients.shape[1]))
    table[:, FAMILY], table[:, FREE_FLOW] = links.delay, links.free_flow_time
    table[:, SCALE], table[:, SHAPE] = links.delay_scale, links.delay_power
    table[:, TIME_WEIGHT], table[:, EXTERNAL_WEIGHT] = time_weight, external_weight
    table[:, COEFFICIENTS:] = links.coefficients
    table[:, BASE] = fixed
    table[links.closed | links.potential, BASE] = np.inf
    if sizing is None:
        table[:, LOW_FLOW] = table[:, HIGH_FLOW] = links.capacity
    else:
        table[:, LOW_FLOW], table[:, HIGH_FLOW] = sizing.low, sizing.high
        table[:, RATIO] = sizing.ratio
    _finish_table(table)
    return table


@kernel
def _finish_table(table: Out[Rows[Floats]]) -> None:
    """Fill the fast columns. The two flow columns arrive holding the least and most capacity."""
    for link in range(len(table)):
        row = table[link]
        low, high = row[LOW_FLOW], row[HIGH_FLOW]
        if low == high or row[RATIO] == np.inf:
            high = low
            row[LOW_FLOW] = np.inf
        else:
            row[LOW_FLOW] = low * row[RATIO] if low > 0 else -1.0
            row[HIGH_FLOW] = high * row[RATIO]
        row[LOW_INVERSE], row[HIGH_INVERSE] = 1.0 / low if low > 0 else 0.0, 1.0 / high
        family, t0, k, p = int(row[FAMILY]), row[FREE_FLOW], row[SCALE], row[SHAPE]
        time, slope = t0 + k, k * p
        if family != POWER:
            time, slope, _ = curve(family, t0, k, p, row[COEFFICIENTS:], 0.5)
        if slope == 0.0:
            row[BASE] += row[TIME_WEIGHT] * time
            row[EXPONENT] = 1.0
        elif high == 0.0 or row[BASE] == np.inf:
            row[BASE], row[EXPONENT] = np.inf, 1.0
        elif family == POWER:
            row[BASE] += row[TIME_WEIGHT] * t0
            row[GAIN], row[EXPONENT] = k * (row[TIME_WEIGHT] + row[EXTERNAL_WEIGHT] * p), p
        else:
            row[EXPONENT] = _GENERAL
        if row[GAIN] == 0.0 and row[EXPONENT] == 1.0:
            row[LOW_FLOW], row[LOW_INVERSE] = np.inf, 0.0


@tight_kernel
def _general_cost(table: Rows[Floats], link: int, u: float) -> tuple[float, float]:
    row = table[link]
    u = max(u, _LEAST_RATIO)
    shape = (int(row[FAMILY]), row[FREE_FLOW], row[SCALE], row[SHAPE])
    time, slope, bend = curve(*shape, row[COEFFICIENTS:], u)
    own, external = row[TIME_WEIGHT], row[EXTERNAL_WEIGHT]
    return own * time + external * u * slope, own * slope + external * (slope + u * bend)


@inline_kernel
def link_cost(table: Rows[Floats], link: Index, flow: float) -> tuple[float, float]:
    """A link's cost at a flow, and the derivative of that cost."""
    flow = max(flow, 0.0)
    if flow <= table[link, LOW_FLOW]:
        inverse = table[link, LOW_INVERSE]
        u = flow * inverse
    elif flow > table[link, HIGH_FLOW]:
        inverse = table[link, HIGH_INVERSE]
        u = flow * inverse
    else:
        inverse, u = 0.0, table[link, RATIO]
    gain, p = table[link, GAIN], table[link, EXPONENT]
    if p == 4.0:
        rate = gain * u * u * u
    elif p == 1.0:
        rate = gain
    elif p == _GENERAL:
        cost, slope = _general_cost(table, int(link), u)
        return table[link, BASE] + cost, slope * inverse
    else:
        rate = gain * max(u, _LEAST_RATIO) ** (p - 1.0)
    return table[link, BASE] + rate * u, p * rate * inverse


@kernel
def link_costs(table: Rows[Floats], flow: Floats) -> tuple[Floats, Floats]:
    """Every link's cost and its derivative."""
    cost, slope = np.empty(len(flow)), np.empty(len(flow))
    for link in range(len(flow)):
        cost[link], slope[link] = link_cost(table, link, flow[link])
    return cost, slope
