"""The story of an assignment, alone or beside the system optimum."""

from functools import partial

import numpy as np

from netdesign.equilibrium import Result
from netdesign.studies.selection import top_links
from netdesign.views import words
from netdesign.views.charts import gap_chart
from netdesign.views.maps.flows import MEASURES, difference_map, flow_map, has_capacities
from netdesign.views.story import Figure, Story
from netdesign.views.tables import delay_share, link_table, volume_over_capacity


def flow_story(result: Result, optimum: Result | None = None) -> Story:
    state = result.equilibrium
    network, is_optimum = state.network, result.method == "optimum"
    trips = float(network.demand.volume[network.demand.routed].sum())
    mean = f"{words.number(words.share(state.total_time, trips))} {network.units.time_label}"
    lost = words.share(float(state.flow * state.time @ delay_share(state)), state.total_time)
    opening = "With every driver on the route that is best for all, a" if is_optimum else "A"
    headline = (
        f"{opening} trip takes {mean} on average, {words.percent(lost)} of it due to traffic."
    )
    total = words.total_time(state.total_time, network)
    figures = [
        Figure("Total travel time", total, "Flow times travel time, summed over all links."),
        Figure("Trips", words.number(trips), "Trips that use at least one link."),
    ]
    measures = MEASURES if has_capacities(network) else MEASURES[1:]
    if has_capacities(network):
        over = int(np.count_nonzero(volume_over_capacity(state) > 1))
        figures.append(Figure("Links over capacity", f"{over:,}", "Links with V/C above 1."))
    maps = {measure: partial(flow_map, state, measure) for measure in measures}
    histories, table = {result.method.capitalize(): result.history}, link_table(state)

    if optimum is not None:
        best = optimum.equilibrium
        saving = max(0.0, 1 - words.share(best.social_cost, state.social_cost) if trips else 0.0)
        headline += (
            f" The best possible routing would save {words.percent(saving)} of all "
            f"{words.cost_name(network)}."
        )
        meaning = (
            f"Total {words.cost_name(network)} when drivers choose their own routes, over that at "
            "the system optimum, where routes are chosen for the common good."
        )
        figures.append(Figure("Price of anarchy", f"{1 / (1 - saving):.3f}", meaning))
        maps["System optimum"] = partial(flow_map, best)
        names = ("optimum", "equilibrium")
        maps["Optimum minus equilibrium"] = partial(difference_map, best, state, names)
        histories["System optimum"] = optimum.history
        table.insert(table.columns.get_loc("time"), "optimum_flow", best.flow)

    return Story(
        result=result,
        question="Which routes are best for all?" if is_optimum else "Where do drivers go?",
        headline=headline,
        figures=figures,
        maps=maps,
        charts={"Convergence": partial(gap_chart, histories)},
        links=table,
        tables={"Worst delays": table.iloc[top_links(state, 10, "total delay")]},
        first_tab="Worst delays",  # which also spares the first page the wait for plotly
        method="Route-based equilibrium" + (" under marginal costs" if is_optimum else ""),
        guarantee=f"The relative gap is {state.relative_gap:.1e}: that share of the total cost is "
        "all that drivers could save by changing to a cheaper route.",
    )
