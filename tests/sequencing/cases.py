"""Seeded small problems, and their optimum by enumeration that shares no code with the planner."""

from functools import cache
from itertools import pairwise, product

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from netdesign import assign
from netdesign.model.build import build_network
from tests.networks import random_network


def basic_network(seed, *, nodes=9, potential=6, connected=True):
    """One pair along a slow chain, with quick potential links that mostly help only together."""
    rng = np.random.default_rng(seed)
    ends = [(i, i + 1) for i in range(nodes - 1)]
    time = list(rng.integers(5, 40, nodes - 1))
    new = [False] * len(ends)
    if not connected:
        new[rng.integers(len(ends))] = True
    side = 0
    while sum(new) < potential:
        first, last = sorted(rng.choice(nodes, 2, replace=False).tolist())
        size = min(int(rng.integers(1, 4)), potential - sum(new))
        route = [first, *(f"x{side + i}" for i in range(size - 1)), last]
        side += size
        ends += pairwise(route)
        time += list(rng.integers(0, 6, size))
        new += [True] * size
        if size > 1:
            ends.append((route[1], int(rng.integers(first + 1, nodes))))
            time.append(rng.integers(5, 50))
            new.append(False)
    return build_network(ends, {(0, nodes - 1): 2.0}, free_flow_time=time, potential=new)


def project_network(seed, *, projects=5, stranded=False, widen=True, **options):
    """A random network with projects of one or two links, a widening, and one `after`."""
    rng = np.random.default_rng(seed)
    network = random_network(seed, **{"nodes": 8, "extra": 2 * projects, "pairs": 6} | options)
    links = network.links
    ring = 2 * len(network.nodes)
    name, after = np.full((2, len(links)), "", dtype=object)
    name[ring:] = [f"P{i % projects}" for i in rng.permutation(len(links) - ring)]
    if stranded:  # the only ways out of the first origin
        origin = network.zones.nodes[network.demand.origin[0]]
        name[:ring][links.tail[:ring] == origin] = "P0"
    potential = name != ""
    added = np.zeros(len(links))
    if widen:
        wide = rng.choice(np.flatnonzero(~potential), 2, replace=False)
        name[wide], added[wide] = ["P1", f"P{projects - 1}"], 8.0
    after[np.flatnonzero(name == "P2")[0]] = "P3" if seed % 2 else ""
    cost = np.where(name != "", 0.0, np.nan)
    for project in range(projects):
        cost[np.flatnonzero(name == f"P{project}")[0]] = rng.integers(1, 5)
    return network.with_links(
        potential=potential,
        project=name,
        build_cost=cost,
        project_capacity=added,
        project_after=after,
    )


def random_options(seed):
    rng = np.random.default_rng(1000 + seed)
    return {
        "budget": [4.0, *rng.integers(1, 7, 3).tolist()],
        "growth": float(rng.choice([0, 0.2])),
        "discount": float(rng.choice([0, 0.1])),
        "carry_over": bool(rng.integers(2)),
        "spending_weight": float(rng.choice([0, 3.0])),
        "no_route_cost": 500.0,
    }


