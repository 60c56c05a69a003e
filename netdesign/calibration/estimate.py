"""The entry to the gravity model: trips from zone totals, and their equilibrium."""

from dataclasses import dataclass, replace

from netdesign.calibration.gravity import THROUGH_SHARE, gravity
from netdesign.equilibrium import TIGHT_GAP, Result, assign
from netdesign.model import Network
from netdesign.model.checks import check_network
from netdesign.model.run import Progress, Run


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class TripsResult(Result):
    """The equilibrium's network has the estimated trips. The objective is that of `assign`."""

    decay: float  # for each unit of time
    mean_time: float  # of the trips between two zones of the area, on empty roads


def estimate_trips(
    network: Network,
    *,
    household_rate: float | None = None,
    job_rate: float | None = None,
    mean_time: float | None = None,
    through_share: float = THROUGH_SHARE,
    gap: float = TIGHT_GAP,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> TripsResult:
    """Make trips from the zones' totals by a doubly constrained gravity model, and assign them.

    The rates are vehicle trips in the modelled period. `through_share` is the part of the traffic
    from external zones that leaves by another. A time limit or a stop ends only the assignment.
    """
    check_network(network)
    run = Run(time_limit, progress)
    run.report("Making trips")
    made = gravity(
        network,
        household_rate=household_rate,
        job_rate=job_rate,
        mean_time=mean_time,
        through_share=through_share,
        check=run.keep_alive,
    )
    left = time_limit and max(run.seconds_left, 1e-3)
    solved = assign(made.network, gap=gap, time_limit=left, progress=progress)
    solved = replace(solved, method="gravity", seconds=run.seconds, notes=solved.notes + made.notes)
    return TripsResult(**vars(solved), decay=made.decay, mean_time=made.mean_time)
