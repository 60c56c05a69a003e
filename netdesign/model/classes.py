"""Classes of traffic, such as cars and lorries, and the weights that make up their costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Floats, Objects, frozen


@dataclass(frozen=True, eq=False, repr=False)
class Classes:
    """A class pays time + (toll_factor x toll + distance_cost x length) / value_of_time.

    A network with an empty table has one kind of car.
    """

    ids: Objects
    value_of_time: Floats  # money an hour, or a time unit if the network names none
    pce: Floats  # road space, in cars
    toll_factor: Floats  # it pays this times a link's toll
    distance_cost: Floats  # money a length unit
    elasticity: Floats  # of its trips to their cost, where the demand gives none; 0 or below

    @classmethod
    def build(
        cls,
        ids: Sequence[str] | Objects = (),
        *,
        value_of_time: ArrayLike = 1.0,
        pce: ArrayLike = 1.0,
        toll_factor: ArrayLike = 1.0,
        distance_cost: ArrayLike = 0.0,
        elasticity: ArrayLike = 0.0,
    ) -> Self:
        columns = (value_of_time, pce, toll_factor, distance_cost, elasticity)
        return cls(frozen(ids, object), *(frozen(c, np.float64, len(ids)) for c in columns))

    def __len__(self) -> int:
        return len(self.ids)


class Weights(NamedTuple):
    """What the solvers need of each class. A network without classes has one entry."""

    pce: Floats
    toll_factor: Floats
    toll: Floats  # the time that one unit of a link's toll is worth to the class
    distance: Floats  # the same for one unit of length
    time: Floats  # what its time counts in social cost: its value of time x the toll weight
