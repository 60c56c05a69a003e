import math

import numpy as np
import pandas as pd
import pytest

from netdesign import assign, design_capacity, design_tolls, read_network
from netdesign.studies.selection import top_links
from netdesign.studies.task import Task
from netdesign.views import words
from netdesign.views.maps.deck import deck
from netdesign.views.maps.flows import flow_map
from netdesign.views.report import report
from netdesign.views.stories.capacity import capacity_story
from netdesign.views.stories.flows import flow_story
from netdesign.views.stories.gains import Gains, with_gains
from netdesign.views.stories.tolls import toll_story
from netdesign.views.tables import headings, is_money, link_table, with_file_headings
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
        users = table["User gain (money units per day)"].sum()
        assert users + state.revenue == pytest.approx(fall)
        assert table["Change in trips"].sum() == pytest.approx((state.trips - before.trips).sum())
    year = gains.by_time()["Welfare gain (money units per year)"]
    assert (year / [250, 300]).sum() == pytest.approx(fall)
    assert gains.clause().endswith("fewer trips")


def test_the_report_has_the_gains_and_the_simple_model_has_none(tolled):
    result, before = tolled
    story = with_gains(flow_story(result), Gains(result.equilibrium, before))
    page = report(story, Task(assign, result.equilibrium.network)).decode()
    assert page.count("<h2>Who gains</h2>") == 1 and "Fewer trips per day" in page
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
    assert headings(network)["flow"] == "Flow (veh/day)"
    assert "Flow, lorry" in deck(flow_map(state)).to_json()


def test_money_is_shown_as_money():
    shown = [words.money(value) for value in (0.079, 2, -2.5, 1234.56, 0.007, 0.0042, 0)]
    assert shown == ["0.08", "2.00", "-2.50", "1,235", "0.01", "0.0042", "0"]
    units = ("EUR per day", "million EUR", "min", "time units", "veh-h per day")
    assert [words.amount(0.079, unit) for unit in units] == ["0.08"] * 2 + ["0.079"] * 3


def test_a_toll_that_empties_its_link_shows_no_revenue():
    network = read_network("braess")
    figures = toll_story(design_tolls(network, links=network.choices["toll_links"])).figures
    assert [figure.value for figure in figures if figure.label.startswith("Revenue")] == ["0"]


@pytest.mark.parametrize("unit", ["EUR", "min"])
def test_a_proved_limit_is_rounded_so_that_it_stays_true(unit):
    for value in 10 ** np.random.default_rng(0).uniform(-6, 8, 500):
        low, high = (
            float(words.limit(value, unit, way).replace(",", "")) for way in (math.floor, math.ceil)
        )
        assert low <= value <= high <= 2 * value
    assert words.limit(0.07, "EUR") == "0.07" and words.percent_limit(0.03101) == "3.2 %"


def test_money_columns_are_known_by_their_unit_and_files_keep_their_headings():
    network = read_network("river-city")
    money = ["Toll (EUR)", "Revenue (EUR per hour)", "Cost (million EUR)"]
    assert all(is_money(heading, network) for heading in money)
    assert not is_money("Travel time (min)", network)
    table = pd.DataFrame(columns=["Upper bound (EUR per day)", "Operating cost (EUR)"])
    assert list(with_file_headings(table)) == ["Most possible (EUR a day)", "Running cost (EUR)"]


def test_turn_rules_alone_leave_a_gain_in_travel_time():
    network = full_network(1, ("turns",)).replace(toll_weight=1.0)
    busiest = network.links.ids[top_links(assign(network).equilibrium, 3)].tolist()
    widened = design_capacity(network, links=busiest, unit_cost=0.01, time_limit=5)
    for story in (toll_story(design_tolls(network, count=1)), capacity_story(widened)):
        assert "travel time by" in story.headline and "welfare" not in story.headline
