"""Charts of model against count, and of trip lengths."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from netdesign.equilibrium import Equilibrium
from netdesign.model.arrays import Floats
from netdesign.views.charts import blank_chart, line_chart, text
from netdesign.views.maps.flows import round_edge
from netdesign.views.palette import GREY


def scatter_chart(
    x: Floats,
    series: Mapping[str, tuple[Floats, str]],
    labels: Sequence[str],
    x_title: str,
    y_title: str,
) -> go.Figure:
    """Named values, each with its colour, against x; and the line on which they would be equal."""
    chart = blank_chart(x_title, y_title, height=420)
    top = 1.03 * max(x.max(), *(np.nanmax(values) for values, _ in series.values()))
    line = {"color": GREY, "dash": "dash", "width": 1}
    chart.add_scatter(
        x=[0, top], y=[0, top], mode="lines", line=line, name="Equal", hoverinfo="skip"
    )
    for name, (values, colour) in series.items():
        chart.add_scatter(
            x=x,
            y=values,
            name=text(name),
            mode="markers",
            marker={"color": colour, "size": 6 if len(x) > 100 else 9, "opacity": 0.7},
            text=[text(label) for label in labels],
            hovertemplate="%{text}<br>%{y:,.0f} compared with %{x:,.0f}",
        )
    return chart.update_xaxes(rangemode="tozero")


def length_chart(state: Equilibrium, trips: Mapping[str, Floats]) -> go.Figure:
    """Some tables of trips by their cost in one equilibrium."""
    routed = state.network.demand.routed
    cost = state.pair_cost[routed]
    width = round_edge(cost.max() / 20) if cost.any() else 1.0
    band, series = (cost // width).astype(int), {}
    for name, volume in trips.items():
        share = 100 * np.bincount(band, volume[routed]) / volume[routed].sum()
        series[name] = (width * (np.arange(len(share)) + 0.5), share)
    unit = state.network.units.time_label
    return line_chart(series, f"Trip cost ({unit}, in bands of {width:g})", "Share of trips (%)")
