"""A budget on parallel paths or parallel links with affine delays, solved exactly.

A path takes length + flow / conductance, and its conductance is concave in what is spent on it. A
common delay can be reached exactly when some spending makes the sum of conductance x (delay -
length), over the paths shorter than that delay, at least the trips. That is a concave problem, so
bisection on the delay finds the optimum with no guess at which paths are used. On single links the
sum is linear in spending, so without limits the whole budget goes to one link.

Bhaskar, Ligett and Schulman (2014), section 5.2.
"""

from typing import NamedTuple

import numpy as np

from netdesign.capacity.decomposition import Piece
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.compiled import kernel
from netdesign.model import Delay
from netdesign.model.arrays import Floats, Ints

_HALVINGS = 60


class _Paths(NamedTuple):
    """Path i has the links start[i] : start[i + 1]. Links of constant time are in its length."""

    start: Ints
    length: Floats
    links: Ints
    slope: Floats  # of time by the ratio of flow to capacity
    price: Floats
    low: Floats  # capacity
    high: Floats


def parallel_paths_obstacle(problem: Problem) -> str | None:
    if isinstance(problem.shape, str):
        return problem.shape
    if problem.shape.paths is None:
        return "the routes are not separate paths side by side"
    links = problem.network.links.take([i for path in problem.shape.paths for i in path.links])
    linear = np.isin(links.delay, (Delay.POWER, Delay.SHIFTED)) & (links.delay_power == 1)
    linear |= (links.delay == Delay.POLYNOMIAL) & ~links.coefficients[:, 1:].any(axis=1)
    if not (linear | links.constant).all():
        return "a delay function is not affine"
    return "drivers also weigh tolls" if problem.tolled else None


def parallel_links_obstacle(problem: Problem) -> str | None:
    if obstacle := parallel_paths_obstacle(problem):
        return obstacle
    paths = _paths(problem)
    if (np.diff(paths.start) > 1).any():
        return "a route has several links that congest"
    on_path = np.isin(problem.candidates, paths.links)
    whole = np.isclose(problem.spending(problem.limit), problem.budget or 0.0, rtol=1e-12, atol=0)
    return None if whole[on_path].all() else "a link's limit keeps it from taking the whole budget"


def solve_parallel_links(search: CapacitySearch) -> None:
    """Give the whole budget to each link in turn."""
    search.begin("Trying each link")
    problem, paths = search.problem, _paths(search.problem)
    designs = [np.where(paths.links == link, paths.high, paths.low) for link in paths.links]
    delays = [_common_delay(paths, capacity, problem.trips) for capacity in designs or [paths.low]]
    best = int(np.argmin(delays))
    _finish(search, paths, designs[best] if designs else paths.low, delays[best])


def solve_parallel_paths(search: CapacitySearch) -> None:
    """Bisect on the common delay."""
    search.begin("Searching for the least delay")
    problem, paths = search.problem, _paths(search.problem)
    capacity = problem.capacity(problem.affordable(problem.limit))[paths.links]
    low, high = float(paths.length.min()), _common_delay(paths, capacity, problem.trips)
    while high - low > 1e-13 * high:
        search.run.check()
        middle = 0.5 * (low + high)
        trial = _widest(paths, np.maximum(middle - paths.length, 0.0), problem.budget or 0.0)
        reached = _common_delay(paths, trial, problem.trips)
        if reached < high:
            high, capacity = reached, trial
        if reached > middle:
            low = middle
    _finish(search, paths, capacity, min(low, high))


def _finish(search: CapacitySearch, paths: _Paths, capacity: Floats, least_delay: float) -> None:
    problem = search.problem
    added = np.zeros(len(problem.network.links))
    added[paths.links] = np.where(capacity > 1e-14 * paths.high, capacity - paths.low, 0.0)
    search.prove(least_delay * problem.trips)
    search.evaluate(problem.affordable(added[problem.candidates]), finish=True)
    search.guarantee = 1.0


def _paths(problem: Problem) -> _Paths:
    assert isinstance(problem.shape, Piece) and problem.shape.paths is not None
    network, routes = problem.network, [list(path.links) for path in problem.shape.paths]
    free = network.links.curve(0.0).time + network.distance_cost
    varying = [[link for link in route if not network.links.constant[link]] for route in routes]
    links = np.array([link for route in varying for link in route], dtype=np.int64)
    return _Paths(
        start=np.cumsum([0, *map(len, varying)]),
        length=np.array([free[route].sum() for route in routes]),
        links=links,
        slope=network.links.curve(1.0).slope[links],
        price=problem.spread(problem.price)[links],
        low=network.links.capacity[links],
        high=problem.capacity(problem.limit)[links],
    )


def _common_delay(paths: _Paths, capacity: Floats, trips: float) -> float:
    """The delay at equilibrium: the least that the k shortest paths give, over all k."""
    path = np.repeat(np.arange(len(paths.length)), np.diff(paths.start))
    by_link = np.divide(paths.slope, capacity, out=np.full(len(path), np.inf), where=capacity > 0)
    resistance = np.bincount(path, by_link, len(paths.length))
    order = np.argsort(paths.length)
    order = order[(resistance[order] > 0) & np.isfinite(resistance[order])]
    conductance = 1.0 / resistance[order]
    delays = (trips + np.cumsum(conductance * paths.length[order])) / np.cumsum(conductance)
    return float(np.concatenate([delays, paths.length[resistance == 0]]).min(initial=np.inf))


def _widest(paths: _Paths, weight: Floats, budget: float) -> Floats:
    """The capacities within the budget that give the greatest weighted sum of conductances."""

    def spent(capacity: Floats) -> float:
        return float(paths.price @ (capacity - paths.low))

    cheap, dear = 1e-60, 1e60
    over, under = _at_price(paths, weight / cheap), _at_price(paths, weight / dear)
    if spent(over) <= budget:
        return over
    for _ in range(_HALVINGS):
        middle = np.sqrt(cheap * dear)
        capacity = _at_price(paths, weight / middle)
        if spent(capacity) > budget:
            cheap, over = middle, capacity
        else:
            dear, under = middle, capacity
    # Where conductance is linear in spending, spending jumps at the last price: mix the two sides.
    return under + (budget - spent(under)) / (spent(over) - spent(under)) * (over - under)


@kernel
def _at_price(paths: _Paths, worth: Floats) -> Floats:
    """For each path, the capacities that maximise worth x conductance - spending.

    Between its limits a link's capacity is conductance x sqrt(worth x slope / price). The path's
    conductance is the one that these capacities give back.
    """
    capacity = paths.low.copy()
    for path in range(len(worth)):
        low, high = 1e-100, 1e100
        for _ in range(_HALVINGS + 4 if worth[path] > 0 else 0):
            conductance, resistance = np.sqrt(low * high), 0.0
            for i in range(paths.start[path], paths.start[path + 1]):
                wanted = conductance * np.sqrt(worth[path] * paths.slope[i] / paths.price[i])
                capacity[i] = min(max(wanted, paths.low[i]), paths.high[i])
                resistance += paths.slope[i] / capacity[i]
            low, high = (conductance, high) if conductance * resistance < 1 else (low, conductance)
    return capacity
