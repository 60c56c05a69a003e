"""Lower each toll as far as costs nothing.

A toll that has emptied a route does no more good by being higher, and a search leaves it anywhere.
"""

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.tolls.problem import Problem
from netdesign.tolls.trial import TollTrial

_HALVINGS = 12
_MOST_TRIMMED = 60  # prices, the dearest first


def trim(problem: Problem) -> None:
    """Make `problem.best` as good a trial with lower prices, where there is one."""
    allowed = problem.rank(problem.best)

    def accept(best: TollTrial, prices: Floats) -> bool:
        trial = problem.evaluate(best.scheme, prices, best)
        problem.keep(best if allowed.beats(problem.rank(trial), 1e-9 * problem.scale) else trial)
        return problem.best is trial

    def attempt(best: TollTrial, price: int, value: float) -> bool:
        return accept(best, np.where(np.arange(len(best.prices)) == price, value, best.prices))

    # Where trips cannot escape, all tolls can rise together for nothing, and raise more than asked.
    if 0 < (needed := problem.question.min_revenue * (1 + 1e-6)) < problem.best.revenue:
        accept(problem.best, problem.best.prices * needed / problem.best.revenue)
    for price in np.argsort(-problem.best.prices, kind="stable")[:_MOST_TRIMMED]:
        low, high = 0.0, 0.98 * problem.best.prices[price]
        if (
            high > 0
            and attempt(problem.best, price, high)
            and not attempt(problem.best, price, 0.0)
        ):
            for _ in range(_HALVINGS):
                middle = 0.5 * (low + high)
                low, high = (
                    (low, middle) if attempt(problem.best, price, middle) else (middle, high)
                )
