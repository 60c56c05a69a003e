"""Tolls that bring about the system optimum itself: marginal cost, least revenue, fewest booths.

The optimum charges each vehicle by its road space, at each time of day. Where tolls cannot, the
best ones that a descent finds stand in for it, and the other two kinds bring about their flows.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import Equilibrium
from netdesign.model import InputError
from netdesign.model.arrays import Floats
from netdesign.model.errors import listing
from netdesign.model.run import Halted
from netdesign.search.highs import Unsolved
from netdesign.search.objective import travel_cost
from netdesign.tolls.first_best.booths import BoothSearch
from netdesign.tolls.first_best.toll_set import TollSet
from netdesign.tolls.methods.gradient import descend
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import paying_flow

KINDS = {
    "marginal": "Marginal-cost tolls",
    "min-revenue": "First-best tolls with the lowest revenue",
    "min-booths": "First-best tolls with the fewest toll points",
}


_BY_SPACE = "the classes' toll factors are not in proportion to their road space (pce)"
_BY_TIME = "one toll for the whole day does not suit every time of day (set tolls by time of day)"


@dataclass(frozen=True, eq=False)
class FirstBest:
    prices: Floats | None  # None if the run ended before any were found
    least_revenue: float | None = None  # proved, in time units
    least_booths: int | None = None  # proved
    reaches: bool = True  # False if they are only the nearest to first-best tolls


class _Unreachable(Exception):
    """No allowed tolls bring about these flows."""


def _marginal_fault(problem: Problem, wanted: Floats) -> str | None:
    """The links on which these tolls are not allowed, if there are any."""
    network, scheme = problem.network, problem.question.scheme
    lowest = network.toll_weight * network.tolls
    highest = lowest.copy()
    highest[:, scheme.links] = scheme.on_links(scheme.cap)
    noise = 1e-12 * problem.trip_cost
    barred = np.flatnonzero(((wanted > highest + noise) | (wanted < lowest - noise)).any(axis=0))
    return listing([network.link_label(link) for link in barred]) if len(barred) else None


def first_best(problem: Problem, kind: str) -> FirstBest:
    network, scheme, weights = problem.network, problem.question.scheme, problem.network.weights
    rate = weights.toll_factor / weights.pce
    by_space = rate[0] > 0 and np.ptp(rate) <= 1e-9 * rate[0]
    marginal = problem.optimal_external / (rate[0] if by_space else 1.0)
    steady = scheme.times > 1 or np.ptp(marginal, axis=0).max() <= 1e-9 * problem.trip_cost
    if by_space and (steady or kind != "marginal"):
        fault = _marginal_fault(problem, marginal)
        prices = None if fault or not steady else scheme.mean(marginal)
        if kind == "marginal":
            if fault:
                raise InputError(
                    "Marginal-cost tolls need a toll that is not allowed, or above the maximum "
                    f"toll, on link {fault}. First-best tolls with the lowest revenue may not "
                    "need it."
                )
            return FirstBest(prices)
        state = problem.optimum
        if not network.concave:  # the best found is an equilibrium of tolls only near to these
            tolled = network.with_tolls(marginal / network.toll_weight)
            state = problem.solver.solve(tolled, start=state, halted=problem.run.halted)
        with suppress(_Unreachable):
            found = _same_flows(problem, kind, state, marginal, prices)
            return found if network.concave else FirstBest(found.prices)
        if steady:
            raise InputError(
                "No tolls on the tollable links, within their maximum tolls, achieve the system "
                "optimum. Allow more links, or ask for the best tolls on chosen links."
            )
    causes = [cause for cause, met in ((_BY_SPACE, by_space), (_BY_TIME, steady)) if not met]
    problem.notes.append(
        f"These tolls do not reach the system optimum, since {' and '.join(causes)}. They give "
        "the best flows that a search from the marginal-cost tolls found."
    )
    return FirstBest(_nearest(problem, kind), reaches=False)


def _nearest(problem: Problem, kind: str) -> Floats | None:
    """Start from the mean of what each vehicle on a link should pay, and descend."""
    scheme, network, parts = problem.question.scheme, problem.network, problem.optimum.by_time
    weight, external = network.times.weight[:, None], problem.optimal_external
    due = scheme.total(weight * external * [part.pce_flow for part in parts])
    paying = scheme.total(weight * paying_flow(problem.optimum))
    problem.begin("Looking for the nearest tolls")
    with problem.searching():
        start = np.divide(due, paying, out=np.zeros(len(due)), where=paying > 0)
        evaluations = 400 if problem.question.thorough else 60
        descend(problem, problem.evaluate(scheme, start, problem.untolled), evaluations)
    if (best := problem.best) is problem.untolled:
        return None if problem.run.halted() else np.zeros(len(scheme))
    if kind != "marginal":
        known = best.state.network.tolls * network.toll_weight
        with suppress(_Unreachable):  # only by rounding error
            return _same_flows(problem, kind, best.state, known, best.prices).prices
    return best.prices


def _same_flows(
    problem: Problem, kind: str, state: Equilibrium, known: Floats, allowed: Floats | None
) -> FirstBest:
    """Prices of least revenue or fewest booths that have the flows of the `known` tolls.

    `allowed` are those tolls as prices, if they may be charged.
    """
    # What is known before any programme is solved.
    unsolved = FirstBest(allowed, least_revenue=0.0)
    if kind == "min-booths":
        needed = problem.untolled.social_cost > travel_cost(state) + 1e-6 * problem.scale
        unsolved = FirstBest(allowed, least_booths=int(needed))
    if problem.run.halted():
        return unsolved

    if allowed is not None:
        problem.show_prices(allowed, state)
    problem.begin("Finding the lowest revenue")
    tolls, flow = TollSet(problem, state, known), problem.question.scheme.total(paying_flow(state))
    scale = max(float(flow.max()), 1e-300)
    prices = None
    with problem.searching():
        if (prices := tolls.minimise(flow / scale)) is None:
            raise _Unreachable
    if prices is None:
        return FirstBest(allowed, tolls.least * scale) if kind == "min-revenue" else unsolved
    problem.show_prices(prices, state)
    if kind == "min-revenue":
        revenue = tolls.least * scale
        with suppress(Halted, Unsolved):
            # A toll on an unused link raises nothing, so drop those that deter nobody.
            leaner = tolls.minimise(np.where(flow > 0, flow / scale, 1e-6))
            if leaner is not None and flow @ leaner <= revenue * (1 + 1e-9):
                prices = leaner
        return FirstBest(prices, revenue)
    search = BoothSearch(tolls, prices)
    with problem.searching():
        search.solve()
    return FirstBest(search.best, least_booths=max(search.bound, unsolved.least_booths or 0))
