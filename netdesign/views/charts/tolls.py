"""Charts of a toll design, and its methods side by side."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netdesign.model.arrays import Floats
from netdesign.model.run import Status
from netdesign.search.objective import least_cost, travel_cost
from netdesign.tolls import TollResult
from netdesign.views import words
from netdesign.views.charts import Values, as_money, line_chart
from netdesign.views.palette import GREY, ORANGE


def in_money(result: TollResult) -> bool:
    """Whether gains are told as welfare in money. The plain case tells the travel time saved."""
    plain = result.aim == "welfare" and not (result.min_revenue or result.point_cost)
    return words.in_welfare(result.baseline.network) or not plain


def knows_optimum(result: TollResult) -> bool:
    """False if the search for an unproved optimum may have been cut short, and so says nothing."""
    return result.optimum.network.concave or result.status is Status.CONVERGED


def _saving(result: TollResult, costs: Values) -> Floats:
    before = travel_cost(result.baseline)
    unit = result.baseline.network.toll_weight if in_money(result) else before / 100
    return (before - np.asarray(costs)) / (unit or 1.0)


def _saving_title(result: TollResult) -> str:
    network = result.baseline.network
    if in_money(result):
        return f"Welfare gain ({words.money_a_period(network)})"
    return f"Saving in {words.cost_name(network)} (%)"


def _saving_chart(
    result: TollResult, series: dict[str, tuple[Values, Values]], x_title: str
) -> go.Figure:
    chart, proved = (
        line_chart(series, x_title, _saving_title(result)),
        result.optimum.network.concave,
    )
    if in_money(result):
        as_money(chart, words.money_unit(result.baseline.network))
    if not knows_optimum(result):
        return chart
    most = float(_saving(result, [(least_cost if proved else travel_cost)(result.optimum)])[0])
    name = "System optimum" if proved else "Best found with tolls on every road"
    label = {"annotation_text": name, "annotation_position": "top left"}
    return chart.add_hline(most, line={"dash": "dash", "color": GREY}, **label)


def saving_by_count(result: TollResult) -> go.Figure:
    counts, revenue = np.arange(len(result.cost_by_count)), result.aim == "revenue"
    found = np.array(result.revenue_by_count) if revenue else _saving(result, result.cost_by_count)
    series: dict[str, tuple[Values, Values]] = {"Best found": (counts, found)}
    if result.point_cost:
        series["After operating costs"] = counts, found - counts * result.point_cost
    if revenue:
        unit = words.money_a_period(result.baseline.network)
        chart = as_money(line_chart(series, "Toll points", f"Revenue ({unit})"), unit)
    else:
        chart = _saving_chart(result, series, "Toll points")
    return chart.update_xaxes(dtick=1 + len(counts) // 20)


def trade_off(result: TollResult) -> go.Figure:
    """Welfare against revenue, for other prices on the same links."""
    assert result.trade_off is not None
    unit, (revenue, gain) = words.money_a_period(result.baseline.network), result.trade_off.T
    searched = result.aim == "revenue" or result.min_revenue
    name = "Best found for each revenue" if searched else "These tolls scaled from 0 to 200 %"
    chart = line_chart({name: (revenue, gain)}, f"Revenue ({unit})", f"Welfare gain ({unit})")
    own = {"x": [result.revenue], "y": [result.welfare_gain], "name": "These tolls"}
    chart.add_scatter(**own, mode="markers", marker={"size": 12, "color": ORANGE})
    if result.min_revenue:
        label = {"annotation_text": "Minimum revenue", "annotation_position": "bottom left"}
        chart.add_vline(result.min_revenue, line={"dash": "dash", "color": GREY}, **label)
    return as_money(chart, unit, "xy").update_layout(showlegend=True)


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
    above = 100 * (costs / (result.optimum.social_cost or 1.0) - 1)
    table = pd.DataFrame(
        {
            "Method": [attempt.name for attempt in result.attempts],
            _saving_title(result): _saving(result, costs),
            **({} if in_money(result) else {"Above system optimum (%)": above}),
            "Equilibria solved": [len(attempt.costs) for attempt in result.attempts],
            "Run time (s)": [attempt.seconds for attempt in result.attempts],
        }
    )
    return table.iloc[np.argsort(costs, kind="stable")]


def cost_curve(result: TollResult) -> go.Figure:
    assert result.curve is not None
    curve, network = result.curve, result.baseline.network
    chart = line_chart(
        {"Lowest total cost": (curve.untolled_flow, curve.cost)},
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
