"""Linear and mixed-integer programs, put together from arrays and solved by HiGHS."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from netdesign.model.arrays import Floats, Ints
from netdesign.model.run import Run
from netdesign.search.highs import Answer, Highs


class Program:
    """A minimisation over columns that are zero or more."""

    def __init__(self) -> None:
        self.columns = self.rows = 0
        self._columns: list[list[Any]] = []
        self._rows: list[list[Any]] = []
        self._entries: list[list[Any]] = []

    def add_columns(
        self, cost: ArrayLike, upper: ArrayLike = np.inf, *, integer: bool = False
    ) -> Ints:
        """New columns in the shape of `cost`."""
        parts = np.broadcast_arrays(cost, upper, integer)
        self._columns.append([part.ravel() for part in parts])
        self.columns += parts[0].size
        return np.arange(self.columns - parts[0].size, self.columns).reshape(parts[0].shape)

    def add_rows(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        """New rows in the shape of their limits."""
        parts = np.broadcast_arrays(lower, upper)
        self._rows.append([part.ravel() for part in parts])
        self.rows += parts[0].size
        return np.arange(self.rows - parts[0].size, self.rows).reshape(parts[0].shape)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to the matrix. The three arrays are broadcast together."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def solve(
        self,
        run: Run,
        *,
        relaxed: bool = False,
        start: tuple[Ints, Floats] | None = None,
        **options: float,
    ) -> Answer:
        """Solve until done or halted. `start` gives the integer columns of a known solution."""
        run.check()
        cost, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((values, (rows, columns)), (self.rows, self.columns), dtype=np.float64)
        matrix.eliminate_zeros()
        lower_row, upper_row = map(np.concatenate, zip(*self._rows, strict=True))
        integer &= not relaxed
        highs = Highs(run, integer=bool(integer.any()), mip_rel_gap=1e-9, mip_abs_gap=0.0)
        sizes = (self.columns, self.rows, matrix.nnz)
        form = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        limits = (np.zeros(self.columns), upper, lower_row, upper_row)
        entries = (matrix.indptr, matrix.indices, matrix.data)
        highs.model.passModel(*sizes, *form, cost, *limits, *entries, integer.astype(np.int32))
        if start is not None and integer.any():
            known = start[0].ravel().astype(np.int32)
            highs.model.setSolution(len(known), known, start[1].ravel())
        return highs.solve(**options)
