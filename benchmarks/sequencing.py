"""Build sequences against their targets, each beside a peer in the same run.

    NETDESIGN_TEST_DATA=FOLDER python -m benchmarks.sequencing [approx] [basic] [ten] [forty]

The peers are the plain ways to the same answers: the paper's Algorithm 1 on SciPy's Dijkstra, the
paper's integer program on SciPy's HiGHS, and ranking projects by benefit over cost.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from scipy import optimize, sparse
from scipy.sparse import csgraph

from benchmarks.common import data_folder
from netdesign import Network, SequenceResult, assign, plan_sequence, read_network
from netdesign.equilibrium.warmup import warm_up
from netdesign.model import Links
from netdesign.model.build import build_network
from netdesign.sequencing import families, find_projects
from netdesign.sequencing.projects import with_built

T = TypeVar("T")
PEER_SECONDS = 20.0


def timed(work: Callable[[], T]) -> tuple[T, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def show(case: str, target: float, result: SequenceResult, seconds: float, peer: str) -> None:
    saving = 1 - result.objective / result.baseline_objective
    met = seconds <= target and result.status == "converged"
    print(
        f"{case:<44} {seconds:6.2f} s of {target:g} {'ok' if met else 'MISSED'}  "
        f"{result.method}, {result.status}: {result.objective:,.2f}, saves {saving:.2%}, "
        f"gap {result.optimality_gap:.2%}\n{'':<4}peer: {peer}",
        flush=True,
    )


def grid(side: int, potential: int, seed: int, *, corridor: bool = False) -> Network:
    """A two-way grid with quick potential links across its cells, and one trip corner to corner.

    With `corridor` they all lie near the diagonal, so that most of them are of use.
    """
    rng = np.random.default_rng(seed)
    node = np.arange(side * side).reshape(side, side)
    tail = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    head = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    row, column = np.indices((side - 1, side - 1))
    cells = node[:-1, :-1][np.abs(row - column) <= (6 if corridor else side)]
    start = rng.choice(cells, potential, replace=False)
    tails, heads = [*tail, *head, *start], [*head, *tail, *(start + side + 1)]
    return build_network(
        [(int(a), int(b)) for a, b in zip(tails, heads, strict=True)],
        {(0, side * side - 1): 1.0},
        free_flow_time=[*rng.uniform(5, 15, 2 * len(tail)), *rng.uniform(0, 8, potential)],
        potential=np.arange(len(tails)) >= 2 * len(tail),
    )


def plain_k_costs(network: Network) -> list[float]:
    """Algorithm 1, with one Dijkstra search from an extra vertex for each k."""
    links, size = network.links, len(network.nodes)
    source, sink = network.zones.nodes[[network.demand.origin[0], network.demand.destination[0]]]
    old, new, weight = ~links.potential, links.potential, links.free_flow_time
    graph = sparse.csr_array((weight[old], (links.tail[old], links.head[old])), (size, size + 1))
    label, costs = np.where(np.arange(size + 1) == source, 1.0, np.inf), []
    for _ in range(int(new.sum()) + 1):
        whole = sparse.vstack([graph, sparse.csr_array(np.where(np.isinf(label), 0, label)[None])])
        label = csgraph.dijkstra(whole, indices=size)
        costs.append(label[sink] - 1.0)
        before = label.copy()
        np.minimum.at(label, links.head[new], before[links.tail[new]] + weight[new])
        if (label >= before - 1e-9).all():
            break
    return costs


def plain_milp(network: Network) -> Any:
    """The program of the paper's section 2: a flow on every link in every period."""
    links, new = network.links, np.flatnonzero(network.links.potential)
    periods, size, rows = len(new) + 1, len(links), np.arange(len(links))
    ends = (np.concatenate([links.tail, links.head]), np.tile(rows, 2))
    incidence = sparse.csr_array((np.repeat([1.0, -1.0], size), ends))
    supply = np.zeros(len(network.nodes))
    supply[network.zones.nodes[[network.demand.origin[0], network.demand.destination[0]]]] = 1, -1
    each, before = sparse.eye_array(periods), np.tri(periods, k=-1)
    matrix = sparse.block_array(
        [
            [sparse.kron(each, incidence), None],
            [
                sparse.kron(each, sparse.eye_array(size, format="csr")[new]),
                -sparse.kron(before, sparse.eye_array(len(new))),
            ],
            [None, sparse.kron(each, np.ones((1, len(new))))],
        ]
    )
    limits = np.repeat([0.0, 1.0], [periods * len(new), periods])
    lower = np.concatenate([np.tile(supply, periods), np.full(len(limits), -np.inf)])
    upper = np.concatenate([np.tile(supply, periods), limits])
    cost = np.concatenate([np.tile(links.free_flow_time, periods), np.zeros(periods * len(new))])
    return optimize.milp(
        cost,
        constraints=optimize.LinearConstraint(matrix, lower, upper),
        integrality=np.arange(len(cost)) >= periods * size,
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": PEER_SECONDS, "mip_rel_gap": 1e-9},
    )


