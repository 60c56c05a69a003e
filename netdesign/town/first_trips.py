"""A town's first trips: a gravity model, at a rate that its roads can carry.

How much people drive differs several times over between towns, and the map does not say. But a
town's roads do carry its traffic, so a rate that jams much of them is too high.
"""

from collections.abc import Callable

import numpy as np

from netdesign.calibration.gravity import gravity
from netdesign.calibration.trip_ends import default_rates
from netdesign.equilibrium import Equilibrium, assign
from netdesign.model import Network

_JAMMED = 0.05  # the share of the distance driven that may be on links over capacity
_LEAST = 0.25  # of the usual rate
_STEP, _ROUGH_GAP = 0.05, 1e-3


def first_trips(network: Network, check: Callable[[], object] = lambda: None) -> Network:
    """`check` is called often, and may raise to end the work. Stated trip ends are not lowered."""
    made = gravity(network, check=check)
    if made.notes and network.zones.external.any():
        made = gravity(_with_feasible_edge(made.network), check=check)
    network, zones, share = made.network, made.network.zones, 1.0
    is_guess = np.isnan(np.fmax(zones.production, zones.attraction)[~zones.external]).all()
    state = None
    while is_guess and share > _LEAST:
        state = assign(network.scale_demand(share), gap=_ROUGH_GAP, start=state).equilibrium
        if (load := _load(state)) <= 1:
            break
        share = max(_LEAST, round(_STEP * int(share / load / _STEP), 2))
        check()
    if share < 1:
        household, job = (round(share * rate, 6) for rate in default_rates(network))
        note = (
            "At the usual trip rates the roads would be overloaded. The default rates and the "
            f"external traffic were lowered to {100 * share:g} %: {household:g} trips per "
            "household."
        )
        totals = {name: share * getattr(zones, name) for name in ("production", "attraction")}
        lowered = network.replace(
            zones=zones.replace(**totals),
            choices={**network.choices, "household_rate": household, "job_rate": job},
            notes=(*network.notes, note),
        )
        made = gravity(lowered, check=check)
    return made.network.replace(notes=(*made.network.notes, *made.notes))


def _with_feasible_edge(network: Network) -> Network:
    """A cut road may lead only to another way out. Its traffic is then what that one can take."""
    zones, demand, totals = network.zones, network.demand, {}
    for name, ends in ("production", demand.origin), ("attraction", demand.destination):
        guess, made = getattr(zones, name), np.bincount(ends, demand.volume, len(zones))
        totals[name] = np.where(zones.external, np.minimum(guess, np.round(made)), guess)
    return network.replace(zones=zones.replace(**totals))


def _load(state: Equilibrium) -> float:
    """The V/C that only a few of the vehicle-kilometres exceed."""
    links = state.network.links
    if not (driven := state.flow * links.length * ~links.constant).any():
        return 0.0
    return float(np.quantile(state.ratio, 1 - _JAMMED, weights=driven, method="inverted_cdf"))
