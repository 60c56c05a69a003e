import numpy as np
import pytest

from netdesign import assign
from netdesign.studies.selection import top_links
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.maps.deck import deck
from netdesign.views.maps.flows import flow_map
from netdesign.views.report import report
from netdesign.views.stories.flows import flow_story
from netdesign.views.stories.gains import Gains, with_gains
from netdesign.views.tables import headings, link_table
from tests.full_model import full_network


@pytest.fixture(scope="module")
def tolled():
    network = full_network(1)
    tolls = np.where(np.arange(len(network.links)) < 6, 1.5, 0)
    return assign(network.with_tolls(tolls)), assign(network.with_tolls(0)).equilibrium


def test_every_split_adds_up_to_the_fall_in_social_cost(tolled):
    result, before = tolled
    state, gains = result.equilibrium, Gains(result.equilibrium, before)
    fall = (before.social_cost - state.social_cost) / state.network.toll_weight
    for table in gains.tables().values():
        users = table["User gain (money units a day)"].sum()
        assert users + state.revenue == pytest.approx(fall)
        assert table["Change in trips"].sum() == pytest.approx((state.trips - before.trips).sum())
    year = gains.by_time()["Welfare gain (money units a year)"]
    assert (year / [250, 300]).sum() == pytest.approx(fall)
    assert gains.clause().endswith("fewer trips")


def test_the_report_has_the_gains_and_the_simple_model_has_none(tolled):
    result, before = tolled
    story = with_gains(flow_story(result), Gains(result.equilibrium, before))
    page = report(story, Task(assign, result.equilibrium.network)).decode()
    assert page.count("<h2>Who gains</h2>") == 1 and "Trips deterred a day" in page
    plain = flow_story(assign(full_network(1, ())))
    assert with_gains(plain) is plain


def test_tables_maps_and_rules_use_pce_at_the_busiest_time(tolled):
    state = tolled[1]
    network, table = state.network, link_table(state)
    hourly = np.array([1, 1, 2.5]) @ state.flow_parts / np.array([[1], [2]])
    ratio = hourly.max(axis=0) / network.links.capacity
    assert table["volume_over_capacity"].to_numpy() == pytest.approx(ratio)
    assert ratio[top_links(state, 1)[0]] == ratio[~network.links.constant].max()
    for part in ("class_flow_", "time_flow_"):
        assert table.filter(like=part).sum(axis=1).to_numpy() == pytest.approx(state.flow)
    assert headings(network)["flow"] == "Flow (vehicles a day)"
    assert "Flow, lorry" in deck(flow_map(state)).to_json()


def test_money_is_shown_as_money():
    shown = [words.money(value) for value in (0.079, 2, -2.5, 1234.56, 0.0042)]
    assert shown == ["0.08", "2", "-2.50", "1,235", "0.0042"]
