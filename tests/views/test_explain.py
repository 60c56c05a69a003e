import numpy as np
import pytest

from netdesign import assign
from netdesign.equilibrium.queries import onward_flows
from netdesign.model.build import build_network
from netdesign.views.focus import Focus
from netdesign.views.stories.explain import routes_between, who_uses
from netdesign.views.stories.flows import flow_story
from netdesign.views.stories.turns import turns_from
from tests.full_model import full_network


@pytest.fixture(scope="module")
def result():
    return assign(full_network(4))


@pytest.mark.parametrize("focus", [Focus(), Focus(2), Focus(None, 1), Focus(0, 0)])
def test_maps_users_and_turns_agree_with_the_solvers_flows(result, focus):
    day = result.equilibrium
    chosen = tuple(
        slice(None) if k is None else slice(k, k + 1) for k in (focus.time, focus.user_class)
    )
    flow, turning = (parts[chosen].sum(axis=(0, 1)) for parts in (day.flow_parts, day.turn_parts))
    assert flow_story(result).focused(focus)["V/C"]().width == pytest.approx(flow)
    state, turns = focus.of(day), day.network.turns
    table = who_uses(state, int(flow.argmax()), focus.user_class)[2]
    assert table["Trips on this link"].sum() == pytest.approx(flow.max())
    assert not table.duplicated(["Origin", "Destination"]).any()
    assert table["Share of OD trips (%)"].max() < 100 + 1e-6
    ends = zip(turns.from_link, turns.to_link, strict=True)
    found = [onward_flows(state, start, focus.user_class)[end] for start, end in ends]
    assert turning.any() and found == pytest.approx(turning)


def test_the_times_of_all_routes_add_up_to_the_total_with_penalties(result):
    state, total = result.equilibrium, 0.0
    demand = state.network.demand.take(state.network.demand.routed)
    for pair in set(zip(demand.origin, demand.destination, strict=True)):
        table = routes_between(state, *pair)[2]
        total += table["Trips"] @ table["time"] if len(table) else 0
    assert total == pytest.approx(state.total_time)


def test_turns_are_named_by_their_direction():
    places = {"c": (0, 0), "s": (0, -1), "n": (0, 1), "w": (-1, 0), "e": (1, 0)}
    ends = [("s", "c"), *(("c", arm) for arm in "wnes")]
    cross = build_network(ends, {("s", "n"): 1}, coordinates=places, free_flow_time=np.ones(5))
    assert list(turns_from(cross, 0)["Turn"]) == ["Left", "Straight on", "Right", "U-turn"]
