"""What travel costs in one period with a set of projects built, at free-flow times."""

import dataclasses

import numpy as np

from netdesign.equilibrium import Equilibrium, Solver
from netdesign.model import Delay, Network
from netdesign.model.arrays import Floats
from netdesign.model.run import Run
from netdesign.sequencing.problem import Problem
from netdesign.sequencing.travel.period_costs import Traffic, Travel
from netdesign.sequencing.travel.stretches import Stretches, load_shortest


class FreeFlow(Travel):
    """Every trip takes its shortest route, and pays no more than the charge for having none."""

    proportional = True

    def __init__(self, problem: Problem, run: Run) -> None:
        super().__init__(problem, run)
        self.stretches = Stretches(self.layout, self.empty_cost, self.ceiling, run.check)

    def _solve(self, built: int, period: int) -> float:
        return self.stretches.total(self.problem.members(built))

    def _route(self, built: int) -> tuple[Floats, Floats]:
        layout = self.layout
        cost = layout.arc_cost(self.empty_cost, self.problem.members(built))
        return load_shortest(layout.arcs, cost, layout.pairs, layout.volume, self.ceiling)

    def traffic(self, built: int, period: int) -> Traffic:
        flow, shortest = self._route(built)
        scale, ceiling, volume = self.problem.scale[period], self.ceiling, self.layout.volume
        return Traffic(
            scale * float(np.minimum(shortest, ceiling) @ volume),
            scale * self.layout.link_flow(flow),
            scale * float(volume[shortest > ceiling].sum()),
        )

    def equilibrium(self, built: int, period: int) -> Equilibrium:
        served = self._route(built)[1] <= self.ceiling
        return self._with_share(built, period, served.astype(np.float64))

    def _with_share(self, built: int, period: int, served: Floats) -> Equilibrium:
        """Shortest routes for this share of each pair's trips."""
        network = self.problem.network_at(built, period)
        if (served < 1).any():
            share = np.ones(len(network.demand))
            share[self.layout.pairs.row] = served
            network = network.scale_demand(share)
        state = Solver().solve(_without_congestion(network))
        return dataclasses.replace(state, network=network, free_flow=True)


def _without_congestion(network: Network) -> Network:
    links = network.links
    return network.with_links(
        free_flow_time=links.time(np.zeros(len(links))),
        delay=Delay.POWER,
        delay_scale=0.0,
        closed=~links.open,
    )
