"""When a capacity search ends. The clock here counts work, so nothing depends on the machine."""

import numpy as np
import pytest

from netdesign import design_capacity
from netdesign.capacity import lanes
from netdesign.equilibrium import Solver
from netdesign.model.run import Run
from tests.capacity.cases import check_design, priced_network
from tests.full_model import full_network
from tests.networks import random_network

LANES = {"unit_cost": 1, "max_increase": 1, "budget": 40, "whole_lanes": True, "tolerance": 0.9}


@pytest.fixture(autouse=True)
def solves(monkeypatch):
    """Every equilibrium takes one second."""
    done, solve = [], Solver._run
    monkeypatch.setattr(Solver, "_run", lambda *given: done.append(1) or solve(*given))
    monkeypatch.setattr(Run, "seconds", property(lambda run: float(len(done))))
    monkeypatch.setattr("netdesign.capacity.methods.certified._patience", lambda search: 0)

    def counted(network, **options):
        done.clear()
        return design_capacity(network, **options)

    return counted


def test_branching_gives_up_only_a_proof_that_is_out_of_reach(solves):
    network = priced_network(1, candidates=12)
    usual, long = (
        solves(network, tolerance=1e-7, time_limit=900, thorough=way) for way in (False, True)
    )
    assert usual.status == "stalled" and "rises too slowly" in usual.notes[-1]
    assert long.status == "time limit" and usual.seconds < 0.7 * long.seconds
    assert usual.lower_bound < long.lower_bound < long.objective
    assert usual.objective == pytest.approx(long.objective, rel=1e-4)
    near = solves(network, tolerance=1.01 * long.optimality_gap, time_limit=900)
    assert near.status == "converged" and near.seconds > usual.seconds


def test_a_descent_in_the_fuller_model_ends_when_it_stops_gaining(solves):
    network, options = full_network(0), {"unit_cost": 0.5, "max_increase": 1, "time_limit": None}
    usual, long = (solves(network, thorough=way, **options) for way in (False, True))
    assert usual.status == "converged" and usual.seconds < 0.7 * long.seconds
    gains = [result.baseline_objective - result.objective for result in (usual, long)]
    assert gains[0] > 0.99 * gains[1] > 0


@pytest.fixture
def town():
    return random_network(2).with_links(lanes=3.0)


def rounding_starts(result):
    return next(step.seconds for step in result.history if "whole lanes" in step.stage)


def test_rounding_ends_when_it_stops_gaining(solves, town, monkeypatch):
    monkeypatch.setattr(lanes, "_PATIENCE", 0)  # as on a large network
    usual, long = (solves(town, **LANES, time_limit=None, thorough=way) for way in (False, True))
    assert usual.status == "converged"
    assert usual.seconds - rounding_starts(usual) < long.seconds - rounding_starts(long) - 10
    gains = [result.baseline_objective - result.objective for result in (usual, long)]
    assert gains[0] > 0.99 * gains[1] > 0


@pytest.mark.parametrize(
    ("status", "options"),
    [
        ("time limit", {"time_limit": 3}),
        ("stopped", {"time_limit": None, "progress": lambda step: "whole lanes" in step.stage}),
    ],
)
def test_after_a_halt_only_one_rounding_is_solved(solves, town, status, options):
    result = solves(town, **LANES, **options)
    assert result.status == status and result.seconds - rounding_starts(result) == 2  # and settled
    assert np.array_equal(result.added_lanes, np.round(result.added_lanes))
    check_design(town.with_links(unit_cost=1), result)
