"""Turns that are banned or cost time. Every turn that is not listed is free."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Bools, Floats, Ints, frozen, renumbering


@dataclass(frozen=True, eq=False, repr=False)
class Turns:
    """Moves from one link to another that starts where it ends. Each is listed once."""

    from_link: Ints  # positions in the network's links
    to_link: Ints
    penalty: Floats  # in time
    banned: Bools

    @classmethod
    def build(
        cls,
        from_link: ArrayLike = (),
        to_link: ArrayLike = (),
        *,
        penalty: ArrayLike = 0.0,
        banned: ArrayLike = False,
    ) -> Self:
        size, ends = np.size(from_link), (frozen(from_link, np.int32), frozen(to_link, np.int32))
        return cls(*ends, frozen(penalty, np.float64, size), frozen(banned, np.bool_, size))

    def among(self, kept: Ints, links: int) -> Self:
        """The turns between the kept ones of so many links, numbered as `Links.take` does."""
        moved = renumbering(kept, links)
        start, end = moved[self.from_link], moved[self.to_link]
        rows = (start >= 0) & (end >= 0)
        return self.build(
            start[rows], end[rows], penalty=self.penalty[rows], banned=self.banned[rows]
        )

    def __len__(self) -> int:
        return len(self.from_link)
