import numpy as np
import pytest

from tests.capacity.cases import one_pair
from tests.networks import random_network
from tests.pages.harness import open_app, press, settle, text, widget


def outcome(app, slot="capacity"):
    return app.session_state["workspace"].outcomes[slot]


def test_the_default_sample_states_its_money():
    app = press(open_app("capacity", capacity_tolerance=10.0), "Run")
    assert "EUR reduces travel time by" in text(app) and "no plan can gain more than" in text(app)
    assert widget(app, "number_input", "Value of time (EUR per hour)").value == 12
    result = outcome(app).result  # 12 EUR an hour, 500 peak hours, 40 years at 3 %
    hours = 500 * sum(1.03**-year for year in range(1, 41))
    assert result.investment == pytest.approx(result.spending.sum() / 12 * 60 / hours)


@pytest.mark.parametrize(
    ("sample", "method"),
    [
        ("new-towns", "refined"),
        ("three-routes", "parallel-paths"),
        ("two-crossings", "series-parallel"),
    ],
)
def test_each_sample_opens_on_its_question(sample, method):
    app = press(open_app("capacity", sample), "Run")
    assert outcome(app).result.method == method
    for name in widget(app, "button_group", "Map").options:
        app.session_state["workspace"].set("capacity_map", name)
        assert not settle(app).error


@pytest.mark.parametrize("question", ["Widen at a price", "Spend a budget", "Build from scratch"])
def test_defaults_work_on_a_network_without_prices(question):
    settings = {"capacity_question": question, "capacity_tolerance": 20.0}
    app = press(open_app("capacity", random_network(0), **settings), "Run")
    assert outcome(app).result.added_capacity.any() and not app.error and not app.warning


def test_rules_and_typed_values_become_options():
    settings = {
        "capacity_links": ["1", "2", "4"],
        "capacity_pricing": "By lane-km",
        "lane_km_price": 1e5,
        "capacity_increase": 100.0,
        "link_limits": {"2": 0.0, "6": 5.0},
        "whole_lanes": True,
    }
    app = open_app("capacity", "three-routes", **settings)
    app.session_state["capacity table"] = True
    app = press(settle(app), "Run")
    task, result = outcome(app).task, outcome(app).result
    assert task.options["link_limits"] == {"2": 0.0} and task.options["max_increase"] == 1
    assert list(result.added_lanes) == [1, 0, 0, 1, 0, 0]
    assert result.spending.sum() == pytest.approx(11e5) and "Lanes added: 2" in text(app)
    widget(app, "number_input", "Budget (EUR, once)").set_value(5e5)
    assert "Out of date" in text(settle(app))


def test_methods_and_budgets_side_by_side():
    app = press(open_app("capacity", "three-routes"), "Run")
    for label in ("Compare methods", "Try other budgets"):
        app = settle(press(app, label))
    table = app.dataframe[-1].value
    assert "Cutting planes (Levin and Rey)" in list(table["Method"]) and len(table) == 5
    costs = [point.cost for point in outcome(app, "capacity budgets").result.points]
    assert len(costs) == 6
    assert (np.diff(costs) < 0).all() and costs[3] == pytest.approx(outcome(app).result.objective)


def test_the_published_estimate_is_never_called_a_bound():
    app = press(open_app("capacity", "sixteen-link", capacity_method="cutting-plane"), "Run")
    assert "Estimate (" in text(app) and "None proved" in text(app)


def test_a_faulty_question_is_explained_before_the_run():
    assert "Choose at least one candidate" in text(
        open_app("capacity", "braess", capacity_links=[])
    )
    free = one_pair(["st", "st"], 0).with_links(unit_cost=0.0)
    assert "free and has no limit" in text(open_app("capacity", free))


def test_a_network_that_is_not_built_yet():
    network = one_pair(["sa", "at"], 0, empty=1.0)
    app = press(open_app("capacity", network, capacity_question="Spend a budget"), "Run")
    assert "serves all trips" in text(app)
    widget(app, "number_input", "Budget").set_value(0.0)
    assert "no route for the pair s → t" in text(press(settle(app), "Run"))


def test_classes_bring_their_values_of_time_and_prove_no_limit():
    app = press(open_app("capacity", "riverton", capacity_links=["429", "593"]), "Run")
    assert "net gain over 40 years" in text(app) and "(best found)" in text(app)
    assert outcome(app).result.periods_a_year == 250
    assert "value_of_time" not in outcome(app).task.options


def test_a_question_that_does_not_apply_cannot_be_run():
    app = open_app("capacity", "riverton", capacity_question="Build from scratch")
    assert "needs the simple model" in text(app) and widget(app, "button", "Run").disabled
