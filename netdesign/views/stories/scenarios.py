"""Scenarios against each other."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium, Result
from netdesign.model import Network
from netdesign.views import words
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.story import Figure, Story
from netdesign.views.tables import link_table, volume_over_capacity


def _trips(network: Network) -> float:
    return float(network.demand.volume[network.demand.routed].sum())


def _over_capacity(state: Equilibrium) -> int:
    return int(np.count_nonzero(volume_over_capacity(state) > 1))


def change_sentence(state: Equilibrium, baseline: Equilibrium, names: tuple[str, str]) -> str:
    change = words.share(state.social_cost - baseline.social_cost, baseline.social_cost)
    cost = words.cost_name(state.network)
    if abs(change) < 1e-8:
        return f"{names[0]} has the same {cost} as {names[1]}."
    sentence = (
        f"{names[0]} has {words.percent(abs(change))} {'less' if change < 0 else 'more'} {cost} "
        f"than {names[1]}"
    )
    trips = words.share(_trips(state.network), _trips(baseline.network)) - 1
    if abs(trips) > 1e-9:
        sentence += f", with {words.percent(abs(trips))} {'fewer' if trips < 0 else 'more'} trips"
    return sentence + "."


def comparison_table(states: Mapping[str, Equilibrium]) -> pd.DataFrame:
    """A row a scenario. Changes are from the first."""
    first = next(iter(states.values()))
    network, units = first.network, first.network.units
    hours, total = (units.per_hour, "veh-h") if units.per_hour else (1.0, units.total_time_label)
    return pd.DataFrame(
        {
            "Scenario": name,
            f"Total {words.cost_name(network)} ({total})": state.social_cost / hours,
            "Change (%)": 100
            * words.share(state.social_cost - first.social_cost, first.social_cost),
            f"Mean trip ({units.time_label})": words.share(state.total_time, _trips(state.network)),
            "Trips": _trips(state.network),
            "Links over capacity": _over_capacity(state),
            "revenue": state.revenue,
        }
        for name, state in states.items()
    )


def comparison_story(result: Result, baseline: Equilibrium, names: tuple[str, str]) -> Story:
    """One scenario against a baseline. `names` has the scenario's, then the baseline's."""
    state = result.equilibrium
    network = state.network
    means = [words.share(each.total_time, _trips(each.network)) for each in (state, baseline)]
    change = words.share(state.social_cost - baseline.social_cost, baseline.social_cost)
    more = _over_capacity(state) - _over_capacity(baseline)
    return Story(
        result=result,
        question=f"How does {names[0]} differ from {names[1]}?",
        headline=change_sentence(state, baseline, names),
        figures=[
            Figure(
                f"Total {words.cost_name(network)}",
                words.total_time(state.social_cost, network),
                change=words.percent(change, signed=True),
            ),
            Figure(
                f"Mean trip ({network.units.time_label})",
                words.number(means[0]),
                change=words.percent(words.share(means[0] - means[1], means[1]), signed=True),
            ),
            Figure(
                "Links over capacity",
                f"{_over_capacity(state):,}",
                change=f"{more:+,}" * bool(more),
            ),
        ],
        maps={
            "Change in flow": partial(difference_map, state, baseline, names),
            "Congestion in the scenario": partial(flow_map, state),
            "Congestion in the baseline": partial(flow_map, baseline),
        },
        tables={"Side by side": comparison_table({names[1]: baseline, names[0]: state})},
        links=link_table(state, baseline),
        method="Route-based equilibrium of each network",
        guarantee=(
            f"The relative gap is at most {max(state.relative_gap, baseline.relative_gap):.1e}."
        ),
    )
