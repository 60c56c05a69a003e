"""netdesign capacity"""

from typing import Annotated

from typer import Option

import netdesign
from netdesign.capacity.registry import METHODS
from netdesign.cli.options import Solving, id_list, number_map
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.model.money import DISCOUNT
from netdesign.studies.task import Task
from netdesign.views.stories.capacity import capacity_story

_METHODS = ", ".join(method.name for method in METHODS)


def capacity(
    source: Source,
    solving: Solving,
    budget: Annotated[
        float | None, Option(metavar="B", help="Spend at most this, for the most welfare.")
    ] = None,
    from_scratch: Annotated[
        bool, Option("--from-scratch", help="Ignore today's capacities and build anew.")
    ] = False,
    tolerance: Annotated[
        float, Option(help="Stop when no plan can be better by more than this share.")
    ] = 0.01,
    method: Annotated[str, Option(help=f"{_METHODS}.")] = "auto",
    links: Annotated[
        str | None, Option(metavar="ID,ID", help="The candidates, if not all priced links.")
    ] = None,
    unit_cost: Annotated[
        float | None, Option(help="One price for a unit of capacity on every candidate.")
    ] = None,
    lane_km_price: Annotated[float | None, Option(help="Or a price for a lane-km.")] = None,
    max_increase: Annotated[
        float | None, Option(metavar="SHARE", help="0.5 allows at most +50 % on a link.")
    ] = None,
    link_prices: Annotated[
        str | None, Option(metavar="ID=PRICE,...", help="Prices of single links.")
    ] = None,
    link_limits: Annotated[
        str | None, Option(metavar="ID=LIMIT,...", help="The most capacity to add to single links.")
    ] = None,
    quadratic: Annotated[
        bool, Option("--quadratic", help="Spending is price x added capacity squared.")
    ] = False,
    value_of_time: Annotated[
        float | None, Option(help="Money an hour. Without it or classes, prices are in time.")
    ] = None,
    periods: Annotated[
        float, Option(help="How many repeats of the modelled traffic the prices pay for.")
    ] = 1.0,
    periods_a_year: Annotated[
        float | None, Option(help="Or the repeats in a year. Prices are then for a year.")
    ] = None,
    life: Annotated[
        float | None, Option(metavar="YEARS", help="Prices are capital, which lasts this long.")
    ] = None,
    discount: Annotated[float, Option(help="The rate a year, over that life.")] = DISCOUNT,
    whole_lanes: Annotated[bool, Option("--whole-lanes", help="Round to whole lanes.")] = False,
    lane_capacity: Annotated[
        float | None, Option(help="The capacity of a lane, where a link has no lanes.")
    ] = None,
    thorough: Annotated[bool, Option("--thorough", help="Search longer.")] = False,
) -> None:
    """Find which roads to widen, and by how much. The time limit is 60 s unless given."""
    options = {
        "budget": budget,
        "from_scratch": from_scratch,
        "tolerance": tolerance,
        "method": method,
        "links": None if links is None else id_list(links),
        "unit_cost": unit_cost,
        "lane_km_price": lane_km_price,
        "max_increase": max_increase,
        "link_prices": number_map(link_prices or "", "--link-prices"),
        "link_limits": number_map(link_limits or "", "--link-limits"),
        "quadratic": quadratic,
        "value_of_time": value_of_time,
        "periods": periods,
        "periods_a_year": periods_a_year,
        "life": life,
        "discount": discount,
        "whole_lanes": whole_lanes,
        "lane_capacity": lane_capacity,
        "thorough": thorough,
    }
    task = Task(netdesign.design_capacity, source.read(), options)
    run_and_print(task, solving, capacity_story, _more_json)


def _more_json(result: netdesign.CapacityResult) -> dict[str, object]:
    return {
        "spending": float(result.spending.sum()),
        "investment": result.investment,
        "baseline_objective": result.baseline_objective,
        "guarantee": result.guarantee,
        "estimate": result.estimate,
    }
