"""A region of millions of pairs, beside SciPy's shortest routes and a peer in the same run.

    python -m benchmarks.region [NAME] [--trips N] [--aequilibrae PYTHON] [--tap-b BINARY]

NAME is a TNTP network of the public data; Chicago-Regional by default. Its trips are invented, by a
gravity model on free-flow times. A *sweep* is the time in which SciPy finds all origins' shortest
routes on one thread.
"""

import argparse
import resource
import time
from functools import partial
from pathlib import Path

import numpy as np
from scipy.sparse import csgraph, csr_array

from benchmarks import peers
from benchmarks.common import heading, public_network, row, seconds, verdict
from netdesign import Equilibrium, Network, assign
from netdesign.equilibrium.size import memory_needed
from netdesign.equilibrium.warmup import warm_up
from netdesign.model import Demand
from netdesign.model.arrays import Floats
from netdesign.model.graph import build_graph

_DECAY = 0.12  # a minute


def sweep(network: Network) -> Floats:
    """Free-flow times between all zones."""
    graph = build_graph(network)
    time = np.append(network.links.free_flow_time, 0.0)[graph.link] + 1e-6
    roads = csr_array((time, (graph.tail, graph.head)), shape=(graph.vertices,) * 2)
    return csgraph.dijkstra(roads, indices=graph.source)[:, graph.sink]


def with_gravity_trips(network: Network, total: float) -> Network:
    pull = np.exp(-_DECAY * sweep(network))
    np.fill_diagonal(pull, 0.0)
    size = np.random.default_rng(1).uniform(0.5, 1.5, len(pull)) * np.sqrt(pull.sum(axis=1))
    shares = pull * size / np.maximum(pull @ size, 1e-300)[:, None]
    trips = np.round(shares * size[:, None] * total / size.sum(), 3)
    origin, destination = np.nonzero(trips)
    return network.replace(demand=Demand.build(origin, destination, trips[origin, destination]))


def timed(
    network: Network, gap: float, start: Equilibrium | None = None
) -> tuple[float, Equilibrium]:
    began = time.perf_counter()
    state = assign(network, gap=gap, start=start).equilibrium
    return time.perf_counter() - began, state


def closures(state: Equilibrium, cold: float) -> None:
    """Close the links that a tenth, a hundredth and a thousandth of all roads exceed in flow."""
    network, ends = state.network, state.network.nodes.is_centroid
    roads = np.flatnonzero(~ends[network.links.tail] & ~ends[network.links.head])
    ranked = roads[np.argsort(-state.flow[roads], kind="stable")]
    heading(
        "One closure, warm, to 1e-4 (target: a quarter of cold)", "its flow", "s", "of cold", ""
    )
    for share in (0.1, 0.01, 0.001):
        link = ranked[int(share * len(roads))]
        warm, _ = timed(network.with_links(closed=np.arange(len(state.flow)) == link), 1e-4, state)
        row(
            f"{state.flow[link]:,.0f}",
            f"{warm:.1f}",
            f"{warm / cold:.2f}",
            verdict(warm <= cold / 4),
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", nargs="?", default="Chicago-Regional")
    parser.add_argument("--trips", type=float, default=1_360_000)
    parser.add_argument("--aequilibrae")
    parser.add_argument("--tap-b", type=Path)
    parser.add_argument("--peer-seconds", type=float, default=60)
    options = parser.parse_args()
    warm_up()
    network = with_gravity_trips(public_network(options.name), options.trips)
    one_sweep, pairs = seconds(partial(sweep, network), 1), len(network.demand)
    print(f"{options.name}: {pairs:,} pairs. A sweep takes {one_sweep:.1f} s.")

    heading("Cold (targets: 12 and 40 sweeps, 2.5 GB)", "pairs", "gap", "s", "sweeps", "GB", "")
    for every, gap, most in ((10, 1e-4, 12), (3, 1e-4, 12), (1, 1e-6, 40), (1, 1e-4, 12)):
        state = None  # so that the last one's routes do not count
        rows = np.random.default_rng(0).random(pairs) < 1 / every
        some = network.replace(demand=network.demand.take(rows)).scale_demand(every)
        cold, state = timed(some, gap)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9  # so far
        cells = f"{rows.sum():,}", f"{gap:.0e}", f"{cold:.1f}", f"{cold / one_sweep:.1f}"
        row(*cells, f"{peak:.2f}", verdict(cold <= most * one_sweep and peak <= 2.5))
    assert state is not None
    print(f"\nThe solve was estimated to need {memory_needed(network) / 1e9:.2f} GB.")
    closures(state, cold)

    heading(f"Peers, given {options.peer_seconds:g} s to reach 1e-4", "peer", "s", "gap")
    if options.aequilibrae:
        iterations = max(2, round(options.peer_seconds / one_sweep))
        theirs, reached, _ = peers.aequilibrae(options.aequilibrae, network, 1e-4, iterations)
        row("AequilibraE", f"{theirs:.0f}", f"{reached:.1e}")
    if options.tap_b:
        theirs, reached, _ = peers.tap_b(options.tap_b, network, 1e-4, options.peer_seconds)
        row("tap-b", f"{theirs:.0f}", f"{reached:.1e}")


if __name__ == "__main__":
    main()
