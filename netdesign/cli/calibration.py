"""netdesign trips and netdesign calibrate"""

from typing import Annotated, Any

import numpy as np
from typer import Option

from netdesign import calibration
from netdesign.calibration.gravity import THROUGH_SHARE
from netdesign.calibration.to_counts import FOLDS
from netdesign.cli.options import Solving
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.model import Network
from netdesign.model.network import NO_TRIPS
from netdesign.studies.task import Task
from netdesign.views.stories.counts import calibration_story, count_table
from netdesign.views.stories.trips import trips_story


def _read(source: Source, *needed: str) -> Network:
    """A network that may have no trips. A fault in a needed part is an error, and not a note."""
    reading = source.examine()
    network = reading.result()
    for part in (*needed, *["zone totals"] * (not len(network.demand))):
        if part in reading.set_aside:
            raise reading.set_aside[part]
    return network.replace(notes=tuple(note for note in network.notes if note != NO_TRIPS))


def trips(
    source: Source,
    solving: Solving,
    household_rate: Annotated[
        float | None,
        Option(help="Vehicle trips per household. Default: 0.6 per hour, or 6 per day."),
    ] = None,
    job_rate: Annotated[
        float | None, Option(help="Trips attracted per job. Default: 0.4 per hour, or 4 per day.")
    ] = None,
    mean_time: Annotated[
        float | None,
        Option(help="Mean free-flow time of the trips between the area's zones."),
    ] = None,
    through_share: Annotated[
        float, Option(help="Share of the traffic from external zones that is through traffic.")
    ] = THROUGH_SHARE,
) -> None:
    """Estimate trips from the zones' totals, by a gravity model."""
    options = {"household_rate": household_rate, "job_rate": job_rate, "mean_time": mean_time}
    options["through_share"] = through_share
    task = Task(calibration.estimate_trips, _read(source, "zone totals"), options)
    run_and_print(
        task, solving, trips_story, lambda made: {"decay": made.decay, "mean_time": made.mean_time}
    )


def calibrate(
    source: Source,
    solving: Solving,
    folds: Annotated[
        int,
        Option(
            help="Number of groups of counts that are held out in turn for validation. 0 for none."
        ),
    ] = FOLDS,
    seed: Annotated[int, Option(help="Random seed for dividing the counts into folds.")] = 0,
    check_only: Annotated[
        bool, Option("--check-only", help="Compare with the counts, and do not change the trips.")
    ] = False,
) -> None:
    """Adjust the trips to traffic counts, and test the fit on held-out counts."""
    options = {"folds": folds, "seed": seed, "check_only": check_only}
    task = Task(calibration.calibrate, _read(source, "counts"), options)
    run_and_print(task, solving, calibration_story, _fit_json)


def _fit_json(result: calibration.CalibrationResult) -> dict[str, Any]:
    parts = {name: getattr(result, name) for name in ("fit", "prior_fit", "left_out_fit", "moved")}
    counts = count_table(result).replace({np.nan: None}).to_dict("records")
    return {name: part and part._asdict() for name, part in parts.items()} | {"counts": counts}
