import networkx as nx
import numpy as np
import pytest

from netdesign import assign
from netdesign.equilibrium.queries import link_users, pair_routes, zone_times
from netdesign.model.build import build_network
from tests.networks import braess, random_network


def test_the_users_of_every_link_sum_to_its_flow():
    state = assign(random_network(2, pairs=30)).equilibrium
    for link, flow in enumerate(state.flow):
        users = link_users(state, link)
        assert users.volume.sum() == pytest.approx(flow, rel=1e-12) == users.flow[link]
        assert (users.flow <= state.flow * (1 + 1e-12)).all()
        assert (users.volume <= state.network.demand.volume[users.pairs] * (1 + 1e-12)).all()


def test_braess_has_three_routes_of_92():
    state = assign(braess()).equilibrium
    routes = pair_routes(state, 0, 1)
    assert sorted(route.tolist() for route, _ in routes) == [[0, 2], [0, 3, 4], [1, 4]]
    assert [(state.time[route].sum(), trips) for route, trips in routes] == [
        pytest.approx((92, 2))
    ] * 3
    assert pair_routes(state, 1, 0) == []


def test_zone_times_are_shortest_times():
    state = assign(random_network(1)).equilibrium
    links, nodes, graph = state.network.links, state.network.zones.nodes, nx.MultiDiGraph()
    graph.add_weighted_edges_from(zip(links.tail, links.head, state.time, strict=True))
    expected = [[nx.dijkstra_path_length(graph, a, b) for b in nodes] for a in nodes]
    assert zone_times(state) == pytest.approx(np.array(expected))


def test_zone_times_follow_the_cheapest_route_and_mark_no_route():
    network = build_network([(1, 2)] * 2, {(1, 2): 1}, free_flow_time=[1, 3], toll=[5, 0])
    assert zone_times(assign(network).equilibrium) == pytest.approx(
        np.array([[0, 3], [np.nan, 0]]), nan_ok=True
    )
