"""Round a design to whole lanes, within the limits and the budget.

Local search from the better of two roundings, with an equilibrium for every step: add a lane, drop
one, or trade some between links. The gradient only orders the steps. This proves nothing, but the
lower bound of the continuous design holds for whole lanes too.
"""

import math
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from netdesign.capacity.search import CapacitySearch
from netdesign.model import InputError
from netdesign.model.arrays import Bools, Floats
from netdesign.search.objective import Gradients
from netdesign.search.tracker import less

_SINGLE_STEPS = 16  # tried before giving up, for each of adding and dropping
_MOVES = 5  # the best few links to add to, each with the best few to drop from
_TRADES = ((1, 1), (2, 1), (1, 2))  # lanes gained and lost in one move
_SLACK = 1e-9
_NEWS = 2e-3  # of the gain so far: a smaller one does not keep the search going
_PATIENCE = 10_000_000  # `Problem.work`, summed over the steps that may pass without news
_LEAST_STEPS = 40  # however large the network: enough to reach the first trades


def round_to_lanes(search: CapacitySearch, size: Floats) -> None:
    """Replace the search's best design by the best found of whole lanes of this size."""
    problem, wanted = search.problem, search.best / size
    search.start_over()
    search.begin("Rounding to whole lanes")
    most = np.floor(problem.limit / size + _SLACK)
    down = np.minimum(np.floor(wanted + _SLACK), most)
    up = np.minimum(np.ceil(wanted - _SLACK), most)
    opened = np.where(problem.base > 0, down, np.maximum(down, np.minimum(up, 1)))
    starts = [_topped_up(search, first, up, wanted, size) for first in (down, opened)]
    with search.searching():
        for lanes in dict.fromkeys(map(tuple, (*starts, down, up))):
            if _affordable(search, added := size * lanes):
                search.evaluate(added, finish=search.state is None)
        if search.state is not None:
            _improve(search, most, size)
    if search.state is None:
        raise InputError(
            "No rounding to whole lanes was found that carries the trips within the limits and the "
            "budget. Raise the limits or the budget, or do not round to whole lanes."
        )


def _affordable(search: CapacitySearch, added: Floats) -> bool:
    budget = search.problem.budget
    return bool(search.problem.spending(added).sum() <= (math.inf if budget is None else budget))


def _topped_up(
    search: CapacitySearch, first: Floats, up: Floats, wanted: Floats, size: Floats
) -> Floats:
    """Round up the largest remainders: as many as a budget allows, or else those above a half."""
    lanes, least = first.copy(), 0.5 if search.problem.budget is None else 0.0
    for link in np.argsort(first - wanted, kind="stable"):
        if wanted[link] - first[link] > least and first[link] < up[link]:
            lanes[link] += 1
            if not _affordable(search, lanes * size):
                lanes[link] -= 1
    return lanes


def _improve(search: CapacitySearch, most: Floats, size: Floats) -> None:
    """Take the first step that gains, until none does or the search has stopped gaining."""
    patience = math.inf if search.thorough else max(_LEAST_STEPS, _PATIENCE / search.problem.work)
    steps, waited, mark = _steps(search, most, size), 0, search.objective
    while waited < patience and (lanes := next(steps, None)) is not None:
        before, waited = search.objective, waited + 1
        if search.value(lanes * size) < less(before, 1e-9):
            steps = _steps(search, most, size)
        if mark - search.objective > _NEWS * abs(search.first_objective - search.objective):
            waited, mark = 0, search.objective


def _steps(search: CapacitySearch, most: Floats, size: Floats) -> Iterator[Floats]:
    """The affordable neighbours of the best design, the most promising first."""
    assert search.state is not None
    problem, lanes = search.problem, np.round(search.best / size)
    slope = Gradients(search.state).by_capacity()[problem.candidates]
    price = problem.marginal_price(search.best + 0.5 * size)
    if problem.budget is None:
        order = np.argsort((slope + problem.money_weight * price) * size, kind="stable")
    else:
        order = np.argsort(slope / np.maximum(price, 1e-100), kind="stable")
    adds = [link for link in order if lanes[link] < most[link]]
    drops = [link for link in order[::-1] if lanes[link] > 0]

    def one(link: int) -> Bools:
        return np.arange(len(lanes)) == link

    def fits(trial: Floats) -> bool:
        return bool(((trial >= 0) & (trial <= most)).all()) and _affordable(search, trial * size)

    yield from islice(filter(fits, (lanes + one(add) for add in adds)), _SINGLE_STEPS)
    yield from islice((lanes - one(drop) for drop in drops), _SINGLE_STEPS)
    for gained, lost in _TRADES:
        for add in adds[:_MOVES]:
            moves = (lanes + gained * one(add) - lost * one(drop) for drop in drops if drop != add)
            yield from islice(filter(fits, moves), _MOVES)
    for add in adds[:_MOVES]:
        pairs = combinations([drop for drop in drops[:_MOVES] if drop != add], 2)
        moves = (lanes + one(add) - one(first) - one(second) for first, second in pairs)
        yield from islice(filter(fits, moves), _MOVES)
