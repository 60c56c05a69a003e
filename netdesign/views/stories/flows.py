"""The story of an assignment, alone or beside the system optimum."""

from functools import partial

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium, Result
from netdesign.studies.selection import top_links
from netdesign.views import words
from netdesign.views.charts import gap_chart
from netdesign.views.focus import WHOLE, Focus
from netdesign.views.maps.flows import (
    CLASS_SPLIT,
    MEASURES,
    difference_map,
    flow_map,
    has_capacities,
)
from netdesign.views.stories.model import traffic_table
from netdesign.views.stories.turns import listed_turns
from netdesign.views.story import Figure, Maps, Story, time_figure
from netdesign.views.tables import delay_share, link_table, trips_made, volume_over_capacity


def _trips_figure(state: Equilibrium) -> Figure:
    network, demand = state.network, state.network.demand
    trips, base = float(trips_made(state).sum()), float(demand.volume[demand.routed].sum())
    meaning, change = "Trips that use at least one link.", words.share(trips - base, base)
    if len(network.responsive):
        meaning += f" Base demand is {words.number(base)} trips."
    against = f"{words.percent(change, signed=True)} vs base" * (abs(change) > 1e-6)
    return Figure(f"Trips{words.a_day(network)}", words.number(trips), meaning, against, True)


def _anarchy(state: Equilibrium, best: Equilibrium) -> tuple[str, Figure]:
    """What the system optimum would gain, as a sentence and as a figure."""
    network, cost = state.network, words.cost_name(state.network)
    which, doubt = "system optimum", ""
    if not network.concave:
        which = "best routing found"
        doubt = " Values of time differ, so this is the best found: a better optimum may exist."
    saving = max(0.0, state.social_cost - best.social_cost)
    if len(network.responsive):
        # Social cost is then measured from the base year, so a ratio would mean nothing.
        unit = words.gain_a_period(network)
        gain = words.amount(saving / (network.toll_weight or 1.0), unit)
        meaning = (
            "The price of anarchy: the welfare lost at user equilibrium, compared with the "
            "system optimum, where trips and routes maximise total welfare."
        )
        figure = Figure(words.label("Welfare loss", unit), gain, meaning + doubt)
        return f"The {which} would gain {gain} {unit}.", figure
    part = words.share(saving, state.social_cost)
    meaning = (
        f"Total {cost} at user equilibrium, where drivers choose their own routes, divided by the "
        "total at the system optimum, where routes minimise it."
    )
    label = "Price of anarchy" + " (best found)" * bool(doubt)
    sentence = f"The {which} would save {words.percent(part)} of total {cost}."
    return sentence, Figure(label, f"{1 / (1 - part):.3f}", meaning + doubt)


def _model_tables(state: Equilibrium) -> dict[str, pd.DataFrame]:
    network, tables = state.network, {}
    if len(network.classes) or len(network.times) or len(network.responsive):
        tables["Trips"] = traffic_table(state)
    return tables | ({"Turn rules": listed_turns(state)} if len(network.turns) else {})


def _maps(state: Equilibrium, optimum: Equilibrium | None, focus: Focus) -> Maps:
    measures = MEASURES if has_capacities(state.network) else MEASURES[1:]
    state, user_class = focus.of(state), focus.user_class
    maps = {measure: partial(flow_map, state, measure, user_class) for measure in measures}
    if optimum is not None:
        best, names = focus.of(optimum), ("system optimum", "user equilibrium")
        maps["System optimum"] = partial(flow_map, best, user_class=user_class)
        maps["Change at optimum"] = partial(difference_map, best, state, names, user_class)
    return maps


def flow_story(result: Result, optimum: Result | None = None) -> Story:
    state = result.equilibrium
    network, is_optimum = state.network, result.method == "optimum"
    trips = float(trips_made(state).sum())
    mean = f"{words.number(words.share(state.total_time, trips))} {network.units.time_label}"
    lost = words.share(float(state.flow * state.time @ delay_share(state)), state.total_time)
    opening = "At the system optimum, the" if is_optimum else "The"
    headline = (
        f"{opening} average trip takes {mean}, of which {words.percent(lost)} is congestion delay."
    )
    meaning = "Flow multiplied by travel time, summed over all links."
    meaning += " Turn penalties are included." * bool(len(network.turns))
    figures = [
        time_figure("Total travel time", state.total_time, network, meaning),
        _trips_figure(state),
    ]
    if has_capacities(network):
        over = int(np.count_nonzero(volume_over_capacity(state) > 1))
        figures.append(Figure("Links over capacity", f"{over:,}", "Links with V/C above 1."))
    maps = partial(_maps, state, optimum.equilibrium if optimum else None)
    name = "System optimum" if is_optimum else "User equilibrium"
    histories, table = {name: result.history}, link_table(state)

    if optimum is not None:
        sentence, figure = _anarchy(state, optimum.equilibrium)
        headline += f" {sentence}"
        figures.append(figure)
        histories["System optimum"] = optimum.history
        table.insert(table.columns.get_loc("time"), "optimum_flow", optimum.equilibrium.flow)

    return Story(
        result=result,
        question="Which routes are best for the whole system?"
        if is_optimum
        else "Which routes do drivers take?",
        headline=headline,
        figures=figures,
        maps=maps(WHOLE),
        focused=maps,
        charts={"Convergence": partial(gap_chart, histories)},
        links=table,
        tables={
            "Worst delays": table.iloc[top_links(state, 10, "total delay")],
            **_model_tables(state),
        },
        first_tab="Worst delays",  # which also spares the first page the wait for plotly
        method=f"{name}, by route-based assignment" + " with marginal costs" * is_optimum,
        guarantee=f"The relative gap is {state.relative_gap:.1e}. Drivers could save at most this "
        "share of the total cost by changing to cheaper routes.",
        assumptions={"Flow by class": CLASS_SPLIT} if len(network.classes) > 1 else {},
    )
