import numpy as np
import pytest

from netdesign import design_capacity, read_network
from netdesign.capacity.bounds.boxes import Bounder, Box
from netdesign.capacity.bounds.sizing import even_split
from netdesign.capacity.problem import make_problem
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import Solver
from netdesign.model import Delay
from netdesign.model.run import Run
from tests.capacity.cases import check_design, priced_network, sixteen_link, travel_cost


def tolled(seed):
    network = priced_network(seed)
    tolls = np.random.default_rng(seed).uniform(0, 3, len(network.links))
    return network.with_links(toll=tolls).replace(distance_weight=0.5, toll_weight=2)


KINDS = {
    "power 4": priced_network,
    "concave": lambda seed: priced_network(seed, powers=(0.5, 1)),
    "all families": lambda seed: priced_network(seed, families=tuple(Delay)),
    "queueing": lambda seed: priced_network(seed, families=(Delay.DAVIDSON,)),
    "new links": lambda seed: priced_network(seed, new=2),
    "tolls and distance": tolled,
}


def question(network, form):
    budget = 0.3 * np.nansum(network.links.unit_cost * network.links.max_added_capacity)
    return {"linear": {}, "quadratic": {"quadratic": True}, "budget": {"budget": budget}}[form]


def sampled(problem, low, high, rng, count):
    """Designs inside a box and at its corners, with their objectives."""
    solver = Solver()
    for _ in range(count):
        added = low + (high - low) * np.clip(rng.uniform(-0.4, 1.4, len(low)), 0, 1)
        spent = problem.spending(added).sum()
        if problem.budget is None or spent <= problem.budget:
            cost = travel_cost(problem.network, problem.spread(added), solver)
            yield added, cost + (spent if problem.budget is None else 0)


@pytest.mark.parametrize("form", ["linear", "quadratic", "budget"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_design_in_a_box_lies_under_its_bound(kind, form):
    tested = 0
    for seed in range(2):
        network, rng = KINDS[kind](seed), np.random.default_rng(seed)
        problem = make_problem(network, **question(network, form))
        search = CapacitySearch(problem, Run(), 0.01)
        search.evaluate(problem.affordable(problem.limit))
        for width in (1, 0.3, 0.03):
            low = rng.uniform(0, 0.3 * (1 - width), len(problem.limit)) * problem.limit
            high = low + width * problem.limit
            designs = list(sampled(problem, low, high, rng, 30))
            enough = np.median([cost for _, cost in designs] or [np.inf])
            box = Box(
                low, high, 0.0, high, 10 ** rng.uniform(-1, 2), 1.0, high, even_split(problem)
            )
            box = Bounder(search).tighten(box, enough, 8)
            for added, cost in designs:
                kept = (added >= box.low).all() and (added <= box.high).all()
                assert cost >= (min(box.bound, enough) if kept else enough) * (1 - 1e-8)
            tested += len(designs)
    assert tested > 50


@pytest.mark.parametrize("form", ["linear", "quadratic", "budget"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_tolerance_is_proved_and_no_sample_beats_the_bound(kind, form):
    network = KINDS[kind](2)
    options = question(network, form)
    tolerance = 0.7 * design_capacity(network, method="relaxation", **options).optimality_gap
    result = design_capacity(network, tolerance=tolerance, **options)
    check_design(network, result)
    assert result.status == "converged" and result.optimality_gap <= tolerance
    problem = make_problem(network, **options)
    designs = sampled(problem, 0 * problem.limit, problem.limit, np.random.default_rng(0), 100)
    assert min(cost for _, cost in designs) >= result.objective * (1 - 1e-5)


def test_branching_finds_the_optimum_without_the_starts(monkeypatch):
    """A bound that cut off the optimum would let the search end on a worse design."""
    for name in ("_published_starts", "_random_starts"):
        monkeypatch.setattr(f"netdesign.capacity.methods.certified.{name}", lambda *_: ())
    result = design_capacity(sixteen_link(2), tolerance=0.01)
    assert result.lower_bound <= 522.6439 and result.optimality_gap <= 0.01


@pytest.mark.parametrize(("scale", "best"), [(1, 199.6253), (2, 522.6439)])
def test_sixteen_links(scale, best):
    result = design_capacity(sixteen_link(scale), tolerance=0.02)
    assert result.objective == pytest.approx(best, abs=1e-3)
    assert 0.98 * best <= result.lower_bound <= best
    bounds = [step.lower_bound for step in result.history if step.lower_bound is not None]
    assert bounds == sorted(bounds) and len(bounds) > 10


def test_without_limits_the_best_design_bounds_the_box():
    result = design_capacity(sixteen_link().with_links(max_added_capacity=np.inf), tolerance=0.03)
    assert result.objective <= 199.6254 and result.optimality_gap <= 0.03


@pytest.mark.parametrize(
    ("name", "options", "best"),
    [
        ("SF_10_2x1", {}, 6985.14),
        ("SF_10_2x100", {}, 7279.97),
        ("SF_30_1x100", {"tolerance": 0.025}, 7050.01),
        ("EM_10_2x1", {}, 1743.59),
    ],
)
def test_published_instances(data, name, options, best):
    result = design_capacity(read_network(data / "capacity" / name), **options)
    assert result.status == "converged"
    assert result.lower_bound <= best and result.objective <= best * 1.0001
