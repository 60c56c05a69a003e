"""Times of day. Each is an equilibrium of its own, on the same roads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Floats, Objects, frozen


@dataclass(frozen=True, eq=False, repr=False)
class Times:
    """Link capacities are for one hour. A network with an empty table models one time."""

    ids: Objects
    hours: Floats
    days: Floats  # a year, on which this traffic occurs

    @classmethod
    def build(
        cls, ids: Sequence[str] | Objects = (), *, hours: ArrayLike = 1.0, days: ArrayLike = 250.0
    ) -> Self:
        size = len(ids)
        return cls(frozen(ids, object), *(frozen(c, np.float64, size) for c in (hours, days)))

    @property
    def weight(self) -> Floats:
        """What each time counts in a design's objective: its days over the most that any has."""
        return self.days / self.days.max() if len(self) else np.ones(1)

    def __len__(self) -> int:
        return len(self.ids)
