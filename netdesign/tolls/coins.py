"""Round tolls to a coin, and try the neighbouring coins, since rounding moves traffic too."""

import numpy as np

from netdesign.model.arrays import Floats
from netdesign.tolls.problem import Problem
from netdesign.tolls.scheme import Scheme

_MOST_TRIED = 60  # prices, the dearest first


def rounded(scheme: Scheme, prices: Floats, coin: float) -> Floats:
    """The nearest multiples of the coin that are within the caps."""
    return coin * np.minimum(np.round(prices / coin), np.floor(scheme.cap / coin + 1e-9))


def best_in_coins(problem: Problem, scheme: Scheme, prices: Floats, coin: float) -> None:
    """Make `problem.best` the best trial in whole coins near these prices."""
    problem.keep(problem.untolled)
    best = problem.evaluate(scheme, rounded(scheme, prices, coin), problem.untolled)
    order = np.argsort(-prices, kind="stable")[: min(_MOST_TRIED, np.count_nonzero(prices))]
    for _ in range(10):
        before = best
        for price in order:
            for step in (coin, -coin):
                moved = rounded(
                    scheme, best.prices + step * (np.arange(len(scheme)) == price), coin
                )
                if moved[price] >= 0 and abs(moved[price] - best.prices[price]) > coin / 2:
                    trial = problem.evaluate(scheme, moved, best)
                    if problem.rank(trial).beats(problem.rank(best), 1e-8 * problem.scale):
                        best = trial
        if best is before:
            return
