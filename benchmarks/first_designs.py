"""How soon the pages' default runs on the samples have a first design, and how soon they end.

    python -m benchmarks.first_designs

The peer is the same run with `thorough`, cut off after 15 s, which shows what the early end costs.
"""

import time
from collections.abc import Callable
from functools import partial

from netdesign import (
    CapacityResult,
    Network,
    SequenceResult,
    TollResult,
    design_capacity,
    design_tolls,
    plan_sequence,
    read_network,
)
from netdesign.equilibrium.warmup import warm_up
from netdesign.search.tracker import less

FIRST_SECONDS, LAST_SECONDS = 2.0, 10.0

Solve = Callable[..., CapacityResult | SequenceResult | TollResult]


def default_runs(network: Network) -> dict[str, Solve]:
    """What the pages ask, given the sample's choices. The last adds a budget and whole lanes."""
    choices = network.choices
    discount = choices["discount"] / 100
    widen = partial(
        design_capacity,
        network,
        links=choices["capacity_links"],
        lane_km_price=3e6,
        life=40,
        discount=discount,
        tolerance=choices["capacity_tolerance"] / 100,
        time_limit=20,
    )
    plan = {"budget": choices["sequence_budget"], "periods": choices["sequence_periods"]}
    return {
        "tolls": partial(design_tolls, network, links=choices["toll_links"], time_limit=20),
        "capacity": widen,
        "sequence": partial(plan_sequence, network, **plan, discount=discount, congested=True),
        "lanes": partial(widen, budget=2e7, whole_lanes=True),
    }


def main() -> None:
    warm_up()
    for solve in default_runs(read_network("riverton")).values():  # compiles the kernels
        solve(time_limit=1)
    met = []
    for name in ("riverton", "river-city"):
        for question, solve in default_runs(read_network(name)).items():
            began, result = time.process_time(), solve()
            processor = time.process_time() - began
            steps = [(step.seconds, step.objective) for step in result.history if step.objective]
            nothing = steps[0][1]
            first = next(seconds for seconds, cost in steps if cost < less(nothing, 1e-6))
            longer = solve(thorough=True, time_limit=15)
            met.append(first <= FIRST_SECONDS and result.seconds <= LAST_SECONDS)
            print(
                f"{name:<10} {question:<8} {'ok' if met[-1] else 'MISSED':<6} first design "
                f"{first:.1f} s, end {result.seconds:.1f} s ({processor:.1f} s of processor), "
                f"{(nothing - result.objective) / (nothing - longer.objective):.2%} of the gain "
                f"of a thorough run ({longer.seconds:.1f} s)",
                flush=True,
            )
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
