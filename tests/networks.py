"""Small networks for tests, and a check of an equilibrium that shares no code with the solver."""

import networkx as nx
import numpy as np

from netdesign.model import Delay
from netdesign.model.build import build_network


def parallel(demand, **columns):
    """Parallel links from s to t, as many as the first column has values."""
    count = len(next(iter(columns.values())))
    return build_network([("s", "t")] * count, {("s", "t"): demand}, **columns)


def braess(demand=6.0):
    """Braess's own example: 552 in all at equilibrium, 498 at the optimum."""
    return build_network(
        [(1, 3), (1, 4), (3, 2), (3, 4), (4, 2)],
        {(1, 2): demand},
        free_flow_time=[0, 50, 50, 10, 0],
        delay_scale=[10, 1, 1, 1, 10],
    )


def random_network(seed, *, nodes=12, extra=24, pairs=10, powers=(4,), families=(Delay.POWER,)):
    """A two-way ring with random chords, some of them parallel, and random trips."""
    rng = np.random.default_rng(seed)
    ends = [(i, (i + 1) % nodes) for i in range(nodes)]
    ends += [(b, a) for a, b in ends]
    ends += [tuple(rng.choice(nodes, 2, replace=False).tolist()) for _ in range(extra)]
    trips = {
        tuple(rng.choice(nodes, 2, replace=False).tolist()): rng.uniform(2, 20)
        for _ in range(pairs)
    }
    size = len(ends)
    delay, time = rng.choice(families, size), rng.uniform(1, 5, size)
    power = rng.choice(powers, size).astype(float)
    power[delay == Delay.SHIFTED] = 2.5
    power[delay == Delay.CONICAL] = 4
    power[delay == Delay.AKCELIK] = 0.05
    queueing = np.isin(delay, (Delay.MM1, Delay.DAVIDSON))
    return build_network(
        ends,
        trips,
        capacity=rng.uniform(4, 15, size) * np.where(queueing, 4, 1),
        free_flow_time=time,
        delay=delay,
        delay_scale=time * np.where(delay == Delay.MM1, 1, rng.uniform(0.15, 1, size)),
        delay_power=power,
        coefficients=rng.uniform(0, 1, (size, 3 if Delay.POLYNOMIAL in families else 0)),
        length=rng.uniform(0.5, 3, size),
    )


def check_equilibrium(state, *, optimum=False, gap=1e-9):
    """Recompute flow conservation and the gap with networkx, for zones of one node."""
    network, flow = state.network, state.flow
    links, demand = network.links, network.demand
    node = network.zones.nodes
    assert (flow >= 0).all() and not flow[~links.open].any()
    balance = np.zeros(len(network.nodes))
    np.add.at(balance, links.head, flow)
    np.add.at(balance, links.tail, -flow)
    np.add.at(balance, node[demand.origin], demand.volume)
    np.add.at(balance, node[demand.destination], -demand.volume)
    assert np.abs(balance).max() <= 1e-9 * demand.volume.sum()

    cost = links.time(flow) + network.fixed_cost + (links.external_cost(flow) if optimum else 0)
    graph = nx.MultiDiGraph()
    for link in np.flatnonzero(links.open):
        graph.add_edge(links.tail[link], links.head[link], cost=cost[link])
    barred = network.nodes.is_centroid & (not network.through_zones)
    least = 0.0
    for zone in np.unique(demand.origin[demand.routed]):
        source = node[zone]

        def weight(tail, _head, edges, source=source):
            if barred[tail] and tail != source:
                return None
            return min(edge["cost"] for edge in edges.values())

        distance = nx.single_source_dijkstra_path_length(graph, source, weight=weight)
        for pair in np.flatnonzero(demand.routed & (demand.origin == zone)):
            least += demand.volume[pair] * distance[node[demand.destination[pair]]]
    assert abs(1 - least / (cost @ flow)) <= gap
