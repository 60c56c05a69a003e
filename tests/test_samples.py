import numpy as np
import pytest

from netdesign import assign, read_network
from netdesign.formats import sample_names
from scripts.samples import all_samples


def test_the_samples_are_what_their_scripts_make():
    made = all_samples()
    assert sorted(made) == sorted(sample_names())
    for name, network in made.items():
        stored = read_network(name)
        assert stored.description == network.description != "", name
        assert np.isfinite(stored.nodes.x).all(), name
        assert stored.demand.volume == pytest.approx(network.demand.volume), name
        for column in ("capacity", "free_flow_time", "delay_scale", "unit_cost", "build_cost"):
            expected = pytest.approx(getattr(network.links, column), nan_ok=True)
            assert getattr(stored.links, column) == expected, (name, column)


def test_the_river_city_is_congested_and_says_that_it_is_invented():
    city = read_network("river-city")
    state, best = assign(city).equilibrium, assign(city, optimum=True)
    assert "invented" in city.description and 900 < len(city.links) < 1200
    assert 1.02 < state.total_time / best.objective < 1.08
    assert (state.flow > city.links.capacity).sum() > 10


def test_riverton_has_the_whole_model_and_reproduces_its_base_year():
    city = read_network("riverton")
    state = assign(city).equilibrium
    assert "invented" in city.description and len(city.extensions) == 4
    assert state.trips == pytest.approx(city.demand.volume, rel=1e-6)
    assert all(10 < (part.ratio > 1).sum() < 40 for part in state.by_time)
    assert not state.class_flow[~city.allowed].any()
