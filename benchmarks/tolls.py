"""The toll search: its choice of links, its values on the fuller model, and its speed.

    python -m benchmarks.tolls [choice] [model] [speed] [--time-limit 30] [--only NAME] [--thorough]

The choice is in percent above the system optimum, with routes through zones as in Harks et al. Its
target is at most 0.005 above the first release, whose search had no early end. Rounding errors
alone move that release's 25 links on Anaheim between 0.045 and 0.053. The fuller model's values
come from separate solvers. Speed is in CPU seconds.
"""

import argparse
import math
import time
from typing import Any

import numpy as np

from benchmarks.common import data_folder, heading, public_network, row, verdict
from netdesign import TollResult, assign, design_tolls, read_network
from netdesign.equilibrium.warmup import warm_up

COUNTS = (1, 2, 5, 10, 25)
PUBLISHED = {
    "Anaheim": (1.24, 1.09, 0.79, 0.57, 0.19),
    "Berlin-Friedrichshain": (6.93, 5.21, 2.92, 2.65, 0.17),
}
RELEASED = {
    "Anaheim": (1.172, 0.939, 0.519, 0.260, 0.046),
    "Berlin-Friedrichshain": (6.960, 5.217, 1.918, 0.738, 0.012),
    "SiouxFalls": (3.469, 3.028, 1.974, 0.795),
}
FIVE = ["25", "32", "43", "48", "51"]
TYPED = {"tolls": dict.fromkeys(FIVE, 2)}
# The case, the question, the value to read, and what it must be: exactly, or at least.
MODEL: list[tuple[str, dict[str, Any], str, float, bool]] = [
    ("two-routes", {"first_best": "marginal"}, "welfare_gain", 3750, True),
    ("two-routes", {"links": ["2"]}, "welfare_gain", 1022.727, True),
    ("two-routes", {"links": ["2"], "objective": "revenue"}, "welfare_gain", 312.5, True),
    ("two-routes", {"links": ["2"], "min_revenue": 3600}, "welfare_gain", 800, True),
    ("nine-node", {"first_best": "marginal"}, "welfare_gain", 142.9988, True),
    ("nine-node", {"first_best": "min-revenue"}, "revenue", 268.519, True),
    ("nine-node", {"first_best": "min-booths"}, "least_booths", 5, True),
    ("nine-node", {"count": 1}, "welfare_gain", 138.45, False),
    ("sioux-falls-classes", TYPED, "revenue", 136_329.55, True),
    ("sioux-falls-classes", TYPED, "welfare_gain", 56_274.51, True),
    ("sioux-falls-classes", TYPED | {"elasticity": 0}, "welfare_gain", -30_374.62, True),
    ("sioux-falls-classes", {"groups": [FIVE]}, "welfare_gain", 68_349, False),
    ("sioux-falls-classes", {"links": [16, 19, 29, 39, 48]}, "welfare_gain", 73_712, False),
]
RIVER_CITY = 421_549.147  # the objective of its five tolls, after a thorough search


def above(result: TollResult, cost: float) -> float:
    return 100 * (cost / result.optimum.social_cost - 1)


def choice(options: argparse.Namespace) -> None:
    columns = ("network", "K", "paper", "its method here", "first release", "auto")
    heading("Percent above the system optimum", *columns, "found after s", "ended", "")
    soon = None
    for name, targets in RELEASED.items():
        if options.only not in name:
            continue
        network = public_network(name, through_zones=True)
        for index, (count, target) in enumerate(zip(COUNTS, targets, strict=False)):
            theirs = design_tolls(network, count=count, method="emcd", rule="mct")
            ours = design_tolls(
                network, count=count, time_limit=options.time_limit, thorough=options.thorough
            )
            steps = [(s.seconds, above(ours, s.objective)) for s in ours.history if s.objective]
            found = above(ours, ours.objective)
            when = next(seconds for seconds, value in steps if value <= found + 1e-3)
            paper = PUBLISHED[name][index] if name in PUBLISHED else "other data"
            ended = f"{ours.status}, {ours.seconds:.0f} s"
            figures = (f"{above(theirs, theirs.objective):.3f}", f"{target:.3f}", f"{found:.3f}")
            row(
                name, count, paper, *figures, f"{when:.1f}", ended, verdict(found <= target + 0.005)
            )
            if (name, count) == ("Anaheim", 10):
                soon = next((seconds for seconds, value in steps if value <= 0.30), math.inf)
    if soon is not None:
        print(f"\nTen links on Anaheim reach 0.30 % after {soon:.1f} s: {verdict(soon <= 10)}")


def model(options: argparse.Namespace) -> None:
    heading("The fuller model", "case", "question", "value", "wanted", "found", "CPU s", "")
    for name, question, field, wanted, exact in MODEL:
        if options.only not in name:
            continue
        network, asked = read_network(data_folder() / "model" / name), dict(question)
        if "elasticity" in asked:
            network = network.with_elasticity(asked.pop("elasticity"))
        began = time.process_time()
        found = getattr(design_tolls(network, **asked, thorough=options.thorough), field)
        met = math.isclose(found, wanted, rel_tol=3e-6) if exact else found >= wanted
        figures = f"{'' if exact else 'at least '}{wanted:,}", f"{found:,.4f}"
        row(name, question, field, *figures, f"{time.process_time() - began:.1f}", verdict(met))


def speed(_options: argparse.Namespace) -> None:
    heading("Five tolls on river-city", "measure", "target", "found", "")
    network, solves = read_network("river-city"), []
    for _ in range(5):
        began = time.process_time()
        assign(network)
        solves.append(time.process_time() - began)
    began = time.process_time()
    result = design_tolls(network, links=network.choices["toll_links"], time_limit=None)
    cold = (time.process_time() - began) / float(np.median(solves))
    row("cold solves", 100, f"{cold:.0f}", verdict(cold <= 100))
    excess = result.objective / RIVER_CITY - 1
    row("above a thorough search", 2e-5, f"{excess:.1e}", verdict(excess <= 2e-5))


def main() -> None:
    parts = {"choice": choice, "model": model, "speed": speed}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--only", default="")
    parser.add_argument("--thorough", action="store_true")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    warm_up()
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
