"""Charts of a toll design, and its methods side by side."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netdesign.model.arrays import Floats
from netdesign.search.objective import least_cost
from netdesign.tolls import TollResult
from netdesign.views import words
from netdesign.views.charts import Values, bar_chart, line_chart
from netdesign.views.palette import BLUE, GREY, ORANGE

_MOST_ORIGINS = 24


def _saving(result: TollResult, costs: Values) -> Floats:
    return 100 * (1 - np.asarray(costs) / (result.baseline.social_cost or 1.0))


def _saving_chart(
    result: TollResult, series: dict[str, tuple[Values, Values]], x_title: str
) -> go.Figure:
    cost = words.cost_name(result.baseline.network)
    chart = line_chart(series, x_title, f"Saving in {cost} (%)")
    most = float(_saving(result, [least_cost(result.optimum)])[0])
    label = {"annotation_text": "System optimum", "annotation_position": "top left"}
    return chart.add_hline(most, line={"dash": "dash", "color": GREY}, **label)


def saving_by_count(result: TollResult) -> go.Figure:
    counts = range(len(result.cost_by_count))
    series: dict[str, tuple[Values, Values]] = {
        "Best found": (counts, _saving(result, result.cost_by_count))
    }
    return _saving_chart(result, series, "Toll points").update_xaxes(dtick=1 + len(counts) // 20)


def convergence(result: TollResult) -> go.Figure:
    """The best saving so far, by method, against the equilibria that it has solved."""
    series: dict[str, tuple[Values, Values]] = {}
    for attempt in result.attempts:
        if len(attempt.costs):
            best = np.minimum.accumulate(attempt.costs)
            steps = np.unique(np.r_[0, np.flatnonzero(np.diff(best)) + 1, len(best) - 1])
            series[attempt.name] = (steps + 1, _saving(result, best[steps]))
    chart = _saving_chart(result, series, "Equilibria solved (log scale)")
    return chart.update_traces(line_shape="hv", mode="lines").update_xaxes(type="log", dtick=1)


def attempt_table(result: TollResult) -> pd.DataFrame:
    costs = np.array([attempt.objective for attempt in result.attempts])
    table = pd.DataFrame(
        {
            "Method": [attempt.name for attempt in result.attempts],
            "Saving (%)": _saving(result, costs),
            "Above the optimum (%)": 100 * (costs / (result.optimum.social_cost or 1.0) - 1),
            "Equilibria solved": [len(attempt.costs) for attempt in result.attempts],
            "Seconds": [attempt.seconds for attempt in result.attempts],
        }
    )
    return table.iloc[np.argsort(costs, kind="stable")]


def origin_chart(origins: pd.DataFrame) -> go.Figure:
    """The origins that lose most and gain most."""
    title = "Origin"
    if len(origins) > _MOST_ORIGINS:
        half, title = _MOST_ORIGINS // 2, f"The {_MOST_ORIGINS} extremes of {len(origins)} origins"
        origins = pd.concat([origins.head(half), origins.tail(half)])
    change = origins.iloc[:, 2].to_numpy()
    colours = [ORANGE if value > 0 else BLUE for value in change]
    return bar_chart(
        list(origins["Origin"]), change, f"{origins.columns[2]}, tolls included", title, colours
    )


def cost_curve(result: TollResult) -> go.Figure:
    assert result.curve is not None
    curve, network = result.curve, result.baseline.network
    chart = line_chart(
        {"Least total cost": (curve.untolled_flow, curve.cost)},
        f"Flow on the untolled links ({network.units.flow_label})",
        f"Total {words.cost_name(network)} ({network.units.total_time_label})",
    )
    kinks = np.interp(curve.breakpoints, curve.untolled_flow, curve.cost)
    marker = {"symbol": "diamond", "size": 11, "color": GREY}
    name = "Breakpoint: another link can come into use"
    chart.add_scatter(x=curve.breakpoints, y=kinks, mode="markers", marker=marker, name=name)
    least = [int(np.argmin(curve.cost))]
    marker = {"size": 12, "color": ORANGE}
    chart.add_scatter(
        x=curve.untolled_flow[least],
        y=curve.cost[least],
        mode="markers",
        marker=marker,
        name="Best",
    )
    return chart.update_layout(showlegend=True)
