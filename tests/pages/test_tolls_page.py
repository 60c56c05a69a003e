import pytest

from tests.pages.harness import open_app, press, settle, text, widget


def result(app):
    return app.session_state["workspace"].outcomes["tolls"].result


def test_the_ready_made_choice_runs_and_goes_out_of_date():
    app = press(open_app("tolls", "braess"), "Run")
    assert "cuts travel time by 9.8 %, 100 % of what any tolling could save" in text(app)
    assert "Out of date" not in text(app)
    widget(app, "number_input", "Highest toll").set_value(5.0).run()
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
    assert not app.error and "Share of the possible saving" in text(app)
    for shown in widget(app, "button_group", "Map").options:
        settle(widget(app, "button_group", "Map").set_value(shown).run())


def test_an_empty_choice_is_an_error_and_keeps_the_last_result():
    app = press(press(press(open_app("tolls", "braess"), "Run"), "Clear"), "Run")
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
