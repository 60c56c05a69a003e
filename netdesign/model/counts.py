"""Traffic counts."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Floats, Ints, frozen

ALL = -1  # in place of a class or a time of day


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """Vehicles that were counted on links, in the period that the network models."""

    link: Ints  # a position in the network's links
    volume: Floats
    opposite: Ints  # the other link of a count of both directions together; otherwise -1
    user_class: Ints  # a position in the network's classes, or ALL
    time_of_day: Ints  # the same for its times of day
    x: Floats  # the point from which the link was found; NaN where the link was named
    y: Floats

    @classmethod
    def build(
        cls,
        link: ArrayLike = (),
        volume: ArrayLike = (),
        *,
        opposite: ArrayLike = -1,
        user_class: ArrayLike = ALL,
        time_of_day: ArrayLike = ALL,
        x: ArrayLike = np.nan,
        y: ArrayLike = np.nan,
    ) -> Self:
        size = np.size(link)
        return cls(
            frozen(link, np.int32),
            frozen(volume, np.float64, size),
            frozen(opposite, np.int32, size),
            frozen(user_class, np.int32, size),
            frozen(time_of_day, np.int32, size),
            frozen(x, np.float64, size),
            frozen(y, np.float64, size),
        )

    def take(self, positions: ArrayLike) -> Self:
        rows = np.asarray(positions)
        return self.build(**{f.name: getattr(self, f.name)[rows] for f in fields(self)})

    def __len__(self) -> int:
        return len(self.link)
