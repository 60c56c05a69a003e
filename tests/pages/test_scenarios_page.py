import pytest

from netdesign import assign
from tests.full_model import full_network
from tests.pages.harness import choose, open_app, press, settle, text, widget


def test_close_a_link_undo_and_change_its_toll():
    app = press(open_app("scenarios", "braess", edited_link="4"), "Close this link")
    assert "Scenario 1 has 9.8 % less travel time than Base" in text(app)
    assert "No edits yet" in text(press(app, "Undo"))
    widget(app, "number_input", r"Toll \(time units\)").set_value(20.0)
    assert "9.8 % less" in text(press(app, "Apply"))
    assert "set Toll (time units) to 20" in text(app)


def test_an_edit_that_cuts_off_trips_says_so_and_can_be_removed():
    app = open_app("scenarios", "pigou", edited_link="1")
    press(app, "Close this link")
    widget(app, "text_input", "Link").set_value("2").run()
    assert "no route for the pair Home → Work" in text(press(app, "Close this link"))
    assert "no route" not in text(press(app, "Remove the last edit"))


def test_add_a_link_scale_trips_and_compare_all():
    app = open_app("scenarios", "nine-node", edit_tool="Add a link", new_link_ends=["2", "9"])
    assert "less travel time than Base" in text(press(app, "Add the link"))
    choose(press(app, "Duplicate"), "Tool", "Scale the trips", "selectbox")
    assert "with 10.0 % more trips" in text(press(app, "Scale the trips"))
    settle(widget(app, "text_input", "Name").set_value("*Growth*").run())
    table = choose(app, "View", "Compare").dataframe[0].value
    assert list(table["Scenario"]) == ["Base", "Scenario 1", "*Growth*"]
    assert list(table["Trips"]) == pytest.approx([100, 100, 110])
    assert len(press(app, "Delete").dataframe[0].value) == 2


def test_a_design_becomes_a_scenario_and_the_base_of_another():
    app = press(
        press(open_app("capacity", "sixteen-link", capacity_time_limit=2.0), "Run"),
        "Keep",
    )
    space = app.session_state["workspace"]
    widened = space.outcomes["capacity"].result.equilibrium
    assert "This result is now the scenario Widening" in text(app)
    space.set("toll_mode", "First-best")
    press(press(settle(app.switch_page("pages/tolls.py").run()), "Run"), "Keep")
    assert space.outcomes["tolls"].result.baseline.total_time == pytest.approx(widened.total_time)
    assert space.project.names == ["Base", "Widening", "Widening + tolling"]

    space.set("scenarios_view", "Sweep")
    press(settle(app.switch_page("pages/scenarios.py").run()), "Run")
    assert "With 80 % to 120 % of base demand, the saving" in text(app)


@pytest.mark.parametrize("over", ["Demand level", "Number of toll points", "Budget"])
def test_each_sweep_runs(over):
    settings = {
        "scenarios_view": "Sweep",
        "sweep_over": over,
        "sweep_points": 2,
        "sweep_time_limit": 1.0,
    }
    app = press(open_app("scenarios", "braess", **settings), "Run")
    assert "Runs solved: 2 of 2" in text(app) and app.get("plotly_chart")


def test_opening_another_network_keeps_a_way_back():
    app = press(open_app("scenarios", "braess", edited_link="4"), "Close this link")
    space = app.session_state["workspace"]
    space.load(space.base.replace(name="Other"))
    space.load(space.base.replace(name="Third"))
    assert "9.8 % less" in text(press(settle(app), "Back to Braess"))


def test_the_points_of_a_sweep_share_an_hour():
    settings = {"sweep_over": "Number of toll points", "sweep_points": 2, "sweep_time_limit": 3600}
    app = press(open_app("scenarios", "braess", scenarios_view="Sweep", **settings), "Run")
    assert "each step gets 1800 seconds" in text(app)
    assert app.session_state["workspace"].outcomes["sweep"].task.options["time_limit"] == 1800


def test_trips_made_to_respond_keep_the_costs_of_the_base():
    app = press(open_app("scenarios", "braess", edited_link="4"), "Close this link")
    choose(choose(app, "Tool", "Elastic demand", "selectbox"), "Elasticity", -0.5, "number_input")
    assert "more trips" in text(press(app, "Apply"))
    assert app.session_state["workspace"].network.demand.base_cost == pytest.approx([92])


def test_each_tool_edits_the_fuller_model_and_the_comparison_says_who_gains():
    base = full_network(2).with_tolls(0)
    app = open_app("scenarios", base, edited_link="1")
    space = app.session_state["workspace"]

    def enter(label, value):
        widget(app, "number_input", label).set_value(value)
        return press(app, "Apply")

    assert "Compared with Base, Scenario 1" in text(enter(r"Toll\, pm \(money units\)", 2.0))
    assert space.network.tolls[:, 0].tolist() == [0, 2]
    choose(app, "Tool", "Change turns", "selectbox")
    enter(r"Penalty \(time units\)", 4.5)
    assert space.network.turns.penalty[-1] == 4.5
    choose(app, "Tool", "Times of day", "selectbox")
    assert enter("Hours", 1.5) and space.network.times.hours[0] == 1.5
    fall = assign(base).equilibrium.social_cost - assign(space.network).equilibrium.social_cost
    gain = choose(app, "View", "Compare").dataframe[0].value["Welfare gain (money units per day)"]
    assert list(gain) == pytest.approx([0, fall / base.toll_weight])

    choose(choose(app, "View", "Edit"), "Tool", "Classes", "selectbox")
    enter(r"Value of time \(money per time unit\)", 9.0)
    assert "their values of time differ" in text(choose(app, "View", "Compare"))
