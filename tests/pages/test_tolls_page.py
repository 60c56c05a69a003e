import pytest

from netdesign import design_tolls
from netdesign.views.stories.tolls import toll_story
from tests.full_model import full_network
from tests.pages.harness import open_app, press, settle, text, widget


def result(app):
    return app.session_state["workspace"].outcomes["tolls"].result


def test_the_ready_made_choice_runs_and_goes_out_of_date():
    app = press(open_app("tolls", "braess"), "Run")
    assert "reduces travel time by 9.8 %. No tolls can save more" in text(app)
    assert "Out of date" not in text(app)
    widget(app, "number_input", "Maximum toll").set_value(5.0).run()
    assert "Out of date" in text(app)
    assert result(press(app, "Run")).tolls[3] == 5 and "Out of date" not in text(app)


@pytest.mark.parametrize("name", ["nine-node", "motorway"])
@pytest.mark.parametrize(
    "mode", ["Chosen links", "Best links", "Cordon", "First-best", "Typed tolls"]
)
def test_every_way_of_asking_gives_a_result(name, mode):
    settings = {
        "toll_mode": mode,
        "toll_count": 1,
        "toll_kind": "min-booths",
        "cordon_centre": "City",
    }
    if name == "nine-node":
        settings["cordon_centre"] = "7"
    app = press(open_app("tolls", name, **settings), "Run")
    if (name, mode) == ("motorway", "First-best"):
        assert "No tolls on the tollable links" in text(app)
        return
    assert not app.error and "Share of maximum saving" in text(app)


def test_an_empty_choice_is_an_error_and_keeps_the_last_result():
    app = press(press(open_app("tolls", "braess"), "Run"), "Edit")
    app = press(press(app, "Clear"), "Run")
    assert "No links are chosen" in text(app) and result(app).objective == pytest.approx(498)


def test_rules_choose_links_and_the_choice_survives_another_page():
    app = open_app("tolls", "sixteen-link")
    widget(app, "number_input", "Top").set_value(2).run()
    press(press(app, "Choose"), "Add the opposite directions")
    chosen = app.session_state["workspace"].settings["toll_links"]
    assert len(chosen) == 4
    app.switch_page("pages/flows.py").run().switch_page("pages/tolls.py").run()
    assert "4 links chosen" in text(settle(app))


def test_a_method_that_does_not_apply_says_why():
    app = open_app("tolls", "braess", toll_method="grid")
    assert "does not apply here: the network is not one set of parallel links" in text(app)


def tell_all(result):
    story = toll_story(result)
    for make in (*story.charts.values(), *story.maps.values()):
        make()
    return story


def test_a_sum_to_raise_and_one_that_cannot_be():
    app = open_app("tolls", "motorway", toll_aim="revenue")
    most = result(press(app, "Run")).revenue
    assert "Revenue is" in text(app) and "Out of date" not in text(app)
    widget(app, "radio", "Objective").set_value("welfare").run()
    widget(app, "number_input", "Minimum revenue (EUR per hour)").set_value(0.99 * most).run()
    found = result(press(app, "Run"))
    assert 0.99 * most <= found.revenue < most
    assert "Welfare and revenue" in tell_all(found).charts
    widget(app, "number_input", "Minimum revenue (EUR per hour)").set_value(2 * most).run()
    assert "The most that was found is" in text(press(app, "Run"))


def test_the_running_cost_sets_the_number_of_points():
    settings = {"toll_mode": "Best links", "toll_count": 1, "toll_any_count": True}
    app = press(open_app("tolls", "nine-node", point_cost=20.0, **settings), "Run")
    assert result(app).running_cost >= 40 and "After operating costs" in text(app)
    assert "Toll point count" in tell_all(result(app)).charts


def test_classes_and_times_are_told_in_money():
    app = open_app("tolls", "riverton", toll_mode="Typed tolls", toll_by_time=True)
    app.session_state["workspace"].set("toll_typed@evening", {"429": 0.5})
    app = press(app.run(), "Run")
    assert "fewer trips" in text(app) and "best tolls found for all links gain" in text(app)
    assert "No tolls can" not in text(app) and "Value of time (" not in text(app)
    story = tell_all(result(app))
    assert story.links["revenue"].sum() == pytest.approx(result(app).revenue)
    tariff = story.tables["Tolls by class"].set_index(["link_id", "Time of day"])
    assert tariff.loc["429", "Toll, lorry (EUR)"].tolist() == [2.5, 1.25]


def test_a_run_that_was_cut_short_says_nothing_of_an_unproved_optimum():
    network = full_network(0, ("classes",), nodes=6, extra=5, pairs=8)
    story = tell_all(design_tolls(network, tolls={"1": 2}, progress=lambda _: True))
    assert "all links" not in story.headline + story.guarantee
