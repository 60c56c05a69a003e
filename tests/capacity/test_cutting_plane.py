import numpy as np
import pytest

from netdesign import InputError, design_capacity, read_network
from netdesign.capacity.methods.cutting_plane import tangents, value_cut
from netdesign.capacity.methods.cutting_plane_program import Contradiction, Master, Plane
from netdesign.capacity.problem import make_problem
from netdesign.capacity.search import CapacitySearch
from netdesign.equilibrium import Solver
from netdesign.model.run import Run
from tests.capacity.cases import check_design, priced_network, sixteen_link
from tests.networks import parallel


def test_the_published_cut_removes_the_best_design():
    network = sixteen_link()
    problem, ones = make_problem(network), np.ones(16)
    constant, slope = value_cut(problem, Solver().solve(problem.built(ones)).flow, ones)
    best = design_capacity(network, tolerance=0.5)
    assert best.equilibrium.beckmann == pytest.approx(163.87, abs=0.01)
    assert constant + slope @ best.added_capacity == pytest.approx(143.15, abs=0.01)


@pytest.mark.parametrize("scale", [1, 2])
def test_contradicting_cuts_end_the_run_and_say_so(scale):
    result = design_capacity(sixteen_link(scale), method="cutting-plane", tolerance=1e-4)
    check_design(sixteen_link(scale), result)
    assert result.status == "stalled" and "remove true equilibria" in result.notes[0]
    assert result.lower_bound is None and result.estimate > 0
    assert all(step.lower_bound is None for step in result.history)


@pytest.mark.parametrize("options", [{}, {"quadratic": True}, {"budget": 20.0}])
def test_without_value_cuts_the_program_finds_the_system_optimal_design(options):
    network = priced_network(1).replace(distance_weight=0.3)
    problem = make_problem(network, **options)
    master = Master(CapacitySearch(problem, Run(), 0.01), problem.limit)
    for _ in range(40):
        point = master.solve()
        master.add_planes(*tangents(problem, point.flow, point.added))
    relaxed = design_capacity(network, method="relaxation", **options)
    assert point.value == pytest.approx(relaxed.lower_bound, rel=1e-5)


@pytest.mark.parametrize("quadratic", [False, True])
def test_its_designs_are_good(quadratic):
    network = priced_network(3)
    result = design_capacity(network, method="cutting-plane", quadratic=quadratic)
    check_design(network, result)
    assert result.objective <= 1.03 * design_capacity(network, quadratic=quadratic).objective


def test_it_reproduces_the_paper(data):
    result = design_capacity(read_network(data / "capacity/SF_10_2x1"), method="cutting-plane")
    assert result.objective == pytest.approx(6988.3, rel=0.01)


def test_it_refuses_a_link_without_capacity():
    with pytest.raises(InputError, match="no capacity yet"):
        design_capacity(priced_network(0, new=1), method="cutting-plane")


@pytest.mark.parametrize(("limit", "feasible"), [(6.0, True), (4.0, False)])
def test_a_cut_that_only_lacks_routes_is_not_called_infeasible(limit, feasible):
    """The first route alone has a Beckmann tangent of 10, and the second of 5."""
    network = parallel(1, free_flow_time=[1, 2], delay_scale=1, unit_cost=1, max_added_capacity=1)
    problem, zeros = make_problem(network), np.zeros(2)
    master = Master(CapacitySearch(problem, Run(), 0.01), problem.limit)
    master.add_planes(Plane(zeros, zeros + 1, zeros), Plane(zeros, np.array([10.0, 5.0]), zeros))
    master.add_value_cut(limit, zeros)
    if feasible:
        assert master.solve().flow[1] >= 0.8 - 1e-9
    else:
        with pytest.raises(Contradiction, match="infeasible"):
            master.solve()
