"""Linear and mixed-integer programs, put together from arrays and solved by HiGHS."""

import math
import threading
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from netdesign.model.arrays import Floats, Ints
from netdesign.sequencing.clock import Clock

_GRACE_SECONDS = 0.5  # for HiGHS to notice a stop; after that it ends on its own thread


class Answer(NamedTuple):
    values: Floats | None  # the best solution found
    bound: float  # no solution is below it
    optimal: bool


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
        clock: Clock,
        *,
        relaxed: bool = False,
        start: tuple[Ints, Floats] | None = None,
        **options: float,
    ) -> Answer:
        """Solve until done or halted. `start` gives the integer columns of a known solution."""
        clock.check()
        highs, integer = self._load(relaxed)
        settings = {"mip_rel_gap": 1e-9, "mip_abs_gap": 0.0, "time_limit": clock.seconds_left}
        for name, value in (settings | options).items():
            highs.setOptionValue(name, value)
        if start is not None and integer:
            highs.setSolution(start[0].size, start[0].ravel().astype(np.int32), start[1].ravel())
        return _run(highs, integer, clock)

    def _load(self, relaxed: bool) -> tuple[Any, bool]:
        cost, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = csc_array((values, (rows, columns)), (self.rows, self.columns), dtype=np.float64)
        matrix.eliminate_zeros()
        lower_row, upper_row = map(np.concatenate, zip(*self._rows, strict=True))
        integer &= not relaxed
        highs = highspy.Highs()
        highs.silent()
        sizes = (self.columns, self.rows, matrix.nnz)
        form = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        limits = (np.zeros(self.columns), upper, lower_row, upper_row)
        entries = (matrix.indptr, matrix.indices, matrix.data)
        highs.passModel(*sizes, *form, cost, *limits, *entries, integer.astype(np.int32))
        return highs, bool(integer.any())


def _run(highs: Any, integer: bool, clock: Clock) -> Answer:
    """Run HiGHS on a thread, since it can go many seconds without calling back."""
    stop, latest = threading.Event(), [Answer(None, -math.inf, False)]

    def interrupt(event: Any) -> None:
        if stop.is_set():
            event.interrupt()

    def bounded(event: Any) -> None:
        latest[0] = latest[0]._replace(bound=event.data_out.mip_dual_bound)
        interrupt(event)

    def improved(event: Any) -> None:
        latest[0] = latest[0]._replace(values=np.array(event.data_out.mip_solution))

    if integer:
        highs.cbMipInterrupt.subscribe(bounded)
        highs.cbMipImprovingSolution.subscribe(improved)
    else:
        highs.cbSimplexInterrupt.subscribe(interrupt)
    thread = threading.Thread(target=highs.run, name="netdesign-highs")
    thread.start()
    try:
        while thread.is_alive() and not clock.halted():
            thread.join(0.05)
    finally:
        stop.set()
    thread.join(_GRACE_SECONDS)
    if thread.is_alive():
        return latest[0]
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    optimal = status == highspy.HighsModelStatus.kOptimal
    if not integer:
        bound = info.objective_function_value if optimal else -math.inf
        return Answer(np.array(solution.col_value) if optimal else None, bound, optimal)
    values = np.array(solution.col_value) if solution.value_valid else None
    return Answer(values, info.mip_dual_bound if values is not None else -math.inf, optimal)
