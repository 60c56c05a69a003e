import pytest

from netdesign.dashboard.router import PAGES
from netdesign.formats import sample_names
from netdesign.formats.samples import FIRST_SAMPLE
from tests.full_model import full_network
from tests.networks import braess
from tests.pages.harness import choose, open_app, press, settle, text, widget


@pytest.mark.parametrize("name", sample_names())
def test_every_sample_opens(name):
    app = open_app("flows", name)
    assert "Price of anarchy" in text(app) or "Welfare loss" in text(app) or "no route" in text(app)


def test_braess_shows_its_price_of_anarchy():
    assert f"Price of anarchy: {552 / 498:.3f}" in text(open_app("flows", "braess"))


def test_a_display_control_does_not_solve_again():
    app = open_app("flows", "nine-node")
    jobs = dict(app.session_state["workspace"].jobs)
    for name in widget(app, "button_group", "Map").options:
        widget(app, "button_group", "Map").set_value(name).run()
        assert settle(app).get("deck_gl_json_chart")
    assert app.session_state["workspace"].jobs == jobs


def test_a_network_that_cannot_be_solved_says_why():
    app = open_app("flows", braess().with_links(closed=True))
    assert "no route for the pair 1 → 2" in text(app)


def test_a_links_users_sum_to_its_flow():
    app = open_app("flows", "nine-node", flows_view="Who uses a link", explained_link="7")
    flow = app.session_state["workspace"].outcomes["equilibrium"].result.equilibrium.flow[6]
    assert app.dataframe[0].value["Trips on this link"].sum() == pytest.approx(flow)
    assert "but not route flows" in text(app)


def test_routes_times_and_braess_links():
    app = open_app("flows", "braess", flows_view="Routes of a pair")
    assert "6 trips from Start to End take 3 routes, in 92 time units" in text(app)
    app = open_app("flows", "braess", flows_view="Zone-to-zone times")
    assert app.dataframe[0].value["End"][0] == 92
    app = press(open_app("flows", "braess", flows_view="Braess links"), "Find Braess links")
    assert "Closing link 4 (Cross road, North → South) reduces travel time by 9.8 %" in text(app)


def test_every_view_follows_the_class_and_the_time_without_solving_again():
    app = open_app("flows", full_network(4))
    assert "The best routing found" in text(app)
    space = app.session_state["workspace"]
    jobs, state = dict(space.jobs), space.outcomes["equilibrium"].result.equilibrium
    choose(choose(app, "Class", "lorry", "selectbox"), "Time of day", "pm", "selectbox")
    assert "one possible split" in "".join(part.proto.body for part in app.get("html"))
    lorries = state.flow_parts[1, 2]
    space.set("explained_link", state.network.links.ids[lorries.argmax()])
    for view in ("Turn flows", "Routes of a pair", "Zone-to-zone times", "Who uses a link"):
        assert len(choose(app, "View", view).dataframe[0].value)
    users = app.dataframe[0].value["Trips on this link"].sum()
    assert users == pytest.approx(lorries.max()) and space.jobs == jobs


@pytest.mark.parametrize("page", [name for name, *_ in PAGES if name != "flows"])
def test_the_other_pages_open_on_the_first_sample(page):
    app = open_app(page, FIRST_SAMPLE)
    assert not app.error and (app.get("deck_gl_json_chart") or page == "learn")
