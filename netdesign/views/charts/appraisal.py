"""Charts of an appraisal: its parts, its years, its tornado, and several schemes."""

from collections.abc import Mapping
from textwrap import wrap

import numpy as np
import plotly.graph_objects as go

from netdesign.studies.appraisal import AppraisalResult
from netdesign.studies.appraisal.result import Swing
from netdesign.views import words
from netdesign.views.charts import as_money, bar_chart, blank_chart, text
from netdesign.views.palette import BLUE, GREY, ORANGE, PURPLE, TEAL

NPV = "Net present value"


def money_scale(result: AppraisalResult) -> tuple[str, float]:
    """One unit for all the sums of an appraisal, and its size."""
    years, unit = result.years, words.money_unit(result.equilibrium.network)
    largest = max(abs(years.today(part)) for part in (years.gain, years.capital, years.revenue))
    return words.in_millions(unit, largest)


def parts(result: AppraisalResult) -> dict[str, np.ndarray]:
    """The yearly amounts that add up to the net gain. Costs are negative."""
    years, classes = result.years, result.equilibrium.network.classes.ids
    users = [f"Users: {name}" for name in classes] or ["Users"]
    others = {
        "Toll revenue": years.revenue,
        "Carbon": years.carbon_gain,
        "Operating cost": 0.0 - years.running_cost,
        "Capital cost": 0.0 - years.capital.clip(min=0),
        "Residual value": 0.0 - years.capital.clip(max=0),
    }
    found = dict(zip(users, years.user_gain.T, strict=True))
    return found | {name: amounts for name, amounts in others.items() if amounts.any()}


def waterfall(result: AppraisalResult) -> go.Figure:
    unit, size = money_scale(result)
    values = {name: result.years.today(amounts) / size for name, amounts in parts(result).items()}
    chart = blank_chart("", f"Present value ({unit})", height=270)
    chart.add_waterfall(
        x=[
            "<br>".join(map(text, wrap(name, 11, break_long_words=False)))
            for name in (*values, NPV)
        ],
        y=[*values.values(), 0.0],
        measure=["relative"] * len(values) + ["total"],
        text=[words.amount(value, unit) for value in (*values.values(), result.npv / size)],
        textposition="outside",
        cliponaxis=False,
        increasing_marker_color=BLUE,
        decreasing_marker_color=ORANGE,
        totals_marker_color=GREY,
        connector_line={"color": GREY, "width": 1},
        hoverinfo="x+text",
    )
    return chart.update_xaxes(type="category", tickangle=0 if len(values) < 10 else None)


def years_chart(result: AppraisalResult) -> go.Figure:
    (unit, size), years = money_scale(result), result.years
    chart, x = blank_chart("Year", f"Present value ({unit})", height=270), np.arange(len(years.net))
    for name, colour, amounts in (
        ("Benefits", BLUE, years.gain),
        ("Capital and operating costs", ORANGE, -years.capital - years.running_cost),
    ):
        y = (amounts * years.discount_factor / size).tolist()
        chart.add_bar(x=x.tolist(), y=y, name=name, marker_color=colour)
    so_far = (years.so_far / size).tolist()
    chart.add_scatter(x=x.tolist(), y=so_far, name="Cumulative NPV", mode="lines", line_color=TEAL)
    return as_money(chart, unit).update_layout(barmode="relative")


def swing_value(swing: Swing, value: float) -> str:
    """`+20 %`, or an elasticity where the trips are fixed."""
    change = f"{'+' * (value > 1)}{words.number(100 * (value - 1), 2)}\u00a0%"
    return change if swing.centre else words.number(value, 2)


def tornado_chart(result: AppraisalResult) -> go.Figure:
    (unit, size), swings = money_scale(result), result.sensitivity
    chart, npv = (
        blank_chart(f"{NPV} ({unit})", "", height=110 + 42 * len(swings)),
        result.npv / size,
    )
    ends = [0.0, npv]
    for name, colour, tests in (
        ("Low value", PURPLE, [(s, s.low, s.npv_low) for s in swings]),
        ("High value", TEAL, [(s, s.high, s.npv_high) for s in swings]),
    ):
        known = [(s, value, found / size) for s, value, found in tests if found is not None]
        ends += [found for _, _, found in known]
        chart.add_bar(
            y=[swing.factor.capitalize() for swing, _, _ in known],
            x=[found - npv for _, _, found in known],
            base=npv,
            text=[swing_value(s, value) * (value != s.centre) for s, value, _ in known],
            textposition="outside",
            orientation="h",
            name=name,
            marker_color=colour,
        )
    room, order = 0.14 * float(np.ptp(ends)), [swing.factor.capitalize() for swing in swings]
    chart.add_vline(0, line={"color": ORANGE, "dash": "dot", "width": 2})
    chart.update_xaxes(range=[min(ends) - room, max(ends) + room], zeroline=False)
    chart.update_yaxes(categoryorder="array", categoryarray=order[::-1])
    return as_money(chart, unit, "x").update_layout(barmode="overlay")


def ranking_chart(results: Mapping[str, AppraisalResult]) -> go.Figure:
    unit, size = max(map(money_scale, results.values()), key=lambda scale: scale[1])
    values = [result.npv / size for result in results.values()]
    colours = [BLUE if value >= 0 else ORANGE for value in values]
    return as_money(bar_chart(list(results), values, f"{NPV} ({unit})", "", colours), unit, "x")
