"""Charts and tables of capacity designs: one alone, several methods, or several budgets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netdesign.capacity import CapacityResult
from netdesign.capacity.registry import BY_NAME
from netdesign.equilibrium import Equilibrium
from netdesign.model.arrays import Ints
from netdesign.search.objective import travel_cost
from netdesign.studies.sweeps import SweepPoint
from netdesign.views import words
from netdesign.views.charts import as_money, bar_chart, bounds_chart, line_chart, text
from netdesign.views.gain_limit import GainLimit, time_scale
from netdesign.views.palette import BLUE, GREY, ORANGE

_MOST_BARS = 20


def money_unit(result: CapacityResult) -> str:
    """The unit of prices. Without a value of time, they are in the unit of total time."""
    units = result.equilibrium.network.units
    if result.value_of_time is None:
        return units.total_time_label if units.time and result.budget is None else "cost units"
    return units.money or "money units"


def spending_unit(result: CapacityResult) -> str:
    """The unit of prices, with what they pay for where the question says so."""
    network, unit = result.equilibrium.network, money_unit(result)
    if result.periods_a_year:
        return unit if result.life else f"{unit} per year"
    if result.periods != 1:
        return f"{unit} for {_repeats(result)}"
    if result.budget is None and result.value_of_time:
        return unit + (words.a_period(network) or " per period")
    return unit


def _repeats(result: CapacityResult) -> str:
    name = "days" if len(result.equilibrium.network.times) else "periods"
    return f"{words.number(result.periods)} {name}"


def objective_name(result: CapacityResult) -> str:
    cost = words.cost_name(result.equilibrium.network).capitalize()
    return cost if result.budget is not None else f"{cost} plus investment"


def gain_limit(result: CapacityResult) -> GainLimit | None:
    """The gain over adding nothing: in money, where that takes part in the objective."""
    network, nothing = result.equilibrium.network, result.baseline_objective
    if nothing is None:
        return None
    (unit, rate), over = time_scale(network), ""
    in_money = result.budget is None or len(network.classes) or result.periods_a_year
    if result.value_of_time and in_money:
        unit, rate = money_unit(result), result.value_of_time / network.units.valued_time[0]
        rate *= result.periods
        if result.life:
            over = f" over {words.number(result.life)} years"
        elif result.periods_a_year:
            unit += " per year"
        elif result.periods != 1:
            over = f" over {_repeats(result)}"
        else:
            unit += words.a_period(network)
    else:
        if result.budget is None:  # prices are in time, and the gain is after spending
            unit, rate = network.units.total_time_label, 1.0
        unit += words.a_day(network)
    name, less = ("Net gain", ", minus spending") if result.budget is None else ("Gain", "")
    discounted = "discounted " * bool(over and result.life and result.discount)
    meaning = f"The {discounted}welfare gain{over}{less}, compared with do-nothing."
    return GainLimit(result, nothing, unit, rate, name, meaning, over).scaled()


def _bars(result: CapacityResult, widened: Ints, values: np.ndarray, title: str) -> go.Figure:
    network, shown = result.equilibrium.network, widened[:_MOST_BARS]
    links, nodes = network.links, network.nodes.ids
    names = [
        f"{links.ids[i]} ({links.name[i] or f'{nodes[links.tail[i]]} → {nodes[links.head[i]]}'})"
        for i in shown
    ]
    subject = (
        "Link"
        if len(shown) == len(widened)
        else f"The {len(shown)} most expensive links ({len(widened):,} in total)"
    )
    return bar_chart(names, values[shown], title, subject)


def spending_chart(result: CapacityResult, widened: Ints) -> go.Figure:
    unit = spending_unit(result)
    return as_money(_bars(result, widened, result.spending, f"Spending ({unit})"), unit, "x")


def flows_chart(result: CapacityResult, before: Equilibrium, widened: Ints) -> go.Figure:
    """Flow on the widened links."""
    title = f"Flow ({words.flow_unit(before.network)})"
    chart = _bars(result, widened, before.flow, title).update_traces(
        name="Before", marker_color=GREY
    )
    after = result.equilibrium.flow[widened[:_MOST_BARS]].tolist()
    chart.add_bar(x=after, y=chart.data[0].y, orientation="h", name="After", marker_color=BLUE)
    return chart.update_layout(height=max(240, 110 + 30 * len(after)))


def progress_chart(result: CapacityResult) -> go.Figure:
    """The gain and its limit closing, and the cutting-plane method's last estimate."""
    unit, limit = result.equilibrium.network.units.total_time_label, gain_limit(result)
    chart = (
        limit.chart()
        if limit
        else bounds_chart(result.history, f"{objective_name(result)} ({unit})")
    )
    if result.estimate is not None:
        line = {"dash": "dot", "color": ORANGE}
        height = limit.of(result.estimate) if limit else result.estimate
        chart.add_hline(height, line=line, annotation_text="Last estimate (not a bound)")
    return chart


def _gain_columns(result: CapacityResult) -> dict[str, str]:
    if (limit := gain_limit(result)) is None:
        return {
            "Lower bound": "" if result.lower_bound is None else words.number(result.lower_bound, 6)
        }
    return {
        f"{limit.name} ({limit.unit})": limit.gain,
        f"Upper bound ({limit.unit})": limit.most or "",
    }


def methods_table(results: Sequence[CapacityResult]) -> pd.DataFrame:
    """Several methods' answers to one question."""
    best, unit = min(result.objective for result in results), spending_unit(results[0])
    rows = [
        {
            "Method": BY_NAME[result.method].title,
            f"Objective ({result.equilibrium.network.units.total_time_label})": words.number(
                result.objective, 6
            ),
            **_gain_columns(result),
            "Above the best method": words.percent(words.share(result.objective - best, abs(best))),
            "Estimate": "" if result.estimate is None else words.number(result.estimate, 6),
            "Worst-case ratio": f"{result.guarantee:.3f}" if result.guarantee else "",
            f"Spending ({unit})": words.amount(float(result.spending.sum()), unit),
            "Run time (s)": result.seconds,
            "Status": str(result.status),
        }
        for result in results
    ]
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "").any()]


def budget_chart(points: Sequence[SweepPoint], plan: CapacityResult) -> go.Figure:
    """What each budget saves, with the most that it could save, and the plan among them."""
    cost = words.cost_name(plan.equilibrium.network)
    limit = gain_limit(plan)

    def shown(value: float) -> float:
        return limit.of(value) if limit else value

    start, points = [0.0] * bool(limit), [point for point in points if point.cost is not None]
    budgets = start + [point.value for point in points]
    found = start + [shown(point.cost or 0.0) for point in points]
    bound = start + [shown(point.lower_bound or 0.0) for point in points]
    series = {"Best plan found": (budgets, found)}
    if all(point.lower_bound is not None for point in points):
        series["Upper bound" if limit else "Lower bound"] = budgets, bound
    title = f"Gain before spending ({limit.unit})" if limit else f"Total {cost}"
    chart = line_chart(series, f"Budget ({spending_unit(plan)})", title)
    as_money(chart, spending_unit(plan), "x")
    if limit:
        as_money(chart, limit.unit)
    chart.update_traces(selector=1, line_dash="dot", mode="lines")
    return chart.add_scatter(
        x=[float(plan.spending.sum())],
        y=[shown(travel_cost(plan.equilibrium))],
        name=text("This plan"),
        mode="markers",
        marker={"size": 14, "symbol": "diamond"},
    )
