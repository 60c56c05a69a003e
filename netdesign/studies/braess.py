"""Find Braess links: those whose closure, alone, raises welfare."""

from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import TIGHT_GAP, Equilibrium, Result, Solver
from netdesign.model import Network, NoRouteError, OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.model.checks import check_network, check_number
from netdesign.model.run import Progress, Run
from netdesign.search.objective import Gradients, least_gap, travel_cost, weighted
from netdesign.search.tracker import Tracker

_LEAST_SAVING = 1e-7  # of total cost; anything less could be the equilibrium's own error
_ROUGH_GAP = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BraessResult(Result):
    """`equilibrium` has the one link closed whose closure helps most, if any does."""

    baseline: Equilibrium
    savings: (
        Floats  # by link: the fall in social cost if it alone closes; 0 if none, NaN if untried
    )

    @property
    def link_ids(self) -> tuple[str, ...]:
        """The Braess links, the most harmful first."""
        order = np.argsort(-np.nan_to_num(self.savings), kind="stable")
        return tuple(self.baseline.network.links.ids[order[: np.sum(self.savings > 0)]])


def find_braess_links(
    network: Network,
    *,
    gap: float = TIGHT_GAP,
    time_limit: float | None = 60.0,
    progress: Progress | None = None,
) -> BraessResult:
    """Close each used link in turn and solve again, starting with the most promising."""
    check_network(network)
    check_number("The gap", gap, positive=True)
    run, solver, links = Run(time_limit, progress), Solver(), network.links
    tracker = Tracker[Equilibrium](run, "close each link")
    baseline = solver.solve(network, gap=gap, halted=run.keep_alive)
    before, savings = travel_cost(baseline), np.where(baseline.flow > 0, np.nan, 0.0)
    tracker.adopt(baseline, before)
    rough = max(_ROUGH_GAP, least := least_gap(network, gap))
    size = weighted(baseline, "total_cost") if len(network.responsive) else before
    promise = Gradients(baseline).by_toll().sum(axis=0) / np.maximum(baseline.flow, 1e-300)
    order = [link for link in np.argsort(promise, kind="stable") if baseline.flow[link] > 0]
    for done, link in enumerate(order):
        if done % 10 == 0:
            tracker.begin(f"Closing link {done + 1} of {len(order)}")
        closed = network.with_links(closed=links.closed | (np.arange(len(links)) == link))
        try:
            state = solver.solve(closed, gap=rough, start=baseline, halted=run.halted)
            if travel_cost(state) < before + 1e3 * rough * size:
                state = solver.solve(closed, gap=max(least, min(gap, TIGHT_GAP)), halted=run.halted)
        except (NoRouteError, OverCapacityError):
            state = baseline
        if run.halted():
            break
        savings[link] = 0.0
        if (cost := travel_cost(state)) < before - max(_LEAST_SAVING, least) * size:
            savings[link] = before - cost
            tracker.consider(state, cost)
    if untried := int(np.isnan(savings).sum()):
        tracker.notes.append(f"{untried:,} of {len(order):,} used links were not tested.")
    core = tracker.conclude(tracker.objective)
    return BraessResult(**core, baseline=baseline, equilibrium=tracker.best, savings=savings)
