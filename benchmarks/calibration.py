"""Calibration: Roanoke's real counts, and made-up counts from known trips.

    python -m benchmarks.calibration [--seeds 3]

Roanoke is read as the catalogue reads it, so only its external roads take the agency's volumes.
One calibration is the whole of `calibrate`, with its five folds, in CPU seconds. The peer is the
agency's own model, on the same counts.
"""

import argparse
import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.common import data_folder, heading, public_network, row, verdict
from netdesign import assign, calibrate, estimate_trips, read_network
from netdesign.equilibrium.warmup import warm_up
from netdesign.formats.catalogue import find_entry
from netdesign.model import Counts
from netdesign.model.arrays import Floats

MOST_RMSE, MOST_SECONDS = 31.0, 30.0
MOST_LEFT = 5.0  # % RMSE, where every link has an exact count


def rmse(model: Floats, true: Floats) -> float:
    return float(100 * np.sqrt(np.mean((model - true) ** 2)) / true.mean())


def roanoke(seeds: int) -> None:
    folder = data_folder() / "roanoke"
    first = estimate_trips(read_network(folder, **find_entry("roanoke").corrections))
    counted = pd.read_csv(folder / "links_vol.csv").query("AAWDT > 0")
    agency = rmse(counted.mpo_vol_total.to_numpy(), counted.AAWDT.to_numpy())
    columns = "gravity", "counts used", "left out", "agency", "trip ends moved", "seconds"
    heading("Roanoke, % RMSE", "seed", *columns, f"{MOST_RMSE:g} %", f"{MOST_SECONDS:g} s")
    for seed in range(seeds):
        began = time.process_time()
        result = calibrate(first.equilibrium.network, seed=seed)
        seconds = time.process_time() - began
        assert result.left_out_fit is not None
        errors = [fit.rmse_percent for fit in (result.prior_fit, result.fit, result.left_out_fit)]
        row(
            seed,
            *(f"{error:.1f}" for error in (*errors, agency)),
            f"{100 * result.moved.trip_ends:.0f} %",
            f"{seconds:.1f}",
            verdict(errors[-1] <= MOST_RMSE),
            verdict(seconds <= MOST_SECONDS),
        )


def made_up(seeds: int) -> None:
    columns = "links counted", "before", "after", "worst after", f"{MOST_LEFT:g} %"
    heading("Made-up counts, % RMSE on all links, mean of the seeds", "network", *columns)
    for name in ("SiouxFalls", "Anaheim", "Berlin-Friedrichshain"):
        network = public_network(name)
        demand, true = network.demand, assign(network).equilibrium.flow
        for share in (0.5, 1.0):
            errors = []
            for random in map(np.random.default_rng, range(seeds)):
                leaving, arriving = random.lognormal(0, 0.3, (2, len(network.zones)))
                wrong = leaving[demand.origin] * arriving[demand.destination]
                wrong *= random.lognormal(0, 0.3, len(demand))
                links = np.flatnonzero(random.random(len(true)) < share)
                prior = network.scale_demand(wrong).replace(counts=Counts.build(links, true[links]))
                result = calibrate(prior, folds=0)
                errors.append([rmse(s.flow, true) for s in (result.baseline, result.equilibrium)])
            worst = max(after for _, after in errors)
            means = (f"{error:.1f}" for error in np.mean(errors, axis=0))
            target = verdict(worst <= MOST_LEFT) if share == 1 else ""
            row(name, f"{100 * share:.0f} %", *means, f"{worst:.1f}", target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = parser.parse_args().seeds
    warm_up()
    with threadpool_limits(1):
        roanoke(seeds)
        made_up(seeds)


if __name__ == "__main__":
    main()
