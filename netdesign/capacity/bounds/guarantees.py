"""Worst-case factors for a network's own delay functions.

They follow from two numbers of a class of delays (Gairing, Harks and Klimm, 2014, equation 4.1):
`anarchy`, the paper's mu, and `shrink`, its gamma.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from netdesign.model import Delay, Links


@dataclass(frozen=True)
class DelayClass:
    """A class of delay functions, by the two numbers that decide every guarantee."""

    anarchy: float
    shrink: float

    @classmethod
    def of_degree(cls, degree: float) -> Self:
        """Sums of powers up to a degree, with no negative coefficient. The degree may be 1/2."""
        if degree == 0:
            return cls(0.0, 0.0)
        shrink = (degree + 1.0) ** (-1.0 / degree)
        return cls(shrink * degree / (degree + 1.0), shrink)

    @classmethod
    def of_links(cls, links: Links) -> Self:
        """The narrowest class known to hold all these links' delays."""
        links = links.take(~links.constant)
        if not np.isin(links.delay, (Delay.POWER, Delay.POLYNOMIAL, Delay.SHIFTED)).all():
            return cls(1.0, 1.0)
        terms = links.coefficients[links.delay == Delay.POLYNOMIAL]
        degrees = (
            links.delay_power[links.delay == Delay.POWER],
            np.flatnonzero(terms.any(axis=0)) + 1.0,
            # Below power 1 a shifted delay is concave, and concave delays share degree 1's numbers.
            np.maximum(links.delay_power[links.delay == Delay.SHIFTED], 1.0),
        )
        return cls.of_degree(float(np.concatenate(degrees).max(initial=0.0)))

    @property
    def price_of_anarchy(self) -> float | None:
        """The most that an equilibrium can cost, over the system optimum. None if unbounded."""
        return 1.0 / (1.0 - self.anarchy) if self.anarchy < 1 else None

    @property
    def either_factor(self) -> float:
        """The guarantee of BringToEquilibrium, and of ScaleUniformly (Theorems 5 and 6)."""
        return 1.0 + self.anarchy

    @property
    def best_factor(self) -> float:
        """The guarantee of the better of the two (Theorem 8)."""
        square = (self.shrink + self.anarchy + 1.0) ** 2
        return square / (square - 4.0 * self.anarchy * self.shrink)

    @property
    def switch_share(self) -> float:
        """The routing share of the relaxed cost up to which ScaleUniformly is safer (4.12)."""
        square = (self.shrink - self.anarchy + 1.0) ** 2
        return square / (square + 4.0 * self.anarchy)