def with_projects(network: Network, count: int, seed: int, *, widen: float = 0.5) -> Network:
    """Invented projects: widenings of busy links, and two-way links between nearby junctions."""
    rng, links = np.random.default_rng(seed), network.links
    state, widenings = assign(network).equilibrium, round(widen * count)
    busy = np.argsort(-state.flow * links.external_cost(state.flow))[: 2 * widenings]
    name = np.full(len(links), "", dtype=object)
    name[rng.choice(busy, widenings, replace=False)] = [f"widen {i}" for i in range(widenings)]
    links = links.replace(
        project=name,
        project_capacity=np.where(name != "", 0.5 * links.capacity, 0.0),
        build_cost=np.where(name != "", rng.integers(1, 6, len(links)), np.nan),
    )
    graph = sparse.csr_array((state.time, (links.tail, links.head)))
    apart, junction = csgraph.dijkstra(graph), ~network.nodes.is_centroid
    near = (apart > np.quantile(apart, 0.1)) & (apart < np.quantile(apart, 0.2))
    ends = rng.permutation(np.argwhere(near & junction & junction[:, None]))[: count - widenings]
    quick = np.repeat(0.7 * apart[ends[:, 0], ends[:, 1]], 2)
    new = Links.build(
        tail=ends.ravel(),
        head=ends[:, ::-1].ravel(),
        ids=[f"new {i}" for i in range(ends.size)],
        capacity=np.median(links.capacity),
        free_flow_time=quick,
        delay_scale=0.15 * quick,
        delay_power=4.0,
        potential=True,
        project=[f"road {i // 2}" for i in range(ends.size)],
        build_cost=np.repeat(rng.integers(2, 11, len(ends)) / 2, 2),
    )
    return network.replace(links=links.extend(new))


def ranked_by_benefit(network: Network, **options: Any) -> SequenceResult:
    """The usual appraisal: each project alone against today, built in order of benefit / cost."""
    today, merit = assign(network).equilibrium, {}
    for project in find_projects(network):
        built = with_built(network, np.isin(np.arange(len(network.links)), project.links))
        saving = today.total_time - assign(built, start=today).equilibrium.total_time
        merit[project.name] = saving / project.cost
    order = sorted((name for name in merit if merit[name] > 0), key=lambda name: -merit[name])
    return plan_sequence(network, order=order, **options)


def approximation() -> None:
    for corridor in (False, True):
        network = grid(86, 1000, seed=1, corridor=corridor)
        result, seconds = timed(partial(plan_sequence, network, method="approx"))
        costs, peer_seconds = timed(partial(plain_k_costs, network))
        assert result.k_costs is not None
        assert np.allclose(costs[: len(result.k_costs)], result.k_costs)
        case = f"4-approximation, {len(network.links):,} links{', corridor' * corridor}"
        show(case, 2, result, seconds, f"the k-cost table alone on SciPy, {peer_seconds:.2f} s")


def basic() -> None:
    cases = {
        "grid of 8": grid(8, 25, seed=1),
        "grid of 20": grid(20, 25, seed=2, corridor=True),
        "near four": families.near_four(3, 2),
        "greedy trap": families.greedy_trap(4),
    }
    for name, network in cases.items():
        peer, peer_seconds = timed(partial(plain_milp, network))
        found = f"{peer.fun:,.2f}, gap {peer.mip_gap:.2%}" if peer.x is not None else "no plan"
        for method in ("auto", "milp"):
            result, seconds = timed(partial(plan_sequence, network, method=method, time_limit=10))
            case = f"exact, {network.links.potential.sum()} potential links, {name}"
            show(case, 10, result, seconds, f"the paper's program, {peer_seconds:.2f} s: {found}")


def congested(count: int, target: float, cases: dict[str, dict[str, Any]]) -> None:
    anaheim = read_network(data_folder() / "tntp" / "Anaheim")
    network = with_projects(anaheim, count, seed=count)
    for name, options in cases.items():
        options = options | {"congested": True}
        result, seconds = timed(partial(plan_sequence, network, time_limit=target - 1, **options))
        peer, peer_seconds = timed(partial(ranked_by_benefit, network, **options))
        saving = 1 - peer.objective / peer.baseline_objective
        found = f"benefit / cost, {peer_seconds:.2f} s: {peer.objective:,.2f}, saves {saving:.2%}"
        show(f"{count} projects on Anaheim, {name}", target, result, seconds, found)


def ten() -> None:
    steady = {"budget": 10, "periods": 11}
    congested(10, 20, {"steady": steady, "growing": steady | {"growth": 0.02, "discount": 0.04}})


def forty() -> None:
    steady = {"budget": 15, "periods": 11}
    congested(40, 60, {"steady": steady, "growing": steady | {"growth": 0.02, "discount": 0.04}})


def main() -> None:
    warm_up()
    parts = {"approx": approximation, "basic": basic, "ten": ten, "forty": forty}
    for options in ({"method": "approx"}, {"method": "search"}, {"congested": True}):
        plan_sequence(families.build_everything(2), **options)  # compiles the kernels
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
