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
from netdesign.views.story import Figure, Maps, Story
from netdesign.views.tables import delay_share, link_table, trips_made, volume_over_capacity


def _trips_figure(state: Equilibrium) -> Figure:
    network, demand = state.network, state.network.demand
    trips, base = float(trips_made(state).sum()), float(demand.volume[demand.routed].sum())
    meaning, change = "Trips that use at least one link.", words.share(trips - base, base)
    if len(network.responsive):
        meaning += f" At the base costs there are {words.number(base)}."
    against = f"{words.percent(change, signed=True)} from base trips" * (abs(change) > 1e-6)
    return Figure(f"Trips{words.a_day(network)}", words.number(trips), meaning, against, True)


def _anarchy(state: Equilibrium, best: Equilibrium) -> tuple[str, Figure]:
    """What the system optimum would gain, as a sentence and as a figure."""
    network, cost = state.network, words.cost_name(state.network)
    label, which, doubt = "Price of anarchy", "best possible routing", ""
    if not network.concave:
        label, which = f"{label} (best found)", "best routing found"
        doubt = " Values of time differ, so a better optimum may exist."
    saving = max(0.0, state.social_cost - best.social_cost)
    if len(network.responsive):
        # Social cost is then measured from the base year, so a ratio would mean nothing.
        amount = words.money(saving / (network.toll_weight or 1.0))
        gain = f"{amount} {words.gain_a_period(network)}"
        meaning = (
            "The welfare that is lost against the system optimum, where trips and routes are "
            "chosen for the common good."
        )
        which = "system optimum" if network.concave else "optimum (best found)"
        return f"The {which} would gain {gain}.", Figure(label, gain, meaning + doubt)
    part = words.share(saving, state.social_cost)
    meaning = (
        f"Total {cost} when drivers choose their own routes, over that at the system optimum, "
        "where routes are chosen for the common good."
    )
    sentence = f"The {which} would save {words.percent(part)} of all {cost}."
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
        best, names = focus.of(optimum), ("optimum", "equilibrium")
        maps["System optimum"] = partial(flow_map, best, user_class=user_class)
        maps["Optimum minus equilibrium"] = partial(difference_map, best, state, names, user_class)
    return maps


def flow_story(result: Result, optimum: Result | None = None) -> Story:
    state = result.equilibrium
    network, is_optimum = state.network, result.method == "optimum"
    trips = float(trips_made(state).sum())
    mean = f"{words.number(words.share(state.total_time, trips))} {network.units.time_label}"
    lost = words.share(float(state.flow * state.time @ delay_share(state)), state.total_time)
    opening = "With every driver on the route that is best for all, a" if is_optimum else "A"
    headline = (
        f"{opening} trip takes {mean} on average, {words.percent(lost)} of it due to traffic."
    )
    total, meaning = (
        words.total_time(state.total_time, network),
        "Flow times travel time, summed over all links.",
    )
    figures = [
        Figure(
            "Total travel time", total, meaning + " With turn penalties." * bool(len(network.turns))
        ),
        _trips_figure(state),
    ]
    if has_capacities(network):
        over = int(np.count_nonzero(volume_over_capacity(state) > 1))
        figures.append(Figure("Links over capacity", f"{over:,}", "Links with V/C above 1."))
    maps = partial(_maps, state, optimum.equilibrium if optimum else None)
    histories, table = {result.method.capitalize(): result.history}, link_table(state)

    if optimum is not None:
        sentence, figure = _anarchy(state, optimum.equilibrium)
        headline += f" {sentence}"
        figures.append(figure)
        histories["System optimum"] = optimum.history
        table.insert(table.columns.get_loc("time"), "optimum_flow", optimum.equilibrium.flow)

    return Story(
        result=result,
        question="Which routes are best for all?" if is_optimum else "Where do drivers go?",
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
        method="Route-based equilibrium" + (" under marginal costs" if is_optimum else ""),
        guarantee=f"The relative gap is {state.relative_gap:.1e}: that share of the total cost is "
        "all that drivers could save by changing to a cheaper route.",
        assumptions={"Flow by class": CLASS_SPLIT} if len(network.classes) > 1 else {},
    )
