"""Solve one question at many budgets, numbers of toll points or demand levels, on any executor."""

import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, ThreadPoolExecutor, wait
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import netdesign
from netdesign.equilibrium import TIGHT_GAP, Result, assign
from netdesign.equilibrium.routing.search import THREADS
from netdesign.model import InputError, Network
from netdesign.model.checks import check_network, check_number
from netdesign.model.run import Abandoned, Progress, Run, Status, Step
from netdesign.search.objective import travel_cost
from netdesign.studies.option_types import check_options

OVER = ("budget", "toll-count", "demand")
MOST_VALUES = 200

Point = TypeVar("Point")
Answer = TypeVar("Answer")


@dataclass(frozen=True)
class SweepPoint:
    """One value of a sweep. Costs are social costs, with times of day weighed by their days."""

    value: float
    cost: float | None  # None if there is no answer; `note` says why
    baseline_cost: float | None = None
    lower_bound: float | None = None
    note: str = ""


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class SweepResult(Result):
    """The points in rising order. The other fields describe the last point that has an answer."""

    over: str
    points: tuple[SweepPoint, ...]


@dataclass(frozen=True, eq=False)
class _Question:
    """All that a worker needs, in one piece that pickles."""

    network: Network
    over: str
    options: Mapping[str, Any]
    baseline: Network | None

    def solver(self) -> Callable[..., Result]:
        names = {"budget": "design_capacity", "toll-count": "design_tolls", "demand": "assign"}
        return getattr(netdesign, names[self.over])

    def solve(self, value: float, progress: Progress | None) -> Result | str:
        try:
            result = self._solve(value, {**self.options, "progress": progress})
        except InputError as error:
            return str(error)
        return replace(result, history=())

    def _solve(self, value: float, options: dict[str, Any]) -> Result:
        if self.over != "demand":
            own = {"budget": value} if self.over == "budget" else {"count": value}
            return self.solver()(self.network, **options | own)
        result = assign(self.network.scale_demand(value), **options)
        before = None
        if self.baseline:
            try:
                before = assign(self.baseline.scale_demand(value), **options).equilibrium
            except InputError as error:
                result = replace(result, notes=(f"The baseline has no answer. {error}",))
        cost = travel_cost(result.equilibrium)
        return replace(result, baseline=before, objective=cost, lower_bound=None)


def sweep(
    network: Network,
    *,
    over: str,
    values: Sequence[float],
    options: Mapping[str, Any] | None = None,
    baseline: Network | None = None,
    executor: Executor | None = None,
    gap: float = TIGHT_GAP,
    time_limit: float | None = 60.0,
    progress: Progress | None = None,
) -> SweepResult:
    """Solve for each value, side by side. `time_limit` applies to each.

    over="budget" widens within each budget, and "toll-count" places that many tolls, with
    `options` for `design_capacity` or `design_tolls`. "demand" multiplies the trips and leaves the
    network as it is; with a `baseline` network, that shows how a design holds up. The default
    executor is a few threads here. On any other, a stop drops the points that are not finished.
    """
    check_network(network)
    question = _Question(
        network, over, {"gap": gap, "time_limit": time_limit, **(options or {})}, baseline
    )
    levels = _checked(question, values)
    run = Run(None, progress)
    return _gather(question, levels, side_by_side(question.solve, levels, executor, run), run)


def side_by_side(
    solve: Callable[[Point, Progress | None], Answer],
    points: Sequence[Point],
    executor: Executor | None,
    run: Run,
) -> dict[Point, Answer]:
    """The answers that are in when all are, or when `run` halts. `solve` must pickle.

    On threads here, its callback then says to stop, and what it still returns is kept.
    """
    stop, answers = threading.Event(), dict[Point, Answer]()
    left = threading.Event()

    def listen(_step: Step) -> bool:
        if left.is_set():
            raise Abandoned
        return stop.is_set()

    listener = None if executor else listen
    with nullcontext(executor) if executor else ThreadPoolExecutor(THREADS) as pool:
        pending = {pool.submit(solve, point, listener): point for point in points}
        try:
            run.report(f"Solved 0 of {len(points)}")
            while pending and not run.halted():
                for future in wait(pending, 0.1, FIRST_COMPLETED).done:
                    answers[pending.pop(future)] = future.result()
                    run.report(f"Solved {len(answers)} of {len(points)}")
            started = [future for future in pending if not future.cancel()]
            stop.set()
            while not executor and wait(started, 0.1).not_done:
                run.keep_alive()
        finally:
            left.set()
            for future in pending:
                future.cancel()
        return answers | {pending[future]: future.result() for future in started if not executor}


def _checked(question: _Question, values: Sequence[float]) -> list[float]:
    if question.over not in OVER:
        raise InputError(f"A sweep is over one of {', '.join(OVER)}; not {question.over!r}.")
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(f"A sweep needs 1 to {MOST_VALUES} values; it has {len(values):,}.")
    for value in values:
        check_number("Each value of a sweep", value)
    if question.baseline and question.over != "demand":
        raise InputError("Only a sweep over demand takes a baseline network.")
    check_options(question.solver(), question.options)
    return sorted({float(value) for value in values})


def _gather(
    question: _Question, levels: list[float], answers: Mapping[float, Result | str], run: Run
) -> SweepResult:
    points, last, status = [], None, run.status
    for value in levels:
        answer = answers.get(value, "The sweep was stopped before this value.")
        if isinstance(answer, str):
            points.append(SweepPoint(value, None, note=answer))
            continue
        ended = answer.status is not Status.CONVERGED
        status = answer.status if ended and status is Status.CONVERGED else status
        # What a smaller budget or count bought is allowed with a larger one too.
        if question.over == "demand" or last is None or answer.objective <= last.objective:
            last = answer
        before = travel_cost(answer.baseline) if answer.baseline else None
        note = " ".join([*([f"Ended early: {answer.status}."] if ended else []), *answer.notes])
        points.append(SweepPoint(value, last.objective, before, answer.lower_bound, note))
    if last is None:
        raise InputError(points[0].note)
    return SweepResult(
        status=status,
        method=last.method,
        baseline=last.baseline,
        equilibrium=last.equilibrium,
        objective=last.objective,
        lower_bound=next(p.lower_bound for p in reversed(points) if p.cost is not None),
        history=tuple(run.history),
        seconds=run.seconds,
        over=question.over,
        points=tuple(points),
    )
