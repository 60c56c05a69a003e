"""Tolls that bring about the system optimum itself: marginal cost, least revenue, fewest booths."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from netdesign.model import InputError
from netdesign.model.arrays import Floats
from netdesign.model.errors import listing
from netdesign.model.run import Halted
from netdesign.search.highs import Unsolved
from netdesign.search.objective import (
    travel_cost,
)
from netdesign.tolls.first_best.booths import BoothSearch
from netdesign.tolls.first_best.toll_set import TollSet
from netdesign.tolls.problem import Problem

KINDS = {
    "marginal": "Marginal-cost tolls",
    "min-revenue": "First-best tolls of least revenue",
    "min-booths": "First-best tolls with the fewest booths",
}


@dataclass(frozen=True, eq=False)
class FirstBest:
    prices: Floats | None  # None if the run ended before any were found
    least_revenue: float | None = None  # proved, in time units
    least_booths: int | None = None  # proved


def _marginal_fault(problem: Problem) -> str | None:
    """Why the marginal-cost tolls are not allowed, if they are not."""
    network, scheme = problem.network, problem.question.scheme
    lowest = network.toll_weight * network.links.toll
    highest = lowest.copy()
    highest[scheme.links] = scheme.cap
    wanted, noise = problem.optimal_external, 1e-12 * problem.trip_cost
    barred = np.flatnonzero((wanted > highest + noise) | (wanted < lowest - noise))
    return listing([network.link_label(link) for link in barred]) if len(barred) else None


def first_best(problem: Problem, kind: str) -> FirstBest:
    links, fault = problem.question.scheme.links, _marginal_fault(problem)
    marginal = None if fault else problem.optimal_external[links]
    if kind == "marginal":
        if fault:
            raise InputError(
                f"Marginal-cost tolls need a toll that is not allowed, or above its cap, on link "
                f"{fault}. Least-revenue tolls may do without it."
            )
        return FirstBest(marginal)
    # What is known before any programme is solved.
    unsolved = FirstBest(marginal, least_revenue=0.0)
    if kind == "min-booths":
        needed = problem.untolled.cost > travel_cost(problem.optimum) * (1 + 1e-6)
        unsolved = FirstBest(marginal, least_booths=int(needed))
    if problem.run.halted():
        return unsolved

    problem.begin("Finding the least revenue")
    tolls, flow = TollSet(problem), problem.optimum.flow[links]
    scale = max(float(flow.max()), 1e-300)
    prices = None
    with problem.searching():
        if (prices := tolls.minimise(flow / scale)) is None:
            raise InputError(
                "No tolls on the tollable links, within their caps, bring about the system "
                "optimum. Allow more links, or ask for the best tolls on chosen links."
            )
    if prices is None:
        return FirstBest(marginal, tolls.least * scale) if kind == "min-revenue" else unsolved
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
