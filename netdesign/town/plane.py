"""A town's own flat map, in metres. It is true enough across a few hundred kilometres."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netdesign.model.arrays import Floats

_METRES_A_DEGREE = 111_195.0


@dataclass(frozen=True)
class Plane:
    latitude: float

    @property
    def _scale(self) -> Floats:
        return _METRES_A_DEGREE * np.array([np.cos(np.radians(self.latitude)), 1.0])

    def metres(self, degrees: ArrayLike) -> Floats:
        return np.asarray(degrees, dtype=np.float64) * self._scale

    def degrees(self, metres: ArrayLike) -> Floats:
        return np.round(np.asarray(metres) / self._scale, 7)


def steps(line: Floats) -> Floats:
    """The metres from each longitude and latitude to the next."""
    east, north = (line[1:] - line[:-1]).T
    return _METRES_A_DEGREE * np.hypot(east * np.cos(np.radians(line[1:, 1] - north / 2)), north)
