"""The errors for trips that the links cannot carry."""

import numpy as np

from netdesign.equilibrium.costs import Sizing, link_costs
from netdesign.model import InputError, Network, OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.model.curves import POLE_RATIO
from netdesign.model.errors import listing


def check_poles(
    network: Network,
    table: Floats,
    sizing: Sizing | None,
    flow: Floats,
    trips: float,
    least: float,
) -> None:
    """Raise OverCapacityError if links are on a pole, and their costs prove that they must be.

    The trips that must be made cost at least `least` at these link costs, and within the
    capacities at most what full links would cost. If the first exceeds the second, they do not fit.
    """
    links = network.links
    ratio = flow / np.maximum(sizing.capacity(flow) if sizing else links.capacity, 1e-300)
    full = np.flatnonzero(links.has_pole & (ratio > POLE_RATIO))
    if not len(full):
        return
    cost, _ = link_costs(table, flow)
    most = np.where(links.has_pole, sizing.high if sizing else links.capacity, trips)
    usable = np.isfinite(cost)
    if least > cost[usable] @ np.minimum(most[usable], trips):
        worst = full[np.argsort(-ratio[full], kind="stable")]
        raise OverCapacityError(
            "The trips do not fit: a queueing delay allows only flow below capacity, and there "
            f"is no alternative to link {listing([network.link_label(link) for link in worst])}. "
            "Add capacity or scale the demand down."
        )


def overflow_error(network: Network, table: Floats, flow: Floats) -> InputError:
    cost, _ = link_costs(table, flow)
    link = int(np.argmax(np.where(flow > 0, np.nan_to_num(cost, nan=np.inf), 0.0)))
    return InputError(
        f"The time on link {network.link_label(link)} is too large to compute at a flow of "
        f"{flow[link]:g}. Check its capacity and its power."
    )
