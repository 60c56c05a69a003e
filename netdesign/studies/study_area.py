"""A study area: cut from a region to design in, and put back to check the design."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netdesign.equilibrium import Equilibrium, Result, Solver, Welfare, assign, welfare
from netdesign.equilibrium.size import fitting_gap
from netdesign.model import InputError, Network, areas
from netdesign.model.arrays import Bools
from netdesign.model.checks import check_network
from netdesign.model.run import Progress, Run, Status
from netdesign.search.objective import travel_cost
from netdesign.studies.cutting import Cut, put_back

_OTHER_TRAFFIC = (
    "The design also changes the trips, classes or times of day of the study area. Only its "
    "links and turns are applied to the region, and both gains are for the original traffic."
)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class AreaResult(Result):
    """`equilibrium` is that of the area alone, and its network is the study area."""

    region: Equilibrium
    flow_difference: float  # between the two on the area's links, as a share of their flow


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class RegionCheck(Result):
    """`baseline` and `equilibrium` are those of the whole region, so `welfare` is its gain."""

    baseline: Equilibrium
    area_baseline: Equilibrium
    area_equilibrium: Equilibrium

    @property
    def area_welfare(self) -> Welfare:
        return welfare(self.area_equilibrium, self.area_baseline)

    @property
    def area_gain(self) -> float:
        return self.area_welfare.gain

    @property
    def gain(self) -> float:
        return welfare(self.equilibrium, self.baseline).gain


def area_nodes(
    network: Network,
    nodes: Sequence[str | int] | None = None,
    centre: str | Sequence[float] | None = None,
    radius: float | None = None,
    polygon: Sequence[Sequence[float]] | None = None,
) -> Bools:
    """The nodes inside an area that is given in one of the three ways."""
    circle = centre is not None or radius is not None
    if (nodes is not None) + circle + (polygon is not None) == 1:
        if nodes is not None:
            return areas.nodes_by_id(network, nodes)
        if polygon is not None:
            return areas.nodes_in_polygon(network, polygon)
        if centre is not None and radius is not None:
            return areas.nodes_in_circle(network, centre, radius)
    raise InputError(
        "Give a study area in one way: its nodes, a centre and a radius, or a polygon."
    )


def cut_area(
    network: Network,
    *,
    nodes: Sequence[str | int] | None = None,
    centre: str | Sequence[float] | None = None,
    radius: float | None = None,
    polygon: Sequence[Sequence[float]] | None = None,
    gap: float | None = None,
    start: Equilibrium | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> AreaResult:
    """Solve the network, and cut an area out of it. The gap is by default one that fits its size.

    Trips that respond to cost do so in the area as they did to a change of cost in the whole.
    """
    cut = Cut(network, area_nodes(network, nodes, centre, radius, polygon))
    run = Run(None, progress)
    gap = fitting_gap(network) if gap is None else gap
    whole = assign(network, gap=gap, start=start, time_limit=time_limit, progress=progress)
    run.report("Cutting the area")
    area, softness = cut.area(whole.equilibrium, run.keep_alive)
    solver, tight = Solver(), min(gap, fitting_gap(area))
    state = solver.solve(area.with_elasticity(0.0), gap=tight, halted=run.keep_alive)
    if len(network.responsive):
        elasticity = -softness * state.pair_cost / area.demand.volume
        demand = area.demand.replace(base_cost=state.pair_cost, elasticity=elasticity)
        state = solver.solve(area.replace(demand=demand), gap=tight, halted=run.keep_alive)
    before = whole.equilibrium.pce_flow[cut.kept]
    return AreaResult(
        status=whole.status,
        method="cut at gates",
        baseline=None,
        equilibrium=state,
        objective=travel_cost(state),
        lower_bound=None,
        history=whole.history,
        seconds=run.seconds,
        notes=whole.notes,
        region=whole.equilibrium,
        flow_difference=float(np.abs(state.pce_flow - before).sum() / before.sum()),
    )


def roads_of(design: Network, area: Network) -> Network:
    """The area with what can be put back of a design: its links and its turns."""
    # A toll design brings its own value of time, at which both sides must be compared.
    weight = area.toll_weight if len(area.classes) else design.toll_weight
    return area.replace(links=design.links, turns=design.turns, toll_weight=weight)


def _same_traffic(design: Network, area: Network) -> bool:
    """Two cuts of one area may split the trips among the gates in slightly different ways."""
    tables = [(design.classes, area.classes), (design.times, area.times)]
    columns = [
        pair for a, b in tables for pair in zip(vars(a).values(), vars(b).values(), strict=True)
    ]
    totals = design.demand.volume.sum(), area.demand.volume.sum()
    responds = bool(len(design.responsive)) == bool(len(area.responsive))
    same = all(np.array_equal(*pair) for pair in columns)
    return same and responds and math.isclose(*totals, rel_tol=1e-3)


def check_in_region(
    region: Network,
    *,
    area: Network,
    design: Network,
    gap: float | None = None,
    start: Equilibrium | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> RegionCheck:
    """Put a design for a study area back, where traffic can also go round the area.

    Only the links and turns of `design` count. `start` is the region's equilibrium, if known.
    """
    gap, run = fitting_gap(region) if gap is None else gap, Run(time_limit, progress)
    if not np.array_equal(design.nodes.ids, area.nodes.ids):
        raise InputError("The design does not have the links and nodes of this study area.")
    notes = () if _same_traffic(design, area) else (_OTHER_TRAFFIC,)
    check_network(design := roads_of(design, area))
    if design.toll_weight != region.toll_weight:
        region, area = (side.replace(toll_weight=design.toll_weight) for side in (region, area))
    if area.units != region.units:  # its money may have been given a name since
        region = region.replace(units=area.units)
    changed = put_back(region, area, design)

    def solve(stage: str, network: Network, near: Equilibrium | None) -> Equilibrium:
        def watch(relative_gap: float, _flows: object) -> None:
            run.report(stage, relative_gap=relative_gap)

        tight = min(gap, fitting_gap(network))
        return Solver(near).solve(network, gap=tight, halted=run.halted, watch=watch)

    area_before = solve("Solving the study area", area, None)
    area_after = solve("Solving the study area", design, area_before)
    before = solve("Solving the region", region, start)
    after = solve("Solving the region with the design", changed, before)
    short = max(before.relative_gap, after.relative_gap) > gap
    return RegionCheck(
        status=Status.STALLED if short and run.status is Status.CONVERGED else run.status,
        method="check in the whole region",
        baseline=before,
        equilibrium=after,
        objective=travel_cost(after),
        lower_bound=None,
        history=tuple(run.history),
        seconds=run.seconds,
        notes=notes,
        area_baseline=area_before,
        area_equilibrium=area_after,
    )
