"""The one way in which HiGHS is run: silent, on one thread, and under a run's clock."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from netdesign.model.arrays import Floats
from netdesign.model.run import Run

OPTIONS = {"output_flag": False, "threads": 1}  # more threads are reported to crash on Windows
_GRACE_SECONDS = 0.5  # for HiGHS to notice a stop; after that it ends on its own thread


class Unsolved(Exception):
    """HiGHS found no optimum. The message says why."""


class Answer(NamedTuple):
    """With neither flag set, a limit, a halt or a failure ended the solve, as `ending` says."""

    values: Floats | None = None  # the best solution found
    bound: float = -math.inf  # no solution is below it
    optimal: bool = False
    infeasible: bool = False
    ending: str = "interrupted"


class Highs:
    """A minimisation. Build `model` and read its duals directly, but solve it only from here.

    After a halt HiGHS may still be at work on the model, so leave it alone.
    """

    def __init__(self, run: Run, *, integer: bool = False, **options: float) -> None:
        self.model: Any = highspy.Highs()
        self._run, self._integer = run, integer
        self._set(OPTIONS | options)
        # The callbacks hold only these two, so that a model is freed with its last use.
        stop, latest = self._stop, self._latest = threading.Event(), [Answer()]

        def interrupt(event: Any) -> None:
            if integer:
                latest[0] = latest[0]._replace(bound=event.data_out.mip_dual_bound)
            if stop.is_set():
                event.interrupt()

        def improved(event: Any) -> None:
            latest[0] = latest[0]._replace(values=np.array(event.data_out.mip_solution))

        if integer:
            self.model.cbMipInterrupt.subscribe(interrupt)
            self.model.cbMipImprovingSolution.subscribe(improved)
        else:
            self.model.cbSimplexInterrupt.subscribe(interrupt)

    def add_rows(self, rows: csr_array, lower: Floats, upper: Floats) -> None:
        entries = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32), rows.data
        status = self.model.addRows(len(lower), lower, upper, rows.nnz, *entries)
        if status == highspy.HighsStatus.kError:
            raise Unsolved("the linear program is out of numerical range")

    def solve(self, **options: float) -> Answer:
        """Solve until done or halted."""
        model, self._latest[0] = self.model, Answer()
        self._set(options)
        if not self._work(model.run):
            return self._latest[0]
        status, kinds, info = model.getModelStatus(), highspy.HighsModelStatus, model.getInfo()
        if status == kinds.kTimeLimit:
            self._run.halted()  # so that the run's status says so
        optimal, solution = status == kinds.kOptimal, model.getSolution()
        ending = optimal, status == kinds.kInfeasible, model.modelStatusToString(status).lower()
        if not (solution.value_valid if self._integer else optimal):
            return Answer(None, self._latest[0].bound, *ending)
        bound = info.mip_dual_bound if self._integer else info.objective_function_value
        return Answer(np.array(solution.col_value), bound, *ending)

    def optimum(self, **options: float) -> Floats | None:
        """The optimal values, or None if proved infeasible. Else it raises Halted or Unsolved."""
        answer = self.solve(**options)
        if not (answer.optimal or answer.infeasible):
            self._run.check()
            raise Unsolved(answer.ending)
        return answer.values

    def dual_ray(self) -> Floats | None:
        """The proof that the last solve was infeasible, if HiGHS has one. It may solve again."""
        found: list[Any] = []
        self._work(lambda: found.extend(self.model.getDualRay()))
        self._run.check()
        return np.array(found[2]) if found[1] else None

    def _work(self, task: Callable[[], object]) -> bool:
        """Work on a thread, since HiGHS can go long without calling back. True if it ended."""
        self._run.check()
        self._set({"time_limit": self.model.getRunTime() + self._run.seconds_left})
        thread = threading.Thread(target=task, name="netdesign-highs")
        self._stop.clear()
        thread.start()
        try:
            while thread.is_alive() and not self._run.halted():
                thread.join(0.05)
        finally:
            self._stop.set()
        thread.join(_GRACE_SECONDS)
        return not thread.is_alive()

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self.model.setOptionValue(name, value)
