"""A lesson's chart: curves, with a marker where the slider stands."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from netdesign.views.charts import Values
from netdesign.views.palette import GREY


class Line(NamedTuple):
    name: str  # empty for a line that stays out of the legend
    colour: str
    y: Values
    dashed: bool = False  # a line to compare with, which gets no marker


class Star(NamedTuple):
    """A point that a solver chose."""

    name: str
    colour: str
    x: float
    y: float


def marked_chart(
    x: Values,
    at: float,
    lines: Sequence[Line],
    x_title: str,
    y_title: str,
    *,
    star: Star | None = None,
    steps: bool = False,
    log: bool = False,
) -> go.Figure:
    """Lines over the values `x` of a slider that stands `at` one of them."""
    x, traces = list(x), list[dict[str, Any]]()
    for line in lines:
        style = {"color": line.colour, "width": 3, "shape": "hvh" if steps else "linear"}
        style |= {"width": 2, "dash": "dash"} if line.dashed else {}
        y = np.asarray(line.y).tolist()
        named = {"name": line.name, "showlegend": bool(line.name)}
        traces.append({"x": x, "y": y, "mode": "lines", "line": style, **named})
    if star:
        look = {"symbol": "star", "size": 19, "color": star.colour}
        traces.append({"x": [star.x], "y": [star.y], "marker": look, "name": star.name})
    solid = [line for line in lines if not line.dashed]
    here = [float(line.y[x.index(at)]) for line in solid]
    look = {"size": 14, "color": [line.colour for line in solid]}
    traces.append({"x": [at] * len(here), "y": here, "marker": look, "showlegend": False})

    rule = {"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    layout = {
        "height": 290,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "xaxis": _axis(x_title) | ({"type": "log", "dtick": 1} if log else {}),
        "yaxis": _axis(y_title),
        "legend": {"orientation": "h", "y": 1.02, "yanchor": "bottom", "font": {"size": 14}},
        "shapes": [rule | {"line": {"color": GREY, "width": 1.5, "dash": "dot"}}],
        "template": {},
    }
    common = {"type": "scatter", "mode": "markers", "hovertemplate": "%{y:,.4~r}<extra></extra>"}
    # Checking these fixed keys would take longer than all the solving. The tests do it.
    return go.Figure([common | trace for trace in traces], layout, _validate=False)


def _axis(title: str) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 15}},
        "tickfont": {"size": 14},
        "tickformat": ",~f",
        "automargin": True,
        "fixedrange": True,
        "zeroline": False,
    }
