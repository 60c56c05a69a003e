"""Charts of a build sequence."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from netdesign.model import Network
from netdesign.model.arrays import Floats
from netdesign.sequencing import SequenceResult
from netdesign.views import words
from netdesign.views.charts import as_money, blank_chart, line_chart, text
from netdesign.views.palette import BLUE, GREY, ORANGE, PURPLE, TEAL

_MOST_BARS = 60


def budget_unit(network: Network) -> str:
    """The unit of build costs, which a sample may give apart from that of its tolls."""
    return str(network.choices.get("sequence_money") or network.units.money or "money units")


def cost_unit(network: Network) -> tuple[str, float]:
    """The unit in which a period's cost is shown, and how many of the network's make one."""
    per_hour = network.units.per_hour
    return ("veh-h", per_hour) if per_hour else (network.units.total_time_label, 1.0)


def _periods(result: SequenceResult) -> Floats:
    return np.arange(1.0, len(result.period_costs) + 1)


def _by_period(chart: go.Figure, periods: int) -> go.Figure:
    return chart.update_xaxes(range=[0.5, periods + 0.5], dtick=1 if periods <= 30 else None)


def timeline_chart(result: SequenceResult) -> go.Figure:
    """A row a project: the period of its building, then those of its use."""
    planned = [project for project in result.projects if project.period]
    shown, periods = planned[:_MOST_BARS], len(result.period_costs)
    title = "Project" if shown == planned else f"The first {len(shown)} projects"
    chart = blank_chart("Period", title, height=max(220, 110 + 26 * len(shown)))
    names, built = [text(p.name) for p in shown], np.array([p.period for p in shown], dtype=float)
    for label, colour, start, length in (
        ("Under construction", PURPLE, built - 0.5, np.ones(len(shown))),
        ("In use", TEAL, built + 0.5, periods - built),
    ):
        chart.add_bar(
            y=names,
            x=length,
            base=start,
            name=label,
            orientation="h",
            marker_color=colour,
            customdata=built,
            hovertemplate="%{y}: built in period %{customdata}<extra></extra>",
        )
    chart.update_layout(barmode="overlay").update_yaxes(type="category", autorange="reversed")
    return _by_period(chart, periods)


def cost_chart(plans: Mapping[str, SequenceResult]) -> go.Figure:
    """Each plan's travel cost by period, against doing nothing."""
    first = next(iter(plans.values()))
    network = first.equilibrium.network
    unit, size = cost_unit(network)
    series = {name: (_periods(plan), plan.travel_costs / size) for name, plan in plans.items()}
    series["Do-nothing"] = (_periods(first), first.baseline_costs / size)
    chart = line_chart(series, "Period", f"{words.cost_name(network).capitalize()} ({unit})")
    chart.update_traces(line={"color": GREY, "dash": "dash"}, selector=len(plans))
    return _by_period(chart.update_yaxes(exponentformat="none"), len(first.period_costs))


def available(result: SequenceResult) -> Floats:
    """By period, the money that could be spent."""
    if not result.carry_over:
        return result.budget
    return np.cumsum(result.budget - result.spending) + result.spending


def spending_chart(result: SequenceResult) -> go.Figure:
    periods = _periods(result)
    unit = budget_unit(result.equilibrium.network)
    chart = blank_chart("Period", f"Spending ({unit})")
    chart.add_bar(x=periods, y=result.spending, name="Spending", marker_color=BLUE)
    lines = [("Budget", result.budget, {"color": ORANGE})]
    if result.carry_over:
        lines.append(("Budget with carry-over", available(result), {"color": TEAL, "dash": "dot"}))
    for name, values, line in lines:
        edges, heights = np.append(periods, periods[-1] + 1) - 0.5, np.append(values, values[-1])
        style = {"mode": "lines", "line": line | {"shape": "hv"}, "hoverinfo": "y+name"}
        chart.add_scatter(x=edges, y=heights, name=name, **style)
    return _by_period(as_money(chart, unit), len(periods))


def k_cost_chart(result: SequenceResult) -> go.Figure:
    assert result.k_costs is not None
    series = {"Shortest route": (np.arange(len(result.k_costs)), result.k_costs)}
    unit = result.equilibrium.network.units.time_label
    return line_chart(
        series, "Number of new links (k)", f"Cost of the shortest route ({unit})", steps=True
    )
