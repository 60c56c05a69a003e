"""The best system optimum that can be found where values of time differ.

Welfare is then not concave. At a local optimum each pce pays, on each link, the slope of its time
x the sum over classes of value of time x flow. This finds tolls that reproduce themselves so.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from netdesign.equilibrium.state import Equilibrium
from netdesign.model import Network
from netdesign.model.arrays import Floats

_MOST_STEPS = 150
_PATIENCE = 10  # steps without a gain
_ACCURACY = 1e-8  # of the tolls


def marginal_tolls(state: Equilibrium) -> Floats:
    """What one more pce costs all others, in money, with a row a time of day."""
    return np.array([part.external_cost for part in state.by_time]) / state.network.toll_weight


def best_found_optimum(
    network: Network,
    solve: Callable[..., Equilibrium],
    gap: float,
    halted: Callable[[], bool] | None,
) -> Equilibrium:
    """Spectral steps from no tolls. The network's own tolls only move money, and are left out."""
    by_space = dataclasses.replace(network.classes, toll_factor=network.classes.pce)
    charged = network.replace(classes=by_space).with_tolls(0.0)
    best = state = solve(charged, gap=gap)
    tolls, pace, waited = charged.tolls, 0.25, 0
    residual = marginal_tolls(state) - tolls
    for _ in range(_MOST_STEPS):
        flow = np.array([part.pce_flow for part in state.by_time])
        settled = (np.abs(residual) * flow).sum() <= _ACCURACY * (tolls * flow).sum()
        if settled or waited > _PATIENCE or (halted and halted()):
            break
        step, previous = pace * residual, residual
        tolls = tolls + step
        state = solve(charged.with_tolls(tolls), gap=gap)
        residual = marginal_tolls(state) - tolls
        fall = previous - residual
        pace = float(np.clip((step * fall).sum() / ((fall * fall).sum() or 1.0), 0.01, 1.0))
        # Near a peak welfare is flat, and the later tolls are the more accurate.
        excess = (state.social_cost - best.social_cost) / (abs(best.social_cost) or 1.0)
        best, waited = (state, 0) if excess < 1e-9 else (best, waited + 1)
    return dataclasses.replace(best, network=network)
