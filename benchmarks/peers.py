"""Run other equilibrium solvers on one of our networks. Neither is installed or built here."""

import json
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from netdesign import Network
from netdesign.formats import tntp_files, write_files
from netdesign.model.arrays import Floats


def tap_b(binary: Path, network: Network, gap: float, limit: float) -> tuple[float, float, float]:
    """tap-b on two threads: the seconds that it reports, its gap and its Beckmann value."""
    with tempfile.TemporaryDirectory() as folder:
        files = tntp_files(network)
        links, trips = (next(name for name in files if part in name) for part in ("_net", "_trips"))
        settings = {"NETWORK FILE": "net.txt", "TRIPS FILE": "trips.txt", "FILE PATH": "./"}
        settings |= {"DATA PATH": "./", "CONVERGENCE GAP": str(gap), "MAX RUN TIME": str(limit)}
        text = "".join(f"<{tag}> {value}\n" for tag, value in settings.items())
        inputs = {"net.txt": files[links], "trips.txt": files[trips]}
        write_files(inputs | {"run.txt": f"{text}<NUMBER OF THREADS> 2\n".encode()}, folder)
        run = subprocess.run(
            [binary.resolve(), "run.txt"], cwd=folder, capture_output=True, text=True, check=True
        )
    reached, objective, seconds = re.findall(
        r"gap ([\d.-]+), obj ([\d.]+), time ([\d.]+)", run.stdout
    )[-1]
    return float(seconds), float(reached), float(objective)


def aequilibrae(
    python: str, network: Network, gap: float, iterations: int = 20_000
) -> tuple[float, float, Floats]:
    """AequilibraE's biconjugate Frank-Wolfe on all cores: its seconds, gap and flows in pce."""
    links, demand, weights = network.links, network.demand, network.weights
    trips = np.zeros((len(weights.pce), len(network.zones), len(network.zones)))
    cells = demand.user_class, demand.origin, demand.destination
    np.add.at(trips, cells, demand.volume * demand.routed)
    fixed = np.outer(weights.toll, links.toll)
    fixed += np.outer(weights.distance, np.nan_to_num(links.length))
    time = np.maximum(links.time(0.0), 1e-6)  # it refuses a time of zero
    with tempfile.TemporaryDirectory() as folder:
        np.savez(
            Path(folder) / "input.npz",
            a_node=links.tail + 1,
            b_node=links.head + 1,
            capacity=links.capacity,
            time=time,
            fixed=fixed,
            pce=weights.pce,
            iterations=iterations,
            alpha=np.where(links.constant, 0.0, links.delay_scale / time),
            beta=np.where(links.constant, 1.0, links.delay_power),
            zones=network.zones.nodes + 1,
            trips=trips,
            blocked=network.nodes.is_centroid.any(),
            gap=gap,
        )
        script = Path(__file__).with_name("aequilibrae_run.py")
        subprocess.run([python, script], cwd=folder, capture_output=True, check=True)
        answer = json.loads((Path(folder) / "output.json").read_text())
    return answer["seconds"], answer["gap"], np.array(answer["flow"])
