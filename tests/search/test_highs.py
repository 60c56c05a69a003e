import numpy as np
import pytest
from scipy.sparse import csr_array

from netdesign import design_capacity, design_tolls
from netdesign.model.run import Halted, Run
from netdesign.search.highs import OPTIONS, Highs, Unsolved
from tests.capacity.cases import priced_network
from tests.networks import random_network


def covering(run, most=np.inf):
    """The least x + y with x + 2y >= 4 and 3x + y >= 7, which is at (2, 1)."""
    highs = Highs(run, presolve="off")
    highs.model.addVars(2, np.zeros(2), np.full(2, most))
    highs.model.changeColsCost(2, np.arange(2, dtype=np.int32), np.ones(2))
    highs.add_rows(csr_array([[1.0, 2.0], [3.0, 1.0]]), np.array([4.0, 7.0]), np.full(2, np.inf))
    return highs


def test_it_solves_on_one_thread():
    highs = covering(Run())
    assert highs.optimum() == pytest.approx([2, 1])
    assert highs.model.getOptions().threads == 1


def test_infeasible_is_not_a_limit():
    assert covering(Run(), most=1.0).optimum() is None
    with pytest.raises(Unsolved, match="iteration limit"):
        covering(Run()).optimum(simplex_iteration_limit=0)


def test_it_obeys_a_stop():
    run = Run(progress=lambda _: True)
    run.report("first")
    with pytest.raises(Halted):
        covering(run).optimum()


@pytest.mark.parametrize(
    "design",
    [
        lambda: design_tolls(random_network(0, pairs=20), first_best="min-revenue"),
        lambda: design_tolls(random_network(0, pairs=20), first_best="min-booths"),
        lambda: design_capacity(priced_network(3), method="cutting-plane"),
    ],
)
def test_an_iteration_limit_stalls_a_design_and_says_so(design, monkeypatch):
    monkeypatch.setitem(OPTIONS, "simplex_iteration_limit", 0)
    monkeypatch.setitem(OPTIONS, "presolve", "off")
    result = design()
    assert result.status == "stalled"
    assert "HiGHS gave up: iteration limit reached." in result.notes
