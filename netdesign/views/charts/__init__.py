"""Charts with labelled axes and the project's colours."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np
import plotly.graph_objects as go

from netdesign.model.run import Step
from netdesign.views import words
from netdesign.views.palette import SERIES

Values = Sequence[float] | np.ndarray


def text(value: object) -> str:
    """A user's text for a chart, where plotly would otherwise read tags and templates."""
    return escape(str(value), quote=False).replace("%{", "% {")


def blank_chart(x_title: str, y_title: str, *, height: int = 340) -> go.Figure:
    axis = {"automargin": True, "exponentformat": "none", "separatethousands": True}
    layout = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "xaxis": {"title": {"text": text(x_title)}, **axis},
        "yaxis": {"title": {"text": text(y_title)}, **axis},
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0},
        "colorway": SERIES,
        "template": "none",
    }
    return go.Figure(layout=layout)


def as_money(chart: go.Figure, unit: str, axes: str = "y") -> go.Figure:
    """Hover values on these axes to the cent, or in whole units if large. A time is left alone."""
    for axis in "" if words.is_time(unit) else axes:
        sizes = np.abs(np.array([v for trace in chart.data for v in trace[axis]], dtype=float))
        if (largest := np.nanmax(sizes, initial=0.0)) >= 0.05:
            chart.layout[f"{axis}axis"].hoverformat = ",.2f" if largest < 100 else ",.0f"
    return chart


def line_chart(
    series: Mapping[str, tuple[Values, Values]], x_title: str, y_title: str, *, steps: bool = False
) -> go.Figure:
    """A line for each named pair of x and y values."""
    chart = blank_chart(x_title, y_title)
    for index, (name, (x, y)) in enumerate(series.items()):
        line = {"shape": "hv" if steps else "linear", "color": SERIES[index % len(SERIES)]}
        mode = "lines+markers" if len(x) <= 30 else "lines"
        chart.add_scatter(x=list(x), y=list(y), name=text(name), mode=mode, line=line)
    return chart.update_layout(showlegend=len(series) > 1)


def bar_chart(
    names: Sequence[str],
    values: Values,
    value_title: str,
    name_title: str,
    colours: Sequence[str] | str = SERIES[0],
) -> go.Figure:
    """Horizontal bars, the first at the top."""
    chart = blank_chart(value_title, name_title, height=max(220, 90 + 22 * len(names)))
    labels = [text(name) for name in names]
    chart.add_bar(x=list(values), y=labels, orientation="h", marker_color=colours, name="")
    return chart.update_yaxes(type="category", autorange="reversed")


def gap_chart(histories: Mapping[str, Sequence[Step]]) -> go.Figure:
    """The relative gap of equilibrium solves, round by round."""
    series = {
        name: (range(1, len(steps) + 1), [max(step.relative_gap or 0, 1e-16) for step in steps])
        for name, steps in histories.items()
    }
    chart = line_chart(series, "Iteration", "Relative gap (0 is exact)")
    return chart.update_yaxes(type="log", exponentformat="power")


def bounds_chart(history: Sequence[Step], y_title: str) -> go.Figure:
    """The best objective so far and its lower bound, against time."""
    series = {}
    for name, field in (("Best found", "objective"), ("Lower bound", "lower_bound")):
        points = [(s.seconds, value) for s in history if (value := getattr(s, field)) is not None]
        if points:
            series[name] = ([x for x, _ in points], [y for _, y in points])
    return line_chart(series, "Run time (s)", y_title, steps=True)
