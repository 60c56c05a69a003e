"""The ratios of flow to capacity at which a link's delay function meets a condition.

A link's cost is homogeneous in flow and capacity, so the best capacity for a flow is that flow over
a ratio which depends on the price alone.
"""

import numpy as np

from netdesign.compiled import kernel
from netdesign.model import Links
from netdesign.model.arrays import Floats, Ints, Ints8, Rows
from netdesign.model.curves import POWER, area, curve


def capacity_worth(links: Links, ratio: Floats, multiplier: float = 0.0) -> Floats:
    """What a unit of capacity saves at fixed flow, in total time + multiplier x Beckmann."""
    time, slope, _, integral = links.curve(ratio)
    return ratio**2 * np.where(ratio > 0, slope, 0.0) + multiplier * (ratio * time - integral)


def paying_ratio(links: Links, price: Floats, multiplier: float = 0.0) -> Floats:
    """The ratio at which `capacity_worth` equals the price. No link may have constant time."""
    return _invert(*_shape(links), price, multiplier, False)


def ratio_at_time(links: Links, time: Floats) -> Floats:
    """The ratio at which each link takes this long. No link may have constant time."""
    return _invert(*_shape(links), time, 0.0, True)


def _shape(links: Links) -> tuple[Ints, Floats, Floats, Floats, Floats]:
    columns = links.free_flow_time, links.delay_scale, links.delay_power, links.coefficients
    return links.delay, *columns


@kernel
def _invert(
    kind: Ints8,
    t0: Floats,
    k: Floats,
    p: Floats,
    terms: Rows[Floats],
    target: Floats,
    multiplier: float,
    of_time: bool,
) -> Floats:
    ratio = np.zeros(len(target))
    for i in range(len(target)):
        if kind[i] == POWER and of_time:
            ratio[i] = (max(0.0, target[i] - t0[i]) / k[i]) ** (1.0 / p[i])
        elif kind[i] == POWER:
            gain = k[i] * p[i] * (1.0 + multiplier / (p[i] + 1.0))
            ratio[i] = (target[i] / gain) ** (1.0 / (p[i] + 1.0))
        elif target[i] > 0:
            low, high = 1e-30, 1e30
            for _ in range(60):
                u = ratio[i] = np.sqrt(low * high)
                value, slope, _bend = curve(kind[i], t0[i], k[i], p[i], terms[i], u)
                if not of_time:
                    integral = area(kind[i], t0[i], k[i], p[i], terms[i], u)
                    value = u * u * slope + multiplier * (u * value - integral)
                low, high = (u, high) if value < target[i] else (low, u)
    return ratio
