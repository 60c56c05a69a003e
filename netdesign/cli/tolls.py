"""netdesign tolls"""

from typing import Annotated

from typer import Option

import netdesign
from netdesign.cli.options import Solving, id_list, number_map
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.search.objective import travel_cost
from netdesign.studies.command_line import split
from netdesign.studies.task import Task
from netdesign.tolls.registry import METHODS, RULES
from netdesign.views.stories.tolls import toll_story

_ONCE = "per modelled period"
_METHODS, _RULES = (", ".join(method.name for method in group) for group in (METHODS, RULES))


def tolls(
    source: Source,
    solving: Solving,
    links: Annotated[str | None, Option(metavar="ID,ID", help="Toll these links.")] = None,
    count: Annotated[
        int | None, Option(metavar="K", help="Choose at most K toll points, from --links if given.")
    ] = None,
    first_best: Annotated[
        str | None, Option(help="First-best tolls: marginal, min-revenue or min-booths.")
    ] = None,
    groups: Annotated[
        str | None, Option(metavar="ID,ID;ID,ID", help="One toll for each group of links.")
    ] = None,
    cordon: Annotated[
        str | None, Option(metavar="NODE,NODE", help="Charge entry to these nodes.")
    ] = None,
    cordon_centre: Annotated[
        str | None, Option(metavar="NODE|X,Y", help="Centre of a circular cordon.")
    ] = None,
    cordon_radius: Annotated[
        float | None, Option(help="Radius in km, or in coordinate units for a local drawing.")
    ] = None,
    tolls: Annotated[
        str | None,
        Option(
            metavar="ID=TOLL,...",
            help="Evaluate these fixed tolls. ID@TIME is for one time of day.",
        ),
    ] = None,
    value_of_time: Annotated[
        float | None,
        Option(
            help="Value of time in money per hour, or per time unit if the files name no unit. "
            "Not for networks with classes."
        ),
    ] = None,
    max_toll: Annotated[float | None, Option(help="Maximum toll.")] = None,
    coin: Annotated[
        float | None, Option(help="Rounding step: tolls are multiples of this.")
    ] = None,
    by_time: Annotated[
        bool, Option("--by-time", help="Set a separate toll for each time of day.")
    ] = False,
    objective: Annotated[str, Option(help="What to maximise: welfare or revenue.")] = "welfare",
    min_revenue: Annotated[
        float | None, Option(metavar="R", help=f"Minimum revenue {_ONCE}.")
    ] = None,
    point_cost: Annotated[
        float | None,
        Option(
            help=f"Operating cost of a toll point {_ONCE}. It decides the number of toll points."
        ),
    ] = None,
    thorough: Annotated[
        bool, Option("--thorough", help="Search longer, also when the gains have stopped.")
    ] = False,
    method: Annotated[str, Option(help=f"How tolls are set: {_METHODS}.")] = "auto",
    rule: Annotated[str, Option(help=f"How --count chooses links: {_RULES}.")] = "auto",
    compare: Annotated[bool, Option("--compare", help="Run the other methods too.")] = False,
    seed: Annotated[int, Option(min=0, help="Seed of the random rule.")] = 0,
    tolerance: Annotated[float, Option(help="Tolerance of the grid method.")] = 1e-6,
) -> None:
    """Find the tolls that maximise welfare. The time limit is 60 s unless given."""
    options = {
        "links": None if links is None else id_list(links),
        "count": count,
        "first_best": first_best,
        "groups": None if groups is None else split(groups, ";"),
        "cordon": None if cordon is None else id_list(cordon),
        "cordon_centre": cordon_centre,
        "cordon_radius": cordon_radius,
        "tolls": None if tolls is None else number_map(tolls, "--tolls"),
        "value_of_time": value_of_time,
        "max_toll": max_toll,
        "coin": coin,
        "by_time": by_time,
        "objective": objective,
        "min_revenue": min_revenue,
        "point_cost": point_cost,
        "thorough": thorough,
        "method": method,
        "rule": rule,
        "compare": compare,
        "seed": seed,
        "tolerance": tolerance,
    }
    run_and_print(
        Task(netdesign.design_tolls, source.read(), options), solving, toll_story, _more_json
    )


def _more_json(result: netdesign.TollResult) -> dict[str, object]:
    trade_off = [] if result.trade_off is None else result.trade_off.tolist()
    return {
        "revenue": result.revenue,
        "baseline_objective": travel_cost(result.baseline),
        "running_cost": result.running_cost,
        "trade_off": [{"revenue": raised, "welfare_gain": gain} for raised, gain in trade_off],
        "least_revenue": result.least_revenue,
        "least_booths": result.least_booths,
        "attempts": [{"name": a.name, "objective": a.objective} for a in result.attempts],
    }
