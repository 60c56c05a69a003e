"""Seeded networks with classes, responsive trips, turns and times of day, and an independent check.

The check works on the graph of links and turns with networkx, and has its own demand curves.
"""

import networkx as nx
import numpy as np

from netdesign.equilibrium import with_base_costs
from netdesign.model import Classes, Times, Turns
from tests.networks import random_network

PARTS = ("classes", "response", "turns", "times")


def full_network(seed, parts=PARTS, *, response="exponential", equal_values=False, **sizes):
    """A random network with some of the four parts. Its two-way ring stays free for everyone."""
    rng = np.random.default_rng(1000 + seed)
    network = random_network(seed, **sizes).replace(response=response)
    links, size = network.links, len(network.links)
    chord = np.arange(size) >= 2 * len(network.nodes)
    if "classes" in parts:
        pce = np.array([1, 1, 2.5])
        classes = Classes.build(
            ["low", "high", "lorry"],
            value_of_time=2 * pce if equal_values else [0.5, 1.5, 3],
            pce=pce,
            toll_factor=pce if equal_values else [1, 1, 2],
            distance_cost=[0.1, 0.1, 0.9],
        )
        banned = np.where(chord & (rng.random(size) < 0.2), "lorry", "")
        network = network.with_classes(classes, [0.5, 0.3, 0.1]).with_links(banned_classes=banned)
    if "turns" in parts:
        start, end = np.nonzero(links.head[:, None] == links.tail)
        listed = rng.random(len(start)) < 0.25
        start, end = start[listed], end[listed]
        banned = (chord[start] | chord[end]) & (rng.random(len(start)) < 0.5)
        turns = Turns.build(start, end, penalty=rng.uniform(0, 2, len(start)), banned=banned)
        network = network.replace(turns=turns)
    if "times" in parts:
        demand = network.demand
        both = demand.take(np.tile(np.arange(len(demand)), 2))
        network = network.replace(
            times=Times.build(["am", "pm"], hours=[1, 2], days=[250, 300]),
            demand=both.replace(
                volume=both.volume * rng.uniform(0.7, 1.6, len(both)),
                time_of_day=np.repeat([0, 1], len(demand)),
            ),
        )
    if "response" in parts:
        elasticity = rng.choice([0, -0.2, -0.6, -1, -2], len(network.demand))
        network = with_base_costs(network)
        network = network.replace(demand=network.demand.replace(elasticity=elasticity))
    return network


def _wanted(form, volume, base_cost, elasticity, cost):
    if not elasticity < 0 or base_cost == 0:
        return volume
    r = cost / base_cost
    if form == "power":
        return volume * r**elasticity
    if form == "linear":
        return volume * max(0, 1 + elasticity * (r - 1))
    return volume * np.exp(elasticity * (r - 1))


def _turn_graph(network, cost):
    links, turns = network.links, network.turns
    pairs = zip(turns.from_link.tolist(), turns.to_link.tolist(), strict=True)
    penalty = dict(zip(pairs, np.where(turns.banned, np.inf, turns.penalty), strict=True))
    graph, usable = nx.DiGraph(), np.flatnonzero(np.isfinite(cost)).tolist()
    for link in usable:
        graph.add_edge(("from", links.tail[link]), link, weight=cost[link])
        graph.add_edge(link, ("to", links.head[link]), weight=0)
        for onward in usable:
            extra = penalty.get((link, onward), 0)
            if links.head[link] == links.tail[onward] and extra < np.inf:
                graph.add_edge(link, onward, weight=extra + cost[onward])
    return graph


def check_full_equilibrium(state, gap=1e-9):
    """Recompute each class's conservation, the bans, the demand curves and the gap."""
    network = state.network
    links, demand, classes, node = (
        network.links,
        network.demand,
        network.classes,
        network.zones.nodes,
    )
    pce = classes.pce if len(classes) else np.ones(1)
    for time, part in enumerate(state.by_time):
        hours = network.times.hours[time] if len(network.times) else 1
        link_time = links.time(pce @ part.class_flow / hours)
        total = error = 0.0
        for k, (flow, turning) in enumerate(zip(part.class_flow, part.turn_flow, strict=True)):
            cost = link_time + network.distance_weight * links.length
            if len(classes):
                money = classes.toll_factor[k] * network.tolls[time]
                money = money + classes.distance_cost[k] * links.length
                cost = cost + money / classes.value_of_time[k]
                cost[[classes.ids[k] in ids.split("|") for ids in links.banned_classes]] = np.inf
            else:
                cost = cost + network.toll_weight * network.tolls[time]
            cost[~links.open] = np.inf
            assert (flow >= 0).all() and not flow[np.isinf(cost)].any()
            assert not turning[network.turns.banned].any()
            paid = flow[flow > 0] @ cost[flow > 0] + turning @ network.turns.penalty

            graph, balance, least = _turn_graph(network, cost), np.zeros(len(network.nodes)), 0.0
            np.add.at(balance, links.head, flow)
            np.add.at(balance, links.tail, -flow)
            mine = demand.routed & (demand.user_class == k) & (demand.time_of_day == time)
            for row in np.flatnonzero(mine):
                start, end = node[demand.origin[row]], node[demand.destination[row]]
                best, made = (
                    nx.dijkstra_path_length(graph, ("from", start), ("to", end)),
                    state.trips[row],
                )
                assert abs(best - state.pair_cost[row]) <= 1e-9 * best
                curve = demand.volume[row], demand.base_cost[row], network.elasticity[row]
                error += pce[k] * best * abs(made - _wanted(network.response, *curve, best))
                balance[start] += made
                balance[end] -= made
                least += made * best
            assert np.abs(balance).max() <= 1e-9 * demand.volume.sum()
            total, error = total + pce[k] * paid, error + pce[k] * abs(paid - least)
        assert error <= gap * total
