"""Scenarios against each other."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from netdesign.equilibrium import Equilibrium, Result
from netdesign.model import InputError
from netdesign.studies.comparison import on_common_curves
from netdesign.views import words
from netdesign.views.focus import WHOLE, Focus
from netdesign.views.maps.flows import difference_map, flow_map
from netdesign.views.stories.gains import Gains, with_gains
from netdesign.views.story import AFTER, BEFORE, CHANGE, Figure, Maps, Story, time_figure
from netdesign.views.tables import link_table, trips_made, volume_over_capacity


def _trips(state: Equilibrium) -> float:
    return float(trips_made(state).sum())


def _over_capacity(state: Equilibrium) -> int:
    return int(np.count_nonzero(volume_over_capacity(state) > 1))


def _needs_welfare(states: Iterable[Equilibrium]) -> bool:
    """With classes or responsive trips, no total of time or cost says which scenario is better."""
    return any(len(state.network.classes) or len(state.network.responsive) for state in states)


def _shows_welfare(*states: Equilibrium) -> bool:
    """Without money, classes, elastic demand or times, welfare would only repeat the saving."""
    return any(words.in_welfare(state.network) or state.network.units.money for state in states)


def _totals(*states: Equilibrium) -> tuple[str, list[float]]:
    """The total that these can be compared by: its name, and its value in each."""
    if _needs_welfare(states):
        return "travel time", [state.total_time for state in states]
    return words.cost_name(states[0].network), [state.social_cost for state in states]


def gains_between(state: Equilibrium, baseline: Equilibrium) -> Gains | str:
    """Who gains, or else the reason why that cannot be said."""
    try:
        return Gains(*on_common_curves(state, baseline))
    except InputError as error:
        return str(error)


def change_sentence(state: Equilibrium, baseline: Equilibrium, names: tuple[str, str]) -> str:
    if _needs_welfare((state, baseline)) and isinstance(
        gains := gains_between(state, baseline), Gains
    ):
        return f"Compared with {names[1]}, {names[0]} {gains.clause()}."
    cost, (after, before) = _totals(state, baseline)
    change = words.share(after - before, before)
    if abs(change) < 1e-8:
        return f"{names[0]} has the same {cost} as {names[1]}."
    sentence = (
        f"{names[0]} has {words.percent(abs(change))} {'less' if change < 0 else 'more'} {cost} "
        f"than {names[1]}"
    )
    trips = words.share(_trips(state), _trips(baseline)) - 1
    if abs(trips) > 1e-7:
        sentence += f", with {words.percent(abs(trips))} {'fewer' if trips < 0 else 'more'} trips"
    return sentence + "."


def comparison_table(states: Mapping[str, Equilibrium]) -> pd.DataFrame:
    """A row a scenario. Changes are from the first; a gain that cannot be told stays blank."""
    rows = list(states.values())
    network, units = rows[0].network, rows[0].network.units
    hours, unit = (units.per_hour, "veh-h") if units.per_hour else (1.0, units.total_time_label)
    (cost, totals), day = _totals(*rows), words.a_day(network)
    table: dict[str, object] = {"Scenario": list(states)}
    if _shows_welfare(*rows):
        found = [gains_between(state, rows[0]) for state in rows]
        gains = [each.gain if isinstance(each, Gains) else np.nan for each in found]
        table[f"Welfare gain ({words.gain_a_period(network)})"] = gains
    table |= {
        f"Total {cost} ({unit}{day})": [total / hours for total in totals],
        "Change (%)": [round(100 * words.share(t - totals[0], totals[0]), 5) + 0.0 for t in totals],
        f"Mean trip time ({units.time_label})": [
            words.share(s.total_time, _trips(s)) for s in rows
        ],
        "Trips": [_trips(state) for state in rows],
        "Links over capacity": [_over_capacity(state) for state in rows],
        "revenue": [state.revenue for state in rows],
    }
    return pd.DataFrame(table)


def _figures(state: Equilibrium, baseline: Equilibrium) -> list[Figure]:
    network, (cost, (after, before)) = state.network, _totals(state, baseline)
    means = [words.share(each.total_time, _trips(each)) for each in (state, baseline)]
    more = _over_capacity(state) - _over_capacity(baseline)
    change = words.percent(words.share(after - before, before), signed=True)
    total = time_figure(f"Total {cost}", after, network, change=change)
    return [
        replace(total, neutral=bool(len(network.responsive))),
        Figure(
            f"Mean trip time ({network.units.time_label})",
            words.number(means[0]),
            change=words.percent(words.share(means[0] - means[1], means[1]), signed=True),
        ),
        Figure(
            "Links over capacity", f"{_over_capacity(state):,}", change=f"{more:+,}" * bool(more)
        ),
    ]


def comparison_story(result: Result, baseline: Equilibrium, names: tuple[str, str]) -> Story:
    """One scenario against a baseline. `names` has the scenario's, then the baseline's."""
    state = result.equilibrium

    def maps(focus: Focus) -> Maps:
        after, before, user_class = focus.of(state), focus.of(baseline), focus.user_class
        return {
            CHANGE: partial(difference_map, after, before, names, user_class),
            AFTER: partial(flow_map, after, user_class=user_class),
            BEFORE: partial(flow_map, before, user_class=user_class),
        }

    story = Story(
        result=result,
        question=f"How does {names[0]} differ from {names[1]}?",
        headline=change_sentence(state, baseline, names),
        figures=_figures(state, baseline),
        maps=maps(WHOLE),
        focused=maps,
        tables={"Comparison": comparison_table({names[1]: baseline, names[0]: state})},
        links=link_table(state, baseline),
        method="User equilibrium of each network, by route-based assignment",
        guarantee=(
            f"The relative gap is at most {max(state.relative_gap, baseline.relative_gap):.1e}."
        ),
    )
    if not _shows_welfare(state, baseline):
        return story
    if isinstance(gains := gains_between(state, baseline), str):
        note = (
            f"Welfare cannot be compared between {names[0]} and {names[1]}: {gains}. Compare with "
            "a scenario that has the same edits to trips and classes."
        )
        return replace(story, result=replace(result, notes=(*result.notes, note)))
    story = with_gains(story, gains)
    return replace(story, figures=story.figures[:5])
