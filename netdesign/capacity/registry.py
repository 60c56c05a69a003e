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
_EXACT = "The optimum."
_EITHER = "At most 1.25 times the best for affine or concave delays, 1.54 for power 4, 2 for any."
_BEST = "At most 1.2 times the best for affine or concave delays, 1.42 for power 4, 1.8 for any."
_PRICES = "A price on every link that congests."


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
    "Nothing more.",
    "The optimum where the network's shape allows an exact method, and always a proved bound.",
    _solve_auto,
)
_WIDENING: tuple[CapacityMethod, ...] = (
    Method(
        "certified",
        "Descent with a proved bound",
        "Candidates with prices.",
        "Within the tolerance of the best, or within the proved gap if time runs out.",
        solve_certified,
        _widening(),
    ),
    Method(
        "relaxation",
        "System-optimal design",
        "Candidates with prices.",
        "At most 1.34 times the best for affine delays, and 2.16 for power 4. A proved bound.",
        solve_relaxation,
        _widening(),
    ),
    Method(
        "cutting-plane",
        "Cutting planes (Levin and Rey)",
        "Candidates that have some capacity already, no queueing delays, and a modest network.",
        "None. Its lower figure is an estimate, which the best design can lie below.",
        cutting_plane.solve_cutting_plane,
        _widening(cutting_plane.obstacle),
    ),
)
_BUDGET: tuple[CapacityMethod, ...] = (
    Method(
        "single-path",
        "One path, exactly",
        "A budget, and one pair with one route.",
        _EXACT,
        single_path.solve_single_path,
        _budget(single_path.single_path_obstacle),
    ),
    Method(
        "parallel-links",
        "Parallel links, exactly",
        "A budget, and one pair on parallel links with affine delays, no limits and no tolls.",
        _EXACT,
        parallel.solve_parallel_links,
        _budget(parallel.parallel_links_obstacle),
    ),
    Method(
        "parallel-paths",
        "Parallel paths, exactly",
        "A budget, and one pair joined by separate paths with affine delays and no tolls.",
        _EXACT,
        parallel.solve_parallel_paths,
        _budget(parallel.parallel_paths_obstacle),
    ),
    Method(
        "series-parallel",
        "Series-parallel scheme",
        "A budget, and one pair on a series-parallel network with no tolls.",
        "Within the tolerance of the best, or within the proved gap if the grid grows too large.",
        series_parallel.solve_series_parallel,
        _budget(series_parallel.series_parallel_obstacle),
    ),
)
_SCRATCH: tuple[CapacityMethod, ...] = (
    Method(
        "single-sink",
        "One destination or origin, exactly",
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
            ("shortcut", "One of two, by the routing share", _BEST, scratch.solve_shortcut),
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