class Enumeration:
    """The objective of any schedule, given as {project: period from 1}, and the least of all."""

    def __init__(self, network, *, budget=1.0, periods=None, **options):
        self.network, self.options, links = network, options, network.links
        work = links.potential | (links.project_capacity > 0)
        self.name = np.where(work, np.where(links.project != "", links.project, links.ids), "")
        self.projects = sorted(set(self.name) - {""})
        costs = np.nan_to_num(links.build_cost, nan=1.0)
        self.cost = {name: costs[self.name == name].sum() for name in self.projects}
        periods = periods or (len(budget) if np.ndim(budget) else len(self.projects) + 1)
        self.budget = np.broadcast_to(budget, periods)
        self.travel = cache(self._travel)

    def _travel(self, built, scale):
        links, done = self.network.links, np.isin(self.name, list(built))
        network = self.network.scale_demand(scale).with_links(
            potential=links.potential & ~done,
            capacity=links.capacity + done * links.project_capacity,
        )
        charge = self.options.get("no_route_cost", np.inf)
        if self.options.get("hard_capacities"):
            return _capacitated_cost(network, charge)
        shortest = _shortest(network)
        if not self.options.get("congested"):
            return np.where(np.isinf(shortest), charge, shortest) @ network.demand.volume
        lost = np.isinf(shortest)
        served = assign(network.scale_demand(~lost)).equilibrium.social_cost
        return served + sum(charge * trips for trips in network.demand.volume[lost])

    def value(self, schedule):
        """Infinite if the schedule breaks a rule."""
        options, spent = self.options, np.zeros(len(self.budget))
        for name, period in schedule.items():
            spent[period - 1] += self.cost[name]
            for after in self.network.links.project_after[self.name == name]:
                if after and not schedule.get(after, np.inf) < period:
                    return np.inf
        left = self.budget - spent
        if (np.cumsum(left) if options.get("carry_over") else left).min() < 0:
            return np.inf
        total = 0.0
        for t, money in enumerate(spent):
            built = frozenset(name for name, period in schedule.items() if period <= t)
            cost = self.travel(built, (1 + options.get("growth", 0)) ** t)
            cost += options.get("spending_weight", 0) * money
            total += cost / (1 + options.get("discount", 0)) ** t
        return total

    def optimum(self):
        choices = product(range(len(self.budget)), repeat=len(self.projects))
        return min(
            self.value({name: t for name, t in zip(self.projects, periods, strict=True) if t})
            for periods in choices
        )

    def optimum_one_a_period(self):
        """The same for projects of cost 1 and a budget of 1, where a plan is an order."""
        options = self.options
        ratio = (1 + options.get("growth", 0)) / (1 + options.get("discount", 0))

        @cache
        def rest(built, t):
            if t == len(self.budget):
                return 0.0
            onward = min(rest(built | {name}, t + 1) for name in self.projects)
            return ratio**t * self.travel(built, 1.0) + onward

        return rest(frozenset(), 0)

    def check(self, result):
        """The result's plan keeps the rules and costs what it says."""
        schedule = {project.name: project.period for project in result.projects if project.period}
        assert np.isclose(self.value(schedule), result.objective, rtol=1e-7)
        assert np.isclose(result.period_costs.sum(), result.objective, rtol=1e-12)


def _pairs(network):
    node, demand = network.zones.nodes, network.demand
    return zip(node[demand.origin], node[demand.destination], strict=True)


def _shortest(network):
    links, graph = network.links, nx.MultiDiGraph()
    graph.add_nodes_from(range(len(network.nodes)))
    for link in np.flatnonzero(links.open):
        graph.add_edge(links.tail[link], links.head[link], weight=links.free_flow_time[link])
    return np.array(
        [nx.single_source_dijkstra_path_length(graph, o).get(d, np.inf) for o, d in _pairs(network)]
    )


def _capacitated_cost(network, charge):
    """One commodity a pair, with a last column for its trips that are not served."""
    links, volume = network.links, network.demand.volume
    size, nodes = len(links) + 1, len(network.nodes)
    balance = np.zeros((len(volume), nodes, len(volume), size))
    supply = np.zeros((len(volume), nodes))
    for pair, (origin, destination) in enumerate(_pairs(network)):
        balance[pair, [*links.tail, origin], pair, range(size)] = 1
        balance[pair, [*links.head, destination], pair, range(size)] = -1
        supply[pair, [origin, destination]] = volume[pair], -volume[pair]
    return linprog(
        np.tile([*links.free_flow_time, charge], len(volume)),
        np.tile(np.eye(size)[:-1], len(volume)),
        links.capacity * links.open,
        balance.reshape(supply.size, -1),
        supply.ravel(),
    ).fun
