"""The methods of `plan_sequence`, and how `auto` chooses among them."""

from collections.abc import Callable

from netdesign.model.methods import Method
from netdesign.sequencing.bounds.benders import Benders, quick_bound
from netdesign.sequencing.bounds.k_costs import OnePair, basic_obstacle
from netdesign.sequencing.methods.approximation import approximate, approximation_obstacle
from netdesign.sequencing.methods.built_sets import MOST_PROJECTS, BuiltSets, sets_obstacle
from netdesign.sequencing.methods.disjoint import disjoint_obstacle, solve_disjoint
from netdesign.sequencing.methods.greedy import build_greedily, find_bundles
from netdesign.sequencing.methods.greedy_rules import (
    better_of_both,
    quickest_improvement,
    quickest_to_ultimate,
)
from netdesign.sequencing.methods.local_search import LocalSearch, drop_useless
from netdesign.sequencing.methods.milp import Milp, milp_obstacle
from netdesign.sequencing.methods.route_search import offer_paper_plans, search_routes
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import Problem

_QUICK_SHARE = 0.2  # of the time left; if solving every set takes more, first improve the plan
_QUICK_COLUMNS = 30_000  # up to here the whole program beats its decomposition
_QUICK_CHOICES = 150  # projects x periods, up to which whole plans tighten the bound in seconds
_KICKS, _KICK_SOLVES = 20, 3_000
_THOROUGH = 10  # times as many kicks
_ROUGH_GAP = 1e-5  # of a search that proves nothing
_QUICK_WORK = 20_000_000  # equilibria x origins x arcs that a search of the fuller model may take


def _greedy(planner: Planner) -> LocalSearch:
    bundles = find_bundles(planner)
    build_greedily(planner, bundles)
    if planner.problem.network.concave:
        quick_bound(planner)
    return LocalSearch(planner, bundles)


def _start(planner: Planner) -> LocalSearch:
    """Begin from the best of all quick methods."""
    if planner.problem.has_k_costs:
        offer_paper_plans(OnePair(planner))
    return _greedy(planner)


def _shake(planner: Planner, search: LocalSearch, solves: int) -> None:
    longer = _THOROUGH if planner.problem.thorough else 1
    search.kick(longer * _KICKS, longer * solves)


def _quick_solves(planner: Planner) -> int:
    """How many equilibria take a few seconds. It never asks the clock, so runs can be repeated."""
    return _QUICK_WORK // (planner.travel.work * len(planner.problem.network.times.weight) + 30_000)


def _bound_and_shake(planner: Planner, search: LocalSearch) -> Benders:
    planner.method = "search"
    benders = Benders(planner)
    benders.tighten_relaxation()
    _shake(planner, search, _KICK_SOLVES)
    drop_useless(planner)
    if benders.program.in_use.size <= _QUICK_CHOICES:
        benders.tighten_with_plans(5, mip_max_nodes=300, mip_rel_gap=1e-4)
    return benders


def solve_greedily(planner: Planner) -> None:
    _greedy(planner)


def solve_by_search(planner: Planner) -> None:
    search = _start(planner)
    search.improve()
    if planner.problem.network.concave:
        _bound_and_shake(planner, search)
    else:
        _shake(planner, search, _KICK_SOLVES)
    drop_useless(planner)


def solve_by_sets(planner: Planner) -> None:
    _greedy(planner)
    BuiltSets(planner).solve()
    drop_useless(planner)


def solve_by_milp(planner: Planner) -> None:
    _start(planner)
    Milp(planner).solve()
    drop_useless(planner)


def solve_automatically(planner: Planner) -> None:
    problem = planner.problem
    if disjoint_obstacle(problem) is None:
        planner.method = "disjoint"
        solve_disjoint(planner)
    elif basic_obstacle(problem) is None:
        planner.method = "routes"
        search_routes(planner)
    else:
        (_solve_general if problem.network.concave else _solve_without_bound)(planner)
        drop_useless(planner)


def _solve_without_bound(planner: Planner) -> None:
    """Only trying every set proves a plan. That is done where it is quick, or on request."""
    problem, solves = planner.problem, _quick_solves(planner)
    planner.method = "search"
    sets = None if sets_obstacle(problem) else BuiltSets(planner)
    if sets and (problem.thorough or sets.reachable() <= solves):
        _greedy(planner).improve()
        planner.method = "dp"
        sets.solve()
        return
    planner.travel.search_at(max(_ROUGH_GAP, problem.gap))
    search = _greedy(planner)
    search.improve()
    _shake(planner, search, _KICK_SOLVES if problem.thorough else solves - planner.travel.solved)
    planner.travel.search_at(problem.gap)  # so that a rough solve's error keeps no useless project
    planner.adopt(planner.best, planner.value(planner.best))


def _solve_general(planner: Planner) -> None:
    problem = planner.problem
    planner.method = "search"
    search = _start(planner)
    travel, by_sets = planner.travel, sets_obstacle(problem) is None
    quick = travel.seconds_each * 2 ** min(len(problem.projects), MOST_PROJECTS)
    if not (by_sets and quick < _QUICK_SHARE * planner.run.seconds_left):
        search.improve()
        by_sets &= problem.congested
    if by_sets:
        planner.method = "dp"
        BuiltSets(planner).solve()
        return
    if not problem.congested and not planner.exact:
        milp = Milp(planner)
        if milp.columns <= _QUICK_COLUMNS * (10 if problem.hard_capacities else 1):
            planner.method = "milp"
            milp.solve()
            return
    benders = _bound_and_shake(planner, search)
    if not problem.congested:
        planner.begin("Closing the optimality gap")
        benders.tighten_with_plans(10_000)


_BASIC = "one pair of zones, free-flow times, one link per period"
_NO_GUARANTEE = "none: it can cost any multiple of the optimum"

METHODS: tuple[Method[Problem, Callable[[Planner], None]], ...] = (
    Method(
        "auto",
        "Automatic",
        "any projects",
        "exact if the time limit allows; otherwise the best plan found, with a proved lower "
        "bound where possible",
        solve_automatically,
    ),
    Method(
        "dp",
        "Every set of projects",
        f"at most {MOST_PROJECTS} projects",
        "exact",
        solve_by_sets,
        sets_obstacle,
    ),
    Method(
        "milp",
        "Mixed-integer program",
        "free-flow times",
        "exact; at the time limit, a proved lower bound",
        solve_by_milp,
        milp_obstacle,
    ),
    Method(
        "search",
        "Local search",
        "any projects",
        "a proved lower bound, unless values of time differ",
        solve_by_search,
    ),
    Method("greedy", "Greedy with look-ahead", "nothing", "none", solve_greedily),
    Method("routes", "Branch and bound on routes", _BASIC, "exact", search_routes, basic_obstacle),
    Method(
        "disjoint",
        "Disjoint routes",
        f"{_BASIC}, routes that share no node",
        "exact",
        solve_disjoint,
        disjoint_obstacle,
    ),
    Method(
        "approx",
        "4-approximation",
        _BASIC,
        "at most 4 times the optimum",
        approximate,
        approximation_obstacle,
    ),
    Method(
        "h1",
        "H1: quickest improvement",
        _BASIC,
        _NO_GUARANTEE,
        quickest_improvement,
        basic_obstacle,
    ),
    Method(
        "h2",
        "H2: final route first",
        _BASIC,
        _NO_GUARANTEE,
        quickest_to_ultimate,
        basic_obstacle,
    ),
    Method("h3", "H3: better of H1 and H2", _BASIC, _NO_GUARANTEE, better_of_both, basic_obstacle),
)
