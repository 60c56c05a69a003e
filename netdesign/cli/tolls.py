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

_ONCE = "for once through the modelled traffic"
_METHODS, _RULES = (", ".join(method.name for method in group) for group in (METHODS, RULES))


def tolls(
    source: Source,
    solving: Solving,
    links: Annotated[str | None, Option(metavar="ID,ID", help="Toll these links.")] = None,
    count: Annotated[
        int | None, Option(metavar="K", help="Choose at most K links, from --links if given.")
    ] = None,
    first_best: Annotated[str | None, Option(help="marginal, min-revenue or min-booths.")] = None,
    groups: Annotated[
        str | None, Option(metavar="ID,ID;ID,ID", help="One price for each group.")
    ] = None,
    cordon: Annotated[
        str | None, Option(metavar="NODE,NODE", help="Charge entry to these nodes.")
    ] = None,
    cordon_centre: Annotated[
        str | None, Option(metavar="NODE|X,Y", help="Or to a circle round this.")
    ] = None,
    cordon_radius: Annotated[
        float | None, Option(help="In km on Earth, else in coordinate units.")
    ] = None,
    tolls: Annotated[
        str | None,
        Option(metavar="ID=TOLL,...", help="Only evaluate these. ID@TIME is for one time of day."),
    ] = None,
    value_of_time: Annotated[
        float | None,
        Option(help="Money an hour, or a time unit if the files name none. Not with classes."),
    ] = None,
    max_toll: Annotated[float | None, Option(help="No toll above this.")] = None,
    coin: Annotated[float | None, Option(help="Round tolls to multiples of this.")] = None,
    by_time: Annotated[
        bool, Option("--by-time", help="A price for each time of day, not one for all.")
    ] = False,
    objective: Annotated[str, Option(help="What to maximise: welfare or revenue.")] = "welfare",
    min_revenue: Annotated[
        float | None, Option(metavar="R", help=f"Raise at least this, {_ONCE}.")
    ] = None,
    point_cost: Annotated[
        float | None,
        Option(help=f"The running cost of a toll point, {_ONCE}. It sets how many there are."),
    ] = None,
    thorough: Annotated[
        bool, Option("--thorough", help="Search longer, also when the gains have stopped.")
    ] = False,
    method: Annotated[str, Option(help=f"How tolls are set: {_METHODS}.")] = "auto",
    rule: Annotated[str, Option(help=f"How --count chooses links: {_RULES}.")] = "auto",
    compare: Annotated[bool, Option("--compare", help="Run the other methods too.")] = False,
    seed: Annotated[int, Option(min=0, help="Of the random rule.")] = 0,
    tolerance: Annotated[float, Option(help="Of the grid method.")] = 1e-6,
) -> None:
    """Find the tolls that gain most welfare. The time limit is 60 s unless given."""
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
