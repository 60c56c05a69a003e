"""Find Braess links: those whose closure, alone, lowers total cost."""

from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import TIGHT_GAP, Equilibrium, Result, Sensitivity, Solver
from netdesign.model import Network, NoRouteError, OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.model.checks import check_network, check_number
from netdesign.model.run import Progress, Run

_LEAST_SAVING = 1e-7  # of total cost; anything less could be the equilibrium's own error
_ROUGH_GAP = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class BraessResult(Result):
    """`equilibrium` has the one link closed whose closure helps most, if any does."""

    baseline: Equilibrium
    savings: Floats  # by link: the fall in total cost if it alone closes; 0 if none, NaN if untried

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
    best = baseline = solver.solve(network, gap=gap)
    before, savings = baseline.social_cost, np.where(baseline.flow > 0, np.nan, 0.0)
    promise = Sensitivity(baseline).cost_gradient() / np.maximum(baseline.flow, 1e-300)
    order = [link for link in np.argsort(promise, kind="stable") if baseline.flow[link] > 0]
    for done, link in enumerate(order):
        if done % 10 == 0:
            run.report(f"Closing link {done + 1} of {len(order)}", objective=best.social_cost)
        closed = network.with_links(closed=links.closed | (np.arange(len(links)) == link))
        try:
            state = solver.solve(closed, gap=_ROUGH_GAP, start=baseline, halted=run.halted)
            if state.social_cost < before * (1 + 1e3 * _ROUGH_GAP):
                state = solver.solve(closed, gap=min(gap, TIGHT_GAP), halted=run.halted)
        except (NoRouteError, OverCapacityError):
            state = baseline
        if run.halted():
            break
        helps = state.social_cost < before * (1 - _LEAST_SAVING)
        savings[link] = before - state.social_cost if helps else 0.0
        best = state if helps and state.social_cost < best.social_cost else best
    untried = int(np.isnan(savings).sum())
    return BraessResult(
        status=run.status,
        method="close each link",
        baseline=baseline,
        equilibrium=best,
        objective=best.social_cost,
        lower_bound=None,
        history=tuple(run.history),
        seconds=run.seconds,
        notes=(f"{untried:,} of {len(order):,} used links were not tried.",) if untried else (),
        savings=savings,
    )
