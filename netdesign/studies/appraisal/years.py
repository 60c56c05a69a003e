"""The equilibria behind each year, and the accounts that follow from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np
from scipy.interpolate import CubicSpline

from netdesign.equilibrium import Equilibrium, Solver, welfare
from netdesign.model import InputError, Network
from netdesign.model.arrays import Floats
from netdesign.model.run import Run
from netdesign.studies.appraisal.fuel import burned, has_distances, has_speeds
from netdesign.studies.appraisal.matching import before_opening
from netdesign.studies.appraisal.result import Accounts, Terms

TOLERANCE = 0.005  # of a year's gain, by which the curve may miss a year that tests it
_ROUNDING = 1e-15  # no relative gap is known to be smaller
_MORE = 5  # entries of a year after its user gains: revenue, distance, fuel, CO2 and error


@dataclass(frozen=True, eq=False)
class Case:
    """A matched scheme and baseline with their terms, in one piece that pickles."""

    scheme: Network
    baseline: Network
    terms: Terms
    gap: float


def solve_error(state: Equilibrium) -> float:
    """How far the gap could move welfare at one time of day, in money.

    An excess cost e leaves flows off by d with sum(slope x d^2) <= 2 e, to second order. Each pce
    that is off changes welfare by its external cost and its toll; this is the worst such d.
    """
    network, flow = state.network, state.pce_flow
    excess = max(state.excess_cost, _ROUNDING * state.total_cost)
    delay = network.links.external_cost(flow)
    varies = (flow > 0) & (delay > 0)
    slope, flow = delay[varies] / flow[varies], flow[varies]
    delays = math.sqrt(2 * excess * np.sum(state.external_cost[varies] ** 2 / slope))
    toll = network.links.toll[varies] * (network.weights.toll_factor / network.weights.pce).max()
    tolls = toll @ np.sqrt(np.minimum(flow**2 * slope, 2 * excess) / slope)
    return float((excess + delays) / network.toll_weight + tolls)


class Valuer:
    """Values one case after another, each from the routes of the last. For one thread only."""

    def __init__(self, halted: Callable[[], bool]) -> None:
        self._halted = halted
        self._solvers: dict[tuple[str, ...] | None, Solver] = {}
        self._case: Case | None = None
        self._latest: dict[tuple[str, ...] | None, tuple[float, Equilibrium]] = {}
        self.worst_gap = 0.0

    def state(self, case: Case, waiting: tuple[str, ...] | None, year: int) -> Equilibrium:
        """The scheme without the links that are `waiting`. For None, the baseline."""
        if case is not self._case:
            self._case, self._latest = case, {}
        scale = (1.0 + case.terms.growth) ** year
        if waiting in self._latest and self._latest[waiting][0] == scale:
            return self._latest[waiting][1]
        network = case.baseline
        if waiting is not None:
            network = before_opening(case.scheme, network, list(waiting))
        network = network if scale == 1 else network.scale_demand(scale)
        solver = self._solvers.setdefault(waiting, Solver())
        try:
            state = solver.solve(network, gap=case.gap, halted=self._halted)
        except InputError as error:
            who, when = "baseline" if waiting is None else "scheme", f" in year {year}" * bool(year)
            raise InputError(f"The {who} cannot carry the trips{when}. {error}") from None
        self._latest[waiting] = scale, state
        self.worst_gap = max(self.worst_gap, state.relative_gap)
        return state

    def _year(self, case: Case, waiting: tuple[str, ...], year: int) -> Floats:
        times, fuel, rows = case.baseline.times, case.terms.fuel, []
        after, before = self.state(case, waiting, year), self.state(case, None, year)
        for new, old in zip(after.by_time, before.by_time, strict=True):
            gains, error = welfare(new, old), solve_error(new) + solve_error(old)
            change = burned(new, fuel) - burned(old, fuel)
            rows.append([*gains.user_gain, gains.revenue_change, *change, error])
        return (times.days if len(times) else [case.terms.periods_a_year]) @ np.array(rows)

    def accounts(self, case: Case, *, every_year: bool = False, run: Run | None = None) -> Accounts:
        """If `run` halts, the years that are not solved by then are filled in."""
        terms, run = case.terms, run or Run()
        table = np.zeros((terms.years + 1, len(terms.fuel) + _MORE))
        solved = np.zeros(len(table), dtype=bool)

        def waiting_in(year: int) -> tuple[str, ...]:
            return tuple(link for link, first in terms.costs.opens.items() if first > year)

        for waiting, stretch in groupby(range(1, terms.years + 1), waiting_in):
            years = list(stretch)

            def solve(year: int, waiting: tuple[str, ...] = waiting) -> Floats:
                run.report(f"Solving year {year}")
                return self._year(case, waiting, year)

            if terms.growth:
                known = _enough_years(solve, years, every_year, run.halted)
                table[years], solved[list(known)] = _curve(known)(years), True
            else:
                table[years], solved[years] = solve(years[0]), True
        return _accounts(case, table, solved)


def _curve(known: dict[int, Floats]) -> Callable[..., Floats]:
    years = sorted(known)
    if len(years) == 1:
        return lambda _years: known[years[0]]
    spline: Callable[..., Floats] = CubicSpline(years, [known[year] for year in years])
    return spline


def _enough_years(
    solve: Callable[[int], Floats], years: list[int], every_year: bool, halted: Callable[[], bool]
) -> dict[int, Floats]:
    """Both ends and the middle; then halve each span until its middle year lies on the curve."""
    known = {year: solve(year) for year in sorted({years[0], years[len(years) // 2], years[-1]})}
    spans = list(pairwise(known))
    while spans and not halted():
        first, last = spans.pop(0)
        if (year := (first + last) // 2) == first:
            continue
        guess = _curve(known)(year)
        known[year] = solve(year)
        gain, missed = (abs(row[: 1 - _MORE].sum()) for row in (known[year], known[year] - guess))
        if every_year or missed > max(TOLERANCE * gain, known[year][-1]):
            spans += [(first, year), (year, last)]
    return known


def _accounts(case: Case, table: Floats, solved: np.ndarray) -> Accounts:
    terms, years = case.terms, np.arange(len(table))
    revenue, distance, fuel, co2, error = table[:, -_MORE:].T
    networks = case.scheme, case.baseline
    speeds = all(map(has_speeds, networks))
    return Accounts(
        discount_factor=(1.0 + terms.discount) ** -years.astype(float),
        user_gain=table[:, :-_MORE],
        revenue=revenue,
        carbon_gain=0.0 - (terms.carbon_price or 0.0) * co2,
        running_cost=np.where(years > 0, terms.costs.running_cost, 0.0),
        capital=terms.costs.capital_by_year(terms.years),
        vehicle_km=distance if all(map(has_distances, networks)) else None,
        fuel=fuel if speeds else None,
        co2=co2 if speeds else None,
        error=np.abs(error),
        solved=solved,
    )
