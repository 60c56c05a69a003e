"""Descent from many starts, under a lower bound that branching tightens to the tolerance.

The starts are the published designs and seeded random ones. Their number depends on the problem's
size and on what they find, never on the clock, so a run that has time to finish can be repeated.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from netdesign.capacity.bounds.branching import branch_and_bound
from netdesign.capacity.bounds.guarantees import DelayClass
from netdesign.capacity.bounds.relaxation import Relaxed, relax
from netdesign.capacity.methods import cutting_plane
from netdesign.capacity.methods.descent import descend
from netdesign.capacity.methods.scratch import equilibrium_capacity, uniform_scale
from netdesign.capacity.search import CapacitySearch
from netdesign.model.arrays import Floats
from netdesign.search.tracker import less

_START_WORK = 200_000  # links x origins, times the random starts that may fail in a row
_EQUILIBRIA_A_START = 80  # times that number of starts: the most for all starts together
_FULL_WORK = 40_000  # what one time of day takes in the fuller model, however small the network
_THOROUGH = 5  # times as many starts
_CUTTING_PLANE_WORK = 2_000  # links x origins, up to which its design is cheap enough for a start


def solve_certified(search: CapacitySearch) -> None:
    """A design with a proof that it is within the tolerance, given time."""
    relaxed = relax(search)
    if search.state is None:
        return
    search.begin("Improving the design")
    weight = relaxed.money_weight
    descend(search, search.best, money_weight=weight)
    first = search.objective
    patience = _patience(search)
    last = search.evaluations + patience * _EQUILIBRIA_A_START
    for start in chain(
        _published_starts(search, relaxed), _random_starts(search, relaxed, patience)
    ):
        if (
            not patience
            or search.evaluations > last
            or (search.lower_bound or -np.inf) >= less(first, 1e-6)
        ):
            break
        descend(search, search.problem.affordable(start), money_weight=weight, rough=True)
    if search.objective < less(first, 1e-7):
        descend(search, search.best, money_weight=weight)
    if search.problem.network.concave and not search.proved:
        branch_and_bound(search, relaxed)


def _patience(search: CapacitySearch) -> int:
    """The random starts that may fail in a row. The fuller model's are dear, and may be none."""
    problem, work = search.problem, search.problem.work
    usual = min(max(_START_WORK // work, 3), 40)
    if search.thorough:
        return _THOROUGH * usual
    if problem.network.extensions:
        return _START_WORK // (work + _FULL_WORK * len(problem.hours))
    return usual


def _published_starts(search: CapacitySearch, relaxed: Relaxed) -> Iterator[Floats]:
    """The relaxation, its two corrections for selfish drivers, and the cutting-plane design."""
    problem = search.problem
    yield relaxed.added
    capacity = problem.base + relaxed.added
    yield equilibrium_capacity(problem.links, relaxed.flow, capacity) - problem.base
    spent = relaxed.money_weight * float(problem.spending(relaxed.added).sum())
    scale = uniform_scale(DelayClass.of_links(problem.links), max(0.0, relaxed.cost), spent)
    yield scale * capacity - problem.base
    if problem.work <= _CUTTING_PLANE_WORK and not cutting_plane.obstacle(problem):
        yield cutting_plane.design(search)


def _random_starts(search: CapacitySearch, relaxed: Relaxed, patience: int) -> Iterator[Floats]:
    """By turns a design drawn anew, and the best one with some candidates drawn anew or nudged."""
    problem, rng, size = search.problem, np.random.default_rng(0), len(relaxed.added)
    waited = 0
    while waited < patience:
        capacity = problem.base + np.maximum(relaxed.added, search.best)
        capacity[capacity == 0] = capacity.max() or np.inf
        reach = np.minimum(search.useful_limit, 2.0 * capacity)
        drawn, before = rng.uniform(0.0, reach), search.objective
        if waited % 3 == 0:
            yield np.where(rng.random(size) < 0.7, drawn, 0.0)
        elif waited % 3 == 1:
            yield np.where(rng.random(size) < 0.3, drawn, search.best)
        else:
            yield search.best + 0.1 * reach * rng.standard_normal(size)
        waited = 0 if search.objective < less(before, 1e-5) else waited + 1
