"""Charts and tables of capacity designs: one alone, several methods, or several budgets."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netdesign.capacity import CapacityResult
from netdesign.capacity.registry import BY_NAME
from netdesign.equilibrium import Equilibrium
from netdesign.model.arrays import Ints
from netdesign.studies.sweeps import SweepPoint
from netdesign.views import words
from netdesign.views.charts import bar_chart, bounds_chart, line_chart, text
from netdesign.views.palette import BLUE, GREY, ORANGE

_MOST_BARS = 20


def money_unit(result: CapacityResult) -> str:
    """The unit of prices. Without a value of time, they are in the unit of total time."""
    units = result.equilibrium.network.units
    if result.value_of_time is None:
        return units.total_time_label if units.time and result.budget is None else "cost units"
    return units.money or "money units"


def objective_name(result: CapacityResult) -> str:
    cost = words.cost_name(result.equilibrium.network).capitalize()
    return cost if result.budget is not None else f"{cost} plus investment"


def _bars(result: CapacityResult, widened: Ints, values: np.ndarray, title: str) -> go.Figure:
    network, shown = result.equilibrium.network, widened[:_MOST_BARS]
    links, nodes = network.links, network.nodes.ids
    names = [
        f"{links.ids[i]} ({links.name[i] or f'{nodes[links.tail[i]]} → {nodes[links.head[i]]}'})"
        for i in shown
    ]
    subject = (
        "Link" if len(shown) == len(widened) else f"The {len(shown)} dearest of {len(widened)}"
    )
    return bar_chart(names, values[shown], title, subject)


def spending_chart(result: CapacityResult, widened: Ints) -> go.Figure:
    return _bars(result, widened, result.spending, f"Spending ({money_unit(result)})")


def flows_chart(result: CapacityResult, before: Equilibrium, widened: Ints) -> go.Figure:
    """Flow on the widened links."""
    title = f"Flow ({before.network.units.flow_label})"
    chart = _bars(result, widened, before.flow, title).update_traces(
        name="Before", marker_color=GREY
    )
    after = result.equilibrium.flow[widened[:_MOST_BARS]].tolist()
    chart.add_bar(x=after, y=chart.data[0].y, orientation="h", name="After", marker_color=BLUE)
    return chart.update_layout(height=max(240, 110 + 30 * len(after)))


def progress_chart(result: CapacityResult) -> go.Figure:
    """The two bounds closing, and the cutting-plane method's last estimate."""
    unit = result.equilibrium.network.units.total_time_label
    chart = bounds_chart(result.history, f"{objective_name(result)} ({unit})")
    if result.estimate is not None:
        line = {"dash": "dot", "color": ORANGE}
        chart.add_hline(result.estimate, line=line, annotation_text="last estimate (no bound)")
    return chart


def methods_table(results: Sequence[CapacityResult]) -> pd.DataFrame:
    """Several methods' answers to one question."""
    best, unit = min(result.objective for result in results), money_unit(results[0])
    rows = [
        {
            "Method": BY_NAME[result.method].title,
            f"Objective ({result.equilibrium.network.units.total_time_label})": words.number(
                result.objective, 6
            ),
            "Above the best": words.percent(words.share(result.objective - best, best)),
            "Proved bound": ""
            if result.lower_bound is None
            else words.number(result.lower_bound, 6),
            "Estimate": "" if result.estimate is None else words.number(result.estimate, 6),
            "Guaranteed factor": f"{result.guarantee:.3f}" if result.guarantee else "",
            f"Spending ({unit})": words.number(float(result.spending.sum())),
            "Seconds": result.seconds,
            "Ended": str(result.status),
        }
        for result in results
    ]
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "").any()]


def budget_chart(points: Sequence[SweepPoint], plan: CapacityResult) -> go.Figure:
    """What each budget saves, with the most that it could save, and the plan among them."""
    cost = words.cost_name(plan.equilibrium.network)
    before = plan.baseline.social_cost if plan.baseline else None

    def shown(value: float) -> float:
        return 100 * (1 - value / before) if before else value

    start, points = [0.0] * bool(before), [point for point in points if point.cost is not None]
    budgets = start + [point.value for point in points]
    found = start + [shown(point.cost or 0.0) for point in points]
    bound = start + [shown(point.lower_bound or 0.0) for point in points]
    series = {"Best plan found": (budgets, found), "No plan can do better": (budgets, bound)}
    title = f"Saving in {cost} (%)" if before else f"Total {cost}"
    chart = line_chart(series, f"Budget ({money_unit(plan)})", title)
    chart.update_traces(selector=1, line_dash="dot", mode="lines")
    return chart.add_scatter(
        x=[float(plan.spending.sum())],
        y=[shown(plan.equilibrium.social_cost)],
        name=text("This plan"),
        mode="markers",
        marker={"size": 14, "symbol": "diamond"},
    )
