"""netdesign appraise"""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import netdesign
from netdesign.cli.costs import read_costs
from netdesign.cli.options import Solving, id_list, number_list, number_map
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.cli.studies import dask_executor
from netdesign.cli.terminal import say
from netdesign.model import InputError, Network
from netdesign.model.errors import listing
from netdesign.model.money import DISCOUNT, YEARS
from netdesign.studies.task import Task

_MODEL_FLAGS = (
    *("sources", "demand_scale", "through_zones", "toll_weight", "distance_weight"),
    *("elasticity", "response"),
)


def _read(source: Source, **in_a_design: Any) -> Network:
    """A design's folder has been corrected already, and must not be again."""
    if (Path(source.sources[0]) / "network/network.json").is_file():
        source = Source(**{name: getattr(source, name) for name in _MODEL_FLAGS} | in_a_design)
    return source.read()


def _fuel(text: str) -> dict[str, str]:
    entries = [entry.rpartition("=") for entry in id_list(text)]
    if not all(name for name, _, _ in entries):
        raise InputError(f"--fuel takes CLASS=CURVE,CLASS=CURVE, not {text!r}.")
    return {name.strip(): curve.strip() for name, _, curve in entries}


def appraise(
    source: Source,
    solving: Solving,
    baseline: Annotated[
        str, Option(metavar="BASE", help="The network without the scheme. Its trips are used.")
    ],
    capital: Annotated[
        str | None, Option(metavar="C[,C]", help="Capital cost in year 0, or in years 0, 1, ...")
    ] = None,
    years: Annotated[int, Option(metavar="N", help="Appraisal period, in years.")] = YEARS,
    discount: Annotated[
        float, Option(metavar="R", help="Discount rate per year; 0.04 is 4 %.")
    ] = DISCOUNT,
    periods_a_year: Annotated[
        float | None,
        Option(
            metavar="P",
            help="Annualisation factor: modelled periods per year. Default: 500, or the days per "
            "year of each time of day.",
        ),
    ] = None,
    running_cost: Annotated[float, Option(metavar="M", help="Operating cost per year.")] = 0.0,
    growth: Annotated[
        float, Option(metavar="G", help="Demand growth per year; 0.02 is 2 %.")
    ] = 0.0,
    life: Annotated[
        float | None,
        Option(
            metavar="YEARS",
            help="Service life. The capital cost is then paid again, and the residual value is "
            "credited.",
        ),
    ] = None,
    opens: Annotated[
        str | None, Option(metavar="ID=YEAR,...", help="Links that open after year 1.")
    ] = None,
    value_of_time: Annotated[
        float | None, Option(help="Value of time in money per hour, for a network without classes.")
    ] = None,
    carbon_price: Annotated[float | None, Option(help="Price per tonne of CO2.")] = None,
    fuel: Annotated[
        str | None, Option(metavar="CLASS=A/B/C/D/KG,...", help="Your own fuel curves.")
    ] = None,
    every_year: Annotated[
        bool, Option("--every-year", help="With growth, solve every year instead of interpolating.")
    ] = False,
    sensitivity: Annotated[
        bool | None,
        Option(
            help="Run sensitivity tests on four assumptions. Default: with --out or --scheduler."
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run the sensitivity tests on this Dask cluster."),
    ] = None,
) -> None:
    """Compare the costs and benefits of a scheme (a design's --out folder) with its baseline."""
    from netdesign.views.stories.appraisal import appraisal_story

    given = {
        "capital": None if capital is None else number_list(capital, "--capital"),
        "life": life,
        "opens": None if opens is None else number_map(opens, "--opens"),
        "fuel": None if fuel is None else _fuel(fuel),
    }
    given = {name: value for name, value in given.items() if value is not None}
    own = read_costs(source.sources[0])
    if capital is not None:  # a life belongs to the capital that it came with
        own.pop("life", None)
    if taken := [name for name in own if name not in given]:
        say(f"Note: The scheme's costs.json gives {listing([f'--{name}' for name in taken])}.")
    options = (
        own
        | given
        | {
            "years": years,
            "discount": discount,
            "periods_a_year": periods_a_year,
            "running_cost": running_cost,
            "growth": growth,
            "value_of_time": value_of_time,
            "carbon_price": carbon_price,
            "every_year": every_year,
            "sensitivity": bool(solving.out or scheduler) if sensitivity is None else sensitivity,
        }
    )
    before = _read(replace(source, sources=[baseline]))
    for note in before.notes:
        say(f"Note on the baseline: {note}")
    scheme = _read(replace(source, elasticity=None), demand_scale=1.0)
    task = Task(netdesign.appraise, scheme, {"baseline": before, **options})
    with dask_executor(scheduler) as executor:
        run_and_print(task, solving, appraisal_story, _more_json, executor=executor)


def _more_json(result: "netdesign.AppraisalResult") -> dict[str, Any]:
    years = result.years
    columns = {name: row for name, row in vars(years).items() if name != "user_gain"}
    columns["net"] = years.net
    classes = result.equilibrium.network.classes.ids.tolist() or ["all"]
    return {
        "npv": result.npv,
        "bcr": result.bcr,
        "payback_year": result.payback_year,
        "npv_error": result.npv_error,
        "years": [
            {"year": year}
            | {name: None if row is None else row[year].item() for name, row in columns.items()}
            | {"user_gain": dict(zip(classes, years.user_gain[year].tolist(), strict=True))}
            for year in range(len(years.net))
        ],
        "sensitivity": [asdict(swing) for swing in result.sensitivity],
    }
