"""netdesign sequence"""

from typing import Annotated, Any

from typer import Option

from netdesign.cli.options import Solving, id_list, number_list
from netdesign.cli.output import run_and_print
from netdesign.cli.source import Source
from netdesign.cli.terminal import say
from netdesign.model import Network
from netdesign.sequencing import METHODS, SequenceResult, plan_sequence
from netdesign.studies.task import Task
from netdesign.views.stories.sequence import sequence_story


def _flag(name: str, text: str) -> Any:
    return Option(name, help=text)


def sequence(
    source: Source,
    solving: Solving,
    budget: Annotated[
        str | None,
        Option(
            metavar="B[,B...]",
            help="Budget per period: one number, or one for each period. Default: 1.",
        ),
    ] = None,
    periods: Annotated[
        int | None,
        Option(metavar="T", help="Number of periods. Default: the number of projects plus 1."),
    ] = None,
    congested: Annotated[
        bool, _flag("--congested", "Solve the user equilibrium in each period.")
    ] = False,
    growth: Annotated[
        float, Option(metavar="RATE", help="Demand growth per period; 0.02 is 2 %.")
    ] = 0.0,
    discount: Annotated[
        float, Option(metavar="RATE", help="Discount rate per period; 0.04 is 4 %.")
    ] = 0.0,
    carry_over: Annotated[bool, _flag("--carry-over", "Keep unspent budget for later.")] = False,
    hard_capacities: Annotated[
        bool, _flag("--hard-capacities", "No link carries more than its capacity.")
    ] = False,
    spending_weight: Annotated[
        float, Option(help="Add spending to the objective, at this travel cost per unit of money.")
    ] = 0.0,
    no_route_cost: Annotated[
        float | None,
        Option(help="Penalty per unserved trip. Default: more than the cost of any route."),
    ] = None,
    order: Annotated[
        str | None, Option(metavar="NAME,NAME", help="Evaluate this order instead of searching.")
    ] = None,
    method: Annotated[
        str, Option(metavar="M", help=", ".join(method.name for method in METHODS))
    ] = "auto",
    thorough: Annotated[bool, _flag("--thorough", "Search longer.")] = False,
) -> None:
    """Choose which projects to build in which period."""
    network = source.read()
    options = {
        "budget": 1.0 if budget is None else number_list(budget, "--budget"),
        "periods": periods,
        "congested": congested,
        "growth": growth,
        "discount": discount,
        "carry_over": carry_over,
        "hard_capacities": hard_capacities,
        "spending_weight": spending_weight,
        "no_route_cost": no_route_cost,
        "order": None if order is None else id_list(order),
        "method": method,
        "thorough": thorough,
    }
    if budget is None:
        options |= _own_budget(network)
    run_and_print(Task(plan_sequence, network, options), solving, sequence_story, _plan_as_json)


def _own_budget(network: Network) -> dict[str, Any]:
    """The budget that a sample comes with, for whose build costs the default of 1 is no use."""
    if (budget := network.choices.get("sequence_budget")) is None:
        return {}
    say(f"Note: The network's own budget is used: {budget} per period.")
    return {"budget": budget}


def _plan_as_json(result: SequenceResult) -> dict[str, Any]:
    by_period = ("period_costs", "travel_costs", "baseline_costs", "unserved_trips", "spending")
    return {
        "order": result.order,
        **{name: getattr(result, name).tolist() for name in by_period},
        "projects": [vars(project) for project in result.projects],
        "k_costs": None if result.k_costs is None else result.k_costs.tolist(),
    }
