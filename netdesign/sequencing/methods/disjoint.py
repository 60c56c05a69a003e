"""The exact method for routes that share no node (Baxter et al. 2014, Propositions 1 and 2).

Drop each route that needs no fewer links than a route at least as short. A plan builds some of
the others in order, and the best choice is a shortest path over them, found in quadratic time.
"""

from typing import NamedTuple

import numpy as np

from netdesign.sequencing.bounds.k_costs import OnePair, basic_obstacle
from netdesign.sequencing.planner import Planner
from netdesign.sequencing.problem import Problem


class Route(NamedTuple):
    cost: float
    projects: list[int]


def disjoint_obstacle(problem: Problem) -> str | None:
    if obstacle := basic_obstacle(problem):
        return obstacle
    weight = problem.discount * problem.scale
    if problem.periods <= len(problem.projects) or (weight != 1).any():
        return "it needs time to build every link, and no growth or discount"
    if _separate_routes(problem) is None:
        return "it needs routes that share no node, and these meet or branch on the way"
    return None


def _separate_routes(problem: Problem) -> list[list[int]] | None:
    """The links of every route from source to sink, or None if routes branch or meet."""
    graph, demand = problem.graph, problem.network.demand
    row = int(demand.routed.argmax())
    source, sink = graph.source[demand.origin[row]], graph.sink[demand.destination[row]]
    usable = np.append(problem.finished.links.open, True)[graph.link]

    def onward(vertex: int, behind: int) -> list[int]:
        arcs = range(graph.first[vertex], graph.first[vertex + 1])
        return [arc for arc in arcs if usable[arc] and graph.head[arc] not in (behind, source)]

    routes, seen = [], set()
    for arc in onward(source, source):
        route = [arc]
        while (vertex := graph.head[route[-1]]) != sink:
            choices = onward(vertex, graph.tail[route[-1]])
            if vertex in seen or len(choices) > 1:
                return None
            if not choices:
                break
            seen.add(vertex)
            route += choices
        else:
            routes.append([int(link) for link in graph.link[route] if link >= 0])
    return routes


def undominated(routes: list[Route]) -> list[Route]:
    """The routes worth building, with ever more links and ever lower costs."""
    kept: list[Route] = []
    for route in sorted(routes, key=lambda route: (len(route.projects), route.cost)):
        if not kept or route.cost < kept[-1].cost:
            kept.append(route)
    return kept


def best_choice(routes: list[Route]) -> list[int]:
    """Proposition 1: which of the undominated routes to build, after the first."""
    excess = np.array([route.cost - routes[-1].cost for route in routes])
    total, previous = np.zeros(len(routes)), [0] * len(routes)
    for index, route in enumerate(routes[1:], start=1):
        options = total[:index] + len(route.projects) * excess[:index]
        previous[index], total[index] = int(options.argmin()), options.min()
    chosen = [len(routes) - 1]
    while chosen[-1]:
        chosen.append(previous[chosen[-1]])
    return chosen[-2::-1]


def must_build_all(routes: list[Route]) -> bool:
    """Proposition 2: whether every optimal plan builds all of these undominated routes."""
    size, cost = [len(route.projects) for route in routes], [route.cost for route in routes]
    return all(
        (size[i + 1] - size[i]) * cost[i - 1] + size[i] * cost[-1] > size[i + 1] * cost[i]
        for i in range(1, len(routes) - 1)
    )


def solve_disjoint(planner: Planner) -> None:
    problem, pair = planner.problem, OnePair(planner)
    pair.start()
    routes = [
        Route(
            float(planner.travel.empty_cost[links].sum()),
            [int(problem.owner[link]) for link in links if problem.opens[link]],
        )
        for links in _separate_routes(problem) or []
    ]
    routes = undominated([Route(pair.ceiling, []), *routes])
    pair.offer([project for index in best_choice(routes) for project in routes[index].projects])
    planner.prove_best()
    needed = sum(len(route.projects) for route in routes)
    if needed == len(problem.projects) and must_build_all(routes):
        planner.notes.append(
            "By Proposition 2 of Baxter et al., every optimal plan builds all potential links."
        )
    else:
        planner.notes.append(
            "By Proposition 2 of Baxter et al., an optimal plan need not build every link."
        )
