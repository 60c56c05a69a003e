import pytest

from netdesign import plan_sequence
from netdesign.sequencing import families
from netdesign.views.maps.sequence import period_map, period_state
from tests.networks import braess, parallel
from tests.pages.harness import open_app, press, settle, text, widget


def result(app, slot="sequence"):
    return app.session_state["workspace"].outcomes[slot].result


def shortcuts(names=("A", "B", "C")):
    potential = [False, True, True, True]
    return parallel(1, free_flow_time=[10, 8, 5, 1], potential=potential, project=["", *names])


def test_river_city_plans_with_its_own_budget():
    app = press(open_app("sequence", sequence_periods=3), "Run")
    assert result(app).congested and result(app).budget.tolist() == [40] * 3
    assert "Building 2 of 10 projects" in text(app) and "Upper bound: Optimal" in text(app)


def test_moving_the_slider_never_solves_again():
    app = press(open_app("sequence", shortcuts(), sequence_map="By period"), "Run")
    before = result(app)
    assert "Period 1:** building C" in text(app)
    settle(widget(app, "slider", "Period").set_value(3).run())
    assert "nothing is being built" in text(app) and result(app) is before
    settle(widget(app, "number_input", "Periods").set_value(2).run())
    assert "Out of date" in text(app)
    assert "Period 2:" in text(press(app, "Run"))


@pytest.mark.parametrize("tab", ["Cost by period", "Spending", "k-costs", "Periods", "Method"])
def test_every_view_of_a_result_opens(tab):
    app = press(open_app("sequence", shortcuts(), sequence_carry=True), "Run")
    key = next(key for key in app.session_state.keys() if key.startswith("sequence tabs"))  # noqa: SIM118
    app.session_state[key] = tab
    for name in ("Plan", "Change in flow"):
        app.session_state["workspace"].set("sequence_map", name)
        assert "Building C" in text(settle(app))


def test_an_order_by_hand_shows_what_it_costs():
    app = press(open_app("sequence", shortcuts(("A, the first", "B", "C"))), "Run")
    own = widget(app, "multiselect", "Your order, first to last")
    settle(own.set_value(["A, the first", "C"]).run())
    assert "Your order costs 7 (54 %) more than the plan" in text(app)
    assert "costs the same" in text(press(app, "Later"))
    assert "Your order costs" not in text(press(app, "Back to the plan"))


def test_methods_side_by_side():
    app = press(open_app("sequence", families.near_four(2, 2)), "Run")
    table = press(app, "Compare methods").dataframe[-1].value.set_index("Method")
    assert table.loc["4-approximation"].iloc[0] == 18
    assert table.loc["Mixed-integer program"].iloc[0] == 14
    assert "Disjoint routes" not in table.index


def test_marking_the_braess_link_shows_that_it_is_better_unbuilt():
    app = open_app("sequence", braess())
    assert "no projects yet" in text(app)
    app.session_state["workspace"].set("sequence_links", ["4"])
    assert "builds nothing" in text(press(settle(app), "Run"))


def test_a_drawn_link_becomes_a_project():
    app = open_app("sequence", braess(), sequence_mode="Draw a new link", sequence_ends=["1", "2"])
    widget(app, "text_input", "Name").set_value("*Bypass*")
    widget(app, "number_input", "Free-flow time (time units)").set_value(5.0)
    app = press(press(app, "Add the link"), "Run")
    assert result(app).order == ("new1", "new1-r")
    assert any(r"\*Bypass\*" in block.value for block in app.markdown)
    assert "no projects yet" in text(press(app, "Reset the projects"))


def test_bad_limits_are_named_before_the_run():
    app = open_app("sequence", sequence_budget=30)
    assert "No budget can pay for the projects Widen High Street" in text(app)
    assert widget(app, "button", "Run").disabled
    settle(widget(app, "checkbox", "Carry over unspent budget").check().run())
    assert not app.error


def test_budgets_by_period():
    budgets = {"sequence_budgets_differ": True, "sequence_budgets": {"1": 0}}
    app = press(open_app("sequence", shortcuts(), **budgets), "Run")
    assert result(app).period_costs.tolist() == [10, 10, 1, 1]


def test_a_period_map_shows_what_is_built_by_then():
    network = parallel(
        9,
        free_flow_time=[10, 8],
        delay_scale=1,
        potential=[False, True],
        project_capacity=[2, 0],
        project=["Widen", "New"],
    )
    plan = plan_sequence(network, congested=True, order=["New", "Widen"])
    halos = [[halo.links.tolist() for halo in period_map(plan, t).halos] for t in (1, 2, 3)]
    assert halos == [[[], [1], [0]], [[1], [0], []], [[1, 0], [], []]]
    states = [period_state(plan, period) for period in (1, 2, 3)]
    assert [state.total_time for state in states] == pytest.approx(plan.travel_costs)
    assert [state.network.links.open.sum() for state in states] == [1, 2, 2]


def test_the_fuller_model_is_planned_with_congestion_and_in_money():
    app = press(open_app("sequence", "riverton", sequence_periods=2), "Run")
    plan, network = result(app), result(app).equilibrium.network
    a_day = (plan.baseline_objective - plan.objective) / network.toll_weight
    a_year = a_day * network.times.days.max() / 1e6
    assert plan.congested and f"gains {a_year:.2f} million EUR in the first 2 years" in text(app)
    app.session_state["workspace"].set("sequence_yearly", False)
    assert f"gains {a_day:,.0f} EUR over 2 periods, each counted as one day" in text(settle(app))
    assert "Travel times" not in [box.label for box in app.selectbox]
