"""Parallel links with any delays: tolls within a tolerance of the best, with a proof.

Harks, Kleinert, Klimm and Möhring (2015), Theorem 3.12. Their even grid is far too fine to run, so
this one splits only the interval whose lower bound is least.
"""

import heapq
from itertools import pairwise

import numpy as np

from netdesign.model.run import Run
from netdesign.tolls.methods.parallel import ParallelLinks, Split


def _bound(left: Split, right: Split) -> float:
    """No untolled flow between these two costs less.

    The common time is at least the left one. The tolled links face at most the right one, and
    under that limit their cost is convex in their flow, so it lies above its tangent.
    """
    tolled = right.cost - right.untolled_flow * right.level
    width = right.untolled_flow - left.untolled_flow
    return tolled + left.untolled_flow * left.level + width * min(left.level, right.marginal)


def grid_search(links: ParallelLinks, tolerance: float, run: Run) -> tuple[Split, float]:
    """The best split found, and a lower bound on all."""
    points = [links.split(flow) for flow in np.unique(np.linspace(links.lowest, links.highest, 17))]
    best = min(points, key=lambda split: split.cost)
    heap = [
        (_bound(left, right), left.untolled_flow, left, right) for left, right in pairwise(points)
    ]
    heapq.heapify(heap)
    while heap and heap[0][0] < best.cost * (1 - tolerance) and not run.halted():
        _, _, left, right = heapq.heappop(heap)
        flow = 0.5 * (left.untolled_flow + right.untolled_flow)
        if left.untolled_flow < flow < right.untolled_flow:
            middle = links.split(flow)
            best = min(best, middle, key=lambda split: split.cost)
            heapq.heappush(heap, (_bound(left, middle), left.untolled_flow, left, middle))
            heapq.heappush(heap, (_bound(middle, right), flow, middle, right))
    return best, min(best.cost, heap[0][0]) if heap else best.cost
