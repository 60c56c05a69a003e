"""The story of trips from a gravity model."""

from dataclasses import replace

import numpy as np
import pandas as pd

from netdesign.calibration import TripsResult
from netdesign.calibration.result import trip_ends_of
from netdesign.views import words
from netdesign.views.charts.counts import length_chart
from netdesign.views.stories.flows import flow_story
from netdesign.views.story import Figure, Story


def _zone_table(result: TripsResult) -> pd.DataFrame:
    zones = result.equilibrium.network.zones
    leaving, arriving = trip_ends_of(result.equilibrium)
    table = pd.DataFrame({"Zone": zones.ids, "Trips leaving": leaving, "Trips arriving": arriving})
    table = table.assign(**{name.capitalize(): values for name, values in zones.totals.items()})
    if zones.external.any():
        table["External"] = np.where(zones.external, "yes", "")
    return table.sort_values("Trips leaving", ascending=False, kind="stable")


def trips_story(result: TripsResult) -> Story:
    state, flows = result.equilibrium, flow_story(result)
    network, demand = state.network, state.network.demand
    unit, total = network.units.time_label, float(demand.volume.sum())
    outside = network.zones.external[[demand.origin, demand.destination]]
    trips = f"{words.number(total)} trips{words.a_day(network)}"
    within = words.percent(float(demand.volume[~demand.routed].sum()) / total)
    figures = [
        Figure("Trips", words.number(total), f"{within} stay within their zone, and use no link."),
        Figure(
            f"Mean free-flow time ({unit})",
            words.number(result.mean_time),
            "For trips between two zones inside the area, on empty roads.",
        ),
    ]
    if outside.any():
        through = words.number(float(demand.volume[outside.all(axis=0)].sum()))
        crossing = words.percent(float(demand.volume[outside.any(axis=0)].sum()) / total)
        meaning = f"Trips to or from an external zone. Of these, {through} are through trips."
        figures.append(Figure("External trips", crossing, meaning))
    figures[2:2] = [figure for figure in flows.figures if figure.label == "Links over capacity"]
    return replace(
        flows,
        question="How many trips do the zones generate?",
        headline=f"The zones generate an estimated {trips}.",
        figures=figures,
        charts={"Trip lengths": lambda: length_chart(state, {"Trips": state.trips})},
        tables={"Zones": _zone_table(result), **flows.tables},
        first_tab="",
        method="Doubly constrained gravity model",
        guarantee="The trips match each zone's trip ends, unless a note says otherwise. "
        + flows.guarantee,
        assumptions={
            "Deterrence function": (
                f"Trips are proportional to exp(−{result.decay:.3g} × time in {unit})."
            )
        },
    )
