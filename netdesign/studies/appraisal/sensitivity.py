"""The tornado: the NPV with one assumption changed at a time, and where it changes sign."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from netdesign.equilibrium import Solver, with_base_costs
from netdesign.model import InputError, Network
from netdesign.model.run import Halted, Progress, Run
from netdesign.studies.appraisal.result import Accounts, Swing
from netdesign.studies.appraisal.years import Case, Valuer
from netdesign.studies.sweeps import side_by_side

# For each side of a bar: the assumption itself, the bar's end, and how far the search goes on.
_PATHS = {
    "demand": ((1.0, 0.8, 0.5, 0.25), (1.0, 1.2, 1.5)),
    "value of time": ((1.0, 0.75, 0.1), (1.0, 1.25, 3.0)),
    "elasticity": ((1.0, 0.5, 0.0), (1.0, 1.5, 3.0)),
}
_FROM_FIXED_TRIPS = ((0.0, -0.3, -1.0), (0.0,))
_CAPITAL = 0.8, 1.4
_PRECISION = 2e-4


class _Side(NamedTuple):
    npv: float | None
    switching_value: float | None
    reached: float


def _with_values(network: Network, factor: float) -> Network:
    classes = replace(network.classes, value_of_time=factor * network.classes.value_of_time)
    return network.replace(classes=classes, toll_weight=network.toll_weight / factor)


def _revalued(case: Case, factor: float, run: Run) -> tuple[Network, Network]:
    """Money then weighs differently in a trip's cost. Base costs follow, to keep today's trips."""
    old = case.baseline
    scheme, baseline = _with_values(case.scheme, factor), _with_values(old, factor)
    if not len(old.responsive) or not (old.tolls.any() or old.classes.distance_cost.any()):
        return scheme, baseline
    solve = partial(Solver().solve, gap=case.gap, halted=run.check)
    today = solve(old)
    held = baseline.replace(demand=old.demand.replace(volume=today.trips)).with_elasticity(0.0)
    cost, known = solve(held).pair_cost, (today.pair_cost > 0) & (today.trips > 0)
    rise = np.divide(cost, today.pair_cost, out=np.ones(len(cost)), where=known)
    demand = old.demand.replace(base_cost=old.demand.base_cost * rise)
    return scheme.replace(demand=demand), baseline.replace(demand=demand)


def _varied(case: Case, factor: str, value: float, run: Run) -> Case:
    old = case.baseline
    if factor == "value of time":
        scheme, baseline = _revalued(case, value, run)
        return replace(case, scheme=scheme, baseline=baseline)
    if factor == "demand":
        demand = old.scale_demand(value).demand
    else:
        demand = old.demand.replace(
            elasticity=old.elasticity * value if len(old.responsive) else value
        )
    scheme, baseline = (network.replace(demand=demand) for network in (case.scheme, old))
    return replace(case, scheme=scheme, baseline=baseline)


def _side(
    case: Case, npv: float, job: tuple[str, tuple[float, ...]], progress: Progress | None
) -> _Side | None:
    """Walk out from the assumption until the NPV changes sign. None if it is stopped."""
    (factor, (reached, *path)), run = job, Run(None, progress)
    centre, valuer, end, switch = reached, Valuer(run.check), None if path else npv, None

    @cache
    def npv_at(value: float) -> float:
        if value == centre:
            return npv
        return float(valuer.accounts(_varied(case, factor, value, run)).so_far[-1])

    try:
        if factor == "elasticity" and path:
            case = replace(case, baseline=with_base_costs(case.baseline, halted=run.check))
        with suppress(InputError):  # from there on, a network cannot carry the trips
            for value in path:
                end = npv_at(path[0])
                if npv_at(value) * npv <= 0:
                    switch = float(brentq(npv_at, reached, value, xtol=_PRECISION))
                    return _Side(end, switch, value)
                reached = value
    except Halted:
        return None
    return _Side(end, switch, reached)


def _capital(accounts: Accounts) -> list[Swing]:
    """The NPV is a straight line in the capital cost, so this needs no equilibrium."""
    npv, capital = float(accounts.so_far[-1]), accounts.today(accounts.capital)
    if capital <= 0:
        return []
    low, high = (npv - (value - 1) * capital for value in _CAPITAL)
    switch = 1 + npv / capital if npv + capital >= 0 else None
    return [Swing("capital cost", 1.0, *_CAPITAL, low, high, switch, 0.0, max(switch or 0, 1.4))]


def tornado(
    case: Case, accounts: Accounts, executor: Executor | None, run: Run
) -> tuple[Swing, ...]:
    """The bars, the widest first. One that is not finished when `run` halts is left out."""
    paths: dict[str, tuple[tuple[float, ...], ...]] = dict(_PATHS)
    if not len(case.baseline.responsive):
        paths["elasticity"] = _FROM_FIXED_TRIPS
    npv, swings = float(accounts.so_far[-1]), _capital(accounts)
    jobs = [(factor, path) for factor, both in paths.items() for path in both]
    found = side_by_side(partial(_side, case, npv), jobs, executor, run)
    for factor, both in paths.items():
        low, high = (found.get((factor, path)) for path in both)
        if low is None or high is None:
            continue
        centre, (down, up) = both[0][0], (path[:2][-1] for path in both)
        switches = [s.switching_value for s in (low, high) if s.switching_value is not None]
        switch = min(switches, key=lambda value: abs(value - centre), default=None)
        swings.append(
            Swing(factor, centre, down, up, low.npv, high.npv, switch, low.reached, high.reached)
        )

    def width(swing: Swing) -> float:
        return float(np.ptp([v for v in (swing.npv_low, npv, swing.npv_high) if v is not None]))

    return tuple(sorted(swings, key=width, reverse=True))
