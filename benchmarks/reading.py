"""Time and memory of reading a network, beside plain pandas, as the network grows.

    python benchmarks/reading.py

Copies of Chicago-Sketch are laid side by side: one, ten, and enough for over 200,000 links and five
million pairs. Each reading runs in a fresh process. pandas only parses the three CSV files, where
netdesign also matches ids, checks every number and finds a route for every pair.
"""

import importlib
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from netdesign.formats import network_files, read_network, tntp_files, write_files
from netdesign.model import Demand, Network, Nodes, Zones

COPIES = (1, 10, 70)
MOST_GROWTH = 1.5  # of time and memory per copy, from ten copies to the most


def side_by_side(network: Network, copies: int) -> Network:
    nodes, zones, demand = network.nodes, network.zones, network.demand

    def shifted(positions: np.ndarray, step: int) -> np.ndarray:
        return (positions + step * np.arange(copies)[:, None]).ravel()

    links = network.links.take(np.tile(np.arange(len(network.links)), copies))
    ids = np.array([str(node + 1) for node in range(copies * len(nodes))], dtype=object)
    members = shifted(zones.nodes, len(nodes))
    return network.replace(
        links=links.replace(
            ids=[str(link + 1) for link in range(len(links))],
            tail=shifted(network.links.tail, len(nodes)),
            head=shifted(network.links.head, len(nodes)),
        ),
        nodes=Nodes.build(ids, x=np.tile(nodes.x, copies), y=np.tile(nodes.y, copies)),
        zones=Zones.build(ids[members], members[:, None].tolist()),
        demand=Demand.build(
            shifted(demand.origin, len(zones)),
            shifted(demand.destination, len(zones)),
            np.tile(demand.volume, copies),
        ),
    )


def resident_mb() -> float:
    """The peak memory of this process alone. On Linux, rusage counts its parent's too."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def read_once(reader: str, folder: Path) -> None:
    """Print the seconds that one reading takes, and the memory that it adds."""
    pandas = importlib.import_module("pandas")
    before, start = resident_mb(), time.perf_counter()
    if reader == "pandas":
        tables = [pandas.read_csv(path) for path in folder.glob("*.csv")]
        assert len(tables) == 3
    else:
        read_network(folder)
    print(time.perf_counter() - start, resident_mb() - before)


def measure(reader: str, folder: Path) -> tuple[float, float]:
    command = [sys.executable, __file__, reader, str(folder)]
    seconds, memory = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return float(seconds), float(memory)


def main() -> int:
    if not (data := os.environ.get("NETDESIGN_TEST_DATA")):
        print("Set NETDESIGN_TEST_DATA to the folder of public networks.")
        return 2
    chicago = read_network(Path(data) / "tntp/Chicago-Sketch")
    print("| copies | links | pairs | netdesign, tables | netdesign, TNTP | pandas, tables |")
    print("|---|---|---|---|---|---|")
    per_copy = []
    for copies in COPIES:
        network = side_by_side(chicago, copies)
        with tempfile.TemporaryDirectory() as scratch:
            tables, tntp = Path(scratch) / "tables", Path(scratch) / "tntp"
            write_files(network_files(network), tables)
            write_files(tntp_files(network), tntp)
            runs = [measure("ours", tables), measure("ours", tntp), measure("pandas", tables)]
        cells = " | ".join(f"{seconds:.2f} s, {memory:,.0f} MB" for seconds, memory in runs)
        print(f"| {copies} | {len(network.links):,} | {len(network.demand):,} | {cells} |")
        per_copy.append(np.array(runs[:2]) / copies)
    growth = float((per_copy[-1] / per_copy[-2]).max())
    print(f"\nCost per copy grows {growth:.2f} times at most; the target is {MOST_GROWTH}.")
    return int(growth > MOST_GROWTH)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        read_once(sys.argv[1], Path(sys.argv[2]))
    else:
        sys.exit(main())
