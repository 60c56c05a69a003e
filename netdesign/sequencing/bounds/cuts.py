"""Cuts: bounds on one period's travel cost that are linear in the projects in use.

At free-flow times, savings.py gives them. With congestion, put a price on each link: the tangent
to its total cost at some ratio of flow to capacity. Its cost is then at least price x flow less a
rent that is proportional to its capacity, so any flow costs at least the trips' shortest routes
at those prices, less the rents. This holds at any prices, so no accuracy is needed; those of a
system optimum are best.

That bounds the system optimum, which lies below the equilibrium. To close part of the distance,
add a multiple of "the equilibrium's Beckmann function is at most that of a given flow", for a flow
that uses no new link and so is possible in every plan.

Each class and time of day has its own prices and routes. What a responsive pair costs is concave in
the price of its route, so it lies above its chord between everything built and nothing built: the
pair counts as so many fixed trips as that chord's slope. All this needs `network.concave`.
"""

from typing import NamedTuple

import numpy as np

from netdesign.equilibrium import Solver
from netdesign.model import Network, OverCapacityError
from netdesign.model.arrays import Floats
from netdesign.search.objective import solve_optimum
from netdesign.sequencing.bounds.savings import bound_routes
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.travel.congested import Congested
from netdesign.sequencing.travel.free_flow import FreeFlow
from netdesign.sequencing.travel.stretches import ArcLayout, Stretches

_GAP = 1e-6
_BECKMANN_WEIGHTS = (0.0, 0.3, 1.0, 3.0, 9.0, 27.0)
_LEAST_PART = 1e-3


class Cut(NamedTuple):
    """Travel costs at least `total` less the `saving` of each project in use."""

    total: float
    saving: Floats

    def at(self, part: Floats) -> float:
        return self.total - float(self.saving @ part)


