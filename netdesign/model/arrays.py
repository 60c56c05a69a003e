"""Array types, and the read-only copies that keep a network immutable."""

from typing import Annotated, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

_Array = TypeVar("_Array")

# A kernel takes these notes at their word: a contiguous array of that item type, with one axis
# unless more are stated. Elsewhere, Floats and Ints have any shape, and Ints any width.
Floats = Annotated[NDArray[np.float64], ("dtype", "float64")]
Ints = Annotated[NDArray[np.integer[Any]], ("dtype", "int64")]
Bools = Annotated[NDArray[np.bool_], ("dtype", "bool")]
Ints8 = Annotated[Ints, ("dtype", "int8")]
Ints32 = Annotated[Ints, ("dtype", "int32")]
Unsigned = Annotated[Ints, ("dtype", "uint32")]
Unsigned64 = Annotated[Ints, ("dtype", "uint64")]
Rows = Annotated[_Array, ("axes", 2)]
Out = Annotated[_Array, ("written", True)]  # by the kernel. A named tuple's arrays all may be

Index = int | np.integer[Any]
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
