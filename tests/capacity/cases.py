"""Small capacity questions, and answers to them by brute force."""

import itertools

import numpy as np

from netdesign import read_network
from netdesign.equilibrium import Solver
from netdesign.model import InputError
from netdesign.model.build import build_network
from tests.networks import random_network


def sixteen_link(scale=1):
    network = read_network("sixteen-link")
    return network.scale_demand(scale).with_links(max_added_capacity=10 * scale)


def priced_network(seed, *, candidates=4, new=0, **options):
    """A random network with a few candidates among its busy links, `new` of them unbuilt."""
    network = random_network(seed, nodes=7, extra=8, pairs=7, **options)
    rng, links = np.random.default_rng(seed), network.links
    flow = Solver().solve(network).flow
    chosen = np.argsort(-links.external_cost(flow))[:candidates]
    price, limit = np.full(len(links), np.nan), np.full(len(links), np.inf)
    worth = (links.external_cost(flow) * links.ratio(flow))[chosen]
    price[chosen] = worth * rng.uniform(0.05, 0.6, candidates)
    limit[chosen] = links.capacity[chosen] * rng.uniform(0.5, 2, candidates)
    capacity = links.capacity.copy()
    capacity[chosen[:new]] = 0
    return network.with_links(unit_cost=price, max_added_capacity=limit, capacity=capacity)


def one_pair(ends, seed, *, power=1, limited=False, empty=0.0):
    """Random delays and prices on these links from s to t. Some routes are too long to be used."""
    rng, size = np.random.default_rng(seed), len(ends)
    return build_network(
        ends,
        {("s", "t"): 10},
        free_flow_time=rng.uniform(0, 4, size) * rng.choice([1, 1, 1, 12], size),
        delay_scale=rng.uniform(0.5, 3, size),
        delay_power=power,
        capacity=rng.uniform(1, 4, size) * (rng.random(size) >= empty),
        unit_cost=rng.uniform(0.5, 2, size),
        max_added_capacity=rng.uniform(0.5, 4, size) if limited else np.inf,
    )


def travel_cost(network, added, solver=None):
    """The equilibrium's cost with capacity added by link; infinite if the trips do not fit."""
    try:
        built = network.with_links(capacity=network.links.capacity + added)
        return (solver or Solver()).solve(built).social_cost
    except InputError:
        return np.inf


def best_on_grid(network, budget, steps):
    """The least cost of travel over all ways to spend up to the budget in equal steps."""
    links, solver = network.links, Solver()
    chosen, best = np.flatnonzero(~np.isnan(links.unit_cost)), np.inf
    for cuts in itertools.combinations_with_replacement(range(steps + 1), len(chosen) - 1):
        added = np.zeros(len(links))
        added[chosen] = np.diff([0, *cuts, steps]) * budget / steps / links.unit_cost[chosen]
        best = min(best, travel_cost(network, np.minimum(added, links.max_added_capacity), solver))
    return best


def check_design(network, result):
    """The design keeps to its limits, and its objective is that of a new equilibrium."""
    links, added = network.links, result.added_capacity
    assert (added >= 0).all() and (added <= links.max_added_capacity * (1 + 1e-12)).all()
    assert not added[np.isnan(links.unit_cost)].any()
    spent = np.nansum(links.unit_cost * added ** (2 if result.quadratic else 1))
    assert np.isclose(spent, result.spending.sum())
    assert result.budget is None or result.spending.sum() <= result.budget * (1 + 1e-12)
    objective = travel_cost(network, added) + (spent if result.budget is None else 0)
    assert np.isclose(objective, result.objective, rtol=1e-6)
