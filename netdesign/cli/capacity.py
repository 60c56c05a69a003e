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
        float | None, Option(metavar="B", help="Maximise welfare within this budget.")
    ] = None,
    from_scratch: Annotated[
        bool,
        Option("--from-scratch", help="Ignore existing capacities and design the whole network."),
    ] = False,
    tolerance: Annotated[float, Option(help="Stop at this optimality gap; 0.01 is 1 %.")] = 0.01,
    method: Annotated[str, Option(help=f"The method: {_METHODS}.")] = "auto",
    links: Annotated[
        str | None,
        Option(metavar="ID,ID", help="Candidate links. Default: all links with a price."),
    ] = None,
    unit_cost: Annotated[
        float | None, Option(help="Cost per unit of capacity, on every candidate link.")
    ] = None,
    lane_km_price: Annotated[
        float | None, Option(help="Cost per lane-km, instead of --unit-cost.")
    ] = None,
    max_increase: Annotated[
        float | None,
        Option(metavar="SHARE", help="Maximum increase in a link's capacity; 0.5 is +50 %."),
    ] = None,
    link_prices: Annotated[
        str | None, Option(metavar="ID=PRICE,...", help="Cost per unit of capacity, by link.")
    ] = None,
    link_limits: Annotated[
        str | None, Option(metavar="ID=LIMIT,...", help="Maximum added capacity, by link.")
    ] = None,
    quadratic: Annotated[
        bool, Option("--quadratic", help="Spending is price x added capacity squared.")
    ] = False,
    value_of_time: Annotated[
        float | None,
        Option(
            help="Value of time in money per hour. Without it or classes, costs are in units of "
            "time."
        ),
    ] = None,
    periods: Annotated[
        float,
        Option(help="Number of modelled periods whose travel cost is compared with the spending."),
    ] = 1.0,
    periods_a_year: Annotated[
        float | None,
        Option(
            help="Annualisation factor (periods per year), instead of --periods. Costs are then "
            "per year."
        ),
    ] = None,
    life: Annotated[
        float | None,
        Option(metavar="YEARS", help="Service life. Costs are then capital costs, paid once."),
    ] = None,
    discount: Annotated[float, Option(help="Discount rate per year, used with --life.")] = DISCOUNT,
    whole_lanes: Annotated[bool, Option("--whole-lanes", help="Round to whole lanes.")] = False,
    lane_capacity: Annotated[
        float | None, Option(help="Capacity per lane, for links with no number of lanes.")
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
