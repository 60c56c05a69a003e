"""The fuller model's speed, and its flows beside AequilibraE's multi-class assignment.

    python -m benchmarks.model [--aequilibrae PYTHON]

The three classes have values of time of 10, 30 and 60 an hour; the last is a lorry of 2.5 pce. The
20 links with the highest external cost are tolled at that cost, so that the classes choose
differently and the trips have something to respond to.
"""

import argparse
from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.common import heading, public_network, row, seconds, verdict
from netdesign import Network, assign
from netdesign.equilibrium import with_base_costs
from netdesign.equilibrium.warmup import warm_up
from netdesign.model import Classes, Units

NETWORKS = ("Anaheim", "Winnipeg", "Chicago-Sketch")
CLASSES = Classes.build(
    ["low", "high", "lorry"],
    value_of_time=[10, 30, 60],
    pce=[1, 1, 2.5],
    toll_factor=[1, 1, 2.5],
    elasticity=[-0.5, -0.25, -0.1],
)


def tolled_pair(name: str) -> tuple[Network, Network]:
    """One class with fixed trips, and three with responsive trips, under the same tolls."""
    plain = public_network(name).replace(units=Units(time="min"))
    full = with_base_costs(plain.with_classes(CLASSES, [0.5, 0.3, 0.08]))
    external = assign(plain).equilibrium.external_cost
    tolls = np.where(external >= np.sort(external)[-20], external / full.toll_weight, 0.0)
    return plain.replace(toll_weight=full.toll_weight).with_tolls(tolls), full.with_tolls(tolls)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--aequilibrae")
    options = parser.parse_args()
    warm_up()
    cases = {name: tolled_pair(name) for name in NETWORKS}
    columns = "network", "one class s", "three, responsive s", "ratio", ""
    heading("To gap 1e-10 (target: at most 6 times one class)", *columns)
    for name, networks in cases.items():
        one, three = (seconds(partial(assign, network), 7) for network in networks)
        row(name, f"{one:.4f}", f"{three:.4f}", f"{three / one:.1f}", verdict(three <= 6 * one))
    if not options.aequilibrae:
        return
    columns = "network", "ours s", "AequilibraE s", "its gap", "pce flows differ by"
    heading("Three classes with fixed trips, to gap 1e-5", *columns)
    for name, (_, full) in cases.items():
        network = full.with_elasticity(0.0)
        ours, exact = seconds(partial(assign, network, gap=1e-5)), assign(network).equilibrium
        theirs, reached, flow = peers.aequilibrae(options.aequilibrae, network, 1e-5)
        varies = ~network.links.constant
        apart = np.abs(flow - exact.pce_flow)[varies].sum() / exact.pce_flow[varies].sum()
        row(name, f"{ours:.4f}", f"{theirs:.2f}", f"{reached:.0e}", f"{apart:.2%}")


if __name__ == "__main__":
    main()
