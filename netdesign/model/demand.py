"""The trip table."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from netdesign.model.arrays import Bools, Floats, Ints, frozen


@dataclass(frozen=True, eq=False, repr=False)
class Demand:
    """Vehicles by pair of zone positions. Trips within a zone are kept, and use no link."""

    origin: Ints
    destination: Ints
    volume: Floats  # at the base cost
    user_class: Ints  # a position in the network's classes; 0 if it has none
    time_of_day: Ints  # the same for its times of day
    base_cost: Floats  # in time; NaN where it has not been found
    elasticity: Floats  # NaN where that of the class applies

    @classmethod
    def build(
        cls,
        origin: ArrayLike,
        destination: ArrayLike,
        volume: ArrayLike,
        *,
        user_class: ArrayLike = 0,
        time_of_day: ArrayLike = 0,
        base_cost: ArrayLike = np.nan,
        elasticity: ArrayLike = np.nan,
    ) -> Self:
        size = np.size(origin)
        return cls(
            frozen(origin, np.int32),
            frozen(destination, np.int32),
            frozen(volume, np.float64, size),
            _column(user_class, np.int32, size),
            _column(time_of_day, np.int32, size),
            _column(base_cost, np.float64, size),
            _column(elasticity, np.float64, size),
        )

    def replace(self, **columns: ArrayLike) -> Self:
        """A copy with some columns changed."""
        return self.build(**{f.name: getattr(self, f.name) for f in fields(self)} | columns)

    def with_base_costs(self, costs: Floats) -> Self:
        """A copy in which the trips that have no base cost get the one given here."""
        missing = np.isnan(self.base_cost) & self.routed
        return self.replace(base_cost=np.where(missing, costs, self.base_cost))

    def take(self, positions: ArrayLike) -> Self:
        rows, columns = np.asarray(positions), {f.name: getattr(self, f.name) for f in fields(self)}
        return self.build(**{name: c[0] if _repeats(c) else c[rows] for name, c in columns.items()})

    @property
    def routed(self) -> Bools:
        """The pairs that load the links."""
        travels: Bools = (self.volume > 0) & (self.origin != self.destination)
        return travels

    @cached_property
    def pair_count(self) -> int:
        """How many pairs of zones load the links. Each may have a row for every class and time."""
        routed = self.routed
        if not (self.user_class.any() or self.time_of_day.any()):
            return int(routed.sum())
        return len(np.unique(self.origin[routed].astype(np.int64) << 32 | self.destination[routed]))

    @cached_property
    def has_elasticity(self) -> bool:
        return bool((self.elasticity < 0).any())

    def at_time(self, time: int) -> tuple[Ints, Self]:
        """The rows of one time of day, and their trips as a table without times."""
        if time not in self._by_time:
            rows = np.flatnonzero(self.time_of_day == time)
            self._by_time[time] = rows, self.take(rows).replace(time_of_day=0)
        return self._by_time[time]

    @cached_property
    def _by_time(self) -> dict[int, tuple[Ints, Self]]:
        return {}

    def __len__(self) -> int:
        return len(self.volume)


def _repeats(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.strides == (0,) and len(values) > 0


def _column(values: Any, dtype: DTypeLike, size: int) -> Any:
    """A read-only column. One value for all rows takes no memory: a region has millions."""
    value = values[0] if _repeats(values) else values
    return frozen(value, dtype) if np.ndim(value) else np.broadcast_to(frozen(value, dtype), size)