class Cutter:
    """Makes cuts that are tight near a point: for each project, the part of it that is built."""

    def __init__(self, planner: Planner) -> None:
        self.problem, self.travel, self.run = planner.problem, planner.travel, planner.run
        self._solvers: dict[float, Solver] = {}
        now, then = self.problem.network.links, self.problem.finished.links
        self._capacity = np.where(now.open, now.capacity, 0.0)
        self._added = np.where(then.open, then.capacity, 0.0) - self._capacity
        network, demand = self.problem.network, self.problem.network.demand
        self._hours = network.times.hours if len(network.times) else np.ones(1)
        self._ratio_when_built = np.zeros((len(self._hours), len(now)))
        self._layouts = {
            (time, kind): ArcLayout(self.problem, rows)
            for time, kind in np.ndindex(len(self._hours), len(network.allowed))
            if (
                rows := demand.routed & (demand.time_of_day == time) & (demand.user_class == kind)
            ).any()
        }
        self._rung = [0] * self.problem.periods  # by period: the Beckmann weight that did best
        self._may_weigh_beckmann = self.problem.congested and np.isinf(self.travel.ceiling).all()

    def best_cut(self, part: Floats, period: int) -> Cut:
        """Try both ways of opening new links, then the Beckmann weights next to the last one."""
        if self.problem.congested and not self._solvers:
            self.cut(np.ones(len(part)), self.problem.periods - 1)  # prices for the shut links
        cuts: dict[tuple[float, int], Cut] = {}

        def height(kind: tuple[float, int]) -> float:
            if kind not in cuts:
                options = {"opening": kind[0], "beckmann": _BECKMANN_WEIGHTS[kind[1]]}
                cuts[kind] = self.cut(part, period, **options)
            return cuts[kind].at(part)

        varies = self.problem.congested and self.problem.opens.any() and (part % 1).any()
        openings = (0.5, 0.0) if varies else (0.5,)
        opening, rung = max(((way, self._rung[period]) for way in openings), key=height)
        rungs = len(_BECKMANN_WEIGHTS) if self._may_weigh_beckmann else 1
        near = range(max(0, rung - 1), min(rungs, rung + 2))
        best = max(((opening, other) for other in near), key=height)
        self._rung[period] = best[1]
        return cuts[best]

    def cut(self, part: Floats, period: int, *, opening: float = 0.5, beckmann: float = 0.0) -> Cut:
        """Prices come from a network whose new links are open from the part `opening` on.

        With an opening of 0 they have their part of the capacity instead.
        """
        scale = self.problem.scale[period]
        if isinstance(self.travel, FreeFlow):
            total, saving = bound_routes(
                self.travel.stretches, self.travel.layout.volume, part, self.run.check
            )
            return Cut(scale * total, scale * saving)
        link_part = np.append(part, 0.0)[self.problem.owner]
        if opening:
            link_part = np.where(self.problem.opens, link_part >= opening, link_part)
        ratio = self._best_ratio(self._network(link_part, period), beckmann)
        if (part == 1).all():
            self._ratio_when_built = ratio
        total, saving, rent = 0.0, np.zeros(len(part)), np.zeros(len(link_part))
        weights: list[float] = self.problem.network.times.weight.tolist()
        tangents = [self._tangents(row, beckmann) for row in ratio]
        for weight, hours, tangent in zip(weights, self._hours, tangents, strict=True):
            rent += weight * hours * tangent[1]
        for time, kind in self._layouts:
            paid, saved = self._trips(time, kind, tangents[time][0], beckmann, part)
            total, saving = total + weights[time] * paid, saving + weights[time] * saved
        total, by_link = scale * total - rent @ self._capacity, rent * self._added
        if beckmann:
            value, fall = self._beckmann_limit(link_part, period)
            total, by_link = total - beckmann * value, by_link - beckmann * fall
        by_project = np.bincount(self.problem.owner + 1, by_link, len(part) + 1)[1:]
        return Cut(float(total), scale * saving + by_project)

    def _network(self, link_part: Floats, period: int) -> Network:
        assert isinstance(self.travel, Congested)
        shut = self.problem.opens & (link_part < _LEAST_PART)
        network = self.problem.finished.with_links(
            capacity=self._capacity + link_part * self._added,
            closed=shut | ~self.problem.finished.links.open,
        )
        return self.travel.served(network.scale_demand(self.problem.scale[period]))[0]

    def _best_ratio(self, network: Network, beckmann: float) -> Floats:
        """By time of day, flow over capacity at the optimum with this multiple of Beckmann's."""
        solver = self._solvers.setdefault(beckmann, Solver())
        try:
            state = solve_optimum(
                solver, network, beckmann=beckmann, gap=_GAP, halted=self.run.halted
            )
        except OverCapacityError:
            return self._ratio_when_built
        links = network.links
        return np.where(links.open, [part.ratio for part in state.by_time], self._ratio_when_built)

    def _tangents(self, ratio: Floats, beckmann: float) -> tuple[Floats, Floats]:
        """By link, the price of a pce and the rent of a unit of capacity."""
        links = self.problem.network.links
        ratio = np.where(links.constant, 0.0, ratio)
        curve = links.curve(ratio)
        external = ratio * np.where(ratio > 0, curve.slope, 0.0)
        price = (1.0 + beckmann) * curve.time + external
        return price, ratio * external + beckmann * (ratio * curve.time - curve.area)

    def _trips(
        self, time: int, kind: int, price: Floats, beckmann: float, part: Floats
    ) -> tuple[float, Floats]:
        """A cut on what one class costs at one time of day, at these prices and today's trips."""
        network, layout = self.problem.network, self._layouts[time, kind]
        weights, rows, factor = network.weights, layout.pairs.row, 1.0 + beckmann
        cost = (price + beckmann * weights.toll[kind] * network.tolls[time]) / factor
        cost += weights.distance[kind] * np.nan_to_num(network.links.length)
        cost[~network.allowed[kind]] = np.inf
        stretches = Stretches(layout, cost, self.travel.ceiling_of(rows), self.run.check)
        volume, constant = layout.volume.copy(), 0.0
        if (responds := np.isin(rows, network.responsive)).any():
            curves = network.demand_curves.take(np.searchsorted(network.responsive, rows[responds]))
            low, high = stretches.finished()[responds], stretches.today[responds]
            least, apart = curves.social_cost(low), high > low * (1.0 + 1e-9)
            rise = curves.social_cost(high) - least
            volume[responds] = np.divide(rise, high - low, out=curves.trips(high), where=apart)
            constant = float(least.sum() - volume[responds] @ low)
        total, saving = bound_routes(stretches, volume, part, self.run.check)
        return factor * weights.pce[kind] * (constant + total), factor * weights.pce[kind] * saving

    def _beckmann_limit(self, link_part: Floats, period: int) -> tuple[float, Floats]:
        """The Beckmann function of a flow on today's links, and its fall by each widening."""
        problem, widened = self.problem, np.where(self.problem.opens, 0.0, link_part)
        solver = self._solvers.setdefault(np.inf, Solver())
        state = solver.solve(self._network(widened, period), gap=_GAP, halted=self.run.halted)
        value, fall = 0.0, np.zeros(len(widened))
        for weight, hours, part in zip(
            problem.network.times.weight, self._hours, state.by_time, strict=True
        ):
            now, then = (
                hours * network.links.integral(part.pce_flow / hours)
                for network in (problem.network, problem.finished)
            )
            rest = part.beckmann - part.network.links.integral(part.pce_flow).sum()
            value, fall = value + weight * (rest + now.sum()), fall + weight * (now - then)
        return float(value), fall
