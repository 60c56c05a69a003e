"""The story of a sweep."""

from functools import partial

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from netdesign.studies.sweeps import SweepResult
from netdesign.views import words
from netdesign.views.charts import Values, as_money, line_chart
from netdesign.views.maps.flows import flow_map
from netdesign.views.story import Figure, Story
from netdesign.views.tables import link_table, with_file_headings

_AXES = {"budget": "Budget", "toll-count": "Toll points", "demand": "Demand (% of base)"}
_QUESTIONS = {
    "budget": "What does a larger budget achieve?",
    "toll-count": "What does each additional toll point save?",
    "demand": "What happens with fewer or more trips?",
}


def _in_money(result: SweepResult) -> bool:
    """Where trips respond, cost is measured from the base year, so a share of it means nothing."""
    return bool(len(result.equilibrium.network.responsive))


def _gain_titles(result: SweepResult) -> tuple[str, str]:
    """The columns of what is gained and of the most that could be, in one unit."""
    if not _in_money(result):
        return "Saving (%)", "Upper bound (%)"
    unit = words.gain_a_period(result.equilibrium.network)
    return f"Welfare gain ({unit})", f"Upper bound ({unit})"


def sweep_table(result: SweepResult) -> pd.DataFrame:
    network = result.equilibrium.network
    units, cost = network.units, words.cost_name(network)
    hours, unit = (units.per_hour, "veh-h") if units.per_hour else (1.0, units.total_time_label)
    rows = [(p.value, p.cost, p.baseline_cost, p.lower_bound) for p in result.points]
    value, after, before, bound = np.array(rows, dtype=float).T
    whole, (gain, most) = np.where(before != 0, np.abs(before), np.nan) / 100, _gain_titles(result)
    if _in_money(result):
        whole[:] = network.toll_weight or 1.0
    table = pd.DataFrame(
        {
            _AXES[result.over]: value * (100 if result.over == "demand" else 1),
            f"Total {cost} ({unit})": after / hours,
            f"Baseline ({unit})": before / hours,
            gain: (before - after) / whole,
            most: (before - bound) / whole,
            "Note": [point.note or None for point in result.points],
        }
    )
    return table.dropna(axis=1, how="all").fillna({"Note": ""})


def _chart(table: pd.DataFrame, columns: dict[str, str], y_title: str, unit: str = "") -> go.Figure:
    """`unit` is that of a welfare gain."""
    series: dict[str, tuple[Values, Values]] = {
        name: (table.iloc[:, 0], table[column])
        for column, name in columns.items()
        if column in table
    }
    chart = line_chart(series, table.columns[0], y_title)
    return (as_money(chart, unit) if unit else chart).update_yaxes(rangemode="tozero")


def _headline(result: SweepResult, table: pd.DataFrame) -> str:
    solved, cost = (
        table.dropna(subset=table.columns[1]),
        words.cost_name(result.equilibrium.network),
    )
    low, high = (words.number(value) for value in solved.iloc[[0, -1], 0])
    span = {
        "budget": f"With a budget from {low} to {high}",
        "toll-count": f"With {low} to {high} toll points",
        "demand": f"With {low} % to {high} % of base demand",
    }[result.over]
    gain = _gain_titles(result)[0]
    if gain not in solved:
        ends = (words.number(value) for value in solved.iloc[[0, -1], 1])
        return f"{span}, {str(table.columns[1]).lower()} goes from {' to '.join(ends)}."
    values, unit = solved[gain], words.gain_a_period(result.equilibrium.network)
    if _in_money(result):
        subject, shown = "the welfare gain", [words.amount(value, unit) for value in values]
    else:
        subject, unit = f"the saving in {cost}", ""
        shown = [words.percent(value / 100) for value in values]
    first, last = shown[0], shown[-1]
    course = f"is {first}" if len(set(shown)) == 1 else f"goes from {first} to {last}"
    text = f"{span}, {subject} {course}{f' {unit}' * bool(unit)}."
    for word, at in (("highest", values.argmax()), ("lowest", values.argmin())):
        if shown[at] not in (first, last):
            level = words.number(solved.iloc[at, 0]) + " %" * (result.over == "demand")
            text += f" It is {word} at {level}: {shown[at]}."
    return text


def _extremes(result: SweepResult, table: pd.DataFrame, gain: str) -> list[Figure]:
    """The saving, or else the total, at both ends of the sweep."""
    column = gain if gain in table else table.columns[1]
    ends = table.dropna(subset=column).iloc[[0, -1]].drop_duplicates()
    name, _, unit = column.removesuffix(")").partition(" (")
    short = name.removeprefix("Welfare ").removeprefix("Total travel ").capitalize()
    figures = []
    for at, value in zip(map(words.number, ends.iloc[:, 0]), ends[column], strict=True):
        at += " %" * (result.over == "demand")
        meaning = f"{name} where {table.columns[0].partition(' (')[0].lower()} = {at}."
        label, shown = f"{short} at {at}", words.percent(value / 100)
        if unit != "%":
            label, shown = words.label(label, unit), words.amount(value, unit)
        figures.append(Figure(label, shown, meaning))
    return figures


def sweep_story(result: SweepResult) -> Story:
    table, cost = sweep_table(result), words.cost_name(result.equilibrium.network)
    charts, (gain, most) = {}, _gain_titles(result)
    if gain in table:
        name = gain.partition(" (")[0]
        title = gain if _in_money(result) else f"Saving in {cost} (%)"
        unit = words.gain_a_period(result.equilibrium.network) * _in_money(result)
        charts[name] = partial(_chart, table, {gain: name, most: "Upper bound"}, title, unit)
    totals = {table.columns[1]: "This network"}
    totals |= {name: "Baseline" for name in table.columns if name.startswith("Baseline")}
    charts[f"Total {cost}"] = partial(_chart, table, totals, table.columns[1])
    solved = sum(point.cost is not None for point in result.points)
    held = "The network, with any design in it, is held fixed while the trips are scaled."
    return Story(
        result=result,
        question=_QUESTIONS[result.over],
        headline=_headline(result, table),
        figures=[
            *_extremes(result, table, gain),
            Figure("Runs solved", f"{solved} of {len(result.points)}"),
        ],
        csv_table=with_file_headings(table),
        maps={"Congestion, last run": partial(flow_map, result.equilibrium)},
        charts=charts,
        tables={"Runs": table},
        links=link_table(result.equilibrium, result.baseline),
        method=f"One run for each value, with the method {result.method}",
        guarantee=held
        if result.over == "demand"
        else "No design saves more than the upper bound."
        if most in table
        else "Each design is the best found, and no bound is proved.",
    )
