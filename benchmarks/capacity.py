"""Capacity designs against their targets, beside the published figures.

    NETDESIGN_TEST_DATA=FOLDER python -m benchmarks.capacity [certified] [cutting-plane] [--only SF]

The peer is the published cutting-plane method, run here. Published objectives and seconds are
Levin and Rey's, on their machine. They solved equilibria loosely, so an objective of theirs can lie
up to 0.07 % under what the same design really costs.
"""

import argparse
from typing import NamedTuple

from benchmarks.common import data_folder
from netdesign import CapacityResult, Network, design_capacity, read_network
from netdesign.equilibrium.warmup import warm_up
from netdesign.model.build import build_network


class Case(NamedTuple):
    name: str
    best_known: float
    published: float | None = None
    published_seconds: float | None = None
    gap_target: float | None = None
    gap_seconds: float = 30.0
    budget: float | None = None


CASES = (
    Case("SF_10_2x1", 6985.14, 6988.3, 7.9, 0.015),
    Case("SF_10_2x100", 7279.97, 7276.5, 5.9, 0.015),
    Case("SF_30_1x1", 6089.36, 6087.5, 6.9, 0.025),
    Case("SF_30_1x100", 7050.01, 7065.7, 5.8, 0.025),
    Case("EM_10_2x1", 1743.59, 1750.7, 157, 0.01, 10),
    Case("EM_30_1x100", 1299.33, 1303.4, 85, 0.01, 10),
    Case("A_30_2x1", 101283.42, 101311.5, 1178, 0.01, 10),
    Case("A_60_1x100", 96183.01, 96193.8, 1438, 0.01, 10),
    Case("sixteen-link x1", 199.6253),
    Case("sixteen-link x2", 522.6439),
    Case("SF_30_1x1 budget 5", 6566.08, budget=5),
    Case("two-links budget 3", 3200, budget=3),
)


def network_of(case: Case) -> Network:
    source, _, detail = case.name.partition(" ")
    if source == "sixteen-link":
        scale = int(detail[1:])
        return read_network(source).scale_demand(scale).with_links(max_added_capacity=10 * scale)
    if source == "two-links":
        two = build_network([("s", "t")] * 2, {("s", "t"): 40}, delay_scale=1, unit_cost=[1, 10])
        return two.with_links(free_flow_time=[90, 0], capacity=[0.1, 0.2])
    return read_network(data_folder() / "capacity" / source)


def seconds_to(result: CapacityResult, gap: float) -> float | None:
    """When the proved gap first fell to this."""
    steps = (s for s in result.history if s.objective and s.lower_bound)
    return next(
        (s.seconds for s in steps if (s.lower_bound or 0) >= (s.objective or 0) * (1 - gap)), None
    )


def paper(case: Case) -> str:
    if case.published is None:
        return "no published figure"
    return f"published {case.published:,.1f} in {case.published_seconds:g} s"


def certified(case: Case, time_limit: float | None) -> bool:
    result = design_capacity(network_of(case), budget=case.budget, time_limit=time_limit or 30)
    met = result.objective <= case.best_known * 1.0001
    met &= (result.lower_bound or 0) <= case.best_known * (1 + 1e-6)
    reached = []
    for gap in dict.fromkeys(filter(None, (case.gap_target, 0.01))):
        seconds = seconds_to(result, gap)
        reached.append(
            f"{gap:.1%} " + ("not reached" if seconds is None else f"at {seconds:.1f} s")
        )
        met &= gap != case.gap_target or (seconds is not None and seconds <= case.gap_seconds)
    print(
        f"{case.name:<19} {'ok' if met else 'MISSED':<6} {result.objective:>13,.4f} "
        f"({result.objective / case.best_known - 1:+.4%} on best known)  "
        f"gap {result.optimality_gap:.2%} after {result.seconds:.1f} s ({', '.join(reached)})  "
        f"{paper(case)}",
        flush=True,
    )
    return met


def cutting_plane(case: Case, time_limit: float | None) -> bool:
    if case.budget is not None:
        return True
    result = design_capacity(network_of(case), method="cutting-plane", time_limit=time_limit or 300)
    change = result.objective / (case.published or case.best_known) - 1
    met = case.published is None or change <= 0.01
    verdict = "" if case.published is None else "ok" if met else "MISSED"
    print(
        f"{case.name:<19} {verdict:<6} {result.objective:>13,.4f} "
        f"({change:+.3%} on {'published' if case.published else 'best known'})  "
        f"estimate {result.estimate or 0:,.1f}, {result.status} after {result.seconds:.1f} s  "
        f"{paper(case)}",
        *result.notes,
        sep="\n" + " " * 27,
        flush=True,
    )
    return met


def main() -> None:
    warm_up()
    parts = {"certified": certified, "cutting-plane": cutting_plane}
    parser = argparse.ArgumentParser(description="Capacity designs against their targets.")
    parser.add_argument("parts", nargs="*", metavar="PART", help=" or ".join(parts))
    parser.add_argument("--only", nargs="+", default=[""], help="cases whose names start so")
    parser.add_argument("--time-limit", type=float, help="in place of 30 s and 300 s")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no part is called {unknown.pop()}")
    for case in CASES[-4], CASES[-1]:  # compiles the kernels
        design_capacity(network_of(case), budget=case.budget, tolerance=0.1)
    cases, met = [case for case in CASES if case.name.startswith(tuple(arguments.only))], []
    for name in arguments.parts or parts:
        print(name)
        met += [parts[name](case, arguments.time_limit) for case in cases]
    raise SystemExit(not all(met))


if __name__ == "__main__":
    main()
