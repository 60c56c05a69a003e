"""Toll links chosen by `auto`, beside Harks et al.'s figures and their method run here.

    python -m benchmarks.tolls [--time-limit 30] [--only NAME]

Figures are percent above the system optimum, with routes through zones as in the paper. The target
is 0.02 above an earlier greedy search with gradients, by a separate solver.
"""

import argparse

from benchmarks.common import heading, public_network, row, verdict
from netdesign import TollResult, design_tolls
from netdesign.equilibrium.warmup import warm_up

COUNTS = (1, 2, 5, 10, 25)
PUBLISHED = {
    "Anaheim": (1.24, 1.09, 0.79, 0.57, 0.19),
    "Berlin-Friedrichshain": (6.93, 5.21, 2.92, 2.65, 0.17),
}
EARLIER = {
    "Anaheim": (1.169, 0.939, 0.536, 0.282, 0.153),
    "Berlin-Friedrichshain": (6.960, 5.217, 2.157, 1.681, 0.171),
    "SiouxFalls": (3.469, 3.028, 2.018, 0.812),
}


def above(result: TollResult, cost: float) -> float:
    return 100 * (cost / result.optimum.social_cost - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--only", default="")
    options = parser.parse_args()
    warm_up()
    columns = (
        "network",
        "K",
        "paper",
        "its method here",
        "earlier search",
        "auto",
        "found after s",
        "ended",
        "",
    )
    heading("Percent above the system optimum", *columns)
    soon = None
    for name, targets in EARLIER.items():
        if options.only not in name:
            continue
        network = public_network(name, through_zones=True)
        for index, (count, target) in enumerate(zip(COUNTS, targets, strict=False)):
            theirs = design_tolls(network, count=count, method="emcd", rule="mct")
            ours = design_tolls(network, count=count, time_limit=options.time_limit)
            steps = [(s.seconds, above(ours, s.objective)) for s in ours.history if s.objective]
            found = above(ours, ours.objective)
            when = next(seconds for seconds, value in steps if value <= found + 1e-3)
            paper = PUBLISHED[name][index] if name in PUBLISHED else "other data"
            ended = f"{ours.status}, {ours.seconds:.0f} s"
            figures = (f"{above(theirs, theirs.objective):.3f}", f"{target:.3f}", f"{found:.3f}")
            row(name, count, paper, *figures, f"{when:.1f}", ended, verdict(found <= target + 0.02))
            if (name, count) == ("Anaheim", 10):
                soon = next((seconds for seconds, value in steps if value <= 0.30), float("inf"))
    if soon is not None:
        print(f"\nTen links on Anaheim reach 0.30 % after {soon:.1f} s: {verdict(soon <= 10)}")


if __name__ == "__main__":
    main()
