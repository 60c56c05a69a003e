"""Whether the welfare of two scenarios can be compared, and on which demand curves."""

from dataclasses import replace

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.equilibrium.gains import comparable
from netdesign.model import InputError, Network

_TOLERANCE = 1e-5  # of all trips, by which an equilibrium may miss some demand curves


def _on_curves(state: Equilibrium, source: Network) -> Equilibrium | None:
    """The equilibrium with the demand curves of another network, if its trips lie on them too."""
    own = state.network
    if (
        own.demand is source.demand
        and own.classes is source.classes
        and own.response == source.response
    ):
        return state
    classes = replace(own.classes, elasticity=source.classes.elasticity)
    network = own.replace(demand=source.demand, classes=classes, response=source.response)
    wanted, rows = network.demand.volume.copy(), network.responsive
    wanted[rows] = network.demand_curves.trips(state.pair_cost[rows])
    fits = np.abs(wanted - state.trips).sum() <= _TOLERANCE * wanted.sum()
    return replace(state, network=network) if fits else None


def on_common_curves(state: Equilibrium, baseline: Equilibrium) -> tuple[Equilibrium, Equilibrium]:
    """Both equilibria on one set of demand curves, or an InputError that says why there is none.

    The base year lies on the curves of every elasticity, so it compares with any of them.
    """
    new, old = state.network, baseline.network
    if not comparable(state, baseline):
        raise InputError("their base trips differ, so they do not serve the same people")
    ours, theirs = [each.weights.time / (each.toll_weight or 1.0) for each in (new, old)]
    if ours.shape != theirs.shape or not np.allclose(ours, theirs, rtol=1e-12, atol=0):
        raise InputError("their values of time differ, so the same trip is valued differently")
    if moved := _on_curves(baseline, new):
        return state, moved
    if moved := _on_curves(state, old):
        return moved, baseline
    raise InputError("their trips respond to cost in different ways")
