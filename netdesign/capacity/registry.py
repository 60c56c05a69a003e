"""The capacity methods, and the choice that `auto` makes among them."""

from collections.abc import Callable

from netdesign.capacity.methods import (
    cutting_plane,
    parallel,
    scratch,
    series_parallel,
    single_path,
)
from netdesign.capacity.methods.certified import solve_certified
from netdesign.capacity.methods.system_optimal import solve_relaxation
from netdesign.capacity.problem import Problem
from netdesign.capacity.search import CapacitySearch
from netdesign.model.methods import Method

CapacityMethod = Method[Problem, Callable[[CapacitySearch], None]]
Obstacle = Callable[[Problem], str | None]

_AUTO_CELLS = 3_000_000  # series-parallel tables up to this size take a few seconds
_EXACT = "The optimal design."
_EITHER = (
    "The cost is at most 1.25 times the optimum for affine or concave delay functions, 1.54 "
    "times for power 4, and 2 times for any."
)
_BEST = (
    "The cost is at most 1.2 times the optimum for affine or concave delay functions, 1.42 times "
    "for power 4, and 1.8 times for any."
)
_PRICES = "A price on every link whose travel time depends on flow."


def _no_obstacle(_problem: Problem) -> None:
    return None


def _scratch(more: Obstacle = _no_obstacle) -> Obstacle:
    return lambda p: more(p) if p.from_scratch else "it is for building from scratch"


def _widening(more: Obstacle = _no_obstacle) -> Obstacle:
    return lambda p: "it is not for building from scratch" if p.from_scratch else more(p)


def _budget(more: Obstacle) -> Obstacle:
    return lambda p: "it needs a budget" if p.budget is None else more(p)


def _solve_auto(search: CapacitySearch) -> None:
    method = automatic_method(search.problem)
    search.method = method.name
    if method.name != "series-parallel":
        method.solve(search)
    elif not series_parallel.refine_grids(search, _AUTO_CELLS):
        search.method = "certified"
        solve_certified(search)


def automatic_method(problem: Problem) -> CapacityMethod:
    """The first that applies: the exact methods come first."""
    names = ("single-sink", "refined", "single-path", "parallel-links", "parallel-paths")
    methods = (BY_NAME[name] for name in (*names, "series-parallel", "certified"))
    return next(method for method in methods if not method.obstacle(problem))


_AUTO: CapacityMethod = Method(
    "auto",
    "Automatic",
    "Candidate links with prices.",
    "The optimal design if an exact method suits the network. Otherwise a proved lower bound, "
    "unless the classes' values of time differ.",
    _solve_auto,
)
_WIDENING: tuple[CapacityMethod, ...] = (
    Method(
        "certified",
        "Descent with a lower bound",
        "Candidate links with prices.",
        "Within the tolerance of the optimum, or within the reported optimality gap if time runs "
        "out. None if the classes' values of time differ.",
        solve_certified,
        _widening(),
    ),
    Method(
        "relaxation",
        "System-optimal design",
        "Candidate links with prices.",
        "The cost is at most 1.34 times the optimum for affine delay functions, and 2.16 times "
        "for power 4. The lower bound is proved.",
        solve_relaxation,
        _widening(),
    ),
    Method(
        "cutting-plane",
        "Cutting planes (Levin and Rey)",
        "Candidate links that already have capacity, no queueing delays, and a small network.",
        "None. Its estimate is not a lower bound: the optimal design can cost less.",
        cutting_plane.solve_cutting_plane,
        _widening(cutting_plane.obstacle),
    ),
)
_BUDGET: tuple[CapacityMethod, ...] = (
    Method(
        "single-path",
        "Single path (exact)",
        "A budget, and one pair of zones with one route.",
        _EXACT,
        single_path.solve_single_path,
        _budget(single_path.single_path_obstacle),
    ),
    Method(
        "parallel-links",
        "Parallel links (exact)",
        "A budget, and one pair of zones on parallel links with affine delays, no limits and no "
        "tolls.",
        _EXACT,
        parallel.solve_parallel_links,
        _budget(parallel.parallel_links_obstacle),
    ),
    Method(
        "parallel-paths",
        "Parallel paths (exact)",
        "A budget, and one pair of zones joined by separate paths with affine delays and no tolls.",
        _EXACT,
        parallel.solve_parallel_paths,
        _budget(parallel.parallel_paths_obstacle),
    ),
    Method(
        "series-parallel",
        "Series-parallel scheme",
        "A budget, and one pair of zones on a series-parallel network with no tolls.",
        "Within the tolerance of the optimum, or within the reported optimality gap if the grid "
        "grows too large.",
        series_parallel.solve_series_parallel,
        _budget(series_parallel.series_parallel_obstacle),
    ),
)
_SCRATCH: tuple[CapacityMethod, ...] = (
    Method(
        "single-sink",
        "One destination or origin (exact)",
        "Trips that share one destination or one origin.",
        _EXACT,
        scratch.solve_single_sink,
        _scratch(scratch.single_sink_obstacle),
    ),
    *(
        CapacityMethod(name, title, _PRICES, guarantee, solve, _scratch())
        for name, title, guarantee, solve in (
            ("refined", "Best of two, then descent", _BEST, scratch.solve_refined),
            ("best-of-two", "Best of two", _BEST, scratch.solve_best_of_two),
            ("shortcut", "One of two, chosen by travel cost share", _BEST, scratch.solve_shortcut),
            (
                "bring-to-equilibrium",
                "Bring to equilibrium",
                _EITHER,
                scratch.solve_bring_to_equilibrium,
            ),
            ("scale-uniformly", "Scale uniformly", _EITHER, scratch.solve_scale_uniformly),
        )
    ),
)
METHODS: tuple[CapacityMethod, ...] = (_AUTO, *_WIDENING, *_BUDGET, *_SCRATCH)
BY_NAME = {method.name: method for method in METHODS}


def methods_for(problem: Problem) -> tuple[CapacityMethod, ...]:
    """The methods for this kind of question, whether or not the network suits them."""
    if problem.from_scratch:
        return _AUTO, *_SCRATCH
    return _AUTO, *_WIDENING, *(_BUDGET if problem.budget is not None else ())
