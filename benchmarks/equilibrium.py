"""Equilibrium speed, beside peers in the same run.

    python -m benchmarks.equilibrium [--tap-b BINARY] [--aequilibrae PYTHON] [--skip-hard]

BINARY is spartalab/tap-b, built elsewhere. PYTHON is an interpreter that has AequilibraE. Our time
is a whole `assign` call on a network in memory, with compiled code loaded: the median of five.
"""

import argparse
import statistics
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import peers
from benchmarks.cities import grid_city
from benchmarks.common import data_folder, heading, public_network, row, seconds, verdict
from netdesign import Network, assign
from netdesign.equilibrium import Solver
from netdesign.equilibrium.warmup import warm_up

NETWORKS = ("SiouxFalls", "Anaheim", "Winnipeg", "Chicago-Sketch", "Berlin-Center")
_PEAK = (
    "import sys, netdesign; netdesign.assign(netdesign.read_network(sys.argv[1])); "
    "print(next(l for l in open('/proc/self/status') if 'VmHWM' in l).split()[1])"
)


def beside_tap_b(binary: Path | None, name: str, network: Network, repeats: int) -> float:
    """Print a row, and return how many times faster we are."""
    first, ours = assign(network), seconds(partial(assign, network), repeats)
    same = np.array_equal(first.equilibrium.flow, assign(network).equilibrium.flow)
    cells = [name, f"{len(network.links):,}", f"{ours:.4f}", "yes" if same else "NO"]
    if binary is None:
        row(*cells, "not run", "", "")
        return np.nan
    runs = [peers.tap_b(binary, network, 1e-10, 120)]
    runs += [peers.tap_b(binary, network, 1e-10, 120) for _ in range(4 * (runs[0][0] < 3))]
    theirs, reached, objective = sorted(runs)[len(runs) // 2]
    late = f" (gap {reached:.0e})" * (reached > 1e-10)
    row(
        *cells,
        f"{theirs:.3f}{late}",
        f"{theirs / ours:.1f}",
        f"{abs(objective / first.objective - 1):.0e}",
    )
    return theirs / ours


def warm_starts(networks: dict[str, Network]) -> None:
    """The median over ten links, drawn by their delay and tolled at half their external cost."""
    heading(
        "Warm start after one toll (target: 0.2 of cold)",
        "network",
        "cold s",
        "warm s",
        "ratio",
        "",
    )
    for name, network in networks.items():
        cold, solver = seconds(lambda: Solver().solve(network), 3), Solver()  # noqa: B023
        state = solver.solve(network)
        external, times = network.links.external_cost(state.flow), []
        for link in np.random.default_rng(0).choice(
            len(external), 10, False, external / external.sum()
        ):
            toll = 0.5 * external * (np.arange(len(external)) == link) / network.toll_weight
            solver.solve(network, start=state)
            times.append(
                seconds(partial(solver.solve, network.with_links(toll=toll), start=state), 1)
            )
        warm = statistics.median(times)
        row(name, f"{cold:.4f}", f"{warm:.4f}", f"{warm / cold:.2f}", verdict(warm <= cold / 5))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tap-b", type=Path)
    parser.add_argument("--aequilibrae")
    parser.add_argument("--skip-hard", action="store_true", help="no heavy congestion or growth")
    options = parser.parse_args()
    warm_up()
    networks = {name: public_network(name) for name in NETWORKS}
    columns = (
        "network",
        "links",
        "ours s",
        "repeatable",
        "tap-b s",
        "times faster",
        "objectives differ by",
    )

    heading("To gap 1e-10 (target: 3 times tap-b on each, 5 in the geometric mean)", *columns)
    ratios = [beside_tap_b(options.tap_b, name, network, 5) for name, network in networks.items()]
    if options.tap_b:
        mean = statistics.geometric_mean(ratios)
        print(f"\nGeometric mean {mean:.1f}: {verdict(mean >= 5 and min(ratios) >= 3)}")
    peak = subprocess.check_output(
        [sys.executable, "-c", _PEAK, data_folder() / "tntp" / NETWORKS[-1]]
    )
    megabytes = int(peak) / 1024
    print(f"Berlin-Center, read and solved: {megabytes:.0f} MB at most, {verdict(megabytes < 600)}")
    warm_starts(networks)

    if options.aequilibrae:
        heading(
            "To gap 1e-6 (target: 100 times AequilibraE)",
            "network",
            "ours s",
            "AequilibraE s",
            "times faster",
            "objectives differ by",
            "",
        )
        for name in NETWORKS[:3]:
            solve = partial(assign, networks[name], gap=1e-6)
            ours = seconds(solve)
            theirs, reached, flow = peers.aequilibrae(options.aequilibrae, networks[name], 1e-6)
            objective = networks[name].links.integral(flow).sum()
            late, apart = (
                f" (gap {reached:.0e})" * (reached > 1e-6),
                abs(objective / solve().objective - 1),
            )
            row(
                name,
                f"{ours:.4f}",
                f"{theirs:.2f}{late}",
                f"{theirs / ours:.0f}",
                f"{apart:.0e}",
                verdict(theirs >= 100 * ours),
            )

    if not options.skip_hard:
        heading("Heavy congestion, and growth", *columns)
        beside_tap_b(options.tap_b, "Anaheim, demand x 4", networks["Anaheim"].scale_demand(4), 3)
        beside_tap_b(options.tap_b, "Winnipeg, demand x 2", networks["Winnipeg"].scale_demand(2), 3)
        for times in (1, 3, 10):
            beside_tap_b(options.tap_b, f"grid city x {times}", grid_city(2950 * times), 1)


if __name__ == "__main__":
    main()
