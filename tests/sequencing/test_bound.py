"""Every cut must lie below the true cost of every set of projects."""

import numpy as np
import pytest

from netdesign import plan_sequence
from netdesign.model import Delay
from netdesign.model.run import Run
from netdesign.sequencing import make_problem
from netdesign.sequencing.bounds.benders import quick_bound
from netdesign.sequencing.bounds.cuts import Cutter
from netdesign.sequencing.planner import Planner
from tests.sequencing.cases import project_network


def planner_for(network, **options):
    problem = make_problem(network, budget=4, periods=3, growth=0.3, **options)
    return Planner(problem, Run(), "search")


@pytest.mark.parametrize("seed", range(8))
def test_congested_cuts_are_valid(seed):
    network = project_network(seed, families=tuple(Delay)[: 1 + seed], stranded=seed == 1)
    tolls = np.random.default_rng(seed).uniform(0, 2, len(network.links))
    network = network.with_links(toll=tolls * (seed % 2)).replace(distance_weight=0.3 * (seed % 3))
    planner = planner_for(network, congested=True)
    problem, cutter, rng = planner.problem, Cutter(planner), np.random.default_rng(seed)
    true = [planner.travel.cost(built, 2) for built in range(32)]
    weights = (0.0, 1.0, 9.0) if np.isinf(planner.travel.ceiling).all() else (0.0,)
    for part in (np.ones(5), np.zeros(5), rng.random(5), rng.random(5).round()):
        for opening in (0.0, 0.5):
            for weight in weights:
                cut = cutter.cut(part, 2, opening=opening, beckmann=weight)
                bounds = [cut.at(problem.members(built)) for built in range(32)]
                assert (np.array(bounds) <= np.array(true) * (1 + 1e-8)).all()


@pytest.mark.parametrize("seed", range(8))
def test_free_flow_cuts_are_valid_and_exact_at_their_plan(seed):
    planner = planner_for(project_network(seed, projects=6, nodes=12, stranded=seed % 2 == 0))
    problem, cutter, rng = planner.problem, Cutter(planner), np.random.default_rng(seed)
    true = np.array([planner.travel.cost(built, 1) for built in range(64)])
    sets = np.array([problem.members(built) for built in range(64)], dtype=float)
    for part in rng.random((6, 6)):
        cut = cutter.cut(part, 1)
        assert (cut.total - sets @ cut.saving <= true * (1 + 1e-12)).all()
    for built in rng.integers(0, 64, 6):
        assert cutter.cut(sets[built], 1).at(sets[built]) == pytest.approx(true[built])


def test_the_bound_knows_the_budget():
    network = project_network(2, projects=11, nodes=12, pairs=20)
    options = {"budget": 4, "periods": 7, "congested": True}
    planner = Planner(make_problem(network, **options), Run(), "search")
    quick_bound(planner)
    found, best = (plan_sequence(network, method=name, **options) for name in ("search", "dp"))
    assert planner.lower_bound < found.lower_bound <= best.objective <= found.objective * (1 + 1e-8)
    assert best.objective - found.lower_bound < 0.6 * (best.objective - planner.lower_bound)
    assert found.objective <= 1.01 * best.objective


def test_decomposition_proves_the_optimum_of_the_whole_program(monkeypatch):
    network = project_network(4, projects=18, nodes=14, pairs=25)
    options = {"budget": 5, "periods": 4}
    whole = plan_sequence(network, method="milp", **options)
    monkeypatch.setattr("netdesign.sequencing.registry._QUICK_COLUMNS", 0)
    split = plan_sequence(network, **options)
    assert (split.method, split.optimality_gap) == ("search", 0)
    assert split.objective == pytest.approx(whole.objective)
