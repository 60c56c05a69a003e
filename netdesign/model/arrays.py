"""Array types, and the read-only copies that keep a network immutable."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Index = int | np.integer[Any]
Bools = NDArray[np.bool_]
Objects = NDArray[np.object_]


def frozen(values: ArrayLike, dtype: DTypeLike, size: int | None = None) -> NDArray[Any]:
    """A read-only array that nobody else can write to. A scalar is repeated `size` times."""
    if (
        isinstance(values, np.ndarray)
        and values.dtype == dtype
        and values.ndim > 0
        and values.flags.owndata
        and not values.flags.writeable
    ):
        return values
    array = np.array(values, dtype=dtype, order="C")
    if array.ndim == 0 and size is not None:
        array = np.full(size, array.item(), dtype=dtype)
    array.flags.writeable = False
    return array


def renumbering(kept: Ints, size: int) -> Ints:
    """For each of so many things its position among the kept ones, or -1."""
    number = np.full(size, -1)
    number[kept] = np.arange(len(kept))
    return number
