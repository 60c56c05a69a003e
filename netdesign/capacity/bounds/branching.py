"""Branch and bound over boxes of added capacity.

The box with the lowest bound is halved along the candidate whose secant is slackest. The lowest
bound among the boxes that are left holds for every design, whenever the search ends.
"""

import heapq
import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from netdesign.capacity.bounds.boxes import Bounder, Box
from netdesign.capacity.bounds.relaxation import Relaxed
from netdesign.capacity.methods.descent import descend
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.search.tracker import less

_FIRST_STEPS = 12
_TRY_EVERY = 25  # boxes between two that lend their design to the search
_LEAST_BOXES, _LEAST_SHARE = 128, 0.1  # with that share of the time limit, before the pace counts
_FAR = 1e3  # times the time limit: a proof that would need longer is given up
_MOST_ENTRIES = 10_000_000  # open boxes x (candidates + their overhead): about 400 MB


def branch_and_bound(search: CapacitySearch, relaxed: Relaxed) -> None:
    """Raise the search's bound until it proves the tolerance, or that is far out of reach."""
    search.begin("Improving the lower bound")
    problem, bounder, order = search.problem, Bounder(search), itertools.count()
    most, nothing = search.useful_limit, np.zeros(len(search.best))
    guess = np.minimum(search.best, most)
    bound = search.floor if search.lower_bound is None else search.lower_bound
    root = Box(nothing, most, bound, guess, 2.0, relaxed.money_weight, most, relaxed.split)
    dropped = math.inf  # no design that was cut off is better than this
    heap: list[tuple[float, int, Box]] = []

    def add(box: Box, steps: int) -> None:
        nonlocal dropped
        tight = bounder.tighten(box, search.target, steps)
        if (tight.low > box.low).any() or (tight.high < box.high).any():
            dropped = min(dropped, search.target)
        if tight.bound >= search.target:
            dropped = min(dropped, tight.bound)
        else:
            heapq.heappush(heap, (tight.bound, next(order), tight))

    add(root, _FIRST_STEPS)
    outlook = _Outlook(search)
    for count in itertools.count():
        search.prove(min(dropped, search.objective, heap[0][0] if heap else math.inf))
        if search.proved:
            return
        search.run.check()
        if not search.thorough and outlook.hopeless(count):
            search.stall(
                "The lower bound rises too slowly to reach the tolerance within the time limit."
            )
            return
        box = heapq.heappop(heap)[2]
        if count % _TRY_EVERY == 0:
            _try_design(search, box)
        if len(heap) * (len(most) + 20) > _MOST_ENTRIES or _is_point(problem, box):
            search.stall("The lower bound cannot be improved further. Use a larger tolerance.")
            return
        for half in _halves(problem, box):
            add(half, 1)


class _Outlook:
    """The gap falls by a steady factor each time the boxes double, which says how long it needs."""

    def __init__(self, search: CapacitySearch) -> None:
        self._search, self._began = search, search.run.seconds
        self._gaps: list[float] = []  # after 1, 2, 4, ... boxes

    def hopeless(self, boxes: int) -> bool:
        search, gaps = self._search, self._gaps
        if boxes.bit_count() != 1 or search.lower_bound is None:
            return False
        gaps.append(search.objective - search.lower_bound)
        used = (search.run.seconds - self._began) / search.run.limit
        if boxes < _LEAST_BOXES or used < _LEAST_SHARE:
            return False
        pace = (gaps[-1] / gaps[-4]) ** (1 / 3)
        doublings = math.log2(_FAR / used)
        return gaps[-1] * pace**doublings > search.objective - search.target


def _try_design(search: CapacitySearch, box: Box) -> None:
    before, added = search.objective, search.problem.affordable(box.guess)
    if search.value(added) < less(before, 1e-7):
        descend(search, added, money_weight=box.money_weight)


def _is_point(problem: Problem, box: Box) -> bool:
    return bool((box.high - box.low <= 1e-10 * (problem.base + box.high)).all())


def _halves(problem: Problem, box: Box) -> Iterator[Box]:
    """The box's two halves, each cut down to what the budget allows."""
    width = box.high - box.low
    blame = box.blame if (box.blame * width).any() else width / (problem.base + box.high + 1e-300)
    link = int(np.argmax(np.where(width > 0, blame, -1.0)))
    least, most = problem.base[link] + box.low[link], problem.base[link] + box.high[link]
    middle = math.sqrt(max(least, 0.02 * most) * most) - problem.base[link]  # delay goes by ratios
    for upper in (False, True):
        low, high = box.low.copy(), box.high.copy()
        (low if upper else high)[link] = middle
        if problem.budget is not None:
            left = problem.budget - float(problem.spending(low).sum())
            if left < 0:
                continue
            high = np.minimum(high, low + problem.buys(left))
        yield replace(box, low=low, high=high, guess=np.clip(box.guess, low, high))
