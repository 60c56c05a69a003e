"""The story of a build sequence."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netdesign.sequencing import METHODS, PlannedProject, SequenceResult
from netdesign.views import words
from netdesign.views.charts.sequence import (
    available,
    budget_unit,
    cost_chart,
    cost_unit,
    k_cost_chart,
    spending_chart,
    timeline_chart,
)
from netdesign.views.gain_limit import GainLimit, time_scale
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.maps.linkmap import LinkMap
from netdesign.views.maps.sequence import period_map, plan_map
from netdesign.views.stories.gains import with_gains
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Story, sum_figure, time_figure
from netdesign.views.tables import link_table

_TITLES = {method.name: method.title for method in METHODS} | {"order": "Your own order"}


def saving(result: SequenceResult) -> float:
    """The share of the cost of doing nothing that the plan saves."""
    nothing = result.baseline_objective
    return words.share(nothing - result.objective, abs(nothing))


def spoken_name(project: PlannedProject) -> str:
    """A project in a sentence, where a bare link id would not be understood."""
    return f"link {project.name}" if project.name in project.link_ids else project.name


def _measure(result: SequenceResult) -> str:
    """What the objective is, in a few words."""
    travel = result.travel_costs @ result.discount_factors
    name = words.cost_name(result.equilibrium.network)
    return name if np.isclose(travel, result.objective, rtol=1e-12) else f"{name} plus spending"


def _gain_scale(result: SequenceResult, a_year: float | None) -> tuple[str, float]:
    """The unit of a gain, and what one unit of the objective is in it."""
    network = result.equilibrium.network
    unit, rate = time_scale(network)
    if len(network.classes) or (a_year and not words.is_time(words.gain_unit(network))):
        unit, rate = words.money_unit(network), 1.0 / network.toll_weight
    return unit, rate * (a_year or 1.0)


def _once(result: SequenceResult) -> str:
    return "one day" if len(result.equilibrium.network.times) else "one modelled period"


def gain_limit(result: SequenceResult, a_year: float | None = None) -> GainLimit:
    """The gain over doing nothing. With `a_year`, a period is a year with so many modelled ones."""
    discounted = "discounted " * bool(result.discount_factors[-1] != 1)
    meaning = (
        f"The {discounted}sum over all planning periods, compared with do-nothing. Each planning "
        f"period counts as {_once(result)} of traffic."
    )
    if a_year:
        meaning = (
            f"The {discounted}sum over the years of the plan, compared with do-nothing. The "
            "projects last longer: Appraise compares their costs with the later gains too."
        )
    name = "Net gain" if _measure(result).endswith("spending") else "Gain"
    scale = _gain_scale(result, a_year)
    return GainLimit(result, result.baseline_objective, *scale, name, meaning).scaled()


def _headline(result: SequenceResult, a_year: float | None) -> str:
    built = [project for project in result.projects if project.period]
    periods = words.count(len(result.period_costs), "year" if a_year else "period")
    if not built:
        reason = ": no project that the budget allows would help" * (result.optimality_gap == 0)
        return f"The plan builds nothing in {periods}{reason}."
    share, total = saving(result), len(result.projects)
    part = f"{len(built):,} of {total:,}"
    if len(built) == total:
        part = "both" if total == 2 else f"all {total:,}"
    name = spoken_name(min(built, key=lambda project: (project.period, -project.cost)))
    what = name if len(built) == 1 else f"{part} projects, starting with {name},"
    limit = gain_limit(result, a_year)
    if words.in_welfare(result.equilibrium.network):
        span = f"over {periods}, each counted as {_once(result)}"
        span = f"in the first {periods}" if a_year else span
        proof = "" if result.method == "order" else f" {limit.proof}"
        return f"Building {what} gains {limit.gain} {limit.unit} {span}.{proof}"
    gain = f"The {limit.name.lower()} is {limit.gain} {limit.unit}."
    return (
        f"Building {what} {'reduces' if share >= 0 else 'increases'} {_measure(result)} over "
        f"{periods} by {words.percent(abs(share))}. "
        f"{gain if result.method == 'order' else limit.sentence}"
    )


def period_gain(result: SequenceResult, period: int, a_year: float | None) -> tuple[float, str]:
    """What a period, counted from 1, gains over doing nothing, and its unit. Not discounted."""
    unit, rate = _gain_scale(result, a_year)
    return rate * (result.baseline_costs[period - 1] - result.travel_costs[period - 1]), unit


def _figures(result: SequenceResult, a_year: float | None) -> list[Figure]:
    network = result.equilibrium.network
    last, before = result.travel_costs[-1], result.baseline_costs[-1]
    unit = budget_unit(network)
    final = time_figure(
        f"Final {words.cost_name(network)}",
        last,
        network,
        "The total in the last period. The change is compared with do-nothing.",
        words.percent(words.share(last - before, abs(before)), signed=True),
    )
    if words.in_welfare(network):
        gain = period_gain(result, len(result.period_costs), a_year)
        name = f"Gain in the last {'year' if a_year else 'period'}"
        final = sum_figure(name, *gain, "Compared with do-nothing, and not discounted.")
    return [
        *gain_limit(result, a_year).figures(),
        sum_figure(
            "Total spending",
            float(result.spending.sum()),
            unit,
            f"The total budget is {words.total(result.budget[:-1].sum(), unit)}. The last "
            "period's budget is not counted, because a project built then would never be used.",
        ),
        final,
    ]


def _guarantee(result: SequenceResult, a_year: float | None) -> str:
    if result.method == "order":
        return "None: this order was only evaluated, not optimised."
    return gain_limit(result, a_year).proof


def project_table(result: SequenceResult) -> pd.DataFrame:
    unit = budget_unit(result.equilibrium.network)
    return pd.DataFrame(
        {
            "Project": [project.name for project in result.projects],
            "Built in period": [str(project.period or "not built") for project in result.projects],
            f"Cost ({unit})": [project.cost for project in result.projects],
            "Links": [len(project.link_ids) for project in result.projects],
        }
    )


def period_table(result: SequenceResult) -> pd.DataFrame:
    network = result.equilibrium.network
    (unit, size), money = cost_unit(network), budget_unit(network)
    built: list[list[str]] = [[] for _ in result.period_costs]
    for project in result.projects:
        if project.period:
            built[project.period - 1].append(project.name)
    columns = {
        "Period": np.arange(1, len(built) + 1),
        "Under construction": [", ".join(names) for names in built],
        f"Spending ({money})": result.spending,
        f"Available budget ({money})": available(result),
        f"With the plan ({unit})": result.travel_costs / size,
        f"Do-nothing ({unit})": result.baseline_costs / size,
    }
    if result.unserved_trips.any():
        columns["Trips not served"] = result.unserved_trips
    return pd.DataFrame(columns)


def methods_table(results: Sequence[SequenceResult], a_year: float | None = None) -> pd.DataFrame:
    """Several plans for one problem, a row each."""
    best = min(result.objective for result in results)
    (unit, size), limit = cost_unit(results[0].equilibrium.network), gain_limit(results[0], a_year)
    return pd.DataFrame(
        {
            "Method": _TITLES[result.method],
            f"All periods ({unit})": result.objective / size,
            f"Gain ({limit.unit})": words.amount(limit.of(result.objective), limit.unit),
            "Above the best method": words.percent(words.share(result.objective - best, abs(best))),
            "Proved optimal": result.optimality_gap == 0,
            "Run time (s)": result.seconds,
            "Status": str(result.status),
            "Order": ", ".join([p.name for p in result.projects if p.period][:30]),
        }
        for result in results
    )


def compare_orders(own: SequenceResult, plan: SequenceResult) -> str:
    """What an order given by hand costs, beside the plan."""
    extra = own.objective - plan.objective
    if abs(extra) <= 1e-8 * abs(plan.objective):
        return "Your order costs the same as the plan."
    amount = words.total_time(abs(extra), plan.equilibrium.network)
    share = words.percent(words.share(abs(extra), abs(plan.objective)))
    return (
        f"Your order costs {amount} ({share}) {'more' if extra > 0 else 'less'} than the plan. "
        f"Compared with do-nothing, it saves {words.percent(saving(own))}, "
        f"and the plan saves {words.percent(saving(plan))}."
    )


def _assumptions(result: SequenceResult, a_year: float | None) -> dict[str, str]:
    facts = {
        "Traffic": "an equilibrium in each period" if result.congested else "free-flow times",
        "Timing": "a project is paid for in one period, and in use from the next",
        "Unspent budget": "carried over" if result.carry_over else "lost",
    }
    if a_year:
        repeats = "days" if len(result.equilibrium.network.times) else "modelled periods"
        facts["Period"] = f"one year, with {words.number(a_year)} {repeats} of traffic"
    if len(result.period_costs) > 1:
        facts["Growth per period"] = words.percent(result.demand_factors[1] - 1)
        facts["Discount rate"] = words.percent(1 / result.discount_factors[1] - 1)
    if result.equilibrium.network.extensions:
        facts["Who gains"] = "shown for the last period"
    return facts


def sequence_story(result: SequenceResult, a_year: float | None = None) -> Story:
    """With `a_year`, a period is a year in which the modelled traffic recurs so often."""
    state = result.equilibrium
    maps: dict[str, Callable[[], LinkMap]] = {
        "Plan": partial(plan_map, result),
        AFTER: partial(period_map, result, len(result.period_costs)),
    }
    if result.baseline is not None:
        names = ("last period", "do-nothing")
        maps[BEFORE] = partial(flow_map, result.baseline)
        maps[CHANGE] = partial(difference_map, state, result.baseline, names)
    charts: dict[str, Callable[[], go.Figure]] = {
        "Timeline": partial(timeline_chart, result),
        "Cost by period": partial(cost_chart, {"With the plan": result}),
        "Spending": partial(spending_chart, result),
    }
    if result.k_costs is not None:
        charts["Shortest routes"] = partial(k_cost_chart, result)
    if result.optimality_gap:
        charts["Bounds"] = gain_limit(result, a_year).chart
    widened = {"added_capacity": result.added_capacity} if result.added_capacity.any() else {}
    story = Story(
        result=result,
        question="What should be built in which period?",
        headline=_headline(result, a_year),
        figures=_figures(result, a_year),
        maps=maps,
        charts=charts,
        tables={"Projects": project_table(result), "Periods": period_table(result)},
        links=link_table(state, result.baseline, **widened),
        method=_TITLES[result.method],
        guarantee=_guarantee(result, a_year),
        assumptions=_assumptions(result, a_year),
    )
    return with_gains(story, figures=False)
