"""Edits of the fuller model, in a scenario and in the base network's tables."""

import numpy as np
import pandas as pd
import pytest

from netdesign import InputError, assign
from netdesign.equilibrium.gains import welfare
from netdesign.studies import traffic_tables as tables
from netdesign.studies.project import Project
from netdesign.studies.saved import open_project_zip, project_zip
from netdesign.studies.scenarios import (
    AddLink,
    ChangeClass,
    ChangeLinks,
    ChangeResponse,
    ChangeTime,
    ChangeTurn,
    ScaleDemand,
)
from netdesign.studies.task import fingerprint
from netdesign.views.lessons import induced
from netdesign.views.stories.scenarios import gains_between
from tests.full_model import check_full_equilibrium, full_network


def edited(base, *edits):
    project = Project(base)
    for edit in edits:
        project = project.edit(edit)
    return project


def solve(base, *edits):
    project = edited(base, *edits)
    return assign(project.network(project.active)).equilibrium


def test_every_edit_applies_solves_and_is_saved():
    base = full_network(2, ("classes", "turns", "times"))
    links, chord = base.links, len(base.links) - 1
    onward = np.flatnonzero(links.tail == links.head[chord])[0]
    ids, ends = (links.ids[chord],), base.nodes.ids[[0, 3]]
    project = edited(
        base,
        ChangeLinks("", ids, toll=1.0, time_tolls={"pm": 3.0}, banned_classes=("low", "high")),
        ChangeTurn("", ids[0], links.ids[onward], 1.5),
        AddLink("", *ends, 5.0, 1.0),
        ChangeClass("", "lorry", value_of_time=4.0),
        ChangeTime("", "pm", hours=3.0),
        ScaleDemand("", 2.0, class_id="low", time_id="am"),
        ChangeResponse("", -0.5, "high", "power"),
    )
    network, demand = project.network(project.active), base.demand
    assert network.tolls[:, chord].tolist() == [1, 3]
    assert network.allowed[:, chord].tolist() == [False, False, True]
    assert network.turns.penalty[-1] == 1.5 and network.turns.to_link[-1] == onward
    assert network.classes.value_of_time.tolist() == [0.5, 1.5, 4]
    assert network.times.hours.tolist() == [1, 3] and network.response == "power"
    doubled = (demand.user_class == 0) & (demand.time_of_day == 0)
    assert network.demand.volume == pytest.approx(demand.volume * (1 + doubled))
    assert network.elasticity == pytest.approx(-0.5 * (demand.user_class == 1))
    check_full_equilibrium(assign(network).equilibrium)
    again = open_project_zip(project_zip(project), "saved")
    assert fingerprint(again.network(again.active)) == fingerprint(network)


def test_a_toll_for_the_day_replaces_those_by_time_and_a_free_turn_is_not_listed():
    base = full_network(2)
    ids, turns = base.links.ids, base.turns
    peak, flat = (
        ChangeLinks("", (ids[0],), time_tolls={"am": 3.0}),
        ChangeLinks("", (ids[0],), toll=1),
    )
    assert flat.apply(peak.apply(base)).tolls[:, 0].tolist() == [1, 1]
    free = ChangeTurn("", ids[turns.from_link[0]], ids[turns.to_link[0]])
    assert len(free.apply(base).turns) == len(turns) - 1


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (ChangeClass("", "bus", pce=2), "no class with id bus"),
        (ChangeClass("", "low", value_of_time=0), "value_of_time is 0"),
        (ChangeTime("", "am", hours=30), "hours is 30"),
        (ScaleDemand("", 2, time_id="noon"), "no time of day with id noon"),
        (ChangeResponse("", 0.5), "zero or below"),
        (ChangeTurn("", "1", "1", banned=True), "do not meet"),
    ],
)
def test_a_wrong_edit_is_refused(edit, cause):
    with pytest.raises(InputError, match=cause):
        Project(full_network(2)).edit(edit)


def test_base_costs_come_from_the_base_whatever_the_order_of_edits():
    road = induced.network(0)
    road = road.replace(demand=road.demand.replace(base_cost=np.nan))
    widen, respond = ChangeLinks("", ("1",), capacity=4000), ChangeResponse("", -1.0)
    for edits in ((widen, respond), (respond, widen)):
        state = solve(road, *edits)
        assert state.flow[0] == pytest.approx(5000)
        # The rule of a half on the scenario's curve, which the fixed base lies on too.
        assert gains_between(state, solve(road)).gain == pytest.approx(4500 * 7.5 / 5)
        assert gains_between(solve(road), state).gain == pytest.approx(-4500 * 7.5 / 5)


def test_welfare_is_compared_only_for_the_same_people():
    base, toll = full_network(2), ChangeLinks("", ("1", "2"), toll=5.0)
    before, tolled = solve(base), solve(base, toll)
    assert gains_between(tolled, before).gain == welfare(tolled, before).gain
    assert "base trips differ" in gains_between(solve(base, ScaleDemand("", 1.1)), before)
    richer = solve(base, ChangeClass("", "low", value_of_time=2))
    assert "values of time differ" in gains_between(richer, before)
    assert "different ways" in gains_between(solve(base, toll, ChangeResponse("", -3.0)), tolled)


def test_unchanged_tables_change_no_answer():
    base = full_network(3).with_tolls(np.array([[0.5], [2.0]]))
    same = tables.with_class_table(base, tables.class_table(base))
    same = tables.with_time_table(same, tables.time_table(base))
    assert solve(same).pce_flow == pytest.approx(solve(base).pce_flow, abs=1e-5)


def test_a_plain_network_gets_classes_and_times_and_loses_them_again():
    plain = full_network(3, ())
    trips = plain.demand.volume.sum()
    times = {"source": np.nan, "id": ["am", "pm"], "share": [100, 150], "hours": 2, "days": 250}
    network = tables.with_class_table(plain, tables.example_classes(plain))
    network = tables.with_time_table(network, pd.DataFrame(times))
    assert network.demand.volume.sum() == pytest.approx(2.5 * trips)
    assert tables.class_table(network)["share"].tolist() == pytest.approx([80, 15, 5])
    assert tables.class_table(network)["elasticity"].tolist() == [-0.4, -0.2, -0.1]
    network = tables.with_class_table(network, tables.class_table(plain))
    network = tables.with_time_table(network, tables.time_table(plain))
    assert not network.extensions
    assert solve(network.scale_demand(0.4)).flow == pytest.approx(solve(plain).flow, abs=1e-5)


def test_a_ban_follows_its_class_and_an_empty_cell_is_named():
    base = full_network(3)
    table = tables.class_table(base).iloc[1:].assign(id=["high", "HGV"])
    network = tables.with_class_table(base, table)
    assert network.links.banned == {"HGV": base.links.banned["lorry"]}
    assert network.elasticity.tolist() != [0] * len(network.demand)
    with pytest.raises(InputError, match="Row 2 of the classes has no value of time"):
        tables.with_class_table(base, table.assign(value_of_time=[1, None]))
    with pytest.raises(InputError, match="listed twice"):
        tables.with_class_table(base, table.assign(id="car"))
