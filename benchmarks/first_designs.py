"""How soon the default capacity and sequence runs have a first design, and how soon they end.

    python -m benchmarks.first_designs

The peer is the same run with `thorough`, cut off after 20 s, which shows what the early end costs.
"""

import time
from collections.abc import Callable
from functools import partial

from netdesign import CapacityResult, SequenceResult, design_capacity, plan_sequence, read_network
from netdesign.equilibrium.warmup import warm_up

FIRST_SECONDS, LAST_SECONDS = 2.0, 10.0

Solve = Callable[..., CapacityResult | SequenceResult]
_WIDEN = partial(design_capacity, lane_km_price=50_000, tolerance=0.025)
_PLAN = partial(plan_sequence, budget=40, periods=8, discount=0.03, congested=True)
CASES: tuple[tuple[str, str, Solve], ...] = (
    ("river-city", "capacity", partial(_WIDEN, value_of_time=12, periods=500)),
    ("river-city", "sequence", _PLAN),
    ("riverton", "capacity", partial(_WIDEN, periods=250)),
    ("riverton", "sequence", _PLAN),
)


def main() -> None:
    warm_up()
    for _, _, solve in CASES[:2]:  # compiles the kernels
        solve(read_network("river-city"), time_limit=3)
    met = []
    for name, question, solve in CASES:
        network, began = read_network(name), time.process_time()
        result = solve(network)
        processor, nothing = time.process_time() - began, result.baseline_objective or 0.0
        better = (s for s in result.history if s.objective and s.objective < nothing * (1 - 1e-6))
        first, longer = next(better).seconds, solve(network, thorough=True, time_limit=20)
        met.append(first <= FIRST_SECONDS and result.seconds <= LAST_SECONDS)
        print(
            f"{name:<10} {question} {'ok' if met[-1] else 'MISSED':<6} first design {first:.1f} s, "
            f"end {result.seconds:.1f} s ({processor:.1f} s of processor), "
            f"{(nothing - result.objective) / (nothing - longer.objective):.2%} of the gain "
            f"of a thorough run ({longer.seconds:.1f} s)",
            flush=True,
        )
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
